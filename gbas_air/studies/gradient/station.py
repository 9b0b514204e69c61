"""The station's two monitors, without stepping through time.

A station stands still, so a wedge passes it once and at a steady speed. Each statistic then rises
to one peak and falls, and three values settle its credit: the peak, the value at landing, and the
value one readmission delay earlier.
"""

import math

from gbas_air.jit import Floats, kernel
from gbas_air.records import Array
from gbas_air.smoothing.divergence import cascade
from gbas_air.studies.gradient.records import INTERVAL_S, Model, Outcome, Pass, Rule


@kernel
def watch_station(
    passes: Array[Pass], model: Model, response: Floats, outcomes: Array[Outcome]
) -> None:
    """Fill in each pass's ground statistics. `response` is room for a value an epoch, and one."""
    weight, first = INTERVAL_S / model.ground_ccd_smoothing_s, 0.0
    response[0] = 0.0
    for epoch in range(1, len(response)):  # the CCD filters' answer to a unit step
        first, response[epoch] = cascade(first, response[epoch - 1], 1.0, weight)
    decay_per_s = -math.log1p(-weight) / INTERVAL_S
    for index in range(len(passes)):
        outcomes[index].ground_ccd_mps = _ccd_mps(passes[index], model, response, decay_per_s)
        outcomes[index].igm_mm_km = _igm_mm_km(passes[index], model)


@kernel
def _credited(
    rule: Rule, peak: float, peak_ago_s: float, delay_s: float, then: float, now: float
) -> float:
    """The peak, unless it excluded the satellite and that has since been readmitted (Pullen 4.4).

    `then` is the statistic `delay_s` ago. After a readmission only the present value counts.
    """
    readmitted = peak > rule.threshold and peak_ago_s > delay_s and then < rule.readmit_level
    return now if readmitted else peak


@kernel
def _ccd_mps(each: Pass, model: Model, response: Floats, decay_per_s: float) -> float:
    """The divergence is a pulse of twice the delay's rate, for as long as the wedge is overhead."""
    if each.speed_mps == 0.0:
        return 0.0
    low_ago_s = each.ground_depth_m / each.speed_mps
    high_ago_s = (each.ground_depth_m - each.width_m) / each.speed_mps
    began_s = min(max(low_ago_s, high_ago_s), model.duration_s)
    ended_s = max(min(low_ago_s, high_ago_s), 0.0)
    if began_s <= ended_s:
        return 0.0
    # The peak is where the impulse response t exp(-decay t) is equal at the pulse's two ends.
    length_s = began_s - ended_s
    peak_ago_s = max(began_s + length_s / math.expm1(-decay_per_s * length_s), 0.0)
    peak_ago_s = INTERVAL_S * math.floor(peak_ago_s / INTERVAL_S)
    height_mps, delay_s = 2.0 * each.gradient * abs(each.speed_mps), model.readmit_delay_s
    peak = max(
        _pulse(response, began_s, ended_s, peak_ago_s),
        _pulse(response, began_s, ended_s, peak_ago_s + INTERVAL_S),
    )
    then, now = _pulse(response, began_s, ended_s, delay_s), _pulse(response, began_s, ended_s, 0.0)
    return _credited(
        model.ground_ccd,
        height_mps * peak,
        peak_ago_s,
        delay_s,
        height_mps * then,
        height_mps * now,
    )


@kernel
def _pulse(response: Floats, began_s: float, ended_s: float, ago_s: float) -> float:
    return _step(response, began_s - ago_s) - _step(response, ended_s - ago_s)


@kernel
def _step(response: Floats, age_s: float) -> float:
    """A step between epochs fills a part of its first sample, so interpolation is exact."""
    epochs = max(age_s, 0.0) / INTERVAL_S
    whole = int(epochs)
    return float(response[whole] + (epochs - whole) * (response[whole + 1] - response[whole]))


@kernel
def _igm_mm_km(each: Pass, model: Model) -> float:
    """The statistic is greatest when the station is nearest to the middle of the wedge."""
    late_s, delay_s = model.igm_delay_s, model.readmit_delay_s
    peak_ago_s = late_s
    if each.speed_mps != 0.0:
        middle_ago_s = (each.ground_depth_m - 0.5 * each.width_m) / each.speed_mps
        peak_ago_s = min(max(middle_ago_s, late_s), model.duration_s)
    peak = _seen_mm_km(each, model, peak_ago_s)
    then, now = _seen_mm_km(each, model, late_s + delay_s), _seen_mm_km(each, model, late_s)
    return _credited(model.igm, peak, peak_ago_s - late_s, delay_s, then, now)


@kernel
def _seen_mm_km(each: Pass, model: Model, ago_s: float) -> float:
    """The difference in delay between a baseline's ends, over its length."""
    depth_m, half_m = each.ground_depth_m - each.speed_mps * ago_s, 0.5 * each.igm_span_m
    inside_m = min(depth_m + half_m, each.width_m) - max(depth_m - half_m, 0.0)
    return float(1e6 * each.gradient * max(inside_m, 0.0) / model.igm_baseline_m)
