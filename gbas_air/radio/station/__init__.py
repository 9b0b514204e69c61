"""What a station broadcast, summed up from a capture or a log."""
