"""Packs a scenario into a unit."""

import importlib.util
import json
import sys
import tempfile
from pathlib import Path

import attrs

from gbas_air.errors import GbasError
from gbas_air.files import open_input, refuse_overwriting, write_text, written_whole
from gbas_air.links.fmu.variables import Variable, variables
from gbas_air.links.scripted import Script
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import scenario_toml

_MODULE = "gbas_air_unit"
_SCRIPT = """import ctypes

from gbas_air.links.fmu.unit import Unit

# PythonFMU 0.7 runs this file for each instance, and then releases a reference to its globals that
# it never took. Without one to spare, a second instance would find them freed.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class GbasAir(Unit):
    pass
"""


def write_fmu(scenario: Scenario, out: Path) -> list[Variable]:
    """The unit holds the scenario and its sky file. The receiver is the host's own gbas-air."""
    if importlib.util.find_spec("pythonfmu") is None:
        raise GbasError("PythonFMU is not installed: install gbas-air with its fmu extra")
    from pythonfmu import FmuBuilder

    from gbas_air.links.fmu import unit

    sky, flight = scenario.sky, scenario.flight
    refuse_overwriting([sky.almanac, sky.navigation, flight.trajectory], [out])
    script = Script(scenario)
    listed = variables(script.frame(0.0).state)
    # The importing tool does the flying.
    scenario = attrs.evolve(scenario, flight=attrs.evolve(flight, trajectory=None))
    name = "".join(filter(str.isprintable, scenario.name))
    stored = {
        "format": unit.FORMAT,
        "version": unit.VERSION,
        "description": f"An emulated GBAS receiver in the scenario {name}. Not for navigation.",
        "duration_s": script.duration_s,
        "variables": listed,
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_text(folder / unit.UNIT_FILE, json.dumps(stored, indent=1))
        write_text(folder / unit.SCENARIO_FILE, scenario_toml(_with_own_sky(scenario, folder)))
        resources, source, path = list(folder.iterdir()), folder / f"{_MODULE}.py", sys.path[:]
        write_text(source, _SCRIPT)
        try:
            built = FmuBuilder.build_FMU(source, folder / "built.fmu", resources)
        finally:
            sys.path[:] = path  # the builder leaves its folder there
        with written_whole(out) as stream:
            stream.write(built.read_bytes())
    return listed


def _with_own_sky(scenario: Scenario, folder: Path) -> Scenario:
    """Copy the sky file, if there is one, into the folder and name it from there."""
    sky = scenario.sky
    for key in ("almanac", "navigation"):
        if (source := getattr(sky, key)) is not None:
            name = f"sky-{Path(source).name}"
            with open_input(source) as stream:
                (folder / name).write_bytes(stream.read())
            sky = attrs.evolve(sky, **{key: name})  # type: ignore[arg-type]
    return attrs.evolve(scenario, sky=sky)
