"""Vectors as users write them: tables of computations, and the checking of every name."""
