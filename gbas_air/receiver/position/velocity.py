"""Velocity from how far each carrier moved, which also exposes slips too small for the code."""

import math
from typing import Annotated

from gbas_air.gnss.geodesy import Axes, from_frame, to_frame
from gbas_air.gnss.orbits import line_of_sight
from gbas_air.gnss.vectors import load, norm, scale, store
from gbas_air.integrity.projection import count_used
from gbas_air.jit import Floats, kernel
from gbas_air.receiver.position.coasting import Coasting, lone_jump, remember
from gbas_air.receiver.position.fitting import UNKNOWNS, fit, suspects
from gbas_air.receiver.position.solution import Solution
from gbas_air.receiver.position.turning import Turning
from gbas_air.receiver.ranging.sky import Sky, channel_at
from gbas_air.receiver.reasons import Exclusion
from gbas_air.receiver.settings import Settings
from gbas_air.records import Record
from gbas_air.smoothing.track import Smoothing, restart, slip_limit_m

_FASTEST_MPS = 1000.0
_ALL = -1


class Motion(Record):
    """Where the aircraft is and how it moves, as all services take it."""

    has_fix: bool
    fix_m: Annotated[Floats, 3]
    velocity_mps: Annotated[Floats, 3]  # ECEF
    coasting: Coasting
    speed_mps: float  # horizontal
    velocity_valid: bool  # measured at this epoch
    turning: Turning


@kernel
def measure_velocity(
    settings: Settings, axes: Axes, sky: Sky, carriers: Solution, motion: Motion
) -> None:
    """Update the velocity if the carriers agree on one; restart the filters of any that do not."""
    interval_s = sky.time_s - sky.last_epoch_s
    _enter_carrier_steps(sky, axes, settings.mask_deg, carriers)
    while fit(0.0, carriers) == 0:
        worst, misfit_m2, _ = suspects(carriers)
        if math.sqrt(misfit_m2) <= slip_limit_m(interval_s):
            follows = motion.coasting.time_s == sky.last_epoch_s
            worst = lone_jump(motion.coasting, interval_s, axes, carriers) if follows else -1
            if worst < 0:
                _take_velocity(axes, sky, carriers, motion)
                return
        elif count_used(carriers.rows[: carriers.count]) < UNKNOWNS + 2:
            worst = _ALL  # five carriers show that one has slipped, but not which
        _restart(settings.smoothing, worst, carriers, sky)


@kernel
def _take_velocity(axes: Axes, sky: Sky, carriers: Solution, motion: Motion) -> None:
    interval_s = sky.time_s - sky.last_epoch_s
    velocity_mps = scale(load(carriers.offset_m), 1.0 / interval_s)
    motion.velocity_valid = norm(velocity_mps) <= _FASTEST_MPS
    if motion.velocity_valid:
        ecef_mps, drift_mps = from_frame(axes, velocity_mps), carriers.clock_m / interval_s
        store(motion.velocity_mps, ecef_mps)
        motion.speed_mps = math.sqrt(velocity_mps[0] ** 2 + velocity_mps[1] ** 2)
        remember(ecef_mps, drift_mps, sky.last_epoch_s, sky.time_s, motion.coasting)


@kernel
def _restart(settings: Smoothing, slipped: int, carriers: Solution, sky: Sky) -> None:
    for index, row in enumerate(carriers.rows[: carriers.count]):
        if row.used and slipped in (_ALL, index):
            row.used = False
            restart(channel_at(sky, index).track, settings)


@kernel
def _enter_carrier_steps(sky: Sky, axes: Axes, mask_deg: float, carriers: Solution) -> None:
    """Each carrier's step, less what the satellite's own motion and clock explain."""
    carriers.count = sky.count
    for index, row in enumerate(carriers.rows[: carriers.count]):
        channel = channel_at(sky, index)
        view = channel.now
        in_view = view.fault == Exclusion.USED and view.elevation_deg >= mask_deg
        row.used, row.weight = in_view and channel.track.samples > 1, 1.0
        if row.used:
            direction, last_range_m = line_of_sight(load(view.moved_from_m), load(sky.position_m))
            store(row.direction, to_frame(axes, direction))
            explained_m = view.range_m - last_range_m - (channel.clock_m - view.last_clock_m)
            carriers.ranges[index].misfit_m = channel.track.carrier_step_m - explained_m
