"""The needles. Offsets are held steady, so that latency hides little."""

from typing import Any

from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli.track import Track

_NEEDLES = ("lateral_ddm", "vertical_ddm")
_CORNERS = Track(
    distance_m=7000.0,
    left_m={510: 280.0, 540: -180.0, 555: -180.0, 590: 20.0},
    above_m={510: -60.0, 540: 40.0, 555: 40.0, 590: 2.0},
)


def _flown(track: Track, *outputs: str, end_s: float = 595, **fas: Any) -> Script:
    run = Script(end_s, track, fas=fas)
    run.expect_guidance(500)
    run.expect_deviations(*outputs, from_s=500)
    return run


@procedure("deviation-signs")
def needle_signs() -> Script:
    """The DDMs are positive left of the course and above the path, and negative opposite."""
    offsets = {"left_m": {515: 150.0, 535: -150.0}, "above_m": {515: 50.0, 535: -50.0}}
    run = Script(550, Track(**offsets))  # type: ignore[arg-type]
    run.expect_deviations(*_NEEDLES, from_s=500, to_s=510, sign_only=True)
    run.expect_deviations(*_NEEDLES, from_s=540, sign_only=True)
    return run


@procedure("deviations", "deviation-signs")
def needles() -> Script:
    """The DDMs are angles about GARP and GPIP, from 7 km to the threshold."""
    return _flown(_CORNERS, *_NEEDLES)


@procedure("deviations")
def rectilinear_deviations() -> Script:
    """The rectilinear deviations are metres from the centre line and from the glide path's cone."""
    return _flown(_CORNERS, "lateral_m", "vertical_m")


@procedure("deviations")
def distance_to_threshold() -> Script:
    """The distance to the threshold is true."""
    return _flown(Track(distance_m=7000.0), "threshold_distance_m")


@procedure("deviations")
def glide_path_cone() -> Script:
    """Well off the course, the glide path is a cone about GPIP and not a plane."""
    aside = Track(distance_m=4000.0, left_m=280.0, above_m=10.0)
    return _flown(aside, "vertical_m", "vertical_ddm", end_s=520)


@procedure("deviations", "type-4")
def steep_narrow_approach() -> Script:
    """The needles follow the broadcast angle and course width: 5.5 degrees and 85 m."""
    track = Track(distance_m=4000.0, speed_mps=60.0, left_m=-80.0, above_m=25.0)
    return _flown(track, *_NEEDLES, end_s=540, glide_path_angle_deg=5.5, course_width_m=85.0)


@procedure("type-4")
def crossing_height_in_feet() -> Script:
    """A threshold crossing height may be coded in feet."""
    run = Script(540, Track(distance_m=3000.0), fas={"tch": 55.0, "tch_unit": "ft"})
    run.expect_truth(500)
    return run


@procedure("course-width-38", "deviations")
def runway_number_zero() -> Script:
    """Runway number 0 makes the course width 38 m."""
    track = Track(distance_m=4000.0, left_m=40.0)
    return _flown(track, "lateral_ddm", end_s=530, runway_number=0, runway_letter="")


@procedure("deviations", "smoothing-30")
def landing_and_roll_out() -> Script:
    """GAST D guides to the threshold, and laterally along the runway."""
    track = Track(distance_m=2100.0, speed_mps={535: 70.0, 560: 20.0}, left_m=6.0)
    run = Script(560, track, service="gast-d")
    run.expect_guidance(500, 529)
    run.expect_valid("lateral", True, 529)
    run.expect_service("gast-d", 500, 529)
    run.expect_deviations("lateral_m", "lateral_ddm", from_s=500)
    return run
