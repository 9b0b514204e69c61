"""Availability, screening, gradient and correlator studies."""
