"""Which service is active. Every change of mode is in this file.

Theory of operation: nothing is latched but GAST D's loss. At each epoch the selected service's
solutions are made from filters that all run all the time, so a switch leaves no gap.

    selected     active   when
    -----------  -------  --------------------------------------------------------------------
    gast-c       gast-c   always
    gast-d       gast-d   it raises no flag; after a loss, none for the dwell, and above 200 ft
                 gast-c   otherwise
    dfree        dfree    always
    ifree        ifree    always
    hybrid, I    dfree    no ionosphere-rate alarm
                 hybrid   an alarm: those satellites take their IFree ranges
    hybrid, II   either   the one with no flag; of two alike, the one with the smaller VPL
    hybrid, III  dfree    no alarm
                 ifree    an alarm
    any dual     gast-c   the choice above is flagged, GAST C does better, and there is no alarm:
                          under a front, single-frequency smoothing is the worst place to go

With two systems, every service goes on with either alone. Each has its own clock, so nothing but
the geometry changes.
"""

import math

from gbas_air.gnss.satellites import GALILEO, GPS
from gbas_air.gnss.vectors import load
from gbas_air.integrity.limits import DECISION_HEIGHT_M
from gbas_air.jit import kernel
from gbas_air.receiver.gast_d.ranges import correct_30_s_ranges
from gbas_air.receiver.gast_d.satellites import GastD, monitor_ranges, open_gates
from gbas_air.receiver.gast_d.solving import (
    fit_30_s,
    message_flags,
    monitor_position,
    offer_flags,
    screen_iono_error,
)
from gbas_air.receiver.guidance.approach import deviation
from gbas_air.receiver.output import DFREE, GAST_C, GAST_D, HYBRID, IFREE
from gbas_air.receiver.position.bounds import bound
from gbas_air.receiver.position.solution import Solution
from gbas_air.receiver.position.solving import filter_of, solve
from gbas_air.receiver.radio.conditions import service_flags
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.settings import STRATEGY_I, STRATEGY_II
from gbas_air.receiver.state import State

_ROUNDING_S = 1e-4  # of time tags


@kernel
def choose_service(state: State, alarm: bool) -> tuple[int, int]:
    """The active service and the preferred one. `out.fallback` says why GAST C stood in."""
    selected, solutions, out = state.settings.wanted, state.solutions, state.output
    if selected == GAST_C:
        _complete(state, GAST_C)
        return GAST_C, GAST_C
    if selected == GAST_D:
        out.fallback = _gast_d_flags(state)
        if out.fallback:
            _complete(state, GAST_C)
        return GAST_C if out.fallback else GAST_D, GAST_D
    active, preferred = _choose_dual(state, alarm), IFREE if selected == IFREE else DFREE
    if solutions[active].flags and not alarm:
        _complete(state, GAST_C)
        if solutions[GAST_C].flags == 0 or not solutions[active].solved:
            out.fallback = solutions[active].flags
            return GAST_C, preferred
    return active, preferred


@kernel
def lost_systems(system_count: int, solution: Solution) -> int:
    """For `fallback`: which of two selected systems has no satellite in a solution."""
    if system_count > 1 and math.isnan(solution.clocks_m[GALILEO]):
        return Flag.GALILEO_LOST.value
    return Flag.GPS_LOST.value if math.isnan(solution.clocks_m[GPS]) else 0


@kernel
def lose_gast_d(gast_d: GastD, time_s: float) -> None:
    """It raises a flag, or there is no position. Until it has been active, nothing is lost."""
    if gast_d.active or gast_d.barred_s:
        gast_d.lost, gast_d.barred_s = True, time_s
    gast_d.active = False


@kernel
def _gast_d_flags(state: State) -> int:
    """Every reason why GAST D may not be active."""
    gast_d, time_s, low = state.gast_d, state.sky.time_s, False
    if state.radio.has_approach:
        low = deviation(state.radio.approach, load(state.motion.fix_m)).z_m < DECISION_HEIGHT_M
    gast_d.lost &= low
    flags = state.solutions[GAST_D].flags = _solve_gast_d(state, low)
    if gast_d.lost:
        flags |= Flag.NO_RETURN_BELOW_200_FT
    if flags:
        lose_gast_d(gast_d, time_s)
    elif time_s - gast_d.barred_s < state.settings.gast_d_dwell_s - _ROUNDING_S and gast_d.barred_s:
        flags, gast_d.lost = Flag.GAST_D_DWELL.value, True
    else:
        gast_d.active, gast_d.barred_s = True, 0.0
    return flags


@kernel
def _solve_gast_d(state: State, low: bool) -> int:
    settings, radio, sky, motion = state.settings, state.radio, state.sky, state.motion
    solution, watches, region = state.solutions[GAST_D], state.gast_d.watches, state.region
    gates = open_gates(settings, radio, motion, region.inside, state.gast_d.liftoff_s, sky.time_s)
    correct_30_s_ranges(settings, radio, sky, motion.speed_mps, watches, solution)
    monitor_ranges(settings, sky, gates, watches, solution)
    flags = offer_flags(radio) | message_flags(settings, radio, sky.time_s, low)
    if flags == 0:
        flags = fit_30_s(settings, radio.approach.tan_gpa, gates, watches, solution)
    if solution.solved:
        flags |= bound(settings, radio, sky, GAST_D, solution, region)
        flags |= monitor_position(settings, radio.station, motion.speed_mps, solution, state.output)
        flags |= screen_iono_error(settings, radio, solution, state.output)
    return flags


@kernel
def _choose_dual(state: State, alarm: bool) -> int:
    """Konno 7.2."""
    settings, solutions, out = state.settings, state.solutions, state.output
    selected, strategy, speed_mps = (
        settings.wanted,
        settings.hybrid_strategy,
        state.motion.speed_mps,
    )
    mixed = selected == HYBRID and strategy == STRATEGY_I and alarm
    for service in (DFREE, IFREE, HYBRID):
        if mixed if service == HYBRID else selected in (service, HYBRID):
            solve(settings, state.radio, state.sky, speed_mps, service, solutions[service])
            _complete(state, service)
    if selected != HYBRID:
        return selected
    dfree, ifree = solutions[DFREE], solutions[IFREE]
    out.vpl_dfree_m = dfree.vertical.level_m if dfree.solved else math.nan
    out.vpl_ifree_m = ifree.vertical.level_m if ifree.solved else math.nan
    if strategy == STRATEGY_II:
        return IFREE if _rank(ifree) < _rank(dfree) else DFREE
    return DFREE if not alarm else HYBRID if mixed else IFREE


@kernel
def _rank(solution: Solution) -> tuple[bool, float]:
    return solution.flags != 0, solution.vertical.level_m if solution.solved else math.inf


@kernel
def _complete(state: State, service: int) -> None:
    """Bound a fitted solution, and hold its corrections to the service's time-outs."""
    settings, radio, sky, solution = (
        state.settings,
        state.radio,
        state.sky,
        state.solutions[service],
    )
    if solution.solved:
        kind = filter_of(settings, service)
        late = service_flags(settings, radio, kind, sky.time_s, settings.approach_timeout_s)
        solution.flags |= late | bound(settings, radio, sky, service, solution, state.region)
