"""Over real sockets, each on a free loopback port that the test opens."""

import contextlib
import json
import signal
import subprocess
import sys
import threading

import pynmea2
import pytest

from gbas_air.errors import GbasError
from gbas_air.links.flightgear import FlightGearProtocol
from gbas_air.links.server import Server, address_of, listening
from gbas_air.links.serving import Link
from gbas_air.links.session import Session
from gbas_air.links.xplane import XPlaneProtocol
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.vdb.fas import FinalApproach
from tests.links import flights


@contextlib.contextmanager
def peer(host="127.0.0.1"):
    with listening(host, 0) as udp:
        udp.settimeout(60)
        yield udp


@contextlib.contextmanager
def serving(protocol, simulator):
    live = LiveReceiver(FinalApproach.from_course(*flights.THRESHOLD, 0.0))
    session, stop = Session(live, protocol, lock_step=False), threading.Event()
    with listening("127.0.0.1", 0) as udp:
        server = Server(udp, session, rate_hz=50, simulator=simulator.getsockname())
        thread = threading.Thread(target=server.run, args=[stop.is_set])
        thread.start()
        try:
            yield udp.getsockname(), session
        finally:
            stop.set()
            thread.join()


def first_answer(simulator, packet, address, wanted):
    """Send frames, as a simulator would, until an answer of the wanted kind comes."""
    simulator.settimeout(0.1)
    for _ in range(900):
        simulator.sendto(packet, address)
        with contextlib.suppress(TimeoutError):
            if wanted(answer := simulator.recv(1024)):
                simulator.settimeout(60)
                return answer
    pytest.fail("no answer")


def test_x_plane_is_asked_for_positions_and_gets_its_radio_back_at_the_end():
    with peer() as xplane:
        with serving(XPlaneProtocol(-30.0), xplane) as (address, _):
            assert xplane.recvfrom(1024) == (b"RPOS\x0060\x00", address)
            packet = flights.xplane_packet(0.0, -30.0)
            answer = first_answer(xplane, packet, address, lambda each: b"vdef" in each)
        # 10 m high at 6286 m from the path's foot, of 0.75 degrees for two dots.
        assert flights.datarefs([answer])["nav1_vdef_dot"] == pytest.approx(0.243, abs=0.05)
        while xplane.recv(1024) != b"RPOS\x000\x00":
            pass
        assert flights.datarefs([xplane.recv(1024)]) == {"override_nav1_needles": 0}


def test_flightgear_gets_needles_then_flags_once_it_falls_silent():
    with peer() as flightgear, serving(FlightGearProtocol(), flightgear) as (address, _):
        packet = flights.flightgear_packet(0.0)
        answer = first_answer(flightgear, packet, address, lambda each: b"gast-d" in each)
        # 30 m left at 9305 m from the lateral reference point; full scale is 105 m at 3305 m.
        assert float(answer.split(b",")[0]) == pytest.approx(0.1015, abs=0.005)
        while (answer := flightgear.recv(1024)).endswith(b"gast-d\n"):
            pass
        assert answer == b"0,0,0,0,0,none\n"


def test_serve_answers_in_lock_step_and_ctrl_c_leaves_whole_files(tmp_path):
    with peer() as client, peer() as gps:
        options = f"--port 0 --lock-step --json --nmea {gps.getsockname()[1]} --out flown"
        command = [sys.executable, "-m", "gbas_air", "serve", *options.split()]
        command += ["--threshold", *map(str, (*flights.THRESHOLD, 0, 3)), "--duration-s", "100"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, cwd=tmp_path, **pipes) as server:
            try:
                notice = next(line for line in server.stderr if "listening" in line)
                address = address_of(notice.split()[-1])
                assert address[0] == "127.0.0.1"
                for frame in range(41):
                    client.sendto(flights.json_packet(frame / 4), address)
                    answer = json.loads(client.recv(8192))
                    assert (answer["time_s"], answer["valid"]) == (frame / 4, True)
                    if frame == 20:
                        client.sendto(b"\x00garbage", address)
                        client.sendto(flights.json_packet(1.0), address)
                        client.sendto(flights.json_packet(5.0, aircraft=7), address)
                        assert json.loads(client.recv(8192))["aircraft"] == 7
            finally:
                server.send_signal(signal.SIGINT)
            printed = json.loads(server.communicate()[0])
        fix = pynmea2.parse(gps.recv(1024).decode().splitlines()[0], check=True)
    assert fix.latitude == pytest.approx(flights.place(0.0)[0], abs=3e-5)
    assert server.returncode == 0
    assert printed["packets"] == {"frames": 42, "bad": 1, "late": 1, "warm_starts": 2}
    assert (tmp_path / "flown/aircraft-7/epochs.csv").read_text().count("\n") == 2
    files = {each.name: each.read_text() for each in (tmp_path / "flown").glob("*.*")}
    assert set(files) == {"epochs.csv", "satellites.csv", "summary.json", "vdb.log", "report.html"}
    assert json.loads(files["summary.json"]) == printed
    assert len(files["epochs.csv"].splitlines()) == 1 + 21


def test_only_the_simulators_host_is_heard():
    with peer() as xplane, peer("127.0.0.2") as stranger:
        with serving(XPlaneProtocol(), xplane) as (address, session):
            stranger.sendto(flights.xplane_packet(60.0), address)
            first_answer(xplane, flights.xplane_packet(0.0), address, lambda each: b"vdef" in each)
        assert (session.counts.bad, session.counts.warm_starts) == (1, 1)


def test_a_port_in_use_is_named():
    with peer() as taken, pytest.raises(GbasError, match=r"cannot listen on 127\.0\.0\.1"):
        listening(*taken.getsockname())


@pytest.mark.parametrize(
    "text", ["", "0", "65536", "localhost", "127.0.0.1:-1", "9" * 5000], ids=len
)
def test_a_malformed_address_is_refused(text):
    with pytest.raises(GbasError, match="HOST:PORT"):
        address_of(text)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"protocol": "x-plan"}, "did you mean 'xplane'"),
        ({"protocol": "xplane", "lock_step": True}, "carry no time"),
        ({"geoid_m": float("nan")}, "geoid_m"),
        ({"duration_s": -1.0}, "duration_s"),
        ({"rate_hz": float("nan")}, "rate_hz"),
    ],
)
def test_absurd_options_are_refused(changes, message):
    options = {"protocol": "json", "host": "127.0.0.1", "port": 0, "lock_step": False}
    with pytest.raises(GbasError, match=message):
        Link(**options | {"simulator": None, "nmea": None, "rate_hz": 20.0} | changes)
