"""GPS and Galileo together, from the simulated sky to the needles."""

import attrs
import numpy as np
import pymap3d
import pytest

from gbas_air import (
    GbasError,
    LiveReceiver,
    LiveStation,
    SatelliteLoss,
    Scenario,
    SkySettings,
    fly,
    load_scenario,
    simulate,
)
from gbas_air.runs.fly.flying import receive, write_rinex
from gbas_air.runs.results.errors import position_errors

SERVICES = ["gast-c", "gast-d", "dfree", "ifree", "hybrid"]


def errors_of(simulation, table):
    return position_errors(table, simulation.truth_m[-len(table) :])


def is_galileo(names):
    return np.char.startswith(names, "E")


def changed(scenario, **sections):
    moved = {name: attrs.evolve(getattr(scenario, name), **sections[name]) for name in sections}
    return attrs.evolve(scenario, **moved)


@pytest.fixture(scope="module")
def both():
    return simulate(systems="GE")


@pytest.fixture(scope="module")
def gps():
    return simulate()


@pytest.mark.parametrize("service", SERVICES)
def test_every_service_is_valid_and_has_smaller_levels_with_both(both, gps, service):
    table = receive(both, service).table
    assert table.valid.all()
    assert not errors_of(both, table).over_bound.any()
    assert table.satellites_used.min() >= 16
    assert (table.vpl_m < receive(gps, service).table.vpl_m).all()


@pytest.mark.parametrize("service", SERVICES)
def test_without_noise_each_receivers_delay_between_the_systems_leaves_no_error(service):
    simulation = simulate("noise-free", systems="GE")
    errors = errors_of(simulation, receive(simulation, service).table)
    assert np.abs([errors.up_m, errors.horizontal_m]).max() < 0.08  # as for GPS alone


def test_the_sigma_is_that_of_least_squares_with_a_clock_for_each_system(both):
    table = receive(both, "gast-c").table
    seen, used = table.satellites, table.satellites.used[-1]
    azimuth, elevation = np.radians([seen.azimuth_deg[-1, used], seen.elevation_deg[-1, used]])
    galileo = is_galileo(seen.names)[used]
    along = np.cos(elevation) * np.cos(azimuth - np.radians(table.course_deg[-1]))
    across = np.cos(elevation) * np.sin(azimuth - np.radians(table.course_deg[-1]))
    geometry = np.column_stack((along, across, np.sin(elevation), galileo, ~galileo))
    projection = np.linalg.pinv(geometry / seen.sigma_m[-1, used, None])
    vertical = projection[2] + projection[0] * np.tan(np.radians(3.0))
    assert table.sigma_vertical_m[-1] == pytest.approx(np.linalg.norm(vertical), rel=1e-3)


def test_adding_galileo_changes_none_of_gpss_measurements(both, gps):
    ours, theirs = gps.recording.observations, both.recording.observations
    for name in ("code_m", "carrier_m", "code2_m", "carrier2_m"):
        np.testing.assert_array_equal(theirs.rows[name][:, : len(ours.satellites)], ours.rows[name])


def test_a_gps_receiver_passes_over_galileos_corrections(gps):
    scenario = changed(load_scenario("nominal"), station={"systems": "GE"})
    table, alone = receive(simulate(scenario)).table, receive(gps).table
    assert set(table.satellites.reason[:, is_galileo(table.satellites.names)].flat) == {
        "system_off"
    }
    assert table.service.tolist() == alone.service.tolist()
    # Only the slots differ, and with them the age of a correction.
    np.testing.assert_allclose(table.height_m, alone.height_m, atol=1e-3, rtol=0)


@pytest.mark.parametrize("service", SERVICES[:4])
@pytest.mark.parametrize("system", ["gps", "galileo"])
@pytest.mark.parametrize("at", ["aircraft", "station"])
def test_losing_a_system_names_it_and_without_noise_makes_no_step(service, system, at):
    faults = [SatelliteLoss(satellite=system, start_s=60, at=at)]
    simulation = simulate(attrs.evolve(load_scenario("noise-free"), faults=faults), systems="GE")
    table = receive(simulation, service).table
    assert table.valid.all()
    assert set(table.service) == {service}
    assert (table[119].fallback, table[-1].fallback) == ((), (f"{system}_lost",))
    errors = errors_of(simulation, table)
    assert np.abs(np.diff([errors.up_m, errors.lateral_m])).max() < 0.05


@pytest.mark.parametrize(
    ("name", "service", "response"),
    [
        ("iono-front", "gast-d", "dsigma"),
        ("iono-ramp", "dfree", "iono_rate"),
        ("reference-bias", "gast-d", "residual"),
        ("ephemeris-error", "gast-c", "station_gradient"),
        ("clock-ramp", "gast-c", "ground_invalid"),
        ("divergence", "gast-c", "station_ccd"),
        ("cycle-slip", "gast-d", "filter_restart"),
        ("satellite-loss", "gast-d", "dsigma_wait"),
        ("frequency-loss", "ifree", "no_second_frequency"),
    ],
)
def test_each_fault_is_caught_on_a_galileo_satellite(name, service, response):
    scenario = load_scenario(name)
    faults = [attrs.evolve(each, satellite="E05") for each in scenario.faults]
    summary = fly(attrs.evolve(scenario, faults=faults), service, systems="GE").summary
    assert (response, "E05") in [(each["what"], each["satellite"]) for each in summary["responses"]]
    assert summary["errors"]["over_bound"] == 0


def test_only_some_of_a_mixed_gps_and_on_l2_none_of_galileo_have_a_second_band():
    mixed = Scenario(sky=SkySettings(constellation="gps-30-mixed")).with_systems("GE")
    seen = fly(mixed, "ifree").table.satellites
    lacking = np.compress(seen.reason[-1] == "no_second_frequency", seen.names)
    assert len(lacking)
    assert all(name[0] == "G" and int(name[1:]) % 5 in (2, 4) for name in lacking)
    on_l2 = changed(mixed, receiver={"second_band": "L2"}, station={"second_band": "L2"})
    seen = fly(on_l2, "ifree").table.satellites
    assert not seen.used[:, is_galileo(seen.names)].any()
    assert "no_second_frequency" not in seen.reason[:, ~is_galileo(seen.names)]


def test_a_navigation_file_brings_its_own_galileo_or_is_refused(both, gps, tmp_path):
    scenario = Scenario(sky=SkySettings(navigation=str(tmp_path / "gps.nav"), tow_s=31_200))
    write_rinex(both, tmp_path)
    again = simulate(scenario, systems="GE").recording.observations
    assert again.satellites == both.recording.observations.satellites
    assert not is_galileo(simulate(scenario).recording.observations.satellites).any()
    write_rinex(gps, tmp_path)
    with pytest.raises(GbasError, match="no Galileo ephemerides"):
        simulate(scenario, systems="GE")


def test_a_live_receiver_with_both_continues_from_a_save(both):
    places = np.column_stack(pymap3d.ecef2geodetic(*both.truth_m[-60::20].T))
    live = LiveReceiver(systems="GE")
    assert live.warm_start(0, *places[0], (42, -56, -3.7)).satellites_used >= 16
    restored = LiveReceiver.restore(live.save())
    ours, theirs = (each.update(10, *places[1], (42, -56, -3.7)) for each in (live, restored))
    assert (ours.valid, ours.height_m, ours.vpl_m) == (True, theirs.height_m, theirs.vpl_m)
    with pytest.raises(GbasError, match="only GPS"):
        LiveReceiver(LiveStation(), systems="GE")
