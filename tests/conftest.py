import json
import os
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
        path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
        if path is None:
            pytest.skip(f"{name} is not installed")
        return path

    return find
