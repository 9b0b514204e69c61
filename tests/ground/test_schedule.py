import warnings

import attrs
import numpy as np
import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.vdb.fas import FinalApproach
from tests.ground.site import (
    PLACE,
    entries,
    frames,
    last_frame,
    measured,
    messages,
    new_station,
    sky,
)

BRIEF_S = np.arange(0.0, 12.0, 0.5)
CROWDED = sky((0.0, 20.0, 40.0))[:22]


def kinds(frame):
    return [(each["slot"], each["type"], each.get("measurement_type")) for each in frame]


def test_a_frame_opens_with_the_approach_and_the_station_and_holds_each_set_whole():
    frame = last_frame(new_station(approaches=[FinalApproach()]).run([measured(BRIEF_S)]))
    assert [kind[1:] for kind in kinds(frame)] == [
        (4, None),
        (2, None),
        (1, 0),
        (11, 0),
        (1, 4),
        (1, 5),
    ]
    assert {each["additional_message_flag"] for each in frame[2:]} == {0}
    assert {each["modified_z_count_s"] for each in frame[2:]} == {11.5}


def test_a_gast_c_station_sends_only_types_1_and_2_without_the_gast_d_blocks():
    station, type_1 = last_frame(new_station(services=["gast-c"]).run([measured(BRIEF_S)]))
    assert (station["gcid"], type_1["type"]) == (1, 1)
    assert [block["number"] for block in station["additional_data_blocks"]] == [1]


def test_type_2_states_the_settings_with_bounds_rounded_to_the_safe_side():
    settings = {"sigma_vig_m_per_m": 6.41e-6, "k_md_e": 5.06, "dmax_m": 43_900.0, "slots": "CFH"}
    station = new_station(4, gbas_id="tls", services=["gast-d"], **settings)
    frame = last_frame(station.run([measured(BRIEF_S, n) for n in range(4)]))
    type_2 = frame[0]
    block_1, _, block_4 = type_2["additional_data_blocks"]
    assert (type_2["gbas_id"].strip(), type_2["reference_receivers"], type_2["gcid"]) == (
        "TLS",
        4,
        2,
    )
    assert type_2["sigma_vert_iono_gradient_m_per_m"] == pytest.approx(6.5e-6)
    assert type_2["height_m"] == pytest.approx(PLACE[2], abs=0.02)
    assert (block_1["kmd_e_gps"], block_1["dmax_km"], block_4["slot_group"]) == (5.1, 42, "CFH")
    assert {each["ssid"] for each in frame} == {2}
    assert {each["slot"] for each in frame} == {2, 5}


@pytest.mark.parametrize("name", ["long", "short"])
def test_each_satellite_comes_first_in_its_turn(name):
    sent = list(frames(new_station().run([measured(BRIEF_S)])).values())
    leads = [messages(frame, name)[0]["measurements"][0]["ranging_source_id"] for frame in sent]
    assert sorted(leads[3 : 3 + len(sky())]) == list(range(1, len(sky()) + 1))


def test_more_than_18_satellites_go_as_linked_pairs():
    station = new_station(ephemerides=CROWDED, services=["gast-d"])
    frame = last_frame(station.run([measured(BRIEF_S, ephemerides=CROWDED)]))
    for name in ("long", "short"):
        assert [each["additional_message_flag"] for each in messages(frame, name)] == [1, 3]
        assert len(entries(frame, name)) == 22


def test_tight_slots_are_filled_with_linked_pairs_before_any_satellite_is_given_up():
    seen = CROWDED[:15]
    station = new_station(1, [FinalApproach()], seen, services=["gast-d"], slots="AB")
    frame = last_frame(station.run([measured(BRIEF_S, ephemerides=seen)]))
    halves = [(each["slot"], each["additional_message_flag"]) for each in messages(frame, "long")]
    assert halves == [(0, 1), (1, 3)]
    assert len(entries(frame)) == len(entries(frame, "short")) == 15


def test_one_slot_carries_the_highest_satellites_that_fit():
    """222 octets less Types 2 and 4 (34 and 51) and Type 1's own 17 leave ten blocks of 11."""
    station = new_station(1, [FinalApproach()], CROWDED, services=["gast-c"], slots="A")
    with pytest.warns(GbasWarning, match="no room for G11, G12"):
        frame = last_frame(station.run([measured(BRIEF_S[:1], ephemerides=CROWDED)]))
    assert list(entries(frame)) == list(range(1, 11))


def test_slots_too_few_for_four_satellites_are_refused():
    with pytest.raises(GbasError, match="more slots"):
        new_station(slots="A")


def test_48_approaches_are_each_sent_within_20_frames():
    approaches = [attrs.evolve(FinalApproach(), rpds=rpds) for rpds in range(48)]
    sent = list(frames(new_station(1, approaches).run([measured(BRIEF_S)])).values())
    heard = {each["rpds"] for frame in sent[2:22] for each in frame[0]["data_sets"]}
    assert heard == set(range(48))


def test_with_no_satellite_the_station_withdraws_its_corrections():
    observations = measured(BRIEF_S)
    observations.rows["code_m"][-1] = np.nan
    frame = last_frame(new_station().run([observations]))
    assert [each["measurements"] for each in frame[1:]] == [[]] * 4


@pytest.mark.parametrize(
    ("elapsed_s", "frames_s"),
    [
        (np.arange(0.0, 1.6, 0.05), [0.0, 0.5, 1.0, 1.5]),
        (np.arange(0.05, 1.6, 0.05), [0.5, 1.0, 1.5]),
        ([0.004, 0.996, 2.0], [0.0, 1.0, 2.0]),
        ([0.25, 0.75, 1.25], [0.5, 1.0, 1.5]),
        ([0.0, 30.0], [0.0, 30.0]),
    ],
)
def test_there_is_a_frame_for_each_half_second_that_has_an_epoch(elapsed_s, frames_s):
    assert list(frames(new_station().run([measured(elapsed_s)]))) == frames_s


def test_the_z_count_wraps_at_twenty_minutes():
    sent = frames(new_station().run([measured([1199.5, 1200.0])]))
    assert [frame[-1]["modified_z_count_s"] for frame in sent.values()] == [1199.5, 0.0]


@pytest.mark.parametrize(("approaches", "carried"), [(1, 30), (48, 28)])
def test_eight_slots_carry_thirty_satellites_or_the_station_says_so(approaches, carried):
    turned = sky((0.0, 20.0, 40.0, 60.0))
    galileo = [attrs.evolve(each, satellite=f"E{n}") for n, each in enumerate(turned[15:30], 1)]
    seen = [*turned[:15], *galileo]
    paths = [attrs.evolve(FinalApproach(), rpds=rpds) for rpds in range(approaches)]
    station = new_station(1, paths, seen, systems="GE")
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        frame = last_frame(station.run([measured(BRIEF_S, ephemerides=seen)]))
    for name in ("long", "short", "dfree", "ifree"):
        assert list(entries(frame, name)) == [*range(1, 16), *range(75, 60 + carried)]
    assert list(station.given_up) == [each.satellite for each in seen[carried:]]
    assert len(warned) == (carried < 30)
