"""Reading RINEX beside RTKLIB, and writing the result files."""

import subprocess
import time

import numpy as np
import pytest

from gbas_air.formats.rinex.observations import ObservationStream
from gbas_air.formats.rinex.writing import write_observations
from gbas_air.gnss.measurements import Observations
from gbas_air.receiver.output import EpochRecord, SatelliteRecord, Table
from gbas_air.runs.results.gathering import RunWriter
from gbas_air.vdb.broadcast import Broadcast

START_S = 2200 * 604_800.0
SITE_M = (4_313_000.0, 606_000.0, 4_643_000.0)
NAMES = tuple(f"G{prn:02d}" for prn in range(1, 13))


def rtklib_reading_s(folder):
    """rnx2rtkp reads all of a file before it solves. With no ephemeris, it stops there."""
    command = ["rnx2rtkp", "-p", "0", "-o", "out.pos", "day.obs"]
    started_s = time.perf_counter()
    subprocess.run(command, cwd=folder, capture_output=True, check=False)
    return time.perf_counter() - started_s


@pytest.mark.parametrize("second_band", [None, "L5"])
def test_reading_a_day_at_1_hz(benchmark, tmp_path, second_band):
    """Every number in these files is wanted. Receivers' files, with more types, read faster."""
    ranges_m = np.random.default_rng(1).uniform(2e7, 2.6e7, (86_400, len(NAMES)))
    second = {"code2_m": ranges_m, "carrier2_m": ranges_m, "second_band": second_band}
    day = Observations(START_S + np.arange(86_400.0), NAMES, ranges_m, ranges_m, **second)
    write_observations(path := tmp_path / "day.obs", day, SITE_M)

    def read():
        return sum(map(len, ObservationStream(path)))

    assert benchmark.pedantic(read, rounds=5, warmup_rounds=1) == 86_400
    megabytes, ours_s = path.stat().st_size / 1e6, benchmark.stats["min"]
    theirs_s = min(rtklib_reading_s(tmp_path) for _ in range(2))
    benchmark.extra_info.update(
        mb_per_s=megabytes / ours_s, rtklib_mb_per_s=megabytes / theirs_s, ratio=theirs_s / ours_s
    )


def test_writing_the_results_of_a_day_at_1_hz(benchmark, tmp_path):
    rng = np.random.default_rng(1)
    epochs, satellites = (
        EpochRecord.zeros(3600),
        np.zeros((3600, len(NAMES)), SatelliteRecord.dtype),
    )
    for records in (epochs, satellites):
        for name in records.dtype.names:
            if records.dtype[name].kind == "f":
                records[name] = rng.normal(0.0, 100.0, records.shape)
    epochs["time_s"], epochs["service"] = START_S + np.arange(3600.0), 1
    table = Table.from_records(epochs, satellites, NAMES)

    def write():
        with RunWriter(tmp_path, "A day") as writer:
            for _ in range(24):
                writer.add(table, Broadcast.of([]), SITE_M)
            return writer.finish()

    assert benchmark.pedantic(write, rounds=3, warmup_rounds=1).summary["epochs"] == 86_400
    megabytes = sum(path.stat().st_size for path in tmp_path.iterdir()) / 1e6
    benchmark.extra_info.update(megabytes=megabytes, mb_per_s=megabytes / benchmark.stats["min"])
