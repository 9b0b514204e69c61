"""Small recordings, each with a property from a public bug report against another tool."""

import json

import numpy as np
import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.contents import describe
from gbas_air.runs.replay.replaying import replay

ANTENNA_M = (4622355.5062, 109828.3380, 4379008.2308)


@pytest.fixture
def cases(shared):
    return shared / "cases" / "recordings"


@pytest.fixture
def run(cases, monkeypatch):
    def run(name, rover="rover.obs", **options):
        monkeypatch.chdir(cases / name)
        return replay(rover, "gps.nav", **{"base": "base.obs", "base_ecef_m": ANTENNA_M} | options)

    return run


def notes(run):
    return "\n".join(run.summary["notes"])


def test_a_surveyed_position_that_is_the_marker_is_pointed_out(run, cases):
    marker_m = json.loads((cases / "base-ecef-is-marker/case.json").read_text())["command"][7:10]
    assert "(2 m up) is not added" in notes(run("base-ecef-is-marker", base_ecef_m=marker_m))
    assert "is not added" not in notes(run("base-ecef-is-marker"))


def test_a_new_occupation_moves_the_station_or_with_one_surveyed_place_is_refused(run):
    done = run("base-new-occupation", base_ecef_m=None, truth="truth.csv")
    errors = done.summary["valid_errors"]
    assert (errors["epochs"], errors["over_bound"]) == (100, 0)
    assert errors["horizontal_max_m"] < 2.0
    assert "new occupation, 'BASE2', 25.0 m away" in notes(done)
    with pytest.raises(GbasError, match="new occupation"):
        run("base-new-occupation")


def test_a_carrier_of_the_wrong_sign_is_named(run):
    assert "carrier disagrees with the code" in notes(run("carrier-sign-no-note"))
    assert len(run("carrier-sign-no-note", "clean.obs").summary["notes"]) == 1


def test_a_flagged_half_cycle_is_no_ionosphere_alarm(run):
    summary = run("half-cycle-flag", service="dfree").summary
    assert (summary["services"], summary["exclusions"]) == ({"dfree": 100}, {})


def test_a_file_with_only_a_header_is_passed_over(run):
    with pytest.warns(GbasWarning, match="empty.obs: it holds a header, but no whole epoch"):
        assert run("header-only-hour", base=["base.obs", "empty.obs"]).table.valid.sum() == 100


def test_one_surveyed_position_means_one_antenna(run):
    summary = run("hourly-base-headers-differ", base=["b2.obs", "b1.obs"]).summary
    assert (summary["valid_epochs"], len(summary["bases"])) == (100, 1)


def test_joined_hatanaka_files_give_what_they_do_apart(run):
    joined, apart = (run("joined-hatanaka", each) for each in ("joined.crx", ["a.crx", "b.crx"]))
    assert joined.table.valid.sum() == 100
    assert joined.table.x_m.tolist() == apart.table.x_m.tolist()


def test_a_missing_ephemeris_is_blamed_on_the_navigation_file(run):
    done = run("nav-lacks-satellites")
    assert done.summary["exclusions"] == {"no_ephemeris": 500, "no_solution": 300}
    assert "G08, G09, G13, G16, G21; gps.nav has no ephemeris" in notes(done)


def test_a_second_band_that_starts_late_is_used_from_then_on(run):
    done = run("second-band-starts-late", service="ifree")
    assert done.summary["services"] == {"gast-c": 230, "ifree": 70}
    assert "Fell back at 230 epochs (second_frequency_lost)" in notes(done)


def test_a_satellite_that_has_sent_an_unhealthy_set_is_not_used(run):
    satellites = run("unhealthy-set-ignored").table.satellites
    assert set(satellites.reason[:, satellites.names.index("G06")]) == {"unhealthy"}
    assert np.all(satellites.used.sum(axis=1) == 7)


def test_damage_in_a_field_that_is_not_read_costs_nothing(run):
    assert run("unused-field-misaligned").summary["valid_epochs"] == 10


def test_wrong_time_tags_are_named_in_place_of_a_sigma_scale(run):
    done = run("utc-tags-called-gps")
    assert "rover.obs do not fit its ranges: they are 18 s early" in notes(done)
    assert "--sigma-scale" not in notes(done)
    assert done.summary["valid_epochs"] == 0


@pytest.mark.filterwarnings("error::gbas_air.errors.GbasWarning")
@pytest.mark.parametrize(
    ("path", "facts"),
    [
        ("joined-nav-versions/joined.nav", {"ephemerides": 16}),
        ("rinex-2-12-ca-la/rover.obs", {"epochs": 10, "satellites_per_epoch": 8.0}),
        ("rinex2-last-blank-line/rover.obs", {"epochs": 10, "satellites_per_epoch": 8.0}),
        ("time-system-column/rover.obs", {"epochs": 10, "start": "2026-01-04 08:40:00"}),
        ("zip-of-gzip/rover.zip", {"epochs": 10}),
    ],
)
def test_info_reads_the_whole_of_it(cases, path, facts):
    assert facts.items() <= describe(cases / path).items()


def test_a_galileo_navigation_file_of_version_2_is_known_as_one(cases):
    path = cases / "info-galileo-nav-2/galileo.nav"
    with pytest.raises(GbasError, match="holds no GPS ephemeris"):
        describe(path)
    assert {name[0] for name in describe(path, "GE")["satellites"]} == {"E"}
