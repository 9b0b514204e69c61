"""The default comparison as a user runs it, and the tracking loop on one core."""

import subprocess
import sys

import numpy as np

from gbas_air.sim.correlators.design import REFERENCE
from gbas_air.sim.correlators.environment import Environment
from gbas_air.sim.correlators.loop import TrackingLoops


def test_the_default_comparison_with_its_sweep_and_report(benchmark, tmp_path):
    def run(*flags):
        command = [sys.executable, "-m", "gbas_air", "correlators", *flags]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    run("--hours", "0.5", "--no-sweep", "--no-report")  # compiles
    benchmark.pedantic(run, rounds=1)
    assert (tmp_path / "gbas-air-out" / "report.html").is_file()


def test_an_hour_of_sixteen_tracking_loops(benchmark):
    loops = TrackingLoops(REFERENCE, Environment(), True, 16, 0.5, np.random.default_rng(0))
    elevation_deg = np.full((7200, 16), 30.0)
    assert benchmark(loops.draw, elevation_deg).shape == elevation_deg.shape
    benchmark.extra_info.update(satellite_hours_per_s=16 / benchmark.stats["min"])
