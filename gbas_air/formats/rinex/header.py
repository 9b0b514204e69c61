"""The header of a RINEX file."""

import math
import re

import attrs

from gbas_air.errors import GbasError
from gbas_air.gnss.time import GPS_EPOCH, from_calendar
from gbas_air.gnss.vectors import Vector

FIRST_LABEL, LAST_LABEL = "RINEX VERSION / TYPE", "END OF HEADER"
MAX_HEADER_LINES = 10_000
VERSION_AND_TYPE = re.compile(r"\s*(\d(?:\.\d*)?) +([A-Za-z])")
_BEHIND_GPS_S = {"": 0.0, "GPS": 0.0, "GAL": 0.0, "QZS": 0.0, "IRN": 0.0, "BDT": 14.0}
_LABELS = re.compile(
    f"{FIRST_LABEL}|{LAST_LABEL}|COMMENT|MARKER NAME|REC # / TYPE / VERS|APPROX POSITION XYZ|"
    "ANTENNA: DELTA H/E/N|TIME OF FIRST OBS|LEAP SECONDS|# / TYPES OF OBSERV|OBS SCALE FACTOR|"
    "SYS / # / OBS TYPES|SYS / SCALE FACTOR",
    re.IGNORECASE | re.ASCII,
)
_ALL_SYSTEMS = "*"  # RINEX 2 has one list of types


def label_of(line: str) -> str:
    return _split(line)[1]


def _split(line: str) -> tuple[str, str]:
    """A header line's content, and its label, which may be a few columns off."""
    if found := _LABELS.search(line, 56, 90):
        return line[: found.start()].ljust(60), found[0].upper()
    return line[:60], line[60:80].strip().upper()


def version_and_type(line: str) -> tuple[float, str]:
    """From a file's first line. The type is `"O"` for observations and `"N"` for navigation."""
    if label_of(line) != FIRST_LABEL or not (first := VERSION_AND_TYPE.match(line)):
        found = f"it begins {line.strip()[:30]!a}" if line.strip() else "it is empty"
        raise GbasError(f"not a RINEX file, whose first line ends in {FIRST_LABEL}: {found}")
    if not 2.0 <= (version := float(first[1])) < 5.0:
        raise GbasError(f"RINEX version {version:g} is not read; versions 2, 3 and 4 are")
    return version, first[2].upper()


@attrs.define
class Header:
    """What an observation header says. Event records may change it in mid-file."""

    version: float = 0.0
    marker: str = ""
    receiver: str = ""
    position_m: Vector | None = None
    antenna_offset_m: Vector = (0.0, 0.0, 0.0)
    _types: dict[str, list[str]] = attrs.Factory(dict)
    _type_counts: dict[str, int] = attrs.Factory(dict)
    _scales: dict[tuple[str, str], float] = attrs.Factory(dict)
    _time_system: str = ""
    _leap_s: float | None = None
    # A continuation line belongs to the system, and the factor, of the line before.
    _system: str = ""
    _factor: float = 1.0

    def read(self, line: str) -> None:
        """Take in one header line."""
        line, label = (line, FIRST_LABEL) if not self.version else _split(line)
        if not self.version:
            self.version = version_and_type(line)[0]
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
            self._time_system = "".join(filter(str.isalpha, line[40:])).upper()
        elif label == "LEAP SECONDS":
            self._leap_s = _leading(line[:8]) + _BEHIND_GPS_S["BDT"] * ("BDS" in line[:60])
        elif label == "# / TYPES OF OBSERV":
            self._read_types(_ALL_SYSTEMS, line)
        elif label == "OBS SCALE FACTOR":
            self._read_scales(_ALL_SYSTEMS, line[:6], line[12:60])
        elif label == "SYS / # / OBS TYPES":
            self._system = "".join(filter(str.isalpha, line[:3])).upper() or self._system
            self._read_types(self._system, line[3:])
        elif label == "SYS / SCALE FACTOR":
            self._system = line[0].strip().upper() or self._system
            self._read_scales(self._system, line[1:6], line[10:60])

    def types(self, system: str) -> list[str]:
        """The observation types of a system's records, in their order."""
        return self._types.get(self._key(system), [])

    def check(self, systems: str) -> None:
        """Refuse a header whose records could not be told apart, or dated."""
        for system in systems:
            listed, declared = len(self.types(system)), self._type_counts.get(self._key(system), 0)
            if listed != declared or declared > 999:
                raise GbasError(f"{declared} observation types are declared, and {listed} listed")
        if self._time_system not in (*_BEHIND_GPS_S, "GLO", "UTC"):
            raise GbasError(f"unknown time system {self._time_system!r}")

    def scale(self, system: str, name: str) -> float:
        """What the file's values of this type were multiplied by."""
        keys = [(each, kind) for kind in (name, "all") for each in (system, _ALL_SYSTEMS)]
        return next((self._scales[key] for key in keys if key in self._scales), 1.0)

    def behind_gps_s(self, tag_s: float) -> float:
        """What to add to the file's time tags near this one."""
        if self._time_system in _BEHIND_GPS_S:
            return _BEHIND_GPS_S[self._time_system]
        if self._leap_s:
            return self._leap_s
        from gbas_air.formats.buses.fix import utc

        return round(tag_s - from_calendar(utc(tag_s) or GPS_EPOCH))

    def _key(self, system: str) -> str:
        return system if system in self._types and self.version >= 3.0 else _ALL_SYSTEMS

    def _read_types(self, system: str, text: str) -> None:
        words = text.upper().split()
        if words and words[0].isdecimal():
            self._types[system], self._type_counts[system] = [], int(words.pop(0))
        self._types.setdefault(system, []).extend(words)

    def _read_scales(self, system: str, factor: str, names: str) -> None:
        if factor.strip():
            (self._factor,) = _numbers(factor, 0, 6, 1)
        if self._factor < 1.0:
            raise GbasError(f"a scale factor of {self._factor:g} is not allowed")
        for name in names.upper().split() or ["all"]:
            self._scales[system, name] = self._factor


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text)).strip()


def _leading(text: str) -> float:
    return _numbers("".join(text.split()[:1]), 0, 60, 1)[0]


def _triple(line: str) -> list[float]:
    """Three numbers, which some writers do not keep in their columns."""
    words = line.split()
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
