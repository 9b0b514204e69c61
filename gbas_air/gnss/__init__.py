"""Time, geodesy, signals, orbits and measurement records."""
