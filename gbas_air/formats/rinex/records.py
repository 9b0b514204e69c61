"""One record of a navigation file: GPS LNAV, or Galileo I/NAV or F/NAV."""

import math
import re
from datetime import datetime

import attrs

from gbas_air.errors import GbasError
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.time import WEEK_S, from_calendar

NUMBER_WIDTH = 19
_ORBIT = (
    ("toc_s", "af0_s", "af1_s_per_s", "af2_s_per_s2"),
    ("iode", "crs_m", "delta_n_rad_per_s", "m0_rad"),
    ("cuc_rad", "eccentricity", "cus_rad", "sqrt_a_sqrt_m"),
    ("toe_s", "cic_rad", "omega0_rad", "cis_rad"),
    ("i0_rad", "crc_m", "omega_rad", "omega_dot_rad_per_s"),
)
# By system, a row a line.
RECORD = {
    "G": (
        *_ORBIT,
        ("idot_rad_per_s", "l2_codes", "week", "l2_p_flag"),
        ("accuracy_m", "health", "tgd_s", "iodc"),
        ("transmitted_s", "fit_interval_h"),
    ),
    "E": (
        *_ORBIT,
        ("idot_rad_per_s", "sources", "week"),
        ("accuracy_m", "health", "bgd_e5a_s", "bgd_e5b_s"),
        ("transmitted_s",),
    ),
}
# Bits of Galileo's data sources.
E1_INAV, E5A_FNAV, E5A_CLOCK, E5B_CLOCK = 1, 2, 1 << 8, 1 << 9
_E1_AND_E5A_HEALTH = 0b111_111
_UNREAD = ("toc_s", "l2_codes", "week", "l2_p_flag", "fit_interval_h")
_NEEDED_LINES = 7
_SENT_WITHIN_S = 4 * 3600.0  # of toe. Archives hold zeros, 0.9999e9 and worse
_NUMBER = re.compile(r" *([-+]?\d*\.\d+(?:E[-+]?\d{1,3})?)(?![\d.])", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(r"E[-+]\d\d$", re.IGNORECASE)
_DATE = re.compile(r" *(\d+) +(\d+) +(\d+) +(\d+) +(\d+) +(\d+(?:\.\d*)?)")


@attrs.frozen
class Record:
    ephemeris: Ephemeris
    is_fnav: bool


def parsed(text: str, system: str, indent: int) -> Record:
    """`text` has E for every exponent."""
    lines = [line.rstrip() for line in text.split("\n")]
    last = lines[_NEEDED_LINES - 1] if len(lines) >= _NEEDED_LINES else ""
    short = indent + 4 * NUMBER_WIDTH - len(last)
    if short > (4 if _WHOLE_NUMBER.search(last) else 0):
        raise GbasError("the record is cut off")
    toc_s, end = _clock_time_s(lines[0], indent - 1)
    satellite = system + lines[0][indent - 3 : indent - 1]
    lines[0] = " " * end + lines[0][end:]
    values: dict[str, float] = {}
    for line, names in zip(lines, RECORD[system][:_NEEDED_LINES], strict=False):
        values |= _row(line, names, indent)
    if not 0.0 <= values["toe_s"] <= WEEK_S:
        raise GbasError(f"toe is {values['toe_s']:g}, not a time of week")
    # Writers disagree about the week field at a week's end, and some give ten bits of it.
    values["toe_s"] = _nearest(values["toe_s"], toc_s)
    iode, health = round(values.pop("iode")), round(values.pop("health"))
    unknown_accuracy, is_fnav = values.pop("accuracy_m") < 0.0, False
    if system == "G":
        iodc = round(values.pop("iodc"))
        if iodc > 1023:  # some archives write more than its ten bits
            iodc = iodc % 1024 if iodc % 256 == iode else iode
    else:
        # Each message has its own clock, for its own pair of signals, and the delay to match.
        sources = round(values.pop("sources"))
        is_fnav = bool(sources & (E5A_CLOCK | E5A_FNAV) and not sources & E5B_CLOCK)
        e5a_s, e5b_s = values.pop("bgd_e5a_s"), values.pop("bgd_e5b_s")
        values["tgd_s"], iodc = e5a_s if is_fnav else e5b_s, iode
        health = health & _E1_AND_E5A_HEALTH or int(unknown_accuracy)
    values["transmitted_s"] = _transmitted_s(lines[_NEEDED_LINES:], values["toe_s"])
    ephemeris = Ephemeris(
        satellite=satellite, toc_s=toc_s, iode=iode, iodc=iodc, health=health, **values
    )
    return Record(ephemeris, is_fnav)


def _row(line: str, names: tuple[str, ...], indent: int) -> dict[str, float]:
    fields = [line[at : at + NUMBER_WIDTH] for at in range(indent, 80, NUMBER_WIDTH)]
    if (len(line) - indent) % NUMBER_WIDTH or line[:indent].strip():
        fields = _loose_fields(line, indent) or fields
    try:
        return _values(names, fields)
    except GbasError:
        return _values(names, _loose_fields(line, indent) or fields)


def _loose_fields(line: str, indent: int) -> list[str] | None:
    """Each number goes to the column that it is nearest. None unless the line is all numbers."""
    fields, at = [""] * 4, 0
    while number := _NUMBER.match(line, at):
        at, place = number.end(), round((number.end() - indent) / NUMBER_WIDTH) - 1
        if not 0 <= place < len(fields) or fields[place]:
            return None
        fields[place] = number[1]
    return fields if at == len(line) else None


def _values(names: tuple[str, ...], fields: list[str]) -> dict[str, float]:
    values = {}
    for name, field in zip(names, fields, strict=False):
        if name not in _UNREAD:
            try:
                values[name] = float(field)
            except ValueError:
                values[name] = math.nan if field.strip() else 0.0
            if not math.isfinite(values[name]):
                raise GbasError(f"{name} is {field.strip()!r}, not a number")
    return values


def _transmitted_s(lines: list[str], toe_s: float) -> float:
    """0 if the record gives none that can be right."""
    number = _NUMBER.match(lines[0]) if lines else None
    if not (number and _WHOLE_NUMBER.search(number[1]) and abs(float(number[1])) < 2 * WEEK_S):
        return 0.0
    time_s = _nearest(float(number[1]), toe_s)
    return time_s if abs(time_s - toe_s) <= _SENT_WITHIN_S else 0.0


def _nearest(tow_s: float, near_s: float) -> float:
    return tow_s + WEEK_S * round((near_s - tow_s) / WEEK_S)


def _clock_time_s(line: str, start: int) -> tuple[float, int]:
    """The time, and where it ends."""
    if date := _DATE.match(line, start):
        year, month, day, hour, minute = map(int, date.groups()[:5])
        year += 0 if year >= 100 else 1900 if year >= 80 else 2000
        try:
            if hour <= 24 and minute <= 60 and float(date[6]) <= 60.0:
                of_day_s = 60.0 * (60 * hour + minute) + float(date[6])
                return from_calendar(datetime(year, month, day)) + of_day_s, date.end()
        except (ValueError, OverflowError):
            pass
    raise GbasError(f"{line[start : start + NUMBER_WIDTH + 1].strip()!r} is not a date")
