"""Stored samples that no other test opens."""

import gzip
import json
from pathlib import Path

import pytest

from gbas_air import LiveReceiver, Receiver, Station, fly, load_scenario
from gbas_air.runs.results.comparison import compare
from tests.ground.site import column, last_frame, measured
from tests.runs.live.test_receiver import final

FIXTURES = Path(__file__).parent / "fixtures"


def saved(name):
    text = gzip.decompress((FIXTURES / "v2" / f"{name}.json.gz").read_bytes())
    assert json.loads(text)["version"] == 2
    return text


def test_a_version_2_scenario_keeps_its_channels_and_loses_galileo_on_time():
    scenario = load_scenario(FIXTURES / "v2/scenario.toml")
    airports = {channel: each.airport for channel, each in scenario.channels.items()}
    assert airports == {21237: "LSZH", 21648: "LSZH", 20242: "LFSB"}
    run = fly(scenario)
    assert run.table.valid.all()
    assert run.summary["fallback"] == {"galileo_lost": 21}


def test_a_version_2_receiver_is_still_on_its_approach():
    receiver = Receiver.restore(saved("receiver"))
    output = receiver.extrapolate(receiver.time_s + 0.25)
    assert (output.service, output.valid, output.channel) == ("gast-d", True, 21237)
    assert abs(output.vertical_m) < output.vpl_m


def test_a_version_2_station_carries_on():
    station = Station.restore(saved("station"))
    frame = last_frame(station.run([measured([10.0])]))
    assert column(frame, "prc_m") == pytest.approx(0.0, abs=0.006)
    assert {each.frames for each in station.monitors} == {21}


def test_a_version_2_live_receiver_flies_on_with_galileo_and_its_fault():
    live = LiveReceiver.restore(saved("live"))
    assert [fault.kind for fault in live.faults] == ["divergence"]
    output = live.update(*final(81))
    assert output.valid
    assert {each.satellite[0] for each in output.satellites if each.used} == {"G", "E"}
    assert output.threshold_distance_m == pytest.approx(1330, abs=3)


def test_a_comparison_still_has_every_key_of_version_1(tmp_path):
    stored = json.loads((FIXTURES / "v1/comparison.json").read_text("utf-8"))
    compare(lambda service, out: fly("noise-free", service, out=out), tmp_path)
    today = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert stored.keys() <= today.keys()
    for service, summary in stored["services"].items():
        assert summary.keys() <= today["services"][service].keys()
