"""The header of a RINEX file, and the choice among the tracking codes that it declares."""

import math
from collections.abc import Mapping

import attrs

from gbas_air.errors import GbasError
from gbas_air.gnss.vectors import Vector

FIRST_LABEL, LAST_LABEL = "RINEX VERSION / TYPE", "END OF HEADER"
MAX_HEADER_LINES = 10_000
# Best first, then the RINEX 2 names. GBAS corrects C/A; every satellite sends P(Y) on L2.
CODES = {
    "L1": ("C1C", "C1W", "C1P", "C1Y", "C1L", "C1X", "C1S", "C1", "P1"),
    "L5": ("C5Q", "C5X", "C5I", "C5"),
    "L2": ("C2W", "C2P", "C2Y", "C2D", "C2L", "C2X", "C2S", "C2C", "P2", "C2"),
}
_BEHIND_GPS_S = {"": 0.0, "GPS": 0.0, "GAL": 0.0, "QZS": 0.0, "IRN": 0.0, "BDT": 14.0}


@attrs.frozen
class Tracking:
    """The RINEX names of the code and the carrier that are read on one band."""

    code: str
    carrier: str | None

    def __str__(self) -> str:
        return f"{self.code}/{self.carrier}" if self.carrier else f"{self.code} (no carrier)"


def label_of(line: str) -> str:
    return line[60:80].strip().upper()


def version_and_type(line: str) -> tuple[float, str]:
    """From a file's first line. The type is `"O"` for observations and `"N"` for navigation."""
    if label_of(line) != FIRST_LABEL:
        found = f"it begins {line.strip()[:30]!a}" if line.strip() else "it is empty"
        raise GbasError(f"not a RINEX file, whose first line ends in {FIRST_LABEL}: {found}")
    (version,) = _numbers(line, 0, 9, 1)
    if not 2.0 <= version < 5.0:
        raise GbasError(f"RINEX version {version:g} is not read; versions 2, 3 and 4 are")
    return version, line[20].upper()


@attrs.define
class Header:
    """What an observation header says of GPS. Event records may change it in mid-file."""

    version: float = 0.0
    marker: str = ""
    receiver: str = ""
    position_m: Vector | None = None
    antenna_offset_m: Vector = (0.0, 0.0, 0.0)
    types: list[str] = attrs.Factory(list)
    _type_count: int = 0
    _scales: dict[str, float] = attrs.Factory(dict)
    _time_system: str = ""
    _leap_s: float | None = None
    # A continuation line belongs to the system, and the factor, of the line before.
    _system: str = ""
    _factor: float = 1.0

    def read(self, line: str) -> None:
        """Take in one header line."""
        label = label_of(line)
        if label == FIRST_LABEL:
            self.version, kind = version_and_type(line)
            if kind != "O":
                holds = "navigation data" if kind in "NGH" else f"data of type {kind!r}"
                raise GbasError(f"this RINEX file holds {holds}, not observations")
        elif label == "MARKER NAME":
            self.marker = _printable(line[:60])
        elif label == "REC # / TYPE / VERS":
            self.receiver = _printable(line[20:40])
        elif label == "APPROX POSITION XYZ":
            x_m, y_m, z_m = _triple(line)
            self.position_m = (x_m, y_m, z_m) if 6e6 < math.hypot(x_m, y_m, z_m) < 7e6 else None
        elif label == "ANTENNA: DELTA H/E/N":
            up_m, east_m, north_m = _triple(line)
            self.antenna_offset_m = east_m, north_m, up_m
        elif label == "TIME OF FIRST OBS":
            self._time_system = line[43:60].strip().upper()
        elif label == "LEAP SECONDS":
            self._leap_s = _numbers(line, 0, 6, 1)[0] + _BEHIND_GPS_S["BDT"] * ("BDS" in line[:60])
        elif label == "# / TYPES OF OBSERV":
            self._read_types(line, 0)
        elif label == "OBS SCALE FACTOR":
            self._read_scales(line[:6], line[12:60])
        elif label in ("SYS / # / OBS TYPES", "SYS / SCALE FACTOR"):
            self._system = line[0].strip().upper() or self._system
            if self._system == "G" and label.endswith("TYPES"):
                self._read_types(line, 1)
            elif self._system == "G":
                self._read_scales(line[1:6], line[10:60])

    def check(self) -> None:
        """Refuse a header whose records could not be told apart, or hold nothing of use."""
        if len(self.types) != self._type_count:
            raise GbasError(f"{self._type_count} observation types are declared, not all listed")
        if not choose_tracking(self.types, "L1", {}):
            raise GbasError("the header declares no GPS code range on L1")
        if self._time_system not in (*_BEHIND_GPS_S, "GLO", "UTC"):
            raise GbasError(f"unknown time system {self._time_system!r}")
        if self._time_system not in _BEHIND_GPS_S and self._leap_s is None:
            raise GbasError("the time tags are in UTC, and the header has no LEAP SECONDS")

    def scale(self, name: str | None) -> float:
        """What the file's values of this type were multiplied by."""
        return self._scales.get(name or "", self._scales.get("all", 1.0))

    @property
    def behind_gps_s(self) -> float:
        """What to add to the file's time tags."""
        return _BEHIND_GPS_S.get(self._time_system, self._leap_s or 0.0)

    def _read_types(self, line: str, start: int) -> None:
        if line[start:6].strip():
            self.types, self._type_count = [], int(_numbers(line, start, 6 - start, 1)[0])
        self.types = self.types + line[6:60].upper().split()
        if len(self.types) > self._type_count or self._type_count > 999:
            raise GbasError(f"{len(self.types)} observation types, not {self._type_count}")

    def _read_scales(self, factor: str, names: str) -> None:
        if factor.strip():
            (self._factor,) = _numbers(factor, 0, 6, 1)
        if self._factor < 1.0:
            raise GbasError(f"a scale factor of {self._factor:g} is not allowed")
        self._scales.update(dict.fromkeys(names.upper().split() or ["all"], self._factor))


def choose_tracking(types: list[str], band: str, counts: Mapping[str, int]) -> Tracking | None:
    """One code for all satellites, since a receiver delays each code by a different amount.

    It is the best of those that have at least half as many values as the fullest, by `counts`.
    """

    def best(names: list[str]) -> str | None:
        enough = max((counts.get(name, 0) for name in names), default=0) / 2
        return next((name for name in names if counts.get(name, 0) >= enough), None)

    if (code := best([name for name in CODES[band] if name in types])) is None:
        return None
    carriers = [f"L{name[1:]}" for name in (code, *CODES[band])]
    return Tracking(code, best([name for name in carriers if name in types]))


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text)).strip()


def _triple(line: str) -> list[float]:
    """Three numbers, which some writers do not keep in their columns."""
    words = line[:60].split()
    try:
        if len(words) == 3:
            return [_numbers(word, 0, 60, 1)[0] for word in words]
    except GbasError:
        pass
    return _numbers(line, 0, 14, 3)


def _numbers(line: str, start: int, width: int, count: int) -> list[float]:
    fields = [line[at : at + width].strip() for at in range(start, start + width * count, width)]
    try:
        values = [float(field or 0) for field in fields]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise GbasError(f"cannot read a number in {' '.join(fields)!r}")
    return values
