"""The receiver as an object. Its rules are tested by the conformance vectors."""

import copy
import json
import pickle
from pathlib import Path

import attrs
import numpy as np
import pytest
from pytest import approx

from gbas_air.errors import GbasError
from gbas_air.gnss.measurements import Measurements
from gbas_air.receiver.config import SERVICES, ReceiverConfig
from gbas_air.receiver.receiver import Receiver, Recording
from tests.receiver.flights import epochs, exactly, flight, new_receiver, step_through

SAVED = Path(__file__).parents[1] / "fixtures" / "v1" / "receiver.json"


@pytest.mark.parametrize("service", SERVICES)
def test_step_and_run_agree_to_the_bit(service):
    table = new_receiver(service, "iono-front").run(flight("iono-front").recording)
    stepped = step_through(new_receiver(service, "iono-front"), epochs("iono-front"))
    assert table.valid.any()
    assert exactly(stepped[::7]) == exactly(list(table)[::7])


def test_a_second_run_carries_on_from_the_first():
    whole, receiver = flight().recording, new_receiver()
    early, late = whole.broadcast.split(whole.observations.time_s[499])
    receiver.run(Recording(whole.observations.select(slice(500)), early))
    rest = receiver.run(Recording(whole.observations.select(slice(500, None)), late))
    assert exactly(rest) == exactly(new_receiver().run(whole))[500:]


def test_an_ephemeris_that_arrives_in_flight_disturbs_no_other():
    receiver = new_receiver()
    step_through(receiver, epochs()[:500])
    twin = receiver.copy()
    twin.add_ephemeris(attrs.evolve(flight().recording.ephemerides[0], satellite="G36"))
    later = epochs()[500:520]
    assert exactly(step_through(twin, later)) == exactly(step_through(receiver, later))


@pytest.mark.parametrize(
    "duplicate",
    [
        copy.copy,
        copy.deepcopy,
        lambda receiver: pickle.loads(pickle.dumps(receiver)),
        lambda receiver: Receiver.restore(receiver.save()),
    ],
)
@pytest.mark.parametrize("service", ["gast-d", "hybrid"])
def test_a_duplicate_continues_to_the_bit_and_by_itself(duplicate, service):
    receiver = new_receiver(service)
    last = step_through(receiver, epochs()[:700])[-1]
    twin, soon_s, later = duplicate(receiver), last.time_s + 0.2, epochs()[700:760]
    expected = exactly([receiver.extrapolate(soon_s), *step_through(receiver, later)])
    assert exactly([twin.extrapolate(soon_s), *step_through(twin, later)]) == expected


def test_a_receiver_saved_in_version_1_is_still_on_its_approach():
    receiver = Receiver.restore(SAVED.read_text())
    output = receiver.extrapolate(receiver.time_s + 0.25)
    assert (output.service, output.valid) == ("gast-d", True)
    assert abs(output.vertical_m) < output.vpl_m


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda saved: saved[:-9], "not a saved"),
        (lambda saved: saved.replace('"gast-d"', '"gast-c"'), "damaged"),
        (lambda saved: json.dumps(json.loads(saved) | {"version": 9}), "has version 9"),
    ],
)
def test_a_spoiled_save_is_refused(spoil, message):
    with pytest.raises(GbasError, match=message):
        Receiver.restore(spoil(new_receiver().save()))


def test_extrapolation_follows_the_aircraft_and_then_gives_up():
    receiver = new_receiver()
    last = step_through(receiver, epochs()[:700])[-1]
    output = receiver.extrapolate(last.time_s + 0.5)
    assert output.valid
    assert (output.x_m, output.y_m, output.z_m) == approx(flight().truth_m[700], abs=2.0)
    assert "measurements_timeout" in receiver.extrapolate(last.time_s + 1.6).flags
    assert not receiver.extrapolate(np.nan).valid
    assert not new_receiver().extrapolate(last.time_s).valid


def test_a_position_with_no_velocity_is_not_carried_forward():
    receiver = new_receiver("gast-c")
    for bursts, _ in epochs()[:30]:
        for time_s, data in bursts:
            receiver.receive_vdb(data, time_s)
    first = receiver.step(epochs()[29][1])
    assert (first.valid, first.velocity_valid) == (True, False)
    assert receiver.extrapolate(first.time_s + 0.2).flags == ("measurements_timeout",)


def test_every_reason_has_a_message():
    output = Receiver().step(epochs()[0][1])
    assert "no station has been heard" in output.flags[0].message
    assert {each.reason.message for each in output.satellites} == {
        "the station sends no correction for it"
    }


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Receiver().step([1, 2]), "takes Measurements"),
        (lambda: Receiver().receive_vdb("AA", 1e9), "takes bytes"),
        (lambda: Receiver().receive_vdb(b"", None), "time_s must be"),
        (lambda: Receiver().add_ephemeris({}), "takes an Ephemeris"),
        (lambda: Receiver("gast-d"), "takes a ReceiverConfig"),
        (lambda: Receiver().extrapolate(1e9, (1, 2)), "three numbers"),
        (lambda: Measurements(1e9, ["G01", "g1"], [1, 2], [1, 2]), "listed twice"),
        (lambda: Measurements(1e9, ["R01"], [1], [1]), "not a GPS or Galileo satellite"),
        (lambda: Measurements(1e9, ["G01"], [1, 2], [1]), "code_m has shape"),
        (lambda: ReceiverConfig(service="gast-e"), "unknown service"),
        (lambda: ReceiverConfig(channel=21237.5), "not 21237.5"),
    ],
)
def test_a_bad_call_says_what_is_wrong(call, message):
    with pytest.raises(GbasError, match=message):
        call()
