"""The studies again in plain numpy, to check and time them against."""
