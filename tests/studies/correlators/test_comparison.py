"""Overbounds, the comparison and its files."""

import csv
import math
from pathlib import Path

import attrs
import numpy as np
import pytest
from pytest import approx
from scipy import stats

from gbas_air.errors import GbasError
from gbas_air.integrity.one_sky import Situation, Sky, gad_c_sigmas_m, sky_levels
from gbas_air.studies.correlators import (
    CorrelatorStudy,
    Design,
    Environment,
    Interference,
    compare_designs,
    day,
    load_designs,
    write_comparison,
)
from gbas_air.studies.correlators.overbound import Overbound, monitor_summary, overbound

SAMPLE = Path(__file__).parents[2] / "fixtures" / "v1" / "designs.toml"


@pytest.fixture(scope="module")
def built_in():
    study = CorrelatorStudy(designs=["pac", "eml-0.1", "eml-0.2", "eml-1.0"], hours=3)
    return compare_designs(study).summary


def test_an_exact_gaussian_is_its_own_overbound():
    magnitudes = stats.halfnorm.isf(np.arange(1, 10_001) / 10_000, scale=0.3)
    assert overbound([magnitudes]).sigma == approx(0.3)


def test_heavy_tails_are_bounded_to_the_last_sample():
    samples = np.random.default_rng(1).laplace(size=(20, 500))
    found, magnitudes = overbound(list(samples)), np.sort(np.abs(samples).ravel())[::-1][:3000]
    needed = magnitudes / stats.halfnorm.isf(np.arange(1, 3001) / samples.size)
    assert found.sigma == approx(needed.max(), rel=1e-3)
    assert found.sigma > 1.3 * found.rms


def test_the_interval_holds_the_typical_overbound_of_correlated_samples():
    draws = np.random.default_rng(2)
    found = [overbound(list(draws.normal(size=(24, 20)).repeat(10, axis=1))) for _ in range(100)]
    typical = np.median([each.sigma for each in found])
    assert sum(each.interval[0] < typical < each.interval[1] for each in found) >= 90
    assert np.median([np.ptp(each.interval) for each in found]) < 0.8


def test_the_papers_sigma_gives_the_papers_threshold_and_mde():
    bound = Overbound(0.174, (math.nan, math.nan), 0.1, np.zeros(0), np.zeros(0))
    found = monitor_summary(bound, bound)
    assert (found["dsigma_threshold_m"], found["dsigma_mde_m"]) == approx((0.976, 2.02), abs=5e-4)
    assert found["dsigma_false_alert"] == approx(2.03e-8, rel=0.01)  # 2 Q(5.609)


def test_the_designs_come_in_the_papers_order(built_in):
    for key in ("dsigma_sigma_m", "dsigma_ratio", "ccd_sigma_mps", "vpl_m"):
        values = [each[key] for each in built_in["designs"]]
        assert values == sorted(set(values))
    assert built_in["designs"][2]["failures"] == ["dsigma", "accuracy", "region"]


def test_dsigma_is_the_closed_form_for_markov_errors_of_the_standard_size(built_in):
    def gain(tau):
        """The variance of the 100 s less the 30 s output, over that of the 100 s output."""
        shared = tau / 130 * (100 / (100 + tau) + 30 / (30 + tau))
        return (tau / (tau + 100) + tau / (tau + 30) - 2 * shared) * (tau + 100) / tau

    degrees = np.array(built_in["elevations_deg"])
    air_m = 0.13 + 0.53 * np.exp(-degrees / 10)
    ground_m = np.where(degrees <= 35, 0.24, 0.15 + 0.84 * np.exp(-degrees / 15.5))
    expected_m = math.sqrt(np.mean(gain(25) * air_m**2 + gain(10) * ground_m**2 / 4))
    # Thermal noise, which this leaves out, adds 3 %.
    assert built_in["designs"][1]["dsigma_rms_m"] == approx(expected_m, rel=0.06)


def test_with_the_standard_curve_the_vpl_is_the_receivers():
    east, north, up = day._skies()[0].T
    elevation_deg = np.degrees(np.arcsin(up))
    sky = Sky(
        azimuth_deg=np.degrees(np.arctan2(east, north)),
        elevation_deg=elevation_deg,
        sigma_pr_gnd_m=gad_c_sigmas_m(elevation_deg, 0.04),
    )
    found_m = day.vertical_levels_m(day.standard_error_m("B"))[0]
    assert found_m == approx(sky_levels(sky, Situation())["vpl_h0_m"], rel=0.01)


def test_a_result_does_not_depend_on_the_other_designs(built_in):
    alone = compare_designs(CorrelatorStudy(designs=["eml-0.2"], hours=3)).summary
    assert alone["designs"] == [built_in["designs"][2] | {"unbeaten": True}]


