"""Measures the figures that the manual prints."""
