from itertools import compress

import attrs
import numpy as np
import pytest

from gbas_air.errors import GbasError
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.ground.screening.geometry import geometry_of, subsets_of
from gbas_air.ground.screening.parameters import Parameters
from gbas_air.ground.screening.pierce import pierce_points
from gbas_air.ground.screening.places import Path
from gbas_air.ground.screening.screen import screen
from gbas_air.ground.screening.threats import ThreatModel
from tests.ground.screening.skies import NEWARK, newark, published
from tools.plain.studies import Sky, pair_speeds

TABLE_1_M = [0.84, 0.72, 0.26, 1.08, 0.28, 0.26, 0.26]


def outcomes(parameters=None, **settings):
    sky, nominal = newark()
    return geometry_of(ScreeningConfig(**settings), *sky).at_design((parameters or nominal).steps())


@pytest.mark.parametrize(
    ("changes", "h0_m", "ephemeris_m"),
    [
        ({}, 5.45, 6.27),
        ({"sigma_vig": 14.1e-6, "p_values": 0.00018}, 7.71, 8.82),
        ({"sigma_pr_gnd_m": TABLE_1_M}, 5.67, 6.34),
    ],
)
def test_the_levels_are_those_of_seo_table_3(changes, h0_m, ephemeris_m):
    in_view = outcomes(attrs.evolve(newark()[1], **changes))[0]
    assert in_view["h0_m"] == pytest.approx(h0_m, abs=0.01)
    assert in_view["ephemeris_m"] == pytest.approx(ephemeris_m, abs=0.01)


def seo_numbers(chosen):
    """He numbers all in view 1, then without satellite 1, without 1 and 2, and so on."""
    lost = [tuple(np.flatnonzero(~each)) for each in subsets_of((0,) * 7, 2, False)]
    return sorted(sorted(lost).index(each) + 1 for each in compress(lost, chosen))


def test_the_refused_and_the_unsafe_subsets_are_those_that_seo_numbers():
    found = outcomes(c=0.5)
    assert seo_numbers(~found["approved"]) == [7, 10, 12, 17, 19, 23, 26]
    assert seo_numbers(found["hazard"]) == [6, 16, 25]


def test_our_sigma_vig_and_seos_refuse_the_same_subsets():
    sky, nominal = newark(p_value=0.00018)
    ours = screen(published(c=0.5), *sky, nominal)
    approved = [
        outcomes(each)["approved"] for each in (ours, attrs.evolve(ours, sigma_vig=14.1e-6))
    ]
    assert approved[0].tolist() == approved[1].tolist()
    assert (~approved[0]).sum() == 19


def test_ramakrishnans_monitor_sees_a_front_from_40_metres_a_second():
    sky, _ = newark()
    speeds_mps = pair_speeds(NEWARK, *sky[1:])
    caught_m = geometry_of(published(threat="ramakrishnan"), *sky).views[0]["caught_m"][:, :7]
    assert ((speeds_mps > 40) & (speeds_mps < 53)).any()  # too slow for Seo's
    expected_m = np.select([speeds_mps > 110, speeds_mps > 40], [2.5, 4.0], np.inf)
    assert caught_m.tolist() == expected_m.tolist()


@pytest.mark.parametrize(
    ("settings", "plain", "course_deg"),
    [
        ({"c": 0.5}, {"c": 0.5}, None),
        ({"c": 0.0}, {"c": 0.0}, 40.0),
        ({"threat": "bria"}, {"gradient": 400e-6}, None),
        ({"threat": "konno", "ccd_credit": False}, {"gradient": 400e-6}, None),
        ({"threat": "brazil"}, {"gradient": 850e-6}, 220.0),
        (
            {"own_threat": ThreatModel(gradients_mm_km=[(0, 900)], max_delay_m=10.0)},
            {"gradient": 10.0 / 25_000.0},
            None,
        ),
    ],
)
@pytest.mark.parametrize("time_s", [0.0, 20_000.0, 47_467.79])
def test_vpl_and_miev_agree_with_plain_numpy(settings, plain, course_deg, time_s):
    sky, nominal = newark(time_s)
    geometry = geometry_of(ScreeningConfig(**settings), *sky, paths=[Path(course_deg)])
    found = geometry.at_design(nominal.steps())
    peer = Sky(NEWARK, *sky[1:], course_deg=course_deg, **plain)
    vpl_m, miev_m = peer.levels(6000.0, *attrs.astuple(nominal))
    assert np.sort(np.maximum(found["h0_m"], found["ephemeris_m"])) == pytest.approx(np.sort(vpl_m))
    assert np.sort(found["miev_m"]) == pytest.approx(np.sort(miev_m))


