"""The 30 s solution, and the monitors that guard it."""
