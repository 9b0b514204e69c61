import csv
import math
from pathlib import Path

import numpy as np
import pytest

from gbas_air.errors import GbasError
from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.integrity.one_sky import Situation, Sky, gad_c_sigmas_m, sky_levels
from gbas_air.studies.availability.config import AvailabilityStudy
from gbas_air.studies.availability.region import box_sites, conus_sites
from gbas_air.studies.availability.report import write_survey
from gbas_air.studies.availability.survey import Day, survey_sites
from gbas_air.studies.skies import Location, load_constellation
from tools.plain import studies as plain_studies

WEAK = (34.0, -76.0)
SAMPLE = Path(__file__).parents[2] / "fixtures" / "v1" / "availability-study.toml"


def san_francisco(**settings):
    """The epoch of Konno's Table 6-4."""
    almanac = nominal_almanac(greenwich_deg=291.187)
    day = Day.of(AvailabilityStudy(step_s=66_195.18, **settings), almanac)
    site = Location(37.619, -122.375)
    azimuth_deg, elevation_deg = plain_studies.look((37.619, -122.375), day.satellites_m[1])
    return day.at(site)[1], azimuth_deg[elevation_deg > 5], elevation_deg[elevation_deg > 5]


@pytest.mark.parametrize(("service", "vpl_m"), [("ifree", 9.09), ("dfree", 8.727)])
def test_the_san_francisco_sky_has_the_level_that_konnos_equations_give(service, vpl_m):
    assert san_francisco(service=service)[0]["vpl_m"] == pytest.approx(vpl_m, abs=0.005)


def test_a_sub_geometry_is_advantaged_if_only_ifree_stays_within_the_limit():
    # Without one satellite DFree has 9.060, 9.728, 8.688, 8.938, 8.750, 11.175 or 8.692 m.
    for val_m, expected in ((10.0, (1, 0)), (9.5, (2, 0)), (9.0, (0, 4))):
        epoch = san_francisco(service="hybrid", val_m=val_m)[0]
        assert (epoch["advantaged"], epoch["disadvantaged"]) == expected


@pytest.mark.parametrize("service", ["gast-c", "gast-d"])
def test_single_frequency_levels_are_those_of_the_levels_command(service):
    epoch, azimuth_deg, elevation_deg = san_francisco(service=service)
    sigmas_m = gad_c_sigmas_m(elevation_deg, 0.04)
    sky = Sky(azimuth_deg=azimuth_deg, elevation_deg=elevation_deg, sigma_pr_gnd_m=sigmas_m)
    levels = sky_levels(sky, Situation(service=service))
    d_v_m = 2 * 0.174 * np.linalg.norm(levels["s_vert"]) if service == "gast-d" else 0.0
    assert epoch["vpl_m"] == pytest.approx(levels["vpl_m"] + d_v_m)


def test_gast_d_refuses_steep_geometries_however_wide_the_alert_limit():
    found = {
        service: survey_sites(
            [Location(*WEAK)], AvailabilityStudy(service=service, val_m=1000.0)
        ).summary
        for service in ("gast-c", "gast-d")
    }
    assert 1.0 - found["gast-d"]["availability"] > 2.0 * (1.0 - found["gast-c"]["availability"])


@pytest.mark.parametrize(
    ("service", "galileo", "step_s", "plain"),
    [
        ("dfree", False, 5400.0, ["dfree"]),
        ("ifree", False, 5400.0, ["ifree"]),
        ("hybrid", False, 5400.0, ["dfree", "ifree"]),
        ("ifree", True, 28_800.0, ["ifree"]),
    ],
)
def test_each_epoch_agrees_with_trying_every_state_of_the_constellation(
    service, galileo, step_s, plain
):
    almanac = load_constellation("gps-24", galileo)
    day = Day.of(AvailabilityStudy(service=service, step_s=step_s), almanac)
    second = np.arange(48) >= 24 if galileo else None
    expected = [
        plain_studies.instantaneous_availability(WEAK, each, plain, second)
        for each in day.satellites_m
    ]
    assert day.at(Location(*WEAK))["availability"] == pytest.approx(expected, abs=1e-10)


def test_galileo_has_a_clock_of_its_own():
    almanac = load_constellation("gps-24", galileo=True)
    day = Day.of(AvailabilityStudy(service="ifree", step_s=86_400.0), almanac)
    azimuth, elevation = plain_studies.look(WEAK, day.satellites_m[0])
    seen = elevation > 5
    second = (np.arange(48) >= 24)[seen]
    expected_m = plain_studies.dual_vpl(azimuth[seen], elevation[seen], "ifree", second)
    assert day.at(Location(*WEAK))["vpl_m"][0] == pytest.approx(expected_m)


