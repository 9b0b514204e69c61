"""`fly`: the built-in scenarios through the whole chain, and the command."""

import csv
import json

import attrs
import numpy as np
import pytest

from gbas_air.errors import GbasError
from gbas_air.formats.vdb.log import read_vdb_log
from gbas_air.runs.fly.flying import fly
from gbas_air.sim.scenario_file import built_in_scenarios, load_scenario
from tools.figures import campaign


def responses(run):
    return {each["what"]: each["time_s"] for each in run.summary["responses"]}


@pytest.mark.parametrize("service", ["gast-c", "gast-d", "dfree", "ifree"])
def test_the_nominal_approach_is_valid_throughout_on_the_chosen_service(service):
    summary = fly(service=service).summary
    assert summary["services"] == {service: 361}
    assert (summary["valid_epochs"], summary["exclusions"]) == (361, {})


def test_over_many_seeds_and_skies_the_errors_stay_within_sigma_and_the_bounds():
    for (_, service), tally in campaign.nominal(16).items():
        assert tally.valid_epochs > 0.95 * 16 * 361
        assert tally.over_bound == 0
        # GAST D's sigma is that of 100 s smoothing, and D_V covers the rest.
        assert service == "gast-d" or 0.5 < tally.rms_sigmas < 1.1


def test_the_campaign_sees_errors_that_outgrow_their_bounds():
    tallies = campaign.nominal(2, ["gast-c"], multipath_scale=5.0)
    assert all(each.rms_sigmas > 2.0 for each in tallies.values())


def test_the_campaigns_second_world_is_the_one_that_simulate_gives():
    beside, alone = (
        campaign.nominal(2, ["gast-d"], worlds)["typical", "gast-d"]
        for worlds in (["bounding", "typical"], ["typical"])
    )
    assert beside == alone


@pytest.mark.parametrize(
    ("name", "service", "response", "earliest_s", "latest_s"),
    [
        ("iono-front", "gast-d", "dsigma", 100.5, 121),  # inside 3 NM, and before the station
        ("iono-front", "gast-c", "station_gradient", 120, 125),
        ("iono-ramp", "gast-d", "dsigma", 100.5, 101),  # over its threshold on reaching 3 NM
        ("iono-ramp", "dfree", "iono_rate", 0.5, 5),
        ("reference-bias", "gast-d", "service_gast-c", 60, 62),
        ("ephemeris-error", "gast-c", "station_gradient", 60, 63),
        ("clock-ramp", "gast-c", "ground_invalid", 60, 60 + 328 / 5 * 8 / 7),
        ("divergence", "gast-c", "station_ccd", 90, 100),  # 0.1 (1 - (1 + x) exp(-x)) at x = 1.4
        ("cycle-slip", "gast-d", "filter_restart", 60, 60),
        ("satellite-loss", "gast-d", "dsigma_wait", 80, 80),
        ("frequency-loss", "hybrid", "second_frequency_lost", 60, 60),
        ("vdb-loss", "gast-c", "corrections_timeout", 63.5, 63.5),
    ],
)
def test_each_fault_is_caught_in_time(name, service, response, earliest_s, latest_s):
    run = fly(name, service)
    assert earliest_s <= responses(run)[response] <= latest_s
    assert run.summary["errors"]["over_bound"] == 0


@pytest.mark.parametrize(
    ("name", "count"), [("bit-errors", "corrected_bursts"), ("foreign-station", "foreign_messages")]
)
def test_bad_radio_data_is_counted_and_does_no_harm(name, count):
    run = fly(name)
    assert run.summary["radio"][count] > 300
    assert count in run.summary["notes"][1]
    assert run.summary["services"] == {"gast-d": 361}
    np.testing.assert_allclose(run.errors.up_m, fly().errors.up_m, atol=0.05)


def test_under_the_front_gast_d_excludes_the_satellite_and_carries_on():
    run = fly("iono-front")
    struck = run.table.satellites.names.index(run.summary["faults"][0]["satellite"])
    assert "dsigma" in run.table.satellites.reason[:, struck]
    assert np.delete(run.table.satellites.used, struck, axis=1).all()
    assert (run.summary["services"], run.summary["valid_epochs"]) == ({"gast-d": 361}, 361)


def test_under_the_front_the_hybrid_goes_to_ifree_with_no_gap():
    run = fly("iono-front", "hybrid")
    assert [event["service"] for event in run.summary["events"]] == ["dfree", "ifree"]
    assert responses(run)["service_ifree"] == responses(run)["iono_rate"]
    assert run.table.valid.all()
    assert run.summary["errors"]["over_bound"] == 0


def test_under_the_front_strategy_ii_stays_longer_on_ifree():
    front = load_scenario("iono-front")
    run = fly(attrs.evolve(front, receiver=attrs.evolve(front.receiver, strategy="II")), "hybrid")
    assert "service_ifree" in responses(run)


def test_the_campaign_times_a_front_from_its_reaching_the_aircraft():
    catches = campaign.faults(1, ["nominal", "iono-front"])
    assert list(catches) == [("iono-front", service) for service in campaign.FAULT_SERVICES]
    assert catches["iono-front", "hybrid"].delays_s["iono_rate"][0] < 3


def test_the_campaign_times_fronts_that_were_there_already_from_the_first_epoch():
    assert campaign.faults(1, ["slow-front"])["slow-front", "hybrid"].delays_s == {"iono_rate": [0]}


def test_a_flight_that_fails_writes_nothing(tmp_path):
    with pytest.raises(GbasError, match="seed must be"):
        fly(seed=-3, out=tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_command_alone_flies_and_writes_its_files(cli, tmp_path):
    assert "361 valid" in cli("fly").stdout
    out = tmp_path / "gbas-air-out"
    names = "epochs.csv report.html satellites.csv scenario.toml summary.json vdb.log"
    assert sorted(path.name for path in out.iterdir()) == names.split()
    with (out / "epochs.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    again = fly(out / "scenario.toml")
    assert [float(row["x_m"]) for row in rows] == pytest.approx(again.table.x_m, abs=1e-3, rel=0)
    assert list(read_vdb_log(out / "vdb.log")) == list(again.recording.broadcast)


def test_the_command_takes_a_service_a_seed_and_a_folder(cli, tmp_path):
    flags = ("--service", "IFREE", "--seed", 9, "--out", "a/b", "--rinex", "--no-report", "--json")
    summary = cli("fly", "vdb-loss", *flags).json
    assert summary == json.loads((tmp_path / "a/b/summary.json").read_text())
    assert (summary["seed"], summary["receiver"]["service"]) == (9, "ifree")
    assert (tmp_path / "a/b/base4.obs").exists()
    assert not (tmp_path / "a/b/report.html").exists()


def test_the_command_lists_the_scenarios_and_refuses_others(cli):
    assert tuple(cli("fly", "--list", "--json").json) == built_in_scenarios()
    assert "did you mean 'iono-front'" in cli("fly", "ionofront", status=2).stderr
