"""One aircraft's last minutes: its levels, and what happened."""

import collections
import itertools
import math
from typing import NamedTuple

from gbas_air.links.aircraft import Aircraft
from gbas_air.receiver.output import Output

WINDOW_S = 300.0
_SAMPLE_S = 0.5
_EVENTS = 40
_serials = itertools.count(1)


class Sample(NamedTuple):
    time_s: float
    vpl_m: float
    val_m: float
    lpl_m: float
    lal_m: float
    vertical_valid: bool
    lateral_valid: bool


class Event(NamedTuple):
    time_s: float
    tone: str
    """good, bad or note."""
    text: str


class Log:
    """Written by the frames' thread, and read by others. Times are on the scenario's clock."""

    def __init__(self, aircraft: Aircraft) -> None:
        self.aircraft, self.serial = aircraft, next(_serials)
        self.output: Output | None = None
        self.samples: collections.deque[Sample] = collections.deque(
            maxlen=round(WINDOW_S / _SAMPLE_S)
        )
        self.events: collections.deque[Event] = collections.deque(maxlen=_EVENTS)
        self._time_s = -math.inf
        self._reasons: dict[str, str] = {}
        self._faults: set[str] = set()
        self._error, self._warm_starts = "", 0

    def observe(self) -> None:
        before, output = self.output, self.aircraft.output
        if output is None or output is before:
            return
        time_s = output.time_s - self.aircraft.live.zero_s
        is_due = time_s // _SAMPLE_S != self._time_s // _SAMPLE_S
        self.output, self._time_s = output, time_s
        self._note_link()
        if is_due:
            self.samples.append(Sample(time_s, *(getattr(output, n) for n in Sample._fields[1:])))
            self._note_faults()
            self._note_satellites(output)
        self._note_guidance(before, output)

    def _note(self, tone: str, text: str) -> None:
        self.events.append(Event(self._time_s, tone, text))

    def _note_link(self) -> None:
        aircraft = self.aircraft
        if aircraft.warm_starts != self._warm_starts:
            self._note("note", "Repositioned" if self._warm_starts else "Started")
        if aircraft.error not in ("", self._error):
            self._note("bad", f"Refused: {aircraft.error[:200]}")
        self._error, self._warm_starts = aircraft.error, aircraft.warm_starts

    def _note_guidance(self, before: Output | None, output: Output) -> None:
        flags = before.flags if before else ()
        if before and before.channel != output.channel:
            self._note("note", f"Tuned to {output.channel}")
        if before and before.service != output.service:
            why = "".join(f": {each.message}" for each in output.fallback[:1])
            self._note("bad" if why else "note", f"Service is {output.service.upper()}{why}")
        if output.flags == flags:
            return
        for flag in output.flags:
            if flag not in flags:
                self._note("bad", f"Flag: {flag.message}")
        if not output.flags:
            self._note("good", "No flag is raised")

    def _note_faults(self) -> None:
        faults = self.aircraft.live.faults
        now = {each.kind for each in faults if each.span_s[0] <= self._time_s < each.span_s[1]}
        for kind in sorted(now ^ self._faults):
            self._note("note", f"Fault {kind} {'begins' if kind in now else 'ends'}")
        self._faults = now

    def _note_satellites(self, output: Output) -> None:
        """Satellites that leave or join the solution, those with one reason in one event."""
        reasons = {s.satellite: "" if s.used else s.reason.message for s in output.satellites}
        changed = collections.defaultdict(list)
        for name in sorted(self._reasons.keys() | reasons.keys()) if self._reasons else ():
            old, new = (each.get(name, "not tracked") for each in (self._reasons, reasons))
            if bool(old) != bool(new):
                changed[new].append(name)
        for reason, names in changed.items():
            tone, what = ("bad", f"left out: {reason}") if reason else ("good", "in use")
            self._note(tone, f"{', '.join(names)} {what}")
        self._reasons = reasons
