"""A screened day and the CONUS map, each beside plain numpy on a sample of the same work."""

import time

import numpy as np
import pytest

from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.studies.availability.config import AvailabilityStudy
from gbas_air.studies.availability.region import conus_sites
from gbas_air.studies.availability.survey import survey_sites
from gbas_air.studies.screening.day import ScreeningStudy, screen_day
from gbas_air.studies.skies import Location, day_s, motion
from tools.plain import studies as plain_studies

NEWARK = (40.6925, -74.1687)
SAMPLE_STEP_S = 3600.0


@pytest.fixture(scope="module")
def plain_day_s():
    """sigma_vig inflation at 24 epochs, scaled to 1440."""
    skies, started_s = motion(nominal_almanac(), day_s(SAMPLE_STEP_S)), time.perf_counter()
    for satellites_m, velocities_mps in zip(*skies, strict=True):
        seen = plain_studies.look(NEWARK, satellites_m)[1] >= 5.0
        sky = plain_studies.Sky(NEWARK, satellites_m[seen], velocities_mps[seen])
        sky.smallest_sigma_vig(np.where(sky.elevation < 40.0, 0.26, 0.24), 0.00018)
    return (time.perf_counter() - started_s) * SAMPLE_STEP_S / 60.0


@pytest.mark.parametrize("method", ["sigma-vig", "targeted", "p-value"])
def test_screening_a_day_of_1440_epochs(benchmark, method, plain_day_s):
    config = ScreeningConfig(method=method)
    screen_day(Location(*NEWARK), ScreeningStudy(screening=config, step_s=SAMPLE_STEP_S))
    day = benchmark.pedantic(screen_day, (Location(*NEWARK), ScreeningStudy(screening=config)))
    assert (day.summary["epochs"], day.summary["unsafe_remaining"]) == (1440, 0)
    ours_s = benchmark.stats["min"]
    benchmark.extra_info.update(
        epochs_per_s=1440 / ours_s, numpy_sigma_vig_day_s=plain_day_s, ratio=plain_day_s / ours_s
    )


def test_the_conus_map_at_two_degrees(benchmark):
    sites, study = conus_sites(), AvailabilityStudy(service="dfree")
    survey_sites(sites[:1], study)
    found = benchmark.pedantic(survey_sites, (sites, study), rounds=3)
    assert found.summary["sites"] == len(sites)
    skies_m, started_s = nominal_almanac().positions_m(day_s(SAMPLE_STEP_S)), time.perf_counter()
    for satellites_m in skies_m:
        plain_studies.instantaneous_availability(NEWARK, satellites_m, ["dfree"])
    skies, ours_s = 288 * len(sites), benchmark.stats["min"]
    plain_s = (time.perf_counter() - started_s) * skies / len(skies_m)
    benchmark.extra_info.update(
        skies_per_s=skies / ours_s, numpy_map_s=plain_s, ratio=plain_s / ours_s
    )
