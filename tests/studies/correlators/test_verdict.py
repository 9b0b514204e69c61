"""The verdict, the statistic behind it, and what follows from it."""

import json

import attrs
import numpy as np
import pytest
from pytest import approx
from scipy import signal, stats

from gbas_air.studies.correlators import (
    CorrelatorStudy,
    Design,
    Environment,
    compare_designs,
    consequences,
    write_comparison,
)
from gbas_air.studies.correlators.merits import Merits
from gbas_air.studies.correlators.overbound import overbound
from gbas_air.studies.correlators.settled import Estimate, estimate, tail_sigma
from gbas_air.studies.correlators.verdict import broken_rules, noise_check, with_tails

TYPICAL = Environment(world="typical")


@pytest.fixture(scope="module")
def designs():
    study = CorrelatorStudy(designs=["pac", "eml-0.1", "eml-0.2"], environment=TYPICAL)
    return compare_designs(study).summary["designs"]


def markov(draws, kept, shape):
    shocks = draws.normal(0, np.sqrt(1 - kept**2), (shape[0], shape[1] + 200, shape[2]))
    return signal.lfilter([1], [1, -kept], shocks, axis=1)[:, 200:]


def test_the_tail_sigma_is_passed_as_seldom_as_the_mixture():
    sigmas = np.array([0.1, 0.15, 0.2, 0.21])
    beyond = stats.norm.sf(5.61 * tail_sigma(sigmas**2), scale=sigmas).mean()
    assert beyond == approx(stats.norm.sf(5.61), rel=1e-6)


def test_the_interval_holds_the_truth_in_short_runs_and_narrows_in_long_ones():
    draws, sigmas = np.random.default_rng(4), np.linspace(0.17, 0.13, 16)
    short = [estimate(tail_sigma, sigmas * markov(draws, 0.95, (3, 300, 16))) for _ in range(40)]
    long = estimate(tail_sigma, sigmas * markov(draws, 0.95, (200, 300, 16)))
    assert all(each.low < tail_sigma(sigmas**2) < each.high for each in (*short, long))
    assert long.high - long.low < 0.04 * long.value


def test_what_gast_d_adopted_fits_and_what_it_refused_fails(designs):
    assert [each["verdict"] for each in designs] == ["fits", "fits", "fails"]
    assert designs[1]["margin"] == approx(1 - 5.61 * designs[1]["dsigma_settled_m"] / 0.976)
    assert designs[2]["reason"].startswith("a DSIGMA sigma of")


def test_a_noisier_design_does_worse_in_service(designs):
    for key in ("vpl_m", "false_exclusion", "gradient_error_m"):
        assert designs[0][key] < designs[1][key] < designs[2][key]
    assert 1 > designs[0]["availability"] >= designs[2]["availability"] > 0.999


def test_five_seeds_never_give_both_verdicts_to_a_design_at_the_limit():
    at_limit = attrs.evolve(TYPICAL, multipath_scale=1.11)
    studies = (
        CorrelatorStudy(designs="eml-0.1", environment=at_limit, hours=1, seed=n) for n in range(5)
    )
    checks = [compare_designs(each).results[0].checks[0] for each in studies]
    assert abs(np.mean([each.margin for each in checks])) < 0.04
    assert not {"fits", "fails"} <= {each.verdict for each in checks}


def test_an_interval_across_the_limit_or_a_heavy_tail_is_undecided():
    found = [noise_check("a", "", Estimate(n, n - 1, n + 1), 10, "") for n in (8, 10.5, 12)]
    assert [each.verdict for each in found] == ["fits", "undecided", "fails"]
    heavy = overbound(list(np.random.default_rng(0).laplace(0, 10, (40, 1000))))
    assert with_tails(found[0], heavy, 10).verdict == "undecided"


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({}, None),
        ({"spacing_chips": 0.045, "bandwidth_mhz": 20}, None),
        ({"discriminator": "double-delta", "spacing_chips": 0.05, "bandwidth_mhz": 14}, None),
        ({"discriminator": lambda t: t[1] ** 2 - t[0] ** 2, "taps_chips": [-0.05, 0.05]}, None),
        ({"spacing_chips": 0.01}, "0.01 chip is under 0.045 at 16 MHz (recalled)"),
        ({"spacing_chips": 0.05, "bandwidth_mhz": 22}, "under 0.08 at 22 MHz (recalled)"),
        ({"spacing_chips": 0.3}, "0.3 chip is over 0.21 (read)"),
        ({"bandwidth_mhz": 3}, "3 MHz is under 4 (read)"),
        ({"bandwidth_mhz": 5}, "5 MHz is under 7 (recalled)"),
        ({"discriminator": "double-delta", "bandwidth_mhz": 20}, "20 MHz is over 16 (recalled)"),
        ({"taps_chips": [-0.02, -0.01, 0.01, 0.02], "weights": [1, -2, 2, -1]}, "0.02 chip is"),
        ({"taps_chips": [-0.15, -0.05, 0.05, 0.15], "weights": [-1, 3, -3, 1]}, "double delta"),
    ],
)
def test_the_allowed_region_names_the_edge_and_its_standing(keys, reason):
    design = Design(**keys, **({"discriminator": "taps"} if "weights" in keys else {}))
    found = [each.reason for each in broken_rules(design)]
    assert [reason in each for each in found] == [True] * bool(reason)


def test_the_chance_of_an_exclusion_is_a_slight_overcount_of_simulated_approaches():
    """A smooth statistic, as DSIGMA is, of a size at which exclusions can be counted."""
    samples = markov(np.random.default_rng(1), 0.9, (2500, 140, 8))
    samples = signal.lfilter([0.1], [1, -0.9], samples, axis=1)[:, 100:]
    samples *= 0.32 / samples.std()
    one = np.mean(np.abs(samples).max(axis=1) > 0.976)
    counted = 1 - (1 - one) ** consequences.day.satellites_in_view()
    assert 0.9 < consequences.false_exclusion(samples, 0 * samples) / counted < 1.25


def test_the_sigma_at_another_correlation_time_is_that_of_a_run_with_it(designs):
    slow = attrs.evolve(TYPICAL, multipath_correlation_s=100)
    (found,) = compare_designs(CorrelatorStudy(designs="eml-0.1", environment=slow)).results
    assert found.settled_dsigma_m.low < designs[1]["dsigma_by_correlation_m"][3]
    assert designs[1]["dsigma_by_correlation_m"][3] < found.settled_dsigma_m.high


def test_a_design_is_beaten_only_on_all_three_merits_together(designs):
    assert [each["unbeaten"] for each in designs] == [True, True, False]
    best = Merits(1, 1, 1, 0)
    others = Merits(1, 1, 1, 5), Merits(2, 2, 0.9, 0), Merits(1, 1, 2, 0)
    assert [best.beats(each) for each in others] == [False, False, True]


def test_a_function_is_reported_by_its_name(tmp_path):
    def coherent(taps):
        return taps[0] - taps[1]

    mine = Design(name="mine", discriminator=coherent, taps_chips=[-0.05, 0.05])
    write_comparison(compare_designs(CorrelatorStudy(designs=mine, hours=0.5)), tmp_path)
    (found,) = json.loads((tmp_path / "summary.json").read_text())["designs"]
    assert found["design"]["discriminator"] == "function coherent"
    assert found["dsigma_ratio"] == approx(1, abs=1e-3)
