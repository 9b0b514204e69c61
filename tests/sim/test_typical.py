"""The typical world, against its curves and against the geometry of wind-up."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal
from scipy.spatial.transform import Rotation

from gbas_air.gnss.measurements import Observation
from gbas_air.sim.airframe import Airframe
from gbas_air.sim.draws import Draws
from gbas_air.sim.noise import CodeErrors
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.sections import MeasurementErrors

L1_M, L5_M = 299_792_458 / 1575.42e6, 299_792_458 / 1176.45e6


def code_errors_m(elevation_deg, **keys):
    scenario = Scenario(errors=MeasurementErrors(world="typical", **keys))
    times_s = np.arange(0.0, 5000.0, 0.5)
    elevations_deg = np.full((len(times_s), 60), elevation_deg)
    return CodeErrors(scenario, True, 60).draw(elevations_deg, times_s, np.random.default_rng(1))


def added(attitudes_deg, sights, seed=0):
    """The axes here are north, east and down. Attitudes are heading, pitch and roll."""
    body = Rotation.from_euler("ZYX", attitudes_deg, degrees=True).inv().as_matrix()
    rows = Observation.grid(len(body), len(sights))
    airframe = Airframe(1.0, "L5", len(sights), np.random.default_rng(seed))
    airframe.add_to(rows, np.tile(sights, (len(body), 1, 1)), body.copy(), np.eye(3))
    return rows


def sight(azimuth_deg, elevation_deg):
    turned = Rotation.from_euler("ZY", [azimuth_deg, elevation_deg], degrees=True)
    return turned.apply([1, 0, 0])


@pytest.mark.parametrize(("elevation_deg", "correlation_s"), [(10.0, 25), (70.0, 100)])
def test_smoothed_multipath_has_the_flights_size_on_each_band(elevation_deg, correlation_s):
    raw_m = code_errors_m(elevation_deg, noise_scale=0, multipath_correlation_s=correlation_s)
    smoothed_m = signal.lfilter([0.005], [1, -0.995], raw_m, axis=0)[1200:]
    expected_m = (
        0.11 + 0.03 * np.exp(-elevation_deg / 80),
        0.07 + 0.06 * np.exp(-elevation_deg / 50),
    )
    assert np.sqrt(np.mean(smoothed_m**2, axis=(0, 1))) == approx(expected_m, rel=0.06)


def test_thermal_noise_is_that_of_a_narrow_correlators_loop():
    """At 30 degrees C/N0 is 43 dB-Hz. Betz's approximation holds for a band-limited peak."""
    l1_m = code_errors_m(30.0, multipath_scale=0)[..., 0]
    band = 16 / 1.023
    spacing = 1 / band + band / (np.pi - 1) * (0.1 - 1 / band) ** 2
    assert l1_m.std() == approx(293.05 * np.sqrt(0.5 * spacing / (2 * 10**4.3)), rel=0.05)
    assert np.mean(l1_m[1:] * l1_m[:-1]) / l1_m.var() == approx(np.exp(-4 * 0.5 * 0.5), abs=0.01)


def test_group_delay_has_the_flights_size_over_many_aircraft():
    elevations_deg = np.array([5, 20, 80])
    sights = [sight(40, each) for each in elevations_deg]
    rows = np.array([added([[0, 0, 0]], sights, seed)[0] for seed in range(1000)])
    for name in ("code_m", "code2_m"):
        assert rows[name].std(axis=0) == approx(
            0.065 + 0.2 * np.exp(-elevations_deg / 14), rel=0.07
        )


def test_group_delay_turns_with_the_airframe():
    delays_m = added([[0, 0, 0], [90, 0, 0]], [sight(10, 20), sight(100, 20)])["code_m"]
    assert delays_m[1, 1] == approx(delays_m[0, 0])
    assert abs(delays_m[1, 0] - delays_m[0, 0]) > 0.01


def test_each_level_turn_to_the_right_adds_a_wavelength_to_every_carrier():
    headings_deg = np.arange(0, 721, 30)
    rows = added(np.outer(headings_deg, [1, 0, 0]), [sight(0, 90), sight(200, 5)])
    turns = np.outer(headings_deg / 360, [1, 1])
    assert rows["carrier_m"] == approx(L1_M * turns)
    assert rows["carrier2_m"] == approx(L5_M * turns)


def test_a_roll_winds_up_only_what_it_turns_about():
    """Seen from a satellite dead ahead, a roll to the right is a turn to the left from above."""
    rows = added([[0, 0, 25]], [sight(0, 0), sight(90, 40)])
    assert rows["carrier_m"][0] == approx([-L1_M * 25 / 360, 0], abs=1e-9)


def test_galileo_changes_no_draw_of_gps_and_both_resume():
    def draws(*satellites):
        return Draws(np.random.default_rng(5), satellites)

    alone, both, restored = draws("G01", "G07"), *(draws("E11", "G01", "G07") for _ in range(2))
    assert np.array_equal(alone.pairs(1000), both.pairs(1000)[1:])
    assert np.array_equal(alone.standard_normal((4, 2, 3)), both.standard_normal((4, 3, 3))[:, 1:])
    restored.resume(both.state())
    assert np.array_equal(restored.standard_normal((2, 3)), both.standard_normal((2, 3)))
