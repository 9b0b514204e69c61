"""The ground's ionosphere monitors: code-carrier divergence, gradient, and ionosphere rate."""

import math
from typing import Annotated

import numpy as np

from gbas_air.gnss.signals import WAVELENGTH_M
from gbas_air.ground.settings import MAX_BASELINES, Settings
from gbas_air.ground.sky import Sky, is_modelled, listed
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.integrity.sigmas import GROUND_CURVES, curve_m
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Record
from gbas_air.smoothing.divergence import iono_rate_sigma_mps
from gbas_air.smoothing.filters import filter_weight

MONITOR_NAMES = ("ccd", "gradient", "iono_rate", "b_value")
CCD, GRADIENT, IONO_RATE, B_VALUE = range(len(MONITOR_NAMES))
GRADIENT_SMOOTHING_S = 2.0
_CYCLE_M = WAVELENGTH_M["L1"]
_FEWEST_FOR_GRADIENT = 3
# A smoothed code error of this size, with a correlation time of 10 s, gives the CCD statistic the
# sigma of 6.9 mm/s on which Pullen's threshold rests.
_CCD_CODE_SIGMA_M = 0.163


class Monitor(Record):
    time_s: float
    value: float
    threshold: float
    peak: float
    frames: int
    alarms: int
    first_alarm_s: float
    last_alarm_s: float


class DoubleDifference(Record):
    time_s: float
    samples: int
    age_s: float
    raw_m: float
    smoothed_m: float


class Watch(Record):
    """What the monitors know of one satellite."""

    monitors: Annotated[Array[Monitor], len(MONITOR_NAMES)]
    differences: Annotated[Array[DoubleDifference], MAX_BASELINES]


@kernel
def record_statistic(monitor: Monitor, frame_s: float, value: float, threshold: float) -> None:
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
def is_caught(settings: Settings, frame_s: float, monitor: Monitor) -> bool:
    """An alarm holds for a while, since the smoothing filters remember what raised it."""
    recent = frame_s - monitor.last_alarm_s <= settings.monitor_hold_s
    return settings.exclusion and monitor.alarms > 0 and recent


@kernel
def watch_rates(settings: Settings, sky: Sky, watches: Array[Watch]) -> None:
    """CCD (Pullen 4.3.1.2) and ionosphere rate (Konno 6-8), each averaged over the receivers."""
    frame_s = sky.frame_s
    for index in range(sky.count):
        sv = listed(sky, index)
        ccd_mps = rate_mps = 0.0
        singles = duals = 0
        for antenna in sky.antennas:
            track = antenna.channels[sv].track
            if is_modelled(antenna, sv):
                ccd_mps, singles = ccd_mps + track.ccd_mps, singles + 1
                if track.dual_samples > 0:
                    rate_mps, duals = rate_mps + track.iono_rate.rate_mps, duals + 1
        monitors, elevation_deg = watches[sv].monitors, sky.sources[sv].elevation_deg
        limit_mps = settings.ccd_limit_mps * _ccd_noise(settings.designator, elevation_deg, singles)
        record_statistic(monitors[CCD], frame_s, ccd_mps / singles, limit_mps)
        if duals:
            limit_mps = settings.iono_rate_k * iono_rate_sigma_mps(elevation_deg)
            record_statistic(monitors[IONO_RATE], frame_s, rate_mps / duals, limit_mps)


@kernel
def _ccd_noise(designator: int, elevation_deg: float, receivers: int) -> float:
    """How much noisier the mean of these receivers is than the threshold allows for, or 1.

    Pullen's holds for a full station at every elevation, which limits what one receiver can add.
    GAD C's flat part is left out: it takes multipath-limiting antennas, which a lone base lacks.
    """
    if receivers == MAX_RECEIVERS:
        return 1.0
    single = curve_m(GROUND_CURVES[designator], elevation_deg) / _CCD_CODE_SIGMA_M
    return max(1.0, min(single, math.sqrt(MAX_RECEIVERS)) / math.sqrt(receivers))


@kernel
def watch_gradients(settings: Settings, sky: Sky, singles_m: Floats, watches: Array[Watch]) -> None:
    """Each satellite's steepest slant gradient along any baseline (Pullen 3.3)."""
    frame_s = sky.frame_s
    for number in range(settings.baseline_count):
        _difference_carriers(settings, sky, number, singles_m, watches)
    for index in range(sky.count):
        watch, steepest = watches[listed(sky, index)], -1.0
        for number in range(settings.baseline_count):
            difference = watch.differences[number]
            if difference.time_s == frame_s and difference.age_s >= GRADIENT_SMOOTHING_S:
                gradient = abs(difference.smoothed_m) / settings.baselines[number].length_m
                steepest = max(steepest, gradient)
        if steepest >= 0.0:
            limit = settings.gradient_threshold_m_per_m
            record_statistic(watch.monitors[GRADIENT], frame_s, steepest, limit)


@kernel
def _difference_carriers(
    settings: Settings, sky: Sky, number: int, singles_m: Floats, watches: Array[Watch]
) -> None:
    """Double differences against the middle satellite, which one front cannot move.

    The whole cycles are those that make a difference smallest when it is first seen. From then on
    it is followed, so that it may grow past half a cycle.
    """
    baseline, frame_s = settings.baselines[number], sky.frame_s
    first, second = sky.antennas[baseline.first], sky.antennas[baseline.second]
    for index in range(sky.count):
        sv, singles_m[index] = listed(sky, index), math.nan
        if is_modelled(first, sv) and is_modelled(second, sv):
            near, far = first.channels[sv], second.channels[sv]
            singles_m[index] = far.carrier_misfit_m - near.carrier_misfit_m
    middle_m = _circular_median_m(singles_m, sky.count)
    for index in range(sky.count):
        sv, double_m = listed(sky, index), singles_m[index] - middle_m
        if math.isnan(double_m):
            continue
        difference = watches[sv].differences[number]
        interval_s = frame_s - difference.time_s
        followed = first.channels[sv].interval_s > 0.0 and second.channels[sv].interval_s > 0.0
        if not (followed and interval_s <= settings.smoothing.max_gap_s):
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
