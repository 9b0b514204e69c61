"""Sets up what `gbas-air serve` runs: the runway, the protocol, the receiver and its files."""

import contextlib
import gc
import logging
import signal
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import attrs

from gbas_air.errors import GbasError
from gbas_air.formats.runways.geoid import Geoid, check_geoid, geoid_height_m
from gbas_air.links.binary import HEADER, BinaryProtocol
from gbas_air.links.flightgear import XML_FOLDER, FlightGearProtocol
from gbas_air.links.json_protocol import JsonProtocol
from gbas_air.links.panel.desk import Desk
from gbas_air.links.panel.web import panel
from gbas_air.links.protocol import Protocol
from gbas_air.links.recorder import Recorder
from gbas_air.links.server import Server, address_of, listening
from gbas_air.links.session import Counts, Session
from gbas_air.links.xplane import XPlaneProtocol
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.runs.results.gathering import Run
from gbas_air.settings import between, one_of
from gbas_air.sim.scenario import Scenario

_SIMULATOR_PORTS = {"flightgear": "5501", "xplane": "49000"}
_FILES_NEEDED = {
    "flightgear": f"FlightGear needs the XML files in {XML_FOLDER}",
    "binary": f"The packets are declared in {HEADER}",
}
_log = logging.getLogger("gbas_air")


@attrs.frozen(kw_only=True)
class Link:
    """The network options of `gbas-air serve`, which its help describes."""

    protocol: str = one_of("protocol", "json", "binary", *_SIMULATOR_PORTS)
    host: str
    port: int
    simulator: str | None
    nmea: str | None
    lock_step: bool
    rate_hz: float = attrs.field(validator=between(1.0, 200.0))
    geoid_m: Geoid = geoid_height_m
    duration_s: float | None = attrs.field(default=None, validator=between(0.0, 1e8))
    panel_port: int | None = None

    def __attrs_post_init__(self) -> None:
        check_geoid(self.geoid_m)
        if self.lock_step and self.protocol == "xplane":
            raise GbasError("X-Plane's positions carry no time, so it cannot run in lock-step")

    def new_protocol(self) -> Protocol:
        if self.protocol == "json":
            return JsonProtocol(self.geoid_m)
        if self.protocol == "binary":
            return BinaryProtocol(self.geoid_m)
        kind = XPlaneProtocol if self.protocol == "xplane" else FlightGearProtocol
        return kind(self.geoid_m)


def serve(scenario: Scenario, link: Link, out: Path | None) -> tuple[Counts, list[Run]]:
    """Until an interrupt or the end of `duration_s`. With `out`, also each aircraft's run."""
    simulator = link.simulator or _SIMULATOR_PORTS.get(link.protocol)
    session = Session(LiveReceiver(scenario), link.new_protocol(), lock_step=link.lock_step)
    tuned = scenario.channels.get(scenario.receiver.channel or 0, scenario.approach)
    title = f"{tuned.airport} {tuned.runway}, {scenario.receiver.service}"
    with contextlib.ExitStack() as stack:
        udp = stack.enter_context(listening(link.host, link.port))
        server = Server(
            udp,
            session,
            rate_hz=link.rate_hz,
            simulator=address_of(simulator) if simulator else None,
            nmea=address_of(link.nmea) if link.nmea else None,
            geoid_m=link.geoid_m,
        )
        recorder = stack.enter_context(Recorder(out, title)) if out else None
        session.on_join = recorder.follow if recorder else None
        _rehearse(scenario)
        attend = None
        if link.panel_port is not None:
            desk = Desk(scenario, session)
            attend, page = desk.attend, stack.enter_context(panel(desk, link.panel_port))
            _log.info("The panel is at %s", page)
        gc.freeze()  # or the collector's walks through the compiler's objects would stall frames
        stopped = stack.enter_context(_until_stopped(link.duration_s))
        _log.info("Channels: %s", _offered(scenario))
        if link.protocol in _FILES_NEEDED:
            _log.info(_FILES_NEEDED[link.protocol])
        _log.info("%s: listening for %s on %s:%d", title, link.protocol, *udp.getsockname())
        server.run(stopped, attend)
        extra = {
            "packets": attrs.asdict(session.counts),
            "receiver": attrs.asdict(scenario.receiver),
        }
        return session.counts, recorder.finish(extra) if recorder else []


def _offered(scenario: Scenario) -> str:
    return ", ".join(f"{n} {each.airport} {each.runway}" for n, each in scenario.channels.items())


def _rehearse(scenario: Scenario) -> None:
    """Load the compiled code and the geoid now, so that the first frames do not wait for them."""
    approach, live = scenario.approach, LiveReceiver(scenario)
    place = (approach.ltp_latitude_deg, approach.ltp_longitude_deg, approach.ltp_height_m)
    geoid_height_m(*place[:2])
    live.warm_start(0.0, *place, (0.0, 0.0, 0.0))
    live.update(1.0, *place, (0.0, 0.0, 0.0))


@contextlib.contextmanager
def _until_stopped(duration_s: float | None) -> Iterator[Callable[[], bool]]:
    """Ctrl-C only asks to stop, so it never breaks into an epoch or a file."""
    asked: list[int] = []
    start_s = time.monotonic()
    before = {
        number: signal.signal(number, lambda caught, _: asked.append(caught))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield (
            lambda: (
                bool(asked) or (duration_s is not None and time.monotonic() - start_s >= duration_s)
            )
        )
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
