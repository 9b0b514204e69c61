"""Times `gbas-air serve` from outside, as a harness meets it: `python -m tools.figures.harness`.

The round trip is on the wall clock, so it needs a quiet machine. The CPU time of the server's frame
thread comes from Linux's scheduler, and depends less on the load. For a fresh install, point
NUMBA_CACHE_DIR at an empty folder.
"""

import argparse
import contextlib
import json
import shutil
import socket
import tempfile
import time
from pathlib import Path

import numpy as np

from gbas_air.links.binary import layout
from gbas_air.links.switches import SWITCHES
from tests.links import flights
from tests.links.served import chromium, served

RATE_HZ = 60
FAULT_S, GAP_S = 5, 1
RUNWAY = ("--threshold", *flights.THRESHOLD, 0, 3)


def cpu_s(server):
    return int(Path(f"/proc/{server.pid}/schedstat").read_text().split()[0]) / 1e9


@contextlib.contextmanager
def linked(*options):
    with served(*RUNWAY, *options) as server, socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.settimeout(60)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**22)
        udp.connect(("127.0.0.1", server.port))
        yield server, udp


def paced(items):
    start_s = time.monotonic()
    for number, item in enumerate(items):
        time.sleep(max(start_s + number / RATE_HZ - time.monotonic(), 0.0))
        yield item


def lock_step(server, udp, packets):
    """Each frame's round trip and CPU time, and the last answer. The first frame is a start."""
    trips_s, spent_s = [], []
    for packet in packets:
        spent_s.append(cpu_s(server))
        started_s = time.perf_counter()
        udp.send(packet)
        answer = udp.recv(8192)
        trips_s.append(time.perf_counter() - started_s)
    return trips_s, np.diff(spent_s), answer


def spread(times_s):
    median, rare, worst = 1e3 * np.percentile(times_s, [50, 99.9, 100])
    return f"median {median:.3f} ms, 99.9 % {rare:.2f} ms, worst {worst:.2f} ms"


def every_fault():
    packets = []
    for frame in range(len(SWITCHES) * (FAULT_S + GAP_S) * RATE_HZ):
        number, into_s = divmod(frame / RATE_HZ, FAULT_S + GAP_S)
        faults = [(int(number) + 1, b"", 0.0)] * (into_s >= GAP_S)
        packets.append(flights.binary_packet(frame / RATE_HZ, faults=faults))
    with (
        linked("--protocol", "binary", "--lock-step", "--panel") as (server, udp),
        tempfile.TemporaryDirectory() as folder,
        chromium(shutil.which, folder) as browser,
    ):
        browser.get(f"http://127.0.0.1:{server.web_port}/")
        trips_s, spent_s, _ = lock_step(server, udp, paced(packets))
        events = browser.find_element("id", "events").get_property("textContent")
    assert "foreign-station begins" in events
    print(f"Every fault in turn, with the panel open in Chromium: {len(packets)} frames")
    print(f"  round trip: {spread(trips_s[1:])}; the start {1e3 * trips_s[0]:.0f} ms")
    print(f"  CPU time:   {spread(spent_s[1:])}; the start {1e3 * spent_s[0]:.0f} ms")


def protocols():
    for name, packet_at in (("binary", flights.binary_packet), ("json", flights.json_packet)):
        packets = [packet_at(frame / RATE_HZ) for frame in range(80 * RATE_HZ)]
        with linked("--protocol", name, "--lock-step") as (server, udp):
            trips_s, spent_s, answer = lock_step(server, udp, packets)
        print(f"{name}, back to back: {len(packets[-1])} bytes in, {len(answer)} out")
        print(f"  round trip: {spread(trips_s[1:])}")
        print(f"  CPU time:   mean {1e3 * spent_s[1:].mean():.3f} ms")


def fleet(count=20, duration_s=30, settling_s=2):
    """The aircraft join while it settles."""
    frames = [
        [flights.binary_packet(frame / RATE_HZ + 2 * n, aircraft=n) for n in range(count)]
        for frame in range((settling_s + duration_s) * RATE_HZ)
    ]
    with linked("--protocol", "binary", "--rate-hz", RATE_HZ, "--json") as (server, udp):
        udp.setblocking(False)
        answers = []
        for frame, packets in enumerate(paced(frames)):
            if frame == settling_s * RATE_HZ:
                answers, start_s, before_s = [], time.monotonic(), cpu_s(server)
            for packet in packets:
                udp.send(packet)
            with contextlib.suppress(BlockingIOError):
                while True:
                    answers.append(udp.recv(8192))
        share = (cpu_s(server) - before_s) / (time.monotonic() - start_s)
    valid = sum(layout.Answer.from_buffer_copy(each).valid for each in answers)
    print(f"{count} aircraft in real time, {RATE_HZ} Hz each way: {share:.0%} of one core")
    print(f"  {len(answers)} answers of {count * duration_s * RATE_HZ} due, {valid} valid")
    counted = json.loads(server.printed)["packets"]
    print(f"  sent {count * len(frames)} frames; the server says: {counted}")


if __name__ == "__main__":
    parts = {each.__name__: each for each in (every_fault, protocols, fleet)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for name in [only] if only else parts:
        parts[name]()
