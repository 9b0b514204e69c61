"""The VHF data broadcast, from D8PSK symbols to message fields."""
