"""Replay beside RTKLIB's rnx2rtkp in DGPS mode, and the ground station by itself."""

import gzip
import subprocess
import sys
import time
import timeit
from pathlib import Path

import numpy as np
import pytest

from gbas_air.ground.config import StationConfig
from gbas_air.ground.station import Station
from gbas_air.runs.replay.replaying import replay
from tests.runs.replay.recordings import Field, real_pair

SHARED = Path(__file__).resolve().parents[3] / "shared"
DAY_S = 86_400
DGPS = """pos1-posmode=dgps
pos1-frequency=l1
pos1-elmask=5
pos1-navsys=1
pos1-ionoopt=brdc
pos1-tropopt=saas
out-solformat=xyz
out-timeform=tow
"""


def run_process(command, folder):
    """Run it, and return its peak memory in MB."""
    # A child's peak starts at its parent's size, so a small process stands in between.
    watcher = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], capture_output=True, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    kilobytes = subprocess.check_output([sys.executable, "-c", watcher, *command], cwd=folder)
    return int(kilobytes) * 1024 / 1e6


def rtklib_s(pair, folder):
    (folder / "dgps.conf").write_text(DGPS)
    command = ["rnx2rtkp", "-k", "dgps.conf", "-o", "out.pos", "-r", *map(str, pair["base_ecef_m"])]
    files = [pair[role] for role in ("rover", "base", "nav")]
    started_s = time.perf_counter()
    subprocess.run([*command, *files], cwd=folder, stderr=subprocess.DEVNULL, check=True)
    elapsed_s = time.perf_counter() - started_s
    assert len((folder / "out.pos").read_text().splitlines()) > 100
    return elapsed_s


def replay_command(pair):
    files = [pair["rover"], "--base", pair["base"], "--nav", pair["nav"]]
    options = ["--base-ecef", *pair["base_ecef_m"], "--out", "out", "--no-report"]
    return list(map(str, [sys.executable, "-m", "gbas_air", "replay", *files, *options]))


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return Field(tmp_path_factory.mktemp("day")).pair(np.arange(DAY_S))


def unpacked_pair(name, folder):
    if not SHARED.is_dir():
        pytest.skip("../shared is absent")
    pair = real_pair(SHARED, name) | {"truth": None}
    for role in ("rover", "base", "nav"):
        if pair[role].suffix == ".gz":
            (plain := folder / pair[role].stem).write_bytes(
                gzip.decompress(pair[role].read_bytes())
            )
            pair[role] = plain
    return pair


@pytest.mark.parametrize(
    "name", ["fujisawa_drive", "nagoya_static", "geonet_static", "rosalia_forest"]
)
def test_replay_in_a_warm_process(benchmark, tmp_path, name):
    """Both read the same uncompressed files. rnx2rtkp writes positions; replay returns them."""
    pair = unpacked_pair(name, tmp_path)
    run = benchmark.pedantic(lambda: replay(**pair), rounds=20, warmup_rounds=1)
    ours_s, theirs_s = benchmark.stats["min"], min(rtklib_s(pair, tmp_path) for _ in range(5))
    benchmark.extra_info.update(
        epochs_per_s=run.summary["epochs"] / ours_s, rtklib_s=theirs_s, ratio=theirs_s / ours_s
    )


@pytest.mark.parametrize("name", ["nagoya_static", "fujisawa_drive"])
def test_replay_of_minutes_as_a_whole_process(benchmark, tmp_path, name):
    """Nearly all of it is start-up."""
    pair = unpacked_pair(name, tmp_path)
    options = {"cwd": tmp_path, "capture_output": True, "check": True}
    benchmark.pedantic(subprocess.run, (replay_command(pair),), options, rounds=15, warmup_rounds=2)
    ours_s, theirs_s = benchmark.stats["min"], min(rtklib_s(pair, tmp_path) for _ in range(15))
    benchmark.extra_info.update(rtklib_s=theirs_s, times_as_long=ours_s / theirs_s)


def test_replay_of_a_day_at_1_hz_as_a_whole_process(benchmark, day, tmp_path):
    """With every CSV file and the VDB log written, but no report."""
    megabytes = benchmark.pedantic(
        run_process, (replay_command(day), tmp_path), rounds=3, warmup_rounds=1
    )
    ours_s, theirs_s = benchmark.stats["min"], rtklib_s(day, tmp_path)
    benchmark.extra_info.update(rtklib_s=theirs_s, ratio=theirs_s / ours_s, peak_mb=megabytes)


def test_replay_of_ten_times_the_input(benchmark, day, tmp_path):
    tenth = Field(tmp_path).pair(np.arange(DAY_S // 10))
    benchmark.pedantic(lambda: replay(**day), rounds=3, warmup_rounds=1)
    tenth_s = min(timeit.repeat(lambda: replay(**tenth), number=1, repeat=5))
    benchmark.extra_info.update(
        time_ratio=benchmark.stats["min"] / tenth_s,
        tenth_peak_mb=run_process(replay_command(tenth), tmp_path),
    )


@pytest.mark.parametrize(("receivers", "services"), [(1, ["gast-c"]), (4, ["gast-d", "hybrid"])])
@pytest.mark.parametrize("how", ["run", "step"])
def test_the_station(benchmark, tmp_path, how, receivers, services):
    field, elapsed_s = Field(tmp_path), np.arange(0.0, 1000.0, 0.5)
    observations = [field.measured(n + 1, elapsed_s) for n in range(receivers)]
    epochs, zero_s = list(zip(*observations, strict=True)), field.world.zero_s

    def fresh():
        station = Station(
            StationConfig(services=services), field.world.facilities[0].antennas_m[:receivers]
        )
        for each in field.world.sky.ephemerides(zero_s, zero_s + 1000.0):
            station.add_ephemeris(each)
        return (station,), {}

    def send(station):
        return station.run(observations) if how == "run" else list(map(station.step, epochs))

    benchmark.pedantic(send, setup=fresh, rounds=5, warmup_rounds=1)
    benchmark.extra_info.update(us_per_epoch=1e6 * benchmark.stats["min"] / len(epochs))
