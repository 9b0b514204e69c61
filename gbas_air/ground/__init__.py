"""A reference station. Only VDB bytes pass from it to the aircraft."""
