"""From each antenna's raw corrections to PRCs, RRCs and B-values (Konno B-1, B-2)."""

import math
from typing import Annotated

from gbas_air.gnss.satellites import MAX_PRN
from gbas_air.ground.monitors import B_VALUE, Watch, record_statistic
from gbas_air.ground.settings import Settings
from gbas_air.ground.sky import ROUNDING_S, Antenna, Sky, is_modelled, listed, median
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.jit import Floats, Ints, kernel
from gbas_air.records import Array, Record
from gbas_air.smoothing.track import DFREE, FILTERS, LONG, SHORT

_FEWEST_COMMON = 4
# No atmosphere is this thick. A range so far from the rest would drag the clock, and with it every
# other correction, out of the message's range.
_LARGEST_CORRECTION_M = 200.0


class Tables(Record):
    """A row an antenna and a column for each satellite listed, with NaN for no value."""

    raw_m: Annotated[Floats, (FILTERS, MAX_RECEIVERS, MAX_PRN)]
    rates_mps: Annotated[Floats, (FILTERS, MAX_RECEIVERS, MAX_PRN)]
    scratch: Annotated[Floats, (MAX_RECEIVERS, MAX_PRN)]
    clocks_m: Annotated[Floats, MAX_RECEIVERS]
    drifts_mps: Annotated[Floats, MAX_RECEIVERS]
    means: Annotated[Floats, MAX_RECEIVERS]


@kernel
def enter_raw_corrections(svs: Ints, receiver: int, antenna: Antenna, tables: Tables) -> None:
    """One antenna's modelled less smoothed ranges, and their rates. Its clock is still in both."""
    raws_m, rates_mps = tables.raw_m, tables.rates_mps
    for index, sv in enumerate(svs):
        channel = antenna.channels[int(sv)]
        track, modelled = channel.track, is_modelled(antenna, sv)
        for kind in range(FILTERS):
            raw_m = rate_mps = math.nan
            if modelled and (kind < DFREE or track.dual_samples > 0):
                raw_m = channel.model_m - track.smoothed_m[kind]
                age_s = track.age_s if kind < DFREE else track.dual_age_s
                if 0.0 < channel.interval_s <= age_s + ROUNDING_S:
                    rate_mps = (raw_m - channel.raw_m[kind]) / channel.interval_s
                channel.raw_m[kind] = raw_m
            raws_m[kind, receiver, index], rates_mps[kind, receiver, index] = raw_m, rate_mps
    clock_m = median(raws_m[LONG, receiver], len(svs))
    for index in range(len(svs)):
        if abs(raws_m[LONG, receiver, index] - clock_m) > _LARGEST_CORRECTION_M:
            for kind in range(FILTERS):
                raws_m[kind, receiver, index] = rates_mps[kind, receiver, index] = math.nan


@kernel
def remove_clocks(
    settings: Settings, sky: Sky, kind: int, tables: Tables, watches: Array[Watch]
) -> None:
    """Take the receivers' clocks out of one filter's tables, in place. LONG must come first.

    Each set's receivers are aligned with one another, which keeps their biases between bands out
    of the B-values. All sets keep LONG's reference, since DSIGMA would see any difference.
    """
    means, ranges_m, rates_mps = tables.means, tables.raw_m[kind], tables.rates_mps[kind]
    dropped = True
    while dropped:
        for receiver in range(MAX_RECEIVERS):
            means[receiver] = 0.0 if kind == LONG else tables.clocks_m[receiver]
        _common_means(ranges_m, sky.count, means)
        judged = kind != SHORT and settings.receivers > 1
        dropped = judged and _drop_worst(sky, kind, settings.b_value_limit_m, tables, watches)
    _subtract(ranges_m, sky.count, means, tables.clocks_m, kind)
    for receiver in range(MAX_RECEIVERS):
        means[receiver] += 0.0 if kind == LONG else tables.drifts_mps[receiver]
    _common_means(rates_mps, sky.count, means)
    _subtract(rates_mps, sky.count, means, tables.drifts_mps, kind)


