"""Simulated flights: scenario, path, atmosphere, measurements and faults."""
