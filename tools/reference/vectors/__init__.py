"""The conformance vectors: what each one does, and what it is meant to show."""
