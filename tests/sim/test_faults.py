"""Each fault does to the measurements what it says, and the whole chain answers as published."""

import attrs
import numpy as np
import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.ground.config import StationConfig
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.runs.fly.flying import fly, receive, simulate
from gbas_air.sim.flight import Flight
from gbas_air.sim.injection import RecordingInjector
from gbas_air.sim.radio_faults import BitErrors, ForeignStation, VdbLoss
from gbas_air.sim.range_faults import (
    ClockRamp,
    CycleSlip,
    Divergence,
    EphemerisError,
    FrequencyLoss,
    IonoFront,
    IonoRamp,
    ReferenceBias,
    SatelliteLoss,
)
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import load_scenario
from gbas_air.sim.sections import Site
from gbas_air.vdb.burst import decode_burst
from gbas_air.vdb.fas import FinalApproach
from gbas_air.vdb.messages import decode_block

NORTHBOUND = FinalApproach.from_course(43.64, 1.35, 200, 0)
BRIEF = Scenario(approach=NORTHBOUND, flight=Flight(duration_s=20, lead_in_s=0, interval_s=1))
RANGES = ("code_m", "carrier_m", "code2_m", "carrier2_m")
L5_RATIO = (1575.42 / 1176.45) ** 2


def changes_m(fault, scenario=BRIEF):
    """Faulty less fault-free, by antenna, kind of range, epoch and satellite; and the names."""
    both = [simulate(attrs.evolve(scenario, faults=faults)) for faults in ([fault], [])]
    faulty_m, clean_m = (
        np.array(
            [
                [getattr(o, name) for name in RANGES]
                for o in (s.recording.observations, *s.base_observations)
            ]
        )
        for s in both
    )
    return faulty_m - clean_m, both[1].recording.observations.satellites


@pytest.mark.parametrize(
    ("fault", "antennas", "at_15_s"),
    [
        (ClockRamp(rate_mps=2, acceleration_mps2=0.2), range(5), [12.5] * 4),
        (Divergence(rate_mps=0.1), range(5), [0.5, 0, 0, 0]),
        (IonoRamp(delay_m=2, rate_mps=-0.2), [0], [1, -1, L5_RATIO, -L5_RATIO]),
        (ReferenceBias(at="reference-3", bias_m=4, rate_mps=1), [3], [9, 0, 9, 0]),
        (EphemerisError(across_m=0, along_m=7), range(5), [7] * 4),
        (CycleSlip(cycles=10), [0], [0, 1.902937, 0, 0]),
        (
            CycleSlip(cycles=-1, on_second_band=True, at="station"),
            [1, 2, 3, 4],
            [0, 0, 0, -0.254828],
        ),
        (SatelliteLoss(), [0], [np.nan] * 4),
        (FrequencyLoss(), [0], [0, 0, np.nan, np.nan]),
    ],
)
def test_a_fault_changes_only_its_own_satellite_antennas_and_time(fault, antennas, at_15_s):
    changed_m, names = changes_m(attrs.evolve(fault, satellite="G08", start_s=10, duration_s=6))
    column = names.index("G08")
    for antenna in antennas:
        np.testing.assert_allclose(changed_m[antenna, :, 15, column], at_15_s, atol=1e-6)
    changed_m[list(antennas), :, 10:16, column] = 0.0
    assert not changed_m.any()


def test_highest_and_lowest_name_satellites_by_elevation():
    faults = [Divergence(satellite=name) for name in ("highest", "Lowest", "all")]
    run = fly(attrs.evolve(BRIEF, faults=faults))
    above = {s.elevation_deg: s.satellite for s in run.table[0].satellites if s.elevation_deg > 15}
    assert run.simulation.faulty_satellites == (above[max(above)], above[min(above)], None)


def test_an_ephemeris_error_grows_with_the_baseline():
    """Overhead, 4 km of error and 1.4 km of baseline make their product over the range."""
    level = attrs.evolve(BRIEF.flight, intercept_height_m=5, weave_m=0)
    fault = EphemerisError(satellite="G06", across_m=4000, toward_deg=0)
    changed_m, names = changes_m(fault, attrs.evolve(BRIEF, flight=level))
    at_aircraft_m = changed_m[0, 0, :, names.index("G06")]
    assert at_aircraft_m[0] == pytest.approx(4000 * 1400 / 20.4e6, rel=0.04)
    assert at_aircraft_m[-1] == pytest.approx(0, abs=0.001)


def test_a_flagged_slip_reports_loss_of_lock_once():
    slip = CycleSlip(satellite="G08", start_s=4.5, flagged=True)
    seen = simulate(attrs.evolve(BRIEF, faults=[slip])).recording.observations
    assert np.argwhere(seen.lost_lock).tolist() == [[5, seen.satellites.index("G08")]]


def test_a_front_sweeps_over_at_its_speed_and_levels_off_at_its_width():
    still = Flight(duration_s=20, lead_in_s=0, interval_s=1, speed_mps=0)
    front = IonoFront(start_s=5, speed_mps=500, width_m=5000, one_satellite=True, satellite="G08")
    changed_m, names = changes_m(front, attrs.evolve(BRIEF, flight=still))
    delay_m = changed_m[0, 0, :, names.index("G08")]
    np.testing.assert_allclose(delay_m, np.clip(0.2 * (np.arange(21) - 5), 0, 2), atol=1e-6)
    assert np.count_nonzero(changed_m[0, 0, -1]) == 1


