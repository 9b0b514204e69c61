"""A simulated ground station that keeps pace with the aircraft that listen to it."""

import base64
import collections
import itertools
import math
import tomllib
from pathlib import Path
from typing import Any, Self

import numpy as np

from gbas_air import saving
from gbas_air.files import PathLike
from gbas_air.gnss.measurements import Measurements, Observations
from gbas_air.ground.station import Station
from gbas_air.jit import Floats, Records
from gbas_air.receiver.receiver import Receiver
from gbas_air.runs.fly import as_scenario, new_world
from gbas_air.sim.antenna import Antenna
from gbas_air.sim.fault import Burst
from gbas_air.sim.injection import Injector
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import scenario_from_table, scenario_toml
from gbas_air.sim.world import World
from gbas_air.vdb.fas import FinalApproach

MAX_STEP_S = 30.0
_SAVED_KIND, _SAVED_VERSION = "gbas-air live station", 1
_RESTOCK_S = 3600.0


def stock(world: World, user: Station | Receiver, stocked_s: float, times_s: Floats) -> float:
    """Hand over ephemerides when those that last until `stocked_s` run out. Returns their end."""
    if times_s[-1] < stocked_s:
        return stocked_s
    until_s = float(times_s[-1]) + _RESTOCK_S
    for ephemeris in world.sky.ephemerides(times_s[0], until_s):
        user.add_ephemeris(ephemeris)
    return until_s


class LiveStation:
    """The sky, the weather and the station, for any number of aircraft on one clock.

    station = LiveStation("nominal")
    first, second = LiveReceiver(station), LiveReceiver(station, service="hybrid")
    """

    def __init__(
        self, scenario: Scenario | FinalApproach | PathLike = "nominal", *, seed: int | None = None
    ) -> None:
        if isinstance(scenario, FinalApproach):
            scenario = Scenario(name="live").with_approach(scenario)
        self._world = world = new_world(as_scenario(scenario), seed)
        shared = (fault for fault in world.scenario.faults if fault.reaches_station)
        self._injector = Injector(shared, world.sky, world.zero_s, world.seed)
        self._places_m = [each[None] for each in world.antennas_enu_m]
        self._antennas = [Antenna(world, 1 + n, world.seed) for n in range(len(self._places_m))]
        self._station = world.new_station()
        self._bursts: collections.deque[Burst] = collections.deque()
        self._epoch: int | None = None
        self._stocked_s = -math.inf
        self._aircraft = 0
        self._looked: tuple[int, Records] | None = None

    @property
    def scenario(self) -> Scenario:
        return self._world.scenario

    def save(self) -> str:
        """The whole state as versioned JSON. A sky file is named in it, not copied."""
        return saving.dumps(_SAVED_KIND, _SAVED_VERSION, self._state())

    @classmethod
    def restore(cls, saved: str | bytes) -> Self:
        """The station that `save` described."""
        return cls._from_state(saving.loads(saved, _SAVED_KIND, _SAVED_VERSION))

    def _state(self) -> dict[str, Any]:
        return {
            "scenario": scenario_toml(self.scenario),
            "station": self._station.save(),
            "antennas": [antenna.state() for antenna in self._antennas],
            "injector": self._injector.state(),
            "bursts": packed(self._bursts),
            "epoch": self._epoch,
            "stocked_s": self._stocked_s,
            "aircraft": self._aircraft,
        }

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        self = cls(scenario_from_table(tomllib.loads(state["scenario"]), Path(_SAVED_KIND)))
        self._station = Station.restore(state["station"])
        for antenna, saved in zip(self._antennas, state["antennas"], strict=True):
            antenna.resume(saved)
        self._injector.resume(state["injector"])
        self._bursts.extend(unpacked(state["bursts"]))
        self._epoch, self._stocked_s = state["epoch"], state["stocked_s"]
        self._aircraft = state["aircraft"]
        return self

    def _times_s(self, first: int, last: int) -> Floats:
        epochs = np.arange(first, last + 1, dtype=float)
        return self._world.zero_s + epochs * self.scenario.flight.interval_s

    def _looks(self, epoch: int, times_s: Floats) -> Records:
        """The sky at one epoch, which the station and each aircraft ask for in turn."""
        if self._looked is None or self._looked[0] != epoch:
            self._looked = epoch, self._world.sky.look(times_s, self._world.sky.prns)
        return self._looked[1]

    def _reach(self, epoch: int) -> None:
        """Have broadcast up to this epoch. After a leap in time, start afresh a lead-in earlier."""
        flight = self.scenario.flight
        if self._epoch is None or abs(epoch - self._epoch) > flight.epoch_at(MAX_STEP_S):
            self._restart(epoch)
            return
        while self._epoch < epoch:
            self._epoch += 1
            times_s = self._times_s(self._epoch, self._epoch)
            rows = self._measure(times_s, self._looks(self._epoch, times_s), self._places_m)
            time_s = float(times_s[0])
            self._bursts += self._station.step([Measurements.from_rows(time_s, r[0]) for r in rows])
            while self._bursts and self._bursts[0][0] < time_s - flight.lead_in_s - MAX_STEP_S:
                self._bursts.popleft()

    def _restart(self, epoch: int) -> None:
        world = self._world
        self._station, self._epoch, self._stocked_s = world.new_station(), epoch, -math.inf
        for antenna in self._antennas:
            antenna.restart()
        times_s = self._times_s(epoch - self.scenario.flight.lead_in_epochs, epoch)
        places_m = [np.tile(each, (len(times_s), 1)) for each in self._places_m]
        names, band = world.sky.satellites, self.scenario.station.second_band
        rows = self._measure(times_s, world.sky.look(times_s, world.sky.prns), places_m)
        bases = [Observations.from_rows(times_s, names, each, band) for each in rows]
        self._bursts = collections.deque(self._station.run(bases))

    def _measure(self, times_s: Floats, looks: Records, places_m: list[Floats]) -> list[Records]:
        self._stocked_s = stock(self._world, self._station, self._stocked_s, times_s)
        return [
            antenna.measure(times_s, looks, enu_m, (self._injector,))
            for antenna, enu_m in zip(self._antennas, places_m, strict=True)
        ]

    def _sent(self, start_s: float, end_s: float) -> list[Burst]:
        """The bursts that begin from `start_s` until just before `end_s`."""
        recent = itertools.takewhile(lambda burst: burst[0] >= start_s, reversed(self._bursts))
        return [burst for burst in recent if burst[0] < end_s][::-1]


def packed(bursts: Any) -> list[tuple[float, str]]:
    return [(time_s, base64.b64encode(data).decode()) for time_s, data in bursts]


def unpacked(bursts: list[tuple[float, str]]) -> list[Burst]:
    return [(time_s, base64.b64decode(text)) for time_s, text in bursts]
