"""What a landing receiver's buses show, and a record of it over time."""

import math
import re
from typing import NamedTuple, TypeAlias

from gbas_air.jit import Floats

VALIDITIES = ("valid", "lateral_valid", "vertical_valid", "position_valid")
OUTPUTS = (
    *VALIDITIES,
    "service",
    *("lateral_ddm", "vertical_ddm", "lateral_m", "vertical_m", "threshold_distance_m"),
    *("latitude_deg", "longitude_deg", "height_m", "east_mps", "north_mps", "up_mps"),
    *("satellites_used", "vpl_m", "lpl_m", "hpl_m"),
)
SERVICES = ("none", "gast-c", "gast-d")


class Series(NamedTuple):
    """One output in order of time. A validity is 1 or 0, and a service its place in SERVICES."""

    times_s: Floats
    values: Floats


Trace: TypeAlias = dict[str, Series]


def as_number(output: str, value: object) -> float:
    """A value as a Series holds it. NaN is no value, or one of the wrong kind."""
    if output == "service":
        letters = re.sub(r"[^a-z]|gast", "", str(value).lower())
        return {"none": 0.0, "c": 1.0, "d": 2.0}.get(letters, math.nan)
    if isinstance(value, int | float) and abs(value) < 1e300:
        return float(value)
    return math.nan


def as_shown(output: str, number: float) -> object:
    """The reverse, for a message."""
    if math.isnan(number):
        return None
    if output == "service" and number in (0.0, 1.0, 2.0):
        return SERVICES[int(number)]
    if output in VALIDITIES and number in (0.0, 1.0):
        return bool(number)
    if output == "satellites_used" and number.is_integer():
        return int(number)
    return round(number, {"deg": 8, "ddm": 5}.get(output.rpartition("_")[2], 3))
