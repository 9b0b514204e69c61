"""The runways in X-Plane's and FlightGear's apt.dat, which is too large to hold in memory.

It gives each runway's ends and displaced thresholds, but one elevation for the whole airport.
"""

import itertools
import re
from collections.abc import Iterable, Iterator

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.runways.facts import (
    ON_AIRPORT_M,
    Elevation,
    Facts,
    Line,
    Threshold,
    checked_place,
    course_and_distance,
    moved,
    numbers,
    runway_name,
)
from gbas_air.gnss.geodesy import FOOT_M

HEADER = re.compile(rb"\n *(?:1|16|17)[ \t]+-?\d{1,9}[ \t]+\d[ \t]+\d[ \t]+(\S+)")
MAX_AIRPORT_BYTES = 32 * 2**20
_ICAO_CODE = re.compile(rb"\n1302[ \t]+ICAO_CODE[ \t]+(\S+)")
_RUNWAY_CELLS, _ENDS = 21, (8, 17)


def read_apt_dat(blocks: Iterable[bytes], airport: str, path: PathLike) -> Facts:
    wanted, number = airport.encode(errors="replace"), 0
    for text in _airports(blocks, path):
        header = HEADER.match(text)
        if header and wanted in text and wanted in (header[1], *_ICAO_CODE.findall(text)):
            return _runways(text.decode("latin-1").split("\n")[1:], Line(path, number + 1))
        number += text.count(b"\n")
    return Facts()


def _airports(blocks: Iterable[bytes], path: PathLike) -> Iterator[bytes]:
    """The text in upper case, cut at the line end before each airport's header."""
    pending = b"\n"
    for block in blocks:
        pending += block.upper()
        cuts = [0, *(each.start() for each in HEADER.finditer(pending))]
        yield from (pending[start:end] for start, end in itertools.pairwise(cuts))
        pending = pending[cuts[-1] :]
        if len(pending) > MAX_AIRPORT_BYTES:
            raise GbasError(
                f"{path}: an airport is over the limit of {MAX_AIRPORT_BYTES >> 20} MiB"
            )
    yield pending


def _runways(rows: list[str], header: Line) -> Facts:
    facts, elevation_m = Facts(), int(rows[0].split()[1]) * FOOT_M
    for number, row in enumerate(rows, header.number):
        if (cells := row.split())[:1] == ["100"]:
            line = Line(header.path, number)
            with line.blamed():
                facts.thresholds.extend(_thresholds(line, cells))
    for each in facts.thresholds:
        facts.elevations.append(
            Elevation(each.runway, header, "the airport", elevation_m, ON_AIRPORT_M)
        )
    return facts


def _thresholds(line: Line, cells: list[str]) -> Iterator[Threshold]:
    if len(cells) < _RUNWAY_CELLS:
        raise GbasError(f"a runway's row needs {_RUNWAY_CELLS} cells, not {len(cells)}")
    for near, far in (_ENDS, _ENDS[::-1]):
        *end, displaced_m = numbers(cells[near + 1 : near + 4])
        start, far_end = checked_place(*end), checked_place(*numbers(cells[far + 1 : far + 3]))
        if runway := runway_name(cells[near]):
            course_deg, _ = course_and_distance(start, far_end)
            yield Threshold(runway, line, moved(start, course_deg, displaced_m), far_end)
