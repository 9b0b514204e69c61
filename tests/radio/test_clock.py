"""Slots, frames and GPS time, from the SSID and the Z-counts."""

import attrs
import numpy as np
import pytest

from gbas_air import Receiver, load_scenario, simulate
from gbas_air.formats import read_vdb_log
from gbas_air.radio import BurstStream, HeardBurst
from gbas_air.radio.clock import Clock
from tests.radio import air

HOUR_S = 2300 * 604_800.0 + 7200.0


def sent_by(plan, first_s, seconds=8.0, delay_s=0.0, group=None):
    """(GPS time, burst) for stations given as {slot: (name, ssid, type)}."""
    for slots in range(round(16 * first_s), round(16 * (first_s + seconds))):
        if not (entry := plan.get("ABCDEFGH"[slots % 8])):
            continue
        message = {"gbas_id": entry[0], "type": entry[2]}
        if entry[2] == 1:
            z_count_s = round(((slots / 16 - delay_s) // 0.5 * 0.5 + delay_s) % 1200, 1)
            message |= {"modified_z_count_s": z_count_s, "measurements": []}
            message["additional_message_flag"] = 0
        elif group:
            message["additional_data_blocks"] = [{"number": 4, "slot_group": group}]
        fields = dict.fromkeys(attrs.fields_dict(HeardBurst)) | {"ssid": entry[1], "data": b"."}
        fields |= {"messages": [message], "capture_s": (slots / 16 - first_s) * 1.00006 + 0.013}
        yield HOUR_S + slots / 16, HeardBurst(**fields)


PLANS = {
    "one slot": {"C": ("ONE", 2, 1)},
    "half a frame apart": {"A": ("ONE", 0, 1), "E": ("ONE", 0, 2)},
    "corrections second": {"A": ("ONE", 0, 2), "B": ("ONE", 0, 1)},
    "the last two": {"G": ("ONE", 6, 1), "H": ("ONE", 6, 4)},
    "two stations": {"B": ("ONE", 1, 1), "D": ("TWO", 3, 2), "F": ("TWO", 3, 1)},
}


@pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)
@pytest.mark.parametrize("first_s", [0.0, 100.3125, 1196.0625])  # the last spans a Z-count's wrap
@pytest.mark.parametrize("error_s", [-590, 590])
def test_every_burst_gets_the_time_of_its_slot(plan, first_s, error_s):
    times_s, bursts = zip(*sent_by(plan, first_s), strict=True)
    clock = Clock(HOUR_S + first_s + error_s)
    assert tuple(burst.time_s for burst in clock.timed(bursts)) == times_s
    assert clock.breaks == 0


def test_z_counts_need_not_fall_on_a_frame():
    times_s, bursts = zip(*sent_by(PLANS["one slot"], 50.0, delay_s=0.3), strict=True)
    assert tuple(burst.time_s for burst in Clock(HOUR_S).timed(bursts)) == times_s


@pytest.mark.parametrize("group", [None, "AH"])
def test_slots_that_only_the_slot_group_settles(group):
    plan = {"A": ("ONE", 0, 2), "H": ("ONE", 0, 1)}  # sounds like corrections in A, and Type 2 in B
    clock = Clock(HOUR_S)
    timed = clock.timed(burst for _, burst in sent_by(plan, 0.0, group=group))
    assert {burst.slot for burst in timed} == set(group or "AB")
    assert clock.guessed == (group is None)


@pytest.mark.parametrize("dropped_s", [0.011, 0.0546, 0.0625, 0.064, 0.25, 0.5, 1.0, 7.3])
@pytest.mark.parametrize("at_s", [1.3, 3.22])
def test_dropped_samples_cost_only_the_bursts_that_they_hit(newark, dropped_s, at_s):
    sent, timed = air.stretch_of(newark, at_s + dropped_s + 1.5)
    samples = air.on_air(timed, 48e3)
    samples = np.delete(samples, slice(round(48e3 * at_s), round(48e3 * (at_s + dropped_s))))
    stream = BurstStream(samples, 48e3, 0.0, start=sent[0][0])
    heard = [burst for burst in stream if burst.data]
    starts_s = [time_s for time_s, _ in timed]
    clear = [e for e, s in zip(sent, starts_s, strict=True) if not -0.062 < s - at_s < dropped_s]
    assert [burst.data for burst in heard] == [data for _, data in clear]
    for burst, (time_s, _) in zip(heard, clear, strict=True):
        if dropped_s % 0.5 or any("measurements" in message for message in burst.messages):
            assert burst.time_s == time_s
        else:  # only the next Z-count can show that whole frames are missing
            assert time_s - burst.time_s in (0.0, dropped_s)


def test_without_the_hour_there_are_slots_and_frames_but_no_times(station):
    sent, samples = station
    found = list(BurstStream(samples, 96e3))
    assert {burst.time_s for burst in found} == {None}
    expected = [divmod(round(16 * (time_s - sent[0][0])), 8) for time_s, _ in sent]
    assert [(burst.frame, "ABCDEFGH".index(burst.slot)) for burst in found] == expected


def test_with_no_z_count_an_earlier_log_is_kept(tmp_path):
    (log := tmp_path / "vdb.log").write_text("earlier")
    stream = BurstStream(air.on_air(air.in_every_slot(2), 48e3), 48e3, start="now", log=log)
    assert [burst.slot for burst in stream] == [None, None]
    assert stream.summary["notes"][-1].endswith("vdb.log was not written.")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_captures_joined_out_of_order_still_give_a_log_in_order(station, tmp_path):
    sent, samples = station
    stream = BurstStream([samples, samples], 96e3, start=sent[0][0], log=tmp_path / "vdb.log")
    assert len(list(stream)) == 2 * len(sent)
    assert list(read_vdb_log(tmp_path / "vdb.log")) == sent


def test_a_flight_through_samples_and_back_gives_the_same_positions(tmp_path):
    simulation = simulate(load_scenario("nominal").with_service("gast-d"))
    recording = simulation.recording
    sent, timed = air.stretch_of(simulation, np.inf)
    samples = air.on_air(timed, 48e3, 21.0, offset_hz=4e3, ppm=-55)
    for _ in BurstStream(samples, 48e3, start=sent[0][0] + 400, log=tmp_path / "vdb.log"):
        pass
    heard = read_vdb_log(tmp_path / "vdb.log")
    assert list(heard) == sent
    direct, by_radio = (
        Receiver(simulation.scenario.receiver).run(each)
        for each in (recording, attrs.evolve(recording, broadcast=heard))
    )
    assert direct.valid.sum() > 100
    assert by_radio.records.tobytes() == direct.records.tobytes()
