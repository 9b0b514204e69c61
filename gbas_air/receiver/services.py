"""Which service is active. Every change of mode is in this file.

Theory of operation: nothing is latched but GAST D's loss. At each epoch the selected service's
solutions are made from filters that all run all the time, so a switch leaves no gap.

    selected     active   when
    -----------  -------  --------------------------------------------------------------------
    gast-c       gast-c   always
    gast-d       gast-d   it raises no flag, and was not lost on the way below 200 ft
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
"""

import math

from gbas_air.gnss.vectors import load
from gbas_air.integrity.limits import DECISION_HEIGHT_M
from gbas_air.jit import AnyRecord, kernel
from gbas_air.receiver.gast_d.solving import solve_gast_d
from gbas_air.receiver.guidance.approach import deviation
from gbas_air.receiver.output import DFREE, GAST_C, GAST_D, HYBRID, IFREE
from gbas_air.receiver.position.bounds import bound
from gbas_air.receiver.position.solving import filter_of, solve
from gbas_air.receiver.radio.corrections import service_flags
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.state import IN_USE, STRATEGY_I, STRATEGY_II


@kernel
def choose_service(state: AnyRecord, out: AnyRecord, alarm: bool) -> tuple[int, int]:
    """The active service and the preferred one. `out.fallback` says why GAST C stood in."""
    selected, solutions = state.settings.service, state.work.solutions
    if selected == GAST_C:
        _complete(state, GAST_C)
        return GAST_C, GAST_C
    if selected == GAST_D:
        out.fallback = _gast_d_flags(state, out)
        if out.fallback:
            _complete(state, GAST_C)
        return GAST_C if out.fallback else GAST_D, GAST_D
    active, preferred = _choose_dual(state, out, alarm), IFREE if selected == IFREE else DFREE
    if solutions[active].flags and not alarm:
        _complete(state, GAST_C)
        if solutions[GAST_C].flags == 0 or not solutions[active].solved:
            out.fallback = solutions[active].flags
            return GAST_C, preferred
    return active, preferred


@kernel
def lose_gast_d(flight: AnyRecord) -> None:
    flight.gast_d_lost |= flight.gast_d_active
    flight.gast_d_active = False


@kernel
def _gast_d_flags(state: AnyRecord, out: AnyRecord) -> int:
    flight, low = state.flight, False
    if state.radio.has_approach:
        at = deviation(state.radio.approaches[IN_USE], load(flight.fix_m))
        low = at.z_m < DECISION_HEIGHT_M
    flight.gast_d_lost &= low
    flags = solve_gast_d(state, out, low)
    state.work.solutions[GAST_D].flags = flags
    if flight.gast_d_lost:
        flags |= Flag.NO_RETURN_BELOW_200_FT
    if flags:
        lose_gast_d(flight)
    flight.gast_d_active = flags == 0
    return flags


@kernel
def _choose_dual(state: AnyRecord, out: AnyRecord, alarm: bool) -> int:
    """Konno 7.2."""
    selected, strategy = state.settings.service, state.settings.strategy
    mixed = selected == HYBRID and strategy == STRATEGY_I and alarm
    for service in (DFREE, IFREE, HYBRID):
        if mixed if service == HYBRID else selected in (service, HYBRID):
            solve(state, service)
            _complete(state, service)
    if selected != HYBRID:
        return int(selected)
    dfree, ifree = state.work.solutions[DFREE], state.work.solutions[IFREE]
    out.vpl_dfree_m = dfree.vertical.level_m if dfree.solved else math.nan
    out.vpl_ifree_m = ifree.vertical.level_m if ifree.solved else math.nan
    if strategy == STRATEGY_II:
        return IFREE if _rank(ifree) < _rank(dfree) else DFREE
    return DFREE if not alarm else HYBRID if mixed else IFREE


@kernel
def _rank(solution: AnyRecord) -> tuple[bool, float]:
    return solution.flags != 0, solution.vertical.level_m if solution.solved else math.inf


@kernel
def _complete(state: AnyRecord, service: int) -> None:
    """Bound a fitted solution, and hold its corrections to the service's time-outs."""
    solution, settings = state.work.solutions[service], state.settings
    if solution.solved:
        kind = filter_of(settings, service)
        late = service_flags(state, kind, state.flight.time_s, settings.approach_timeout_s)
        solution.flags |= late | bound(state, service)
