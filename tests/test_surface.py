import re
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


def offered(pin):
    """For each name, its positional parameters, and all its parameters, fields or flags."""
    found = {}
    for line in pin.splitlines():
        if call := re.fullmatch(r"([\w.]+)\((.*)\)", line):
            words = re.findall(r"(?:^|, )(\*{0,2}\w*)", re.sub(r"\([^()]*\)", "", call[2]))
            found[call[1], "call"] = words[: [*words, "*"].index("*")], set(words)
        else:
            name, rest = re.match(r"(gbas-air (?:study |vdb )?\S+|\S+)(.*)", line).groups()
            found[name, "members"] = [], set(rest.split())
    return found


def test_every_name_parameter_and_flag_of_the_first_release_is_still_there():
    today = offered(surface.pin())
    for key, (positional, words) in offered((PIN.parent / "v1" / PIN.name).read_text()).items():
        assert today[key][0][: len(positional)] == positional, key
        assert words <= today[key][1], key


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
