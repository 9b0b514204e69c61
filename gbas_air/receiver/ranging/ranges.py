"""Corrected ranges: which satellites a service may use, their values, and their sigmas."""

import math
from typing import NamedTuple

from gbas_air.gnss.satellites import system_of
from gbas_air.gnss.vectors import load, store
from gbas_air.integrity.projection import MAX_RECEIVERS, Row
from gbas_air.integrity.sigmas import (
    MULTIPATH_CORRELATION_S,
    NOISE_CORRELATION_S,
    sigma_divergence_m,
    sigma_iono_m,
    variance_gain,
)
from gbas_air.jit import Floats, kernel
from gbas_air.receiver.position.solution import Range, Solution
from gbas_air.receiver.radio.corrections import Corrections, CorrectionSet, correction_m, is_listed
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.ranging.sky import Channel, Sky, View, channel_at
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.settings import Settings
from gbas_air.smoothing.filters import LONG_SMOOTHING_S
from gbas_air.smoothing.track import DFREE, LONG


class Separation(NamedTuple):
    """What sets the aircraft's ionosphere apart from the station's."""

    sigma_vig: float
    distance_m: float
    speed_mps: float


@kernel
def correct_range(
    settings: Settings,
    radio: Radio,
    sky: Sky,
    speed_mps: float,
    kind: int,
    index: int,
    solution: Solution,
) -> None:
    """Enter one satellite's GAST C, DFree or IFree range; `kind` is the filter."""
    channel, row, held = channel_at(sky, index), solution.rows[index], radio.corrections
    reason = admission(settings, held, channel, sky.time_s, kind, LONG)
    # A satellite that sends no second band has no correction in a dual set, for that very reason.
    unlisted = reason == Exclusion.NO_CORRECTION and is_listed(held.sets[LONG], channel.sv)
    if kind != LONG and channel.track.dual_samples == 0 and (reason == Exclusion.USED or unlisted):
        reason = Exclusion.NO_SECOND_FREQUENCY.value
    if enter_range(held.sets[kind], channel, sky.time_s, kind, reason, solution.ranges[index], row):
        entry = held.sets[kind].by_sv[channel.sv]
        enter_ground(entry.sigma_m, entry.b_m, p_value_of(held, channel.sv, LONG), row)
        sigma_vig = radio.station.sigma_vert_iono_gradient_m_per_m
        apart = Separation(sigma_vig, sky.station_distance_m, speed_mps)
        row.variance_m2 = row.ground_variance_m2 + _own_variance_m2(settings, channel, apart, kind)
        row.weight = 1.0 / row.variance_m2
        row.front_gradient = settings.front_gradient_m_per_m * settings.iono_ratios[kind]


@kernel
def enter_uncorrected(corrections: CorrectionSet, flags: int, sky: Sky, solution: Solution) -> None:
    """With no usable broadcast there is no solution, but the filters' outputs are still shown."""
    solution.solved, solution.flags, solution.count = False, 0, sky.count
    for index in range(sky.count):
        channel, each, row = channel_at(sky, index), solution.ranges[index], solution.rows[index]
        reason = Exclusion.NO_CORRECTION.value if channel.track.samples > 0 else channel.now.fault
        only_type_2 = flags == Flag.NO_STATION_DATA and is_listed(corrections, channel.sv)
        if only_type_2 and reason == Exclusion.NO_CORRECTION:
            reason = Exclusion.NO_SOLUTION.value
        enter_range(corrections, channel, sky.time_s, LONG, reason, each, row)


@kernel
def admission(
    settings: Settings, held: Corrections, channel: Channel, time_s: float, kind: int, p_kind: int
) -> int:
    """The first message rule that keeps a satellite from a correction set, or USED."""
    sv, view = channel.sv, channel.now
    entry = held.sets[kind].by_sv[sv]
    if channel.track.samples == 0:
        return view.fault
    if not (is_listed(held.sets[LONG], sv) and is_listed(held.sets[kind], sv)):
        # No station can correct a satellite without a healthy ephemeris, so that is the cause.
        orbitless = view.fault == Exclusion.NO_EPHEMERIS or view.fault == Exclusion.UNHEALTHY
        return view.fault if orbitless else Exclusion.NO_CORRECTION.value
    if kind >= DFREE and entry.iod != held.sets[LONG].by_sv[sv].iod:
        return Exclusion.NO_CORRECTION.value
    if math.isnan(entry.sigma_m):
        by_monitor = kind == settings.dfree_filter
        return (Exclusion.GROUND_IONO_RATE if by_monitor else Exclusion.GROUND_INVALID).value
    if view.fault != Exclusion.USED:
        return view.fault
    if time_s - held.sources[sv].p_value_s[p_kind] > settings.p_value_age_s:
        return Exclusion.P_VALUE_STALE.value
    if not view.elevation_deg >= settings.mask_deg:
        return Exclusion.BELOW_MASK.value
    return Exclusion.USED.value


