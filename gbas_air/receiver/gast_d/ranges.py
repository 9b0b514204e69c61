"""GAST D's 30 s ranges, their three variances, and how far each is from its 100 s twin."""

import math

from gbas_air.integrity.projection import Row
from gbas_air.jit import kernel
from gbas_air.receiver.gast_d.satellites import Watch
from gbas_air.receiver.position.solution import Range, Solution
from gbas_air.receiver.radio.corrections import (
    PAIRED_LONG,
    PAIRED_SHORT,
    Corrections,
    correction_m,
    is_listed,
)
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.ranging.ranges import (
    Separation,
    admission,
    air_variance_m2,
    atmosphere_variance_m2,
    enter_ground,
    enter_range,
    p_value_of,
)
from gbas_air.receiver.ranging.sky import Channel, Sky, channel_at
from gbas_air.receiver.reasons import Exclusion
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array
from gbas_air.smoothing.filters import LONG_SMOOTHING_S, SHORT_SMOOTHING_S
from gbas_air.smoothing.track import LONG, SHORT


@kernel
def correct_30_s_ranges(
    settings: Settings,
    radio: Radio,
    sky: Sky,
    speed_mps: float,
    watches: Array[Watch],
    solution: Solution,
) -> None:
    """Enter each satellite in the GAST D solution, unless a message rule bars it."""
    held, sigma_vig = radio.corrections, radio.station.sigma_vert_iono_gradient_d_m_per_m
    long, short = held.sets[PAIRED_LONG], held.sets[PAIRED_SHORT]
    apart = Separation(sigma_vig, sky.station_distance_m, speed_mps)
    solution.solved, solution.count = False, sky.count
    for index, row in enumerate(solution.rows[: solution.count]):
        channel, each = channel_at(sky, index), solution.ranges[index]
        reason = _admission(settings, held, channel, sky.time_s)
        if not enter_range(short, channel, sky.time_s, SHORT, reason, each, row):
            continue
        sv, track, type_11 = channel.sv, channel.track, short.by_sv[channel.sv]
        long_m = track.smoothed_m[LONG] + correction_m(long, sv, sky.time_s)
        short_m = track.smoothed_m[SHORT] + correction_m(short, sv, sky.time_s)
        watches[sv].dsigma_m = long_m - short_m
        enter_ground(type_11.sigma_m, long.by_sv[sv].b_m, p_value_of(held, sv, SHORT), row)
        _weigh(settings, channel, apart, type_11.sigma_30_m, each, row)


@kernel
def _admission(settings: Settings, held: Corrections, channel: Channel, time_s: float) -> int:
    """A satellite must be good in the newest Types 1 and 11, and in their last matched pair."""
    sets, sv = held.sets, channel.sv
    for kind in (LONG, SHORT):
        reason = admission(settings, held, channel, time_s, kind, kind)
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
    settings: Settings,
    channel: Channel,
    apart: Separation,
    sigma_30_m: float,
    each: Range,
    row: Row,
) -> None:
    """Three variances: of the 100 s range for the bounds, and two of the 30 s range.

    The position is weighted with the standard's 100 s airborne curves. The residual test needs
    the 30 s range's real noise, or it would alert falsely.
    """
    view, age_s = channel.now, channel.track.age_s
    air_m2 = air_variance_m2(settings, view, LONG_SMOOTHING_S, age_s)
    long_m2 = atmosphere_variance_m2(settings, view, apart, LONG_SMOOTHING_S, age_s)
    short_m2 = atmosphere_variance_m2(settings, view, apart, SHORT_SMOOTHING_S, age_s)
    short_m2 += sigma_30_m**2
    row.variance_m2 = row.ground_variance_m2 + long_m2 + air_m2
    each.steering_weight = 1.0 / (short_m2 + air_m2)
    row.weight = 1.0 / (short_m2 + air_variance_m2(settings, view, SHORT_SMOOTHING_S, age_s))
