"""The UDP socket and the clock around a session."""

import contextlib
import ipaddress
import math
import select
import socket
import time
from collections.abc import Callable, Iterable
from typing import TypeAlias, cast

from gbas_air.errors import GbasError
from gbas_air.formats.buses.nmea import nmea_sentences
from gbas_air.formats.runways.geoid import Geoid, geoid_height_m
from gbas_air.links.aircraft import SILENCE_S
from gbas_air.links.protocol import MAX_PACKET_BYTES, sea_level_below_m
from gbas_air.links.session import Session

Address: TypeAlias = tuple[str, int]

LOOPBACK = "127.0.0.1"
_LONGEST_WAIT_S = 0.1  # how soon a request to stop is noticed
_NMEA_INTERVAL_S = 0.5
_LONGEST_QUEUE = 4096  # packets read at once, so that a flood cannot hold the answers back
_BUFFER_BYTES = 2**22  # asked for; the system may grant less


def address_of(text: str) -> Address:
    """From `HOST:PORT`, or from a port alone on this machine."""
    host, _, port = text.strip().rpartition(":")
    if not (port.isdecimal() and len(port) <= 5 and 0 < int(port) < 2**16):
        raise GbasError(f"an address is HOST:PORT with a port from 1 to 65535, not {text!r}")
    return _resolved(host or LOOPBACK), int(port)


def listening(host: str, port: int) -> socket.socket:
    """A bound UDP socket. Port 0 takes any that is free."""
    if not 0 <= port < 2**16:
        raise GbasError(f"port must be from 0 to 65535, not {port}")
    address, udp = (_resolved(host or LOOPBACK), port), socket.socket(type=socket.SOCK_DGRAM)
    try:
        udp.bind(address)
    except OSError as error:
        udp.close()
        raise GbasError(f"cannot listen on {host}:{port}: {error.strerror}") from None
    with contextlib.suppress(OSError):
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
    udp.setblocking(False)
    return udp


class Server:
    """Answers go to `simulator`, and only its host is heard. Without one, to the sender.

    NMEA sentences describe the first aircraft.
    """

    def __init__(
        self,
        udp: socket.socket,
        session: Session,
        *,
        rate_hz: float = 20.0,
        simulator: Address | None = None,
        nmea: Address | None = None,
        geoid_m: Geoid = geoid_height_m,
    ) -> None:
        for host, _ in filter(None, (simulator, nmea)):
            if _is_loopback(udp.getsockname()[0]) and not _is_loopback(host):
                raise GbasError(f"{host} cannot be reached from loopback: listen on another host")
        self._udp, self._session, self._interval_s = udp, session, 1.0 / rate_hz
        self._simulator = simulator
        self._nmea, self._geoid_m, self._nmea_epoch = nmea, geoid_m, math.nan
        self._greeted_s, self._flying = -math.inf, False

    def run(
        self, stopped: Callable[[], bool], between: Callable[[float], None] | None = None
    ) -> None:
        """Serve until `stopped` says so, then hand the needles back to the simulator.

        `between` gets the wall clock after each packet's answer has gone, and after each wait.
        """
        due_s = time.monotonic()
        try:
            while not stopped():
                wait_s = min(max(due_s - time.monotonic(), 0.0), _LONGEST_WAIT_S)
                if select.select([self._udp], [], [], wait_s)[0]:
                    self._receive()
                if (now_s := time.monotonic()) >= due_s:
                    due_s = max(due_s + self._interval_s, now_s)
                    self._tick(now_s)
                if between:
                    between(now_s)
        finally:
            self._send(self._session.protocol.farewell(), self._simulator)

    def _receive(self) -> None:
        """In real time, all that has queued up, or a server that fell behind would stay behind."""
        for _ in range(1 if self._session.lock_step else _LONGEST_QUEUE):
            try:
                packet, sender = self._udp.recvfrom(MAX_PACKET_BYTES + 1)
            except BlockingIOError:
                break
            except OSError:  # Windows reports here that an earlier packet found nobody listening
                continue
            if self._simulator and sender[0] != self._simulator[0]:
                self._session.refuse(f"it comes from {sender[0]}, not from the simulator")
            else:
                answer = self._session.take(packet, time.monotonic(), sender)
                self._send(answer, self._simulator or sender)
        self._session.catch_up()
        self._send_nmea()

    def _tick(self, now_s: float) -> None:
        session, protocol = self._session, self._session.protocol
        flying = [number for number, each in session.aircraft.items() if not each.is_silent(now_s)]
        for number in flying:
            peer = self._simulator or cast(Address, session.sender_of(number))
            self._send(session.tick(now_s, number), peer)
        self._send_nmea()
        if self._flying and not (flying or session.lock_step):
            self._send(protocol.farewell(), self._simulator)  # or its needles would look valid
        self._flying = bool(flying)
        if not flying and now_s - self._greeted_s >= SILENCE_S:
            self._greeted_s = now_s
            self._send(protocol.greeting(), self._simulator)

    def _send_nmea(self) -> None:
        if not (self._nmea and self._session.aircraft):
            return
        output = next(iter(self._session.aircraft.values())).output
        if output and output.time_s // _NMEA_INTERVAL_S != self._nmea_epoch:
            self._nmea_epoch = output.time_s // _NMEA_INTERVAL_S
            sentences = nmea_sentences(output, sea_level_below_m(output, self._geoid_m))
            self._send([sentences.encode()], self._nmea)

    def _send(self, packets: Iterable[bytes], address: Address | None) -> None:
        if address is None:
            return
        for packet in packets:
            with contextlib.suppress(OSError):  # UDP may lose a packet anyway
                self._udp.sendto(packet, address)


def _resolved(host: str) -> str:
    try:
        return socket.gethostbyname(host)
    except (OSError, UnicodeError):
        raise GbasError(f"{host!r} is not an IPv4 address or a known host") from None


def _is_loopback(host: str) -> bool:
    return ipaddress.ip_address(host).is_loopback
