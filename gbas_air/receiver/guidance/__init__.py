"""From a position to needles."""
