"""Which way an aircraft points. Roll is right wing down, pitch nose up, and heading from north."""

import math

import numpy as np

from gbas_air.gnss.geodesy import Axes, from_frame, local_axes, to_geodetic
from gbas_air.gnss.vectors import Vector, load, store
from gbas_air.jit import Floats, kernel


@kernel
def body_axes(latitude_deg: float, longitude_deg: float, attitude_deg: Vector) -> Axes:
    """Forward, right and down, in ECEF."""
    level = local_axes(latitude_deg, longitude_deg)
    return (
        from_frame(level, _to_level((1.0, 0.0, 0.0), attitude_deg)),
        from_frame(level, _to_level((0.0, 1.0, 0.0), attitude_deg)),
        from_frame(level, _to_level((0.0, 0.0, 1.0), attitude_deg)),
    )


def bodies(positions_m: Floats, attitudes_deg: Floats) -> Floats:
    """`body_axes` at each of many ECEF positions."""
    axes = np.empty((len(positions_m), 3, 3))
    _fill(positions_m, attitudes_deg, axes)
    return axes


@kernel
def _fill(positions_m: Floats, attitudes_deg: Floats, axes: Floats) -> None:
    for epoch in range(len(axes)):
        latitude_deg, longitude_deg, _ = to_geodetic(load(positions_m[epoch]))
        for index, axis in enumerate(
            body_axes(latitude_deg, longitude_deg, load(attitudes_deg[epoch]))
        ):
            store(axes[epoch, index], axis)


@kernel
def _to_level(body: Vector, attitude_deg: Vector) -> Vector:
    """From forward, right and down to east, north and up."""
    (forward, right, down), (roll_deg, pitch_deg, heading_deg) = body, attitude_deg
    right, down = _turned(right, down, roll_deg)
    down, forward = _turned(down, forward, pitch_deg)
    north, east = _turned(forward, right, heading_deg)
    return east, north, -down


@kernel
def _turned(first: float, second: float, angle_deg: float) -> tuple[float, float]:
    sine, cosine = math.sin(math.radians(angle_deg)), math.cos(math.radians(angle_deg))
    return first * cosine - second * sine, first * sine + second * cosine
