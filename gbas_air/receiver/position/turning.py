"""How far the antenna turns about the vertical from epoch to epoch, which winds up its carriers."""

import math
from typing import Annotated

from gbas_air.gnss.geodesy import Axes, to_frame
from gbas_air.gnss.vectors import Vector, load, store
from gbas_air.jit import Floats, kernel
from gbas_air.records import Record

_SLOWEST_MPS = 0.5  # slower, the velocity's noise hides its direction


class Turning(Record):
    """The last epoch's heading and velocity, where it had them."""

    has_heading: bool
    heading_deg: float
    velocity_mps: Annotated[Floats, 3]  # ECEF; zero if none was measured


@kernel
def turns_since(last: Turning, heading_deg: float, axes: Axes, velocity_mps: Vector) -> float:
    """To the right since the last epoch: by heading if both have one, or else by track."""
    has_heading = math.isfinite(heading_deg)
    heading_deg = heading_deg % 360.0 if has_heading else 0.0
    if has_heading and last.has_heading:
        turns = _nearest_zero((heading_deg - last.heading_deg) / 360.0, 1.0)
    else:
        turns = _track_turns(to_frame(axes, load(last.velocity_mps)), to_frame(axes, velocity_mps))
    last.has_heading, last.heading_deg = has_heading, heading_deg
    store(last.velocity_mps, velocity_mps)
    return turns


@kernel
def _track_turns(before_mps: Vector, after_mps: Vector) -> float:
    """Velocities are forward, left and up. To reverse, as in a pushback, is not to turn."""
    (x, y, _), (next_x, next_y, _) = before_mps, after_mps
    if min(x**2 + y**2, next_x**2 + next_y**2) < _SLOWEST_MPS**2:
        return 0.0
    right_rad = math.atan2(y * next_x - x * next_y, x * next_x + y * next_y)
    return _nearest_zero(right_rad / math.tau, 0.5)


@kernel
def _nearest_zero(turns: float, period: float) -> float:
    return turns - period * math.floor(turns / period + 0.5)
