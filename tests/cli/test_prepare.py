"""`gbas-air prepare`, on a list cut down to three small kernels."""

import json
import os
import subprocess
import sys

from gbas_air.jit import ahead, loader

PLACE = {"latitude_deg": "float64", "longitude_deg": "float64"}
LISTED = [
    ["gnss.geodesy:to_ecef", PLACE | {"height_m": "float64"}],
    ["gnss.geodesy:local_axes", PLACE],
    ["gnss.geodesy:to_geodetic", {"position_m": ["tuple", "float64", "float64", "float64"]}],
]
OUTDATED = [["gnss.geodesy:gone", PLACE], ["gnss.geodesy:to_ecef", PLACE], ["nowhere:gone", {}]]
PREPARE = """
import pathlib
from gbas_air.cli import main
from gbas_air.jit import ahead
ahead.SIGNATURES = pathlib.Path("list.jsonl")
main()
"""
USE = """
import sys
from gbas_air.gnss.geodesy import local_axes, to_ecef, to_geodetic
local_axes(1, 2.0)
print(round(to_geodetic(to_ecef(1.0, 2.0, 3))[2]), "numba" in sys.modules)
"""


def python(folder, *arguments, cache="cache"):
    (folder / "list.jsonl").write_text("\n".join(map(json.dumps, LISTED + OUTDATED)))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / cache), "NUMBA_NUM_THREADS": "2"}
    command = [sys.executable, "-c", *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_what_is_prepared_is_not_compiled_again(tmp_path):
    first, second = (
        json.loads(python(tmp_path, PREPARE, "prepare", "--json").stdout) for _ in "12"
    )
    assert (first["kernels"], first["compiled"], second["compiled"]) == (3, 3, 0)
    assert python(tmp_path, USE).stdout.split() == ["3", str(not loader.WITHOUT_NUMBA)]


def test_a_cache_that_cannot_be_written_is_named(tmp_path):
    result = python(tmp_path, PREPARE, "prepare", cache="list.jsonl")
    assert result.returncode == 2
    assert "set NUMBA_CACHE_DIR" in result.stderr


def test_another_process_takes_a_job(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    job = ahead.Job(json.dumps(LISTED[0]))
    with ahead.other_cores_on([job]) as workers:
        assert [worker.wait() for worker in workers] == [0]
    assert job.is_done
