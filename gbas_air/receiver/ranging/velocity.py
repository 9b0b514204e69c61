"""Velocity from how far each carrier moved, which also exposes slips too small for the code."""

import math

from gbas_air.gnss.geodesy import from_frame, to_frame
from gbas_air.gnss.orbits import line_of_sight
from gbas_air.gnss.vectors import load, norm, scale, store
from gbas_air.integrity.projection import count_used
from gbas_air.jit import AnyRecord, kernel
from gbas_air.receiver.guidance.approach import axes_of
from gbas_air.receiver.output import NONE
from gbas_air.receiver.position.fitting import UNKNOWNS, fit, suspects
from gbas_air.receiver.reasons import Exclusion
from gbas_air.receiver.state import IN_USE
from gbas_air.smoothing.track import restart, slip_limit_m

_FASTEST_MPS = 1000.0


@kernel
def measure_velocity(state: AnyRecord) -> None:
    """Update the velocity if the carriers agree on one; restart the filters of any that do not."""
    flight, work = state.flight, state.work
    solution, interval_s = work.solutions[NONE], flight.time_s - flight.last_epoch_s
    _enter_carrier_steps(state, solution)
    while fit(state, solution) == 0:
        worst, misfit_m2, _ = suspects(solution, work.count)
        if math.sqrt(misfit_m2) <= slip_limit_m(interval_s):
            velocity_mps = scale(load(solution.offset_m), 1.0 / interval_s)
            work.velocity_valid = norm(velocity_mps) <= _FASTEST_MPS
            if work.velocity_valid:
                axes = axes_of(state.radio.approaches[IN_USE])
                store(flight.velocity_mps, from_frame(axes, velocity_mps))
                flight.speed_mps = math.sqrt(velocity_mps[0] ** 2 + velocity_mps[1] ** 2)
            return
        _restart_suspects(state, solution, worst)


@kernel
def _restart_suspects(state: AnyRecord, solution: AnyRecord, worst: int) -> None:
    """Five carriers show that one has slipped but not which, so then all start again."""
    rows = solution.rows[: state.work.count]
    blame_all = count_used(rows) < UNKNOWNS + 2
    for index, row in enumerate(rows):
        if row.used and (blame_all or index == worst):
            row.used = False
            channel = state.flight.channels[state.work.views[index].sv]
            restart(channel.track, state.settings.smoothing)


@kernel
def _enter_carrier_steps(state: AnyRecord, solution: AnyRecord) -> None:
    """Each carrier's step, less what the satellite's own motion and clock explain."""
    position_m, axes = load(state.flight.position_m), axes_of(state.radio.approaches[IN_USE])
    for index in range(state.work.count):
        view, row = state.work.views[index], solution.rows[index]
        channel = state.flight.channels[view.sv]
        in_view = view.fault == Exclusion.USED and view.elevation_deg >= state.settings.mask_deg
        row.used, row.weight = in_view and channel.track.samples > 1, 1.0
        if row.used:
            direction, last_range_m = line_of_sight(load(view.moved_from_m), position_m)
            store(row.direction, to_frame(axes, direction))
            explained_m = view.range_m - last_range_m - (channel.clock_m - view.last_clock_m)
            solution.ranges[index].misfit_m = channel.track.carrier_step_m - explained_m
