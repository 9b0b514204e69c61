"""Hours of tracking at fixed elevations, through the receiver's filters, for one design."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from gbas_air.gnss.measurements import blank_rows
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.jit import Floats
from gbas_air.records import Structured
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.loop import TrackingLoops
from gbas_air.sim.fault import AIRCRAFT
from gbas_air.sim.world import Stream, generator
from gbas_air.studies.correlators.config import CorrelatorStudy
from gbas_air.studies.correlators.day import elevations_deg
from gbas_air.studies.correlators.overbound import BLOCK_S
from gbas_air.studies.correlators.statistics import Monitors

_INTERVAL_S = 0.5
_KEPT_EVERY = 4  # the statistics change little in 2 s
_RANGE_M = 2.2e7
_MOST_THREADS = 4

_In = TypeVar("_In")
_Out = TypeVar("_Out")


def side_by_side(work: Callable[[_In], _Out], items: Iterable[_In]) -> list[_Out]:
    """`map` on threads. Each trial has its own draws, so the results are the same on any number."""
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        return list(pool.map(work, items))


def track(design: Design, study: CorrelatorStudy, antenna: int = AIRCRAFT) -> Structured:
    """`Statistics` by block, sample and elevation, the smoothed range as its error.

    The draws follow from the seed and the antenna's number alone.
    """
    elevation_deg = np.tile(elevations_deg(), (round(BLOCK_S / _INTERVAL_S), 1))
    epochs, satellites = elevation_deg.shape
    draws = generator(study.seed, Stream.CODE, antenna)
    airborne = antenna == AIRCRAFT
    loops = TrackingLoops(design, study.environment, airborne, satellites, _INTERVAL_S, draws)
    # A noisy design's jumps would pass for cycle slips, and hide its worst moments.
    monitors = Monitors(satellites, 0.0, _INTERVAL_S, slip_threshold_m=math.inf)
    rows, blocks = blank_rows(len(elevation_deg), [1] * elevation_deg.shape[1]), []
    rows["carrier_m"] = _RANGE_M
    for block in range(1 + round(study.hours * 3600.0 / BLOCK_S)):
        rows["code_m"] = _RANGE_M + loops.draw(elevation_deg)
        times_s = block * BLOCK_S + _INTERVAL_S * np.arange(1.0, epochs + 1.0)
        blocks.append(monitors.run(times_s, rows)[::_KEPT_EVERY].copy())
    found = np.stack(blocks[1:])  # the filters settle in the first
    found["smoothed_m"] -= _RANGE_M
    return found


def station_dsigma_m(design: Design, study: CorrelatorStudy) -> Floats:
    """What the corrections add to DSIGMA: the mean of four reference receivers'."""
    each_m = side_by_side(lambda n: track(design, study, 1 + n)["dsigma_m"], range(MAX_RECEIVERS))
    return np.asarray(np.mean(each_m, axis=0))


def rms_by_elevation(values: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean(values**2, axis=(0, 1))))
