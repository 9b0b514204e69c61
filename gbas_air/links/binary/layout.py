"""The binary packets, field by field. The C header and the manual's tables are made from these.

Harnesses are compiled against this layout. A new field takes its room from `spare`; anything else
needs a new version. Every field lies at a multiple of its size, so no compiler pads them.
"""

import ctypes
import enum
from typing import Any, NamedTuple

VERSION = 1
REQUEST_MAGIC, ANSWER_MAGIC = b"GBRQ", b"GBAN"


class Option(enum.IntEnum):
    REPOSITION = 1
    LIFT_OFF = 2
    WANT_ARINC429 = 4
    WANT_SATELLITES = 8


class Status(enum.IntEnum):
    OK = 0
    COMMAND_REFUSED = 1
    PACKET_REFUSED = 2
    LATE = 3


class Field(NamedTuple):
    """`kind` is its type in C. A field with no meaning of its own shares that of the one before."""

    name: str
    kind: str
    meaning: str = ""
    length: int = 0


FAULT = (
    Field("kind", "uint32_t", "A GBAS_AIR_FAULT_ number, or 0 for none."),
    Field("satellite", "char", 'Such as "G05", "galileo" or "all". Empty takes the default.', 12),
    Field("size", "double", "The setting that the kind names as its size. 0 takes the default."),
)
REQUEST = (
    Field("magic", "char", '"GBRQ", with no terminator.', 4),
    Field("version", "uint16_t", "GBAS_AIR_VERSION."),
    Field("options", "uint16_t", "A sum of GBAS_AIR_OPTION_ bits."),
    Field("aircraft", "uint32_t", "Any id. Each id is an aircraft with a receiver of its own."),
    Field("sequence", "uint32_t", "Any number. The answer repeats it."),
    Field("time_s", "double", "From any zero. In real time it only orders the packets."),
    Field("latitude_deg", "double", "WGS 84. The height is above the ellipsoid."),
    Field("longitude_deg", "double"),
    Field("height_m", "double"),
    Field("velocity_enu_mps", "double", "East, north and up.", 3),
    Field("attitude_deg", "double", "Roll, pitch and true heading.", 3),
    Field("channel", "uint32_t", "The channel to tune, or 0 to leave it."),
    Field("tuning_word", "uint32_t", "ARINC 429 label 033 in place of the channel, or 0."),
    Field("faults", "gbas_air_fault", "The faults to have in force, besides the scenario's.", 8),
    Field("spare", "uint8_t", "Zeros.", 24),
)
# The part of the answer that is copied from the `Output`, name for name.
MEASURES = (
    Field("lateral_ddm", "double", "Positive left of the course: fly right."),
    Field("vertical_ddm", "double", "Positive above the path: fly down."),
    Field("lateral_m", "double", "The rectilinear deviations, with the same signs."),
    Field("vertical_m", "double"),
    Field("threshold_distance_m", "double", "From the threshold: along the ground, and upwards."),
    Field("threshold_height_m", "double"),
    Field("course_deg", "double", "The approach's true course and glide path angle."),
    Field("glide_path_deg", "double"),
    Field("latitude_deg", "double", "The receiver's position and velocity."),
    Field("longitude_deg", "double"),
    Field("height_m", "double"),
    Field("east_mps", "double"),
    Field("north_mps", "double"),
    Field("up_mps", "double"),
    Field("vpl_m", "double", "The vertical, lateral and horizontal protection levels."),
    Field("lpl_m", "double"),
    Field("hpl_m", "double"),
    Field("val_m", "double", "The vertical and lateral alert limits."),
    Field("lal_m", "double"),
    Field("valid", "uint8_t", "1 if no flag is raised."),
    Field("lateral_valid", "uint8_t", "1 if that part may be used."),
    Field("vertical_valid", "uint8_t"),
    Field("position_valid", "uint8_t"),
    Field("velocity_valid", "uint8_t"),
    Field("in_approach_region", "uint8_t", "1 inside the precision approach region."),
    Field("satellites_used", "uint8_t", "In the active solution."),
)
ANSWER = (
    Field("magic", "char", '"GBAN", with no terminator.', 4),
    Field("version", "uint16_t", "GBAS_AIR_VERSION."),
    Field("status", "uint16_t", "A GBAS_AIR_STATUS_ number."),
    Field("aircraft", "uint32_t", "Those of the request."),
    Field("sequence", "uint32_t"),
    Field("time_s", "double"),
    Field("gps_time_s", "double", "Seconds since 1980-01-06."),
    Field("flags", "uint64_t", "GBAS_AIR_FLAG_ bits: why the output, or a part, is not valid."),
    Field("fallback", "uint64_t", "The same bits: why a better service is not the active one."),
    *MEASURES,
    Field("service", "uint8_t", "The active service, as a GBAS_AIR_SERVICE_ number."),
    Field("channel", "uint32_t", "The channel that is tuned."),
    Field("path_id", "char", "The approach's names, or empty until they are heard.", 8),
    Field("airport", "char", length=8),
    Field("runway", "char", length=4),
    Field("gps", "uint8_t", "On request, the GBAS_AIR_SATELLITE_ number of PRN 1 to 36.", 36),
    Field("galileo", "uint8_t", length=36),
    Field("landing_words", "uint32_t", "On request, each ARINC 429 bus's words, then zeros.", 32),
    Field("gnss_words", "uint32_t", length=32),
    Field("error", "char", "Why the status is not OK, in ASCII.", 160),
    Field("spare", "uint8_t", "For later releases: ignore it.", 48),
)

_TYPES: dict[str, Any] = {
    "char": ctypes.c_char,
    "uint8_t": ctypes.c_uint8,
    "uint16_t": ctypes.c_uint16,
    "uint32_t": ctypes.c_uint32,
    "uint64_t": ctypes.c_uint64,
    "double": ctypes.c_double,
}


def _structure(name: str, fields: tuple[Field, ...]) -> Any:
    members = [(f.name, _TYPES[f.kind] * f.length if f.length else _TYPES[f.kind]) for f in fields]
    _TYPES[name] = type(name, (ctypes.LittleEndianStructure,), {"_fields_": members})
    return _TYPES[name]


FaultSlot = _structure("gbas_air_fault", FAULT)
Request = _structure("gbas_air_request", REQUEST)
Answer = _structure("gbas_air_answer", ANSWER)
