"""Geometry screening: the station inflates what it broadcasts until unsafe skies are refused."""
