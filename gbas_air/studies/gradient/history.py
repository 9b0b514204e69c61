"""Takes the smoothing filters through most of an approach in one leap, and exactly.

A filter's output is a weighted sum of all its inputs. An antenna's delay is 0, or the wedge's top,
or on the slope, where it is linear in the time to go and the extra distance. So running sums of the
weights give each stretch's share at once, and only the epochs at which the edges pass are sought.
"""

import functools
from typing import Annotated, TypeAlias

import numpy as np

from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Record
from gbas_air.smoothing.filters import LONG_SMOOTHING_S, SHORT_SMOOTHING_S, filter_weight, smooth_m
from gbas_air.studies.gradient.records import INTERVAL_S

# The delay if the slope went on for ever: at landing, its rate at landing speed, and its change for
# each metre of extra distance.
Line: TypeAlias = tuple[float, float, float]


class Epoch(Record):
    """One epoch of an approach.

    `extra_m` is how much further out the aircraft is than it would be at its landing speed
    throughout. `sums` are over the earlier epochs: for the 100 s and the 30 s filter, of the
    weights times 1, `to_go_s` and `extra_m`.
    """

    to_go_s: float
    extra_m: float
    sums: Annotated[Floats, (2, 3)]


def epoch_table(to_go_s: Floats, extra_m: Floats, leap: int) -> Array[Epoch]:
    """Epochs for a leap over the first `leap` of them, at least two."""
    epochs = Epoch.zeros(len(to_go_s))
    epochs["to_go_s"], epochs["extra_m"] = to_go_s, extra_m
    terms = np.stack([np.ones_like(to_go_s), to_go_s, extra_m], axis=-1)[:leap, None, :]
    epochs["sums"][1 : leap + 1] = np.cumsum(_weights(leap)[:, :, None] * terms, axis=0)
    return epochs


@kernel
def slope_delay_m(line: Line, to_go_s: float, extra_m: float) -> float:
    return line[0] - line[1] * to_go_s + line[2] * extra_m


@kernel
def leap_m(line: Line, top_m: float, epochs: Array[Epoch], leap: int) -> tuple[float, float]:
    """One antenna's 100 s and 30 s smoothed delays after `leap` epochs."""
    turn = _turn(line, epochs, leap)
    early, late = _share_m(line, top_m, epochs, 0, turn), _share_m(line, top_m, epochs, turn, leap)
    return early[0] + late[0], early[1] + late[1]


@functools.cache
def _weights(count: int) -> Floats:
    """What a metre of delay at each epoch leaves in each filter: the filter's own answer."""
    smoothing_s = LONG_SMOOTHING_S, SHORT_SMOOTHING_S
    return np.array([[_left_m(epoch, count, s) for s in smoothing_s] for epoch in range(count)])


@kernel
def _left_m(delayed_epoch: int, count: int, smoothing_s: float) -> float:
    smoothed_m = last_m = 0.0
    for epoch in range(delayed_epoch, count):
        code_m = 1.0 if epoch == delayed_epoch else 0.0
        weight = filter_weight(epoch + 1, INTERVAL_S, smoothing_s)
        smoothed_m, last_m = smooth_m(smoothed_m, code_m, last_m - code_m, weight), code_m
    return smoothed_m


@kernel
def _at_m(line: Line, epochs: Array[Epoch], index: int) -> float:
    return slope_delay_m(line, epochs[index].to_go_s, epochs[index].extra_m)


@kernel
def _rises(line: Line, epochs: Array[Epoch], index: int) -> bool:
    return _at_m(line, epochs, index) > _at_m(line, epochs, index - 1)


@kernel
def _turn(line: Line, epochs: Array[Epoch], leap: int) -> int:
    """Where a slowing aircraft stops gaining on the wedge, as it can only once; or `leap`."""
    first, last, at_first = 1, leap - 1, _rises(line, epochs, 1)
    if _rises(line, epochs, last) == at_first:
        return leap
    while last - first > 1:
        middle = (first + last) // 2
        first, last = (
            (middle, last) if _rises(line, epochs, middle) == at_first else (first, middle)
        )
    return last


@kernel
def _passing(
    line: Line, level_m: float, rising: bool, epochs: Array[Epoch], first: int, stop: int
) -> int:
    """The first epoch at which the line has passed the level, or `stop`."""
    if (_at_m(line, epochs, first) > level_m) == rising:
        return first
    if (_at_m(line, epochs, stop - 1) > level_m) != rising:
        return stop
    while stop - first > 1:
        middle = (first + stop) // 2
        passed = (_at_m(line, epochs, middle) > level_m) == rising
        first, stop = (first, middle) if passed else (middle, stop)
    return stop


@kernel
def _share_m(
    line: Line, top_m: float, epochs: Array[Epoch], first: int, stop: int
) -> tuple[float, float]:
    """What the epochs from `first` up to `stop`, in which the line does not turn, leave behind."""
    if first == stop:
        return 0.0, 0.0
    rising = _at_m(line, epochs, stop - 1) > _at_m(line, epochs, first)
    foot = _passing(line, 0.0, rising, epochs, first, stop)
    crest = _passing(line, top_m, rising, epochs, first, stop)
    slope, top = ((foot, crest), (crest, stop)) if rising else ((crest, foot), (first, crest))
    level = (top_m, 0.0, 0.0)
    return (
        _summed_m(line, epochs, slope, 0) + _summed_m(level, epochs, top, 0),
        _summed_m(line, epochs, slope, 1) + _summed_m(level, epochs, top, 1),
    )


@kernel
def _summed_m(line: Line, epochs: Array[Epoch], stretch: tuple[int, int], which: int) -> float:
    before, after = epochs[stretch[0]].sums, epochs[stretch[1]].sums
    weight = after[which, 0] - before[which, 0]
    to_go_s, extra_m = after[which, 1] - before[which, 1], after[which, 2] - before[which, 2]
    return slope_delay_m((line[0] * weight, line[1], line[2]), to_go_s, extra_m)
