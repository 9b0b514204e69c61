"""The weighted least-squares projection S from range errors to position errors.

The frame is the approach's: x forward along the course, y to the left, z up.
"""

import math
from typing import Annotated

from gbas_air.gnss.vectors import Vector, add, cross, dot, load, scale, store, subtract
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Record

MAX_RECEIVERS = 4
X, Y, Z, VERTICAL = 0, 1, 2, 3  # the entries of a row's `s`
LATERAL = Y


class Row(Record):
    """One satellite in one solution. A row that is not `used` counts nowhere."""

    used: bool
    clock: int  # 0, or 1 for a second constellation with a clock unknown of its own
    direction: Annotated[Floats, 3]  # unit vector to the satellite
    weight: float  # 1 / sigma_w^2
    variance_m2: float  # sigma_i^2 of the bounds, the ground's part included
    ground_variance_m2: float
    receivers: int  # M_i
    b_m: Annotated[Floats, MAX_RECEIVERS]  # NaN where that reference receiver was not used
    p_value: float
    front_gradient: float  # m/m that an undetected front can put on this range
    s: Annotated[Floats, 4]


_SINGULAR = 1e-12  # determinant over trace cubed; a usable sky is above 1e-6


@kernel
def direction_of(azimuth_deg: float, elevation_deg: float, course_deg: float) -> Vector:
    """The unit vector to a satellite in the approach frame."""
    bearing, elevation = math.radians(course_deg - azimuth_deg), math.radians(elevation_deg)
    level = math.cos(elevation)
    return level * math.cos(bearing), level * math.sin(bearing), math.sin(elevation)


@kernel
def project(rows: Array[Row], tan_gpa: float) -> bool:
    """Fill each row's column of S = (G'WG)^-1 G'W. False if the sky fixes no position.

    Measuring directions from their weighted mean removes the clock and leaves a 3 x 3 system.
    An along-track error moves the glide path too, so s_vert = s_z + s_x tan(GPA).
    """
    means = (mean_direction(rows, 0)[0], mean_direction(rows, 1)[0])
    a = b = c = (0.0, 0.0, 0.0)
    for row in rows:
        if row.used:
            g = subtract(means[row.clock], load(row.direction))
            a = add(a, scale(g, row.weight * g[0]))
            b = add(b, scale(g, row.weight * g[1]))
            c = add(c, scale(g, row.weight * g[2]))
    bc, ca, ab = cross(b, c), cross(c, a), cross(a, b)
    determinant = dot(a, bc)
    if count_used(rows) < 4 or not determinant > _SINGULAR * (a[0] + b[1] + c[2]) ** 3:
        return False
    for row in rows:
        g = (0.0, 0.0, 0.0)
        if row.used:
            g = scale(subtract(means[row.clock], load(row.direction)), row.weight / determinant)
        store(row.s, (dot(bc, g), dot(ca, g), dot(ab, g)))
        row.s[VERTICAL] = row.s[Z] + row.s[X] * tan_gpa
    return True


@kernel
def count_used(rows: Array[Row]) -> int:
    count = 0
    for row in rows:
        count += row.used
    return count


@kernel
def mean_direction(rows: Array[Row], clock: int) -> tuple[Vector, float]:
    """The weighted mean direction of the rows that share a clock, and their whole weight."""
    total, weight = (0.0, 0.0, 0.0), 0.0
    for row in rows:
        if row.used and row.clock == clock:
            total = add(total, scale(load(row.direction), row.weight))
            weight += row.weight
    return scale(total, 1.0 / weight) if weight > 0.0 else total, weight
