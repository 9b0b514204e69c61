import functools

import attrs
import numpy as np
import pytest
from scipy.optimize import linprog

from gbas_air.ground.screening.geometry import geometry_of
from gbas_air.ground.screening.parameters import Parameters
from gbas_air.ground.screening.places import Path
from gbas_air.ground.screening.screen import screen
from gbas_air.ground.screening.targeted import added_variances_m2, programs_of
from gbas_air.ground.screening.threats import ThreatModel
from tests.ground.screening.skies import NEWARK, SEO_S, newark, published
from tools.plain.studies import Sky

METHODS = ("sigma-vig", "targeted", "p-value")
TIMES_S = np.arange(0.0, 86_400.0, 1800.0)


@functools.cache
def problem(time_s, gradient=None):
    sky, nominal = newark(time_s)
    return sky, nominal, Sky(NEWARK, *sky[1:], gradient=gradient)


def test_without_inflation_the_brute_force_finds_the_same_unsafe_subsets():
    total = 0
    for sky, nominal, plain in map(problem, TIMES_S):
        hazards = geometry_of(published(), *sky).assess(nominal.steps())["hazard"]
        assert hazards.any(axis=0).sum() == plain.unsafe(*attrs.astuple(nominal))
        total += hazards.any(axis=0).sum()
    assert total > len(TIMES_S)


@pytest.mark.parametrize("method", METHODS)
def test_no_unsafe_subset_is_left_approved_on_the_grid_at_every_half_hour(method):
    for sky, nominal, plain in map(problem, TIMES_S):
        sent = screen(published(method=method), *sky, nominal)
        assert plain.unsafe(*attrs.astuple(sent)) == 0
        assert (sent.steps() >= nominal.steps()).all()
        assert sent.sigma_pr_gnd_m / 0.02 == pytest.approx(np.round(sent.sigma_pr_gnd_m / 0.02))


@pytest.mark.parametrize("method", ["targeted", "p-value"])
def test_under_brazils_threat_what_is_sent_is_safe_too(method):
    checked = 0
    for sky, nominal, plain in (problem(time_s, 850e-6) for time_s in TIMES_S[::6]):
        if sent := screen(published(method=method, threat="brazil"), *sky, nominal):
            assert plain.unsafe(*attrs.astuple(sent)) == 0
            checked += 1
    assert checked


def test_under_brazils_threat_no_sigma_vig_is_enough():
    sky, nominal, plain = problem(0.0, 850e-6)
    assert plain.smallest_sigma_vig(nominal.sigma_pr_gnd_m, nominal.p_values) is None
    assert screen(published(threat="brazil"), *sky, nominal) is None


def test_sigma_vig_is_the_smallest_step_that_is_safe():
    for sky, nominal, plain in map(problem, TIMES_S[1::30]):
        expected = plain.smallest_sigma_vig(nominal.sigma_pr_gnd_m, nominal.p_values)
        assert screen(published(), *sky, nominal).sigma_vig == pytest.approx(expected)


def test_targeted_inflation_picks_the_satellites_of_seo_table_1_and_leaves_p_alone():
    sky, nominal = newark()
    sent = screen(published(method="targeted", c=0.5), *sky, nominal)
    assert np.flatnonzero(sent.sigma_pr_gnd_m > 0.5).tolist() == [0, 1, 3]
    assert sent.p_values == pytest.approx(0.00014)
    assert sent.sigma_vig == nominal.sigma_vig


def test_solving_the_programs_together_gives_each_its_own_optimum():
    sky, nominal = newark()
    programs = programs_of(geometry_of(published(), *sky), nominal.steps())
    ground_m2 = nominal.sigma_pr_gnd_m**2
    assert len(programs) > 10
    for each, added_m2 in zip(programs, added_variances_m2(programs, ground_m2), strict=True):
        bounds = [(0.0, 5.08**2 - variance) for variance in ground_m2]
        alone = linprog(each.costs, -each.gains, -each.needs_m2, bounds=bounds)
        assert each.costs @ added_m2 == pytest.approx(alone.fun)


def test_the_stepwise_method_raises_sigmas_for_near_runways_and_p_for_far_ones():
    sky, nominal = newark()
    near, far = (
        screen(published(method="p-value", decision_distances_m=[at_m]), *sky, nominal)
        for at_m in (2000.0, 6000.0)
    )
    assert (near.sigma_pr_gnd_m > nominal.sigma_pr_gnd_m).any()
    assert near.p_values == pytest.approx(0.00014)
    assert far.sigma_pr_gnd_m == pytest.approx(nominal.sigma_pr_gnd_m)
    assert len(set(far.p_values)) > 1


@pytest.mark.parametrize("method", ["targeted", "p-value"])
def test_sigma_vig_takes_over_when_sigma_pr_gnd_and_p_are_at_their_limits(method):
    sky, _ = newark()
    nominal = Parameters(6.4e-6, [5.08] * 7, 0.001275)
    grid = {"decision_distances_m": [0.0], "approach_distances_m": [0.0]}
    config = published(method=method, tel_m=1.0, **grid)
    # A limit just above the lowest VPL of any subset: only sigma_vig can still raise that.
    lowest_m = geometry_of(config, *sky).assess(nominal.steps())["h0_m"].min()
    sent = screen(config, *sky, nominal, paths=[Path(fasval_m=lowest_m + 0.05)])
    assert sent.sigma_vig > nominal.sigma_vig


@pytest.mark.parametrize("method", METHODS)
def test_the_service_is_withdrawn_when_nothing_broadcastable_is_safe(method):
    sky, nominal = newark()
    config = published(method=method, own_threat=ThreatModel(gradients_mm_km=[(0, 9000)]))
    assert screen(config, *sky, nominal, paths=[Path(fasval_m=100.0)]) is None


@pytest.mark.parametrize("method", METHODS)
def test_the_result_holds_for_every_approach_until_the_next_update(method):
    (station_m, satellites_m, velocities_mps), nominal = newark(SEO_S - 200.0)
    courses_deg, sky = (40.0, 220.0), (station_m, satellites_m, velocities_mps)
    paths = [Path(course_deg) for course_deg in courses_deg]
    sent = screen(published(method=method), *sky, nominal, paths=paths, hold_s=120.0)
    for course_deg in courses_deg:
        for moved_m in (satellites_m, satellites_m + 120.0 * velocities_mps):
            plain = Sky(NEWARK, moved_m, velocities_mps, course_deg=course_deg)
            assert plain.unsafe(*attrs.astuple(sent)) == 0


@pytest.mark.parametrize("count", [0, 3])
def test_a_sky_that_fixes_no_position_needs_no_inflation(count):
    (station_m, satellites_m, velocities_mps), nominal = newark()
    nominal = attrs.evolve(nominal, sigma_pr_gnd_m=nominal.sigma_pr_gnd_m[:count])
    config = published(method="targeted")
    sent = screen(config, station_m, satellites_m[:count], velocities_mps[:count], nominal)
    assert sent.steps().tolist() == nominal.steps().tolist()
