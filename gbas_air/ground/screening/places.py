"""Where an aircraft may be, and the limits that hold there.

Levels and errors depend on its distance from the station, and limits on how far it is before its
decision point. So a place is a short stretch of the first, with every value of the second that
goes with it. On the papers' grid a place is one point.
"""

import functools
import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.integrity.limits import DECISION_HEIGHT_M, lateral_limit_m, vertical_limit_m
from gbas_air.jit import kernel
from gbas_air.records import Array, Record

CAT_I_VAL_M, CAT_I_LAL_M = 10.0, 40.0
# A stretch is judged by the larger error and the smaller level of its two ends, which differ by
# under 2 % at this length.
STRETCH_M = 250.0
_LAL_GROWS_FROM_M = 873.0  # from the threshold: the decision point of a 3 degree path


class Path(NamedTuple):
    """An approach to protect. Without a course the frame is north's, and its vertical is plain."""

    course_deg: float | None = None
    glide_path_angle_deg: float = 3.0
    fasval_m: float = CAT_I_VAL_M
    faslal_m: float = CAT_I_LAL_M


class Tolerance(Record):
    """A tolerable error limit over a place. It grows steadily, and may then level off."""

    least_m: float
    most_m: float
    growth: float  # m/m


class Place(Record):
    """The aircraft that must be protected from `distance_m` to `far_m` from the station."""

    view_index: int
    distance_m: float
    far_m: float  # if it is further, the next place begins there
    least_before_m: float  # how far they are before their decision points
    most_before_m: float
    vertical: Tolerance
    lateral: Tolerance
    lateral_tel_m: float  # the least anywhere
    val_m: float  # at `least_before_m`
    fasval_m: float
    faslal_m: float
    tan_path: float
    tan_gpa: float  # the along-track error's share in the vertical
    speed_mps: float
    k_ffmd: float
    k_md_e: float
    c: float


@kernel
def last_intolerable_m(place: Place, tolerance: Tolerance, error_m: float) -> float:
    """How far before the decision point an error that is intolerable there still is."""
    if error_m > tolerance.most_m:
        return place.most_before_m
    return place.least_before_m + (error_m - tolerance.least_m) / tolerance.growth


@kernel
def alert_limits_m(place: Place, before_m: float) -> tuple[float, float]:
    """VAL and LAL. The crossing height is left out, which can only make LAL larger."""
    height_m = DECISION_HEIGHT_M + before_m * place.tan_path
    val_m = vertical_limit_m(place.fasval_m, height_m)
    return val_m, lateral_limit_m(place.faslal_m, height_m / place.tan_path)


@functools.lru_cache(maxsize=8)
def places_of(
    config: ScreeningConfig, paths: tuple[Path, ...], k_ffmd: float, k_md_e: float
) -> tuple[Array[Place], Array[Place], Array[Place]]:
    """By view and distance: all places, those within `sigma_reach_m`, and the design place."""

    def built(spans: list[tuple[float, ...]], views: int) -> Array[Place]:
        places = Place.zeros(views * len(spans))
        places["speed_mps"], places["c"] = config.speed_mps, config.c
        places["k_ffmd"], places["k_md_e"] = k_ffmd, k_md_e
        for place, (view, span) in zip(places, product(range(views), spans), strict=True):
            place.view_index = view
            place.distance_m, place.far_m, place.least_before_m, place.most_before_m = span
            _set_limits(place, config, paths[view])
        return places

    spans = _points if config.grid_only else _stretches
    everywhere, near = (list(spans(config, each_m)) for each_m in (math.inf, config.sigma_reach_m))
    design = (config.design_distance_m, config.design_distance_m, 0.0, 0.0)
    return built(everywhere, len(paths)), built(near, len(paths)), built([design], 1)


def _points(config: ScreeningConfig, reach_m: float) -> Iterator[tuple[float, ...]]:
    grid = set(product(config.decision_distances_m, config.approach_distances_m))
    for decision_m, before_m in sorted(grid, key=lambda point: (sum(point), point)):
        if decision_m <= reach_m:
            yield decision_m + before_m, decision_m + before_m, before_m, before_m


def _stretches(config: ScreeningConfig, reach_m: float) -> Iterator[tuple[float, ...]]:
    """They cover both lists from least to greatest, and end with the furthest point."""
    near_m, far_m = min(config.decision_distances_m), min(max(config.decision_distances_m), reach_m)
    first_m, last_m = min(config.approach_distances_m), max(config.approach_distances_m)
    if near_m <= far_m:
        end_m = far_m + last_m
        edges_m = [*np.arange(near_m + first_m, end_m, STRETCH_M).tolist(), end_m, end_m]
        for from_m, to_m in pairwise(edges_m):
            yield from_m, to_m, max(first_m, from_m - far_m), min(last_m, to_m - near_m)


def _set_limits(place: Place, config: ScreeningConfig, path: Path) -> None:
    tan_path = math.tan(math.radians(path.glide_path_angle_deg))
    place.tan_path, place.tan_gpa = tan_path, 0.0 if path.course_deg is None else tan_path
    place.fasval_m, place.faslal_m = path.fasval_m, path.faslal_m
    place.lateral_tel_m = config.lateral_tel_m
    place.val_m = alert_limits_m(place, place.least_before_m)[0]

    def vertical_m(before_m: float) -> float:
        if config.tel_growth_m_per_km is not None:
            return config.tel_m + config.tel_growth_m_per_km * before_m / 1000.0
        val_m = vertical_limit_m(CAT_I_VAL_M, DECISION_HEIGHT_M + before_m * tan_path)
        return config.tel_m * val_m / CAT_I_VAL_M

    def lateral_m(before_m: float) -> float:
        lal_m = lateral_limit_m(CAT_I_LAL_M, _LAL_GROWS_FROM_M + before_m)
        return config.lateral_tel_m * lal_m / CAT_I_LAL_M

    for tolerance, limit_m in ((place.vertical, vertical_m), (place.lateral, lateral_m)):
        tolerance.least_m = limit_m(place.least_before_m)
        tolerance.most_m = limit_m(place.most_before_m)
        tolerance.growth = (limit_m(200.0) - limit_m(100.0)) / 100.0
