"""Circuits, retuning and recorded trajectories."""

import attrs
import numpy as np
import pymap3d
import pytest

from gbas_air import Flight, GbasError, LiveReceiver, Scenario, fly, load_scenario
from tests.runs.live.test_tuning import TWO_AIRPORTS


@pytest.fixture(scope="module")
def circuit():
    return fly("circuit")


def logged(run, path, attitude=""):
    """Every other epoch, as a simulator might log it."""
    rows = np.column_stack((run.table.time_s, *pymap3d.ecef2geodetic(*run.truth_m.T)))[::2]
    lines = (f"{t},{lat:.10f},{lon:.10f},{height:.4f}" for t, lat, lon, height in rows)
    header = "Time (s),Latitude (deg),Longitude (deg),Height (m)"
    if attitude:
        header, lines = f"{header},roll_deg", (f"{line},{attitude}" for line in lines)
    path.write_text("\n".join((header, *lines)))
    return path


def test_the_circuit_takes_off_turns_at_25_degrees_goes_around_and_lands_next_door(circuit):
    table, second = circuit.table, circuit.table.runway == "15L"
    turning_mps2 = np.linalg.norm(np.diff(circuit.truth_m, 2, axis=0), axis=1) / 0.25
    assert np.median(turning_mps2[turning_mps2 > 3]) == pytest.approx(
        9.81 * np.tan(np.radians(25)), rel=0.01
    )
    assert table.threshold_distance_m[0] < 2
    approaching = ~second & (table.up_mps < -1)
    assert table.threshold_height_m[approaching].min() == pytest.approx(65, abs=6)
    assert list(dict.fromkeys(table.channel)) == [21237, 21648]
    assert table.threshold_distance_m[-1] < 36
    for final in (approaching, second & (table.up_mps < -1)):
        established = final & (table.up_mps < -3.6)
        assert established.sum() > 150
        assert table.valid[established].all()
        assert np.abs([table.lateral_m[established], table.vertical_m[established]]).max() < 2.5


def test_gast_d_lasts_through_the_circuits_but_for_the_retune(circuit):
    assert circuit.summary["services"].keys() <= {"gast-d", "none"}
    assert circuit.summary["services"].get("none", 0) <= 1
    assert circuit.summary["satellites_used"]["min"] >= 7
    assert circuit.summary["errors"]["over_bound"] == 0


def test_an_antenna_that_ends_at_the_wings_loses_satellites_in_the_same_turns(circuit):
    scenario = load_scenario("circuit")
    blinkered = fly(attrs.evolve(scenario, sky=attrs.evolve(scenario.sky, airframe_mask_deg=0)))
    assert blinkered.table.satellites_used.mean() < circuit.table.satellites_used.mean() - 1


def test_the_live_receiver_notices_its_lift_off(circuit):
    """With a CCD threshold of zero every satellite fails, as soon as the monitor may exclude."""
    places = np.column_stack(pymap3d.ecef2geodetic(*circuit.truth_m[:130].T))
    scenario = load_scenario("circuit")
    receiver = attrs.evolve(scenario.receiver, ccd_threshold_mps=0, gast_d_dwell_s=0)
    live = LiveReceiver(attrs.evolve(scenario, receiver=receiver))
    live.warm_start(0, *places[0], (0, 0, 0))
    barred = []
    for epoch, place in enumerate(places[1:], 1):
        output = live.update(epoch / 2, *place, (0, 0, 0))
        barred.append(any(each.preferred_reason == "ccd" for each in output.satellites))
    assert (barred[10], barred[40], barred[80]) == (False, True, False)  # 10, 40 and 70 m/s


def test_newark_is_flown_round_all_five_channels():
    newark = load_scenario("newark")
    flight = Flight(circuits=list(newark.channels), intercept_height_m=300, interval_s=1)
    run = fly(attrs.evolve(newark, flight=flight))
    table = run.table
    final = table.valid & (table.up_mps < -3.5) & (table.threshold_distance_m < 4000)
    assert list(dict.fromkeys(table.path_id[final])) == ["G04B", "G04A", "G11A", "G22A", "G22B"]
    assert np.abs([table.lateral_m[final], table.vertical_m[final]]).max() < 3
    assert run.summary["notes"][0].startswith("Tuned: 21083 (KEWR 04R) at 0 s, 22727 (KEWR 04L) at")


def test_a_channel_chooses_the_airport_and_the_runway():
    run = fly(Scenario().with_channels(TWO_AIRPORTS), channel=22727)
    assert set(run.table.airport) == {"AWAY"}
    assert (run.table.valid.all(), run.summary["errors"]["over_bound"]) == (True, 0)
    assert run.table.threshold_distance_m[-1] < 2


def test_a_channel_that_nobody_offers_is_flagged_and_explained():
    summary = fly(channel=21238).summary
    assert summary["flags"] == {"not_tuned": 361}
    assert summary["notes"] == [
        "No approach has channel 21238; the scenario offers 21237 (LFBO 15R)."
    ]


def test_a_logged_flight_is_flown_again(tmp_path):
    first = fly()
    again = fly(trajectory=logged(first, tmp_path / "log.csv"))
    assert again.truth_m == pytest.approx(first.truth_m, abs=0.05)
    assert again.table.valid.all()
    inverted = fly(trajectory=logged(first, tmp_path / "log.csv", attitude="180"))
    assert not inverted.table.valid.any()
    elsewhere = fly("newark", trajectory=tmp_path / "log.csv")
    assert "361 epochs the station was out of range" in elsewhere.summary["notes"][0]


def test_a_log_may_retune_and_repeat_a_time(tmp_path):
    rows = [
        f"{t},43.6,1.35,500,{n}" for t, n in ((7, 21648), (9, ""), (9, ""), (10, 21237), (12, ""))
    ]
    (path := tmp_path / "log.csv").write_text(
        "\n".join(("time_s,latitude_deg,longitude_deg,height_m,channel", *rows))
    )
    table = fly(Scenario().with_channels(TWO_AIRPORTS), trajectory=path).table
    assert table.path_id.tolist() == ["A01B"] * 6 + ["A36"] * 5
    assert table.service[0] == "gast-d"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,43,1,500", "at least two times"),
        ("1,43,1,500\n0,43,1,500", "row 2 under the header: time_s goes back"),
        ("0,43,1,500\n31,43,1,500", "leaps by over 30 s"),
        ("0,43,1,500\n1,44,1,500", "moves at over 2000 m/s"),
        ("0,93,1,500\n1,93,1,500", "latitude_deg must be from -90 to 90"),
        ("0,43,1,500,110.3\n1,43,1,500", "channel must be from 20001"),
    ],
)
def test_a_bad_log_is_refused_with_the_cause(tmp_path, rows, message):
    path = tmp_path / "log.csv"
    path.write_text(f"time_s,latitude_deg,longitude_deg,height_m,channel\n{rows}")
    with pytest.raises(GbasError, match=f"log.csv: .*{message}"):
        fly(trajectory=path)
