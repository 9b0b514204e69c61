"""The aircraft's range error and monitors on noise-free approaches, many side by side.

Only the wedge's share of each measurement is followed: it delays the code and advances the
carrier. The filters are linear and the same at both ends, so the corrected range comes from one
filter on the aircraft's delay less the station's. They leap to where DSIGMA begins, and step from
there: each stage is a loop over LANES approaches with no branch, which becomes vector instructions.
"""

from typing import Annotated, TypeAlias

from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Record
from gbas_air.smoothing.divergence import AIR_CCD_SMOOTHING_S, cascade
from gbas_air.smoothing.filters import LONG_SMOOTHING_S, SHORT_SMOOTHING_S, filter_weight, smooth_m
from gbas_air.studies.gradient.history import Epoch, leap_m, slope_delay_m
from gbas_air.studies.gradient.records import INTERVAL_S, Model, Outcome, Pass

LANES = 64
_Lanes: TypeAlias = Annotated[Floats, LANES]


class Batch(Record):
    air: Annotated[Floats, (3, LANES)]  # each antenna's Line
    ground: Annotated[Floats, (3, LANES)]
    top_m: _Lanes
    landing_mps: _Lanes
    code_m: _Lanes
    long_m: _Lanes
    short_m: _Lanes
    dsigma_peak_m: _Lanes
    dsigma_quiet_s: _Lanes
    last_air_m: _Lanes
    ccd_first_mps: _Lanes
    ccd_mps: _Lanes
    ccd_peak_mps: _Lanes


@kernel
def fly_aircraft(
    passes: Array[Pass], model: Model, epochs: Array[Epoch], batch: Batch, outcomes: Array[Outcome]
) -> None:
    """Fill in each pass's range error and airborne statistics. `batch` is room to work in."""
    for start in range(0, len(passes), LANES):
        for i in range(LANES):
            _load(batch, i, passes[min(start + i, len(passes) - 1)], epochs, model.leap)
        for index in range(model.leap, len(epochs)):
            to_go_s, extra_m = epochs[index].to_go_s, epochs[index].extra_m
            _smooth(batch, index + 1, to_go_s, extra_m)
            if to_go_s <= model.dsigma_window_s:
                _watch_dsigma(batch, model, to_go_s, extra_m)
        for index in range(len(epochs) if model.with_air_ccd else 0):
            _watch_ccd(batch, index, epochs[index].to_go_s, epochs[index].extra_m)
        for i in range(min(LANES, len(passes) - start)):
            outcome = outcomes[start + i]
            outcome.error_m = batch.short_m[i]
            outcome.dsigma_m = batch.dsigma_peak_m[i]
            outcome.air_ccd_mps = batch.ccd_peak_mps[i]


@kernel
def _load(batch: Batch, i: int, each: Pass, epochs: Array[Epoch], leap: int) -> None:
    """Set up one lane as it stands after the first `leap` epochs."""
    gradient, top_m = each.gradient, each.gradient * each.width_m
    climb_mps = each.speed_mps - each.cos_beta * each.landing_mps
    air = gradient * each.air_depth_m, gradient * climb_mps, gradient * each.cos_beta
    ground = gradient * each.ground_depth_m, gradient * each.speed_mps, 0.0
    for term in range(3):
        batch.air[term, i], batch.ground[term, i] = air[term], ground[term]
    batch.top_m[i], batch.landing_mps[i] = top_m, each.landing_mps
    air_m, ground_m = leap_m(air, top_m, epochs, leap), leap_m(ground, top_m, epochs, leap)
    batch.long_m[i], batch.short_m[i] = air_m[0] - ground_m[0], air_m[1] - ground_m[1]
    batch.code_m[i] = _code_m(batch, i, epochs[leap - 1].to_go_s, epochs[leap - 1].extra_m)
    batch.dsigma_peak_m[i] = batch.dsigma_quiet_s[i] = 0.0
    batch.ccd_first_mps[i] = batch.ccd_mps[i] = batch.ccd_peak_mps[i] = 0.0


@kernel
def _delay_m(lines: Floats, i: int, top_m: float, to_go_s: float, extra_m: float) -> float:
    delay_m = slope_delay_m((lines[0, i], lines[1, i], lines[2, i]), to_go_s, extra_m)
    return min(max(delay_m, 0.0), top_m)


@kernel
def _code_m(batch: Batch, i: int, to_go_s: float, extra_m: float) -> float:
    air_m = _delay_m(batch.air, i, batch.top_m[i], to_go_s, extra_m)
    return air_m - _delay_m(batch.ground, i, batch.top_m[i], to_go_s, 0.0)


@kernel
def _smooth(batch: Batch, samples: int, to_go_s: float, extra_m: float) -> None:
    long_weight = filter_weight(samples, INTERVAL_S, LONG_SMOOTHING_S)
    short_weight = filter_weight(samples, INTERVAL_S, SHORT_SMOOTHING_S)
    for i in range(LANES):
        code_m = _code_m(batch, i, to_go_s, extra_m)
        carrier_step_m, batch.code_m[i] = batch.code_m[i] - code_m, code_m
        batch.long_m[i] = smooth_m(batch.long_m[i], code_m, carrier_step_m, long_weight)
        batch.short_m[i] = smooth_m(batch.short_m[i], code_m, carrier_step_m, short_weight)


@kernel
def _watch_dsigma(batch: Batch, model: Model, to_go_s: float, extra_m: float) -> None:
    """Keep the largest statistic (Pullen 1), but forget a detection on readmission (Pullen 4.4)."""
    rule, limit_m = model.dsigma, model.dsigma_distance_m
    threshold_m, level_m, delay_s = rule.threshold, rule.readmit_level, model.readmit_delay_s
    for i in range(LANES):
        near = batch.landing_mps[i] * to_go_s + extra_m < limit_m
        size_m, peak_m = abs(batch.long_m[i] - batch.short_m[i]) * near, batch.dsigma_peak_m[i]
        quiet_s = (batch.dsigma_quiet_s[i] + INTERVAL_S) * (size_m < level_m)
        readmitted = (peak_m > threshold_m) & (quiet_s > delay_s)
        batch.dsigma_peak_m[i] = max(size_m, 0.0 if readmitted else peak_m)
        batch.dsigma_quiet_s[i] = quiet_s


@kernel
def _watch_ccd(batch: Batch, epoch: int, to_go_s: float, extra_m: float) -> None:
    """Pullen 2 to 4. A failure counts for 20 minutes, so no approach sees a readmission."""
    weight = INTERVAL_S / AIR_CCD_SMOOTHING_S if epoch else 0.0
    for i in range(LANES):
        air_m = _delay_m(batch.air, i, batch.top_m[i], to_go_s, extra_m)
        divergence_mps = (air_m - batch.last_air_m[i]) * (2.0 / INTERVAL_S)
        first_mps, ccd_mps = cascade(
            batch.ccd_first_mps[i], batch.ccd_mps[i], divergence_mps, weight
        )
        batch.last_air_m[i], batch.ccd_first_mps[i], batch.ccd_mps[i] = air_m, first_mps, ccd_mps
        batch.ccd_peak_mps[i] = max(batch.ccd_peak_mps[i], abs(ccd_mps))
