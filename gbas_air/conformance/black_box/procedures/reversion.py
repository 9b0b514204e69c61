"""When GAST D is not on offer, and when it gives way to GAST C."""

import math

import numpy as np

from gbas_air.conformance.black_box import model
from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli import airport
from gbas_air.conformance.black_box.stimuli.clock import during, epoch_at
from gbas_air.conformance.black_box.stimuli.track import Track

_FAR = Track(distance_m=14e3)
_200_FT_M = 60.96


def _only_gast_c(run: Script) -> Script:
    run.expect_service("gast-c", 500)
    run.expect_guidance(500)
    return run


def _reverts(run: Script, until_s: float, from_s: float) -> Script:
    run.expect_service("gast-d", 500, until_s)
    run.expect_service("gast-c", from_s)
    run.expect_guidance(from_s)
    return run


@procedure("gast-d-offered")
def gast_c_station() -> Script:
    """A GCID of 1 leaves only GAST C."""
    return _only_gast_c(Script(520, service="gast-d", station={"gcid": 1}))


@procedure("gast-d-offered")
def gast_c_approach() -> Script:
    """An approach performance designator of 1 leaves only GAST C."""
    return _only_gast_c(Script(520, service="gast-d", fas={"approach_performance_designator": 1}))


@procedure("gast-d-offered")
def no_gast_d_parameters() -> Script:
    """A Type 2 without block 3 leaves only GAST C."""
    run = _only_gast_c(Script(520, service="gast-d"))
    run.type_2.change(additional_data_blocks=[airport.BLOCK_1, airport.BLOCK_4])
    return run


@procedure("authentication")
def path_without_authentication() -> Script:
    """A path identifier whose first letter names no slot leaves only GAST C."""
    return _only_gast_c(Script(520, service="gast-d", fas={"reference_path_id": "G13A"}))


@procedure("gast-d-offered")
def gast_c_selected() -> Script:
    """A receiver that is set to GAST C stays in it, though the station offers GAST D."""
    run = Script(520)
    run.type_1.sigma_m[:] = 1.5
    return _only_gast_c(run)


@procedure("gast-d-timeout", "gast-d-fallback")
def type_11_timeout() -> Script:
    """Above 200 ft, GAST D outlasts 3 s without a Type 11, and gives way after 3.5 s."""
    run = Script(545, service="gast-d")
    run.type_11.sent[during(510, 512.5)] = run.type_11.sent[during(530)] = False
    return _reverts(run, 532.5, 533.5)


@procedure("gast-d-timeout", "gast-d-fallback")
def type_11_timeout_below_200_ft() -> Script:
    """GAST D outlasts 2.5 s without a Type 11 just above 200 ft, but not 1.5 s below it."""
    run = Script(532, Track(distance_m=1700.0, speed_mps=50.0), service="gast-d")
    above_s = run.times_s[np.argmax(run.places_m[:, 2] < _200_FT_M + 1.0) - 1]
    run.type_11.sent[during(above_s - 2.0, above_s)] = False
    run.type_11.sent[during(above_s + 4, above_s + 4.5)] = False
    run.type_11.sent[during(above_s + 7)] = False
    return _reverts(run, above_s + 7.5, above_s + 8.5)


@procedure("gast-d-timeout", "gast-d-fallback")
def z_counts_differ() -> Script:
    """GAST D gives way when Types 1 and 11 no longer share a Z-count."""
    run = Script(545, service="gast-d")
    run.type_11.delay_s[during(530)] = 0.2
    return _reverts(run, 530, 533.5)


@procedure("gast-d-satellites")
def invalid_in_type_11() -> Script:
    """A satellite that Type 11 marks invalid leaves GAST D, which goes on without it."""
    run = Script(540, service="gast-d")
    run.type_11.sigma_m[during(520), 1] = run.type_11.sigma_30_m[during(520), 1] = math.nan
    run.expect_count(9, 500, 520)
    run.expect_count(8, 520.5)
    return run


def _positions_apart(axis: str) -> Script:
    run = Script(545, _FAR, service="gast-d")
    run.type_1.sigma_m[:], run.type_11.sigma_m[:] = 3.6, 1.6
    run.type_11.add(run.moving(**{axis: {500: 0.0, 510: 1.93, 525: 1.93, 530: 2.07}}))
    return _reverts(run, 524, 530.5)


@procedure("position-dsigma", "gast-d-fallback")
def positions_apart_vertically() -> Script:
    """GAST D bears a D_V of 1.93 m, and gives way at 2.07 m."""
    return _positions_apart("up_m")


@procedure("position-dsigma", "gast-d-fallback")
def positions_apart_laterally() -> Script:
    """GAST D bears a D_L of 1.93 m, and gives way at 2.07 m."""
    return _positions_apart("left_m")


def _reference_receiver_fault(level: str, axis: str, d_m: float) -> Script:
    """The ground sigma is so large that the fault-free spread of D, our choice, adds 1 %."""
    run, sigma_m = Script(545, _FAR, service="gast-d"), 2.0
    run.type_1.sigma_m[:], run.type_11.sigma_m[:], run.type_11.sigma_30_m[:] = 4.4, sigma_m, 3.0
    solution = model.lawful_solutions(run, np.array([epoch_at(525)]), "gast-d")[1]
    limit_m = 5.5 * float(solution.sigma_m(level, solution.ground_m2 / 3.0)[0])
    under_m, over_m = 0.975 * limit_m - d_m, 1.045 * limit_m - d_m
    run.fail_reference(run.moving(**{axis: {495: 0.0, 510: under_m, 525: under_m, 528: over_m}}))
    run.type_11.add(run.moving(**{axis: d_m}))
    return _reverts(run, 524, 528.5)


@procedure("rrfm", "gast-d-fallback")
def reference_receiver_fault_vertical() -> Script:
    """GAST D gives way when the B-values' vertical error and D_V together pass 5.5 sigmas."""
    return _reference_receiver_fault("vpl_m", "up_m", 1.2)


@procedure("rrfm", "gast-d-fallback")
def reference_receiver_fault_lateral() -> Script:
    """GAST D gives way when the B-values' lateral error and D_L together pass 5.5 sigmas."""
    return _reference_receiver_fault("lpl_m", "left_m", 0.6)


@procedure("geometry-screening", "gast-d-fallback")
def weak_geometry() -> Script:
    """GAST D gives way when four satellites are left and one has a vertical slope near 8.

    The limits are the aircraft's own, so this is far beyond the usual 4, and the full sky's 0.7 is
    far within it.
    """
    run = Script(540, Track(distance_m=26e3), service="gast-d")
    run.type_1.sigma_m[:] = 1.2
    run.type_11.sigma_m[:] = 0.1
    run.track_only("G06", "G07", "G11", "G21", from_s=520)
    run.expect_service("gast-d", 500, 519.5)
    run.expect_service("gast-c", 522)
    return run
