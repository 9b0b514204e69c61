"""The instructor's panel: a local web page on the aircraft that `serve` flies.

Frames have a thread to themselves, which only notes what changed and obeys queued commands.
Browsers are served by other threads from those notes, so none can hold a frame up.
"""
