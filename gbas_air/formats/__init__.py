"""Files and buses: RINEX, almanacs, logs, tables, ARINC 429 and NMEA."""
