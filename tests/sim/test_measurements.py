"""The measurement model, against closed forms and against RTKLIB."""

import functools
import subprocess

import attrs
import numpy as np
import pymap3d
import pytest

from gbas_air.gnss.signals import WAVELENGTH_M
from gbas_air.runs.fly.flying import fly, simulate, write_rinex
from gbas_air.sim.flight import Flight
from gbas_air.sim.noise import CodeErrors
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import load_scenario
from gbas_air.sim.sections import Atmosphere, Site, SkySettings

QUIET = load_scenario("noise-free")
VACUUM = attrs.evolve(
    QUIET, atmosphere=Atmosphere(ionosphere_m=0, gradient_mm_km=0, troposphere=False)
)
SHORT = Flight(duration_s=60, lead_in_s=0, interval_s=1)


@pytest.fixture
def rtklib_errors_m(program, tmp_path):
    return functools.partial(solved_by, program("rnx2rtkp"), tmp_path)


def solved_by(rnx2rtkp, folder, simulation, mode, *options):
    """Its solution of our RINEX files, less our truth, in ECEF."""
    write_rinex(simulation, folder)
    settings = [f"pos1-posmode={mode}", "pos1-elmask=10", "pos1-navsys=1", "out-solformat=xyz"]
    (folder / "rtk.conf").write_text("\n".join([*settings, "out-timeform=tow", *options]) + "\n")
    base = [] if mode == "single" else ["-r", *map(str, simulation.antennas_m[0])]
    files = ["rover.obs", *(["base1.obs"] if base else []), "gps.nav"]
    command = [rnx2rtkp, "-k", "rtk.conf", "-o", "out.pos", *base, *files]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    solved = np.loadtxt(folder / "out.pos", comments="%")
    assert len(solved) == len(simulation.truth_m)
    return np.linalg.norm(solved[:, 2:5] - simulation.truth_m, axis=1)


def test_rtklib_alone_finds_the_aircraft_in_a_vacuum(rtklib_errors_m):
    """No differencing hides a mistake here: orbits, clocks, light time and the Earth's turn."""
    simulation = simulate(attrs.evolve(VACUUM, flight=SHORT))
    errors_m = rtklib_errors_m(simulation, "single")
    assert errors_m.max() < 0.03


@pytest.mark.parametrize("navsys", [8, 9], ids=["galileo", "both"])
def test_rtklib_finds_it_by_galileo_too(rtklib_errors_m, navsys):
    simulation = simulate(attrs.evolve(VACUUM, flight=SHORT), systems="GE")
    assert rtklib_errors_m(simulation, "single", f"pos1-navsys={navsys}").max() < 0.03


def test_rtklib_solves_the_nominal_pair_to_within_the_code_noise(rtklib_errors_m):
    """Unsmoothed, each range carries about 1.2 m, and the sky's PDOP is about 2."""
    errors_m = rtklib_errors_m(simulate(), "dgps", "pos1-frequency=l1")
    assert 1.0 < np.sqrt(np.mean(errors_m**2)) < 3.5


def test_rtklib_follows_the_carriers_to_centimetres(rtklib_errors_m):
    """With the troposphere on, which RTKLIB models in its own way."""
    near = Flight(duration_s=30, lead_in_s=0, interval_s=1)
    simulation = simulate(attrs.evolve(QUIET, flight=near, atmosphere=Atmosphere()))
    errors_m = rtklib_errors_m(simulation, "kinematic", "pos1-frequency=l1")
    assert errors_m.max() < 0.15


@pytest.mark.parametrize("service", ["gast-c", "gast-d", "dfree", "ifree", "hybrid"])
def test_a_noise_free_flight_errs_by_centimetres(service):
    run = fly("noise-free", service)
    assert run.table.valid.all()
    assert np.hypot(run.errors.horizontal_m, run.errors.up_m).max() < 0.08


def test_the_receiver_removes_the_troposphere_below_the_aircraft():
    """At 600 m it is 0.2 m at the zenith, and would make several times that in height."""
    air = Atmosphere(ionosphere_m=0, gradient_mm_km=0, refractivity_error=0)
    overhead = Flight(speed_mps=0, duration_s=5, end_distance_m=-1500, above_m=660)
    run = fly(attrs.evolve(QUIET, atmosphere=air, flight=overhead))
    assert run.table.threshold_height_m.min() > 590
    assert np.abs(run.errors.up_m).max() < 0.05


def test_the_ionosphere_delays_code_and_advances_carrier_by_frequency():
    clear, ionised = (
        simulate(attrs.evolve(each, flight=SHORT)).recording.observations
        for each in (VACUUM, QUIET)
    )
    delay_m = ionised.code_m - clear.code_m
    assert 5.0 <= np.nanmin(delay_m) < np.nanmax(delay_m) <= 5.0 * 3.1
    ratio = (1575.42 / 1176.45) ** 2
    for name, factor in (("carrier_m", -1), ("code2_m", ratio), ("carrier2_m", -ratio)):
        change_m = getattr(ionised, name) - getattr(clear, name)
        np.testing.assert_allclose(change_m, factor * delay_m, atol=1e-6)


def test_carriers_differ_from_code_by_whole_cycles():
    for antenna in simulate(attrs.evolve(VACUUM, flight=SHORT)).base_observations:
        cycles = (antenna.carrier_m - antenna.code_m) / WAVELENGTH_M["L1"]
        np.testing.assert_allclose(cycles, cycles.round(), atol=1e-6)
        assert np.ptp(cycles[0]) > 10


