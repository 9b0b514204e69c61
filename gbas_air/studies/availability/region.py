"""The sites of a map."""

import math
from itertools import pairwise

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.jit import Bools, Floats
from gbas_air.studies.skies import Location

MAX_SITES = 70_000  # the globe at one degree

# The conterminous United States as (longitude, latitude), clockwise: a sketch, good to a degree.
CONUS = np.array([
    (-124.7, 48.4), (-123.0, 49.0), (-95.2, 49.0), (-89.6, 48.1), (-88.4, 48.3), (-84.5, 46.5),
    (-82.5, 45.3), (-82.4, 43.0), (-83.1, 42.0), (-82.4, 41.7), (-79.0, 42.8), (-79.2, 43.5),
    (-76.8, 43.6), (-74.9, 45.0), (-71.5, 45.0), (-70.3, 45.9), (-69.2, 47.4), (-67.8, 47.1),
    (-67.0, 44.8), (-70.6, 43.1), (-69.9, 41.7), (-73.9, 40.5), (-75.9, 37.1), (-75.5, 35.2),
    (-77.9, 33.9), (-80.9, 32.0), (-81.4, 30.6), (-80.0, 26.8), (-80.4, 25.2), (-81.1, 25.1),
    (-82.8, 27.8), (-82.8, 29.1), (-84.1, 30.1), (-85.3, 29.7), (-86.5, 30.4), (-89.4, 30.2),
    (-89.3, 29.0), (-93.8, 29.7), (-97.2, 27.8), (-97.2, 25.9), (-99.1, 26.4), (-101.4, 29.8),
    (-103.2, 29.0), (-106.5, 31.8), (-108.2, 31.3), (-111.1, 31.3), (-114.8, 32.5), (-117.1, 32.5),
    (-118.4, 33.9), (-120.6, 34.6), (-122.5, 37.5), (-124.4, 40.4), (-124.5, 42.8), (-124.0, 46.2),
    (-124.7, 48.4),
])  # fmt: skip


def conus_sites(grid_deg: float = 2.0) -> list[Location]:
    """The multiples of `grid_deg` that lie in the conterminous United States."""
    sites = box_sites(24.0, 50.0, -126.0, -66.0, grid_deg)
    latitudes_deg = np.array([site.latitude_deg for site in sites])
    inside = _in_conus(latitudes_deg, np.array([site.longitude_deg for site in sites]))
    if not inside.any():
        raise GbasError(f"a grid of {grid_deg:g} degrees has no point in the region")
    return [site for site, keep in zip(sites, inside, strict=True) if keep]


def box_sites(
    south_deg: float, north_deg: float, west_deg: float, east_deg: float, grid_deg: float = 2.0
) -> list[Location]:
    """The multiples of `grid_deg` in a box. It runs eastwards, if need be over the date line."""
    (
        Location(south_deg, west_deg),
        Location(north_deg, east_deg),
    )  # refuse what is not on Earth
    if not 0.01 <= grid_deg <= 90.0:
        raise GbasError(f"grid_deg must be from 0.01 to 90, not {grid_deg}")
    if east_deg < west_deg:
        east_deg += 360.0
    latitudes = _multiples(south_deg, north_deg, grid_deg)
    longitudes = _multiples(west_deg, east_deg, grid_deg)
    longitudes = longitudes[longitudes < west_deg + 360.0]
    if east_deg > 360.0:
        longitudes -= 360.0
    if not 0 < (count := len(latitudes) * len(longitudes)) <= MAX_SITES:
        raise GbasError(f"the region must hold 1 to {MAX_SITES} grid points, not {count}")
    return [Location(latitude, longitude) for latitude in latitudes for longitude in longitudes]


def _multiples(low: float, high: float, step: float) -> Floats:
    counts = np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return np.round(counts * float(step), 9)


def _in_conus(latitudes_deg: Floats, longitudes_deg: Floats) -> Bools:
    """A point is inside if the border crosses its parallel an odd number of times to its east."""
    inside = np.zeros(len(latitudes_deg), bool)
    for (x0, y0), (x1, y1) in pairwise(CONUS):
        if y0 != y1:
            crossing_deg = x0 + (latitudes_deg - y0) * (x1 - x0) / (y1 - y0)
            inside ^= ((y0 > latitudes_deg) != (y1 > latitudes_deg)) & (
                longitudes_deg < crossing_deg
            )
    return inside
