"""Hours of tracking at fixed elevations, through the receiver's filters, for several designs."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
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
from gbas_air.studies.correlators.day import ELEVATIONS, elevations_deg
from gbas_air.studies.correlators.overbound import BLOCK_S
from gbas_air.studies.correlators.statistics import Monitors, Statistics

_INTERVAL_S = 0.5
_KEPT_EVERY = 4  # the statistics change little in 2 s
SAMPLE_S = _KEPT_EVERY * _INTERVAL_S
_RANGE_M = 2.2e7
THREADS = min(os.cpu_count() or 1, 4)

_In = TypeVar("_In")
_Out = TypeVar("_Out")


def side_by_side(work: Callable[[_In], _Out], items: Iterable[_In]) -> list[_Out]:
    """`map` on threads. Each trial has its own draws, so the results are the same on any number."""
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, items))


def track(designs: Sequence[Design], study: CorrelatorStudy, antenna: int = AIRCRAFT) -> Structured:
    """`Statistics` by design, block, sample and elevation, the smoothed range as its error.

    The draws follow from the seed and the antenna's number alone.
    """
    elevation_deg, epochs = elevations_deg()[None], round(BLOCK_S / _INTERVAL_S)
    draws, blocks = generator(study.seed, Stream.CODE, antenna), round(study.hours * 3600 / BLOCK_S)
    place = (study.environment, antenna == AIRCRAFT, ELEVATIONS, _INTERVAL_S, draws)
    loops = [TrackingLoops(design, *place) for design in designs]
    # A noisy design's jumps would pass for cycle slips, and hide its worst moments.
    monitors = [Monitors(ELEVATIONS, 0.0, _INTERVAL_S, slip_threshold_m=math.inf) for _ in designs]
    rows = blank_rows(epochs, [1] * ELEVATIONS)
    rows["carrier_m"] = _RANGE_M
    found = np.empty(
        (len(designs), 1 + blocks, epochs // _KEPT_EVERY, ELEVATIONS), Statistics.dtype
    )
    for block in range(1 + blocks):
        fading = loops[0].fading(epochs)
        times_s = block * BLOCK_S + _INTERVAL_S * np.arange(1.0, epochs + 1.0)
        for index, (own, watching) in enumerate(zip(loops, monitors, strict=True)):
            rows["code_m"] = _RANGE_M + own.follow(elevation_deg, fading)
            found[index, block] = watching.run(times_s, rows)[::_KEPT_EVERY]
    found["smoothed_m"] -= _RANGE_M
    return found[:, 1:]  # the filters settle in the first


def stations_dsigma_m(designs: Sequence[Design], study: CorrelatorStudy) -> dict[Design, Floats]:
    """What each one's corrections add to DSIGMA: the mean of four reference receivers'."""
    antennas = range(1, 1 + MAX_RECEIVERS)
    each_m = side_by_side(lambda n: track(designs, study, n)["dsigma_m"].copy(), antennas)
    return dict(zip(designs, np.mean(each_m, axis=0), strict=True))


def rms_by_elevation(values: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean(values**2, axis=(0, 1))))
