"""A turning antenna must not look like the ionosphere, nor may removing it hide a front."""

import functools
import math

import attrs
import numpy as np
import pytest
from pytest import approx

from gbas_air import GbasError, Measurements, Observations, Receiver
from gbas_air.receiver.position.turning import Turning, turns_since
from gbas_air.runs.fly.flying import simulate
from gbas_air.runs.replay.replaying import replay
from gbas_air.sim.range_faults import IonoRamp
from tests.receiver.flights import flight
from tests.runs.replay.recordings import real_pair

LEVEL = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))  # north, west and up
L5_TURN_M = -(0.254828 - 0.190294) / 0.793270


def turns(*epochs):
    """Each epoch is a heading, a track and a speed. Returns the last turn, in degrees."""
    last = Turning.zeros(1)[0]
    for heading_deg, track_deg, speed_mps in epochs:
        track = math.radians(track_deg)
        velocity_mps = (speed_mps * math.cos(track), -speed_mps * math.sin(track), 3.0)
        turned = turns_since(last, float(heading_deg), LEVEL, velocity_mps)
    return 360.0 * turned


@pytest.mark.parametrize(
    ("before", "after", "expected_deg"),
    [
        ((358, 0, 70), (3, 20, 70), 5),
        ((-170, 0, 0), (710, 0, 0), 160),
        ((math.nan, 358, 70), (math.nan, 3, 70), 5),
        ((math.nan, 10, 70), (90, 6, 70), -4),
        ((90, 10, 70), (math.inf, 6, 70), -4),
        ((math.nan, 10, 0.6), (math.nan, 192, 0.6), 2),
        ((math.nan, 10, 0.4), (math.nan, 40, 70), 0),
    ],
)
def test_the_turn_is_by_heading_or_else_by_track(before, after, expected_deg):
    assert turns(before, after) == approx(expected_deg)


@functools.cache
def circuit(world):
    """Under GPS and Galileo."""
    scenario = flight("circuit").scenario.with_service("dfree")
    errors = attrs.evolve(scenario.errors, world=world, carrier_noise_m=0.0)
    return simulate(attrs.evolve(scenario, errors=errors), systems="GE")


def rates_mps(simulation, by_heading, **settings):
    """Those of satellites over 60 degrees, which a roll hardly winds up."""
    recording, seen = simulation.recording, simulation.recording.observations
    if not by_heading:
        bare = Observations.from_rows(seen.time_s, seen.satellites, seen.rows, seen.second_band)
        recording = attrs.evolve(recording, observations=bare)
    config = attrs.evolve(simulation.scenario.receiver, **settings)
    satellites = Receiver(config).run(recording).satellites
    return np.where(satellites.elevation_deg > 60.0, satellites.iono_rate_mps, np.nan)


@pytest.mark.parametrize("by_heading", [True, False])
def test_a_circuit_leaves_under_a_quarter_of_its_wind_up_in_the_rates(by_heading):
    seen = circuit("typical").recording.observations
    turn_rate = np.diff(np.unwrap(seen.heading_deg, period=360)) / 360 / np.diff(seen.time_s)
    still_mps = rates_mps(circuit("bounding"), True)
    left_in_mps = rates_mps(circuit("typical"), by_heading, remove_wind_up=False) - still_mps
    removed_mps = rates_mps(circuit("typical"), by_heading) - still_mps
    whole_mps = np.abs(L5_TURN_M * turn_rate).max()
    for system in "GE":
        columns = [name.startswith(system) for name in seen.satellites]
        assert np.nanmax(np.abs(left_in_mps[:, columns])) == approx(whole_mps, rel=0.15)
    assert np.nanmax(np.abs(removed_mps)) < whole_mps / 4


def test_nothing_is_removed_in_the_bounding_world_which_has_no_wind_up():
    on, off = (rates_mps(circuit("bounding"), True, remove_wind_up=each) for each in (True, False))
    assert np.array_equal(on, off, equal_nan=True)


def test_a_receiver_saved_in_a_turn_steps_on_as_one_that_runs():
    simulation = circuit("typical")
    recording, seen = simulation.recording, simulation.recording.observations
    cut = np.flatnonzero(np.abs(np.diff(seen.heading_deg)) > 1.0)[10]
    heard, _ = recording.broadcast.split(seen.time_s[cut - 1])
    first = attrs.evolve(
        recording, observations=seen.select(slice(cut)), broadcast=heard, retunes=()
    )
    receiver = Receiver(simulation.scenario.receiver)
    receiver.run(first)
    output = Receiver.restore(receiver.save()).step(list(seen)[cut])
    whole = Receiver(simulation.scenario.receiver).run(recording).satellites.iono_rate_mps[cut]
    assert np.array_equal([each.iono_rate_mps for each in output.satellites], whole, equal_nan=True)


def test_a_heading_is_one_number_an_epoch():
    with pytest.raises(GbasError, match="heading_deg has shape"):
        Measurements(0.0, ["G01"], [2e7], [2e7], heading_deg=[1.0, 2.0])
    with pytest.raises(GbasError, match="heading_deg must hold numbers"):
        Observations([0.0], ["G01"], [[2e7]], [[2e7]], heading_deg=["north"])


def drive(shared, **keys):
    return replay(**real_pair(shared, "fujisawa_drive"), service="dfree", **keys)


def test_a_real_cars_turns_no_longer_cost_dfree(shared):
    left_in = drive(shared, settings={"receiver": {"remove_wind_up": False}})
    assert left_in.summary["valid_epochs"] < 350
    assert drive(shared).summary["valid_epochs"] >= 357


@pytest.mark.parametrize("satellite", ["highest", "all"])
@pytest.mark.parametrize("rate_mps", [-0.028, 0.028])
def test_a_front_on_one_or_all_of_the_cars_satellites_is_caught(shared, satellite, rate_mps):
    ramp = IonoRamp(satellite=satellite, start_s=100.0, rate_mps=rate_mps)
    table = drive(shared, faults=[ramp]).table
    caught = (table.satellites.preferred_reason[106:] == "iono_rate").sum(axis=1)
    assert caught.min() >= (1 if satellite == "highest" else 7)
