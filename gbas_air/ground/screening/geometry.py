"""One epoch's screening problem: the subsets an aircraft may use, and the places it may be."""

import functools
import math
from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import local_axes, to_geodetic
from gbas_air.ground.screening import hazard
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.ground.screening.hazard import Outcome, Place, Satellite
from gbas_air.ground.screening.pierce import pierce_points, relative_speeds_mps
from gbas_air.ground.screening.threats import ThreatModel
from gbas_air.integrity.levels import K_FFMD
from gbas_air.integrity.limits import DECISION_HEIGHT_M, vertical_limit_m
from gbas_air.integrity.projection import MAX_RECEIVERS, Row
from gbas_air.jit import Bools, Floats, Ints
from gbas_air.records import Array, Grid

CAT_I_VAL_M = 10.0
K_MD_E = 5.085  # Seo's
MAX_CASES = 2**22  # subsets times places, at one epoch
_CHANNELS = 10
# Seo II.A: the CCD monitor misses a delay that changes more slowly than this. Otherwise it
# holds the range error to 4 m, and to 2.5 m once the front passes at over 110 m/s.
_CCD_RATE_MPS, _FAST_MPS, _MODERATE_ERROR_M, _FAST_ERROR_M = 0.0229, 110.0, 4.0, 2.5


class Path(NamedTuple):
    """An approach to protect. Without a course the vertical is the plain one, as in the papers."""

    course_deg: float | None = None
    glide_path_angle_deg: float = 3.0
    fasval_m: float = CAT_I_VAL_M


@attrs.frozen(eq=False)
class Geometry:
    """`subsets[0]` is all in view. `design` is the place where availability is counted."""

    views: Grid[Satellite]
    places: Array[Place]
    design: Array[Place]
    subsets: Bools
    rows: Array[Row]

    def assess(self, steps: Ints) -> Grid[Outcome]:
        """The outcome at each place for each subset."""
        out = Outcome.grid(len(self.places), len(self.subsets))
        hazard.assess(self.rows, self.views, self.places, self.subsets, steps, out)
        return out

    def hazards(self, steps: Ints) -> list[tuple[int, int]]:
        """Each hazardous (place, subset)."""
        places, subsets = np.nonzero(self.assess(steps)["hazard"])
        return list(zip(places.tolist(), subsets.tolist(), strict=True))

    def at_design(self, steps: Ints) -> Array[Outcome]:
        """The outcome for each subset at the design distance."""
        return attrs.evolve(self, places=self.design).assess(steps)[0]

    def solve(self, place: int, subset: int, steps: Ints) -> tuple[Array[Row], float, float]:
        """A subset's projected rows, VPL_H0 and VPL_eph. The next call overwrites the rows."""
        at = self.places[place]
        sky = self.views[at.view_index]
        hazard.weigh(self.rows, sky, at, steps)
        h0_m, ephemeris_m, _ = hazard.levels_m(self.rows, sky, at, self.subsets[subset])
        return self.rows, h0_m, ephemeris_m

    def lift(self, place: int, subset: int, steps: Ints, ceiling: Ints) -> bool:
        """Raise `steps` towards `ceiling` until one hazard is gone. False if it never is."""
        at = self.places[place]
        sky = self.views[at.view_index]
        return hazard.lift(self.rows, sky, at, self.subsets[subset], steps, ceiling)


def geometry_of(
    config: ScreeningConfig,
    station_m: Floats,
    satellites_m: Floats,
    velocities_mps: Floats,
    *,
    k_md_e: float = K_MD_E,
    receivers: int = MAX_RECEIVERS,
    paths: Sequence[Path] = (),
    hold_s: float = 0.0,
) -> Geometry:
    """The problem for the satellites now, and also `hold_s` later if that is not zero."""
    station_m, satellites_m, velocities_mps = (
        np.array(each, float, order="C") for each in (station_m, satellites_m, velocities_mps)
    )
    count, times_s = len(satellites_m), sorted({0.0, hold_s})
    if count > hazard.MAX_SATELLITES:
        raise GbasError(f"screening takes up to {hazard.MAX_SATELLITES} satellites, not {count}")
    if not math.isfinite(station_m.sum() + satellites_m.sum() + velocities_mps.sum() + hold_s):
        raise GbasError("screening needs finite positions and velocities")
    if not 1 <= receivers <= MAX_RECEIVERS:
        raise GbasError(f"receivers must be from 1 to {MAX_RECEIVERS}, not {receivers}")
    paths = tuple(dict.fromkeys(Path(*path) for path in paths)) or (Path(),)
    places, design = _places(config, paths * len(times_s), K_FFMD[receivers], k_md_e)
    subsets = subsets_of(count, config.satellites_lost, config.ten_channels)
    if len(places) * len(subsets) > MAX_CASES:
        raise GbasError(
            f"{len(subsets)} subsets at {len(places)} places exceed the limit of {MAX_CASES} cases"
        )
    views = Satellite.grid(len(times_s) * len(paths), count)
    for index, time_s in enumerate(times_s):
        skies = views[index * len(paths) : (index + 1) * len(paths)]
        moved_m = satellites_m + time_s * velocities_mps
        _look(skies, paths, config.threat_model, station_m, moved_m, velocities_mps)
    return Geometry(views, places, design, subsets, Row.zeros(count))


