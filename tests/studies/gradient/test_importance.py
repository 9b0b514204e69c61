import numpy as np
import pytest

from gbas_air.studies.gradient import GradientConfig, gradient_study
from gbas_air.studies.gradient.importance import learn, weighted_threats
from gbas_air.studies.gradient.mixture import Mixture


def test_a_mixtures_density_is_that_of_its_draws():
    """Weighted by one over the density, any region of the cube adds up to its volume."""
    generator = np.random.default_rng(0)
    mixture = Mixture.fitted(generator.beta(2, 9, (500, 7)), 5, generator)
    points = mixture.draw(generator, 200_000)
    weights = 1.0 / mixture.density(points) / 200_000
    assert weights.sum() == pytest.approx(1.0, rel=0.02)
    assert weights[(points < 0.4).all(axis=1)].sum() == pytest.approx(0.4**7, rel=0.03)


def test_the_weights_restore_the_papers_uniform_draws():
    config = GradientConfig()
    _, threats, logs = weighted_threats(config, learn(config, 0), np.random.default_rng(0), 400_000)
    weights = np.exp(logs) / 400_000
    shares = (threats["speed_mps"] / 250.0, threats["depth_m"] / threats["width_m"])
    assert [weights.sum(), *(weights @ each for each in shares)] == pytest.approx(
        [1.0, 0.5, 0.5], rel=0.05
    )


def test_importance_and_plain_sampling_agree_where_plain_trials_can_tell():
    curves = [gradient_study(trials=1e6, sampling=s).risk_curve() for s in ("importance", "plain")]
    (_, ours, our_spread), (_, plain, plain_spread) = (np.array(c)[:, 50:160:25] for c in curves)
    assert (np.abs(ours - plain) < 3.0 * np.hypot(our_spread, plain_spread)).all()
    assert (our_spread < 0.1 * ours).all()


def test_the_risk_is_that_of_a_separate_importance_sampler():
    """With 410 s of tracking it found 3e-11 to 7e-11, and 1e-9 at 2.68 m."""
    result = gradient_study(GradientConfig(duration_s=410), trials=3e5)
    assert 3e-11 < result.p_hmi < 7e-11
    assert result.error_at_risk_m == pytest.approx(2.68, abs=0.011)
    assert (result.summary["verdict"], result.summary["p_hmi_verdict"]) == ("not-met", "met")


def test_a_mean_far_over_the_limit_is_not_met():
    result = gradient_study(GradientConfig(monitors="dsigma"), trials=1e5, sampling="plain")
    assert result.summary["p_hmi_verdict"] == "not-met"
