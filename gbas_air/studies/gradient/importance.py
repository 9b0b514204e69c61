"""Importance sampling: draws trials where the risk is, and weighs each by how rare it really is.

Where to draw is learnt first, starting from the summits of the search. The trials that are counted
come after, independent and from a density that no longer changes. So their mean has no bias, and
their scatter gives its standard error.
"""

import functools
import math

import numpy as np

from gbas_air.jit import Floats, Ints
from gbas_air.records import Array
from gbas_air.studies.gradient.config import GradientConfig
from gbas_air.studies.gradient.mixture import Mixture
from gbas_air.studies.gradient.outcomes import fly_threats
from gbas_air.studies.gradient.search import climb, outside_m
from gbas_air.studies.gradient.threats import BETA, DIMENSIONS, TIMING, Threat, threats_at

_ROUNDS, _ROUND_TRIALS, _KEPT, _BUMPS = 12, 25_000, 300, 14
_FIRST_SPREADS = (0.01, 0.05)
_HEAVIEST, _HEAVY_SPREAD = 6, 0.02
_FOLLOWED_BELOW = math.log(1e3)  # the curve of P(HMI) is followed this far under the risk limit


@functools.lru_cache(maxsize=4)
def learn(config: GradientConfig, seed: int) -> Mixture:
    """The density to draw from."""
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0, 0)))
    mixture = Mixture.around(climb(config, seed=seed).points, _FIRST_SPREADS)
    # Every round's trials stay in the running, so that a region once seen is not forgotten.
    seen = np.empty((0, DIMENSIONS + 2))
    for rounds in range(1, _ROUNDS + 1):
        points, threats, log_weights = weighted_threats(config, mixture, generator, _ROUND_TRIALS)
        outcomes = fly_threats(config, threats)
        log_risks = log_weights + outcomes["log_p_md"] + math.log(config.prior / _ROUND_TRIALS)
        seen = np.vstack([seen, np.column_stack([points, np.abs(outcomes["error_m"]), log_risks])])
        aims = _aims(config, seen[:, -2], seen[:, -1] - math.log(rounds))
        mixture = _refitted(seen[:, :DIMENSIONS], aims, generator)
    return mixture


def weighted_threats(
    config: GradientConfig, mixture: Mixture, generator: np.random.Generator, count: int
) -> tuple[Floats, Array[Threat], Floats]:
    """Points, threats and log weights. A draw outside the threat space weighs 0, and is dropped."""
    points = mixture.draw(generator, count)
    threats, density = threats_at(config, points, outside_m(config), config.distance_m)
    points, threats, density = points[density > 0.0], threats[density > 0.0], density[density > 0.0]
    return points, threats, np.log(density / mixture.density(points))


def _aims(config: GradientConfig, errors_m: Floats, log_risks: Floats) -> list[Floats]:
    """Each trial's log worth to P(HMI): at the limit, where it meets the risk, and all along."""
    order, log_limit = np.argsort(-errors_m), math.log(config.risk_limit)
    log_curve = np.empty_like(log_risks)  # P(HMI) with each trial's own error as the limit
    log_curve[order] = np.logaddexp.accumulate(log_risks[order])
    crossing_m = errors_m[log_curve > log_limit].max(initial=0.0)
    return [
        np.where(errors_m > config.error_limit_m, log_risks, -np.inf),
        np.where(errors_m >= crossing_m, log_risks, -np.inf),
        log_risks - np.maximum(log_curve, log_limit - _FOLLOWED_BELOW),
    ]


def _refitted(points: Floats, aims: list[Floats], generator: np.random.Generator) -> Mixture:
    """Each edge and each side of the runway is fitted apart, so that none starves the others."""
    # The heaviest trials lie where too few are drawn, so each gets a bump of its own.
    heaviest = np.concatenate([points[_largest(aim, _HEAVIEST)] for aim in aims])
    parts = [Mixture.around(heaviest, (_HEAVY_SPREAD,))]
    quarters = 2 * (points[:, TIMING] > 0.5) + (points[:, BETA] > 0.5)
    for quarter in np.unique(quarters):
        own = np.flatnonzero(quarters == quarter)
        # Gumbel noise makes this a sample by worth, without replacement.
        keys = (aim[own] + generator.gumbel(size=len(own)) for aim in aims)
        kept = np.concatenate([own[_largest(each, _KEPT)] for each in keys])
        parts.append(Mixture.fitted(points[kept], _BUMPS, generator))
    return Mixture.joined(parts)


def _largest(keys: Floats, count: int) -> Ints:
    count = min(count, int(np.isfinite(keys).sum()))
    return np.argpartition(-keys, count - 1)[:count]
