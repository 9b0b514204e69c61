import json

import pytest

from gbas_air.links.aircraft import RESTART_PACKETS
from gbas_air.links.json_protocol import JsonProtocol
from gbas_air.links.session import MAX_AIRCRAFT, Counts, Session
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.vdb.fas import FinalApproach
from tests.links.flights import THRESHOLD, VELOCITY, json_packet, place, tuning_word

APPROACH = FinalApproach.from_course(*THRESHOLD, 0.0)


def new_session(lock_step=True):
    return Session(LiveReceiver(APPROACH), JsonProtocol(), lock_step=lock_step)


def ask(session, flown_s, sender=None, **changes):
    answer = session.receive(json_packet(flown_s, **changes), 0.0, sender)
    return json.loads(*answer) if answer else None


def test_lock_step_gives_what_the_library_gives_from_any_time_zero():
    session, live = new_session(), LiveReceiver(APPROACH)
    for time_s in (0.0, 0.25, 1.0, 1.0, 4.5):
        call = live.update if time_s else live.warm_start
        expected = call(time_s, *place(time_s), VELOCITY, (0, 2, 0))
        answer = ask(session, time_s, time_s=1e6 + time_s)
        assert (answer["vertical_ddm"], answer["vpl_m"]) == (expected.vertical_ddm, expected.vpl_m)
        assert (answer["valid"], answer["service"]) == (True, "gast-d")
        assert (answer["lateral_m"], answer["vertical_m"]) == pytest.approx((30, 10), abs=2)


def test_bad_and_late_packets_are_counted_and_change_nothing():
    clean, noisy = new_session(), new_session()
    for session in (clean, noisy):
        ask(session, 2.0)
    assert ask(noisy, 1.0) is None
    assert ask(noisy, 2.5, time_s=None)["error"] == "lock-step needs time_s"
    assert noisy.receive(b"\x00noise", 0.0) == []
    assert b"8192 bytes" in noisy.receive(json_packet(2.5) + b" " * 8192, 0.0)[0]
    assert ask(noisy, 3.0) == ask(clean, 3.0)
    assert noisy.counts == Counts(frames=2, bad=3, late=1, warm_starts=1)


@pytest.mark.parametrize(
    "changes", [{"time_s": 1.0}, {"time_s": 1e9}, {"time_s": -5.0, "reposition": True}]
)
def test_a_jump_in_place_or_time_is_a_warm_start(changes):
    session = new_session()
    ask(session, 0.0)
    answer = ask(session, 60.0, **changes)
    assert (answer["valid"], session.counts.warm_starts) == (True, 2)
    assert answer["threshold_distance_m"] == pytest.approx(1800, abs=3)


def test_a_simulator_whose_clock_began_again_is_heard_again():
    session = new_session()
    ask(session, 50.0)
    answers = [ask(session, frame / 20) for frame in range(RESTART_PACKETS + 1)]
    assert [bool(each) for each in answers] == [False] * (RESTART_PACKETS - 1) + [True, True]
    assert answers[-1]["valid"]


def test_a_listed_fault_stays_on_until_it_is_left_off_the_list():
    session, loss = new_session(), [{"kind": "vdb-loss", "start_s": 1.5}]
    for time_s in range(8):
        answer = ask(session, float(time_s), faults=loss)
    assert "corrections_timeout" in answer["flags"]
    assert not ask(session, 8.0)["valid"]
    ask(session, 8.5, faults=[])
    assert ask(session, 11.0)["valid"]


def test_in_real_time_the_needles_move_between_frames_and_silence_is_a_pause():
    session = new_session(lock_step=False)
    assert session.tick(99.0) == []
    assert session.receive(json_packet(0.0, time_s=None), 100.0) == []
    first, later = (json.loads(*session.tick(now_s)) for now_s in (100.0, 100.8))
    assert first["threshold_distance_m"] - later["threshold_distance_m"] == pytest.approx(56, abs=1)
    assert session.tick(101.1) == []
    session.receive(json_packet(1.0, time_s=None), 500.0)
    resumed = json.loads(*session.tick(500.0))
    assert (resumed["gps_time_s"] - first["gps_time_s"], resumed["valid"]) == (1.0, True)