def test_only_satellites_with_l5_serve_dual_frequency_but_all_take_their_share_of_outages():
    almanac = nominal_almanac("gps-30-mixed")
    day = Day.of(AvailabilityStudy(service="ifree", step_s=21_600.0), almanac)
    skies_m = almanac.positions_m(21_600.0 * np.arange(4))
    skies_m[:, ~almanac.sends("L5")] = -Location(*WEAK).position_m  # under the station's feet
    expected = [plain_studies.instantaneous_availability(WEAK, each, ["ifree"]) for each in skies_m]
    assert day.at(Location(*WEAK))["availability"] == pytest.approx(expected, abs=1e-10)
    assert Day.of(AvailabilityStudy(service="gast-d"), almanac).satellites_m.shape[1] == 30


def test_the_flag_and_a_version_2_file_add_galileo_as_the_older_flag_does(cli):
    study = ("study", "availability", "--site", *WEAK, "--json")
    flags = (*study, "--service", "ifree", "--step-s", 7200)
    both = cli(*flags, "--systems", "ge").json
    assert (both["systems"], both["satellites"]) == ("GE", 48)
    assert both == cli(*flags, "--galileo").json
    assert both == cli(*study, "--settings", SAMPLE.parents[1] / "v2" / SAMPLE.name).json


def test_the_chances_of_all_outages_add_up_to_one():
    for seen, chances in enumerate(AvailabilityStudy().chances(24)):
        total = sum(math.comb(seen, lost) * chance for lost, chance in enumerate(chances))
        assert total == pytest.approx(1.0)


def test_the_conus_shares_are_those_recomputed_separately():
    sites = [Location(north, east) for north in range(26, 47, 4) for east in range(-124, -67, 8)]
    dfree, ifree, noisy = (
        survey_sites(sites, AvailabilityStudy(service=service, kappa=kappa)).summary
        for service, kappa in (("dfree", 0.5), ("ifree", 0.5), ("ifree", 1.0))
    )
    shares = dfree["share_above"]["0.999"], dfree["share_above"]["0.99"]
    assert (*shares, ifree["share_above"]["0.999"]) == pytest.approx((0.81, 0.88, 0.52), abs=0.0051)
    worst = [each["worst"]["availability"] for each in (dfree, ifree, noisy)]
    assert worst == pytest.approx([0.982, 0.982, 0.971], abs=0.0005)


def test_dfree_on_l5_is_far_less_available_as_konno_found():
    l1, l5 = (
        survey_sites(
            [Location(40, -100)], AvailabilityStudy(service="dfree", dfree_on_second_band=on)
        )
        for on in (False, True)
    )
    assert l5.summary["availability"] < 0.99 < l1.summary["availability"]


def test_the_conus_grid_holds_land_and_not_sea():
    sites = conus_sites()
    assert {Location(40, -100), Location(28, -82), Location(46, -68), Location(48, -122)} <= set(
        sites
    )
    assert not {Location(26, -90), Location(34, -74), Location(48, -80), Location(28, -106)} & set(
        sites
    )


def test_a_box_may_cross_the_date_line():
    assert [site.longitude_deg for site in box_sites(0, 0, 170, -170, 10)] == [170, 180, 190]


def test_a_map_is_written_with_a_row_for_each_point(tmp_path):
    found = survey_sites(box_sites(30, 40, -100, -90, 10), AvailabilityStudy(service="hybrid"))
    write_survey(found, tmp_path)
    rows = list(csv.DictReader((tmp_path / "sites.csv").read_text().splitlines()))
    assert [float(row["availability"]) for row in rows] == pytest.approx(
        found.sites["availability"].tolist()
    )
    assert (tmp_path / "report.html").read_text().count("<figure>") == 4


def test_the_command_reads_version_1_settings(cli, tmp_path):
    arguments = ("--site", *WEAK, "--settings", SAMPLE, "--fronts", "--out", "site", "--json")
    summary = cli("study", "availability", *arguments).json
    study = AvailabilityStudy(service="ifree", kappa=1.0, outages=(0.95, 0.03, 0.02))
    assert summary["availability"] == survey_sites([Location(*WEAK)], study).summary["availability"]
    assert summary["hidden_pairs"] > 0
    assert (tmp_path / "site" / "report.html").read_text().count("<figure>") == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: AvailabilityStudy(outages=(0.9, 0.2)), "add up to at most 1"),
        (lambda: AvailabilityStudy(outages=(0.1,) * 6), "1 to 5 probabilities"),
        (lambda: AvailabilityStudy(kappa=math.nan), "kappa"),
        (lambda: box_sites(-90, 90, -180, 180, 0.1), "1 to 70000 grid points"),
        (lambda: box_sites(50, 40, 0, 10), "grid points, not 0"),
        (lambda: conus_sites(math.nan), "grid_deg"),
        (
            lambda: survey_sites(conus_sites(1.0), AvailabilityStudy(step_s=1.0)),
            "sites times epochs",
        ),
    ],
)
def test_a_study_past_the_limits_is_refused(call, message):
    with pytest.raises(GbasError, match=message):
        call()
