"""Tells a capture by its name, since raw samples may begin with any bytes."""

import re
from pathlib import Path

STANDARD_INPUT = "-"
_PACKINGS = (".gz", ".bz2", ".xz")
_FORMS = ("cu8", "cs8", "cs16", "cf32", "wav", "sigmf", "sigmf-meta", "sigmf-data")
_OTHER_NAMES = {"cfile": "cf32", "fc32": "cf32", "sc16": "cs16", "ci16": "cs16"}


def packing_of(path: Path) -> str:
    """The suffix of a compressed file, or nothing."""
    return path.suffix.lower() if path.suffix.lower() in _PACKINGS else ""


def form_of(path: Path) -> str | None:
    """How a capture is stored, or None if the name is no capture's."""
    name = path.name.lower().removesuffix(packing_of(path))
    if re.match(r"gqrx_.*_fc\.raw$", name):
        return "cf32"
    suffix = Path(name).suffix[1:]
    return suffix if suffix in _FORMS else _OTHER_NAMES.get(suffix)


def is_capture(path: Path) -> bool:
    return str(path) == STANDARD_INPUT or form_of(path) is not None
