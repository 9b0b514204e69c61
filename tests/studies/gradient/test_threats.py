from pathlib import Path

import numpy as np
import pytest

from gbas_air.errors import GbasError
from gbas_air.studies.gradient import GradientConfig, gradient_config
from gbas_air.studies.gradient.threats import grid_size, grid_threats, random_threats

FIXTURES = Path(__file__).parents[2] / "fixtures" / "v1"
TIMINGS = 2 * 23


def test_the_presets_have_the_points_of_tables_3_and_4():
    assert grid_size(gradient_config("honeywell")) == 16 * 8 * 151 * 13 * 13 * 3 * TIMINGS
    assert grid_size(gradient_config("Indra_Navia")) == 16 * 11 * 26 * 13 * 25 * 3 * TIMINGS


def test_a_grid_has_every_combination_once_and_both_ends_of_each_span():
    config = GradientConfig(
        gradient_mm_km=(200, 500, 200),
        width_km=(25, 25, 1),
        speed_mps=(0, 10, 10),
        beta_deg=(0, 0, 1),
        alpha_deg=(180, 180, 1),
        edge_offsets_m=(-100, 0),
    )
    threats = np.concatenate([grid_threats(config, 0, 7), grid_threats(config, 7, 72)])
    assert grid_size(config) == len(np.unique(threats)) == 3 * 2 * 3 * 4
    assert set(threats["gradient_mm_km"]) == {200, 400, 500}
    assert set(threats["depth_m"]) == {4900, 5000, 29900, 30000}


def test_no_wedge_rises_by_more_than_50_m():
    threats = random_threats(gradient_config("honeywell"), np.random.default_rng(0), 10_000)
    assert (1e-6 * threats["gradient_mm_km"] * threats["width_m"]).max() == pytest.approx(50.0)


def test_samples_are_uniform_and_independent_within_the_limits_of_figure_15():
    threats = random_threats(GradientConfig(), np.random.default_rng(0), 40_000)
    limits = {
        "gradient_mm_km": (200, 500),
        "width_m": (25e3, 75e3),
        "speed_mps": (0, 250),
        "beta_deg": (-180, 180),
        "alpha_deg": (90, 270),
        "depth_m": (0, threats["width_m"]),
    }
    shares = np.array(
        [(threats[name] - low) / (high - low) for name, (low, high) in limits.items()]
    )
    assert np.abs(np.sort(shares) - np.linspace(0, 1, len(threats))).max() < 0.01
    assert np.corrcoef(shares) == pytest.approx(np.eye(6), abs=0.02)
    assert set(threats["landing_speed_kt"]) == {135, 148, 161}


def test_a_correlators_sigma_moves_the_dsigma_threshold_unless_that_is_given():
    assert GradientConfig().threshold_and_sigma("dsigma") == (0.976, 0.174)
    assert GradientConfig(dsigma_sigma_m=0.131).threshold_and_sigma("dsigma") == (0.735, 0.131)
    fixed = GradientConfig(dsigma_sigma_m=0.131, dsigma_threshold_m=0.976)
    assert fixed.threshold_and_sigma("dsigma") == (0.976, 0.131)


def test_a_version_1_settings_file_changes_a_preset_and_keywords_change_both():
    config = gradient_config("indra-navia", FIXTURES / "gradient-settings.toml", distance_m=3e3)
    assert config.monitors == ("dsigma", "air-ccd", "igm")
    assert config.gradient_mm_km == (300, 850, 50)
    assert (config.distance_m, config.dsigma_window_s) == (3000, 50)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("version = 3", "version 3"),
        ("distanse_m = 1", "did you mean 'distance_m'"),
        ("distance_m = 1\nDistance_M = 2", "twice"),
        ("distance_m = nan", "distance_m must be"),
        ("igm_sigma_mm_km = 0", "igm_sigma_mm_km must be"),
        ("monitors = ['igmm']", "did you mean 'igm'"),
        ("speed_mps = [10, 0, 1]", "least, greatest"),
        ("speed_mps = [0, 10, 0]", "step over 0"),
        ("speed_mps = [0, 10, 1e-9]", "more than 10000 steps"),
        ("landing_speeds_kt = []", "from 1 to 500 values"),
        ("width_km = [1, 2, 1]\nigm_baseline_m = 1200", "narrowest wedge"),
    ],
)
def test_bad_settings_are_refused_by_name(tmp_path, line, message):
    path = tmp_path / "mine.toml"
    path.write_text(line)
    with pytest.raises(GbasError, match=rf"mine\.toml: .*{message}"):
        gradient_config(path=path)
