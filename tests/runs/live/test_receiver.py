"""The one object that a flight simulator holds."""

import gc
import gzip
import json
import math
import tracemalloc
from pathlib import Path

import attrs
import pymap3d
import pytest

from gbas_air.errors import GbasError
from gbas_air.runs.fly.flying import fly
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.runs.live.station import LiveStation
from gbas_air.sim.flight import Flight
from gbas_air.sim.radio_faults import BitErrors, VdbLoss
from gbas_air.sim.range_faults import Divergence, IonoFront, SatelliteLoss
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import load_scenario
from gbas_air.sim.sections import SkySettings
from gbas_air.vdb.fas import FinalApproach

THRESHOLD = (43.64, 1.35, 200.0)
NORTHBOUND = FinalApproach.from_course(*THRESHOLD, 0)
QUIET = load_scenario("noise-free").with_approach(NORTHBOUND)
SLOPE = math.tan(math.radians(3))
SAVED = Path(__file__).parents[2] / "fixtures" / "v1" / "live.json.gz"


def final(time_s, east_m=0.0):
    """The arguments of `update` on the glide path, 7 km out at time zero."""
    distance_m = 7000 - 70 * time_s
    place = pymap3d.enu2geodetic(east_m, -distance_m, 15 + distance_m * SLOPE, *THRESHOLD)
    return time_s, *place, (0.0, 70.0, -70 * SLOPE)


def warm(scenario=NORTHBOUND, time_s=0.0, **options):
    live = LiveReceiver(scenario, **options)
    live.warm_start(*final(time_s))
    return live


def flown(live, start_s, end_s, rate_hz=4):
    frames = range(round(start_s * rate_hz) + 1, round(end_s * rate_hz) + 1)
    return [live.update(*final(frame / rate_hz)) for frame in frames]


def used(output):
    return {each.satellite for each in output.satellites if each.used}


def test_a_warm_start_on_short_final_gives_gast_d_at_once():
    output = LiveReceiver(NORTHBOUND).warm_start(*final(90.3, east_m=-10))
    assert (output.service, output.valid) == ("gast-d", True)
    assert (output.lateral_m, output.vertical_m) == pytest.approx((10, 0), abs=1.5)


def test_a_cold_start_gives_gast_c_and_gast_d_after_the_wait():
    live, place = LiveReceiver(NORTHBOUND), (*final(0)[1:4], (0, 0, 0))
    services = [live.update(time_s, *place).service for time_s in range(0, 220, 10)]
    assert services[1:] == ["gast-c"] * 20 + ["gast-d"]


def test_it_agrees_with_the_scripted_flight_of_the_same_seed():
    level = Flight(duration_s=20, end_distance_m=5600, intercept_height_m=300, weave_m=0)
    scenario = Scenario(approach=NORTHBOUND, flight=level, seed=4)
    run, live = fly(scenario), LiveReceiver(scenario)
    for epoch, truth_m in enumerate(run.truth_m):
        place = pymap3d.ecef2geodetic(*truth_m)
        velocity_mps = pymap3d.uvw2enu(*(run.truth_m[1] - run.truth_m[0]) * 2, *place[:2])
        output = (live.update if epoch else live.warm_start)(epoch / 2, *place, velocity_mps)
        assert output.z_m == pytest.approx(run.table.z_m[epoch], abs=0.02)


@pytest.mark.parametrize("rate_hz", [0.2, 1, 7, 60])
def test_at_any_frame_rate_the_needles_follow_a_weaving_aircraft(rate_hz):
    """0.4 m/s^2 of sway, over the 0.75 s that a mean velocity can be old, leaves 0.1 m."""
    live = LiveReceiver(QUIET)
    for frame in range(round(10 * rate_hz) + 1):
        time_s = frame / rate_hz
        east_m, east_mps = 10 * math.sin(0.2 * time_s), 2 * math.cos(0.2 * time_s)
        *place, (_, north_mps, up_mps) = final(time_s, east_m)
        output = (live.update if frame else live.warm_start)(*place, (east_mps, north_mps, up_mps))
        assert (output.service, output.valid) == ("gast-d", True)
        assert (output.lateral_m, output.vertical_m) == pytest.approx((-east_m, 0), abs=0.2)


def test_the_frame_rate_does_not_change_the_measurements():
    slow, fast = (flown(warm(), 0, 5, rate_hz)[-1] for rate_hz in (2, 50))
    assert (slow.x_m, slow.vpl_m) == pytest.approx((fast.x_m, fast.vpl_m), abs=1e-6)


