"""Checkpoints that 2d2ac21 left after one chunk. The figures are what it then went on to find."""

import gzip
from pathlib import Path

import pytest

from gbas_air.studies.availability import AvailabilityStudy, box_sites, survey_sites
from gbas_air.studies.gradient import gradient_config, gradient_study
from gbas_air.studies.screening import Location, ScreeningStudy, screen_day

FIXTURES = Path(__file__).parents[1] / "fixtures" / "v1"


@pytest.fixture
def checkpoint(tmp_path):
    def unpacked(study):
        path = tmp_path / f"{study}-checkpoint.json"
        path.write_bytes(gzip.decompress((FIXTURES / f"{path.name}.gz").read_bytes()))
        return path

    return unpacked


def test_a_version_1_gradient_checkpoint_goes_on_with_the_trials_that_it_began(checkpoint):
    summary = gradient_study(trials=140_000, checkpoint=checkpoint("gradient")).summary
    assert (summary["sampling"], summary["settings"]["duration_s"]) == ("plain", 410)
    assert summary["log10_p_hmi"] == pytest.approx(-19.039579438924466)


def test_version_1_gradient_settings_keep_their_410_seconds_and_version_2_is_settled():
    first, second = (FIXTURES.with_name(each) / "gradient-settings.toml" for each in ("v1", "v2"))
    assert gradient_config(path=first) == gradient_config(path=second, duration_s=410)
    assert gradient_config(path=second).duration_s == 1200


def test_a_version_1_screening_checkpoint_resumes(checkpoint):
    site, study = Location(40.6925, -74.1687), ScreeningStudy(step_s=2400.0)
    summary = screen_day(site, study, checkpoint=checkpoint("screening")).summary
    assert (summary["epochs"], summary["unsafe_before"]) == (36, 64)
    assert summary["approved_subsets"] == pytest.approx(0.8605028386050284)


def test_a_version_1_availability_checkpoint_resumes(checkpoint):
    sites, study = box_sites(30, 34, -100, -96), AvailabilityStudy(service="hybrid", step_s=7200.0)
    summary = survey_sites(sites, study, checkpoint=checkpoint("availability")).summary
    assert (summary["sites"], summary["advantaged"]) == (9, 9)
    assert summary["availability"] == pytest.approx(0.9998387452423889, abs=1e-12)
