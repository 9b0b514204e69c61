"""Finds the carrier slips that a recording does not flag, by what else it holds.

An aviation receiver flags its own slips, and the receiver's tests catch what they can from L1. A
file may hold more: the other carriers, and Doppler. A slip found by those becomes a loss of lock.
"""

import math
from collections.abc import Iterator

import numpy as np

from gbas_air.formats.rinex.scan import HALF_CYCLE, LOST_LOCK
from gbas_air.formats.rinex.series import Series, Slot, slots_of
from gbas_air.formats.rinex.tables import Table, stacked
from gbas_air.gnss.signals import FREQUENCY_HZ, LIGHT_MPS
from gbas_air.ground.sky import median
from gbas_air.jit import Floats, Ints, Octets, kernel
from gbas_air.smoothing.track import _PARTING_M, _PARTING_MPS

# What became of a carrier between two epochs that both have its code.
WHOLE, MISSING, DOUBTED, FLAGGED, ADRIFT, SLIPPED = range(6)
_SMALLEST_M = 0.5  # a quiet ionosphere parts two carriers by less in 30 s
_SURE_M, _SIDING = 4.0, 1.5  # a slip moves the wide lane against the codes by 3 to 4.5 partings
_DOPPLER_M, _DOPPLER_MPS, _DOPPLER_SPREADS = 0.5, 0.1, 6.0
_ADRIFT_M, _MILLISECOND_M = 10.0, 1e-3 * LIGHT_MPS


class SlipFinder:
    """`steps` counts what became of the carriers, on L1 and on the second band."""

    def __init__(self, series: Series, second_band: str | None) -> None:
        others = [band for band in ("L5", "L2") if band != second_band and series.bands.get(band)]
        self._series, self._second_band = series, second_band
        self._witnesses: list[Slot] = slots_of(others) + [("L1", "D")] * series.has_doppler
        bands = filter(None, ("L1", second_band, *others))
        self._ratios = np.array([FREQUENCY_HZ[band] / FREQUENCY_HZ["L1"] for band in bands])
        self.steps = np.zeros((2 if second_band else 1, SLIPPED + 1), np.int64)

    def tables(self, from_s: float) -> Iterator[Table]:
        """The series' tables with the slips marked. Each is judged beside its neighbours' ends."""
        tables = self._series.tables(self._second_band, self._witnesses, from_s)
        before, table = list[Table](), next(tables, None)
        while table is not None:
            following = next(tables, None)
            after = [] if following is None else [following[:1]]
            whole = stacked([*before, table, *after]) if before or after else table
            first = sum(map(len, before))
            end = first + len(table)
            steps = whole.times_s, whole.values, whole.marks
            _mark_slips(steps, self._ratios, first, end, np.empty((2, len(whole.svs))), self.steps)
            yield whole[first:end]
            before, table = [whole[np.arange(max(end - 2, 0), end)]], following


Steps = tuple[Floats, Floats, Octets]  # a table's times, values and marks


@kernel
def _mark_slips(
    steps: Steps, ratios: Floats, first: int, end: int, work: Floats, tally: Ints
) -> None:
    _, values, marks = steps
    for epoch in range(max(first, 1), end):
        limit_m = _doppler_misfits(steps, epoch, work) if values.shape[2] % 2 else math.inf
        for index in range(values.shape[1]):
            slipped = _slipped_bands(steps, ratios, epoch, index) if len(ratios) > 1 else 0
            slipped |= int(abs(work[0, index]) > limit_m)
            for band in range(len(ratios)):
                if band < len(tally) and not math.isnan(_step_m(values, epoch, index, 2 * band)):
                    fate = _fate(steps, epoch, index, band)
                    tally[band, SLIPPED if fate == WHOLE and slipped >> band & 1 else fate] += 1
                marks[epoch, index, 2 * band + 1] |= LOST_LOCK * (slipped >> band & 1)


@kernel
def _slipped_bands(steps: Steps, ratios: Floats, epoch: int, index: int) -> int:
    """A bit for each band. L1 is cleared by a carrier that it keeps with, or by its own code."""
    values, slipped, cleared = steps[1], 0, False
    for band in range(1, len(ratios)):
        parting_m = _parting_m(steps, epoch, index, band)
        if _has_slipped(steps, epoch, index, band, ratios[band]):
            slipped |= 1 << band
            own_m = _step_m(values, epoch, index, 0) - _step_m(values, epoch, index, 1)
            cleared |= abs(own_m) < 0.25 * abs(parting_m)
        else:
            cleared |= abs(parting_m) <= _SMALLEST_M
    return slipped | int(slipped > 0 and not cleared)


