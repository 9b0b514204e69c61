"""One simulator's flight as the server sees it: packets and clock readings in, packets out.

The receiver's clock starts at zero with the first frame and never goes back. In lock-step it
follows the packets' time tags. In real time it follows the wall clock, and stands still while the
simulator is silent. Whatever breaks the flight's continuity leads to a warm start.
"""

import logging
import math

import attrs

from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import from_frame, local_axes, to_ecef, to_geodetic
from gbas_air.gnss.vectors import add, scale
from gbas_air.links.protocol import MAX_PACKET_BYTES, Frame, Protocol
from gbas_air.links.state import AircraftState
from gbas_air.receiver.output import Output
from gbas_air.runs.live.pose import Pose, has_jumped
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.runs.live.station import MAX_STEP_S
from gbas_air.sim.fault import Fault
from gbas_air.sim.faults import faults_from_tables

SILENCE_S = 1.0
RESTART_PACKETS = 20  # so many late packets, in order among themselves, are a restarted simulator
_STALL_S, _STALL_M = 0.25, 1.0  # more than the jitter of packets, and of a parked aircraft
_LOGGED_PACKETS = 5
_log = logging.getLogger("gbas_air")


@attrs.define
class Counts:
    """What became of the packets."""

    frames: int = 0
    bad: int = 0
    late: int = 0
    warm_starts: int = 0


class Session:
    """Does no I/O and reads no clock."""

    def __init__(self, live: LiveReceiver, protocol: Protocol, *, lock_step: bool) -> None:
        self.protocol, self.lock_step, self.counts = protocol, lock_step, Counts()
        self.output: Output | None = None
        self._live = live
        self._frame: Frame | None = None
        self._pose: Pose | None = None  # the last frame's, or that of the first of a pause
        self._frame_time_s = self._time_s = 0.0  # on the receiver's clock
        self._heard_s = -math.inf  # on the wall clock
        self._offset_s = 0.0  # a time tag less the receiver's clock
        self._late_tags_s: list[float] = []
        self._faults: dict[Fault, Fault] = {}

    def is_silent(self, now_s: float) -> bool:
        return now_s - self._heard_s > SILENCE_S

    def receive(self, packet: bytes, now_s: float) -> list[bytes] | None:
        """The answer, which is empty in real time. None if the packet is bad or late."""
        try:
            if len(packet) > MAX_PACKET_BYTES:
                raise GbasError(f"longer than the limit of {MAX_PACKET_BYTES} bytes")
            frame = self.protocol.parse(packet)
            if self.lock_step and math.isnan(frame.state.time_s):
                raise GbasError("lock-step needs time_s")
            faults = self._checked_faults(frame)
            if self._is_late(frame):
                self.counts.late += 1
                return None
            output = self._fly(frame, now_s)
            if faults is not None:
                self._switch(faults)
        except GbasError as error:
            self.refuse(str(error))
            return None
        self.counts.frames += 1
        return self.protocol.answer(output, frame) if self.lock_step else []

    def refuse(self, reason: str) -> None:
        """Count a bad packet. Only the first few are logged, so that a flood cannot fill a disk."""
        self.counts.bad += 1
        if self.counts.bad <= _LOGGED_PACKETS:
            _log.warning("ignored a packet: %.200s", reason)

    def tick(self, now_s: float) -> list[bytes]:
        """In real time, the output for the last frame carried on to the present."""
        if self.lock_step or self._frame is None or self.is_silent(now_s):
            return []
        age_s, state = now_s - self._heard_s, self._frame.state
        self._time_s = max(self._time_s, self._frame_time_s + age_s)
        self.output = self._live.update(self._time_s, *_carried(state, age_s), *state[4:])
        return self.protocol.answer(self.output, self._frame)

    def _is_late(self, frame: Frame) -> bool:
        tag_s, tags_s = frame.state.time_s, self._late_tags_s
        if frame.reposition or self._frame is None or not tag_s < self._frame.state.time_s:
            tags_s.clear()
            return False
        if tags_s and tag_s <= tags_s[-1]:
            tags_s.clear()
        tags_s.append(tag_s)
        return len(tags_s) < RESTART_PACKETS

    def _fly(self, frame: Frame, now_s: float) -> Output:
        state, last = frame.state, self._frame
        if self.lock_step:
            time_s = state.time_s - self._offset_s
        else:
            time_s = self._frame_time_s + min(now_s - self._heard_s, SILENCE_S)
        restarted = last is not None and state.time_s < last.state.time_s
        continues = not (frame.reposition or restarted) and self._follows(_pose(time_s, state))
        if continues:
            self._time_s = max(self._time_s, time_s)
            self.output = self._live.update(self._time_s, *state[1:])
        else:
            if last is not None:  # a start solves an epoch, which must not repeat the last one
                self._time_s += self._live.station.scenario.flight.interval_s
            self.output = self._live.warm_start(self._time_s, *state[1:])
            self._offset_s = state.time_s - self._time_s
            self.counts.warm_starts += 1
        if not continues or self._time_s > self._frame_time_s:
            self._pose = _pose(self._time_s, state)
        self._frame, self._frame_time_s, self._heard_s = frame, self._time_s, now_s
        return self.output

    def _follows(self, pose: Pose) -> bool:
        last = self._pose
        if last is None or pose.time_s - last.time_s >= MAX_STEP_S or has_jumped(last, pose):
            return False
        return self.lock_step or not _has_stalled(last, pose)

    def _checked_faults(self, frame: Frame) -> tuple[Fault, ...] | None:
        if frame.faults is None:
            return None
        faults = faults_from_tables(frame.faults, "faults")
        for fault in faults:
            self._live.station.scenario.check_fault(fault)
        return faults

    def _switch(self, wanted: tuple[Fault, ...]) -> None:
        """A fault that is listed again carries on, so a list may be repeated in every packet."""
        for fault in [each for each in self._faults if each not in wanted]:
            if (added := self._faults.pop(fault)) in self._live.faults:
                self._live.remove_faults(added)
        for fault in wanted:
            if fault not in self._faults:
                self._faults[fault] = self._live.add_fault(fault)


def _carried(state: AircraftState, age_s: float) -> tuple[float, float, float]:
    axes = local_axes(state.latitude_deg, state.longitude_deg)
    moved_m = scale(from_frame(axes, state.velocity_enu_mps), age_s)
    return to_geodetic(add(to_ecef(*state[1:4]), moved_m))


def _pose(time_s: float, state: AircraftState) -> Pose:
    return Pose._make((time_s, *state[1:4], *state.velocity_enu_mps, *state.attitude_deg))


def _has_stalled(before: Pose, after: Pose) -> bool:
    """The simulator stood still while the wall clock carried its aircraft on."""
    due_m = before.speed_mps() * (after.time_s - before.time_s - _STALL_S)
    return math.dist(before.place_m(), after.place_m()) < due_m - _STALL_M
