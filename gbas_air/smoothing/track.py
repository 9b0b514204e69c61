"""One satellite at one antenna: all its filters, side by side. Air and ground run the same."""

import math
from typing import Annotated

from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.signals import LIGHT_MPS
from gbas_air.jit import Floats, kernel
from gbas_air.records import Record
from gbas_air.smoothing.divergence import IonoRate, cascade, update_iono_rate
from gbas_air.smoothing.filters import (
    LONG_SMOOTHING_S,
    SHORT_SMOOTHING_S,
    divergence_free_m,
    filter_weight,
    iono_from_carriers_m,
    ionosphere_free_m,
    smooth_m,
)

# The entries of `smoothed_m`. DFREE2 is divergence-free smoothing of the second band's code.
LONG, SHORT, DFREE, IFREE, DFREE2 = range(5)
FILTERS = 5


class Smoothing(Record):
    max_gap_s: float
    slip_threshold_m: float
    ccd_smoothing_s: float
    dual_smoothing_s: float
    iono_ratio: float


class Track(Record):
    """All zeros is a satellite not yet seen."""

    time_s: float  # of the last usable code
    code_m: float
    carrier_m: float
    code2_m: float
    carrier2_m: float
    carrier_step_m: float  # L1, since the last epoch; meaningful when samples > 1
    samples: int  # since the L1 filters started; 0 when they have no output at this epoch
    age_s: float
    dual_samples: int
    dual_age_s: float
    smoothed_m: Annotated[Floats, FILTERS]
    ccd_first_mps: float
    ccd_mps: float
    iono_step_m: float  # of the L1 delay since the last epoch, by the two carriers
    iono_step_s: float  # how long that took; 0 when there is no such step
    iono_rate: IonoRate


_MILLISECOND_M = LIGHT_MPS * 1e-3
_CODE_LIMITS_M = (1e6, 1e8)  # a GPS range, give or take 60 ms of receiver clock
# The two carriers part by at most 0.3 m/s in the worst front (500 mm/km at 750 m/s).
_PARTING_M, _PARTING_MPS = 0.05, 0.35
# The steepest front moves a carrier by 0.4 m/s, and must be left for the monitors to see.
_SLIP_M, _SLIP_MPS = 0.25, 0.5


@kernel
def update_track(
    track: Track, seen: Observation, time_s: float, last_epoch_s: float, settings: Smoothing
) -> None:
    """Take one measurement. The filters go on only from the antenna's last epoch, in lock."""
    track.iono_step_s = 0.0
    if not _is_range(seen.code_m):
        track.samples = track.dual_samples = 0
        return
    interval_s = time_s - track.time_s
    follows = track.time_s == last_epoch_s and 0.0 < interval_s <= settings.max_gap_s
    track.carrier_step_m = seen.carrier_m - track.carrier_m
    clock_m, jump_m = _split_jump(seen.code_m - track.code_m - track.carrier_step_m)
    steady = follows and track.samples > 0 and not seen.lost_lock
    steady = steady and abs(jump_m) <= settings.slip_threshold_m
    if steady:
        _advance_l1(track, seen.code_m, track.carrier_step_m + clock_m, interval_s)
        weight = min(1.0, interval_s / settings.ccd_smoothing_s)
        track.ccd_first_mps, track.ccd_mps = cascade(
            track.ccd_first_mps, track.ccd_mps, jump_m / interval_s, weight
        )
    elif interval_s > settings.ccd_smoothing_s:
        track.ccd_first_mps = track.ccd_mps = 0.0
    dual_steady = steady and _advance_dual(track, seen, clock_m, interval_s, settings)
    if track.time_s != last_epoch_s:  # the satellite was away, perhaps for hours
        track.iono_rate.rate_mps = 0.0
    track.time_s = time_s
    track.code_m, track.carrier_m = seen.code_m, seen.carrier_m
    track.code2_m, track.carrier2_m = seen.code2_m, seen.carrier2_m
    if not steady:
        restart(track, settings)
    elif not dual_steady:
        _restart_dual(track, settings)


