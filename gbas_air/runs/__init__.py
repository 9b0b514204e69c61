"""Whole chains: a simulator or recordings, through the station, into the receiver."""
