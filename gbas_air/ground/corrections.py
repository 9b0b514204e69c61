"""From each antenna's raw corrections to PRCs, RRCs and B-values (Konno B-1, B-2)."""

import math

from gbas_air.ground.monitors import record_statistic
from gbas_air.ground.state import B_VALUE
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.jit import AnyRecord, Floats, kernel
from gbas_air.smoothing.track import FILTERS, LONG, SHORT

_FEWEST_COMMON = 4


@kernel
def remove_clocks(state: AnyRecord, kind: int) -> None:
    """Take the receivers' clocks out of one filter's tables, in place. LONG must come first.

    Each set's receivers are aligned with one another, which keeps their biases between bands out
    of the B-values. All sets keep LONG's reference, since DSIGMA would see any difference.
    """
    work = state.work
    means, ranges_m, rates_mps = work.means, work.raw_m[kind], work.rates_mps[kind]
    dropped = True
    while dropped:
        for receiver in range(MAX_RECEIVERS):
            means[receiver] = 0.0 if kind == LONG else work.clocks_m[receiver]
        _common_means(ranges_m, work.count, means)
        dropped = kind != SHORT and state.settings.receivers > 1 and _drop_worst(state, kind)
    _subtract(ranges_m, work.count, means, work.clocks_m, kind)
    for receiver in range(MAX_RECEIVERS):
        means[receiver] += 0.0 if kind == LONG else work.drifts_mps[receiver]
    _common_means(rates_mps, work.count, means)
    _subtract(rates_mps, work.count, means, work.drifts_mps, kind)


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
def _drop_worst(state: AnyRecord, kind: int) -> bool:
    """Leave out the measurement with the largest B-value, if that is over the limit."""
    work, limit_m = state.work, state.settings.b_value_limit_m
    worst, culprit, worst_m, pair = 0, 0, 0.0, False
    for index in range(work.count):
        for receiver in range(MAX_RECEIVERS):
            work.table[receiver, index] = work.raw_m[kind, receiver, index] - work.means[receiver]
        mean_m, receivers = average(work.table, index)
        largest_m = 0.0
        for receiver in range(MAX_RECEIVERS):
            size_m = abs(b_value_m(work.table[receiver, index], mean_m, receivers))
            largest_m = size_m if size_m > largest_m else largest_m
            if size_m > worst_m:
                worst, culprit, worst_m, pair = index, receiver, size_m, receivers == 2
        if receivers > 1:
            monitor = state.memory.sources[work.svs[index]].monitors[B_VALUE]
            record_statistic(monitor, state.memory.frame_s, largest_m, limit_m)
    if worst_m <= limit_m:
        return False
    for receiver in range(MAX_RECEIVERS):
        suspect = pair or receiver == culprit  # of two, either may be wrong
        for each in range(FILTERS):
            if suspect and kind in (LONG, each):
                work.raw_m[each, receiver, worst] = work.rates_mps[each, receiver, worst] = math.nan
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
