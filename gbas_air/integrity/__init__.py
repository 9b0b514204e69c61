"""Error models, the weighted projection, protection levels and alert limits."""
