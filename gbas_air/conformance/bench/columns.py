"""The small file that says which of a log's columns is which output, in what unit and sign."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from gbas_air.conformance.black_box.bus import OUTPUTS, VALIDITIES, as_number
from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import FOOT_M, KNOT_MPS, NAUTICAL_MILE_M
from gbas_air.jit import Floats
from gbas_air.settings import choose, read_toml, structure

VERSION = 1
NAME = "columns.toml"
WORD_COLUMNS = ("word", "bus")
# By the end of an output's name, each unit in that name's own.
_UNITS = {
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6},
    "_m": {"m": 1.0, "cm": 0.01, "km": 1e3, "ft": FOOT_M, "nm": NAUTICAL_MILE_M},
    "_mps": {"m/s": 1.0, "kt": KNOT_MPS, "ft/s": FOOT_M, "ft/min": FOOT_M / 60, "km/h": 1 / 3.6},
    "_deg": {"deg": 1.0, "rad": math.degrees(1.0), "semicircles": 180.0},
    "lateral_ddm": {"ddm": 1.0, "ua": 0.155 / 150, "full-scale": 0.155, "dots": 0.155 / 2},
    "vertical_ddm": {"ddm": 1.0, "ua": 0.175 / 150, "full-scale": 0.175, "dots": 0.175 / 2},
}
_TRUTHS = {"1": True, "true": True, "yes": True, "valid": True}
_TRUTHS |= {"0": False, "false": False, "no": False, "invalid": False}


@attrs.frozen(kw_only=True)
class Source:
    """Where one output is in a log."""

    column: str = ""
    unit: str = ""
    sign: int = 1
    offset: float = 0.0
    """Added last, in the output's own unit."""
    values: Any = None
    """What each word or code of a validity, a service or a bus means."""
    label: str = ""
    """In a log of words: the octal label of a discrete, and its lowest and highest bit."""
    bits: tuple[int, int] = (11, 29)

    def scaled(self, name: str, numbers: Floats) -> Floats:
        units = next((each for end, each in _UNITS.items() if name.endswith(end)), {})
        if self.unit and not units:
            raise GbasError("it has no unit")
        factor = units[choose("unit", self.unit, units)] if self.unit else 1.0
        return self.sign * factor * numbers + self.offset

    def meaning(self, name: str, cell: str) -> Any:
        """Of a validity's, a service's or a bus's cell. Raises GbasError if there is none."""
        if self.values is None and name not in VALIDITIES:
            return cell
        meanings = {_folded(key): value for key, value in (self.values or _TRUTHS).items()}
        if _folded(cell) not in meanings:
            raise GbasError(
                f"{name}: {cell!r:.40} means nothing yet: add it to its values in {NAME}"
            )
        return meanings[_folded(cell)]

    def state(self, name: str, cell: str) -> float:
        number = as_number(name, self.meaning(name, cell))
        if math.isnan(number):
            raise GbasError(f"{name}: {cell!r:.40} is no service: add it to its values in {NAME}")
        return number if self.sign > 0 else 1.0 - number


def is_state(name: str) -> bool:
    return name == "service" or name in VALIDITIES


def read_columns(path: Path | None) -> dict[str, Source]:
    """By output, and for `time`, `word` and `bus`. A plain text names only the column."""
    table = {key.lower(): value for key, value in read_toml(path).items()} if path else {}
    sources = {}
    try:
        if (version := table.pop("version", VERSION)) not in (VERSION, str(VERSION)):
            raise GbasError(f"its version is {version!r:.20}; this release reads {VERSION}")
        for key, entry in table.items():
            name = choose(
                "output", key.replace("time_s", "time"), ("time", *OUTPUTS, *WORD_COLUMNS)
            )
            sources[name] = structure(
                {"column": entry} if isinstance(entry, str) else entry, Source, key
            )
            _check(name, sources[name])
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None
    return sources


def _check(name: str, source: Source) -> None:
    try:
        source.scaled(name, np.zeros(0))
        if source.sign not in ((1,) if name in ("time", "service") else (1, -1)):
            raise GbasError(f"its sign cannot be {source.sign}")
        if source.label and not (is_state(name) or name == "satellites_used"):
            raise GbasError("only a validity, the service or the count can come from a discrete")
        if source.label and not (len(source.label) == 3 and set(source.label) <= set("01234567")):
            raise GbasError(f"a label is three octal digits, not {source.label!r}")
        if not 9 <= source.bits[0] <= source.bits[1] <= 31:
            raise GbasError("bits are the lowest and the highest, from 9 to 31")
        if source.values is not None:
            _check_values(name, source.values)
    except GbasError as error:
        raise GbasError(f"{name}: {error}") from None


def _check_values(name: str, values: object) -> None:
    if not (isinstance(values, Mapping) and (is_state(name) or name == "bus")):
        raise GbasError("values is a table, and only for a validity, the service or the bus")
    for meaning in values.values():
        if name in VALIDITIES and not isinstance(meaning, bool):
            raise GbasError(f"a value means true or false, not {meaning!r}")
        if name == "service" and math.isnan(as_number(name, meaning)):
            raise GbasError(f"a value means none, gast-c or gast-d, not {meaning!r}")


def _folded(cell: str) -> str:
    return cell.strip().lower().removesuffix(".0")
