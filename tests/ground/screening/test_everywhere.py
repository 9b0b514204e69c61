"""The default protects every distance, both axes and each system, by plain numpy at random."""

import math

import attrs
import numpy as np
import pytest

from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.ground.screening.geometry import geometry_of, subsets_of
from gbas_air.ground.screening.places import Path
from gbas_air.ground.screening.screen import screen
from tests.ground.screening.skies import NEWARK, newark, newark_with_galileo, published
from tools.plain.studies import Sky

METHODS = ("sigma-vig", "targeted", "p-value")
TIMES_S = np.arange(900.0, 86_400.0, 7200.0)


def worst_shares(config, course_deg=None, times_s=TIMES_S, count=30, **limits):
    """The largest approved errors over their TELs, vertical and lateral."""
    generator, found = np.random.default_rng(0), []
    for sky, nominal in map(newark, times_s):
        sent = screen(config, *sky, nominal, paths=[Path(course_deg)])
        plain = Sky(NEWARK, *sky[1:], course_deg=course_deg)
        found.append(plain.worst_at_random(generator, count, *attrs.astuple(sent), **limits))
    return np.max(found, axis=0)


@pytest.mark.parametrize("method", METHODS)
def test_at_random_distances_the_default_is_safe_and_the_papers_grid_is_not(method):
    assert 0.95 < worst_shares(ScreeningConfig(method=method)).max() <= 1.0
    assert worst_shares(published(method=method))[0] > 1.02


@pytest.mark.parametrize("method", METHODS)
def test_a_lateral_error_is_screened_out_where_the_vertical_is_harmless(method):
    settings, where = {"method": method, "tel_m": 1000.0}, (40.0, [47_400.0])
    off, on = (ScreeningConfig(**settings, lateral_tel_m=each) for each in (math.inf, 80.0))
    assert worst_shares(off, *where, 200, lateral_tel=80.0)[1] > 1.0
    assert worst_shares(on, *where, 200, lateral_tel=80.0)[1] <= 1.0


def test_with_two_clocks_the_levels_agree_with_plain_numpy():
    sky, nominal, galileo = newark_with_galileo(20_000.0)
    geometry = geometry_of(ScreeningConfig(), *sky, paths=[Path(40.0)], systems=galileo)
    found, plain = (
        geometry.at_design(nominal.steps()),
        Sky(NEWARK, *sky[1:], course_deg=40.0, galileo=galileo),
    )
    vpl_m, miev_m = plain.levels(6000.0, *attrs.astuple(nominal))
    lpl_m, _ = plain.levels(6000.0, *attrs.astuple(nominal), lateral=True)
    ours = np.maximum(found["h0_m"], found["ephemeris_m"]), found["miev_m"], found["lpl_m"]
    assert np.sort(ours) == pytest.approx(np.sort([vpl_m, miev_m, lpl_m]))


@pytest.mark.parametrize("method", METHODS)
def test_with_galileo_both_systems_and_each_alone_are_safe_at_random_distances(method):
    found = []
    for sky, nominal, galileo in map(newark_with_galileo, TIMES_S[::3]):
        sent = screen(ScreeningConfig(method=method), *sky, nominal, systems=galileo)
        plain, generator = Sky(NEWARK, *sky[1:], galileo=galileo), np.random.default_rng(0)
        broadcasts = map(attrs.astuple, (nominal, sent))
        found.append([plain.worst_at_random(generator, 10, *each).max() for each in broadcasts])
    before, after = np.max(found, axis=0)
    assert after <= 1.0 < before


def test_ten_channels_are_a_choice_among_one_systems_satellites():
    both = 1 + 20 + math.comb(20, 2)
    assert len(subsets_of((0,) * 12 + (1,) * 8, 2, True)) == both + 794 + (1 + 8 + 28)