@kernel
def enter_range(
    corrections: CorrectionSet,
    channel: Channel,
    time_s: float,
    kind: int,
    reason: int,
    each: Range,
    row: Row,
) -> bool:
    """P + PRC + RRC (t - t_z) + TC + c dt_sv (Annex 10 3.6.5.2). False if there is a reason."""
    view = channel.now
    each.sv, each.reason, row.used = channel.sv, reason, reason == Exclusion.USED
    row.clock = system_of(channel.sv)
    samples = channel.track.dual_samples if kind >= DFREE else channel.track.samples
    each.smoothed_m = channel.track.smoothed_m[kind] if samples > 0 else math.nan
    each.corrected_m = each.misfit_m = row.variance_m2 = math.nan
    if row.used:
        each.correction_m = correction_m(corrections, channel.sv, time_s) + view.troposphere_m
        each.corrected_m = each.smoothed_m + each.correction_m + channel.clock_m
        each.misfit_m = each.corrected_m - view.range_m
        store(row.direction, load(view.direction))
    return row.used


@kernel
def enter_ground(sigma_m: float, b_m: Floats, p_value: float, row: Row) -> None:
    """The station's word on a range."""
    row.ground_variance_m2, row.p_value = sigma_m**2, p_value
    receivers = 0
    for receiver in range(MAX_RECEIVERS):
        row.b_m[receiver] = b_m[receiver]
        receivers += not math.isnan(b_m[receiver])
    row.receivers = max(receivers, 1)


@kernel
def p_value_of(held: Corrections, sv: int, kind: int) -> float:
    """Until a satellite's own P arrives, the largest seen stands in."""
    own = held.sources[sv].p_value[kind]
    return float(held.largest_p_value[kind] if math.isnan(own) else own)


@kernel
def air_variance_m2(settings: Settings, view: View, smoothing_s: float, age_s: float) -> float:
    """Receiver noise and airframe multipath, after a filter of this length and age."""
    noise_m2 = view.noise_m**2 * variance_gain(smoothing_s, age_s, NOISE_CORRELATION_S)
    multipath_m2 = view.multipath_m**2 * variance_gain(smoothing_s, age_s, MULTIPATH_CORRELATION_S)
    return settings.sigma_scale**2 * (noise_m2 + multipath_m2)


@kernel
def atmosphere_variance_m2(
    settings: Settings, view: View, apart: Separation, smoothing_s: float, age_s: float
) -> float:
    """Troposphere, ionosphere and a young filter's divergence, for single-frequency smoothing."""
    sigma_vig, distance_m, speed_mps = apart
    iono_m = sigma_iono_m(view.direction[2], sigma_vig, distance_m, smoothing_s, speed_mps)
    divergence_m = sigma_divergence_m(settings.divergence_rate_mps, smoothing_s, age_s)
    return view.troposphere_variance_m2 + iono_m**2 + divergence_m**2


@kernel
def _own_variance_m2(settings: Settings, channel: Channel, apart: Separation, kind: int) -> float:
    """All of sigma_i^2 but the ground's part (Konno 2-33, 5-3, 6-3)."""
    view, track = channel.now, channel.track
    if kind == LONG:
        air_m2 = air_variance_m2(settings, view, LONG_SMOOTHING_S, track.age_s)
        return air_m2 + atmosphere_variance_m2(settings, view, apart, LONG_SMOOTHING_S, track.age_s)
    air_m2 = air_variance_m2(settings, view, settings.dual_smoothing_s, track.dual_age_s)
    sigma_vig = apart.sigma_vig * settings.iono_ratios[kind]
    iono_m = sigma_iono_m(view.direction[2], sigma_vig, apart.distance_m, 0.0, 0.0)
    air_m2 *= settings.noise_ratios[kind] ** 2
    return float(air_m2 + view.troposphere_variance_m2 + iono_m**2)
