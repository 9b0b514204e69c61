"""One object for a flight simulator: the aircraft's state in, needles and flags out."""

import bisect
import math
from collections.abc import Callable, Sequence
from typing import Self, TypeAlias

import attrs
import numpy as np

from gbas_air import saving
from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.gnss.measurements import Measurements, Observations
from gbas_air.jit import Floats, Records
from gbas_air.receiver.output import Output, Table
from gbas_air.receiver.receiver import Receiver, Recording
from gbas_air.runs.live_pose import Pose, antenna_between_m, checked_pose
from gbas_air.runs.live_station import MAX_STEP_S, LiveStation, packed, stock, unpacked
from gbas_air.settings import choose
from gbas_air.sim.antenna import Antenna
from gbas_air.sim.fault import AIRCRAFT, Burst, Fault
from gbas_air.sim.faults import KINDS
from gbas_air.sim.injection import Injector
from gbas_air.sim.scenario import MAX_SEED, Scenario
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.fas import FinalApproach

EpochHook: TypeAlias = Callable[[Table, Broadcast, Floats], None]

_SAVED_KIND, _SAVED_VERSION = "gbas-air live receiver", 1
_ZERO = (0.0, 0.0, 0.0)
_ROUNDING_S = 1e-5
_LONGEST_ARM_M = 100.0
_SEED_STEP = 0x9E3779B97F4A7C15  # between the aircraft of one station: far from users' own seeds
_SILENCE = Broadcast.of([])


