"""Corrected ranges: which satellites a service may use, their values, and their sigmas."""

import math

from gbas_air.gnss.vectors import load, store
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.integrity.sigmas import (
    MULTIPATH_CORRELATION_S,
    NOISE_CORRELATION_S,
    sigma_divergence_m,
    sigma_iono_m,
    variance_gain,
)
from gbas_air.jit import AnyRecord, kernel
from gbas_air.receiver.radio.corrections import correction_m, is_listed
from gbas_air.receiver.reasons import Exclusion
from gbas_air.smoothing.filters import LONG_SMOOTHING_S
from gbas_air.smoothing.track import DFREE, LONG


@kernel
def correct_range(state: AnyRecord, solution: AnyRecord, index: int, kind: int) -> None:
    """Enter one satellite's GAST C, DFree or IFree range; `kind` is the filter."""
    view, corrections = state.work.views[index], state.radio.sets[kind]
    reason = admission(state, view, kind, LONG)
    lacks_second_band = kind != LONG and state.flight.channels[view.sv].track.dual_samples == 0
    if lacks_second_band and reason == Exclusion.USED:
        reason = Exclusion.NO_SECOND_FREQUENCY.value
    if enter_range(state, solution, index, kind, corrections, reason):
        row, entry = solution.rows[index], corrections.by_sv[view.sv]
        enter_ground(state, row, view.sv, entry, entry.sigma_m, LONG)
        row.variance_m2 = row.ground_variance_m2 + _own_variance_m2(state, view, kind)
        row.weight = 1.0 / row.variance_m2
        row.front_gradient = (
            state.settings.front_gradient_m_per_m * state.settings.iono_ratios[kind]
        )


@kernel
def admission(state: AnyRecord, view: AnyRecord, kind: int, p_kind: int) -> int:
    """The first message rule that keeps a satellite from a correction set, or USED."""
    sv, radio, settings = view.sv, state.radio, state.settings
    entry = radio.sets[kind].by_sv[sv]
    if state.flight.channels[sv].track.samples == 0:
        return Exclusion.NOT_TRACKED.value
    if not (is_listed(radio.sets[LONG], sv) and is_listed(radio.sets[kind], sv)):
        return Exclusion.NO_CORRECTION.value
    if kind >= DFREE and entry.iod != radio.sets[LONG].by_sv[sv].iod:
        return Exclusion.NO_CORRECTION.value
    if math.isnan(entry.sigma_m):
        by_monitor = kind == settings.dfree_filter
        return (Exclusion.GROUND_IONO_RATE if by_monitor else Exclusion.GROUND_INVALID).value
    if view.fault != Exclusion.USED:
        return int(view.fault)
    if state.flight.time_s - radio.sources[sv].p_value_s[p_kind] > settings.p_value_age_s:
        return Exclusion.P_VALUE_STALE.value
    if not view.elevation_deg >= settings.mask_deg:
        return Exclusion.BELOW_MASK.value
    return Exclusion.USED.value


@kernel
def enter_range(
    state: AnyRecord,
    solution: AnyRecord,
    index: int,
    kind: int,
    corrections: AnyRecord,
    reason: int,
) -> bool:
    """P + PRC + RRC (t - t_z) + TC + c dt_sv (Annex 10 3.6.5.2). False if there is a reason."""
    view, each, row = state.work.views[index], solution.ranges[index], solution.rows[index]
    channel = state.flight.channels[view.sv]
    each.reason, row.used = reason, reason == Exclusion.USED
    samples = channel.track.dual_samples if kind >= DFREE else channel.track.samples
    each.smoothed_m = channel.track.smoothed_m[kind] if samples > 0 else math.nan
    each.corrected_m = each.misfit_m = row.variance_m2 = math.nan
    if row.used:
        each.correction_m = correction_m(corrections, view.sv, state.flight.time_s)
        each.correction_m += view.troposphere_m
        each.corrected_m = each.smoothed_m + each.correction_m + channel.clock_m
        each.misfit_m = each.corrected_m - view.range_m
        store(row.direction, load(view.direction))
    return bool(row.used)


@kernel
def enter_ground(
    state: AnyRecord, row: AnyRecord, sv: int, b_values: AnyRecord, sigma_m: float, p_kind: int
) -> None:
    """The station's word on a range. Until its own P arrives, the largest seen stands in."""
    row.ground_variance_m2 = sigma_m**2
    receivers = 0
    for receiver in range(MAX_RECEIVERS):
        row.b_m[receiver] = b_values.b_m[receiver]
        receivers += not math.isnan(row.b_m[receiver])
    row.receivers = max(receivers, 1)
    row.p_value = state.radio.sources[sv].p_value[p_kind]
    if math.isnan(row.p_value):
        row.p_value = state.radio.largest_p_value[p_kind]


@kernel
def leave_out(solution: AnyRecord, index: int, reason: int) -> None:
    solution.rows[index].used, solution.ranges[index].reason = False, reason


@kernel
def air_variance_m2(
    settings: AnyRecord, view: AnyRecord, smoothing_s: float, age_s: float
) -> float:
    """Receiver noise and airframe multipath, after a filter of this length and age."""
    noise_m2 = view.noise_m**2 * variance_gain(smoothing_s, age_s, NOISE_CORRELATION_S)
    multipath_m2 = view.multipath_m**2 * variance_gain(smoothing_s, age_s, MULTIPATH_CORRELATION_S)
    return float(settings.sigma_scale**2 * (noise_m2 + multipath_m2))


@kernel
def atmosphere_variance_m2(
    state: AnyRecord, view: AnyRecord, sigma_vig: float, smoothing_s: float, age_s: float
) -> float:
    """Troposphere, ionosphere and a young filter's divergence, for single-frequency smoothing."""
    distance_m, speed_mps = state.work.station_distance_m, state.flight.speed_mps
    iono_m = sigma_iono_m(view.direction[2], sigma_vig, distance_m, smoothing_s, speed_mps)
    divergence_m = sigma_divergence_m(state.settings.divergence_rate_mps, smoothing_s, age_s)
    return float(view.troposphere_variance_m2 + iono_m**2 + divergence_m**2)


@kernel
def _own_variance_m2(state: AnyRecord, view: AnyRecord, kind: int) -> float:
    """All of sigma_i^2 but the ground's part (Konno 2-33, 5-3, 6-3)."""
    settings, track = state.settings, state.flight.channels[view.sv].track
    sigma_vig = state.radio.station[0].sigma_vert_iono_gradient_m_per_m
    if kind == LONG:
        air_m2 = air_variance_m2(settings, view, LONG_SMOOTHING_S, track.age_s)
        return air_m2 + atmosphere_variance_m2(
            state, view, sigma_vig, LONG_SMOOTHING_S, track.age_s
        )
    air_m2 = air_variance_m2(settings, view, settings.dual_smoothing_s, track.dual_age_s)
    sigma_vig *= settings.iono_ratios[kind]
    iono_m = sigma_iono_m(view.direction[2], sigma_vig, state.work.station_distance_m, 0.0, 0.0)
    air_m2 *= settings.noise_ratios[kind] ** 2
    return float(air_m2 + view.troposphere_variance_m2 + iono_m**2)
