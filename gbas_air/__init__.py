"""An airborne GBAS receiver emulator. Not for navigation."""
