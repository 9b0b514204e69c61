"""Coded flight procedures: whole ARINC 424 files, and X-Plane's CIFP/ICAO.dat made from them."""

import re
import warnings
from pathlib import Path

import attrs

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.runways import arinc424
from gbas_air.formats.runways.facts import (
    Elevation,
    Facts,
    Line,
    Procedure,
    Threshold,
    checked_place,
    lines_naming,
    numbers,
    paired,
    runway_name,
)
from gbas_air.formats.runways.geoid import geoid_height_m
from gbas_air.gnss.geodesy import FOOT_M
from gbas_air.vdb.channels import FIRST_CHANNEL, LAST_CHANNEL
from gbas_air.vdb.fas import FinalApproach


def read_arinc424(text: str, airport: str, path: PathLike) -> Facts:
    facts, displaced = Facts(), list[tuple[Threshold, float]]()
    path_points: dict[tuple[str, str], list[tuple[Line, str]]] = {}
    for line, record in lines_naming(airport, text, path):
        found = arinc424.PATH_POINT.match(record) or arinc424.RUNWAY.match(record)
        runway = runway_name(found["runway"]) if found else None
        if not (found and runway and found["airport"].strip() == airport):
            continue
        if found.re is arinc424.PATH_POINT:
            path_points.setdefault((found["procedure"].strip(), runway), []).append((line, record))
        elif record[32:51].strip():
            with line.blamed():
                fields = arinc424.runway_fields(record)
                threshold = Threshold(
                    runway, line, checked_place(*fields.place), None, fields.tch_m
                )
            displaced.append((threshold, fields.displaced_m or 0.0))
            facts.elevations.extend(_elevations(threshold, fields.height_m, fields.elevation_m))
    for (name, runway), records in reversed(path_points.items()):
        _prepend_path_point(facts, name, runway, records)
    facts.thresholds.extend(paired(displaced))
    return facts


def _prepend_path_point(
    facts: Facts, name: str, runway: str, records: list[tuple[Line, str]]
) -> None:
    """It goes before the runway records, as its survey is the finer."""
    (line, primary), *more = sorted(records, key=lambda each: not arinc424.is_primary(each[1]))
    with line.blamed():
        whole = _approach(line, primary, runway)
    elevation_m = channel = None
    for other, record in [each for each in more if not arinc424.is_primary(each[1])][:1]:
        with other.blamed():
            elevation_m, channel = arinc424.continuation_fields(record)
    place = whole.ltp_latitude_deg, whole.ltp_longitude_deg
    far_end = place[0] + whole.delta_fpap_latitude_deg, place[1] + whole.delta_fpap_longitude_deg
    threshold = Threshold(runway, line, place, far_end, whole.tch_m, name)
    procedure = Procedure(
        name=name,
        runway=runway,
        line=line,
        is_gbas=not arinc424.is_sbas(primary),
        channel=channel if channel and FIRST_CHANNEL <= channel <= LAST_CHANNEL else None,
        angle_deg=whole.glide_path_angle_deg,
        whole=whole,
    )
    facts.procedures.insert(0, procedure)
    facts.thresholds.insert(0, threshold)
    facts.elevations[:0] = _elevations(threshold, whole.ltp_height_m, elevation_m)


def _approach(line: Line, record: str, runway: str) -> FinalApproach:
    if not arinc424.is_primary(record):
        raise GbasError("a continuation without its primary record")
    fields, crc = arinc424.path_point_fields(record), arinc424.path_point_crc(record)
    if crc != record[115:123]:
        problem = f"the record gives the CRC {crc}, but states {record[115:123]}"
        if arinc424.is_sbas(record):
            raise GbasError(problem)
        # No published GBAS record was at hand to prove our packing of one.
        warnings.warn(f"{line}: {problem}", GbasWarning, stacklevel=2)
    copied = {key: fields[key] for key in attrs.fields_dict(FinalApproach) if key in fields}
    return FinalApproach(
        airport=fields["airport_id"],
        runway=runway,
        path_id=f"A{runway}" if arinc424.is_sbas(record) else fields["reference_path_id"].strip(),
        tch_m=fields["tch"] * (FOOT_M if fields["tch_unit"] == "ft" else 1.0),
        **copied,
    )


def _elevations(
    at: Threshold, height_m: float | None, elevation_m: float | None
) -> list[Elevation]:
    """From the heights above the ellipsoid and above sea level, either of which may be missing."""
    geoid_m = None
    if height_m is not None:
        if elevation_m is None:
            elevation_m = height_m - geoid_height_m(*at.place)
        geoid_m = round(height_m - elevation_m, 6)
    if elevation_m is None:
        return []
    return [Elevation(at.runway, at.line, "the threshold", elevation_m, geoid_m=geoid_m)]


def read_xplane_cifp(text: str, airport: str, path: PathLike) -> Facts:
    """From lines like `RWY:RW08 ,-0198, ,01907, ,OEJ ,0, ;N47153197,E011195411,0197;`."""
    facts, displaced = Facts(), list[tuple[Threshold, float]]()
    if Path(path).name.upper().partition(".")[0] != airport:  # only its name tells the airport
        return facts
    for line, row in lines_naming("RWY:", text, path):
        name, *cells = [cell.strip() for cell in re.split("[,;]", row.partition(":")[2])]
        if len(cells) < 10 or not cells[7] or not (runway := runway_name(name)):
            continue
        with line.blamed():
            if (len(cells[7]), len(cells[8])) != (9, 10):
                raise GbasError(f"{cells[7]:.20}, {cells[8]:.20} is no latitude and longitude")
            place = checked_place(*arinc424.position_deg(cells[7] + cells[8], 1, decimals=2))
            feet = numbers([cells[2] or "0", cells[6] or "0", cells[9] or "0"])
        elevation_m, tch_m, displaced_m = (each * FOOT_M for each in feet)
        threshold = Threshold(runway, line, place, None, tch_m or None)
        displaced.append((threshold, displaced_m))
        facts.elevations.extend(_elevations(threshold, None, elevation_m if cells[2] else None))
    facts.thresholds.extend(paired(displaced))
    return facts
