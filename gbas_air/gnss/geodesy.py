"""The WGS 84 ellipsoid, and local frames on it."""

import math
from typing import TypeAlias

from gbas_air.gnss.vectors import Vector, add, dot, scale
from gbas_air.jit import kernel

Axes: TypeAlias = tuple[Vector, Vector, Vector]

FOOT_M = 0.3048
NAUTICAL_MILE_M = 1852.0
KNOT_MPS = NAUTICAL_MILE_M / 3600.0
EQUATOR_RADIUS_M = 6_378_137.0
_FLATTENING = 1.0 / 298.257223563
_POLAR_RADIUS_M = EQUATOR_RADIUS_M * (1.0 - _FLATTENING)
_ECCENTRICITY2 = _FLATTENING * (2.0 - _FLATTENING)


@kernel
def to_ecef(latitude_deg: float, longitude_deg: float, height_m: float) -> Vector:
    """Earth-centred, Earth-fixed coordinates of a geodetic position."""
    latitude, longitude = math.radians(latitude_deg), math.radians(longitude_deg)
    normal_m = EQUATOR_RADIUS_M / math.sqrt(1.0 - _ECCENTRICITY2 * math.sin(latitude) ** 2)
    from_axis_m = (normal_m + height_m) * math.cos(latitude)
    z_m = (normal_m * (1.0 - _ECCENTRICITY2) + height_m) * math.sin(latitude)
    return from_axis_m * math.cos(longitude), from_axis_m * math.sin(longitude), z_m


@kernel
def to_geodetic(position_m: Vector) -> Vector:
    """Latitude and longitude in degrees, and height. Bowring's form: 0.1 mm up to 100 km."""
    x_m, y_m, z_m = position_m
    from_axis_m = math.sqrt(x_m**2 + y_m**2)
    sin_u, cos_u = _sin_cos(z_m * EQUATOR_RADIUS_M, from_axis_m * _POLAR_RADIUS_M)
    sin_latitude, cos_latitude = _sin_cos(
        z_m + _ECCENTRICITY2 / (1.0 - _ECCENTRICITY2) * _POLAR_RADIUS_M * sin_u**3,
        from_axis_m - _ECCENTRICITY2 * EQUATOR_RADIUS_M * cos_u**3,
    )
    surface_m = EQUATOR_RADIUS_M * math.sqrt(1.0 - _ECCENTRICITY2 * sin_latitude**2)
    height_m = from_axis_m * cos_latitude + z_m * sin_latitude - surface_m
    latitude = math.atan2(sin_latitude, cos_latitude)
    return math.degrees(latitude), math.degrees(math.atan2(y_m, x_m)), height_m


@kernel
def _sin_cos(opposite: float, adjacent: float) -> tuple[float, float]:
    hypotenuse = math.sqrt(opposite**2 + adjacent**2)
    return opposite / hypotenuse, adjacent / hypotenuse


@kernel
def local_axes(latitude_deg: float, longitude_deg: float) -> Axes:
    """The east, north and up unit vectors, in ECEF."""
    latitude, longitude = math.radians(latitude_deg), math.radians(longitude_deg)
    sin_lat, cos_lat = math.sin(latitude), math.cos(latitude)
    sin_lon, cos_lon = math.sin(longitude), math.cos(longitude)
    return (
        (-sin_lon, cos_lon, 0.0),
        (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
        (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
    )


@kernel
def to_frame(axes: Axes, ecef: Vector) -> Vector:
    """An ECEF vector's components along `axes`."""
    return dot(axes[0], ecef), dot(axes[1], ecef), dot(axes[2], ecef)


@kernel
def from_frame(axes: Axes, local: Vector) -> Vector:
    """The ECEF vector with these components along `axes`."""
    return add(add(scale(axes[0], local[0]), scale(axes[1], local[1])), scale(axes[2], local[2]))


@kernel
def azimuth_elevation_deg(enu: Vector) -> tuple[float, float]:
    """Where an east-north-up unit vector points."""
    azimuth_deg = math.degrees(math.atan2(enu[0], enu[1]))
    elevation_deg = math.degrees(math.asin(min(1.0, max(-1.0, enu[2]))))
    return (azimuth_deg + 360.0 if azimuth_deg < 0.0 else azimuth_deg), elevation_deg
