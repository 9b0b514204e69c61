"""Where a replay's bursts come from: a station run on base recordings, or a log."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.vdb.log import vdb_log_parts
from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.vectors import Vector
from gbas_air.ground.epoch import TAG_TOLERANCE_S
from gbas_air.ground.station import Station
from gbas_air.runs.replay.inputs import Cursor, Orbits, usual_interval_s
from gbas_air.runs.replay.settings import ReplaySettings
from gbas_air.runs.replay.survey import Survey, survey
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.records import FRAME_S

# Takes a reference receiver's epochs and its index, and returns what the station is to see.
Spoiler: TypeAlias = Callable[[Observations, int], Observations]


class BaseStation:
    """A ground station whose reference receivers are recordings."""

    def __init__(
        self,
        rover: Cursor,
        bases: Sequence[Cursor],
        stated_m: ArrayLike | None,
        orbits: Orbits,
        asked: ReplaySettings,
    ) -> None:
        self.sources, self._orbits = bases, orbits
        self.surveyed = stated_m is not None
        self.antennas_m = _from_headers(bases) if stated_m is None else _stated(stated_m, bases)
        self.interval_s = min(base.interval_s for base in bases)
        slowest_s = max(base.interval_s for base in bases)
        config = asked.station(rover.stream.second_band, slowest_s, rover.interval_s, self.surveyed)
        self.station = Station(config, self.antennas_m, asked.approaches)
        self.surveys: list[Survey | None] = [None] * len(bases)

    def parts(self, from_s: float, spoil: Spoiler) -> Iterator[Broadcast]:
        """The broadcast, as far at a time as every base has been read."""
        bases = self.sources
        for base in bases:
            base.skip(from_s)
        while (first_s := min(base.next_s for base in bases)) < math.inf:
            last_s = min(base.last_s for base in bases if base.next_s < math.inf)
            for ephemeris in self._orbits.during(first_s, last_s):
                self.station.add_ephemeris(ephemeris)
            taken = [base.take(last_s + TAG_TOLERANCE_S) for base in bases]
            for index, each in enumerate(taken):
                if len(each) and self.surveys[index] is None:
                    self.surveys[index] = survey(each, self.antennas_m[index], self._orbits)
            yield self.station.run([spoil(each, index) for index, each in enumerate(taken)])


class Log:
    """A VDB log, with what a `Cursor` knows of a recording."""

    def __init__(self, path: PathLike) -> None:
        self.name, self.sources = str(path), [self]
        self.antennas_m: list[Vector] = []
        self._parts = vdb_log_parts(path)
        first = next(self._parts, None)
        if first is None:
            raise GbasError(f"{path}: the log holds no burst")
        self._parts = itertools.chain([first], self._parts)
        self.first_s, self.last_s = float(first.time_s[0]), float(first.time_s[-1])
        self.interval_s = usual_interval_s(np.unique(first.time_s // FRAME_S) * FRAME_S)

    def parts(self, from_s: float, _: Spoiler) -> Iterator[Broadcast]:
        for part in self._parts:
            self.last_s = float(part.time_s[-1])
            yield part.split(from_s)[1]


def in_step(
    rover: Cursor, parts: Iterator[Broadcast], latency_s: float
) -> Iterator[tuple[Observations, Broadcast]]:
    """The rover's epochs with the bursts that they hear, in stretches of bounded size."""
    sent = filter(len, parts)
    waiting = next(sent, Broadcast.of([]))
    while rover.next_s < math.inf:
        following = next(sent, None)
        known_until_s = math.inf if following is None else following.time_s[0] - latency_s
        while rover.next_s < known_until_s:
            epochs = rover.take(known_until_s)
            heard, waiting = waiting.split(epochs.time_s[-1] + latency_s)
            yield epochs, heard
        if following is None or rover.next_s == math.inf:
            return
        heard, waiting = waiting.split(min(rover.next_s + latency_s, following.time_s[0]))
        if len(heard):  # in a gap of the rover's, which may be of any length
            yield rover.take(-math.inf), heard
        # A fault may have moved a burst past the start of the next part.
        waiting = Broadcast.of([*waiting, *following]) if len(waiting) else following


def _from_headers(bases: Sequence[Cursor]) -> list[Vector]:
    antennas_m = []
    for base in bases:
        if base.stream.antenna_m is None:
            raise GbasError(f"{base.name}: its header gives no position; give --base-ecef X Y Z")
        antennas_m.append(base.stream.antenna_m)
    return antennas_m


def _stated(stated_m: ArrayLike, bases: Sequence[Cursor]) -> list[Vector]:
    try:
        rows = np.array(stated_m, np.float64).reshape(len(bases), 3).tolist()
        return [(x_m, y_m, z_m) for x_m, y_m, z_m in rows]
    except (TypeError, ValueError):
        names = ", ".join(base.name for base in bases)
        raise GbasError(
            f"--base-ecef needs one X Y Z for each reference receiver: {names}"
        ) from None
