"""Expected values: reference/published-figures.md (Cases A and B), airborne-rules.md 6.1, 6.2."""

import itertools
import math

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

from gbas_air.errors import GbasError
from gbas_air.integrity import levels
from gbas_air.integrity.one_sky import Situation, Sky, gad_c_sigmas_m, sky_levels
from gbas_air.integrity.projection import VERTICAL, Row, direction_of, project

SAN_FRANCISCO = np.array(
    [
        [311.67, 156.00, 89.19, 26.11, 192.02, 167.23, 246.75],
        [33.00, 15.14, 42.37, 67.93, 12.46, 41.90, 15.70],
    ]
)
NEWARK = np.array(
    [
        [308.77, 60.73, 91.79, 181.68, 38.95, 260.81, 205.41],
        [37.65, 34.43, 66.94, 54.71, 6.42, 51.72, 43.28],
        [0.26, 0.26, 0.24, 0.24, 0.26, 0.24, 0.24],
    ]
)
SEO = Situation(distance_m=6000.0, sigma_vig_m_per_m=6.4e-6)
WORKED_SKY = Sky(
    azimuth_deg=[0, 60, 120, 180, 240, 300, 30],
    elevation_deg=[15, 40, 25, 55, 10, 35, 80],
    sigma_pr_gnd_m=[0.2] * 7,
    sigma_pr_gnd_30_m=[0.3] * 7,
    b_m=[[0, 0, 0, 0]] * 6 + [[1.2, -0.4, -0.4, -0.4]],
    dsigma_m=[-0.3, 0, 0, 0, 0, 0, 0.2],
)
WORKED = Situation(
    course_deg=90.0,
    gpa_deg=3.0,
    refractivity_uncertainty=10.0,
    height_m=200.0,
    p_value_m_per_m=1.5e-4,
    kmd_e=5.0,
    kmd_e_pos=6.0,
)


def konno(sky, service):
    at = Situation(service=service)
    sigma_m = at.noise_ratio * gad_c_sigmas_m(sky[1], 0.0)
    return sky_levels(Sky(azimuth_deg=sky[0], elevation_deg=sky[1], sigma_pr_gnd_m=sigma_m), at)


def seo(sky, at=SEO):
    return sky_levels(Sky(azimuth_deg=sky[0], elevation_deg=sky[1], sigma_pr_gnd_m=sky[2]), at)


def test_case_a_ifree_is_konnos():
    assert Situation(service="ifree").noise_ratio == approx(2.3468, abs=5e-5)
    assert konno(SAN_FRANCISCO, "ifree")["vpl_h0_m"] == approx(9.088, abs=5e-4)


def test_case_a_dfree_follows_equation_6_22_rather_than_his_table():
    found = konno(SAN_FRANCISCO, "dfree")
    assert (found["vpl_h0_m"], found["vpl_iono_m"]) == approx((3.910, 8.727), abs=5e-4)
    without = [konno(np.delete(SAN_FRANCISCO, i, 1), "dfree")["vpl_m"] for i in range(7)]
    assert without == approx([9.060, 9.728, 8.688, 8.938, 8.750, 11.175, 8.692], abs=5e-4)


@pytest.mark.parametrize(
    ("sigma_vig", "p_value", "expected_m"),
    [(6.4e-6, 0.00014, (5.45, 6.27)), (14.1e-6, 0.00018, (7.71, 8.82))],
)
def test_case_b_is_seos(sigma_vig, p_value, expected_m):
    found = seo(NEWARK, attrs.evolve(SEO, sigma_vig_m_per_m=sigma_vig, p_value_m_per_m=p_value))
    assert (found["vpl_h0_m"], found["vpl_eph_m"]) == approx(expected_m, abs=0.005)


def test_case_b_has_seven_subsets_over_ten_metres():
    subsets = [kept for n in (5, 6, 7) for kept in itertools.combinations(range(7), n)]
    assert sum(seo(NEWARK[:, kept])["vpl_m"] > 10.0 for kept in subsets) == 7


