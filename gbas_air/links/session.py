"""The simulators' flights as the server sees them: packets and clock readings in, packets out."""

import logging
import math
from collections.abc import Callable, Hashable

import attrs

from gbas_air.errors import GbasError
from gbas_air.links.aircraft import SILENCE_S, Aircraft, Airspace
from gbas_air.links.protocol import MAX_PACKET_BYTES, Frame, Protocol
from gbas_air.receiver.output import Output
from gbas_air.runs.live.receiver import LiveReceiver

MAX_AIRCRAFT = 32
_LOGGED_PACKETS = 5
_log = logging.getLogger("gbas_air")


@attrs.define
class Counts:
    """What became of the packets."""

    frames: int = 0
    bad: int = 0
    late: int = 0
    warm_starts: int = 0


@attrs.define
class _Senders:
    """Who sends one aircraft's frames. A sender may hand over to another, but two may not take
    turns: the one that speaks again keeps the aircraft for as long as it goes on sending."""

    latest: Hashable = None
    before: Hashable = None
    rivals: set[Hashable] = attrs.field(factory=set)
    heard_s: float = -math.inf

    def admits(self, sender: Hashable, now_s: float) -> bool:
        if now_s - self.heard_s > SILENCE_S:
            self.latest, self.before, self.rivals = sender, None, set()
        elif sender in self.rivals:
            return False
        elif sender != self.latest:
            if sender == self.before:
                self.rivals.add(self.latest)
            self.latest, self.before = sender, self.latest
        self.heard_s = now_s
        return True


class Session:
    """Does no I/O and reads no clock. The first aircraft gets `live`, and others share its station.

    `on_join` is told each new aircraft's id and receiver, before its first frame.
    """

    def __init__(self, live: LiveReceiver, protocol: Protocol, *, lock_step: bool) -> None:
        self.protocol, self.lock_step, self.counts = protocol, lock_step, Counts()
        self.aircraft: dict[int, Aircraft] = {}
        self.on_join: Callable[[int, LiveReceiver], None] | None = None
        self._live, self._airspace = live, Airspace()
        self._senders: dict[int, _Senders] = {}
        self._unsent_errors: dict[int, str] = {}
        self._waiting: dict[int, tuple[Frame, float]] = {}
        self._logged = 0

    def receive(self, packet: bytes, now_s: float, sender: Hashable = None) -> list[bytes]:
        """The packets that go back at once: in real time, only a refusal."""
        answer = self.take(packet, now_s, sender)
        self.catch_up()
        return answer

    def take(self, packet: bytes, now_s: float, sender: Hashable = None) -> list[bytes]:
        """As `receive`, but in real time the frame waits for `catch_up`.

        Frames that have queued up are stale, and only an aircraft's newest is worth flying.
        """
        try:
            if len(packet) > MAX_PACKET_BYTES:
                raise GbasError(f"longer than the limit of {MAX_PACKET_BYTES} bytes")
            if (frame := self.protocol.parse(packet)) is None:
                return []
            aircraft = self._aircraft_of(frame, sender, now_s)
            if aircraft.is_late(frame):
                self.counts.late += 1
                return self.protocol.late(packet)
            if self.lock_step:
                output = self._fly(frame, now_s)
                return self.protocol.answer(output, frame._replace(error=aircraft.error))
        except GbasError as error:
            self.refuse(str(error))
            return self.protocol.refusal(packet, str(error))
        if overtaken := self._waiting.get(frame.aircraft):
            frame = frame.in_place_of(overtaken[0])
            self.counts.frames += 1
        self._waiting[frame.aircraft] = frame, now_s
        return []

    def catch_up(self) -> None:
        """Fly the frames that wait."""
        waiting, self._waiting = self._waiting, {}
        for frame, heard_s in waiting.values():
            try:
                self._fly(frame, heard_s)
            except GbasError as error:
                self.refuse(str(error))

    def tick(self, now_s: float, number: int = 0) -> list[bytes]:
        """In real time, the answer for one aircraft at present."""
        aircraft = self.aircraft.get(number)
        if self.lock_step or not (aircraft and aircraft.frame) or aircraft.is_silent(now_s):
            return []
        # Frames may come faster than answers go, and an error must not fall between two.
        error = self._unsent_errors.pop(number, aircraft.error)
        return self.protocol.answer(aircraft.carry_on(now_s), aircraft.frame._replace(error=error))

    def sender_of(self, number: int) -> Hashable:
        return self._senders[number].latest

    def refuse(self, reason: str) -> None:
        """Count a bad packet."""
        self.counts.bad += 1
        self._warn("ignored a packet", reason)

    def _fly(self, frame: Frame, now_s: float) -> Output:
        aircraft = self.aircraft[frame.aircraft]
        error_before, starts_before = aircraft.error, aircraft.warm_starts
        output = aircraft.fly(frame, now_s)
        self.counts.frames += 1
        self.counts.warm_starts += aircraft.warm_starts - starts_before
        if aircraft.error:
            self._unsent_errors[frame.aircraft] = aircraft.error
            if aircraft.error != error_before:
                self._warn("ignored a command", aircraft.error)
        return output

    def _warn(self, what: str, reason: str) -> None:
        """Only the first few are logged, so that a flood cannot fill a disk."""
        self._logged += 1
        if self._logged <= _LOGGED_PACKETS:
            _log.warning("%s: %.200s", what, reason)

    def _aircraft_of(self, frame: Frame, sender: Hashable, now_s: float) -> Aircraft:
        if self.lock_step and math.isnan(frame.state.time_s):
            raise GbasError("lock-step needs time_s")
        if (number := frame.aircraft) not in self.aircraft:
            self._join(number)
        if not self._senders[number].admits(sender, now_s):
            raise GbasError(f"aircraft {number} has another sender: give each aircraft its own id")
        return self.aircraft[number]

    def _join(self, number: int) -> None:
        if len(self.aircraft) >= MAX_AIRCRAFT:
            raise GbasError(f"no room for aircraft {number}: the limit is {MAX_AIRCRAFT} aircraft")
        live = self._live
        if self.aircraft:
            live = LiveReceiver(live.station, live.receiver.config.service)
        if self.on_join:
            self.on_join(number, live)
        self.aircraft[number] = Aircraft(live, self._airspace, lock_step=self.lock_step)
        self._senders[number] = _Senders()
