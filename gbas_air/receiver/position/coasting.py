"""Finds a slip on a carrier that the others cannot check, by the motion that went before.

The size of a surprise cannot tell a slip from a manoeuvre, but its pattern can. A manoeuvre moves
every carrier and leaves the clock alone. A slip moves one carrier, and the fitted clock with it.
"""

import math
from typing import Annotated

from gbas_air.gnss.geodesy import Axes, to_frame
from gbas_air.gnss.satellites import GPS
from gbas_air.gnss.vectors import Vector, add, dot, load, scale
from gbas_air.integrity.projection import Row, mean_direction
from gbas_air.jit import Floats, kernel
from gbas_air.receiver.position.fitting import redundancy
from gbas_air.receiver.position.solution import Solution
from gbas_air.records import Array, Record
from gbas_air.smoothing.track import slip_limit_m

_CLOCK = 3
_UNCHECKED = 0.25  # with less redundancy, the residuals miss a slip of twice the limit
_STILL_M = 0.01  # what carrier noise alone makes of a surprise


class Coasting(Record):
    """The last measured rates: the ECEF velocity, then the clock's drift."""

    time_s: float
    interval_s: float
    rates_mps: Annotated[Floats, 4]
    changes_mps2: Annotated[Floats, 4]


@kernel
def remember(
    velocity_mps: Vector, drift_mps: float, last_epoch_s: float, time_s: float, last: Coasting
) -> None:
    interval_s, follows = time_s - last_epoch_s, last.time_s == last_epoch_s
    for index, rate_mps in enumerate((*velocity_mps, drift_mps)):
        change_mps2 = 2.0 * (rate_mps - last.rates_mps[index]) / (interval_s + last.interval_s)
        last.rates_mps[index], last.changes_mps2[index] = rate_mps, change_mps2 if follows else 0.0
    last.time_s, last.interval_s = time_s, interval_s


@kernel
def lone_jump(last: Coasting, interval_s: float, axes: Axes, carriers: Solution) -> int:
    """The row of an unchecked carrier that alone has left its expected path, or -1."""
    moved_m, clock_m = _expected_m(last, interval_s, axes)
    rows = carriers.rows[: carriers.count]
    worst, largest_m, next_m = -1, 0.0, 0.0
    for index, row in enumerate(rows):
        if row.used:
            step_m = carriers.ranges[index].misfit_m
            surprise_m = abs(step_m + dot(load(row.direction), moved_m) - clock_m)
            next_m = max(next_m, min(largest_m, surprise_m))
            if surprise_m > largest_m:
                worst, largest_m = index, surprise_m
    if not largest_m > max(slip_limit_m(interval_s), 2.0 * next_m):
        return -1
    mean, weight = mean_direction(rows, GPS)  # one clock serves all the carriers
    unexplained_m = abs(carriers.clock_m - clock_m) / _clock_dilution(rows, mean, weight)
    alone = next_m <= _STILL_M + 2.0 * unexplained_m
    return worst if alone and redundancy(rows[worst], mean, weight) < _UNCHECKED else -1


@kernel
def _clock_dilution(rows: Array[Row], mean: Vector, weight: float) -> float:
    """TDOP. A clock error over this is the part of the ranges that no motion can explain."""
    total = 0.0
    for row in rows:
        if row.used:
            total += (1.0 / weight + dot(mean, load(row.s))) ** 2
    return math.sqrt(total)


@kernel
def _expected_m(last: Coasting, interval_s: float, axes: Axes) -> tuple[Vector, float]:
    """The displacement in the approach frame, and the clock's step, at a steady acceleration."""
    apart_s, rates, changes = (
        0.5 * (interval_s + last.interval_s),
        last.rates_mps,
        last.changes_mps2,
    )
    velocity_mps = add(load(rates), scale(load(changes), apart_s))
    drift_mps = float(rates[_CLOCK] + changes[_CLOCK] * apart_s)
    return to_frame(axes, scale(velocity_mps, interval_s)), drift_mps * interval_s