@kernel
def _has_slipped(steps: Steps, epoch: int, index: int, band: int, ratio: float) -> bool:
    """A front parts two carriers too, but epoch after epoch, and leaves the wide lane less the
    narrow-lane code (the Melbourne-Wuebbena combination) as it was.
    """
    times_s, values, _ = steps
    parting_m, interval_s = (
        _parting_m(steps, epoch, index, band),
        times_s[epoch] - times_s[epoch - 1],
    )
    if abs(parting_m) > _PARTING_M + _PARTING_MPS * interval_s:
        return True
    if not abs(parting_m) > _SMALLEST_M:
        return False
    carrier_m, code_m = _step_m(values, epoch, index, 1), _step_m(values, epoch, index, 0)
    code_m = (code_m + ratio * _step_m(values, epoch, index, 2 * band)) / (1.0 + ratio)
    lane_m = abs(_without_clock_m(carrier_m + parting_m * ratio / (1.0 - ratio) - code_m))
    before_m = _parting_mps(steps, epoch - 1, index, band) * interval_s
    after_m = _parting_mps(steps, epoch + 1, index, band) * interval_s
    spike_m = max(parting_m - max(before_m, after_m), min(before_m, after_m) - parting_m)
    return lane_m > _SURE_M or (spike_m > _SMALLEST_M and not lane_m <= _SIDING * spike_m)


@kernel
def _doppler_misfits(steps: Steps, epoch: int, work: Floats) -> float:
    """Each L1 step less its Dopplers' mean, into `work[0]`. Returns the limit, which grows with
    the others' misfits: motion between the epochs, or Doppler of no use, shows in all of them.
    """
    times_s, values, marks = steps
    interval_s, misfits_m, sizes_m = times_s[epoch] - times_s[epoch - 1], work[0], work[1]
    for index in range(len(misfits_m)):
        closing_mps = 0.5 * (values[epoch, index, -1] + values[epoch - 1, index, -1])
        misfit_m = _step_m(values, epoch, index, 1) + closing_mps * interval_s
        misfits_m[index] = math.nan if marks[epoch, index, 1] & LOST_LOCK else misfit_m
    clock_m = median(misfits_m, len(misfits_m))
    for index in range(len(misfits_m)):
        misfits_m[index] -= clock_m
        sizes_m[index] = abs(misfits_m[index])
    return float(
        _DOPPLER_M + _DOPPLER_MPS * interval_s + _DOPPLER_SPREADS * median(sizes_m, len(sizes_m))
    )


@kernel
def _fate(steps: Steps, epoch: int, index: int, band: int) -> int:
    _, values, marks = steps
    code_m = _step_m(values, epoch, index, 2 * band)
    apart_m = code_m - _step_m(values, epoch, index, 2 * band + 1)
    if math.isnan(apart_m):
        return MISSING
    if marks[epoch, index, 2 * band + 1] & LOST_LOCK:
        return DOUBTED if marks[epoch, index, 2 * band + 1] & HALF_CYCLE else FLAGGED
    return ADRIFT if abs(_without_clock_m(apart_m)) > _ADRIFT_M else WHOLE


@kernel
def _parting_mps(steps: Steps, epoch: int, index: int, band: int) -> float:
    """0 where it is not known."""
    times_s = steps[0]
    if epoch < 1 or epoch >= len(times_s):
        return 0.0
    rate_mps = _parting_m(steps, epoch, index, band) / (times_s[epoch] - times_s[epoch - 1])
    return 0.0 if math.isnan(rate_mps) else float(rate_mps)


@kernel
def _parting_m(steps: Steps, epoch: int, index: int, band: int) -> float:
    """L1's step less another carrier's. NaN unless both were in lock."""
    _, values, marks = steps
    if (marks[epoch, index, 1] | marks[epoch, index, 2 * band + 1]) & LOST_LOCK:
        return math.nan
    return _step_m(values, epoch, index, 1) - _step_m(values, epoch, index, 2 * band + 1)


@kernel
def _step_m(values: Floats, epoch: int, index: int, slot: int) -> float:
    return float(values[epoch, index, slot] - values[epoch - 1, index, slot])


@kernel
def _without_clock_m(jump_m: float) -> float:
    """Some receivers step their codes by whole milliseconds."""
    return float(jump_m - _MILLISECOND_M * np.rint(jump_m / _MILLISECOND_M))
