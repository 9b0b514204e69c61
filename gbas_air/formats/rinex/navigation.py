"""Reads the GPS LNAV ephemerides of RINEX 2, 3 and 4 navigation files."""

import contextlib
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from datetime import datetime

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.packing import text_blocks
from gbas_air.formats.rinex.header import LAST_LABEL, version_and_type
from gbas_air.formats.rinex.observations import path_list
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.time import WEEK_S, from_calendar

MAX_NAVIGATION_BYTES = 128 * 2**20
MAX_UNUSABLE_RECORDS = 1000
NUMBER_WIDTH = 19
# A record, a row a line. Names that `Ephemeris` lacks are not read.
RECORD = (
    ("toc_s", "af0_s", "af1_s_per_s", "af2_s_per_s2"),
    ("iode", "crs_m", "delta_n_rad_per_s", "m0_rad"),
    ("cuc_rad", "eccentricity", "cus_rad", "sqrt_a_sqrt_m"),
    ("toe_s", "cic_rad", "omega0_rad", "cis_rad"),
    ("i0_rad", "crc_m", "omega_rad", "omega_dot_rad_per_s"),
    ("idot_rad_per_s", "l2_codes", "week", "l2_p_flag"),
    ("accuracy_m", "health", "tgd_s", "iodc"),
    ("transmitted_s", "fit_interval_h"),
)
_PLACES = [
    (name, line, place * NUMBER_WIDTH)
    for line, names in enumerate(RECORD)
    for place, name in enumerate(names)
    if name in Ephemeris.__annotations__ and name != "toc_s"
]
_NEEDED_LINES = 7
# A GPS record of each version: its first line, and the indented lines after it.
_REST = rb"[^\n]*(?:\n   [^\n]*){0,7})"
_RECORDS = {
    2: re.compile(rb"\n([ \d]\d [ \d]\d " + _REST),
    3: re.compile(rb"\n(G[ \d]\d " + _REST),
    4: re.compile(rb"\n> EPH G[ \d]\d LNAV[^\n]*\n(G" + _REST),
}
_EXPONENTS = bytes.maketrans(b"Dd", b"EE")


def read_ephemerides(paths: PathLike | Sequence[PathLike]) -> list[Ephemeris]:
    """Every distinct GPS set in one file or several, in order of time."""
    given = path_list(paths)
    found = dict.fromkeys(each for path in given for each in _read(path))
    if not found:
        raise GbasError(f"{', '.join(map(str, given))}: holds no GPS ephemeris")
    return sorted(found, key=lambda each: (each.toe_s, each.satellite))


def _read(path: PathLike) -> Iterator[Ephemeris]:
    text = _whole_text(path)
    try:
        version, kind = version_and_type(text[:1000].lstrip(b"\r\n")[:80].decode("latin-1"))
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None
    if kind == "O":
        raise GbasError(f"{path}: this RINEX file holds observations, not navigation data")
    if (start := text.find(LAST_LABEL.encode())) < 0:
        raise GbasError(f"{path}: the header has no {LAST_LABEL}")
    if kind != "N":  # RINEX 2 has a file type for each system
        return
    unusable, first = 0, ""
    for match in _RECORDS[int(version)].finditer(text, start):
        try:
            yield _ephemeris(match[1], indent=3 if version < 3.0 else 4)
        except GbasError as error:
            unusable += 1
            first = first or f"line {text.count(10, 0, match.start(1)) + 1}: {error}"
            if unusable > MAX_UNUSABLE_RECORDS:
                raise GbasError(f"{path}: {first}; and too many like it") from None
    if unusable:
        message = f"{path}: {first}; GPS records left out: {unusable}"
        warnings.warn(message, GbasWarning, stacklevel=2)


def _whole_text(path: PathLike) -> bytearray:
    text = bytearray()
    with contextlib.closing(text_blocks(path)) as blocks:
        for block in blocks:
            text += block
            if len(text) > MAX_NAVIGATION_BYTES:
                raise GbasError(f"{path}: over the limit of {MAX_NAVIGATION_BYTES >> 20} MiB")
    return text


def _ephemeris(record: bytes, indent: int) -> Ephemeris:
    lines = [line.rstrip() for line in record.translate(_EXPONENTS).decode("latin-1").split("\n")]
    if len(lines) < _NEEDED_LINES or len(lines[_NEEDED_LINES - 1]) < indent + 4 * NUMBER_WIDTH:
        raise GbasError("the record is cut off")
    values = {}
    for name, line, column in _PLACES:
        field = lines[line][indent + column : indent + column + NUMBER_WIDTH]
        try:
            values[name] = float(field)
        except ValueError:
            values[name] = math.nan if field.strip() else 0.0
        if not math.isfinite(values[name]):
            raise GbasError(f"{name} is {field.strip()!r}, not a number")
    toc_s = _clock_time_s(lines[0][indent : indent + NUMBER_WIDTH])
    if not 0.0 <= values["toe_s"] <= WEEK_S:
        raise GbasError(f"toe is {values['toe_s']:g}, not a time of week")
    # Writers disagree about the week field at a week's end, and some give ten bits of it.
    values["toe_s"] += WEEK_S * round((toc_s - values["toe_s"]) / WEEK_S)
    iode, iodc, health = (round(values.pop(name)) for name in ("iode", "iodc", "health"))
    satellite = f"G{lines[0][indent - 3 : indent - 1]}"
    return Ephemeris(
        satellite=satellite, toc_s=toc_s, iode=iode, iodc=iodc, health=health, **values
    )


def _clock_time_s(text: str) -> float:
    try:
        *date, second = text.split()
        year, month, day, hour, minute = map(int, date)
        year += 0 if year >= 100 else 1900 if year >= 80 else 2000
        if 0.0 <= float(second) <= 60.0:
            return from_calendar(datetime(year, month, day, hour, minute)) + float(second)
    except (ValueError, OverflowError):
        pass
    raise GbasError(f"{text.strip()!r} is not a date")
