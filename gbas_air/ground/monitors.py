"""The ground's ionosphere monitors: code-carrier divergence, gradient, and ionosphere rate."""

import math

import numpy as np

from gbas_air.gnss.signals import WAVELENGTH_M
from gbas_air.ground.sky import is_modelled
from gbas_air.ground.state import CCD, GRADIENT, IONO_RATE
from gbas_air.jit import AnyRecord, Floats, kernel
from gbas_air.smoothing.divergence import iono_rate_sigma_mps
from gbas_air.smoothing.filters import filter_weight

GRADIENT_SMOOTHING_S = 2.0
_CYCLE_M = WAVELENGTH_M["L1"]
_FEWEST_FOR_GRADIENT = 3


@kernel
def record_statistic(monitor: AnyRecord, frame_s: float, value: float, threshold: float) -> None:
    """Keep a frame's first value of a statistic, and note whether it is an alarm."""
    if monitor.time_s == frame_s:
        return
    monitor.time_s, monitor.value, monitor.threshold = frame_s, value, threshold
    monitor.peak = max(monitor.peak, abs(value))
    monitor.frames += 1
    if abs(value) > threshold:
        if monitor.alarms == 0:
            monitor.first_alarm_s = frame_s
        monitor.alarms += 1
        monitor.last_alarm_s = frame_s


@kernel
def is_caught(state: AnyRecord, monitor: AnyRecord) -> bool:
    """An alarm holds for a while, since the smoothing filters remember what raised it."""
    recent = state.memory.frame_s - monitor.last_alarm_s <= state.settings.monitor_hold_s
    return bool(state.settings.exclusion and monitor.alarms > 0 and recent)


@kernel
def watch_rates(state: AnyRecord) -> None:
    """CCD (Pullen 4.3.1.2) and ionosphere rate (Konno 6-8), each averaged over the receivers."""
    settings, frame_s = state.settings, state.memory.frame_s
    for index in range(state.work.count):
        sv = state.work.svs[index]
        ccd_mps = rate_mps = 0.0
        singles = duals = 0
        for antenna in state.memory.antennas:
            track = antenna.channels[sv].track
            if is_modelled(antenna, sv):
                ccd_mps, singles = ccd_mps + track.ccd_mps, singles + 1
                if track.dual_samples > 0:
                    rate_mps, duals = rate_mps + track.iono_rate.rate_mps, duals + 1
        source = state.memory.sources[sv]
        record_statistic(
            source.monitors[CCD], frame_s, ccd_mps / singles, settings.ccd_threshold_mps
        )
        if duals:
            limit_mps = settings.iono_rate_k * iono_rate_sigma_mps(source.elevation_deg)
            record_statistic(source.monitors[IONO_RATE], frame_s, rate_mps / duals, limit_mps)


@kernel
def watch_gradients(state: AnyRecord) -> None:
    """Each satellite's steepest slant gradient along any baseline (Pullen 3.3)."""
    settings, work, frame_s = state.settings, state.work, state.memory.frame_s
    for number in range(settings.baseline_count):
        _difference_carriers(state, number)
    for index in range(work.count):
        source, steepest = state.memory.sources[work.svs[index]], -1.0
        for number in range(settings.baseline_count):
            difference = source.differences[number]
            if difference.time_s == frame_s and difference.age_s >= GRADIENT_SMOOTHING_S:
                gradient = abs(difference.smoothed_m) / settings.baselines[number].length_m
                steepest = max(steepest, gradient)
        if steepest >= 0.0:
            limit = settings.gradient_threshold_m_per_m
            record_statistic(source.monitors[GRADIENT], frame_s, steepest, limit)


@kernel
def _difference_carriers(state: AnyRecord, number: int) -> None:
    """Double differences against the middle satellite, which one front cannot move.

    The whole cycles are those that make a difference smallest when it is first seen. From then on
    it is followed, so that it may grow past half a cycle.
    """
    work, baseline, frame_s = state.work, state.settings.baselines[number], state.memory.frame_s
    first, second = state.memory.antennas[baseline.first], state.memory.antennas[baseline.second]
    singles_m = work.table[0]
    for index in range(work.count):
        sv, singles_m[index] = work.svs[index], math.nan
        if is_modelled(first, sv) and is_modelled(second, sv):
            near, far = first.channels[sv], second.channels[sv]
            singles_m[index] = far.carrier_misfit_m - near.carrier_misfit_m
    middle_m = _circular_median_m(singles_m, work.count)
    for index in range(work.count):
        sv, double_m = work.svs[index], singles_m[index] - middle_m
        if math.isnan(double_m):
            continue
        difference = state.memory.sources[sv].differences[number]
        interval_s = frame_s - difference.time_s
        followed = first.channels[sv].interval_s > 0.0 and second.channels[sv].interval_s > 0.0
        if not (followed and interval_s <= state.settings.smoothing.max_gap_s):
            difference.samples, difference.age_s, difference.raw_m = 0, -interval_s, 0.0
        difference.time_s = frame_s
        difference.samples += 1
        difference.age_s += interval_s
        difference.raw_m += _within_a_cycle_m(double_m - difference.raw_m)
        weight = filter_weight(difference.samples, interval_s, GRADIENT_SMOOTHING_S)
        difference.smoothed_m += weight * (difference.raw_m - difference.smoothed_m)


@kernel
def _circular_median_m(phases_m: Floats, count: int) -> float:
    """The phase nearest to all the others, whole cycles apart."""
    median_m, least_m = math.nan, math.inf
    for index in range(count):
        spread_m, known = 0.0, 0
        for other in range(count):
            apart_m = abs(_within_a_cycle_m(phases_m[other] - phases_m[index]))
            if not math.isnan(apart_m):
                spread_m, known = spread_m + apart_m, known + 1
        if known >= _FEWEST_FOR_GRADIENT and spread_m < least_m:
            median_m, least_m = phases_m[index], spread_m
    return median_m


@kernel
def _within_a_cycle_m(phase_m: float) -> float:
    return float(phase_m - _CYCLE_M * np.rint(phase_m * (1.0 / _CYCLE_M)))
