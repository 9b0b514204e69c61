"""One simulated aircraft as a link sees it: frames and clock readings in, outputs out.

The receiver's clock starts with the first frame and never goes back. In lock-step it follows the
frames' time tags. In real time it follows the wall clock, and stands still while the simulator is
silent. Whatever breaks the flight's continuity leads to a warm start.
"""

import math
from collections.abc import Sequence
from typing import Any

import attrs

from gbas_air.errors import GbasError
from gbas_air.links.protocol import Frame
from gbas_air.links.state import AircraftState, carried
from gbas_air.links.switches import Switchboard
from gbas_air.receiver.output import Output
from gbas_air.runs.live.pose import Pose, has_jumped
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.runs.live.station import MAX_STEP_S

SILENCE_S = 1.0
RESTART_PACKETS = 20  # so many late packets, in order among themselves, are a restarted simulator
MAX_LAG_S = 20.0  # behind the foremost aircraft; the station remembers somewhat more
_SAME_CLOCK_S = 1.0
_STALL_S, _STALL_M = 0.25, 1.0  # more than the jitter of packets, and of a parked aircraft


@attrs.define
class Airspace:
    """What the aircraft of one station share."""

    present_s: float = 0.0
    """The clock of the foremost aircraft."""
    offset_s: float = math.nan
    """Its time tags less that clock."""
    switchboard: Switchboard = attrs.field(factory=Switchboard)


class Aircraft:
    """Does no I/O and reads no clock. `frame` and `output` are the latest."""

    def __init__(self, live: LiveReceiver, airspace: Airspace, *, lock_step: bool) -> None:
        self.live, self._airspace, self._lock_step = live, airspace, lock_step
        self.frame: Frame | None = None
        self.output: Output | None = None
        self.warm_starts = 0
        self.error = ""
        """Why a command of the latest frame was not obeyed."""
        self._pose: Pose | None = None  # the last frame's, or that of the first of a pause
        self._frame_time_s = self._time_s = 0.0  # on the receiver's clock
        self._heard_s = -math.inf  # on the wall clock
        self._offset_s = 0.0  # a time tag less the receiver's clock
        self._tag_s = math.nan  # of the last frame that was not late
        self._late_tags_s: list[float] = []
        self._faults: Sequence[Any] = ()
        self._channel: int | None = None
        self._fault_error = self._tuning_error = ""

    def is_silent(self, now_s: float) -> bool:
        return now_s - self._heard_s > SILENCE_S

    def is_late(self, frame: Frame) -> bool:
        """Its time is earlier than the last frame's. Ask once for each frame."""
        tag_s, tags_s = frame.state.time_s, self._late_tags_s
        if tags_s and tag_s <= tags_s[-1]:
            tags_s.clear()
        tags_s.append(tag_s)
        if tag_s < self._tag_s and not frame.reposition and len(tags_s) < RESTART_PACKETS:
            return True
        tags_s.clear()
        self._tag_s = tag_s
        return False

    def fly(self, frame: Frame, now_s: float = 0.0) -> Output:
        """Take a frame. A command in it that cannot be obeyed only sets `error`."""
        tuning_error = self._tune(frame.channel)
        if self.output is not None and self._stands_still(frame):
            self.frame, self._frame_time_s, self._heard_s = frame, self._time_s, now_s
        else:
            self.output = self._move(frame, now_s)
        if frame.lift_off:
            self.live.receiver.lift_off(self.live.zero_s + self._time_s)
        fault_error = "" if frame.faults is None else self._switch(frame.faults)
        self.error = frame.error or tuning_error or fault_error
        return self.output

    def carry_on(self, now_s: float) -> Output:
        """In real time, the output for the last frame carried on to the present."""
        assert self.frame is not None
        assert self.output is not None
        if self.frame.paused:
            return self.output
        age_s = now_s - self._heard_s
        self._time_s = max(self._time_s, self._frame_time_s + age_s)
        self.output = self.live.update(self._time_s, *carried(self.frame.state, age_s)[1:])
        return self.output

    def _stands_still(self, frame: Frame) -> bool:
        return frame.paused and self.frame is not None and frame.state[1:4] == self.frame.state[1:4]

    def _move(self, frame: Frame, now_s: float) -> Output:
        state, last, airspace = frame.state, self.frame, self._airspace
        if self._lock_step:
            time_s = state.time_s - self._offset_s
        else:
            time_s = self._frame_time_s + min(now_s - self._heard_s, SILENCE_S)
        restarted = last is not None and state.time_s < last.state.time_s
        continues = not (frame.reposition or restarted) and self._follows(_pose(time_s, state))
        if continues:
            self._time_s = max(self._time_s, time_s)
            output = self.live.update(self._time_s, *state[1:])
        else:
            self._time_s = self._start_time_s(state.time_s)
            output = self.live.warm_start(self._time_s, *state[1:])
            self._offset_s = state.time_s - self._time_s
            self.warm_starts += 1
        if not continues or self._time_s > self._frame_time_s:
            self._pose = _pose(self._time_s, state)
        if self._time_s >= airspace.present_s:
            airspace.present_s, airspace.offset_s = self._time_s, self._offset_s
        self.frame, self._frame_time_s, self._heard_s = frame, self._time_s, now_s
        return output

    def _start_time_s(self, tag_s: float) -> float:
        present_s = self._airspace.present_s
        if self.frame is not None:  # a start solves an epoch, which must not repeat the last one
            return max(self._time_s + self.live.station.scenario.flight.interval_s, present_s)
        # One that joins on the others' clock meets them at the same GPS time for the same tag.
        time_s = tag_s - self._airspace.offset_s
        same_clock = self._lock_step and abs(time_s - present_s) <= _SAME_CLOCK_S
        return time_s if same_clock else present_s

    def _follows(self, pose: Pose) -> bool:
        last = self._pose
        if last is None or pose.time_s - last.time_s >= MAX_STEP_S or has_jumped(last, pose):
            return False
        if self._airspace.present_s - pose.time_s > MAX_LAG_S:
            return False
        return self._lock_step or not _has_stalled(last, pose)

    def _tune(self, channel: int | None) -> str:
        """Only a change acts, so that a channel repeated in every frame does not undo the panel."""
        if channel != self._channel:
            self._channel, self._tuning_error = channel, ""
            try:
                if channel is not None:
                    self.live.tune(channel)
            except GbasError as error:
                self._tuning_error = str(error)
        return self._tuning_error

    def _switch(self, faults: Sequence[Any]) -> str:
        if faults != self._faults:
            self._faults = faults
            self._fault_error = self._airspace.switchboard.switch(self.live, faults)
        return self._fault_error


def _pose(time_s: float, state: AircraftState) -> Pose:
    return Pose._make((time_s, *state[1:4], *state.velocity_enu_mps, *state.attitude_deg))


def _has_stalled(before: Pose, after: Pose) -> bool:
    """The simulator stood still while the wall clock carried its aircraft on."""
    due_m = before.speed_mps() * (after.time_s - before.time_s - _STALL_S)
    return math.dist(before.place_m(), after.place_m()) < due_m - _STALL_M