def test_a_version_1_file_opens_and_each_failure_is_named():
    study = load_designs(SAMPLE)
    assert (study.station.bandwidth_mhz, study.designs[0].discriminator) == (18, "double-delta")
    study = attrs.evolve(study, designs=[*study.designs, "l5"])
    failures = [result.failures for result in compare_designs(study).results]
    assert study.environment.world == "bounding"
    assert (failures[0], failures[1], failures[3]) == (["region"], ["loop", "region"], ["signal"])


def test_a_version_2_file_opens_in_the_typical_world_and_its_new_designs_are_judged(tmp_path):
    study = load_designs(SAMPLE.parents[1] / "v2" / "designs.toml")
    assert study.environment.world == "typical"
    assert (study.designs[0].filter, study.designs[0].bandwidth_mhz) == ("measured", 18.0)
    comparison = compare_designs(study)
    measured, boc, e5a = comparison.summary["designs"]
    assert (measured["failures"], boc["failures"]) == ([], ["signal"])
    assert (len(boc["false_locks_m"]), e5a["false_locks_m"]) == (2, [])
    assert boc["cn0_loss_db"] > 0 == e5a["cn0_loss_db"]
    source = Interference(power_dbm=-110)
    tone = attrs.evolve(study, environment=attrs.evolve(study.environment, interference=source))
    write_comparison(attrs.evolve(comparison, study=tone), tmp_path)
    assert ">1575.42<" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_may_be_saved_in_any_way(tmp_path, encoding):
    text = SAMPLE.read_text().upper().replace("NARROW", "Narrow").replace("STROBE", "strobe")
    (tmp_path / "saved.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_designs(tmp_path / "saved.toml") == load_designs(SAMPLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ("version = 3", "has version 3"),
        ("design = []", "did you mean 'designs'"),
        ("designs = []", "there are 0 designs"),
        ("[[designs]]\n" * 17, "there are 17 designs; give 1 to 16"),
        ('designs = ["pac", "PAC"]', "two designs have the name 'pac'"),
        ("designs = [3]", "design 1: expected a design's name or a table"),
        ("[[designs]]\nspacing_chip = 0.1", "did you mean 'spacing_chips'"),
        ("[[designs]]\nspacing_chips = nan", "spacing_chips must be from 0.01 to 1.5"),
        ("[[designs]]\nbandwidth_mhz = 16e6", "bandwidth_mhz must be from 2 to 400"),
        ("[[designs]]\nweights = [1, -1]", 'need discriminator = "taps"'),
        ('[[designs]]\ndiscriminator = "taps"\ntaps_chips = [0, 1]', "as many weights"),
        ('[[designs]]\nname = "a\\u001b[2J"', "must be printable"),
        ('station = "l5"', "station must track L1"),
        ('[environment]\nworld = "real"', "unknown world 'real'"),
        ("[[environment.interference]]\nbandwidth_mhz = 1", "key 'power_dbm' is missing"),
        ('[[designs]]\nresponse = "absent.csv"', "absent.csv"),
        ("[[designs]]\nloop_order = 3", "loop_order must be from 1 to 2"),
        ("hours = 1e9", "hours must be from 0.5 to 48"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(GbasError, match=r"bad\.toml: .*" + message):
        load_designs(tmp_path / "bad.toml")


def test_with_no_errors_at_all_every_statistic_is_zero():
    silence = Environment(noise_scale=0, multipath_scale=0, ground_scale=0)
    study = CorrelatorStudy(designs=["eml-0.1"], environment=silence, hours=0.5)
    (found,) = compare_designs(study).summary["designs"]
    assert (found["dsigma_sigma_m"], found["dsigma_false_alert"]) == approx((0, 0), abs=1e-5)


def test_the_report_has_the_sweep_and_keeps_a_users_name_as_text(tmp_path, monkeypatch):
    monkeypatch.setattr("gbas_air.studies.correlators.sweep.SPACINGS_CHIPS", (0.05, 0.1, 0.2))
    monkeypatch.setattr("gbas_air.studies.correlators.sweep.BANDWIDTHS_MHZ", (16.0, 24.0))
    name = "=<b>$x^$</b>"
    study = CorrelatorStudy(designs=[Design(name=name, spacing_chips=0.2)], hours=0.5)
    comparison = compare_designs(study, sweep=True)
    (found,), sweep = comparison.summary["designs"], comparison.summary["sweep"]
    row, column = sweep["bandwidths_mhz"].index(16), sweep["spacings_chips"].index(0.2)
    for key in ("dsigma_ratio", "deformation_m"):
        assert sweep[key][0][row][column] == approx(found[key])
    write_comparison(comparison, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert (page.count("<figure>"), "<b>" in page, "=&lt;b&gt;" in page) == (5, False, True)
    (line,) = csv.DictReader((tmp_path / "designs.csv").read_text().splitlines())
    assert (line["name"], float(line["dsigma_sigma_m"])) == (f"'{name}", found["dsigma_sigma_m"])
