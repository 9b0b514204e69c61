import csv
import json
import math
from pathlib import Path

import pytest

from gbas_air.errors import GbasError
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.studies.screening.day import ScreeningStudy, screen_day
from gbas_air.studies.screening.report import write_day
from gbas_air.studies.skies import Location, load_constellation, read_study
from tests.ground.screening.skies import published

NEWARK, MEMPHIS = Location(40.6925, -74.1687), Location(35.0424, -89.9767)
SAMPLE = Path(__file__).parents[2] / "fixtures" / "v1" / "screening-study.toml"


@pytest.mark.parametrize(("site", "seos"), [(NEWARK, 0.951), (MEMPHIS, 0.954)])
def test_the_share_of_subsets_approved_without_inflation_is_seos(site, seos):
    summary = screen_day(site, ScreeningStudy(screening=published(method="none"))).summary
    assert summary["approved_subsets"] == pytest.approx(seos, abs=0.003)
    assert (summary["epochs"], summary["availability"]) == (1440, 1.0)
    assert summary["unsafe_remaining"] == summary["unsafe_before"] > 0


def test_the_result_does_not_depend_on_the_number_of_workers():
    study = ScreeningStudy(screening=ScreeningConfig(method="targeted"), step_s=1500.0)
    one, two = (screen_day(NEWARK, study, workers=workers).epochs for workers in (1, 2))
    assert one.tolist() == two.tolist()


def test_a_withdrawn_epoch_is_unavailable_and_approves_nothing(tmp_path):
    day = screen_day(
        NEWARK, ScreeningStudy(screening=ScreeningConfig(threat="brazil"), step_s=21_600.0)
    )
    withdrawn = day.epochs[day.epochs["withdrawn"]]
    assert len(withdrawn) == day.summary["epochs_withdrawn"] > 0
    assert not withdrawn["available"].any()
    assert not withdrawn["approved"].any()
    write_day(day, tmp_path, withdrawn["elapsed_s"][0])
    assert "the service is withdrawn" in (tmp_path / "report.html").read_text()


def test_an_empty_sky_is_unavailable(tmp_path):
    day = screen_day(NEWARK, ScreeningStudy(mask_deg=85.0, step_s=7200.0))
    assert (day.summary["availability"], day.summary["approved_subsets"]) == (0.0, 0.0)
    write_day(day, tmp_path)
    assert "Fewer than four" in (tmp_path / "report.html").read_text()


def test_a_real_almanac_is_screened(shared):
    almanac = load_constellation(shared / "data" / "forms" / "yuma_2020-01-01.txt")
    study = ScreeningStudy(screening=ScreeningConfig(ten_channels=True), step_s=7200.0)
    day = screen_day(MEMPHIS, study, almanac)
    assert day.epochs["subsets"].max() > 200
    assert day.summary["unsafe_before"] > day.summary["unsafe_remaining"] == 0


def test_the_command_reads_version_1_settings_and_writes_its_files(cli, tmp_path):
    arguments = ("--site", -34.9655, -57.8954, "--settings", SAMPLE, "--c", 1, "--out", "day")
    summary = cli("study", "screening", *arguments, "--json").json
    assert (summary["method"], summary["threat"], summary["c"]) == ("p-value", "own", 1.0)
    assert summary["unsafe_before"] > summary["unsafe_remaining"] == 0
    assert json.loads((tmp_path / "day" / "summary.json").read_text()) == summary
    rows = list(csv.DictReader((tmp_path / "day" / "epochs.csv").read_text().splitlines()))
    assert sum(int(row["available"]) for row in rows) / 24 == summary["availability"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 3", "version 3"),
        ("step_s = 0.5", "step_s must be from 1"),
        ("[screening]\nmetod = 'none'", "did you mean 'method'"),
    ],
)
def test_a_bad_settings_file_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(GbasError, match=message):
        read_study(tmp_path / "study.toml", ScreeningStudy)


def test_a_bad_site_or_constellation_is_refused():
    with pytest.raises(GbasError, match="latitude_deg"):
        Location(float("nan"), 0.0)
    with pytest.raises(GbasError, match="no such almanac"):
        load_constellation("gps-25")


def test_galileo_makes_up_what_screening_costs_gps(cli):
    flags = ("study", "screening", "--step-s", 3600, "--json", "--systems")
    gps, both = (cli(*flags, systems).json for systems in ("G", "GE"))
    assert (both["systems"], both["unsafe_remaining"]) == ("GE", 0)
    assert both["unsafe_before"] > gps["unsafe_before"]  # each system may be used alone
    assert both["approved_subsets"] > gps["approved_subsets"]


def test_version_1_settings_protect_the_grid_and_version_2_everything():
    first, second = (
        read_study(SAMPLE.parents[1] / each / SAMPLE.name, ScreeningStudy) for each in ("v1", "v2")
    )
    assert (first.screening.grid_only, first.screening.lateral_tel_m) == (True, math.inf)
    assert (second.screening.grid_only, second.screening.lateral_tel_m) == (False, 100.0)
    assert second.systems == "GE"
