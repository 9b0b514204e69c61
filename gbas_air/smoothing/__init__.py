"""Carrier smoothing and the divergence statistics that ride on it."""
