import json

import pytest

from gbas_air.links.json_protocol import JsonProtocol
from gbas_air.links.session import RESTART_PACKETS, Counts, Session
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.vdb.fas import FinalApproach
from tests.links.flights import THRESHOLD, VELOCITY, json_packet, place

APPROACH = FinalApproach.from_course(*THRESHOLD, 0.0)


def new_session(lock_step=True):
    return Session(LiveReceiver(APPROACH), JsonProtocol(), lock_step=lock_step)


def ask(session, flown_s, **changes):
    answer = session.receive(json_packet(flown_s, **changes), 0.0)
    return answer and json.loads(*answer)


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
    assert ask(noisy, 2.5, time_s=None) is None
    assert ask(noisy, 2.5, faults=[{"kind": "gremlin"}]) is None
    assert noisy.receive(json_packet(2.5) + b" " * 8192, 0.0) is None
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
        assert session.output.valid
        assert session.output.threshold_distance_m == pytest.approx(6000 - 3.5 * frame, abs=2)
    assert session.counts.warm_starts == 2


def test_a_slew_during_a_pause_in_lock_step_adds_up_to_a_warm_start():
    session = new_session()
    for step in range(4):  # 35 m each
        answer = ask(session, step / 2, time_s=0.0)
    assert (answer["service"], answer["valid"], session.counts.warm_starts) == ("gast-d", True, 2)
    assert answer["threshold_distance_m"] == pytest.approx(5895, abs=2)