@pytest.mark.parametrize(
    ("airborne", "elevation_deg", "sigma_m"),
    [
        (True, 10.0, np.hypot(0.11 + 0.13 * np.exp(-2.5), 0.13 + 0.53 * np.exp(-1))),
        (True, 60.0, np.hypot(0.11, 0.13 + 0.53 * np.exp(-6))),
        (False, 20.0, 0.24),
        (False, 60.0, 0.15 + 0.84 * np.exp(-60 / 15.5)),
    ],
)
def test_smoothed_errors_have_the_size_of_the_designators(airborne, elevation_deg, sigma_m):
    """AAD-B with multipath A, and GAD-C for one receiver (Konno Table 2-3, Annex 10 Table B-74)."""
    times_s = np.arange(0.0, 4000.0, 0.5)
    elevations_deg = np.full((len(times_s), 100), elevation_deg)
    raw_m = CodeErrors(Scenario(), airborne, 100).draw(
        elevations_deg, times_s, np.random.default_rng(1)
    )
    smoothed_m = raw_m.copy()
    for epoch in range(1, len(times_s)):
        smoothed_m[epoch] = 0.995 * smoothed_m[epoch - 1] + 0.005 * raw_m[epoch]
    l1_m, l5_m = np.sqrt(np.mean(smoothed_m[1200:] ** 2, axis=(0, 1)))
    assert (l1_m, l5_m) == pytest.approx((sigma_m, 0.5 * sigma_m), rel=0.05)


def test_a_seed_repeats_to_the_bit_and_another_differs():
    first, again, other = (simulate(Scenario(flight=SHORT), seed).recording for seed in (5, 5, 6))
    np.testing.assert_array_equal(first.observations.code_m, again.observations.code_m)
    assert list(first.broadcast) == list(again.broadcast)
    assert (first.observations.code_m != other.observations.code_m).all()


def test_a_new_issue_of_ephemeris_makes_no_step_in_the_ranges():
    still = Flight(speed_mps=0, duration_s=3700, lead_in_s=50, interval_s=1)
    scenario = attrs.evolve(
        VACUUM, sky=SkySettings(tow_s=7200), flight=still, site=Site(reference_receivers=1)
    )
    jerks_m = np.diff(simulate(scenario).recording.observations.code_m, 3, axis=0)
    assert np.nanmax(np.abs(jerks_m)) < 0.002


def test_the_flight_comes_down_the_glide_path_to_the_threshold():
    scenario = Scenario(flight=Flight(duration_s=100, lead_in_s=0, weave_m=0, left_m=30))
    approach = scenario.approach
    threshold = approach.ltp_latitude_deg, approach.ltp_longitude_deg, approach.ltp_height_m
    east_m, north_m, up_m = pymap3d.ecef2enu(*simulate(scenario).truth_m.T, *threshold)
    assert np.hypot(east_m, north_m)[[0, -1]] == pytest.approx([np.hypot(7000, 30), 30])
    assert up_m[[0, -1]] == pytest.approx([15 + 7000 * np.tan(np.radians(3)), 15])
    np.testing.assert_allclose(
        fly(attrs.evolve(QUIET, flight=scenario.flight)).table.lateral_m, 30, atol=0.15
    )


def test_a_flight_slows_to_its_final_speed():
    flight = Flight(duration_s=300, speed_mps=70, extra_speed_mps=60, deceleration_mps2=0.5)
    speeds_mps = -np.diff(flight.distance_m(np.arange(301.0)))
    assert speeds_mps[[0, 129, 189, 250, 299]] == pytest.approx([130, 130, 100.25, 70, 70])


@pytest.mark.parametrize("interval_s", [0.05, 0.25, 1.0])
def test_other_measurement_rates_give_gast_d_too(interval_s):
    run = fly(Scenario(flight=Flight(duration_s=10, lead_in_s=220, interval_s=interval_s)))
    assert run.summary["services"] == {"gast-d": round(10 / interval_s) + 1}
    assert run.table.valid.all()


def test_satellites_can_be_taken_out_of_service():
    scenario = Scenario(flight=SHORT, sky=SkySettings(without=["g6"]))
    seen = simulate(scenario).recording.observations.satellites
    assert {*simulate(Scenario(flight=SHORT)).recording.observations.satellites} - {*seen} == {
        "G06"
    }


@pytest.mark.parametrize(
    "sky",
    [
        {"navigation": "geonet_static/30400920.05n"},
        {"navigation": "forms/KMS300DNK_R_20221591000_01H_MN.rnx.gz"},
        {"almanac": "forms/yuma_2020-01-01.txt"},
        {"almanac": "forms/sem_week387.txt"},
    ],
)
def test_real_orbits_can_be_flown(shared, sky):
    files = {key: str(shared / "data" / name) for key, name in sky.items()}
    scenario = Scenario(sky=SkySettings(**files))
    if "geonet" in str(sky):  # its file holds only what was seen from Japan
        scenario = scenario.with_approach(scenario.approach.from_course(35.7, 139.8, 40, 340))
    run = fly(scenario, "gast-c")
    assert run.table.valid.all()
    assert run.summary["errors"]["vertical_max_m"] < 2.0
