"""GAST D, satellite by satellite: its ranges, and the DSIGMA and CCD monitors (Pullen 3.1, 3.2)."""

import math

from gbas_air.jit import AnyRecord, kernel
from gbas_air.receiver.gast_d.ccd_history import clear_gaps, missing_s, record_output
from gbas_air.receiver.output import GAST_D
from gbas_air.receiver.radio.corrections import correction_m, is_listed
from gbas_air.receiver.ranging.ranges import (
    admission,
    air_variance_m2,
    atmosphere_variance_m2,
    enter_ground,
    enter_range,
    leave_out,
)
from gbas_air.receiver.reasons import Exclusion
from gbas_air.receiver.state import PAIRED_LONG, PAIRED_SHORT
from gbas_air.smoothing.filters import LONG_SMOOTHING_S, SHORT_SMOOTHING_S
from gbas_air.smoothing.track import LONG, SHORT

_ROUNDING_S = 1e-4  # of time tags, so that 200 s of epochs count as 200 s


@kernel
def watch_divergence(state: AnyRecord) -> None:
    """The CCD monitor runs at all times, whether or not GAST D can use its verdict."""
    flight = state.flight
    for view in state.work.views[: state.work.count]:
        channel = flight.channels[view.sv]
        if channel.track.samples > 1:
            failed = abs(channel.track.ccd_mps) > state.settings.ccd_threshold_mps
            record_output(channel.ccd, flight.time_s, flight.last_epoch_s, failed)
        else:
            channel.dsigma_from_age_s = math.nan


@kernel
def correct_30_s_range(state: AnyRecord, index: int, threshold_distance_m: float) -> None:
    """Enter one satellite in the GAST D solution, unless a message rule or a monitor bars it."""
    solution, view = state.work.solutions[GAST_D], state.work.views[index]
    long, short = state.radio.sets[PAIRED_LONG], state.radio.sets[PAIRED_SHORT]
    if not enter_range(state, solution, index, SHORT, short, _admission(state, view)):
        return
    track = state.flight.channels[view.sv].track
    long_m = track.smoothed_m[LONG] + correction_m(long, view.sv, state.flight.time_s)
    short_m = track.smoothed_m[SHORT] + correction_m(short, view.sv, state.flight.time_s)
    view.dsigma_m = long_m - short_m
    row, type_11 = solution.rows[index], short.by_sv[view.sv]
    enter_ground(state, row, view.sv, long.by_sv[view.sv], type_11.sigma_m, SHORT)
    _weigh(state, view, row, solution.ranges[index], type_11.sigma_30_m)
    reason = _monitor(state, view, threshold_distance_m)
    if reason != Exclusion.USED:
        leave_out(solution, index, reason)


@kernel
def settle_histories(state: AnyRecord, vouched: bool) -> bool:
    """Clear the CCD gaps of satellites that passed fault detection; bar the others that have gaps.

    True if that changed the solution's satellites.
    """
    solution, flight, changed = state.work.solutions[GAST_D], state.flight, False
    for index in range(state.work.count):
        history = flight.channels[state.work.views[index].sv].ccd
        if not solution.rows[index].used:
            continue
        if vouched:
            clear_gaps(history, flight.time_s)
        elif _ccd_excludes(state):
            gaps_s = missing_s(history, _ccd_window_start_s(state), flight.time_s)
            if gaps_s > state.settings.ccd_missing_s + _ROUNDING_S:
                leave_out(solution, index, Exclusion.CCD_HISTORY.value)
                changed = True
    return changed


@kernel
def _admission(state: AnyRecord, view: AnyRecord) -> int:
    """A satellite must be good in the newest Types 1 and 11, and in their last matched pair."""
    sets, sv = state.radio.sets, view.sv
    for kind in (LONG, SHORT):
        reason = admission(state, view, kind, kind)
        if reason != Exclusion.USED:
            return reason
    long, short = sets[PAIRED_LONG].by_sv[sv], sets[PAIRED_SHORT].by_sv[sv]
    listed = is_listed(sets[PAIRED_LONG], sv) and is_listed(sets[PAIRED_SHORT], sv)
    if not listed or long.iod != sets[LONG].by_sv[sv].iod:
        return Exclusion.NO_CORRECTION.value
    if math.isnan(long.sigma_m + short.sigma_m + short.sigma_30_m):
        return Exclusion.GROUND_INVALID.value
    if math.isnan(sets[SHORT].by_sv[sv].sigma_30_m):
        return Exclusion.GROUND_INVALID.value
    return Exclusion.USED.value


@kernel
def _weigh(
    state: AnyRecord, view: AnyRecord, row: AnyRecord, each: AnyRecord, sigma_30_m: float
) -> None:
    """Three variances: of the 100 s range for the bounds, and two of the 30 s range.

    The position is weighted with the standard's 100 s airborne curves. The residual test needs
    the 30 s range's real noise, or it would alert falsely.
    """
    settings, age_s = state.settings, state.flight.channels[view.sv].track.age_s
    sigma_vig = state.radio.station[0].sigma_vert_iono_gradient_d_m_per_m
    air_m2 = air_variance_m2(settings, view, LONG_SMOOTHING_S, age_s)
    long_m2 = atmosphere_variance_m2(state, view, sigma_vig, LONG_SMOOTHING_S, age_s)
    short_m2 = atmosphere_variance_m2(state, view, sigma_vig, SHORT_SMOOTHING_S, age_s)
    short_m2 += sigma_30_m**2
    row.variance_m2 = row.ground_variance_m2 + long_m2 + air_m2
    each.steering_weight = 1.0 / (short_m2 + air_m2)
    row.weight = 1.0 / (short_m2 + air_variance_m2(settings, view, SHORT_SMOOTHING_S, age_s))


@kernel
def _monitor(state: AnyRecord, view: AnyRecord, threshold_distance_m: float) -> int:
    settings, channel = state.settings, state.flight.channels[view.sv]
    if math.isnan(channel.dsigma_from_age_s):
        channel.dsigma_from_age_s = channel.track.age_s
    if channel.track.age_s - channel.dsigma_from_age_s < settings.dsigma_wait_s - _ROUNDING_S:
        return Exclusion.DSIGMA_WAIT.value
    on_final = _flying(state) and threshold_distance_m < settings.dsigma_distance_m
    if on_final and abs(view.dsigma_m) > settings.dsigma_threshold_m:
        return Exclusion.DSIGMA.value
    if _ccd_excludes(state) and channel.ccd.failed_s >= _ccd_window_start_s(state):
        return Exclusion.CCD.value
    return Exclusion.USED.value


@kernel
def _flying(state: AnyRecord) -> bool:
    """Taxiing and just after take-off, ground multipath would trip the monitors for nothing."""
    settings, flight = state.settings, state.flight
    airborne = flight.time_s - flight.liftoff_s > settings.monitor_airborne_s
    return bool(settings.exclusion and airborne and flight.speed_mps > settings.monitor_speed_mps)


@kernel
def _ccd_excludes(state: AnyRecord) -> bool:
    return _flying(state) and (state.flight.in_region or not state.radio.has_approach)


@kernel
def _ccd_window_start_s(state: AnyRecord) -> float:
    settings, flight = state.settings, state.flight
    earliest_s = flight.liftoff_s + settings.monitor_airborne_s
    return float(max(flight.time_s - settings.ccd_history_s, earliest_s))
