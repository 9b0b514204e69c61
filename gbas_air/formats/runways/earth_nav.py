"""X-Plane's earth_nav.dat, and the older nav.dat that FlightGear has.

A GLS has only a row 15, which stands at the station. Rows 14 and 16 are the alignment point and the
threshold of an SBAS path. Row 6, an ILS glide slope antenna, serves as a check on heights.
"""

import warnings

from gbas_air.errors import GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.runways.facts import (
    AT_THRESHOLD_M,
    BESIDE_RUNWAY_M,
    ON_AIRPORT_M,
    Elevation,
    Facts,
    Line,
    Place,
    Procedure,
    Threshold,
    checked_place,
    lines_naming,
    numbers,
    runway_name,
)
from gbas_air.gnss.geodesy import FOOT_M
from gbas_air.vdb.channels import FIRST_CHANNEL, LAST_CHANNEL

_GLIDE_SLOPE, _ALIGNMENT, _STATION, _THRESHOLD = "6", "14", "15", "16"
_STANDING = {
    _THRESHOLD: ("the threshold", AT_THRESHOLD_M),
    _GLIDE_SLOPE: ("the ILS glide slope antenna", BESIDE_RUNWAY_M),
    _STATION: ("the GBAS station", ON_AIRPORT_M),
}


def read_earth_nav(text: str, airport: str, path: PathLike) -> Facts:
    facts, alignments = Facts(), dict[str, Place]()
    rows = [(line, row.split()) for line, row in lines_naming(airport, text, path)]
    rows = [(line, cells) for line, cells in rows if len(cells) > 10 and cells[8] == airport]
    # A threshold needs its alignment point, and a GLS goes before a row 16 of the same name.
    for code in (_ALIGNMENT, _STATION, _THRESHOLD, _GLIDE_SLOPE):
        for line, cells in rows:
            # The older format has no region before the runway.
            runway = runway_name(cells[10]) or runway_name(cells[9])
            if cells[0] == code and runway:
                with line.blamed():
                    _add(facts, alignments, line, runway, cells)
    return facts


def _add(
    facts: Facts, alignments: dict[str, Place], line: Line, runway: str, cells: list[str]
) -> None:
    latitude_deg, longitude_deg, elevation_ft, channel, tch_ft, packed = numbers(cells[1:7])
    code, name, place = cells[0], cells[7], checked_place(latitude_deg, longitude_deg)
    hundredths_deg, course_deg = divmod(packed, 1000.0)  # 325123.456 is 3.25 down on 123.456
    is_gbas = FIRST_CHANNEL <= channel <= LAST_CHANNEL
    if code == _ALIGNMENT:
        alignments[name] = place
        return
    if code == _STATION and not is_gbas:
        message = f"{line}: {name} is passed over, as {channel:.0f} is no GBAS channel"
        warnings.warn(message, GbasWarning, stacklevel=2)
        return
    of, tolerance_m = _STANDING[code]
    facts.elevations.append(Elevation(runway, line, of, elevation_ft * FOOT_M, tolerance_m))
    if code == _THRESHOLD:
        tch_m = tch_ft * FOOT_M or None
        facts.thresholds.append(Threshold(runway, line, place, alignments.get(name), tch_m, name))
    if code != _GLIDE_SLOPE and all(each.name != name for each in facts.procedures):
        procedure = Procedure(
            name=name,
            runway=runway,
            line=line,
            is_gbas=is_gbas,
            channel=int(channel) if is_gbas else None,
            angle_deg=hundredths_deg / 100.0 or None,
            course_deg=course_deg,
            station=place if code == _STATION else None,
        )
        facts.procedures.append(procedure)
