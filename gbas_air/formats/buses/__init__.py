"""What a receiver puts on an aircraft's wires: ARINC 429 and NMEA."""
