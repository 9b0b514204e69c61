import json
import math
import os
import signal
import tracemalloc

import attrs
import numpy as np
import pytest

from gbas_air.errors import GbasError
from gbas_air.studies.gradient import GradientConfig, gradient_config, gradient_study, study
from gbas_air.studies.gradient.outcomes import fly_threats
from gbas_air.studies.gradient.records import Outcome
from gbas_air.studies.gradient.result import GradientResult
from gbas_air.studies.gradient.tally import merged, tally_of
from gbas_air.studies.gradient.threats import Threat, random_threats


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(study, "CHUNK_TRIALS", 2048)


def bits(result):
    return [np.asarray(each).tobytes() for each in attrs.astuple(result.tally)]


def result_of(errors_m, log_p_md, config=None):
    config, outcomes = config or GradientConfig(), np.zeros(len(errors_m), Outcome.dtype)
    outcomes["error_m"], outcomes["log_p_md"] = errors_m, log_p_md
    tally = tally_of(config, np.zeros(len(errors_m), Threat.dtype), outcomes)
    return GradientResult(config, "monte-carlo", 0, tally)


def test_the_papers_example_of_equation_10():
    """One trial in 10,000 is over the limit, with a P_MD of 1e-9."""
    result = result_of(np.where(np.arange(10_000) == 0, -3.0, 1.0), math.log(1e-9))
    assert result.p_hmi == pytest.approx(1e-13, rel=1e-9, abs=0)


def test_the_prior_scales_the_risk_and_decides_which_cases_count():
    result = result_of([3.0, 2.8], np.log([1e-7, 1e-5]), GradientConfig(prior=1e-3))
    assert result.p_hmi == pytest.approx(1e-3 * (1e-7 + 1e-5) / 2, rel=1e-9, abs=0)
    assert result.worst_error_m == 2.8


def test_a_risk_too_small_for_a_float_keeps_its_logarithm():
    summary = result_of([3.0, 3.0], -1000 * math.log(10)).summary
    assert summary["log10_p_hmi"] == pytest.approx(-1000)
    assert (summary["worst_error_m"], summary["worst_cases"]) == (0.0, [])


def test_merged_tallies_give_what_the_trials_give_when_all_are_kept():
    config = GradientConfig(error_limit_m=1.234, risk_limit=1e-6)
    threats = random_threats(config, np.random.default_rng(0), 30_000)
    outcomes = fly_threats(config, threats)
    halves = (tally_of(config, threats[half::2], outcomes[half::2]) for half in (0, 1))
    summary = GradientResult(config, "monte-carlo", 0, merged(*halves)).summary
    errors_m, p_md = np.abs(outcomes["error_m"]), np.exp(outcomes["log_p_md"])
    hazards = p_md * (errors_m > 1.234)
    assert summary["p_hmi"] == pytest.approx(hazards.mean())
    assert summary["p_hmi_standard_error"] == pytest.approx(hazards.std() / math.sqrt(30_000))
    assert summary["p_hmi_effective_trials"] == pytest.approx(hazards.sum() ** 2 / sum(hazards**2))
    assert summary["worst_error_m"] == errors_m[p_md > 1e-6].max()
    at_m = summary["error_at_risk_m"]
    assert np.mean(p_md * (errors_m > at_m)) <= 1e-6 < np.mean(p_md * (errors_m > at_m - 0.01))


@pytest.mark.parametrize("off", ["dsigma", "igm"])
def test_turning_a_monitor_off_makes_the_results_worse(off):
    fewer = GradientConfig(monitors={"dsigma", "ground-ccd", "igm"} - {off})
    with_it, without = (
        gradient_study(each, trials=5e4, sampling="plain") for each in (None, fewer)
    )
    assert with_it.worst_error_m + 1.0 < without.worst_error_m
    assert with_it.error_at_risk_m < without.error_at_risk_m


def test_a_grid_that_steps_over_the_worst_wedge_does_not_pass_for_that():
    thin = GradientConfig(
        gradient_mm_km=(500, 500, 1),
        width_km=(25, 25, 1),
        beta_deg=(0, 90, 15),
        alpha_deg=(90, 270, 30),
    )
    summary = gradient_study(thin, method="grid").summary
    assert summary["trials_worst_error_m"] < 2.75 < summary["worst_error_m"]
    assert (summary["verdict"], summary["p_hmi_verdict"]) == ("not-met", "undecided")


