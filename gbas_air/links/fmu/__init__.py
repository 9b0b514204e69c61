"""An FMI 2.0 co-simulation unit around a live receiver. Needs the `fmu` extra."""
