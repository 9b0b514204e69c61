"""Climbs to the worst wedge that the monitors miss, which trials and grids seldom land on.

Several populations evolve apart (differential evolution), since the threat space has several
summits. Whatever is found is a real case, so the true worst is at least as bad.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gbas_air.jit import Floats
from gbas_air.records import Array
from gbas_air.studies.gradient.config import MAX_DISTANCE_M, GradientConfig
from gbas_air.studies.gradient.outcomes import fly_threats
from gbas_air.studies.gradient.records import Outcome
from gbas_air.studies.gradient.tally import Case, cases_of
from gbas_air.studies.gradient.threats import (
    DIMENSIONS,
    GRADIENT,
    SPEED,
    TIMING,
    Threat,
    threats_at,
)

# Each island starts in a part of its own: one side of one edge, and one range of the others.
_HOMES = {TIMING: 4, SPEED: 7, GRADIENT: 2}
_PARTS = tuple(_HOMES.values())
ISLANDS, MEMBERS, GENERATIONS = math.prod(_PARTS), 28, 150
_SCOUTS = 1024  # random points, of which an island keeps the best
# For each factor of e by which a case is too surely detected. Over any summit's true slope.
_PENALTY_M = 0.3
_MEMORY_S, _APPROACH_M = 200.0, 20e3  # a wedge that passed earlier, or further off, leaves nothing


class Summits(NamedTuple):
    """The best undetected case of each island that has one, best first."""

    cases: Array[Case]
    scores_m: Floats
    points: Floats  # where in the cube every island ended


def outside_m(config: GradientConfig) -> float:
    """How far outside a wedge the station can be, with something of it left in the range."""
    return MAX_DISTANCE_M + _APPROACH_M + _MEMORY_S * max(map(abs, config.speed_mps[:2]))


@functools.lru_cache(maxsize=64)
def climb(
    config: GradientConfig,
    span_m: tuple[float, float] | None = None,
    slope: float = 0.0,
    seed: int = 0,
) -> Summits:
    """Search every wedge and timing, with the station anywhere in `span_m` if that is given.

    A case's score is its error, less `slope` times the station's distance.
    """
    near_m, far_m = span_m or (config.distance_m, config.distance_m)
    log_limit = math.log(config.risk_limit / config.prior)

    def flown(points: Floats) -> tuple[Array[Threat], Array[Outcome], Floats]:
        flat = points.reshape(-1, DIMENSIONS + 1)
        distances_m = near_m + (far_m - near_m) * flat[:, DIMENSIONS]
        threats = threats_at(config, flat[:, :DIMENSIONS], outside_m(config), distances_m)[0]
        return threats, fly_threats(config, threats, distances_m), distances_m

    best, best_m = np.zeros((ISLANDS, DIMENSIONS + 1)), np.full(ISLANDS, -np.inf)

    def scored(points: Floats) -> Floats:
        _, outcomes, distances_m = flown(points)
        goals_m = (np.abs(outcomes["error_m"]) - slope * distances_m).reshape(ISLANDS, -1)
        lacking = log_limit - outcomes["log_p_md"].reshape(ISLANDS, -1)
        missed_m = np.where(lacking < 0.0, goals_m, -np.inf)
        better = missed_m.max(axis=1) > best_m
        best[better] = points[better, missed_m[better].argmax(axis=1)]
        best_m[better] = missed_m[better].max(axis=1)
        return np.asarray(goals_m - _PENALTY_M * np.maximum(lacking, 0.0))

    ends = _evolve(scored, np.random.default_rng(seed))
    order = np.argsort(-best_m)[: np.isfinite(best_m).sum()]
    threats, outcomes, _ = flown(best[order])
    return Summits(cases_of(threats, outcomes), best_m[order], ends[:, :DIMENSIONS])


def _evolve(scored: Callable[[Floats], Floats], generator: np.random.Generator) -> Floats:
    """Each member tries a step towards one of its island's best, plus the gap between two more."""
    island = np.arange(ISLANDS)[:, None]
    points = generator.random((ISLANDS, _SCOUTS, DIMENSIONS + 1))
    for (axis, parts), part in zip(_HOMES.items(), np.unravel_index(island, _PARTS), strict=True):
        points[..., axis] = (part + points[..., axis]) / parts
    scores = scored(points)
    kept = np.argsort(-scores, axis=1)[:, :MEMBERS]
    points, scores = points[island, kept], scores[island, kept]
    for _ in range(GENERATIONS):
        leaders = np.argsort(-scores)[island, generator.integers(MEMBERS // 4, size=scores.shape)]
        first, second = generator.integers(MEMBERS, size=(2, *scores.shape))
        steps = points[island, leaders] - points + points[island, first] - points[island, second]
        steps *= generator.uniform(0.5, 1.0, (*scores.shape, 1))
        tried = np.clip(points + steps * (generator.random(points.shape) < 0.95), 0.0, 1.0)
        better = (found := scored(tried)) >= scores
        points[better], scores[better] = tried[better], found[better]
    return np.asarray(points[np.arange(ISLANDS), scores.argmax(axis=1)])
