"""The GAST C, DFree and IFree solutions, and the fix about which all services are linearised."""

import math

from gbas_air.gnss.geodesy import from_frame
from gbas_air.gnss.vectors import add, load, norm, scale, store
from gbas_air.jit import AnyRecord, kernel
from gbas_air.receiver.guidance.approach import axes_of
from gbas_air.receiver.output import DFREE, GAST_C, HYBRID, IFREE
from gbas_air.receiver.position.fitting import UNKNOWNS, fit_consistent
from gbas_air.receiver.radio.corrections import is_listed, positioning_flags, service_flags
from gbas_air.receiver.ranging.ranges import correct_range, leave_out
from gbas_air.receiver.ranging.sky import look
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.state import IN_USE
from gbas_air.smoothing import track
from gbas_air.smoothing.divergence import iono_rate_sigma_mps

# Over this distance the troposphere correction of the lowest satellite changes by 1 mm.
_CONVERGED_M = 0.3
# A satellite just at the mask or the residual limit can keep the position hopping this far.
_HOPPING_M = 100.0
_MOST_ITERATIONS = 8
_LONGEST_PREDICTION_S = 60.0


@kernel
def predict(state: AnyRecord) -> None:
    """Start from the last fix moved by its velocity, or with none from the station."""
    flight = state.flight
    interval_s = flight.time_s - flight.last_epoch_s
    flight.has_fix &= interval_s <= _LONGEST_PREDICTION_S
    moved_m = add(load(flight.fix_m), scale(load(flight.velocity_mps), interval_s))
    store(flight.position_m, moved_m if flight.has_fix else load(state.radio.reference_m))
    look(state)


@kernel
def fix(state: AnyRecord) -> bool:
    """Move the trial position onto GAST C's; or, if a front has taken its ranges, a dual one's."""
    start_m, wanted = load(state.flight.position_m), state.settings.service
    for service in (GAST_C, IFREE, DFREE):
        if service != GAST_C and wanted not in (service, HYBRID):
            continue
        if _converge(state, service):
            return True
        store(state.flight.position_m, start_m)
        look(state)
    return False


@kernel
def solve(state: AnyRecord, service: int) -> None:
    """Correct, fit and test one service's ranges. HYBRID here is strategy I's mixture."""
    solution, kind = state.work.solutions[service], filter_of(state.settings, service)
    for index in range(state.work.count):
        correct_range(state, solution, index, kind)
        if service != GAST_C:
            _heed_iono_alarm(state, solution, index, service)
    solution.solved, solution.flags = False, positioning_flags(state, kind)
    if solution.flags == 0:
        solution.flags = fit_consistent(state, solution)
    if service != GAST_C and _dual_satellites(state) < UNKNOWNS:
        solution.flags |= Flag.SECOND_FREQUENCY_LOST


@kernel
def filter_of(settings: AnyRecord, service: int) -> int:
    if service == GAST_C:
        return track.LONG
    return track.IFREE if service == IFREE else int(settings.dfree_filter)


@kernel
def watch_ionosphere(state: AnyRecord) -> bool:
    """Mark the satellites that either ionosphere-rate monitor has caught. True if there is any."""
    settings, alarm = state.settings, False
    dfree = state.radio.sets[settings.dfree_filter]
    for view in state.work.views[: state.work.count]:
        if not (view.located and view.elevation_deg >= settings.mask_deg):
            continue
        own = state.flight.channels[view.sv].track
        limit_mps = settings.iono_rate_k * iono_rate_sigma_mps(view.elevation_deg)
        if is_listed(dfree, view.sv) and math.isnan(dfree.by_sv[view.sv].sigma_m):
            view.iono_alarm = Exclusion.GROUND_IONO_RATE
        elif settings.exclusion and own.dual_samples and abs(own.iono_rate.rate_mps) > limit_mps:
            view.iono_alarm = Exclusion.IONO_RATE
        alarm |= view.iono_alarm != Exclusion.USED
    return alarm


@kernel
def _converge(state: AnyRecord, service: int) -> bool:
    solution, flight = state.work.solutions[service], state.flight
    for iterations in range(1, _MOST_ITERATIONS + 1):
        solve(state, service)
        close_enough_m = _CONVERGED_M if iterations < _MOST_ITERATIONS else _HOPPING_M
        if not solution.solved:
            return False
        offset_m = from_frame(axes_of(state.radio.approaches[IN_USE]), load(solution.offset_m))
        store(flight.fix_m, add(load(flight.position_m), offset_m))
        if norm(offset_m) <= close_enough_m:
            return True
        store(flight.position_m, load(flight.fix_m))
        look(state)
    solution.solved, solution.flags = False, Flag.SINGULAR_GEOMETRY
    return False


@kernel
def _heed_iono_alarm(state: AnyRecord, solution: AnyRecord, index: int, service: int) -> None:
    """DFree loses a caught satellite, IFree keeps it, and strategy I takes its IFree range."""
    alarm, each = state.work.views[index].iono_alarm, solution.ranges[index]
    if alarm == Exclusion.USED or service == IFREE:
        return
    if service == HYBRID and _ifree_is_fresh(state):
        correct_range(state, solution, index, track.IFREE)
        each.corrected_m -= state.settings.ifree_bias_m
        each.misfit_m -= state.settings.ifree_bias_m
    elif solution.rows[index].used:
        leave_out(solution, index, alarm)


@kernel
def _ifree_is_fresh(state: AnyRecord) -> bool:
    """Strategy I may mix in IFree ranges only while their corrections are as fresh as DFree's."""
    timeout_s = state.settings.approach_timeout_s
    return service_flags(state, track.IFREE, state.flight.time_s, timeout_s) == 0


@kernel
def _dual_satellites(state: AnyRecord) -> int:
    count = 0
    for view in state.work.views[: state.work.count]:
        count += state.flight.channels[view.sv].track.dual_samples > 0
    return count
