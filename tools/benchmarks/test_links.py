"""The report, and a lock-step frame beside the bare receiver's."""

import itertools
import subprocess
import sys
import time

from gbas_air.links.json_protocol import JsonProtocol
from gbas_air.links.session import Session
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.vdb.fas import FinalApproach
from tests.links import flights

FRAMES = 3600


def test_fly_with_its_report_as_a_process(benchmark, tmp_path):
    def fly(*options):
        started_s = time.perf_counter()
        command = [sys.executable, "-m", "gbas_air", "fly", "--out", tmp_path, *options]
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - started_s

    benchmark.pedantic(fly, rounds=5, warmup_rounds=1)
    without_s = min(fly("--no-report") for _ in range(5))
    benchmark.extra_info["report_s"] = benchmark.stats["min"] - without_s


def test_a_json_frame_in_lock_step(benchmark):
    approach = FinalApproach.from_course(*flights.THRESHOLD, 0.0)
    packets = [flights.json_packet(frame / 60) for frame in range(FRAMES)]
    session, live = (
        Session(LiveReceiver(approach), JsonProtocol(), lock_step=True),
        LiveReceiver(approach),
    )
    stream = iter(packets)
    benchmark.pedantic(
        lambda: session.receive(next(stream), 0.0), rounds=FRAMES - 60, warmup_rounds=60
    )
    first, *states = (session.protocol.parse(packet).state for packet in packets)
    live.warm_start(*first)
    started_s = time.perf_counter()
    list(itertools.starmap(live.update, states))
    bare_s = (time.perf_counter() - started_s) / len(states)
    benchmark.extra_info["times_the_bare_receiver"] = benchmark.stats["mean"] / bare_s