@kernel
def follow_ionosphere(track: Track, wind_up_m: float) -> None:
    """After `update_track`: filter the delay's step, less what the antenna's turning put in it."""
    if track.iono_step_s > 0.0:
        update_iono_rate(track.iono_rate, track.iono_step_m - wind_up_m, track.iono_step_s)


@kernel
def restart(track: Track, settings: Smoothing) -> None:
    """Start every filter again from the last code, as after a cycle slip."""
    track.samples, track.age_s = 1, 0.0
    track.smoothed_m[LONG] = track.smoothed_m[SHORT] = track.code_m
    _restart_dual(track, settings)


@kernel
def slip_limit_m(interval_s: float) -> float:
    """How far one carrier may move against the other satellites' without having slipped."""
    return _SLIP_M + _SLIP_MPS * interval_s


@kernel
def _is_range(code_m: float) -> bool:
    return _CODE_LIMITS_M[0] < code_m < _CODE_LIMITS_M[1]


@kernel
def _split_jump(jump_m: float) -> tuple[float, float]:
    """A jump in code minus carrier, as whole milliseconds of receiver clock and the rest."""
    clock_m = 0.0
    if 0.5 * _MILLISECOND_M < abs(jump_m) < _CODE_LIMITS_M[1]:
        clock_m = _MILLISECOND_M * round(jump_m / _MILLISECOND_M)
    return clock_m, jump_m - clock_m


@kernel
def _advance_l1(track: Track, code_m: float, step_m: float, interval_s: float) -> None:
    track.samples += 1
    track.age_s += interval_s
    for index, smoothing_s in ((LONG, LONG_SMOOTHING_S), (SHORT, SHORT_SMOOTHING_S)):
        weight = filter_weight(track.samples, interval_s, smoothing_s)
        track.smoothed_m[index] = smooth_m(track.smoothed_m[index], code_m, step_m, weight)


@kernel
def _advance_dual(
    track: Track, seen: Observation, clock_m: float, interval_s: float, settings: Smoothing
) -> bool:
    """Step the dual-frequency filters, unless the second band is missing or has slipped."""
    if track.dual_samples == 0 or seen.lost_lock2 or not _is_range(seen.code2_m):
        return False
    step_m = track.carrier_step_m + clock_m
    step2_m = seen.carrier2_m - track.carrier2_m + clock_m
    in_step = abs(step_m - step2_m) <= _PARTING_M + _PARTING_MPS * interval_s
    if not (in_step and abs(seen.code2_m - track.code2_m - step2_m) <= settings.slip_threshold_m):
        return False
    if track.dual_samples == 1:
        monitor = track.iono_rate
        monitor.change_m = monitor.span_s = monitor.last_change_m = monitor.last_span_s = 0.0
    track.dual_samples += 1
    track.dual_age_s += interval_s
    ratio, smoothed_m = settings.iono_ratio, track.smoothed_m
    iono_m = iono_from_carriers_m(step_m, step2_m, ratio)
    weight = filter_weight(track.dual_samples, interval_s, settings.dual_smoothing_s)
    ifree_code_m = ionosphere_free_m(seen.code_m, seen.code2_m, ratio)
    for index, code_m, carrier_step_m in (
        (DFREE, seen.code_m, divergence_free_m(step_m, iono_m)),
        (IFREE, ifree_code_m, ionosphere_free_m(step_m, step2_m, ratio)),
        (DFREE2, seen.code2_m, divergence_free_m(step2_m, ratio * iono_m)),
    ):
        smoothed_m[index] = smooth_m(smoothed_m[index], code_m, carrier_step_m, weight)
    track.iono_step_m, track.iono_step_s = iono_m, interval_s
    return True


@kernel
def _restart_dual(track: Track, settings: Smoothing) -> None:
    both = _is_range(track.code2_m) and math.isfinite(track.carrier_m - track.carrier2_m)
    track.dual_samples, track.dual_age_s = int(both), 0.0
    track.smoothed_m[DFREE], track.smoothed_m[DFREE2] = track.code_m, track.code2_m
    track.smoothed_m[IFREE] = ionosphere_free_m(track.code_m, track.code2_m, settings.iono_ratio)
    if not both:  # a slip alone keeps the rate, so that it cannot clear an alarm
        track.iono_rate.rate_mps = 0.0
