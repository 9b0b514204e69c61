"""The tracking loop, alone and in a scenario."""

import json
import math

import attrs
import numpy as np
import pytest
from pytest import approx
from scipy import signal

from gbas_air.errors import GbasError
from gbas_air.runs.fly.flying import fly, simulate
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.design import BUILT_IN, Design
from gbas_air.sim.correlators.environment import Environment
from gbas_air.sim.correlators.loop import TrackingLoops
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import load_scenario, scenario_toml
from gbas_air.sim.sections import MeasurementErrors

NO_ECHOES, NO_NOISE = Environment(multipath_scale=0), Environment(noise_scale=0)


def loops(design, environment, airborne=True, satellites=32, interval_s=0.5):
    draws = np.random.default_rng(3)
    return TrackingLoops(design, environment, airborne, satellites, interval_s, draws)


def with_designs(aircraft=None, station=None, **scales):
    errors = MeasurementErrors(aircraft_design=aircraft, station_design=station, **scales)
    return Scenario(errors=errors)


@pytest.mark.parametrize(
    ("design", "interval_s"),
    [
        *((BUILT_IN[name], 0.5) for name in ("pac", "eml-0.1", "eml-1.0", "l5")),
        (Design(loop_bandwidth_hz=2, integration_s=0.001, bandwidth_mhz=4), 0.05),
        (Design(loop_bandwidth_hz=0.125), 1.0),
        (Design(loop_order=2), 0.5),
        (Design(loop_order=2, loop_bandwidth_hz=2, signal="E1"), 0.5),
    ],
)
def test_the_loops_noise_is_the_formulas_within_sampling_error(design, interval_s):
    errors_m = loops(design, NO_ECHOES, interval_s=interval_s).draw(np.zeros((4000, 32)))
    variances_m2 = np.mean(errors_m**2, axis=0)
    standard_error_m2 = variances_m2.std(ddof=1) / math.sqrt(32)
    expected_m2 = discriminator(design).noise_sigma_m(38) ** 2
    assert standard_error_m2 < 0.01 * expected_m2
    assert variances_m2.mean() == approx(expected_m2, abs=3 * standard_error_m2)


def test_the_first_epoch_is_already_settled():
    errors_m = loops(BUILT_IN["eml-0.1"], Environment(), satellites=4000).draw(np.zeros((60, 4000)))
    assert errors_m[0].std() == approx(errors_m[-1].std(), rel=0.05)


@pytest.mark.parametrize(
    ("airborne", "elevation_deg", "expected_m"),
    [
        (True, 5, 0.13 + 0.53 * math.exp(-0.5)),
        (True, 60, 0.13 + 0.53 * math.exp(-6)),
        (False, 20, 0.24),
        (False, 70, 0.15 + 0.84 * math.exp(-70 / 15.5)),
    ],
)
def test_the_reference_design_meets_the_standard_curves(airborne, elevation_deg, expected_m):
    elevations_deg = np.full((14_000, 32), elevation_deg, float)
    errors_m = loops(BUILT_IN["eml-0.1"], NO_NOISE, airborne).draw(elevations_deg)
    smoothed_m = signal.lfilter([0.005], [1, -0.995], errors_m, axis=0)[1000:]
    # A thousand independent samples know it to 2.2 %.
    assert np.sqrt(np.mean(smoothed_m**2)) == approx(expected_m, rel=0.066)


@pytest.mark.parametrize(("name", "expected_m"), [("eml-0.1", 0.1306), ("e5a", 0.1029)])
def test_in_the_typical_world_each_band_meets_the_flights_curve_at_30_degrees(name, expected_m):
    airliner = Environment(world="typical", noise_scale=0)
    errors_m = loops(BUILT_IN[name], airliner).draw(np.full((14_000, 32), 30.0))
    smoothed_m = signal.lfilter([0.005], [1, -0.995], errors_m, axis=0)[1000:]
    assert np.sqrt(np.mean(smoothed_m**2)) == approx(expected_m, rel=0.066)


def after_a_step(design, step_m):
    """The errors of a quiet loop that is put that far from the peak."""
    quiet = loops(design, Environment(noise_scale=0, multipath_scale=0), True, 1, 0.05)
    quiet.draw(np.zeros((1, 1)))
    quiet._channels["error_m"] = step_m
    return quiet.draw(np.zeros((1200, 1))).ravel()


