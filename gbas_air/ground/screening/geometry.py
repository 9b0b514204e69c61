"""One epoch's screening problem: the subsets an aircraft may use, and the places it may be."""

import functools
import math
from collections.abc import Sequence
from itertools import combinations

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import local_axes, to_geodetic
from gbas_air.gnss.satellites import GPS
from gbas_air.ground.screening import hazard
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.ground.screening.hazard import Outcome, Satellite
from gbas_air.ground.screening.pierce import pierce_points, relative_speeds_mps
from gbas_air.ground.screening.places import Path, Place, places_of
from gbas_air.ground.screening.threats import ThreatModel
from gbas_air.integrity.levels import K_FFMD
from gbas_air.integrity.projection import MAX_RECEIVERS, Row
from gbas_air.jit import Bools, Floats, Ints
from gbas_air.records import Array, Grid

K_MD_E = 5.085  # Seo's
MAX_CASES = 2**22  # subsets times places, at one epoch
_CHANNELS = 10
# Seo II.A: the CCD monitor misses a delay that changes more slowly than this. Otherwise it
# holds the range error to 4 m, and to 2.5 m once the front passes at over 110 m/s.
_CCD_RATE_MPS, _FAST_MPS, _MODERATE_ERROR_M, _FAST_ERROR_M = 0.0229, 110.0, 4.0, 2.5


@attrs.frozen(eq=False)
class Geometry:
    """`subsets[0]` is all in view. `design` is the place where availability is counted.

    `near` are the places whose decision points lie within `sigma_reach_m`.
    """

    views: Grid[Satellite]
    places: Array[Place]
    near: Array[Place]
    design: Array[Place]
    subsets: Bools
    rows: Array[Row]
    _ends: Array[Outcome] = attrs.field(factory=lambda: Outcome.zeros(2))  # room to work in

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
        found = self._ends[0]
        hazard.weigh(self.rows, sky, at, at.distance_m, steps)
        hazard.find_levels(self.rows, sky, at, at.distance_m, self.subsets[subset], found)
        return self.rows, found.h0_m, found.ephemeris_m

    def lift(self, place: int, subset: int, steps: Ints, ceiling: Ints) -> bool:
        """Raise `steps` towards `ceiling` until one hazard is gone. False if it never is."""
        at = self.places[place]
        sky = self.views[at.view_index]
        return hazard.lift(self.rows, sky, at, self.subsets[subset], steps, ceiling, self._ends)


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
    systems: Sequence[int] | None = None,
) -> Geometry:
    """The problem for the satellites now, and also `hold_s` later if that is not zero."""
    station_m, satellites_m, velocities_mps = (
        np.array(each, float, order="C") for each in (station_m, satellites_m, velocities_mps)
    )
    count, times_s = len(satellites_m), sorted({0.0, hold_s})
    systems = (GPS,) * count if systems is None else tuple(map(int, systems))
    if (most := max(map(systems.count, systems), default=0)) > hazard.MAX_SATELLITES:
        limit = hazard.MAX_SATELLITES
        raise GbasError(f"screening takes up to {limit} satellites of a system, not {most}")
    if not math.isfinite(station_m.sum() + satellites_m.sum() + velocities_mps.sum() + hold_s):
        raise GbasError("screening needs finite positions and velocities")
    if not 1 <= receivers <= MAX_RECEIVERS:
        raise GbasError(f"receivers must be from 1 to {MAX_RECEIVERS}, not {receivers}")
    paths = tuple(dict.fromkeys(Path(*path) for path in paths)) or (Path(),)
    places, near, design = places_of(config, paths * len(times_s), K_FFMD[receivers], k_md_e)
    subsets = subsets_of(systems, config.satellites_lost, config.ten_channels)
    if len(places) * len(subsets) > MAX_CASES:
        raise GbasError(
            f"{len(subsets)} subsets at {len(places)} places exceed the limit of {MAX_CASES} cases"
        )
    views = Satellite.grid(len(times_s) * len(paths), count)
    views["clock"] = systems
    for index, time_s in enumerate(times_s):
        skies = views[index * len(paths) : (index + 1) * len(paths)]
        moved_m = satellites_m + time_s * velocities_mps
        _look(skies, paths, config.threat_model, station_m, moved_m, velocities_mps)
    return Geometry(views, places, near, design, subsets, Row.zeros(count))


@functools.lru_cache(maxsize=32)
def subsets_of(systems: tuple[int, ...], lost: int, ten_channels: bool) -> Bools:
    """Which satellites each subset holds, largest subsets first (Ramakrishnan 2).

    An aircraft may use one system alone, because it knows no other or has lost it.
    """
    everything = tuple(range(len(systems)))
    pools = {tuple(at for at in everything if systems[at] == each) for each in systems}
    members: set[tuple[int, ...]] = set()
    for pool in pools | {everything}:
        few = min(len(pool), _CHANNELS) if ten_channels and pool in pools else len(pool)
        for size in {top - gone for top in (len(pool), few) for gone in range(lost + 1)}:
            members.update(combinations(pool, size) if size >= 4 else ())
    subsets = np.zeros((len(members), len(systems)), bool)
    for subset, each in zip(subsets, sorted(members, key=lambda m: (-len(m), m)), strict=True):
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
        if threat.slow_front_mps is not None:
            seen = speeds_mps > threat.slow_front_mps
        caught_m = np.where(seen, _MODERATE_ERROR_M, np.inf)
        caught_m[speeds_mps > _FAST_MPS] = _FAST_ERROR_M
        skies["caught_m"][..., : len(enu)] = caught_m
