"""One airport's station, kept a little ahead of the aircraft that listen to it."""

import base64
import collections
import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from gbas_air import saving
from gbas_air.gnss.measurements import Measurements, Observation, Observations
from gbas_air.ground.station import Station
from gbas_air.jit import Floats
from gbas_air.receiver.receiver import Receiver
from gbas_air.records import Array, Grid
from gbas_air.sim.antenna import Antenna
from gbas_air.sim.facility import Facility
from gbas_air.sim.fault import Burst
from gbas_air.sim.injection import Injector
from gbas_air.sim.sky import Look
from gbas_air.sim.world import World

MAX_STEP_S = 30.0
_RESTOCK_S = 3600.0


def stock(world: World, user: Station | Receiver, stocked_s: float, times_s: Floats) -> float:
    """Hand over ephemerides when those that last until `stocked_s` run out. Returns their end."""
    if times_s[-1] < stocked_s:
        return stocked_s
    until_s = float(times_s[-1]) + _RESTOCK_S
    for ephemeris in world.sky.ephemerides(times_s[0], until_s):
        user.add_ephemeris(ephemeris)
    return until_s


class Epochs:
    """The times of the epochs, and the sky at each. Epoch 0 is at time zero."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._looked: tuple[int, Grid[Look]] | None = None

    def times_s(self, first: int, last: int) -> Floats:
        epochs = np.arange(first, last + 1, dtype=float)
        return self._world.zero_s + epochs * self._world.scenario.flight.interval_s

    def looks(self, epoch: int) -> Grid[Look]:
        """The sky at one epoch, which each antenna asks for in turn."""
        if self._looked is None or self._looked[0] != epoch:
            sky = self._world.sky
            self._looked = epoch, sky.look(self.times_s(epoch, epoch), sky.svs)
        return self._looked[1]


class Post:
    """A facility at work: its antennas, its station, and what it has lately sent."""

    def __init__(
        self, world: World, facility: Facility, epochs: Epochs, injector: Injector
    ) -> None:
        self._world, self._facility = world, facility
        self._epochs, self._injector = epochs, injector
        self._places_m = [each[None] for each in facility.antennas_enu_m]
        self._antennas = [Antenna(world, 1 + n, facility.seed) for n in range(len(self._places_m))]
        self._station = facility.new_station()
        self._bursts: collections.deque[Burst] = collections.deque()
        self._epoch: int | None = None
        self._measured: list[Array[Observation]] = []  # the next epoch, by the first few antennas
        self._stocked_s = -math.inf

    def state(self) -> dict[str, Any]:
        return {
            "station": self._station.save(),
            "antennas": [antenna.state() for antenna in self._antennas],
            "bursts": packed(self._bursts),
            "measured": [saving.pack(rows) for rows in self._measured],
            "epoch": self._epoch,
            "stocked_s": self._stocked_s,
        }

    def resume(self, state: dict[str, Any]) -> None:
        self._station = Station.restore(state["station"])
        for antenna, saved in zip(self._antennas, state["antennas"], strict=True):
            antenna.resume(saved)
        self._bursts.extend(unpacked(state["bursts"]))
        for saved in state["measured"]:
            self._measured.append(Observation.zeros(len(self._world.sky.svs)))
            saving.unpack(saved, self._measured[-1])
        self._epoch, self._stocked_s = state["epoch"], state["stocked_s"]

    def reach(self, epoch: int) -> None:
        """Have broadcast up to this epoch. After a leap in time, start afresh a lead-in earlier."""
        longest = self._world.scenario.flight.epoch_at(MAX_STEP_S) + 2
        if self._epoch is None or abs(epoch - self._epoch) > longest:
            self._restart(epoch)
        while self.work_toward(epoch):
            pass

    def work_toward(self, epoch: int) -> bool:
        """Do one piece of the next epoch, so that no frame bears it all. False if none is left."""
        if self._epoch is None or self._epoch >= epoch:
            return False
        following, number = self._epoch + 1, len(self._measured)
        times_s = self._epochs.times_s(following, following)
        if number < len(self._antennas):
            looks, enu_m = self._epochs.looks(following), self._places_m[number]
            rows = self._antennas[number].measure(times_s, looks, enu_m, (self._injector,))
            self._measured.append(rows[0])
            return True
        time_s, self._epoch = float(times_s[0]), following
        self._stocked_s = stock(self._world, self._station, self._stocked_s, times_s)
        measurements = [Measurements.from_rows(time_s, rows) for rows in self._measured]
        self._bursts += self._station.step(measurements)
        self._measured = []
        oldest_s = time_s - self._world.scenario.flight.lead_in_s - 2.0 * MAX_STEP_S
        while self._bursts and self._bursts[0][0] < oldest_s:
            self._bursts.popleft()
        return True

    def sent(self, start_s: float, end_s: float) -> list[Burst]:
        """The bursts that begin from `start_s` until just before `end_s`."""
        recent = itertools.takewhile(lambda burst: burst[0] >= start_s, reversed(self._bursts))
        return [burst for burst in recent if burst[0] < end_s][::-1]

    def _restart(self, epoch: int) -> None:
        world, sky = self._world, self._world.sky
        self._station, self._epoch, self._measured = self._facility.new_station(), epoch, []
        times_s = self._epochs.times_s(epoch - world.scenario.flight.lead_in_epochs, epoch)
        self._stocked_s = stock(world, self._station, -math.inf, times_s)
        looks, bases = sky.look(times_s, sky.svs), []
        for antenna, place_m in zip(self._antennas, self._places_m, strict=True):
            antenna.restart()
            enu_m = np.tile(place_m, (len(times_s), 1))
            rows = antenna.measure(times_s, looks, enu_m, (self._injector,))
            bases.append(Observations.from_rows(times_s, sky.satellites, rows, None))
        self._bursts = collections.deque(self._station.run(bases))


def packed(bursts: Iterable[Burst]) -> list[tuple[float, str]]:
    return [(time_s, base64.b64encode(data).decode()) for time_s, data in bursts]


def unpacked(bursts: list[tuple[float, str]]) -> list[Burst]:
    return [(time_s, base64.b64decode(text)) for time_s, text in bursts]
