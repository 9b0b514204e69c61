"""Sea level's height above the WGS 84 ellipsoid, from the public-domain EGM96 grid."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gbas_air.errors import GbasError

Geoid: TypeAlias = float | Callable[[float, float], float]
"""One height in metres for every place, or a function of latitude and longitude."""

MAX_GEOID_M = 120.0
GRID_FILE = Path(__file__).with_name("egm96.npz")  # written by tools/geoid.py
STEP_M = 0.1
_NODES_PER_DEG = 4


def geoid_height_m(latitude_deg: float, longitude_deg: float) -> float:
    """Sea level's height above the ellipsoid, by EGM96. Add it to a height above sea level."""
    for name, value, limit in (
        ("latitude_deg", latitude_deg, 90),
        ("longitude_deg", longitude_deg, 360),
    ):
        if not abs(value) <= limit:
            raise GbasError(f"{name} must be from {-limit} to {limit}, not {value:g}")
    row, north = divmod((latitude_deg + 90.0) * _NODES_PER_DEG, 1.0)
    column, east = divmod((longitude_deg + 540.0) % 360.0 * _NODES_PER_DEG, 1.0)
    cell = _grid()[int(row) : int(row) + 2, int(column) : int(column) + 2].tolist()
    below, above = (left + east * (right - left) for left, right in cell)
    return float(below + north * (above - below)) * STEP_M


def sea_level_m(geoid: Geoid, latitude_deg: float, longitude_deg: float) -> float:
    return geoid(latitude_deg, longitude_deg) if callable(geoid) else geoid


def check_geoid(geoid: Geoid | None) -> None:
    if not (geoid is None or callable(geoid) or abs(geoid) <= MAX_GEOID_M):
        raise GbasError(f"geoid_m must be within {MAX_GEOID_M:g} m of zero, not {geoid}")


def geoid_through(latitude_deg: float, longitude_deg: float, geoid_m: float) -> Geoid:
    """EGM96, raised or lowered to meet a surveyed value at one place."""
    offset_m = geoid_m - geoid_height_m(latitude_deg, longitude_deg)
    return lambda *place_deg: geoid_height_m(*place_deg) + offset_m


@functools.cache
def _grid() -> NDArray[np.int16]:
    """The file holds differences along both axes, which compress better than heights."""
    with np.load(GRID_FILE) as packed:
        steps = packed["differences"].cumsum(1, np.int16).cumsum(0, np.int16)
    # A further row and column give the north pole and the date line whole cells.
    return np.pad(np.hstack([steps, steps[:, :1]]), ((0, 1), (0, 0)), "edge")