@pytest.mark.parametrize(
    ("service", "level", "expected_m"),
    [
        ("gast-c", "vpl", (2.7932, 2.7824, 3.2139)),
        ("gast-c", "lpl", (1.4214, 0.9270, 1.5448)),
        ("gast-d", "vpl", (3.1617, 3.0183, 3.5049)),
        ("gast-d", "lpl", (1.5217, 0.9766, 1.5897)),
    ],
)
def test_the_worked_example_has_these_bounds(service, level, expected_m):
    found = sky_levels(WORKED_SKY, attrs.evolve(WORKED, service=service))
    parts_m = [found[f"{level}_{part}_m"] for part in ("h0", "h1", "eph")]
    assert parts_m == approx(expected_m, abs=5e-5)


def test_the_worked_example_has_these_sigmas_slopes_and_hpl():
    found = sky_levels(WORKED_SKY, WORKED)
    sigma_m = [0.3876, 0.2896, 0.3230, 0.2789, 0.4531, 0.2966, 0.2738]
    s_vert = [0.4644, -0.0202, 0.6057, -0.4387, 0.5020, -0.0130, -1.1003]
    assert found["sigma_m"] == approx(sigma_m, abs=5e-5)
    assert found["s_vert"] == approx(s_vert, abs=5e-5)
    assert found["hpl_m"] == approx(2.4619, abs=5e-5)


def test_the_worked_example_has_these_gast_d_statistics():
    found = sky_levels(WORKED_SKY, attrs.evolve(WORKED, service="gast-d"))
    expected = {
        "d_v_m": 0.3513,
        "d_l_m": 0.0861,
        "s_vert_max": 1.0005,
        "s_vert2": 1.5842,
        "rrfm_vertical_m": 1.5519,
        "rrfm_vertical_threshold_m": 1.7717,
        "rrfm_lateral_m": 0.2308,
        "rrfm_lateral_threshold_m": 0.8802,
    }
    assert {name: found[name] for name in expected} == approx(expected, abs=5e-5)


@pytest.mark.parametrize("receivers", [2, 3, 4])
def test_the_k_factors_follow_from_the_integrity_risk(receivers):
    risk = 2.5e-8 / (receivers + 1)
    assert levels.K_FFMD[receivers] == approx(norm.isf(risk / 2), abs=5e-4)
    assert levels.K_MD[receivers] == approx(norm.isf(risk * receivers / 1e-5), abs=5e-4)


@given(st.integers(0, 10**6), st.integers(7, 14), st.booleans())
def test_the_projection_is_numpys_weighted_pseudo_inverse(seed, count, two_clocks):
    random = np.random.default_rng(seed)
    rows = Row.zeros(count)
    rows["used"], rows["weight"] = True, random.uniform(1.0, 20.0, count)
    rows["clock"][:3] = two_clocks
    for row in rows:
        row["direction"] = direction_of(random.uniform(0, 360), random.uniform(5, 90), 40.0)
    geometry = np.column_stack([-rows["direction"], rows["clock"], 1 - rows["clock"]])
    root = np.sqrt(rows["weight"])
    expected = np.linalg.pinv(geometry * root[:, None]) * root
    assert project(rows, 0.05)
    assert rows["s"][:, :3] == approx(expected[:3].T, abs=1e-7)
    assert rows["s"][:, VERTICAL] == approx(expected[2] + 0.05 * expected[0], abs=1e-7)


@pytest.mark.parametrize(
    ("elevation_deg", "message"),
    [([30] * 7, "fix no position"), ([30] * 6 + [math.nan], "satellite 7"), ([95] * 7, "0 to 90")],
)
def test_a_cone_of_satellites_or_a_bad_angle_is_refused(elevation_deg, message):
    with pytest.raises(GbasError, match=message):
        sky_levels(attrs.evolve(WORKED_SKY, elevation_deg=elevation_deg), WORKED)


def test_the_command_gives_case_a_and_the_hybrid_takes_the_smaller(cli, tmp_path):
    lines = [f"{azimuth};{elevation}".replace(".", ",") for azimuth, elevation in SAN_FRANCISCO.T]
    (tmp_path / "sky.csv").write_text("\r\n".join(["Azimuth_deg;Elevation_deg", *lines]), "utf-16")
    found = cli("levels", "sky.csv", "--service", "hybrid", "--json").json
    assert (found["service"], found["vpl_iono_m"]) == ("dfree", approx(8.727, abs=5e-4))
    assert "9.088" in cli("levels", "sky.csv", "--service", "ifree").stdout
    assert "distance_m" in cli("levels", "sky.csv", "--distance-m", "nan", status=2).stderr
