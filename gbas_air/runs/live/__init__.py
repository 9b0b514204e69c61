"""A receiver with its own sky and station, driven frame by frame from a flight simulator."""