@kernel
def average(table: Floats, index: int) -> tuple[float, int]:
    """A satellite's mean over the receivers that have a value (0 if none), and their number."""
    total, receivers = 0.0, 0
    for receiver in range(MAX_RECEIVERS):
        if not math.isnan(table[receiver, index]):
            total += table[receiver, index]
            receivers += 1
    return total / max(receivers, 1), receivers


@kernel
def b_value_m(own_m: float, mean_m: float, receivers: int) -> float:
    """The mean less the mean of the others: b / M for an error b. NaN for a receiver not used."""
    return (own_m - mean_m) / (receivers - 1) if receivers > 1 else own_m - mean_m


@kernel
def _common_means(table: Floats, count: int, means: Floats) -> None:
    """Each receiver's mean over the satellites that all have. NaN in `means` leaves one out.

    A receiver that would leave too few in common is left out too.
    """
    while True:
        poorest, fewest, most = 0, count + 1, 0
        for receiver in range(MAX_RECEIVERS):
            if not math.isnan(means[receiver]):
                means[receiver], own = 0.0, 0
                for index in range(count):
                    own += not math.isnan(table[receiver, index])
                most = max(most, own)
                if own < fewest:
                    poorest, fewest = receiver, own
        common = 0
        for index in range(count):
            shared = True
            for receiver in range(MAX_RECEIVERS):
                shared &= math.isnan(means[receiver]) or not math.isnan(table[receiver, index])
            if shared:
                common += 1
                for receiver in range(MAX_RECEIVERS):
                    means[receiver] += table[receiver, index]
        if common >= min(most, _FEWEST_COMMON):
            for receiver in range(MAX_RECEIVERS):
                means[receiver] /= common
            return
        means[poorest] = math.nan


@kernel
def _drop_worst(sky: Sky, kind: int, limit_m: float, tables: Tables, watches: Array[Watch]) -> bool:
    """Leave out the measurement with the largest B-value, if that is over the limit."""
    table, raws_m = tables.scratch, tables.raw_m
    worst, culprit, worst_m, pair = 0, 0, 0.0, False
    for index in range(sky.count):
        for receiver in range(MAX_RECEIVERS):
            table[receiver, index] = raws_m[kind, receiver, index] - tables.means[receiver]
        mean_m, receivers = average(table, index)
        largest_m = 0.0
        for receiver in range(MAX_RECEIVERS):
            size_m = abs(b_value_m(table[receiver, index], mean_m, receivers))
            largest_m = size_m if size_m > largest_m else largest_m
            if size_m > worst_m:
                worst, culprit, worst_m, pair = index, receiver, size_m, receivers == 2
        if receivers > 1:
            monitor = watches[listed(sky, index)].monitors[B_VALUE]
            record_statistic(monitor, sky.frame_s, largest_m, limit_m)
    if worst_m <= limit_m:
        return False
    for receiver in range(MAX_RECEIVERS):
        suspect = pair or receiver == culprit  # of two, either may be wrong
        for each in range(FILTERS):
            if suspect and kind in (LONG, each):
                raws_m[each, receiver, worst] = tables.rates_mps[each, receiver, worst] = math.nan
    return True


@kernel
def _subtract(table: Floats, count: int, means: Floats, clocks: Floats, kind: int) -> None:
    """Subtract the means, and put back what they have in common over LONG's `clocks`."""
    offset, receivers = 0.0, 0
    for receiver in range(MAX_RECEIVERS):
        if kind == LONG:
            clocks[receiver] = means[receiver]
        if not math.isnan(means[receiver]):
            offset += means[receiver] - clocks[receiver]
            receivers += 1
    for receiver in range(MAX_RECEIVERS):
        for index in range(count):
            table[receiver, index] -= means[receiver] - offset / receivers
