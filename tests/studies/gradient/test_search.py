"""The search and the siting, against a plain simulation and against trying many cases."""

import attrs
import numpy as np
import pytest
from scipy.special import ndtr

from gbas_air.ground.config import StationConfig
from gbas_air.sim.scenario_file import built_in_scenarios, load_scenario
from gbas_air.studies.gradient import (
    GradientConfig,
    gradient_config,
    gradient_siting,
    gradient_study,
    worst_gradient_cases,
)
from gbas_air.studies.gradient.outcomes import fly_threats
from gbas_air.studies.gradient.siting import _bounding_line
from gbas_air.studies.gradient.threats import Threat, threats_at
from tools.plain.gradient import fly_plainly


def worst_m(config):
    return abs(worst_gradient_cases(config)[0].error_m)


@pytest.mark.parametrize("changes", [{}, {"igm_baseline_m": 1300.0}])
def test_the_worst_case_is_real_in_a_plain_simulation(changes):
    config = GradientConfig(**changes)
    case = worst_gradient_cases(config)[0]
    error_m, _, credits = fly_plainly(config, Threat.array([attrs.astuple(case)[:7]]))
    dsigma, igm = credits["dsigma"].peak[0], credits["igm"].peak[0]
    assert error_m[0] == pytest.approx(case.error_m, abs=1e-9)
    assert abs(case.error_m) > 2.75
    assert ndtr((0.976 - dsigma) / 0.174) * ndtr((92.518 - igm) / 26.3) > 0.9999e-9


def test_the_search_reaches_the_case_that_a_separate_model_found():
    """3.02 m at a P_MD of 2e-9, with 410 s of tracking: a still wedge, nearly along the runway."""
    case = worst_gradient_cases(GradientConfig(duration_s=410))[0]
    assert 3.02 <= abs(case.error_m) < 3.1
    assert (case.gradient_mm_km, case.speed_mps) == pytest.approx((500.0, 0.0), abs=1.0)


def test_without_monitors_the_search_reaches_the_closed_form():
    """At least what a still slope leaves: the gradient over the distance and twice the lag."""
    case = worst_gradient_cases(GradientConfig(monitors="none"))[0]
    assert abs(case.error_m) >= 500e-6 * (5000 + 2 * 29.5 * 161 * 1852 / 3600)


@pytest.mark.parametrize("distance_m", [0.0, 2500.0])
def test_no_fine_grid_point_beats_the_search(distance_m):
    config = gradient_config(
        distance_m=distance_m,
        gradient_mm_km=(230, 260, 2),
        width_km=(25, 25, 1),
        speed_mps=(60, 120, 2),
        beta_deg=(0, 180, 90),
        alpha_deg=(90, 270, 90),
    )
    on_grid_m = gradient_study(config, method="grid").summary["trials_worst_error_m"]
    assert on_grid_m <= worst_m(gradient_config("honeywell", distance_m=distance_m)) + 1e-3
    assert on_grid_m > 1.0


def test_the_largest_distance_meets_the_limit_and_the_next_step_does_not():
    reach_m = gradient_siting().largest_distance_m
    near_m, far_m = (worst_m(GradientConfig(distance_m=reach_m + step)) for step in (0, 10))
    assert near_m <= 2.75 < far_m


def test_the_broadcast_line_covers_random_cases_at_random_distances_and_is_tight():
    config, siting, generator = GradientConfig(), gradient_siting(), np.random.default_rng(0)
    distances_m = generator.uniform(0.0, 5000.0, 300_000)
    threats, _ = threats_at(config, generator.random((300_000, 7)), 5e4, distances_m)
    outcomes = fly_threats(config, threats, distances_m)
    over_m = np.abs(outcomes["error_m"]) - siting.m_eig_m_per_km * distances_m / 1e3
    assert over_m[outcomes["log_p_md"] > np.log(1e-9)].max() <= siting.y_eig_m
    assert 0.0 <= siting.y_eig_m + 5.0 * siting.m_eig_m_per_km - worst_m(config) < 0.1


def test_without_monitors_no_distance_meets_the_limit_and_no_line_can_be_sent():
    siting = gradient_siting(GradientConfig(monitors="none", gradient_mm_km=(900, 900, 1)))
    assert attrs.astuple(siting) == (None, None, None)


def test_the_stations_default_line_is_the_least_that_holds_out_to_twenty_kilometres():
    station = StationConfig()
    line = _bounding_line(GradientConfig(distance_m=20e3))
    assert line == (station.y_eig_m, station.m_eig_m_per_km)


@pytest.mark.parametrize("name", built_in_scenarios())
def test_every_built_in_station_sends_that_line(name):
    station, default = load_scenario(name).station, StationConfig()
    assert (station.y_eig_m, station.m_eig_m_per_km) == (default.y_eig_m, default.m_eig_m_per_km)