def test_the_antenna_is_at_the_end_of_its_lever_arm_and_the_output_is_not():
    """Heading east with the nose 10 degrees up, 20 m forward is 19.7 m east and 3.5 m up."""
    epochs = []
    live = LiveReceiver(QUIET, lever_arm_m=(20, 0, 0), on_epoch=lambda *each: epochs.append(each))
    output = live.warm_start(*final(50), (0, 10, 90))
    table, _, antenna_m = epochs[-1]
    offset_m = pymap3d.ecef2enu(*antenna_m[0], *final(50)[1:4])
    assert offset_m == pytest.approx((19.696, 0, 3.473), abs=0.001)
    assert table.lateral_m[0] == pytest.approx(-19.696, abs=0.1)
    assert (output.lateral_m, output.vertical_m) == pytest.approx((0, 0), abs=0.1)


@pytest.mark.parametrize("roll_deg", [30, -30])
def test_a_bank_hides_the_low_satellites_beyond_the_raised_wing(roll_deg):
    live = warm(Scenario(sky=SkySettings(airframe_mask_deg=0)).with_approach(NORTHBOUND))
    level = live.update(*final(1)).satellites
    banked = live.update(*final(2), (roll_deg, 0, 0))
    roll, hidden = math.radians(roll_deg), set()
    for each in level:
        azimuth, elevation = math.radians(each.azimuth_deg), math.radians(each.elevation_deg)
        if math.sin(roll) * math.sin(azimuth) + math.cos(roll) * math.tan(elevation) < 0:
            hidden.add(each.satellite)
    assert {each.satellite for each in level} - used(banked) == hidden != set()


def test_a_pause_changes_nothing():
    paused, plain = warm(), warm()
    before = flown(paused, 0, 1.25)[-1]
    assert {repr(paused.update(*final(1.25))) for _ in range(20)} == {repr(before)}
    assert repr(flown(paused, 1.25, 3)[-1]) == repr(flown(plain, 0, 3)[-1])


def test_a_reposition_is_valid_at_once_and_draws_new_noise():
    live = warm()
    first = live.reposition(*final(80, east_m=20)[1:])
    assert (first.service, first.valid, first.time_s) == ("gast-d", True, live.zero_s)
    assert first.lateral_m == pytest.approx(-20, abs=1.5)
    assert live.reposition(*final(80, east_m=20)[1:]).lateral_m != first.lateral_m


def test_time_may_leap_forward_and_goes_back_only_by_a_warm_start():
    live = warm(time_s=50)
    with pytest.raises(GbasError, match="time went back"):
        live.update(*final(49))
    assert live.warm_start(*final(0)).service == "gast-d"
    assert live.update(1e9, *final(1)[1:]).service != "gast-d"
    assert live.update(1e9 + 2, *final(3)[1:]).service == "gast-c"


@pytest.mark.parametrize("slew_steps", [1, 3])
def test_an_aircraft_that_is_moved_without_a_reposition_is_never_shown_elsewhere(slew_steps):
    live = warm()
    flown(live, 0, 1.1, 10)
    for step in range(1, slew_steps + 1):  # while paused
        live.update(*final(1.1, east_m=120 * step / slew_steps))
    outputs = [live.update(*final(frame / 10, east_m=120)) for frame in range(12, 40)]
    assert outputs[-1].valid
    assert all(abs(each.lateral_m + 120) < 3 for each in outputs if each.lateral_valid)


@pytest.mark.parametrize("interval_s", [0.5, 0.1])
def test_between_epochs_a_turn_shows_as_its_acceleration_times_the_interval_squared(interval_s):
    """Half of a t (t + interval), at its largest just before the next epoch."""
    flight, sway_mps2 = Flight(interval_s=interval_s, lead_in_s=10), 6.0
    live, errors_m = warm(attrs.evolve(QUIET, flight=flight)), []
    for frame in range(1, 400):
        time_s = frame / 200
        east_m = sway_mps2 * time_s**2 / 2
        *place, (_, north_mps, up_mps) = final(time_s, east_m)
        output = live.update(*place, (sway_mps2 * time_s, north_mps, up_mps))
        errors_m.append(output.lateral_m + east_m)
    assert max(errors_m) == pytest.approx(sway_mps2 * interval_s**2, abs=0.05)


def test_a_fault_is_switched_on_and_off_in_flight():
    live = warm(time_s=10)
    fault = live.add_fault(VdbLoss(start_s=1))
    assert live.faults == (fault,) == (VdbLoss(start_s=11),)
    assert [each.valid for each in flown(live, 10, 16, 1)] == [True] * 4 + [False] * 2
    live.remove_faults("vdb-loss")
    assert flown(live, 16, 18)[-1].valid
    with pytest.raises(GbasError, match="not switched on"):
        live.remove_faults(fault)


def test_a_front_switched_on_in_flight_takes_only_the_satellite_it_reaches():
    live = warm()
    before = used(flown(live, 0, 1)[-1])
    live.add_fault(IonoFront(satellite="G06", from_deg=293, speed_mps=300, start_s=10))
    assert before - used(flown(live, 1, 40)[-1]) == {"G06"}


