"""The command as a whole process: help, the first run ever, and the conformance set."""

import os
import subprocess
import sys
import time

import pytest


def elapsed_s(folder, *arguments, **environment):
    started_s, options = time.perf_counter(), {"cwd": folder, "env": os.environ | environment}
    subprocess.run([sys.executable, *arguments], capture_output=True, check=True, **options)
    return time.perf_counter() - started_s


@pytest.mark.parametrize("command", ["--help", "conform"])
def test_a_warm_command(benchmark, tmp_path, command):
    arguments = tmp_path, "-m", "gbas_air", command
    benchmark.pedantic(elapsed_s, arguments, rounds=5, warmup_rounds=1)
    python_s = min(elapsed_s(tmp_path, "-c", "pass") for _ in range(5))
    benchmark.extra_info.update(times_bare_python=benchmark.stats["min"] / python_s)


def test_the_first_flight_with_nothing_compiled(benchmark, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    benchmark.pedantic(elapsed_s, (tmp_path, "-m", "gbas_air", "fly"), cache)