@functools.lru_cache(maxsize=32)
def subsets_of(count: int, lost: int, ten_channels: bool) -> Bools:
    """Which satellites each subset holds, largest subsets first (Ramakrishnan 2)."""
    tops = {count, min(count, _CHANNELS)} if ten_channels else {count}
    sizes = {top - gone for top in tops for gone in range(lost + 1) if top - gone >= 4}
    members = [each for size in sorted(sizes)[::-1] for each in combinations(range(count), size)]
    subsets = np.zeros((len(members), count), bool)
    for subset, each in zip(subsets, members, strict=True):
        subset[list(each)] = True
    return subsets


def _look(
    skies: Grid[Satellite],
    paths: Sequence[Path],
    threat: ThreatModel,
    station_m: Floats,
    satellites_m: Floats,
    velocities_mps: Floats,
) -> None:
    """Fill one time's view from each approach."""
    latitude_deg, longitude_deg, _ = to_geodetic(tuple(station_m))
    enu = (satellites_m - station_m) @ np.transpose(local_axes(latitude_deg, longitude_deg))
    enu /= np.linalg.norm(enu, axis=1, keepdims=True)
    for sky, path in zip(skies, paths, strict=True):
        hazard.aim(sky, enu, float(path.course_deg or 0.0))
    elevations_deg = np.degrees(np.arcsin(np.minimum(enu[:, 2], 1.0)))
    knees_deg, knees_mm_km = np.transpose(threat.gradients_mm_km)
    gradients = 1e-6 * np.interp(elevations_deg, knees_deg, knees_mm_km)
    if threat.max_delay_m is not None:
        gradients = np.minimum(gradients, threat.max_delay_m / threat.min_width_m)
    skies["gradient"], skies["caught_m"] = gradients, np.inf
    if threat.ccd_credit:
        speeds_mps = relative_speeds_mps(*pierce_points(station_m, satellites_m, velocities_mps))
        seen = speeds_mps * gradients[:, None] > _CCD_RATE_MPS
        caught_m = np.where(seen, _MODERATE_ERROR_M, np.inf)
        caught_m[speeds_mps > _FAST_MPS] = _FAST_ERROR_M
        skies["caught_m"][..., : len(enu)] = caught_m


@functools.lru_cache(maxsize=8)
def _places(
    config: ScreeningConfig, paths: tuple[Path, ...], k_ffmd: float, k_md_e: float
) -> tuple[Array[Place], Array[Place]]:
    """Every place, by view and distance; and the design place of the first view."""
    grid = product(range(len(paths)), config.decision_distances_m, config.approach_distances_m)
    spots = [(0, config.design_distance_m, 0.0), *dict.fromkeys(grid)]
    places = Place.zeros(len(spots))
    places["speed_mps"], places["c"] = config.speed_mps, config.c
    places["k_ffmd"], places["k_md_e"] = k_ffmd, k_md_e
    for place, (view, decision_m, before_m) in zip(places, spots, strict=True):
        path = paths[view]
        tan_gpa = math.tan(math.radians(path.glide_path_angle_deg))
        height_m = DECISION_HEIGHT_M + before_m * tan_gpa
        place.view_index, place.tan_gpa = view, 0.0 if path.course_deg is None else tan_gpa
        place.decision_m, place.distance_m = decision_m, decision_m + before_m
        place.val_m = vertical_limit_m(float(path.fasval_m), height_m)
        if config.tel_growth_m_per_km is None:
            place.tel_m = config.tel_m * vertical_limit_m(CAT_I_VAL_M, height_m) / CAT_I_VAL_M
        else:
            place.tel_m = config.tel_m + config.tel_growth_m_per_km * before_m / 1000.0
    return Place.array(
        np.sort(places[1:], order=["view_index", "distance_m", "decision_m"])
    ), places[:1]
