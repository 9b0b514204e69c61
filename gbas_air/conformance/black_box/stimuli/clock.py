"""The one clock of every procedure: seconds from its start, with an epoch every half second."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from gbas_air.gnss.time import gps_seconds
from gbas_air.jit import Floats
from gbas_air.vdb.records import FRAME_S

# A constant, or values at some times with straight lines between them.
Schedule: TypeAlias = float | Mapping[float, float] | Mapping[int, float]

START_S = gps_seconds(2400, 209_300.0)
START_UP_S = 200.0  # the longest that a receiver may take before it measures and listens
READY_S = 500.0  # after that, 200 s of DSIGMA and 100 s to spare
Z_COUNT_RESTART_S = 700.0


def epoch_at(time_s: float) -> int:
    return round(time_s / FRAME_S)


def during(from_s: float, until_s: float | None = None) -> slice:
    """The epochs, or frames, from one time until just before another."""
    return slice(epoch_at(from_s), None if until_s is None else epoch_at(until_s))


def sampled(schedule: Schedule, times_s: Floats) -> Floats:
    if isinstance(schedule, Mapping):
        return np.interp(times_s, list(schedule), list(schedule.values()))
    return np.full(len(times_s), float(schedule))


def lagged(values: Floats, time_constant_s: float) -> Floats:
    """Through a first-order filter of weight dt / tau that starts from zero, a row an epoch."""
    out, weight = np.zeros_like(values), FRAME_S / time_constant_s
    moving = np.flatnonzero(values.reshape(len(values), -1).any(axis=1))
    for epoch in range(moving[0] if len(moving) else len(values), len(values)):
        out[epoch] = (1.0 - weight) * out[epoch - 1] + weight * values[epoch]
    return out
