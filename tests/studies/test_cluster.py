"""Real Dask processes on loopback, some of which lack this package or have another copy."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

import gbas_air
from gbas_air.errors import GbasError
from gbas_air.studies import cluster
from gbas_air.studies.runner import run_chunks

# None in sys.modules is how Python marks a package as absent, wherever it is installed.
HIDING = "import sys; sys.modules['gbas_air'] = None\n"
SERVING = """
import asyncio, sys, distributed
async def serve():
    kind = distributed.Worker if sys.argv[1:] else distributed.Scheduler
    where = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
    async with kind(*sys.argv[1:], **where, dashboard=False) as machine:
        print(machine.address, flush=True)
        await machine.finished()
asyncio.run(serve())
"""


@contextlib.contextmanager
def machine(folder, *scheduler, bare=False):
    """A scheduler, or a worker of one. Gives its address."""
    root = str(Path(gbas_air.__file__).parents[1])
    with subprocess.Popen(
        [sys.executable, "-c", HIDING * bare + SERVING, *scheduler],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": root, "DASK_TEMPORARY_DIRECTORY": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


def total(address):
    return run_chunks(abs, range(-4, 0), int.__add__, 0, scheduler=address)


def test_a_scheduler_without_the_package_is_named_in_one_line(cli, tmp_path):
    with machine(tmp_path, bare=True) as address:
        refused = cli("study", "screening", "--scheduler", address, status=2)
    assert f"the scheduler at {address} has no gbas-air" in refused.stderr
    assert len(refused.stderr.splitlines()) == 1


def test_a_worker_without_the_package_is_named_even_if_it_joins_late(tmp_path, monkeypatch):
    with machine(tmp_path) as address, machine(tmp_path, address, bare=True) as worker:
        with pytest.raises(GbasError, match=f"^the worker at {worker} has no gbas-air"):
            total(address)
        monkeypatch.setattr(cluster, "_check_machines", lambda *_: None)
        with pytest.raises(GbasError, match=f"^the worker at {worker} has no gbas-air"):
            total(address)


def test_machines_with_other_source_are_named(tmp_path, monkeypatch):
    with machine(tmp_path) as address, machine(tmp_path, address) as worker:
        assert total(address) == 10
        monkeypatch.setattr(cluster, "release", lambda: "0123abcd")
        with pytest.raises(GbasError, match=f"{address} has another .*{worker} has another"):
            total(address)
