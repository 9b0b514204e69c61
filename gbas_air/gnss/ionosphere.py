"""The thin-shell ionosphere: how slant a path is, and where it pierces the shell."""

import math

from gbas_air.gnss.vectors import Vector, add, dot, norm, scale
from gbas_air.jit import kernel

EARTH_RADIUS_M = 6_378_136.3
SHELL_HEIGHT_M = 350_000.0


@kernel
def obliquity(sin_elevation: float) -> float:
    """Slant over vertical delay, 1 to 3.1 (Konno 2-7, whose root is misprinted as a factor)."""
    ratio = EARTH_RADIUS_M / (EARTH_RADIUS_M + SHELL_HEIGHT_M)
    return 1.0 / math.sqrt(1.0 - ratio**2 * (1.0 - sin_elevation**2))


@kernel
def pierce_point(antenna_m: Vector, direction: Vector) -> Vector:
    """Where the ray from an antenna along an ECEF unit vector crosses the shell, in ECEF."""
    along_m = dot(antenna_m, direction)
    shell_m = EARTH_RADIUS_M + SHELL_HEIGHT_M
    reach_m = math.sqrt(along_m**2 + shell_m**2 - norm(antenna_m) ** 2) - along_m
    return add(antenna_m, scale(direction, reach_m))
