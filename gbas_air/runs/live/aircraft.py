"""The workings of a `LiveReceiver`: one antenna and receiver, kept in step with the frames."""

import bisect
import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from gbas_air.gnss.measurements import Measurements, Observation, Observations
from gbas_air.gnss.vectors import Vector
from gbas_air.jit import Floats
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.output import Output, Table
from gbas_air.receiver.receiver import Receiver, Recording
from gbas_air.records import Grid
from gbas_air.runs.live.pose import Pose, antenna_between_m
from gbas_air.runs.live.post import Post, packed, stock, unpacked
from gbas_air.runs.live.station import Ground
from gbas_air.sim.antenna import Antenna
from gbas_air.sim.facility import heard_at
from gbas_air.sim.fault import AIRCRAFT, Burst
from gbas_air.sim.injection import Injector
from gbas_air.sim.sky import Look
from gbas_air.sim.typical import antenna_heading_deg
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.channels import split_channel

EpochHook: TypeAlias = Callable[[Table, Broadcast, Floats], None]

_ROUNDING_S = 1e-5
_SILENCE = Broadcast.of([])
_time_of = operator.itemgetter(0)


class Aircraft:
    """`pose` is the last frame's, and `epoch` the last that was solved."""

    def __init__(
        self, ground: Ground, config: ReceiverConfig, seed: int, lever_arm_m: Vector
    ) -> None:
        self.ground, self.seed, self.lever_arm_m = ground, seed, lever_arm_m
        self._world = world = ground.world
        self._flight = world.scenario.flight
        own = (fault for fault in world.scenario.faults if not fault.reaches_station)
        self.injector = Injector(own, world.sky, world.zero_s, seed)
        self.receiver = Receiver(config)
        self.on_epoch: EpochHook | None = None
        self.pose: Pose | None = None
        self.epoch, self._stocked_s = 0, -math.inf
        self._post_numbers = [0]
        self._antenna = Antenna(world, AIRCRAFT, seed)
        self._pending: list[Burst] = []  # sent, but still in this aircraft's future
        self._heard: list[Burst] = []  # since the last call of the hook
        self._frequency_mhz = self._tuned_mhz  # of the pending bursts

    def start(self, pose: Pose, lead_in_epochs: int) -> Output:
        """A new receiver, run through that many epochs before this frame's own."""
        world, self.epoch = self._world, self._flight.epoch_at(pose.time_s)
        self.receiver, self._stocked_s = Receiver(self.receiver.config), -math.inf
        self._pending, self._heard = [], []
        self._antenna.restart()
        times_s = self.ground.epochs.times_s(self.epoch - lead_in_epochs, self.epoch)
        antenna_m = pose.past_m(self.lever_arm_m, times_s - world.zero_s)
        level = pose._replace(roll_deg=0.0, pitch_deg=0.0) if lead_in_epochs else pose
        rows = self._measure(times_s, world.sky.look(times_s, world.sky.svs), antenna_m, level)
        if lead_in_epochs:
            heard, later = Broadcast.of(self._pending).split(times_s[-2])
            self._pending = list(later)
            self._run(times_s[:-1], rows[:-1], heard, pose)
        self._solve(times_s[-1:], rows[-1:], antenna_m[-1:], pose)
        return self._output(pose)

    def advance(self, last: Pose, pose: Pose) -> Output:
        """Solve the epochs between two frames. A frame with none works for a station instead."""
        epoch = self._flight.epoch_at(pose.time_s)
        if epoch == self.epoch:
            any(post.work_toward(epoch + 1) for post in self.posts)
        while self.epoch < epoch:
            self.epoch += 1
            times_s = self.ground.epochs.times_s(self.epoch, self.epoch)
            time_s = self.epoch * self._flight.interval_s
            antenna_m = antenna_between_m(last, pose, self.lever_arm_m, time_s)[None]
            rows = self._measure(times_s, self.ground.epochs.looks(self.epoch), antenna_m, pose)
            self._solve(times_s, rows, antenna_m, pose)
        return self._output(pose)

    def state(self) -> dict[str, Any]:
        """What changes in flight, as JSON data."""
        self._follow_frequency()
        return {
            "receiver": self.receiver.save(),
            "antenna": self._antenna.state(),
            "injector": self.injector.state(),
            "pose": self.pose,
            "epoch": self.epoch,
            "stocked_s": self._stocked_s,
            "pending": packed(self._pending),
            "posts": self._post_numbers,
        }

    def resume(self, state: dict[str, Any]) -> None:
        self.receiver = Receiver.restore(state["receiver"])
        self._antenna.resume(state["antenna"])
        self.injector.resume(state["injector"])
        self.pose = state["pose"] and Pose(*state["pose"])
        self.epoch, self._stocked_s = state["epoch"], state["stocked_s"]
        self._pending = unpacked(state["pending"])
        self._frequency_mhz = self._tuned_mhz
        self._post_numbers = list(state.get("posts", [0]))

    @property
    def posts(self) -> list[Post]:
        """The stations that it keeps running."""
        return list(map(self.ground.post, self._post_numbers))

    def _measure(
        self, times_s: Floats, looks: Grid[Look], antenna_m: Floats, pose: Pose
    ) -> Grid[Observation]:
        """Measure at these epochs, and queue the bursts that begin before the next."""
        ground, world = self.ground, self._world
        self._follow_frequency()
        sent = self._in_earshot(times_s, antenna_m)
        self._pending = sorted(self._pending + self.injector.garble(sent), key=_time_of)
        self._stocked_s = stock(world, self.receiver, self._stocked_s, times_s)
        enu_m, body = (
            world.frame.to_local(antenna_m),
            np.full((len(times_s), 3, 3), pose.body_axes()),
        )
        return self._antenna.measure(times_s, looks, enu_m, (ground.injector, self.injector), body)

    def _in_earshot(self, times_s: Floats, antenna_m: Floats) -> list[Burst]:
        """What reaches the aircraft on its frequency, until the epoch after these."""
        ground, end_s = self.ground, float(times_s[-1]) + self._flight.interval_s
        ground.own.reach(self.epoch)
        self._post_numbers, bursts = [0], []
        for number in self._world.on_frequency(self._frequency_mhz):
            listening = self._world.facilities[number].is_heard(antenna_m)
            if listening.any():
                self._post_numbers += [number] if number else []
                ground.post(number).reach(self.epoch)
                sent = ground.post(number).sent(times_s[0] - _ROUNDING_S, end_s - _ROUNDING_S)
                bursts += heard_at(sent, times_s, listening)
        return bursts

    @property
    def _tuned_mhz(self) -> float:
        assert self.receiver.config.channel  # a scenario's receiver always has one
        return split_channel(self.receiver.config.channel)[0]

    def _follow_frequency(self) -> None:
        """Drop what was on its way on a frequency that the receiver has since left."""
        if self._frequency_mhz != self._tuned_mhz:
            self._frequency_mhz, self._pending = self._tuned_mhz, []

    def _solve(
        self, times_s: Floats, rows: Grid[Observation], antenna_m: Floats, pose: Pose
    ) -> None:
        """One epoch. `run` gives the same as `step`, but as the table that the hook takes."""
        time_s = float(times_s[0])
        self._hear(time_s)
        if self.on_epoch is None:
            tracked = Observation.array(rows[0].compress(np.isfinite(rows["code_m"][0])))
            self.receiver.step(Measurements.from_rows(time_s, tracked, self._heading_deg(pose)))
        else:
            heard, self._heard = Broadcast.of(self._heard), []
            self.on_epoch(self._run(times_s, rows, _SILENCE, pose), heard, antenna_m)

    def _run(
        self, times_s: Floats, rows: Grid[Observation], broadcast: Broadcast, pose: Pose
    ) -> Table:
        columns = np.flatnonzero(np.isfinite(rows["code_m"]).any(axis=0))
        names = [self._world.sky.satellites[column] for column in columns]
        tracked = Observation.as_grid(rows.take(columns, 1))
        heading_deg = np.full(len(times_s), self._heading_deg(pose))
        observations = Observations.from_rows(times_s, names, tracked, None, heading_deg)
        return self.receiver.run(Recording(observations, broadcast))

    def _heading_deg(self, pose: Pose) -> float:
        return antenna_heading_deg(self._world.scenario.errors.world, pose.heading_deg)

    def _hear(self, time_s: float) -> None:
        self._follow_frequency()
        due = bisect.bisect_right(self._pending, time_s, key=_time_of)
        for burst_s, data in self._pending[:due]:
            self.receiver.receive_vdb(data, burst_s)
        if self.on_epoch is not None:
            self._heard += self._pending[:due]
        del self._pending[:due]

    def _output(self, pose: Pose) -> Output:
        self.pose, time_s = pose, self._world.zero_s + pose.time_s
        if self._pending and self._pending[0][0] <= time_s:
            self._hear(time_s)
        if not any(self.lever_arm_m):
            return self.receiver.extrapolate(time_s)
        x_m, y_m, z_m = pose.to_ecef(*self.lever_arm_m)
        return self.receiver.extrapolate(time_s, (-x_m, -y_m, -z_m))
