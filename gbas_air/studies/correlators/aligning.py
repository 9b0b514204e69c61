"""Brings recordings that were made side by side to the same epochs and satellites."""

from collections.abc import Sequence

import numpy as np

from gbas_air.gnss.measurements import Observation, Observations
from gbas_air.jit import Bools, Floats, Ints

_SAME_EPOCH_S = 0.02  # receivers tag an epoch a few milliseconds apart


def matching(times_s: Floats, wanted_s: Floats) -> tuple[Ints, Bools]:
    """The place in `times_s` of each wanted epoch, and whether it is there."""
    places = np.searchsorted(times_s, wanted_s - _SAME_EPOCH_S).clip(max=len(times_s) - 1)
    return places, np.abs(times_s[places] - wanted_s) <= _SAME_EPOCH_S


def in_common(recordings: Sequence[Observations]) -> list[Observations]:
    """Each cut to what all have. Smoothing is noisier on sparse epochs, so this comes before it."""
    shared_s = recordings[0].time_s
    for each in recordings[1:]:
        shared_s = shared_s[matching(each.time_s, shared_s)[1]]
    names = [s for s in recordings[0].satellites if all(s in r.satellites for r in recordings)]
    found = []
    for each in recordings:
        epochs = matching(each.time_s, shared_s)[0]
        whole = each.rows.take([each.satellites.index(name) for name in names], 1)
        rows = Observation.as_grid(whole[epochs])
        # A loss of lock in an epoch that is passed over still breaks the carrier.
        breaks = np.cumsum(whole["lost_lock"] | np.isnan(whole["carrier_m"]), axis=0)[epochs]
        rows["lost_lock"][1:] = np.diff(breaks, axis=0) > 0
        found.append(Observations.from_rows(each.time_s[epochs], names, rows, None))
    return found
