"""From measurements to corrected ranges."""
