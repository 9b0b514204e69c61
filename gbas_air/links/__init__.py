"""Connections to flight simulators."""
