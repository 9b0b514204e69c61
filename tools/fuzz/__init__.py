"""Feeds the parsers damaged input."""
