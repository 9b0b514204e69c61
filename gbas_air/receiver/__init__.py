"""The aircraft's receiver."""