class LiveReceiver:
    """A receiver with its own sky and station, driven at any frame rate.

    live = LiveReceiver(FinalApproach.from_course(47.45, 8.54, 480, 274), service="gast-d")
    output = live.update(time_s, latitude_deg, longitude_deg, height_m, velocity, attitude)

    `lever_arm_m` leads from the point given to `update` to the antenna: forward, right and down.
    `on_epoch` gets each solved epoch's table, the bursts since the last, and the antenna's truth.
    """

    def __init__(
        self,
        scenario: Scenario | FinalApproach | LiveStation | PathLike = "nominal",
        service: str | None = None,
        *,
        seed: int | None = None,
        lever_arm_m: Sequence[float] = _ZERO,
        on_epoch: EpochHook | None = None,
    ) -> None:
        if len(lever_arm_m) != 3 or not math.hypot(*lever_arm_m) <= _LONGEST_ARM_M:
            raise GbasError(f"lever_arm_m must be three numbers within 100 m, not {lever_arm_m!r}")
        self._arm_m = (float(lever_arm_m[0]), float(lever_arm_m[1]), float(lever_arm_m[2]))
        self.on_epoch = on_epoch
        shared = isinstance(scenario, LiveStation)
        self._station = station = scenario if shared else LiveStation(scenario, seed=seed)
        self._world = world = station._world
        self._receiver = Receiver(world.scenario.with_service(service).receiver)
        if seed is None:
            seed = (world.seed + station._aircraft * _SEED_STEP) % MAX_SEED
        self._seed, self._flight = seed, world.scenario.flight
        own = (fault for fault in world.scenario.faults if not fault.reaches_station)
        self._injector = Injector(own, world.sky, world.zero_s, seed)
        self._antenna = Antenna(world, AIRCRAFT, seed)
        self._pose: Pose | None = None
        self._epoch, self._stocked_s = 0, -math.inf
        self._pending: list[Burst] = []
        self._heard: list[Burst] = []
        station._aircraft += 1

    @property
    def station(self) -> LiveStation:
        """Give it to another `LiveReceiver` to share it."""
        return self._station

    @property
    def receiver(self) -> Receiver:
        """The receiver inside, for its `config` and `counts`. A start or reposition replaces it."""
        return self._receiver

    @property
    def zero_s(self) -> float:
        """The GPS time of the simulator's time zero. Outputs carry GPS time."""
        return self._world.zero_s

    @property
    def faults(self) -> tuple[Fault, ...]:
        """Those switched on, with `start_s` on the simulator's clock."""
        return self._station._injector.faults + self._injector.faults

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

        To pause, repeat the time or stop calling. The first frame, and one more than 30 s after
        the last, switch the receiver on cold.
        """
        place = (time_s, latitude_deg, longitude_deg, height_m)
        pose, last = checked_pose(place, velocity_enu_mps, attitude_deg), self._pose
        if last is None or pose.time_s > last.time_s + MAX_STEP_S:
            return self._start(pose, 0)
        if pose.time_s < last.time_s:
            raise GbasError(
                f"time went back from {last.time_s} to {pose.time_s} s; warm_start begins again"
            )
        while self._epoch < self._flight.epoch_at(pose.time_s):
            self._solve_epoch(last, pose)
        return self._output(pose)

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
        return self._start(pose, self._flight.lead_in_epochs)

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

    def add_fault(self, fault: Fault) -> Fault:
        """Switch a fault on, its `start_s` counted from now. Returns it as `faults` lists it.

        One that reaches the station reaches every aircraft that shares it.
        """
        self._world.scenario.check_fault(fault)
        fault = attrs.evolve(fault, start_s=self._now_s + fault.start_s)
        injector = self._station._injector if fault.reaches_station else self._injector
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
        for injector in (self._station._injector, self._injector):
            injector.keep(
                [each for each in injector.faults if which not in (None, each, each.kind)]
            )

    def save(self) -> str:
        """It and its station as versioned JSON, from which `restore` continues to the bit."""
        body = {
            "station": self._station._state(),
            "receiver": self._receiver.save(),
            "antenna": self._antenna.state(),
            "injector": self._injector.state(),
            "seed": self._seed,
            "lever_arm_m": self._arm_m,
            "pose": self._pose,
            "epoch": self._epoch,
            "stocked_s": self._stocked_s,
            "pending": packed(self._pending),
        }
        return saving.dumps(_SAVED_KIND, _SAVED_VERSION, body)

    @classmethod
    def restore(cls, saved: str | bytes, station: LiveStation | None = None) -> Self:
        """What `save` described. To share again, pass the `station` of the first one restored."""
        body = saving.loads(saved, _SAVED_KIND, _SAVED_VERSION)
        station = station or LiveStation._from_state(body["station"])
        live = cls(station, seed=body["seed"], lever_arm_m=body["lever_arm_m"])
        station._aircraft -= 1  # it was counted before it was saved
        live._receiver = Receiver.restore(body["receiver"])
        live._antenna.resume(body["antenna"])
        live._injector.resume(body["injector"])
        live._pose = body["pose"] and Pose(*body["pose"])
        live._epoch, live._stocked_s = body["epoch"], body["stocked_s"]
        live._pending = unpacked(body["pending"])
        return live

    @property
    def _now_s(self) -> float:
        return self._pose.time_s if self._pose else 0.0

    def _start(self, pose: Pose, lead_in_epochs: int) -> Output:
        """A new receiver, run through the epochs up to this frame."""
        world, self._epoch = self._world, self._flight.epoch_at(pose.time_s)
        self._receiver, self._stocked_s = Receiver(self._receiver.config), -math.inf
        self._pending, self._heard = [], []
        self._antenna.restart()
        times_s = self._station._times_s(self._epoch - lead_in_epochs, self._epoch)
        antenna_m = pose.past_m(self._arm_m, times_s - world.zero_s)
        level = pose._replace(roll_deg=0.0, pitch_deg=0.0) if lead_in_epochs else pose
        rows = self._measure(times_s, world.sky.look(times_s, world.sky.prns), antenna_m, level)
        heard, later = Broadcast.of(self._pending).split(times_s[-1])
        self._pending = list(later)
        self._run(times_s, rows, heard)
        return self._output(pose)

    def _solve_epoch(self, last: Pose, pose: Pose) -> None:
        self._epoch += 1
        times_s = self._station._times_s(self._epoch, self._epoch)
        time_s = self._epoch * self._flight.interval_s
        antenna_m = antenna_between_m(last, pose, self._arm_m, time_s)[None]
        rows = self._measure(times_s, self._station._looks(self._epoch, times_s), antenna_m, pose)
        self._hear(float(times_s[0]))
        if self.on_epoch is None:
            tracked = rows[0].compress(np.isfinite(rows["code_m"][0]))
            self._receiver.step(Measurements.from_rows(float(times_s[0]), tracked))
        else:
            heard, self._heard = Broadcast.of(self._heard), []
            self.on_epoch(self._run(times_s, rows, _SILENCE), heard, antenna_m)

    def _measure(self, times_s: Floats, looks: Records, antenna_m: Floats, pose: Pose) -> Records:
        """Measure at these epochs, and queue the bursts that begin before the next."""
        station, world = self._station, self._world
        station._reach(self._epoch)
        end_s = times_s[-1] + self._flight.interval_s
        sent = station._sent(float(times_s[0] - _ROUNDING_S), float(end_s - _ROUNDING_S))
        self._pending = sorted(self._pending + self._injector.garble(sent), key=_time_of)
        self._stocked_s = stock(world, self._receiver, self._stocked_s, times_s)
        injectors, roof = (station._injector, self._injector), pose.to_ecef(0.0, 0.0, -1.0)
        return self._antenna.measure(
            times_s, looks, world.frame.to_local(antenna_m), injectors, roof
        )

    def _run(self, times_s: Floats, rows: Records, broadcast: Broadcast) -> Table:
        columns = np.flatnonzero(np.isfinite(rows["code_m"]).any(axis=0))
        names = [self._world.sky.satellites[column] for column in columns]
        observations = Observations.from_rows(times_s, names, rows.take(columns, 1), None)
        return self._receiver.run(Recording(observations, broadcast))

    def _hear(self, time_s: float) -> None:
        due = bisect.bisect_right(self._pending, time_s, key=_time_of)
        for burst_s, data in self._pending[:due]:
            self._receiver.receive_vdb(data, burst_s)
        if self.on_epoch is not None:
            self._heard += self._pending[:due]
        del self._pending[:due]

    def _output(self, pose: Pose) -> Output:
        self._pose, time_s = pose, self._world.zero_s + pose.time_s
        if self._pending and self._pending[0][0] <= time_s:
            self._hear(time_s)
        if self._arm_m == _ZERO:
            return self._receiver.extrapolate(time_s)
        x_m, y_m, z_m = pose.to_ecef(*self._arm_m)
        return self._receiver.extrapolate(time_s, (-x_m, -y_m, -z_m))


def _time_of(burst: Burst) -> float:
    return burst[0]
