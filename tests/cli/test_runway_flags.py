"""With default flags, an aircraft on the true path has centred needles, by any source and link."""

import json
import math
import struct

import pymap3d
import pytest

from gbas_air import LiveReceiver, Scenario
from gbas_air.cli.runway_flags import at_runway
from gbas_air.errors import GbasError
from gbas_air.formats import geoid_height_m
from gbas_air.links import jsbsim_state, load_jsbsim
from gbas_air.links.serving import Link
from gbas_air.sim.sections import MeasurementErrors
from tests.formats.runways import samples

FOOT_M = 0.3048
# The simulated noise can reach a metre, and would hide an offset of that size.
QUIET = Scenario(errors=MeasurementErrors(noise_scale=0, multipath_scale=0, ground_scale=0))
NO_FLAGS = dict.fromkeys(("runway", "airport", "thresholds", "threshold", "geoid_m"))
LINK = {"host": "127.0.0.1", "port": 0, "simulator": None, "nmea": None, "lock_step": False}
SEA_LEVEL_M = geoid_height_m(*samples.THRESHOLD)
INVENTED = (*samples.THRESHOLD, 110 * FOOT_M + SEA_LEVEL_M)


@pytest.fixture(params=["scenario", "threshold", "row 16", "runways.csv", "folder", "FAA"])
def source(request, tmp_path):
    """The flags; the true threshold, course, angle and crossing height; sea level, if surveyed."""
    navigation, table = tmp_path / "earth_nav.dat", tmp_path / "runways.csv"
    navigation.write_text(samples.GLS + samples.SBAS * (request.param == "row 16"))
    table.write_text(samples.RUNWAYS_CSV)
    runway, gls = {"runway": (navigation, "ZZZZ", "09")}, (INVENTED, 90.002, 2.95)
    if request.param == "FAA":
        records = request.getfixturevalue("shared") / "data/runways/faa_path_points.txt"
        burbank = (34 + 11 / 60 + 52.479 / 3600, -118 - 22 / 60 - 8.9145 / 3600, 187.4)
        return {"runway": (records, "KBUR", "08")}, (burbank, 90.92, 3, 60 * FOOT_M), 187.4 - 221.7
    return {
        "scenario": ({}, ((43.6441075, 1.34594, 197.3), 142.905, 3, 15)),
        "threshold": ({"threshold": (*INVENTED, 90, 3)}, (INVENTED, 90, 3, 15)),
        "row 16": (runway, (*gls, 55 * FOOT_M)),
        "runways.csv": (runway | {"thresholds": table}, (*gls, 50 * FOOT_M)),
        "folder": ({"airport": (tmp_path, "ZZZZ")}, (*gls, 50 * FOOT_M)),
    }[request.param] + (None,)


def packet(protocol, place, altitude_m):
    if protocol == "xplane":
        return b"RPOS4" + struct.pack("<3d10f", place[1], place[0], altitude_m, *[0] * 10)
    if protocol == "flightgear":
        return f"0,{place[0]},{place[1]},{altitude_m / FOOT_M},0,0,0,0,0,0\n".encode()
    table = dict(zip(("latitude_deg", "longitude_deg", "height_m"), place, strict=True))
    return json.dumps(table | {"velocity_enu_mps": [0, 0, 0]}).encode()


def in_jsbsim(place, height_m, **options):
    fdm = load_jsbsim("ball")
    fdm["ic/lat-geod-deg"], fdm["ic/long-gc-deg"] = place[:2]
    fdm["ic/h-sl-ft"] = height_m / FOOT_M
    fdm.run_ic()
    return jsbsim_state(fdm, **options)


def test_without_measurement_noise_the_needles_centre_on_every_link(source):
    flags, (threshold, course_deg, angle_deg, tch_m), sea_level_m = source
    scenario, geoid = at_runway(QUIET, **NO_FLAGS | flags)
    course, out_m = math.radians(course_deg), 2000.0
    up_m = tch_m + out_m * math.tan(math.radians(angle_deg))
    enu_m = -out_m * math.sin(course), -out_m * math.cos(course), up_m
    place = [float(each) for each in pymap3d.enu2geodetic(*enu_m, *threshold)]
    altitude_m = place[2] - (sea_level_m or geoid_height_m(*place[:2]))
    states = [in_jsbsim(place, place[2]), in_jsbsim(place, altitude_m, above_sea_level=True)]
    for name in ("json", "xplane", "flightgear"):
        protocol = Link(protocol=name, rate_hz=20, geoid_m=geoid, **LINK).new_protocol()
        states.append(protocol.parse(packet(name, place, altitude_m)).state)
    for state in states:
        assert state.height_m == pytest.approx(place[2], abs=0.2)
        output = LiveReceiver(scenario).warm_start(0.0, *state[1:])
        assert output.valid
        assert (output.lateral_m, output.vertical_m) == pytest.approx((0, 0), abs=0.3)


def test_a_given_sea_level_serves_the_runway_and_the_link_alike(tmp_path):
    (path := tmp_path / "earth_nav.dat").write_text(samples.SBAS)
    flags = {"runway": (path, "ZZZZ", "09"), "geoid_m": 0.0}
    scenario, geoid = at_runway(Scenario(), **NO_FLAGS | flags)
    assert (scenario.approach.ltp_height_m, geoid) == (110 * FOOT_M, 0.0)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"thresholds": "apt.dat"}, "needs --runway or --airport"),
        ({"airport": ("a", "ZZZZ"), "threshold": (0, 0, 0, 0, 3)}, "only one of"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(flags, message):
    with pytest.raises(GbasError, match=message):
        at_runway(Scenario(), **NO_FLAGS | flags)