def test_a_second_order_loop_overshoots_as_one_damped_by_0_707():
    assert after_a_step(Design(loop_order=2), 1.0).min() == approx(
        -math.exp(-math.pi / 2), rel=0.06
    )
    assert after_a_step(Design(), 1.0).min() > -0.01


def test_a_boc_loop_stays_in_a_false_lock_from_which_a_c_a_loop_returns():
    false_lock_m = discriminator(BUILT_IN["e1-boc"]).false_locks_m[1]
    assert after_a_step(BUILT_IN["e1-boc"], 130.0)[-1] == approx(false_lock_m, abs=0.01)
    assert after_a_step(BUILT_IN["eml-0.1"], 130.0)[-1] == approx(0, abs=0.01)


def test_designs_share_their_draws():
    elevation_deg = np.full((2000, 32), 20.0)
    first, second = (
        loops(design, Environment()).draw(elevation_deg).ravel()
        for design in (Design(), Design(spacing_chips=0.12, integration_s=0.005))
    )
    assert 0.98 < np.corrcoef(first, second)[0, 1] < 1


def test_errors_do_not_depend_on_how_the_epochs_are_split():
    elevation_deg = np.random.default_rng(0).uniform(-20, 90, (50, 32))
    whole, parts = (loops(BUILT_IN["pac"], Environment()) for _ in range(2))
    pieces = [parts.draw(piece) for piece in np.split(elevation_deg, [1, 2, 30])]
    assert np.array_equal(np.concatenate(pieces), whole.draw(elevation_deg))


def test_a_design_changes_only_its_own_end_and_signal():
    plain, designed = simulate(Scenario()), simulate(with_designs("l5", "station"))

    def same(pick):
        return np.array_equal(pick(plain), pick(designed), equal_nan=True)

    assert same(lambda each: each.recording.observations.code_m)
    assert not same(lambda each: each.recording.observations.code2_m)
    assert not same(lambda each: each.base_observations[3].code_m)
    assert same(lambda each: each.base_observations[3].code2_m)


def test_the_real_monitors_see_a_wider_correlator_as_noisier():
    narrow, wide = (fly(with_designs(name, "station")) for name in ("pac", "eml-1.0"))
    assert narrow.table.valid.all()
    assert np.nanstd(wide.table.satellites.dsigma_m) > 1.2 * np.nanstd(
        narrow.table.satellites.dsigma_m
    )


def test_a_live_receiver_with_designs_is_restored_to_the_bit():
    live = LiveReceiver(with_designs(Design(spacing_chips=0.07), "station"))
    place = (43.66, 1.33, 500.0, (0.0, 0.0, 0.0))
    live.warm_start(0.0, *place)
    live.update(0.2, *place)
    restored = LiveReceiver.restore(live.save())
    first, second = ([one.update(t / 4, *place) for t in range(1, 20)] for one in (live, restored))
    assert first[-1].position_valid
    assert repr(first) == repr(second)
    assert json.loads(restored.save())["body"] == json.loads(live.save())["body"]


def test_a_scenario_file_takes_a_name_or_a_table_and_reads_back(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(
        '[errors]\nAircraft-Design = "PAC"\nstation_design = {name="station", spacing_chips=0.05}'
    )
    scenario = load_scenario(path)
    assert scenario.errors.aircraft_design == BUILT_IN["pac"]
    assert scenario.errors.station_design == attrs.evolve(BUILT_IN["station"], spacing_chips=0.05)
    path.write_text(scenario_toml(scenario))
    assert load_scenario(path) == scenario


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('aircraft_design = "eml-01"', "aircraft_design: unknown design 'eml-01'; did you mean"),
        ('aircraft_design = "pac"\nnoise_scale = 5', "with a correlator design, noise_scale"),
        ('station_design = "l5"\n[station]\nsecond_band = "L2"', "tracks L5, not L2"),
    ],
)
def test_a_scenario_that_cannot_use_its_design_is_refused(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(f"[errors]\n{text}")
    with pytest.raises(GbasError, match=message):
        load_scenario(tmp_path / "bad.toml")
