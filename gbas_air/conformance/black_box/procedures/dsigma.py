"""The range-domain DSIGMA monitor and its gates, judged by the satellites that GAST D uses."""

import numpy as np

from gbas_air.conformance.black_box import model
from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli.clock import during, epoch_at
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.conformance.black_box.stimuli.track import Track
from gbas_air.gnss.geodesy import KNOT_MPS, NAUTICAL_MILE_M

_UNDER_M, _OVER_M = 0.96 * 0.976, 1.04 * 0.976
_FINAL = Track(distance_m=5000.0)
_SATELLITE = "G05"  # its slopes are small, so the position's monitors stay far from their limits


def _gast_d(end_s: float, track: Track, liftoff_s: float = 0.0) -> Script:
    run = Script(end_s, track, service="gast-d", liftoff_s=liftoff_s)
    run.type_11.sigma_m[:] = run.type_11.sigma_30_m[:] = 0.5
    return run


def _left_out(run: Script, until_s: float, from_s: float) -> Script:
    run.expect_count(9, 500, until_s)
    run.expect_count(8, from_s)
    run.expect_service("gast-d", 500)
    return run


def _threshold(sign: float) -> Script:
    run = _gast_d(545, _FINAL)
    sizes_m = {500.0: 0.0, 510.0: _UNDER_M, 525.0: _UNDER_M, 528.0: _OVER_M}
    run.type_1.add(sign * run.on(_SATELLITE, sizes_m))
    return _left_out(run, 524.5, 528.5)


@procedure("dsigma")
def dsigma_positive() -> Script:
    """A satellite stays while its 100 s range is 0.94 m longer than its 30 s one, not 1.02 m."""
    return _threshold(1.0)


@procedure("dsigma")
def dsigma_negative() -> Script:
    """A satellite stays while its 100 s range is 0.94 m shorter than its 30 s one, not 1.02 m."""
    return _threshold(-1.0)


@procedure("dsigma", "smoothing", "smoothing-30")
def dsigma_under_a_front() -> Script:
    """An ionospheric delay that grows only at the aircraft takes its satellite out of GAST D."""
    run = _gast_d(560, _FINAL)
    run.type_1.sigma_m[:], run.type_11.sigma_m[:], run.type_11.sigma_30_m[:] = 3.0, 1.5, 2.0
    delay_m = run.on(_SATELLITE, {490: 0.0, 560: 2.1})
    run.code_m += delay_m
    run.carrier_m -= delay_m
    epochs = np.arange(epoch_at(500), len(run.times_s))
    apart_m = np.abs(model.dsigma_m(run, epochs, "gast-d")).max(axis=1)
    return _left_out(run, *run.either_side_s(epochs, apart_m < _UNDER_M, apart_m > _OVER_M))


def _gated(track: Track, liftoff_s: float = 0.0) -> Script:
    run = _gast_d(550, track, liftoff_s)
    run.type_1.add(run.on(_SATELLITE, {480: 0.0, 495: 1.2}))
    return run


@procedure("dsigma-gates")
def dsigma_distance_gate() -> Script:
    """DSIGMA excludes only inside 3 NM of the threshold."""
    run, gate_m = _gated(Track(distance_m=7500.0)), 3 * NAUTICAL_MILE_M
    return _left_out(run, run.time_at(1.03 * gate_m), run.time_at(0.98 * gate_m))


@procedure("dsigma-gates")
def dsigma_speed_gate() -> Script:
    """DSIGMA does not exclude at 29 kt, and does at 31 kt."""
    speeds_mps = {520.0: 29 * KNOT_MPS, 525.0: 31 * KNOT_MPS}
    return _left_out(_gated(Track(distance_m=3000.0, speed_mps=speeds_mps)), 517, 530)


@procedure("dsigma-gates")
def dsigma_liftoff_gate() -> Script:
    """DSIGMA excludes only from five minutes after lift-off."""
    track = Track(distance_m=5000.0, speed_mps={195: 0.0, 225: 70.0}, takeoff_s=225.0)
    return _left_out(_gated(track, liftoff_s=225.0), 520, 530)


@procedure("dsigma-wait")
def dsigma_wait() -> Script:
    """A new satellite joins GAST D no sooner than 200 s after it is first tracked.

    It may join up to a minute later, since a receiver may wait for its fault detection.
    """
    run = _gast_d(600, Track())
    run.tracked[during(0, 320), SATELLITES.index(_SATELLITE)] = False
    run.expect_count(8, 500, 518)
    run.expect_count(9, 585)
    return run


@procedure("dsigma-wait")
def dsigma_wait_ends() -> Script:
    """A satellite that was tracked all along joins GAST D within 208 s of its first corrections.

    It comes first in those messages, so its P and CRC need no waiting for.
    """
    run = _gast_d(545, Track())
    for stream in (run.type_1, run.type_11):
        stream.listed[during(0, 320), SATELLITES.index(_SATELLITE)] = False
    run.expect_count(9, 528.5)
    run.expect_service("gast-d", 528.5)
    return run
