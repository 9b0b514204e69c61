"""OurAirports' runways.csv, which gives each runway's ends and may leave any cell empty."""

import csv
import math
from collections.abc import Mapping

from gbas_air.files import PathLike
from gbas_air.formats.runways.facts import (
    ON_AIRPORT_M,
    Elevation,
    Facts,
    Line,
    Threshold,
    checked_place,
    course_and_distance,
    lines_naming,
    moved,
    runway_name,
)
from gbas_air.formats.tables.reading import MAX_TITLE_ROWS, find_header, parse_table
from gbas_air.gnss.geodesy import FOOT_M

_NAMES = ["airport_ident", "le_ident", "he_ident"]
_OF_AN_END = [
    "latitude_deg",
    "longitude_deg",
    "elevation_ft",
    "heading_degt",
    "displaced_threshold_ft",
]
_NUMBERS = ["length_ft", "closed", *(f"{end}_{key}" for end in ("le", "he") for key in _OF_AN_END)]


def has_header(text: str) -> bool:
    return set(_NAMES) <= set(_header(text)[2])


def _header(text: str) -> tuple[int, str, list[str]]:
    try:
        index, separator, titles = find_header(text[:20_000].split("\n")[:MAX_TITLE_ROWS], _NAMES)
    except csv.Error:
        return 0, ",", []
    return index, separator, ["_".join(title.lower().split()) for title in titles]


def read_ourairports(text: str, airport: str, path: PathLike) -> Facts:
    (index, separator, titles), facts = _header(text), Facts()
    rows = {}
    for line, row in lines_naming(airport, text, path):
        cells = next(csv.reader([row[:20_000]], delimiter=separator, skipinitialspace=True))
        names = dict(zip(titles, map(str.strip, cells), strict=False))
        if names.get("airport_ident") == airport:
            rows[line] = row, names
    if not rows:
        return facts
    # Other airports' rows are left blank, so that errors name the right line and only ours count.
    kept = {line.number: row for line, (row, _) in rows.items()}
    kept[index + 1] = text.split("\n", index + 1)[index]
    table = "\n".join(kept.get(number, "") for number in range(1, max(kept) + 1))
    columns = parse_table(table, path, (), _NUMBERS)
    for at, (line, (_, names)) in enumerate(rows.items()):
        values = {key: float(columns[key][at]) if key in columns else math.nan for key in _NUMBERS}
        for near, far in (("le", "he"), ("he", "le")):
            if values["closed"] != 1 and (runway := runway_name(names.get(f"{near}_ident", ""))):
                with line.blamed():
                    _add(facts, runway, line, values, near, far)
    return facts


def _add(
    facts: Facts, runway: str, line: Line, values: Mapping[str, float], near: str, far: str
) -> None:
    *end, near_ft, heading_deg, displaced_ft = (values[f"{near}_{key}"] for key in _OF_AN_END)
    *other_end, far_ft, _, _ = (values[f"{far}_{key}"] for key in _OF_AN_END)
    if math.isnan(sum(end)):
        return
    place, far_end, fraction = checked_place(*end), None, 0.0
    if not math.isnan(sum(other_end)):
        far_end = checked_place(*other_end)
    elif not math.isnan(heading_deg + values["length_ft"]):  # often whole degrees, so second best
        far_end = moved(place, heading_deg, values["length_ft"] * FOOT_M)
    if displaced_ft > 0.0:
        course_deg, length_m = course_and_distance(place, far_end or place)
        if displaced_ft * FOOT_M >= length_m:
            return
        fraction = displaced_ft * FOOT_M / length_m
        place = moved(place, course_deg, displaced_ft * FOOT_M)
    facts.thresholds.append(Threshold(runway, line, place, far_end))
    facts.elevations.extend(_elevations(runway, line, near_ft, far_ft, fraction))


def _elevations(
    runway: str, line: Line, near_ft: float, far_ft: float, fraction: float
) -> list[Elevation]:
    """A displaced threshold lies a `fraction` of the way along an even slope."""
    if not math.isnan(near_ft):
        rise_ft = 0.0 if math.isnan(far_ft) else fraction * (far_ft - near_ft)
        return [Elevation(runway, line, "the threshold", (near_ft + rise_ft) * FOOT_M)]
    if not math.isnan(far_ft):
        return [Elevation(runway, line, "the far end", far_ft * FOOT_M, ON_AIRPORT_M)]
    return []
