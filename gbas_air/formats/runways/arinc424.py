"""ARINC 424 path point records, which hold a FAS data block as text, and runways."""

import re
from typing import Any, NamedTuple

from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import FOOT_M
from gbas_air.vdb.division import crc_octets
from gbas_air.vdb.fields import Number, pack
from gbas_air.vdb.layouts import FAS_BLOCKS

# Sections PP (SBAS) and PQ (GBAS). Column 27 numbers the continuations, from 2.
PATH_POINT = re.compile(r"^[ST].{3}P (?P<airport>.{4})..[PQ](?P<procedure>.{6})RW(?P<runway>...).*")
RUNWAY = re.compile(r"^[ST].{3}P (?P<airport>.{4})..GRW(?P<runway>...)...[01]")
_SBAS_LIMITS = (Number("hal_m", 8, 0.2), Number("val_m", 8, 0.2))
_TCH_UNITS = {"F": ("ft", 10), "M": ("m", 100)}


def is_primary(record: str) -> bool:
    return record[26:27] in ("0", "1")


def is_sbas(record: str) -> bool:
    return record[12] == "P"


def path_point_fields(record: str) -> dict[str, Any]:
    """A primary record's fields, under the keys of a Type 4 data set."""
    if len(record) < 123:
        raise GbasError(f"a path point record needs 123 columns, not {len(record)}")
    if record[108] not in _TCH_UNITS:
        raise GbasError(f"column 109 must be F or M, not {record[108]!r}")
    unit, tch_steps = _TCH_UNITS[record[108]]
    latitude_deg, longitude_deg = position_deg(record, 38)
    far_latitude_deg, far_longitude_deg = position_deg(record, 71)
    fields = {
        "operation_type": _whole(record, 25, 26),
        "sbas_provider": _whole(record, 29, 30) if record[28:30].strip() else 0,
        "airport_id": record[6:10].strip(),
        "runway_number": _whole(record, 22, 23),
        "runway_letter": record[23].strip(),
        "approach_performance_designator": _whole(record, 37, 37),
        "route_indicator": record[27],
        "rpds": _whole(record, 31, 32),
        "reference_path_id": record[32:36],
        "ltp_latitude_deg": latitude_deg,
        "ltp_longitude_deg": longitude_deg,
        "ltp_height_m": _whole(record, 61, 66) / 10,
        "delta_fpap_latitude_deg": far_latitude_deg - latitude_deg,
        "delta_fpap_longitude_deg": (far_longitude_deg - longitude_deg + 180.0) % 360.0 - 180.0,
        "tch": _whole(record, 103, 108) / tch_steps,
        "tch_unit": unit,
        "glide_path_angle_deg": _whole(record, 67, 70) / 100,
        "course_width_m": _whole(record, 94, 98) / 100,
        "delta_length_offset_m": _whole(record, 99, 102) if record[98:102].strip() else None,
    }
    if is_sbas(record):
        fields |= {"hal_m": _whole(record, 110, 112) / 10, "val_m": _whole(record, 113, 115) / 10}
    return fields


def path_point_crc(record: str) -> str:
    """The CRC that belongs in columns 116 to 123. An SBAS block's also covers its alert limits."""
    fields = path_point_fields(record)
    limits = _SBAS_LIMITS if is_sbas(record) else ()
    return crc_octets(pack((*FAS_BLOCKS[fields["tch_unit"]], *limits), fields)).hex().upper()


def continuation_fields(record: str) -> tuple[float | None, int | None]:
    """The threshold's height above sea level in metres, and the channel, where they are given."""
    channel = _whole(record, 57, 61) if record[56:61].strip() else None
    return _optional(record, 41, 46, 0.1), channel


class RunwayFields(NamedTuple):
    """A runway record (section PG), whose place is the landing threshold's."""

    place: tuple[float, float]
    height_m: float | None
    elevation_m: float | None
    displaced_m: float | None
    tch_m: float | None


def runway_fields(record: str) -> RunwayFields:
    if len(record) < 71:
        raise GbasError(f"a runway record needs 71 columns, not {len(record)}")
    return RunwayFields(
        position_deg(record, 33, decimals=2),
        _optional(record, 61, 66, 0.1),
        _optional(record, 67, 71, FOOT_M),
        _optional(record, 72, 75, FOOT_M),
        _optional(record, 76, 77, FOOT_M),
    )


def _optional(record: str, first: int, last: int, step: float) -> float | None:
    return _whole(record, first, last) * step if record[first - 1 : last].strip() else None


def _whole(record: str, first: int, last: int) -> int:
    text = record[first - 1 : last]
    if not re.fullmatch(r" *[+-]?[0-9]+", text):
        raise GbasError(f"columns {first} to {last} must hold a number, not {text!r}")
    return int(text)


def position_deg(record: str, first: int, decimals: int = 4) -> tuple[float, float]:
    latitude_deg = _angle_deg(record, first, 2, "NS", decimals)
    return latitude_deg, _angle_deg(record, first + 7 + decimals, 3, "EW", decimals)


def _angle_deg(record: str, first: int, width: int, hemispheres: str, decimals: int) -> float:
    """A hemisphere, degrees, minutes, and seconds with their decimals."""
    if record[first - 1] not in hemispheres:
        raise GbasError(f"column {first} must be one of {hemispheres}, not {record[first - 1]!r}")
    digits = _whole(record, first + 1, first + width + 4 + decimals) * 10 ** (4 - decimals)
    degrees, rest = divmod(digits, 10**8)
    angle_deg: float = degrees + rest // 10**6 / 60 + rest % 10**6 / 3600e4
    return -angle_deg if record[first - 1] == hemispheres[1] else angle_deg
