import math

import attrs
import numpy as np
import pytest
from scipy.special import ndtr

from gbas_air.studies.gradient import GradientConfig, gradient_config
from gbas_air.studies.gradient.config import MONITORS
from gbas_air.studies.gradient.outcomes import fly_threats, log_missed_detection
from gbas_air.studies.gradient.records import Outcome
from gbas_air.studies.gradient.threats import Threat, random_threats
from tools.plain.gradient import fly_plainly

KNOT_MPS = 1852 / 3600
# A still wedge of 400 mm/km, rising to the north, with the station 5 km south of the threshold.
STILL = dict(zip(Threat.dtype.names, (400.0, 1e6, 0.0, 0.0, 180.0, 135.0, 5e5), strict=True))


def outcome(config=None, **changes):
    threats = np.array([tuple((STILL | changes).values())], Threat.dtype)
    return fly_threats(config or GradientConfig(), threats)[0]


def p_md(config=None, **statistics):
    outcomes = np.zeros(1, Outcome.dtype)
    for name, value in statistics.items():
        outcomes[name] = value
    return math.exp(log_missed_detection(config or GradientConfig(), outcomes)[0])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"duration_s": 1200},
        {"dsigma_window_s": 0.0, "readmit_delay_s": 0.0, "igm_delay_s": 0.0},
        {"speed_mps": (-170.0, 170.0, 1.0), "duration_s": 900, "readmit_delay_s": 10.0},
        {"dsigma_distance_m": 18000.0, "duration_s": 210, "distance_m": 9000.0},
        {"igm_bearings_deg": (0.0, 60.0), "igm_delay_s": 20.0, "ground_ccd_smoothing_s": 10.0},
    ],
)
def test_the_kernels_agree_with_a_plain_simulation_of_every_epoch(changes):
    config = gradient_config("honeywell", monitors=MONITORS, width_km=(5.0, 60.0, 1.0))
    config = attrs.evolve(config, **{"duration_s": 410} | changes)
    generator = np.random.default_rng(1)
    threats = random_threats(config, generator, 600)
    threats["depth_m"] += generator.normal(0.0, 20e3, len(threats))  # also before and after it
    fast = fly_threats(config, threats)
    error_m, air_ccd_mps, credits = fly_plainly(config, threats)
    assert fast["error_m"] == pytest.approx(error_m, abs=1e-9)
    assert fast["dsigma_m"] == pytest.approx(credits["dsigma"].peak, abs=1e-9)
    assert fast["air_ccd_mps"] == pytest.approx(air_ccd_mps, abs=1e-12)
    for name, field in (("ground-ccd", "ground_ccd_mps"), ("igm", "igm_mm_km")):
        plain, kept = credits[name], ~credits[name].readmitted
        assert fast[field][kept] == pytest.approx(plain.peak[kept], rel=1e-4, abs=1e-9)
        # After a readmission the kernel credits only the last value of a falling statistic.
        assert plain.readmitted.any()
        assert (fast[field][~kept] <= plain.peak[~kept] + 1e-9).all()


def test_a_wedge_crossing_the_runway_leaves_gradient_times_distance():
    crossing = outcome(beta_deg=90.0, alpha_deg=90.0, speed_mps=100.0)
    assert crossing["error_m"] == pytest.approx(400e-6 * 5000)
    assert crossing["dsigma_m"] == pytest.approx(0.0, abs=1e-9)
    assert crossing["ground_ccd_mps"] == pytest.approx(2 * 400e-6 * 100, rel=1e-5)
    assert crossing["igm_mm_km"] == pytest.approx(400.0)


def test_flying_down_a_still_slope_adds_twice_the_filters_lag():
    lag_s, steady_s, knots_per_s = 29.5, 50.0, 1.1  # a 30 s filter at 2 Hz lags by 29.5 s
    slowing = knots_per_s * lag_s * math.exp(-steady_s / lag_s) * (1 - math.exp(-117.3 / lag_s))
    expected_m = 400e-6 * (5000 + 2 * lag_s * (135 + slowing) * KNOT_MPS)
    assert outcome()["error_m"] == pytest.approx(expected_m, abs=0.003)


def test_a_wedge_that_is_elsewhere_does_nothing():
    assert outcome(depth_m=-1e6).tolist()[:2] == (0.0, 0.0)
    assert outcome(depth_m=-1e6)["log_p_md"] == pytest.approx(0.0, abs=1e-3)


@pytest.mark.parametrize(("inside_m", "seen_mm_km"), [(-100, 0), (0, 200), (50, 300), (100, 400)])
def test_the_gradient_monitor_sees_the_part_of_its_baseline_on_the_slope(inside_m, seen_mm_km):
    assert outcome(depth_m=5000.0 + inside_m)["igm_mm_km"] == pytest.approx(seen_mm_km, abs=1e-6)


@pytest.mark.parametrize(("clear_s", "seen_mm_km"), [(60.5, 400.0), (62.5, 0.0)])
def test_a_detection_counts_until_the_satellite_is_readmitted(clear_s, seen_mm_km):
    depth_m = 5000.0 + 25e3 + 100.0 + 200.0 * clear_s  # 60 s, and the monitor is 1.5 s late
    passed = outcome(width_m=25e3, speed_mps=200.0, depth_m=depth_m)
    assert passed["igm_mm_km"] == pytest.approx(seen_mm_km)


@pytest.mark.parametrize(
    ("monitor", "statistic"),
    [
        ("dsigma", {"dsigma_m": 2.02}),
        ("igm", {"igm_mm_km": 250.3}),
        ("ground-ccd", {"ground_ccd_mps": 0.08218}),
    ],
)
def test_each_published_minimum_detectable_error_is_missed_once_in_1e9(monitor, statistic):
    assert p_md(GradientConfig(monitors=[monitor]), **statistic) == pytest.approx(1e-9, rel=0.03)


def test_the_gradient_monitor_multiplies_the_best_of_the_others():
    statistics = {
        "igm_mm_km": 5.54 * 16.7 + 26.3,
        "dsigma_m": 0.976 + 2 * 0.174,
        "ground_ccd_mps": 0.04078 + 3 * 0.0069,
        "air_ccd_mps": 0.0415 + 4 * 0.0070,
    }
    everything = GradientConfig(monitors=MONITORS)
    assert p_md(**statistics) == pytest.approx(ndtr(-1) * ndtr(-3))
    assert p_md(everything, **statistics) == pytest.approx(ndtr(-1) * ndtr(-4))
    assert p_md(attrs.evolve(everything, monitors="none"), **statistics) == 1.0


def test_probabilities_too_small_for_a_float_keep_their_logarithm():
    seen = outcome(GradientConfig(monitors="igm"), gradient_mm_km=5.54 * 16.7 + 50 * 26.3)
    assert seen["log_p_md"] == pytest.approx(-1250 - math.log(50 * math.sqrt(math.tau)), abs=1e-3)
