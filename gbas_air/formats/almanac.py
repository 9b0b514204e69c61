"""Reads GPS almanacs in the YUMA and SEM forms (ICD-GPS-870)."""

import math
import re
from collections.abc import Iterator

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, decode_text
from gbas_air.formats.packing import read_unpacked
from gbas_air.gnss.almanac import Almanac, Orbit
from gbas_air.gnss.ephemeris import GPS_PI
from gbas_air.gnss.orbits import EARTH_RATE_RAD_PER_S
from gbas_air.gnss.satellites import MAX_PRN, satellite_name
from gbas_air.gnss.time import WEEK_S

MAX_ALMANAC_BYTES = 2**20
_ERA_WEEKS = 1024
_DEFAULT_ERA = 2  # April 2019 to November 2038
# By how a label starts, since writers differ in the rest.
_YUMA_LABELS = {
    "id": "prn",
    "health": "health",
    "eccen": "eccentricity",
    "timeof": "toa_s",
    "orbital": "i0_rad",
    "rateof": "omega_dot_rad_per_s",
    "sqrt": "sqrt_a_sqrt_m",
    "rightasc": "omega0_rad",
    "argument": "omega_rad",
    "meananom": "m0_rad",
    "af0": "af0_s",
    "af1": "af1_s_per_s",
    "week": "week",
}
_SEM_FIELDS = (
    *("prn", "svn", "ura", "eccentricity", "i0_rad", "omega_dot_rad_per_s", "sqrt_a_sqrt_m"),
    *("omega0_rad", "omega_rad", "m0_rad", "af0_s", "af1_s_per_s", "health", "configuration"),
)
_SEM_SEMICIRCLES = ("i0_rad", "omega_dot_rad_per_s", "omega0_rad", "omega_rad", "m0_rad")
_YUMA = re.compile(r"^[ \t]*ID[ \t]*:", re.IGNORECASE | re.MULTILINE)
_SEM = re.compile(r"\s*(\d{1,2})(?:[ \t][^\n]*)?\n\s*(\d{1,4})[ \t]+(\d{1,6})[ \t]*\n", re.ASCII)

_Entry = tuple[int, dict[str, float]]  # the line on which a satellite starts, and its values


def almanac_form(text: str) -> str | None:
    """`"YUMA"` or `"SEM"`, from the start of a file."""
    return "YUMA" if _YUMA.search(text) else "SEM" if _SEM.match(text) else None


def read_almanac(path: PathLike, near_s: float | None = None) -> Almanac:
    """A YUMA or SEM file. A ten-bit week is taken nearest `near_s`, or else in 2019 to 2038."""
    text = decode_text(read_unpacked(path, MAX_ALMANAC_BYTES), path)
    orbits: dict[str, Orbit] = {}
    reference_s = math.nan
    try:
        if (form := almanac_form(text)) is None:
            raise GbasError("not a YUMA or SEM almanac")
        for line, values in _yuma_entries(text) if form == "YUMA" else _sem_entries(text):
            try:
                time_s = _time_s(values["week"], values["toa_s"], near_s)
                reference_s = reference_s if orbits else time_s
                orbit = _orbit(values).after(reference_s - time_s)
                if orbits.setdefault(orbit.satellite, orbit) is not orbit:
                    raise GbasError(f"{orbit.satellite} is given twice")
            except GbasError as error:
                raise GbasError(f"line {line}: {error}") from None
        if not orbits:
            raise GbasError("the almanac holds no satellite")
        return Almanac(tuple(orbits.values()), reference_s)
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None


def _time_s(week: float, toa_s: float, near_s: float | None) -> float:
    if not (week.is_integer() and 0 <= week < 10_000 and 0.0 <= toa_s < WEEK_S):
        raise GbasError(f"week {week:g}, second {toa_s:g} is not a GPS time")
    if week < _ERA_WEEKS:
        era = _DEFAULT_ERA if near_s is None else round((near_s / WEEK_S - week) / _ERA_WEEKS)
        week += max(era, 0) * _ERA_WEEKS
    return week * WEEK_S + toa_s


def _orbit(values: dict[str, float]) -> Orbit:
    if values["prn"] not in range(1, MAX_PRN + 1):
        raise GbasError(f"satellite {values['prn']:g} is not from 1 to {MAX_PRN}")
    names = ("sqrt_a_sqrt_m", "eccentricity", "i0_rad", "omega_dot_rad_per_s", "omega_rad")
    return Orbit(
        satellite=satellite_name(int(values["prn"])),
        health=math.ceil(values["health"]),
        node_rad=(values["omega0_rad"] - EARTH_RATE_RAD_PER_S * values["toa_s"]) % math.tau,
        l5=True,  # an almanac does not say
        **{name: values[name] for name in (*names, "m0_rad", "af0_s", "af1_s_per_s")},
    )


def _yuma_entries(text: str) -> Iterator[_Entry]:
    entries: list[_Entry] = []
    for line, content in enumerate(text.split("\n"), 1):
        label, colon, value = content.partition(":")
        label = "".join(label.split()).lower()
        name = next((name for start, name in _YUMA_LABELS.items() if label.startswith(start)), None)
        if colon and name == "prn":
            entries.append((line, {}))
        if colon and name and entries:
            if name in entries[-1][1]:
                raise GbasError(f"line {line}: {name} is given twice for one satellite")
            entries[-1][1][name] = _number(value, line)
    for line, values in entries:
        if missing := [name for name in _YUMA_LABELS.values() if name not in values]:
            raise GbasError(f"line {line}: this satellite has no {missing[0]}")
        yield line, values


def _sem_entries(text: str) -> Iterator[_Entry]:
    head = _SEM.match(text)
    assert head
    count, week, toa_s = map(float, head.groups())
    lines = enumerate(text[head.end() :].split("\n"), head[0].count("\n") + 1)
    words = [(line, _number(word, line)) for line, content in lines for word in content.split()]
    size = len(_SEM_FIELDS)
    if len(words) != count * size:
        raise GbasError(f"{count:g} satellites need {count * size:g} numbers, not {len(words)}")
    for start in range(0, len(words), size):
        values = {name: words[start + index][1] for index, name in enumerate(_SEM_FIELDS)}
        values["i0_rad"] += 0.3  # SEM gives the offset from 54 degrees
        values.update({name: values[name] * GPS_PI for name in _SEM_SEMICIRCLES})
        yield words[start][0], {**values, "week": week, "toa_s": toa_s}


def _number(word: str, line: int) -> float:
    try:
        value = float(word.lower().replace("d", "e").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise GbasError(f"line {line}: {word.strip()[:40]!r} is not a number")
    return value
