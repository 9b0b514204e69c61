"""WGS 84 coordinates and local frames."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
SEMI_MAJOR_AXIS_M = 6378137.0
FLATTENING = 1 / 298.257223563
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)


def normal_radius_m(latitude: float) -> float:
    return SEMI_MAJOR_AXIS_M / math.sqrt(1 - ECCENTRICITY_SQUARED * math.sin(latitude) ** 2)


def to_ecef(latitude_deg: float, longitude_deg: float, height_m: float) -> Array:
    latitude, longitude = math.radians(latitude_deg), math.radians(longitude_deg)
    radius = normal_radius_m(latitude)
    across = (radius + height_m) * math.cos(latitude)
    along = (radius * (1 - ECCENTRICITY_SQUARED) + height_m) * math.sin(latitude)
    return np.array([across * math.cos(longitude), across * math.sin(longitude), along])


def to_geodetic(position: Array) -> tuple[float, float, float]:
    """Latitude and longitude in degrees, and ellipsoidal height."""
    x, y, z = map(float, position)
    across, latitude = math.hypot(x, y), 0.0
    for _ in range(7):
        lifted = z + ECCENTRICITY_SQUARED * normal_radius_m(latitude) * math.sin(latitude)
        latitude = math.atan2(lifted, across)
    height = math.hypot(across, lifted) - normal_radius_m(latitude)
    return math.degrees(latitude), math.degrees(math.atan2(y, x)), height


def east_north_up(position: Array) -> Array:
    """The local axes at a place, as rows."""
    latitude, longitude = map(math.radians, to_geodetic(position)[:2])
    sin_lat, cos_lat = math.sin(latitude), math.cos(latitude)
    sin_lon, cos_lon = math.sin(longitude), math.cos(longitude)
    return np.array(
        [
            [-sin_lon, cos_lon, 0.0],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        ]
    )


def look_angles(position: Array, directions: Array) -> tuple[Array, Array]:
    """Azimuth and elevation, in degrees, of directions given as rows."""
    east, north, up = east_north_up(position) @ directions.T
    azimuth, elevation = np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))
    return np.degrees(azimuth) % 360, np.degrees(elevation)
