"""Where a replay's bursts come from: a station run on base recordings, or a log."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.vdb.log import vdb_log_parts
from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.vectors import Vector
from gbas_air.ground.epoch import TAG_TOLERANCE_S
from gbas_air.ground.station import GroundMonitor, Station
from gbas_air.runs.replay.bases import Stand, stands
from gbas_air.runs.replay.inputs import Cursor, Orbits, intervals_s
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
        stated_m: Sequence[Vector] | None,
        orbits: Orbits,
        asked: ReplaySettings,
    ) -> None:
        self.sources, self._orbits, self._asked = bases, orbits, asked
        self.surveyed, self.notes = stated_m is not None, list[str]()
        if stated_m is not None and len(stated_m) != len(bases):
            raise GbasError(
                "--base-ecef needs one X Y Z for each reference receiver, and files that record "
                f"the same time are different receivers: {', '.join(base.name for base in bases)}"
            )
        self._stands: list[list[Stand]] = []
        for base, surveyed_m in itertools.zip_longest(bases, stated_m or ()):
            found, notes = stands(base.series, surveyed_m, (rover.first_s, rover.last_s), orbits)
            self._stands.append(found)
            self.notes += notes
        self.antennas_m = [
            next(each.antenna_m for each in found if each.antenna_m) for found in self._stands
        ]
        self.interval_s = min(base.slowest_s for base in bases)
        slowest_s = max(base.slowest_s for base in bases)
        config = asked.station(rover.second_band, slowest_s, rover.interval_s, self.surveyed)
        self.station = Station(config, self.antennas_m, asked.approaches)
        self._earlier_monitors: list[GroundMonitor] = []
        self.surveys: list[Survey | None] = [None] * len(bases)

    @property
    def monitors(self) -> list[GroundMonitor]:
        return [*self._earlier_monitors, *self.station.monitors]

    def parts(self, from_s: float, spoil: Spoiler) -> Iterator[Broadcast]:
        """The broadcast, as far at a time as every base has been read and stands still."""
        bases = self.sources
        for base, found in zip(bases, self._stands, strict=True):
            base.skip(max(from_s, found[0].from_s))
        while (first_s := self._follow_moves()) < math.inf:
            last_s = min(base.held_until_s for base in bases)
            for ephemeris in self._orbits.during(first_s, last_s):
                self.station.add_ephemeris(ephemeris)
            moves_s = [found[1].from_s for found in self._stands if len(found) > 1]
            taken = [base.take(min([last_s + TAG_TOLERANCE_S, *moves_s])) for base in bases]
            for index, each in enumerate(taken):
                if len(each) and self.surveys[index] is None:
                    self.surveys[index] = survey(each, self.antennas_m[index], self._orbits)
            yield self.station.run([spoil(each, index) for index, each in enumerate(taken)])

    def _follow_moves(self) -> float:
        """Start a new station when an antenna has a new place. Returns the next epoch's time."""
        while True:
            for base, found in zip(self.sources, self._stands, strict=True):
                if found[0].antenna_m is None:
                    base.skip(found[1].from_s)
            next_s = min(base.next_s for base in self.sources)
            due = [
                at
                for at, found in enumerate(self._stands)
                if found[1:] and found[1].from_s <= next_s
            ]
            if not due or next_s == math.inf:
                return next_s
            for index in due:
                del self._stands[index][0]
                self.antennas_m[index] = self._stands[index][0].antenna_m or self.antennas_m[index]
                self.surveys[index] = None
            self._earlier_monitors = self.monitors
            self.station = Station(self.station.config, self.antennas_m, self._asked.approaches)


class Log:
    """A VDB log, with what a `Cursor` knows of a recording."""

    def __init__(self, path: PathLike) -> None:
        self.name, self.sources = str(path), [self]
        self.antennas_m: list[Vector] = []
        rest = vdb_log_parts(path)
        first = next(rest, None)
        if first is None:
            raise GbasError(f"{path}: the log holds no burst")
        self._parts: Iterator[Broadcast] = iter([first])
        self.first_s, self.last_s = float(first.time_s[0]), float(first.time_s[-1])
        self.interval_s = _frame_interval_s(first)
        if (second := next(rest, None)) is not None:
            self._parts = itertools.chain([first, second], rest)
            if Path(path).is_file():  # a pipe cannot be read ahead
                self.interval_s = max(map(_frame_interval_s, vdb_log_parts(path)))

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


def _frame_interval_s(part: Broadcast) -> float:
    return intervals_s(np.unique(part.time_s // FRAME_S) * FRAME_S)[1]


def stated_positions(stated_m: ArrayLike) -> list[Vector]:
    try:
        rows = np.array(stated_m, np.float64).reshape(-1, 3).tolist()
    except (TypeError, ValueError):
        raise GbasError("--base-ecef needs one X Y Z for each reference receiver") from None
    return [(x_m, y_m, z_m) for x_m, y_m, z_m in rows]
