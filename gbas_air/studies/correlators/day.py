"""A day of skies at a mid-latitude airport: how elevations are spread, and the VPL they give."""

import functools
import math

import numpy as np

from gbas_air.integrity import levels, sigmas
from gbas_air.integrity.one_sky import Situation, gad_c_sigmas_m
from gbas_air.integrity.projection import MAX_RECEIVERS, VERTICAL, Row, project
from gbas_air.jit import Floats
from gbas_air.smoothing.filters import LONG_SMOOTHING_S
from gbas_air.studies.correlators.statistics import RECEIVER
from gbas_air.studies.skies import Location, day_s, load_constellation, motion

ELEVATIONS = 16
SITE = Location(39.4576, -74.5772)  # Atlantic City, where Pullen's three receivers flew together
_STEP_S = 600.0
_AT = Situation()


@functools.cache
def _skies() -> list[Floats]:
    """Unit vectors to the satellites over the mask, an epoch each."""
    directions = SITE.directions(motion(load_constellation("gps-24"), day_s(_STEP_S))[0])
    return [sky[sky[:, 2] >= math.sin(math.radians(RECEIVER.mask_deg))] for sky in directions]


@functools.cache
def elevations_deg() -> Floats:
    """Each stands for an equal share of the day's ranges, so they can be pooled as a flight's."""
    sines = np.concatenate(_skies())[:, 2]
    shares = (np.arange(ELEVATIONS) + 0.5) / ELEVATIONS
    return np.asarray(np.degrees(np.arcsin(np.quantile(sines, shares))))


def satellites_in_view() -> float:
    return float(np.mean([len(sky) for sky in _skies()]))


def standard_error_m(designator: str) -> Floats:
    """What an airborne accuracy designator allows at `elevations_deg`, multipath included."""
    curves = (sigmas.AIR_NOISE[designator], sigmas.AIR_MULTIPATH["A"])
    return np.array([math.hypot(*(sigmas.curve_m(c, e) for c in curves)) for e in elevations_deg()])


def vertical_levels_m(airborne_m: Floats) -> Floats:
    """Each sky's fault-free VPL, with these sigmas at `elevations_deg` for the airborne curve."""
    found_m = []
    for sky in _skies():
        elevation_deg = np.degrees(np.arcsin(sky[:, 2]))
        lag = (_AT.sigma_vig_m_per_m, _AT.distance_m, LONG_SMOOTHING_S, _AT.speed_mps)
        rows = Row.zeros(len(sky))
        rows["used"], rows["direction"] = True, sky
        rows["variance_m2"] = (
            gad_c_sigmas_m(elevation_deg, sigmas.GROUND_A2_M[2]) ** 2
            + np.interp(elevation_deg, elevations_deg(), airborne_m) ** 2
            + np.square([sigmas.sigma_iono_m(sine, *lag) for sine in sky[:, 2]])
        )
        rows["weight"] = 1.0 / rows["variance_m2"]
        sigma_m = levels.axis_sigma_m(rows, VERTICAL) if project(rows, 0.0) else math.inf
        found_m.append(levels.K_FFMD[MAX_RECEIVERS] * sigma_m)
    return np.array(found_m)
