"""From samples to bursts: band, sync, symbols and decisions, in the order that bursts.py calls."""