@pytest.mark.parametrize("from_deg", [0, 90])
def test_a_still_front_is_crossed_at_the_speed_of_each_pierce_point(from_deg):
    """The pierce points are found here from azimuth and elevation, on a round Earth."""
    still = attrs.evolve(
        BRIEF, flight=Flight(duration_s=20, lead_in_s=0, interval_s=1, speed_mps=0)
    )
    front = IonoFront(speed_mps=0, width_m=1e6, depth_m=5e5, from_deg=from_deg, satellite="G06")
    changed_m, _ = changes_m(front, still)
    seen = fly(still).table.satellites
    elevation, azimuth = np.radians(seen.elevation_deg), np.radians(seen.azimuth_deg - from_deg)
    central = np.pi / 2 - elevation - np.arcsin(6368 / 6728 * np.cos(elevation))
    inward_m = 6728e3 * np.sin(central) * np.cos(azimuth)
    high = seen.elevation_deg[0] > 40
    speeds_mps = (changed_m[0, 0, -1] - changed_m[0, 0, 0]) / 400e-6 / 20
    assert high.sum() >= 3
    np.testing.assert_allclose(speeds_mps[high], (inward_m[-1] - inward_m[0])[high] / 20, atol=2)


@pytest.mark.parametrize(
    ("service", "on_l5", "published_m"),
    [
        ("gast-c", False, 7.6),
        ("gast-d", False, 3.68),
        ("dfree", False, 2.0),
        ("dfree", True, 3.6),
        ("ifree", False, 0.0),
    ],
)
def test_steady_range_errors_under_a_front_are_the_published_ones(service, on_l5, published_m):
    """400 mm/km, 5 km from the station at 70 m/s, with exclusion off (Konno 4.2 and 4.3)."""
    never = dict.fromkeys(("position_dsigma_threshold_m", "rrfm_k"), np.inf)
    both = {"exclusion": False, "dfree_on_second_band": on_l5}
    scenario = attrs.evolve(
        load_scenario("noise-free"),
        approach=NORTHBOUND,
        receiver=ReceiverConfig(service=service, **never, **both),
        station=StationConfig(**both),
        site=Site(forward_m=0, left_m=0),
        flight=Flight(
            duration_s=0, lead_in_s=900, end_distance_m=5000, intercept_height_m=5, weave_m=0
        ),
    )
    front = IonoFront(satellite="G06", from_deg=180, speed_mps=0, width_m=200e3, depth_m=60e3)
    faulty, clean = (
        receive(simulate(attrs.evolve(scenario, faults=faults))).table[0]
        for faults in ([front], [])
    )
    assert faulty.service == service
    extra_m = {
        one.satellite: one.corrected_m - other.corrected_m
        for one, other in zip(faulty.satellites, clean.satellites, strict=True)
    }
    # The station's clock estimate takes up part of the front, and shifts every range alike.
    assert extra_m["G06"] - extra_m["G02"] == pytest.approx(published_m, abs=0.05)


def test_faults_enter_a_recording_in_chunks_as_they_enter_a_simulation():
    faults = [
        IonoFront(speed_mps=500),
        EphemerisError(start_s=3),
        CycleSlip(start_s=9, flagged=True),
    ]
    clean, expected = simulate(BRIEF), simulate(attrs.evolve(BRIEF, faults=faults))
    threshold_m = simulate(
        attrs.evolve(BRIEF, site=Site(forward_m=0, left_m=0, up_m=0))
    ).antennas_m.mean(0)
    injector = RecordingInjector(faults, clean.recording.ephemerides, threshold_m, clean.zero_s)
    before = clean.recording.observations.rows.copy()
    for part in (slice(0, 9), slice(9, 12), slice(12, 21)):
        chunk = clean.recording.observations.select(part)
        faulty = injector.observations(chunk, 0, clean.truth_m[part])
        wanted = expected.recording.observations.select(part)
        for name in (*RANGES, "lost_lock"):
            np.testing.assert_allclose(
                getattr(faulty, name), getattr(wanted, name), rtol=0, atol=1e-6
            )
        np.testing.assert_array_equal(chunk.rows, before[part])


def bursts(*faults):
    return list(simulate(attrs.evolve(BRIEF, faults=faults)).recording.broadcast)


def test_a_lost_broadcast_is_silent_for_just_that_time():
    zero_s = bursts()[0][0]
    kept = [burst for burst in bursts() if not 5 <= burst[0] - zero_s < 8]
    assert bursts(VdbLoss(start_s=5, duration_s=3)) == kept != bursts()


def test_bits_flip_at_the_given_rate():
    clean, noisy = (
        b"".join(data for _, data in each)
        for each in (bursts(), bursts(BitErrors(probability=0.02)))
    )
    flipped = (int.from_bytes(clean) ^ int.from_bytes(noisy)).bit_count()
    assert flipped / (8 * len(clean)) == pytest.approx(0.02, rel=0.1)


def test_a_foreign_station_sends_sound_messages_that_change_no_output():
    fault = ForeignStation(gbas_id="else", slot="G")
    foreign = [burst for burst in bursts(fault) if burst[0] % 0.5 == 0.375]
    assert len(foreign) == 21
    assert decode_block(decode_burst(foreign[3][1]).application)["gbas_id"] == "ELSE"
    np.testing.assert_array_equal(
        fly(attrs.evolve(BRIEF, faults=[fault])).table.x_m, fly(BRIEF).table.x_m
    )


def test_a_fault_that_can_do_nothing_says_so():
    with pytest.warns(GbasWarning, match="G03 is below the horizon; in view are G01"):
        simulate(attrs.evolve(BRIEF, faults=[Divergence(satellite="G03")]))
    with pytest.raises(GbasError, match="G33 has no orbit"):
        simulate(attrs.evolve(BRIEF, faults=[Divergence(satellite="G33")]))
    with pytest.raises(GbasError, match="reference-4, but the site has only 2"):
        Scenario(site=Site(reference_receivers=2), faults=[ReferenceBias(at="reference-4")])
