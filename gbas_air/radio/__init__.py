"""Hears a station in an SDR recording. It only receives: this is a landing system's band."""

import lazy_loader

# The public names are in __init__.pyi. Each loads on first use, so that --help needs no scipy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
