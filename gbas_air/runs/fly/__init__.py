"""A simulated flight, from its scenario to its results."""