def test_an_overhead_pierce_point_moves_at_the_satellites_speed_scaled_by_height():
    station_m, satellite_m = np.array([6_378_136.3, 0, 0]), np.array([[26_378_136.3, 0, 0]])
    points_m, moves_mps = pierce_points(station_m, satellite_m, np.array([[0, 3000.0, 0]]))
    assert points_m[0] == pytest.approx([6_728_136.3, 0, 0])
    assert moves_mps[0] == pytest.approx([0, 3000.0 * 350 / 20_000, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("count", "ten_channels", "expected"),
    [(9, False, 46), (9, True, 46), (12, False, 79), (12, True, 794), (5, False, 6), (3, False, 0)],
)
def test_subsets_are_counted_by_the_binomial_sums(count, ten_channels, expected):
    subsets = subsets_of((0,) * count, 2, ten_channels)
    assert len(subsets) == len({each.tobytes() for each in subsets}) == expected


def test_the_limits_grow_along_the_approach():
    sky, _ = newark()
    grid = {"decision_distances_m": [3000], "approach_distances_m": [0, 7000]}
    places = geometry_of(published(**grid), *sky).places
    assert places["distance_m"].tolist() == [3000, 10_000]
    assert places["val_m"] == pytest.approx([10.0, 43.35])
    assert places["vertical"]["least_m"] == pytest.approx([28.78, 28.78 * 4.335])
    places = geometry_of(published(**grid, tel_growth_m_per_km=10.0), *sky).places
    assert places["vertical"]["least_m"] == pytest.approx([28.78, 98.78])


def test_values_are_rounded_up_to_broadcast_steps():
    assert Parameters(6.41e-6, [0.26, 0.261], 0.000141).steps().tolist() == [65, 13, 29, 14, 29]


@pytest.mark.parametrize(
    "values", [(25.6e-6, [0.2], 0), (0, [5.09], 0), (0, [np.nan], 0), (0, [0.2], 0.00128)]
)
def test_values_that_cannot_be_broadcast_are_refused(values):
    with pytest.raises(GbasError, match="can be broadcast only"):
        Parameters(*values).steps()


@pytest.mark.parametrize(
    "settings",
    [
        {"c": float("nan")},
        {"method": "magic"},
        {"decision_distances_m": []},
        {"approach_distances_m": [-1.0]},
        {"approach_distances_m": range(81)},
        {"lateral_tel_m": 0.0},
        {"satellites_lost": 4},
        {"satellites_lost": 1.5},
    ],
)
def test_bad_settings_are_refused_by_name(settings):
    with pytest.raises(GbasError, match=next(iter(settings))):
        ScreeningConfig(**settings)


@pytest.mark.parametrize("points", [[], [(30, 400), (10, 400)], [(0, -1)], [(0, float("nan"))]])
def test_a_bad_threat_curve_is_refused(points):
    with pytest.raises(GbasError, match="gradients_mm_km"):
        ThreatModel(gradients_mm_km=points)


def test_a_problem_past_the_limits_is_refused():
    (station_m, *motion), _ = newark()
    with pytest.raises(GbasError, match="up to 18 satellites"):
        geometry_of(ScreeningConfig(), station_m, *(np.resize(each, (19, 3)) for each in motion))
    crowd = [np.resize(each, (18, 3)) for each in motion]
    with pytest.raises(GbasError, match="exceed the limit"):
        geometry_of(ScreeningConfig(ten_channels=True), station_m, *crowd)
    with pytest.raises(GbasError, match="finite"):
        geometry_of(ScreeningConfig(), station_m * np.nan, *motion)
    with pytest.raises(GbasError, match="receivers"):
        geometry_of(ScreeningConfig(), station_m, *motion, receivers=0)