def test_the_coarse_grid_holds_the_angle_at_which_honeywells_fails():
    steepest = gradient_config("coarse", gradient_mm_km=(500, 500, 1), speed_mps=(0, 20, 10))
    assert gradient_study(steepest, method="grid").summary["trials_worst_error_m"] > 2.75


def test_a_few_plain_trials_decide_nothing_about_the_mean():
    summary = gradient_study(trials=5e4, sampling="plain").summary
    assert summary["p_hmi"] < 1e-15
    assert (summary["p_hmi_verdict"], summary["p_hmi_passes"]) == ("undecided", False)


def test_turning_the_ground_ccd_off_makes_fast_shallow_wedges_worse():
    fast = GradientConfig(gradient_mm_km=(200, 260, 20), speed_mps=(200, 750, 10))
    fewer = attrs.evolve(fast, monitors="dsigma,igm")
    with_it, without = (
        gradient_study(each, trials=50_000, sampling="plain") for each in (fast, fewer)
    )
    assert with_it.worst_error_m < without.worst_error_m
    assert with_it.error_at_risk_m < without.error_at_risk_m


@pytest.mark.usefixtures("small_chunks")
def test_the_result_is_the_same_to_the_bit_for_any_number_of_workers():
    one, five = (gradient_study(trials=20_001, workers=count) for count in (1, 5))
    assert bits(one) == bits(five)
    assert one.trials == 20_001
    assert bits(one) != bits(gradient_study(trials=20_001, seed=1))


@pytest.mark.usefixtures("small_chunks")
def test_an_interrupted_study_resumes_to_the_same_bits(tmp_path, monkeypatch):
    def interrupted(total, tally):
        if total.trials > 8000:
            raise KeyboardInterrupt
        return merged(total, tally)

    path = tmp_path / "run.json"
    with monkeypatch.context() as patch:
        patch.setattr(study, "merged", interrupted)
        with pytest.raises(KeyboardInterrupt):
            gradient_study(trials=20_000, checkpoint=path)
    assert json.loads(path.read_text())["body"]["done"] == 4
    assert bits(gradient_study(trials=20_000, checkpoint=path)) == bits(gradient_study(trials=2e4))
    with pytest.raises(GbasError, match="other settings"):
        gradient_study(trials=20_000, checkpoint=path, sampling="plain")


@pytest.mark.usefixtures("small_chunks")
def test_memory_does_not_grow_with_the_trials():
    def peak_bytes(chunks):
        tracemalloc.start()
        gradient_study(trials=2048 * chunks, workers=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    gradient_study(trials=1)
    assert peak_bytes(100) < 2 * peak_bytes(10)


@pytest.mark.usefixtures("small_chunks")
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_bits(monkeypatch, cluster):
    trials, lost = 40_000, []
    expected = bits(gradient_study(trials=trials))

    def chunks_held(worker):
        return len(worker.processing) + len(worker.has_what)

    def kill_a_busy_worker(total, tally):
        if not lost:
            workers = list(cluster.scheduler.workers.values())
            busy = max(workers, key=chunks_held)
            lost.append(chunks_held(busy))
            os.kill(cluster.workers[busy.name].pid, signal.SIGKILL)
        return merged(total, tally)

    monkeypatch.setattr(study, "merged", kill_a_busy_worker)
    result = gradient_study(trials=trials, scheduler=cluster.scheduler_address)
    assert lost[0] > 1  # at least one besides the chunk that was already fetched
    assert bits(result) == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"trials": 0}, "trials must be"),
        ({"trials": 1.5}, "trials must be"),
        ({"trials": math.nan}, "trials must be"),
        ({"trials": 1e13}, "trials must be"),
        ({"sampling": "plane"}, "did you mean 'plain'"),
        ({"method": "grid", "sampling": "plain"}, "sampling is for"),
        ({"seed": -1}, "seed must be"),
        ({"method": "gird"}, "did you mean 'grid'"),
        (
            {
                "method": "grid",
                "config": GradientConfig(speed_mps=(0, 250, 0.1), beta_deg=(0, 90, 0.01)),
            },
            "the grid has",
        ),
    ],
)
def test_absurd_studies_are_refused(arguments, message):
    with pytest.raises(GbasError, match=message):
        gradient_study(**arguments)
