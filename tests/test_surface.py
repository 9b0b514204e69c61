import subprocess
import sys
from pathlib import Path

import pytest

from tools import surface

PIN = Path(__file__).parent / "fixtures" / "surface.txt"
HEAVY = ("numba", "numpy", "scipy", "matplotlib", "typer", "rich", "dask", "distributed", "jsbsim")


def test_public_names_and_flags_are_the_pinned_ones():
    """Add to the pin with `python -m tools.surface`. A name or flag that leaves it is a break."""
    assert surface.pin().splitlines() == PIN.read_text("utf-8").splitlines()


@pytest.mark.parametrize(
    ("statement", "allowed"),
    [
        ("import gbas_air", set()),
        ("import gbas_air.cli", {"typer", "rich"}),
        ("from gbas_air import Receiver", {"numpy"}),
    ],
)
def test_an_import_loads_only_what_it_needs(statement, allowed):
    command = [sys.executable, "-c", f"{statement}; import sys; print(*sys.modules)"]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert loaded & set(HEAVY) <= allowed
