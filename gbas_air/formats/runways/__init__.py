"""Published approaches and thresholds."""
