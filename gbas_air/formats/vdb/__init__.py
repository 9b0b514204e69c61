"""The broadcast as files."""
