"""Where the frames' thread and the browsers' threads meet."""

import math
import queue
import time
from concurrent.futures import Future
from typing import Any

import attrs

from gbas_air.errors import GbasError
from gbas_air.links.aircraft import Aircraft, Airspace
from gbas_air.links.panel.log import Log
from gbas_air.links.panel.view import switches, view
from gbas_air.links.scripted import Script
from gbas_air.links.session import Session
from gbas_air.links.switches import BY_KIND
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.settings import choose
from gbas_air.sim.faults import fault_from_table
from gbas_air.sim.scenario import Scenario

_LINGER_S = 5.0  # at the end of a demonstration, before it begins again
_PATIENCE_S = 5.0


@attrs.frozen(kw_only=True)
class Command:
    """Tune a channel, or switch a kind of fault on or off."""

    aircraft: int = 0
    channel: int | None = None
    fault: str | None = None
    on: bool = True
    satellite: str = ""
    size: float = 0.0

    def obey(self, live: LiveReceiver) -> None:
        if self.channel is not None:
            live.tune(self.channel)
        if self.fault is None:
            return
        switch = BY_KIND[choose("kind of fault", self.fault, BY_KIND)]
        if self.on:
            table = switch.table(self.satellite, self.size)
            live.add_fault(fault_from_table(table, switch.kind))
        else:
            live.remove_faults(switch.kind)


class Demonstration:
    """The scenario's own flight, over and over. Its station is its own, not the simulator's."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._script = scenario, Script(scenario)
        self._start_s = -math.inf

    def fly(self, now_s: float) -> Aircraft:
        if now_s - self._start_s > self._script.duration_s + _LINGER_S:
            self._aircraft = Aircraft(LiveReceiver(self._scenario), Airspace(), lock_step=True)
            self._start_s = now_s
        time_s = min(now_s - self._start_s, self._script.duration_s)
        self._aircraft.fly(self._script.frame(time_s), now_s)
        return self._aircraft


class Desk:
    """`attend` belongs to the frames' thread. The other methods are for any thread."""

    def __init__(self, scenario: Scenario, session: Session) -> None:
        self._scenario, self._session = scenario, session
        self._demonstration = Demonstration(scenario)
        self._logs: dict[int, Log] = {}  # replaced and never changed, since other threads read it
        self._commands: queue.SimpleQueue[tuple[Command, Future[None]]] = queue.SimpleQueue()

    def attend(self, now_s: float) -> None:
        """Note what the aircraft have done, and obey a command if one waits."""
        flown = self._session.aircraft or {0: self._demonstration.fly(now_s)}
        for number, aircraft in flown.items():
            log = self._logs.get(number)
            if log is None or log.aircraft is not aircraft:
                log = Log(aircraft)
                log.observe()
                kept = {n: each for n, each in self._logs.items() if n in flown}
                self._logs = kept | {number: log}
            log.observe()
        if not self._commands.empty():
            self._obey(*self._commands.get())

    def setting(self) -> dict[str, Any]:
        """What does not change in flight."""
        scenario = self._scenario
        channels = scenario.channels.items()
        spelling = "{0.airport} {0.runway}" if scenario.other_airports else "{0.runway}"
        return {
            "name": scenario.name,
            "description": scenario.description,
            "channels": [(channel, spelling.format(each)) for channel, each in channels],
            "faults": switches(),
        }

    def state(self, number: int, since_s: float) -> dict[str, Any]:
        """Of that aircraft, or of the first if there is none with that id."""
        logs = self._logs
        number = number if number in logs else next(iter(logs), 0)
        if (log := logs.get(number)) is None or log.output is None:
            return {"all_aircraft": []}
        source = "silent" if log.aircraft.is_silent(time.monotonic()) else "simulator"
        return view(log, log.output, since_s) | {
            "aircraft": number,
            "all_aircraft": sorted(logs),
            "source": source if self._session.aircraft else "demonstration",
        }

    def command(self, command: Command) -> None:
        """Wait until the frames' thread has obeyed it, and raise what that raised."""
        done: Future[None] = Future()
        self._commands.put((command, done))
        try:
            done.result(_PATIENCE_S)
        except TimeoutError:
            raise GbasError("the receiver is busy, and has not yet taken the command") from None

    def _obey(self, command: Command, done: Future[None]) -> None:
        try:
            if command.aircraft not in self._logs:
                raise GbasError(f"there is no aircraft {command.aircraft}")
            command.obey(self._logs[command.aircraft].aircraft.live)
        except GbasError as error:
            done.set_exception(error)
        else:
            done.set_result(None)
