"""Runs vectors on this receiver or on another."""
