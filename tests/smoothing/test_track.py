"""The filters against their closed-form responses."""

import math

import numpy as np
import pytest
from pytest import approx

from gbas_air.gnss.measurements import Measurements
from gbas_air.gnss.signals import LIGHT_MPS, iono_ratio
from gbas_air.smoothing import track as filters

STEP_S, START_S, RANGE_M, L5 = 0.5, 1.4e9, 2.2e7, iono_ratio("L5")


def follow(seconds, iono_mps=0.0, change=lambda elapsed_s, seen: None):
    """The track after a satellite that recedes at 500 m/s, and its true range."""
    track = filters.Track.zeros(1)[0]
    settings = filters.Smoothing.array([(3.5, 10.0, 100.0, 100.0, L5)])[0]
    for elapsed_s in np.arange(0.0, seconds + STEP_S, STEP_S):
        range_m, iono_m = RANGE_M + 500.0 * elapsed_s, iono_mps * elapsed_s
        second = {"code2_m": [range_m + L5 * iono_m], "carrier2_m": [range_m - L5 * iono_m + 9.0]}
        seen = Measurements(0.0, ["G01"], [range_m + iono_m], [range_m - iono_m], **second).rows[0]
        change(elapsed_s, seen)
        time_s = START_S + elapsed_s
        filters.update_track(track, seen, time_s, time_s - STEP_S, settings)
        filters.follow_ionosphere(track, 0.0)
    return track, range_m


def test_an_ionospheric_ramp_leaves_each_filter_its_textbook_lag():
    track, range_m = follow(1500.0, iono_mps=0.028)
    delay_m = 0.028 * 1500.0
    long_m, short_m = (delay_m - 2 * 0.028 * (tau_s - STEP_S) for tau_s in (100.0, 30.0))
    expected_m = [long_m, short_m, delay_m, 0.0, L5 * delay_m]
    assert track["smoothed_m"] - range_m == approx(expected_m, abs=1e-4)
    assert track["ccd_mps"] == approx(2 * 0.028, rel=1e-4)
    assert track["iono_rate"]["rate_mps"] == approx(0.028, rel=1e-4)


def test_the_ccd_filters_rise_as_two_lags_in_series():
    track, _ = follow(100.0, iono_mps=0.05)
    assert track["ccd_mps"] == approx(0.1 * (1 - 2 / math.e), rel=0.01)


def test_a_young_filter_is_the_running_mean():
    def add_noise(elapsed_s, seen):
        seen["code_m"] += elapsed_s

    track, range_m = follow(10.0, change=add_noise)
    assert track["smoothed_m"][:2] - range_m == approx([5.0, 5.0], abs=1e-6)


@pytest.mark.parametrize("fields", [("code_m", "code2_m"), ("carrier_m", "carrier2_m")])
def test_a_millisecond_clock_step_does_not_restart_the_filters(fields):
    def step_clock(elapsed_s, seen):
        for field in fields:
            seen[field] += 1e-3 * LIGHT_MPS * (elapsed_s >= 20.0)

    track, _ = follow(30.0, change=step_clock)
    assert (track["age_s"], track["dual_age_s"]) == (30.0, 30.0)
    assert track["smoothed_m"] == approx(track["code_m"], abs=1e-6)


@pytest.mark.parametrize(
    ("field", "added", "ages_s"),
    [
        ("carrier_m", 10.1, (10.0, 10.0)),
        ("carrier_m", 9.9, (30.0, 10.0)),
        ("carrier2_m", 0.26, (30.0, 10.0)),
        ("carrier2_m", 0.2, (30.0, 30.0)),
    ],
)
def test_a_slip_over_its_threshold_restarts_the_filters_it_touches(field, added, ages_s):
    def slip(elapsed_s, seen):
        seen[field] += added * (elapsed_s >= 20.0)

    track, _ = follow(30.0, change=slip)
    assert (track["age_s"], track["dual_age_s"]) == ages_s
