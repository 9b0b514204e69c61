"""From corrected ranges to a position and its bounds."""
