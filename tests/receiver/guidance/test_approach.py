"""Expected values: the deviation rows of reference/airborne-rules.md 6.2."""

import math

import pytest
from pytest import approx

from gbas_air.gnss.geodesy import to_ecef
from gbas_air.receiver.guidance.approach import Approach, alert_limits_m, build_approach, deviation
from gbas_air.vdb.records import FasBlock

TOULOUSE = {
    "runway_number": 15,
    "ltp_latitude_deg": 43.6441075,
    "ltp_longitude_deg": 1.345940,
    "ltp_height_m": 197.3,
    "delta_fpap_latitude_deg": -0.025145,
    "delta_fpap_longitude_deg": 0.026175,
    "tch_m": 17.05,
    "glide_path_angle_deg": 3.0,
    "course_width_m": 105.0,
    "fasval_m": 10.0,
    "faslal_m": 40.0,
}


def built(**changes):
    fas, approach = FasBlock.zeros(1)[0], Approach.zeros(1)[0]
    for name, value in (TOULOUSE | changes).items():
        fas[name] = value
    return approach if build_approach(approach, fas) else None


def test_the_segment_gives_the_course_and_the_reference_points():
    approach = built()
    found = [approach[name] for name in ("course_deg", "garp_x_m", "gpip_x_m")]
    assert found == approx([142.898, 3807.531, 325.333], abs=5e-4)
    assert math.degrees(approach["lateral_full_scale_rad"]) == approx(1.57964, abs=5e-6)


@pytest.mark.parametrize(
    ("place", "metres", "ddm", "limits_m"),
    [
        ((43.6441075, 1.345940, 214.35), (0, 0, 17.05, 0), (0, 0), (10, 40)),
        (
            (43.68, 1.31, 500.0),
            (-4929.668, 94.62, 300.793, 25.345),
            (0.06088, 0.06428),
            (30.59, 57.845),
        ),
        (
            (43.65, 1.339, 250.0),
            (-859.955, -51.606, 52.642, -9.535),
            (-0.06216, -0.1072),
            (10.114, 40),
        ),
    ],
)
def test_deviations_and_alert_limits(place, metres, ddm, limits_m):
    at = deviation(built(), to_ecef(*place))
    assert (at.x_m, at.y_m, at.z_m, at.vertical_m) == approx(metres, abs=5e-4)
    assert (at.lateral_ddm, at.vertical_ddm) == approx(ddm, abs=5e-6)
    assert alert_limits_m(built(), at) == approx(limits_m, abs=5e-4)


def test_a_segment_with_no_length_or_no_slope_defines_no_path():
    assert built(delta_fpap_latitude_deg=0.0, delta_fpap_longitude_deg=0.0) is None
    assert built(glide_path_angle_deg=0.0) is None
