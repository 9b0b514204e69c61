"""The product against the reference implementation, on seeded random skies and timelines."""

import math
import sys
from pathlib import Path

import numpy as np
import pytest

from gbas_air.conformance import ExternalReceiver, load_vectors, run_vector
from gbas_air.conformance.checks import mismatches
from gbas_air.conformance.own import OwnReceiver
from gbas_air.conformance.timelines import LOCKS, RANGES, Burst, Epoch
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.measurements import Measurements
from tools import reference

# The reference iterates to convergence in ECEF and differences carriers its own way, so the two
# differ by their linearisations. These are its stated accuracies, by the unit in an output's name.
RELATIVE = 2e-3
ABSOLUTE = {"_m": 5e-3, "_mps": 1e-5, "_deg": 1e-3, "_ddm": 1e-4, "": 1e-3}
VELOCITY_MPS = 0.03
WHOLE_RANGES = ("x_m", "y_m", "z_m", "height_m", "smoothed_m", "corrected_m", "clock_m", "time_s")
# The reference returns these too, though the format does not list them.
WORKINGS = {"s_along", "s_lat_max", "s_lat2", "bam_m"}
WORKINGS |= {"sigma_vertical_m", "sigma_lateral_m", "sigma_major_m"}
OF_AN_UNUSED_SATELLITE = ("smoothed_m", "corrected_m", "residual_m", "sigma_m")
OF_AN_UNUSED_GAST_D = ("d_v_m", "d_l_m", "rrfm_", "s_vert")


def checks(outputs):
    """Where the manual leaves it open whether a number is given, the two need not agree."""
    optional = OF_AN_UNUSED_SATELLITE if outputs.get("reason", "used") != "used" else ()
    if outputs.get("fallback") and outputs["service"] != "gast-d":
        optional = tuple(name for name in outputs if name.startswith(OF_AN_UNUSED_GAST_D))
    found = {name: check(name, value) for name, value in outputs.items() if name not in optional}
    if outputs.get("azimuth_deg") is not None:  # the same angle on the sky is more azimuth up high
        found["azimuth_deg"]["tolerance"] /= math.cos(math.radians(outputs["elevation_deg"]))
    return found


def check(name, value):
    if not isinstance(value, float):
        return {"value": value}
    tolerance = next(limit for unit, limit in ABSOLUTE.items() if name.endswith(unit))
    if name in ("east_mps", "north_mps", "up_mps"):
        tolerance = VELOCITY_MPS
    elif name in ("latitude_deg", "longitude_deg"):
        tolerance = 1e-7
    elif name not in WHOLE_RANGES and not name.endswith(("distance_m", "height_m", "_deg")):
        tolerance += RELATIVE * abs(value)
    return {"value": value, "tolerance": tolerance}


def as_epoch(request):
    rows = request["measurements"]
    columns = {name: [row.get(name) for row in rows] for name in RANGES}
    columns |= {name: [bool(row.get(name)) for row in rows] for name in LOCKS}
    return Epoch(
        [Ephemeris(**each) for each in request["ephemerides"]],
        [
            Burst(b["time_s"], bytes.fromhex(b["hex"]), b.get("frequency_mhz"))
            for b in request["vdb"]
        ],
        Measurements(request["time_s"], [row["satellite"] for row in rows], **columns),
    )


def test_every_bound_of_a_random_sky_agrees():
    for seed in range(200):
        sky = reference.random_sky(seed)
        expected = reference.compute("protection_levels", sky)
        found = {"refused": False, **OwnReceiver().compute("protection_levels", sky)}
        for name in expected.keys() - WORKINGS:
            wanted = np.array(expected[name], float)
            np.testing.assert_allclose(found[name], wanted, 1e-6, 1e-9, err_msg=f"{seed} {name}")


@pytest.mark.parametrize("seed", range(15))
def test_every_output_of_a_random_timeline_agrees(seed):
    systems = "G" if seed < 10 else "GE"
    config, requests = reference.random_timeline(seed, epochs=40, systems=systems)
    theirs, ours = reference.Receiver(**config), OwnReceiver()
    ours.start(config)
    services = set()
    for request in requests:
        expected = theirs.epoch(**request)
        ours.step(as_epoch(request))
        wrong = list(mismatches(checks(expected["outputs"]), ours.outputs()))
        for name, outputs in ours.satellites().items():
            wrong += mismatches(checks(expected["satellites"][name]), outputs, f"{name}.")
        assert not wrong, f"at {request['time_s']}: " + "; ".join(map(str, wrong))
        services.add(expected["outputs"]["service"])
    assert services - {"none"}


def test_the_reference_passes_vectors_over_the_protocol(folder, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    vectors = [each for each in load_vectors() if each.content["kind"] == "computation"]
    with ExternalReceiver([sys.executable, "-m", "tools.reference"], timeout_s=60.0) as receiver:
        results = [run_vector(each, receiver) for each in (*vectors, *load_vectors(folder))]
    assert [each for each in results if each.status != "passed"] == []
