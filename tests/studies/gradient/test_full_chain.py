"""The study's kernels against the simulator, the station, the broadcast and the receiver."""

import math

import attrs
import numpy as np
import pytest

from gbas_air.receiver.receiver import Receiver
from gbas_air.runs.fly.flying import fly, simulate
from gbas_air.runs.results.errors import position_errors
from gbas_air.studies.gradient import (
    GradientCase,
    GradientConfig,
    case_scenario,
    gradient_study,
    write_gradient_study,
)
from gbas_air.studies.gradient.config import MONITORS
from gbas_air.studies.gradient.outcomes import fly_threats
from gbas_air.studies.gradient.threats import random_threats

PRC_STEP_M = 0.01
FLOOR_M = 0.002  # the chain leaves up to this on satellites that no wedge touches
# The station reports peaks, so nothing is readmitted. Two antennas make one known baseline; over
# 475 mm/km it would hold more than half a cycle, which the station cannot resolve on a new track.
CONFIG = GradientConfig(
    duration_s=410,
    monitors=MONITORS,
    readmit_delay_s=1200,
    igm_bearings_deg=(0.0,),
    gradient_mm_km=(200, 470, 10),
)


def range_error_m(table, truth_m, satellite):
    """The last epoch's, less that of the other satellites: what they share is only clock."""
    views, errors = table.satellites, position_errors(table, truth_m)
    azimuth, elevation = np.radians(views.azimuth_deg[-1]), np.radians(views.elevation_deg[-1])
    level_m = errors.east_m[-1] * np.sin(azimuth) + errors.north_m[-1] * np.cos(azimuth)
    each_m = (
        views.residual_m[-1] - level_m * np.cos(elevation) - errors.up_m[-1] * np.sin(elevation)
    )
    column = views.names.index(satellite)
    return each_m[column] - np.nanmean(np.delete(each_m, column))


def through_the_full_chain(case):
    """With nothing excluded, and each epoch corrected by its own frame, as the study assumes."""
    scenario = case_scenario(case, CONFIG)
    scenario = attrs.evolve(
        scenario,
        receiver=attrs.evolve(
            scenario.receiver,
            exclusion=False,
            position_dsigma_threshold_m=math.inf,
            rrfm_k=math.inf,
        ),
        station=attrs.evolve(scenario.station, exclusion=False),
        site=attrs.evolve(scenario.site, reference_receivers=2, spacing_m=CONFIG.igm_baseline_m),
        approach=attrs.evolve(scenario.approach, fasval_m=25.0),
    )
    simulation = simulate(scenario)
    table = Receiver(scenario.receiver).run(attrs.evolve(simulation.recording, latency_s=0.499))
    assert table.service[-1] == "gast-d"
    (satellite,) = simulation.faulty_satellites
    column = table.satellites.names.index(satellite)
    peaks = {each.monitor: each.peak for each in simulation.monitors if each.satellite == satellite}
    return (
        range_error_m(table, simulation.truth_m, satellite),
        np.abs(table.satellites.dsigma_m[table.threshold_distance_m < 5556.0, column]).max(),
        np.nanmax(np.abs(table.satellites.ccd_mps[:, column])),
        peaks["ccd"],
        1e6 * peaks["gradient"],
    )


def test_fifty_sampled_cases_agree_to_within_broadcast_quantisation():
    threats = random_threats(CONFIG, np.random.default_rng(0), 50)
    fast, names = fly_threats(CONFIG, threats), attrs.fields_dict(GradientCase)
    cases = (
        GradientCase(**dict(zip(names, threat + outcome, strict=True)))
        for threat, outcome in zip(threats.tolist(), fast.tolist(), strict=True)
    )
    error_m, dsigma_m, air_mps, ground_mps, igm = np.array([*map(through_the_full_chain, cases)]).T
    assert np.ptp(error_m) > 5.0
    # Each is a difference of two corrections, and each of those is rounded by half a step.
    assert error_m == pytest.approx(fast["error_m"], abs=PRC_STEP_M + FLOOR_M)
    assert dsigma_m == pytest.approx(fast["dsigma_m"], abs=PRC_STEP_M)
    # These are not broadcast. The tolerances are a hundredth of their sigmas.
    assert air_mps == pytest.approx(fast["air_ccd_mps"], abs=7e-5)
    assert ground_mps == pytest.approx(fast["ground_ccd_mps"], abs=7e-5)
    assert igm == pytest.approx(fast["igm_mm_km"], abs=0.26)


def test_a_written_worst_case_flies_undetected_with_the_studys_error(tmp_path):
    config = GradientConfig(risk_limit=0.5, prior=0.6)  # missed five times in six, so without noise
    result = gradient_study(config, trials=20_000, sampling="plain")
    write_gradient_study(result, tmp_path)
    run = fly(tmp_path / "worst-1.toml")
    (satellite,) = run.simulation.faulty_satellites
    assert run.table.service[-1] == "gast-d"
    assert run.table.satellites.used[-1, run.table.satellites.names.index(satellite)]
    assert result.worst_error_m > 1.5
    flown_m = range_error_m(run.table, run.truth_m, satellite)
    assert flown_m == pytest.approx(result.worst_cases[0].error_m, abs=PRC_STEP_M)
