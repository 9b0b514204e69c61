"""The receiver run on recordings."""