@pytest.mark.parametrize("stall_s", [0.6, 100.0])
def test_a_simulator_that_resumes_where_it_stopped_is_not_shown_further_on(stall_s):
    session = new_session(lock_step=False)
    session.receive(json_packet(0.0), 100.0)
    session.tick(100.55)
    for frame in range(1, 30):
        session.receive(json_packet(frame / 20), 100.0 + stall_s + frame / 20)
        output = session.aircraft[0].output
        assert output.valid
        assert output.threshold_distance_m == pytest.approx(6000 - 3.5 * frame, abs=2)
    assert session.counts.warm_starts == 2


def test_a_slew_during_a_pause_in_lock_step_adds_up_to_a_warm_start():
    session = new_session()
    for step in range(4):  # 35 m each
        answer = ask(session, step / 2, time_s=0.0)
    assert (answer["service"], answer["valid"], session.counts.warm_starts) == ("gast-d", True, 2)
    assert answer["threshold_distance_m"] == pytest.approx(5895, abs=2)


def test_a_refusal_has_the_keys_of_an_answer_and_is_not_answered_itself():
    session = new_session()
    good, (packet,) = ask(session, 0.0), session.receive(json_packet(1.0, height_m=1e9), 0.0)
    refusal = json.loads(packet)
    assert refusal.keys() == good.keys() | {"error"}
    assert (refusal["time_s"], refusal["valid"], refusal["lateral_ddm"]) == (1.0, False, None)
    assert session.receive(packet, 0.0) == []


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ([{"kind": "satellite-loss", "satellite": "G35"}], "G35 has no orbit"),
        ([{"kind": "gremlin"}], "unknown kind of fault"),
        ([{"kind": "vdb-loss"}] * 65, "the limit is 64"),
        ("vdb-loss", "list of tables"),
    ],
)
def test_a_bad_fault_is_answered_with_its_error_and_the_needles(faults, message):
    clean, session = new_session(), new_session()
    for time_s in (0.0, 1.0, 2.0):
        answer = ask(session, time_s, faults=faults)
        assert message in answer.pop("error")
        assert answer == ask(clean, time_s)
    assert "error" not in ask(session, 3.0, faults=[])


def test_a_good_fault_is_obeyed_beside_a_bad_one():
    session, faults = new_session(), [{"kind": "gremlin"}, {"kind": "vdb-loss"}]
    ask(session, 0.0, faults=faults)
    assert "corrections_timeout" in ask(session, 10.0, faults=faults)["flags"]


def test_in_real_time_an_error_between_two_answers_is_told_once():
    session = new_session(lock_step=False)
    session.receive(json_packet(0.0, faults=[{"kind": "gremlin"}]), 100.0)
    session.receive(json_packet(0.02), 100.02)
    assert "gremlin" in json.loads(*session.tick(100.05))["error"]
    assert "error" not in json.loads(*session.tick(100.1))


def test_aircraft_with_ids_are_flown_apart_on_one_clock():
    session = new_session()
    for frame in range(40):
        time_s = 1000.0 + frame / 4
        if frame >= 10:  # it joins later, and sends before the first
            near = ask(session, 50.0 + frame / 4, time_s=time_s, aircraft=7)
        far = ask(session, frame / 4, time_s=time_s)
    assert (far["aircraft"], near["aircraft"], session.counts.warm_starts) == (0, 7, 2)
    assert far["gps_time_s"] == near["gps_time_s"]
    distances_m = far["threshold_distance_m"], near["threshold_distance_m"]
    assert distances_m == pytest.approx((6000 - 70 * 9.75, 6000 - 70 * 59.75), abs=2)


def test_an_aircraft_that_falls_behind_is_started_again_at_the_others_time():
    session = new_session()
    ask(session, 0.0, aircraft=1)
    for time_s in range(0, 80, 10):
        foremost = ask(session, float(time_s), aircraft=2)
    behind = ask(session, 1.0, aircraft=1)
    assert (behind["valid"], behind["gps_time_s"]) == (True, foremost["gps_time_s"])


