import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

os.environ.setdefault("NUMBA_NUM_THREADS", "1")  # a command compiles only what it calls
SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_addoption(parser):
    told = "fail, and do not skip, a test whose program or package is not installed"
    parser.addoption("--require-installed", action="store_true", help=told)


def pytest_configure(config):
    config.addinivalue_line("markers", "cli: runs the command line, by the `cli` fixture")
    config.addinivalue_line("markers", "program: needs an outside one, by the `program` fixture")


def pytest_itemcollected(item):
    for fixture in {"cli", "program"}.intersection(item.fixturenames):
        item.add_marker(fixture)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _failed_if_required((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _failed_if_required((yield), collector.config)


def _failed_if_required(report, config):
    is_missing = report.skipped and re.search("not installed|could not import", report.longreprtext)
    if is_missing and config.getoption("--require-installed"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def shared():
    """The folder of references and recordings beside the checkout, read in place."""
    if not SHARED.is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@pytest.fixture
def cli(tmp_path):
    """Runs `gbas-air` in a scratch folder. With --json, the result has `.json`."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "gbas_air", *map(str, arguments)]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert result.returncode == status, result.stdout + result.stderr
        assert "Traceback" not in result.stderr
        if "--json" in arguments and status != 2:
            result.json = json.loads(result.stdout)
        return result

    return run


@pytest.fixture(scope="session")
def program():
    """Finds an outside program, or skips the test with its name."""

    def find(name):
        daemons = os.environ["PATH"].replace("/bin", "/sbin")  # Debian keeps gpsd there
        path = shutil.which(name) or shutil.which(name, path=daemons)
        if path is None:
            pytest.skip(f"{name} is not installed")
        return path

    return find
