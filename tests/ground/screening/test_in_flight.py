"""The station screens, the values travel in Types 1 and 2, and the receiver itself refuses."""

import functools
import gzip
from itertools import combinations
from pathlib import Path

import attrs
import numpy as np
import pytest

from gbas_air.ground.config import StationConfig
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.ground.station import Station
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.receiver import Receiver
from gbas_air.runs.fly.flying import simulate
from gbas_air.sim.flight import Flight
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import load_scenario, scenario_toml
from gbas_air.sim.sections import Site, SkySettings
from gbas_air.vdb.fas import FinalApproach
from tests.ground.screening.skies import NEWARK, published

TEL_M = 28.78
SAVED = Path(__file__).parents[2] / "fixtures" / "v1" / "screening-station.json.gz"


def scenario_with(screening):
    """Seo's sky, ending at the decision height 6 km from the station."""
    return Scenario(
        approach=FinalApproach.from_course(*NEWARK, 0.0, 26.0),
        receiver=ReceiverConfig(service="gast-c"),
        station=StationConfig(services=["gast-c"], sigma_vig_m_per_m=6.4e-6, screening=screening),
        site=Site(forward_m=5130.0, left_m=0.0),
        sky=SkySettings(gps_week=2300, tow_s=47_460.0, tracking_mask_deg=5.0),
        flight=Flight(duration_s=10.0, end_distance_m=860.0, lead_in_s=400.0, weave_m=0.0),
    )


@functools.cache
def at_decision_height(method):
    """The receiver's last output, for each way of losing up to two satellites."""
    scenario = scenario_with(ScreeningConfig(method=method, threat="bria"))
    recording, outputs = simulate(scenario).recording, {}
    tracked = np.flatnonzero(np.isfinite(recording.observations.rows["code_m"][-1])).tolist()
    for lost in (each for count in range(3) for each in combinations(tracked, count)):
        observations = recording.observations.select(slice(None))
        for name in ("code_m", "carrier_m"):
            observations.rows[name][-4:, list(lost)] = np.nan
        flown = attrs.evolve(recording, observations=observations)
        outputs[lost] = Receiver(scenario.receiver).run(flown)[-1]
    return outputs


def unsafe(output):
    """Bria 6 and 7, on the slopes that the receiver reports."""
    slopes = sorted(abs(each.s_vert) for each in output.satellites if each.used)
    return output.valid and sum(slopes[-2:]) * 400e-6 * (output.station_distance_m + 14e3) > TEL_M


@pytest.mark.parametrize("method", ["sigma-vig", "targeted", "p-value"])
def test_the_receiver_refuses_unsafe_subsets_that_it_accepted_before(method):
    before, after = at_decision_height("none"), at_decision_height(method)
    accepted = [lost for lost, output in before.items() if unsafe(output)]
    assert len(accepted) >= 3
    assert any("vpl_over_limit" in after[lost].flags for lost in accepted)
    assert not any(map(unsafe, after.values()))
    assert all(output.position_valid for lost, output in after.items() if len(lost) < 2)


def test_targeted_inflation_keeps_the_whole_sky_usable():
    assert at_decision_height("targeted")[()].valid


def test_a_station_with_galileo_still_protects_a_receiver_without_it():
    scenario = scenario_with(ScreeningConfig(method="targeted", threat="bria")).with_systems("GE")
    recording = simulate(scenario).recording
    assert Receiver(scenario.receiver).run(recording)[-1].valid
    gps_only = attrs.evolve(scenario.receiver, systems="G")
    for lost in (lost for lost, output in at_decision_height("none").items() if unsafe(output)):
        observations = recording.observations.select(slice(None))
        for name in ("code_m", "carrier_m"):
            observations.rows[name][-4:, list(lost)] = np.nan
        output = Receiver(gps_only).run(attrs.evolve(recording, observations=observations))[-1]
        assert output.position_valid
        assert not unsafe(output)


def test_a_version_1_saved_station_goes_on_screening_only_its_grid():
    station = Station.restore(gzip.decompress(SAVED.read_bytes()))
    assert station.config.screening == published(method="targeted")
    assert Station.restore(station.save()).config == station.config


def test_a_withdrawn_service_gives_no_guidance():
    scenario = scenario_with(ScreeningConfig(threat="brazil"))
    output = Receiver(scenario.receiver).run(simulate(scenario).recording)[-1]
    assert not output.valid
    assert {each.reason for each in output.satellites} == {"ground_invalid"}


def test_a_scenario_file_switches_screening_on(tmp_path):
    (tmp_path / "a.toml").write_text(
        "version = 1\n[station.screening]\nmethod = 'targeted'\n"
        "[station.screening.own_threat]\ngradients_mm_km = [[0, 500]]\n"
    )
    scenario = load_scenario(tmp_path / "a.toml")
    assert scenario.station.screening.threat_model.gradients_mm_km == ((0.0, 500.0),)
    assert scenario.station.screening.grid_only  # as version 1 meant it
    (tmp_path / "b.toml").write_text(scenario_toml(scenario))
    assert load_scenario(tmp_path / "b.toml").station == scenario.station