def test_aircraft_share_a_station_and_its_faults_but_not_their_own():
    station = LiveStation(NORTHBOUND)
    first, second = warm(station), warm(station, service="gast-c")
    everything = used(second.update(*final(0)))
    first.add_fault(SatelliteLoss(satellite="G08"))
    first.add_fault(Divergence(satellite="G06", rate_mps=1))
    for time_s in range(1, 21):
        outputs = [each.update(*final(time_s)) for each in (first, second)]
    assert [everything - used(each) for each in outputs] == [{"G06", "G08"}, {"G06"}]
    assert first.receiver.counts.bursts == second.receiver.counts.bursts
    assert warm(station, 20).update(*final(20)).x_m != warm(station, 20).update(*final(20)).x_m


@pytest.mark.parametrize("saved_s", [2.0, 2.1, 2.4])
def test_a_restored_flight_continues_to_the_bit(saved_s):
    live = warm(service="hybrid", lever_arm_m=(5, 0, -2))
    live.add_fault(BitErrors(probability=0.003))
    live.add_fault(IonoFront(speed_mps=300))
    flown(live, 0, saved_s, 20)
    restored = LiveReceiver.restore(live.save())
    assert restored.faults == live.faults
    assert repr(flown(restored, saved_s, 8, 20)) == repr(flown(live, saved_s, 8, 20))
    assert json.loads(restored.save())["body"] == json.loads(live.save())["body"]


def test_restored_aircraft_can_share_their_station_again():
    first = warm()
    second = warm(first.station)
    again = LiveReceiver.restore(first.save())
    other = LiveReceiver.restore(second.save(), again.station)
    assert other.station is again.station
    assert repr(flown(other, 0, 3)) == repr(flown(second, 0, 3))


def test_a_version_1_save_still_flies_on():
    live = LiveReceiver.restore(gzip.decompress(SAVED.read_bytes()))
    assert [fault.kind for fault in live.faults] == ["divergence"]
    output = live.update(*final(81))
    assert (output.position_valid, output.velocity_valid) == (True, True)
    assert output.threshold_distance_m == pytest.approx(1330, abs=3)


def test_a_damaged_save_is_refused():
    document = json.loads(LiveReceiver().save())
    document["body"]["seed"] += 1
    with pytest.raises(GbasError, match="damaged"):
        LiveReceiver.restore(json.dumps(document))


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        ((math.nan, 43, 1, 300, (0, 0, 0)), "time_s must be"),
        ((1, 91, 1, 300, (0, 0, 0)), "latitude_deg must be"),
        ((1, 43, 1, math.inf, (0, 0, 0)), "height_m must be"),
        ((1, 43, 1, 300, (0, 0)), "three in velocity"),
        ((1, 43, None, 300, (0, 0, 0)), "expected numbers"),
        ((1, 43, 1, 300, (0, 0, 0), (math.nan, 0, 0)), "roll_deg must be"),
    ],
)
def test_a_bad_frame_is_refused_and_changes_nothing(frame, message):
    live = warm()
    with pytest.raises(GbasError, match=message):
        live.update(*frame)
    assert repr(live.update(*final(1))) == repr(warm().update(*final(1)))


@pytest.mark.parametrize("lever_arm_m", [5, (1, 2), (0, 0, math.nan), (101, 0, 0)])
def test_a_bad_lever_arm_is_refused(lever_arm_m):
    with pytest.raises(GbasError, match="three numbers within 100 m"):
        LiveReceiver(lever_arm_m=lever_arm_m)


def test_far_from_the_airport_or_upside_down_it_flags():
    live = LiveReceiver(NORTHBOUND)
    assert not live.warm_start(0, -43.0, -178.0, 10_000, (200, 0, 0)).valid
    live.warm_start(*final(0))
    assert not live.update(*final(1), (180, 0, 0)).valid


def test_guidance_lasts_through_changes_of_ephemeris():
    scenario = attrs.evolve(QUIET, flight=Flight(interval_s=3)).with_service("gast-c")
    live, place = LiveReceiver(scenario), (*final(80)[1:4], (0, 0, 0))
    live.warm_start(0, *place)
    outputs = [live.update(time_s, *place) for time_s in range(30, 9000, 30)]
    assert all(each.valid and abs(each.vertical_m) < 0.2 for each in outputs)


def test_memory_is_flat():
    """Minutes here; the benchmarks fly ten hours."""
    live = LiveReceiver(Scenario(approach=NORTHBOUND, flight=Flight(lead_in_s=0)))
    place, held = (*final(80)[1:4], (0, 0, 0)), []
    tracemalloc.start()
    try:
        for time_s in range(0, 271, 10):
            live.update(time_s, *place)
            if time_s in (90, 270):
                gc.collect()
                held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 20_000  # keeping the bursts alone would add 300 kB
