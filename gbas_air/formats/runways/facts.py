"""What a navigation file can say about one airport, whatever its format."""

import contextlib
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

import attrs

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.gnss.geodesy import from_frame, local_axes, to_ecef, to_frame, to_geodetic
from gbas_air.gnss.vectors import add, subtract
from gbas_air.vdb.fas import FinalApproach

Place: TypeAlias = tuple[float, float]  # latitude and longitude in degrees

# How far from the threshold's elevation another may lie before one of them must be wrong.
AT_THRESHOLD_M, BESIDE_RUNWAY_M, ON_AIRPORT_M = 3.0, 10.0, 50.0


class Line(NamedTuple):
    """Where something was read."""

    path: PathLike
    number: int

    def __str__(self) -> str:
        return f"{Path(self.path).name} line {self.number}"

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except GbasError as error:
            raise GbasError(f"{self.path}: line {self.number}: {error}") from None


class Threshold(NamedTuple):
    """A landing threshold: on a displaced one, not the runway's end."""

    runway: str
    line: Line
    place: Place
    far_end: Place | None = None
    tch_m: float | None = None
    procedure: str = ""  # the one that it was published for, if any


class Elevation(NamedTuple):
    """A threshold's height above sea level, or that of something which can stand in for it."""

    runway: str
    line: Line
    of: str
    elevation_m: float
    tolerance_m: float = AT_THRESHOLD_M
    geoid_m: float | None = None
    """Known where the file gives the height above the ellipsoid too."""


@attrs.frozen(kw_only=True)
class Procedure:
    """A published path. A path point record gives it `whole`, and other sources in parts."""

    name: str
    runway: str
    line: Line
    is_gbas: bool = False
    channel: int | None = None
    """Only a GBAS one: an SBAS channel selects nothing on a GBAS receiver."""
    angle_deg: float | None = None
    course_deg: float | None = None
    station: Place | None = None
    whole: FinalApproach | None = None


@attrs.frozen
class Facts:
    """Each list is in the file's order."""

    procedures: list[Procedure] = attrs.Factory(list)
    thresholds: list[Threshold] = attrs.Factory(list)
    elevations: list[Elevation] = attrs.Factory(list)


def runway_name(text: str) -> str | None:
    """`04R` for `4R` or `RW04R`, and `04` for a spreadsheet's `4.0`. None for what is no runway."""
    spelt = re.fullmatch(r"(?:RWY?)? ?([0-9]{1,2})(?:\.0+)? ?([LCR]?)", text.strip().upper())
    return spelt[1].zfill(2) + spelt[2] if spelt and int(spelt[1]) <= 36 else None


def lines_naming(airport: str, text: str, path: PathLike) -> Iterator[tuple[Line, str]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if airport in line:
            yield Line(path, number), line


def numbers(cells: list[str]) -> list[float]:
    for cell in cells:
        if not re.fullmatch(r"[+-]?[0-9]{1,9}(\.[0-9]*)?", cell):
            raise GbasError(f"{cell[:40]!r} is not a number")
    return list(map(float, cells))


def checked_place(latitude_deg: float, longitude_deg: float) -> Place:
    if not (abs(latitude_deg) <= 90.0 and abs(longitude_deg) <= 360.0):
        raise GbasError(f"{latitude_deg:g}, {longitude_deg:g} is no latitude and longitude")
    return float(latitude_deg), float(longitude_deg)


def course_and_distance(start: Place, end: Place) -> tuple[float, float]:
    """The true course in degrees, and metres in a straight line."""
    offset_m = subtract(to_ecef(*end, 0.0), to_ecef(*start, 0.0))
    east_m, north_m, _ = to_frame(local_axes(*start), offset_m)
    return math.degrees(math.atan2(east_m, north_m)) % 360.0, math.hypot(*offset_m)


def moved(start: Place, course_deg: float, distance_m: float) -> Place:
    course = math.radians(course_deg)
    step_m = distance_m * math.sin(course), distance_m * math.cos(course), 0.0
    return to_geodetic(add(to_ecef(*start, 0.0), from_frame(local_axes(*start), step_m)))[:2]


def paired(displaced: list[tuple[Threshold, float]]) -> list[Threshold]:
    """Find far ends in a file that lists each threshold alone, with its displacement in metres."""
    by_name, found = {each.runway: (each, metres) for each, metres in displaced}, []
    for threshold, _ in displaced:
        number, letter = int(threshold.runway[:2]), threshold.runway[2:]
        opposite = f"{(number + 17) % 36 + 1:02d}{letter.translate(str.maketrans('LR', 'RL'))}"
        if opposite in by_name:
            other, beyond_m = by_name[opposite]
            back_deg, _ = course_and_distance(other.place, threshold.place)
            threshold = threshold._replace(far_end=moved(other.place, back_deg, -beyond_m))
        found.append(threshold)
    return found
