"""One object for a flight simulator: the aircraft's state in, needles and flags out."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import attrs

from gbas_air import saving
from gbas_air.errors import GbasError
from gbas_air.receiver.output import Output
from gbas_air.receiver.receiver import Receiver
from gbas_air.runs.live.aircraft import Aircraft, EpochHook
from gbas_air.runs.live.pose import checked_lever_arm_m, checked_pose, has_jumped
from gbas_air.runs.live.rehearsal import rehearse
from gbas_air.runs.live.station import MAX_STEP_S, LiveStation, Setting
from gbas_air.settings import choose
from gbas_air.sim.fault import Fault
from gbas_air.sim.faults import KINDS
from gbas_air.sim.scenario import checked_seed
from gbas_air.sim.scenario_file import scenario_from_table, scenario_toml
from gbas_air.sim.world import nth_seed
from gbas_air.vdb.channels import split_channel

_SAVED_KIND, _SAVED_VERSION = "gbas-air live receiver", 2
_ZERO = (0.0, 0.0, 0.0)


class LiveReceiver:
    """A receiver with its own sky and station, driven at any frame rate.

    live = LiveReceiver(FinalApproach.from_course(47.45, 8.54, 480, 274), service="gast-d")
    output = live.update(time_s, latitude_deg, longitude_deg, height_m, velocity, attitude)

    In place of an approach it takes a scenario, or a dict of approaches by their channels.
    `lever_arm_m` leads from the point given to `update` to the antenna: forward, right and down.
    `on_epoch` gets each solved epoch's table, the bursts since the last, and the antenna's truth.
    `systems="GE"` adds Galileo.
    """

    def __init__(
        self,
        scenario: Setting | LiveStation = "nominal",
        service: str | None = None,
        *,
        seed: int | None = None,
        lever_arm_m: Sequence[float] = _ZERO,
        on_epoch: EpochHook | None = None,
        systems: str | None = None,
    ) -> None:
        lever_arm_m = checked_lever_arm_m(lever_arm_m)
        if not isinstance(scenario, LiveStation):
            scenario = LiveStation(scenario, seed=seed, systems=systems)
        self._station, self._ground = scenario, scenario._ground
        config = scenario.scenario.with_service(service).with_systems(systems).receiver
        if "E" in config.systems and systems and "E" not in scenario.scenario.station.systems:
            raise GbasError('the shared station has only GPS: give LiveStation systems="GE"')
        if seed is None:
            seed = nth_seed(scenario.scenario.seed, self._ground.aircraft)
        self._aircraft = Aircraft(self._ground, config, checked_seed(seed), lever_arm_m)
        self._aircraft.on_epoch = on_epoch
        self._ground.aircraft += 1
        rehearse(scenario.scenario)

    @property
    def station(self) -> LiveStation:
        """Give it to another `LiveReceiver` to share it."""
        return self._station

    @property
    def receiver(self) -> Receiver:
        """The receiver inside, for its `config` and `counts`. A start or reposition replaces it."""
        return self._aircraft.receiver

    @property
    def on_epoch(self) -> EpochHook | None:
        return self._aircraft.on_epoch

    @on_epoch.setter
    def on_epoch(self, hook: EpochHook | None) -> None:
        self._aircraft.on_epoch = hook

    @property
    def zero_s(self) -> float:
        """The GPS time of the simulator's time zero. Outputs carry GPS time."""
        return self._ground.world.zero_s

    @property
    def faults(self) -> tuple[Fault, ...]:
        """Those switched on, with `start_s` on the simulator's clock."""
        return self._ground.injector.faults + self._aircraft.injector.faults

    def update(
        self,
        time_s: float,
        latitude_deg: float,
        longitude_deg: float,
        height_m: float,
        velocity_enu_mps: Sequence[float],
        attitude_deg: Sequence[float] = _ZERO,
    ) -> Output:
        """One frame. Height is ellipsoidal, and attitude is roll, pitch and true heading.

        To pause, repeat the time or stop calling. The first frame, one more than 30 s after the
        last, and one to which the aircraft cannot have flown switch the receiver on cold.
        """
        place = (time_s, latitude_deg, longitude_deg, height_m)
        pose, last = checked_pose(place, velocity_enu_mps, attitude_deg), self._aircraft.pose
        if last is None or pose.time_s > last.time_s + MAX_STEP_S:
            return self._aircraft.start(pose, 0)
        if pose.time_s < last.time_s:
            raise GbasError(
                f"time went back from {last.time_s} to {pose.time_s} s; warm_start begins again"
            )
        if has_jumped(last, pose):
            return self._aircraft.start(pose, 0)
        # A pause keeps its first pose, so that the small steps of a slew add up to a jump.
        return self._aircraft.advance(last, pose if pose.time_s > last.time_s else last)

    def warm_start(
        self,
        time_s: float,
        latitude_deg: float,
        longitude_deg: float,
        height_m: float,
        velocity_enu_mps: Sequence[float],
        attitude_deg: Sequence[float] = _ZERO,
    ) -> Output:
        """Begin at any time and place, as after flying straight there for a lead-in."""
        place = (time_s, latitude_deg, longitude_deg, height_m)
        pose = checked_pose(place, velocity_enu_mps, attitude_deg)
        return self._aircraft.start(pose, self._station.scenario.flight.lead_in_epochs)

    def reposition(
        self,
        latitude_deg: float,
        longitude_deg: float,
        height_m: float,
        velocity_enu_mps: Sequence[float],
        attitude_deg: Sequence[float] = _ZERO,
    ) -> Output:
        """A warm start somewhere else, at the present time."""
        place = (self._now_s, latitude_deg, longitude_deg, height_m)
        return self.warm_start(*place, velocity_enu_mps, attitude_deg)

    def tune(self, channel: int) -> None:
        """Dial another channel, keeping the filters and faults. It shows from the next frame on.

        A channel that no station in range offers gives the flag `not_tuned`.
        """
        split_channel(channel)
        self.receiver.tune(channel)

    def add_fault(self, fault: Fault) -> Fault:
        """Switch a fault on, its `start_s` counted from now. Returns it as `faults` lists it.

        One that reaches the station reaches every aircraft that shares it.
        """
        self._station.scenario.check_fault(fault)
        self._finish_next_epoch()
        fault = attrs.evolve(fault, start_s=self._now_s + fault.start_s)
        injector = self._ground.injector if fault.reaches_station else self._aircraft.injector
        injector.keep(
            [each for each in injector.faults if each.span_s[1] > self._now_s - MAX_STEP_S]
        )
        injector.add(fault)
        return fault

    def remove_faults(self, which: Fault | str | None = None) -> None:
        """Switch off one that `add_fault` returned, all of a kind such as "vdb-loss", or all."""
        if isinstance(which, str):
            which = choose("kind of fault", which, KINDS)
        elif which is not None and which not in self.faults:
            raise GbasError(f"{which!r} is not switched on; pass what add_fault returned")
        self._finish_next_epoch()
        for injector in (self._ground.injector, self._aircraft.injector):
            injector.keep(
                [each for each in injector.faults if which not in (None, each, each.kind)]
            )

    def save(self) -> str:
        """It and its station as versioned JSON, from which `restore` continues to the bit."""
        body = {
            "scenario": scenario_toml(self._station.scenario),
            "ground": self._ground.state(),
            "aircraft": self._aircraft.state(),
            "seed": self._aircraft.seed,
            "lever_arm_m": self._aircraft.lever_arm_m,
        }
        return saving.dumps(_SAVED_KIND, _SAVED_VERSION, body)

    @classmethod
    def restore(
        cls,
        saved: str | bytes,
        station: LiveStation | None = None,
        *,
        on_epoch: EpochHook | None = None,
    ) -> Self:
        """What `save` described. To share again, pass the `station` of the first one restored."""
        body = saving.loads(saved, _SAVED_KIND, _SAVED_VERSION)
        if station is None:
            station = LiveStation(scenario_from_table(tomllib.loads(body["scenario"]), Path()))
            station._ground.resume(body["ground"])
        live = cls(station, seed=body["seed"], lever_arm_m=body["lever_arm_m"], on_epoch=on_epoch)
        live._ground.aircraft -= 1  # it was counted before it was saved
        live._aircraft.resume(body["aircraft"])
        return live

    @property
    def _now_s(self) -> float:
        return self._aircraft.pose.time_s if self._aircraft.pose else 0.0

    def _finish_next_epoch(self) -> None:
        """The station works ahead, and its antennas must all meet a change at the same epoch."""
        if self._aircraft.pose is not None:
            for post in self._aircraft.posts:
                post.reach(self._aircraft.epoch + 1)