def test_a_fault_of_the_station_is_on_once_until_no_aircraft_lists_it():
    session, faults = new_session(), [{"kind": "clock-ramp"}, {"kind": "vdb-loss"}]

    def kinds():
        return [[fault.kind for fault in each.live.faults] for each in session.aircraft.values()]

    for number in (1, 2):
        ask(session, 0.0, aircraft=number, faults=faults)
    assert kinds() == [["clock-ramp", "vdb-loss"]] * 2
    ask(session, 1.0, aircraft=1, faults=[])
    assert kinds() == [["clock-ramp"], ["clock-ramp", "vdb-loss"]]
    ask(session, 1.0, aircraft=2, faults=[])
    assert kinds() == [[], []]


def test_an_aircraft_beyond_the_limit_is_refused_and_the_others_fly_on():
    session = new_session()
    answers = [ask(session, 0.0, aircraft=number) for number in range(MAX_AIRCRAFT + 1)]
    assert [each["valid"] for each in answers] == [True] * MAX_AIRCRAFT + [False]
    assert "the limit is 32" in answers[-1]["error"]
    assert ask(session, 1.0, aircraft=3)["valid"]


def test_of_two_senders_with_one_id_the_second_is_told_so():
    session = new_session()
    for frame in range(10):
        first = ask(session, frame / 4, "first")
        second = ask(session, 50.0 + frame / 4, "second", time_s=frame / 4)
    assert (first["valid"], session.counts.warm_starts) == (True, 3)
    assert "its own id" in second["error"]
    (later,) = session.receive(json_packet(60.0, time_s=3.0), 2.0, "second")
    assert json.loads(later)["valid"]


def test_a_sender_may_open_a_new_socket_for_each_packet():
    session = new_session()
    assert all(ask(session, frame / 4, sender=frame)["valid"] for frame in range(10))


def test_lift_off_reaches_the_receiver():
    session, live = new_session(), LiveReceiver(APPROACH)
    ask(session, 0.0, lift_off=True)
    live.warm_start(0.0, *place(0.0), VELOCITY, (0, 2, 0))
    assert session.aircraft[0].live.receiver.save() != live.receiver.save()
    live.receiver.lift_off(live.zero_s)
    assert session.aircraft[0].live.receiver.save() == live.receiver.save()


def test_of_frames_that_queued_up_the_newest_is_flown_with_the_commands_of_all():
    session = new_session(lock_step=False)
    session.receive(json_packet(0.0), 100.0)
    for frame in range(1, 17):  # the server was held up for 0.8 s
        commands = {"faults": [{"kind": "vdb-loss"}]} if frame == 3 else {}
        session.take(json_packet(frame / 20, **commands), 100.8)
    session.catch_up()
    assert session.counts == Counts(frames=17, warm_starts=1)
    assert json.loads(*session.tick(100.8))["threshold_distance_m"] == pytest.approx(5944, abs=1)
    assert [each.kind for each in session.aircraft[0].live.faults] == ["vdb-loss"]


def test_packets_tune_by_channel_or_by_word_and_only_a_change_acts():
    other = FinalApproach.from_course(40.01, -74.01, 10.0, 20.0, runway="02")
    live = LiveReceiver({21237: APPROACH, 21648: other})
    session = Session(live, JsonProtocol(), lock_step=True)
    assert ask(session, 0.0, channel=21648.0)["runway"] == "02"
    ask(session, 1.0, tuning_word=tuning_word(21237))
    answer = ask(session, 20.0)
    assert (answer["channel"], answer["runway"], answer["valid"]) == (21237, APPROACH.runway, True)
    assert "not_tuned" in ask(session, 21.0, channel=21238)["flags"]
    live.tune(21648)
    assert ask(session, 22.0, channel=21238)["channel"] == 21648


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"channel": 7}, "from 20001 to 39999"),
        ({"channel": "21237"}, "whole number"),
        ({"tuning_word": tuning_word(21648) ^ 1 << 31}, "parity"),
        ({"tuning_word": tuning_word(21648) ^ (1 << 31 | 1 << 12)}, "selects no GLS"),
        ({"channel": 21237, "tuning_word": tuning_word(21237)}, "not both"),
    ],
)
def test_bad_tuning_is_answered_with_its_error_and_the_needles(changes, message):
    answer = ask(new_session(), 0.0, **changes)
    assert message in answer["error"]
    assert answer["valid"]
