"""What a flight's outputs must be, in closed form from the rules' words and the true trajectory.

It shares no equation with the receiver, so that a mistake in one is not made in both.
"""

import math
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from gbas_air.conformance.black_box.stimuli.clock import lagged
from gbas_air.conformance.black_box.stimuli.flight import Flight
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.jit import Floats, Ints

Span: TypeAlias = tuple[Floats, Floats]  # the least and the most that is lawful, at each epoch

_K_FFMD = {1: 6.86, 2: 5.762, 3: 5.810, 4: 5.847}
_K_MD = {2: 2.935, 3: 2.898, 4: 2.878}
_SHELL = 6378.1363 / (6378.1363 + 350.0)
# The airborne sigma is the maker's: from AMD B's half of the multipath curve, to three times both
# curves with 0.3 m more for a young filter.
LEAST_MULTIPATH = 0.5
_MOST_SCALE, _MOST_YOUNG_M = 3.0, 0.3


def deviations(flight: Flight, places_m: Floats) -> dict[str, Floats]:
    """By the names of the outputs."""
    x_m, y_m, z_m = places_m.T
    gpa, garp_m = flight.gpa_rad, flight.runway_m + 305.0
    width_m = flight.fas["course_width_m"] if flight.fas["runway_number"] else 38.0
    from_gpip_m = np.hypot(x_m - flight.tch_m / math.tan(gpa), y_m)
    return {
        "lateral_m": y_m,
        "vertical_m": z_m - from_gpip_m * math.tan(gpa),
        "lateral_ddm": 0.155 * np.arctan2(y_m, garp_m - x_m) / math.atan(width_m / garp_m),
        "vertical_ddm": 0.175 * (np.arctan2(z_m, from_gpip_m) - gpa) / (0.25 * gpa),
        "threshold_distance_m": np.hypot(x_m, y_m),
    }


def alert_limits_m(flight: Flight, epochs: Ints) -> dict[str, Floats]:
    """By the names of the levels that they limit (Annex 10 Tables B-68 and B-69)."""
    places_m, fas = flight.places_m[epochs], flight.fas
    off = deviations(flight, places_m)
    away = (np.abs(off["lateral_ddm"]) > 2 * 0.155) | (off["vertical_ddm"] > 2 * 0.175)
    from_gpip_m = np.linalg.norm(places_m - (flight.tch_m / math.tan(flight.gpa_rad), 0, 0), axis=1)
    height_m = np.where(away, np.inf, math.sin(flight.gpa_rad) * from_gpip_m)
    distance_m = np.where(away, np.inf, off["threshold_distance_m"])
    return {
        "vpl_m": fas["fasval_m"] + np.interp(height_m, (60.96, 408.432), (0.0, 33.35)),
        "lpl_m": fas["faslal_m"] + np.interp(distance_m, (873.0, 7500.0), (0.0, 29.15)),
    }


class Solution:
    """One service's weighted solution over some epochs, for one choice of airborne sigma."""

    def __init__(
        self, flight: Flight, epochs: Ints, service: str, without: Iterable[str], air_m2: Floats
    ) -> None:
        self._flight, self._epochs, self._is_d = flight, epochs, service == "gast-d"
        self._frames = frames = epochs - 1  # an epoch uses the corrections of the frame before
        self._message = message = flight.type_11 if self._is_d else flight.type_1
        self.b_m = _in_steps(flight.type_1.b_m[frames], 0.05)
        self.receivers = int(np.isfinite(self.b_m[0, 0]).sum())
        self.ground_m2 = _in_steps(message.sigma_m[frames], 0.02) ** 2
        self.variance_m2 = weighted_m2 = self.ground_m2 + air_m2 + self._atmosphere_m2(100.0)
        if self._is_d:
            weighted_m2 = message.sigma_30_m[frames] ** 2 + air_m2 + self._atmosphere_m2(30.0)
        used = flight.tracked[epochs] & ~np.isin(SATELLITES, list(without))
        rows = np.concatenate((-flight.directions[epochs], np.ones((*used.shape, 1))), axis=2)
        weighted = (rows * (used / weighted_m2)[..., None]).transpose(0, 2, 1)
        self.s = np.linalg.solve(weighted @ rows, weighted)[:, :3]  # epoch, axis, satellite
        s_vert = self.s[:, 2] + self.s[:, 0] * math.tan(flight.gpa_rad)
        self.slopes = {"vpl_m": s_vert[:, None], "lpl_m": self.s[:, 1:2], "hpl_m": self.s[:, :2]}

    def _atmosphere_m2(self, smoothing_s: float) -> Floats:
        flight, epochs = self._flight, self._epochs
        gradient = flight.type_2[f"sigma_vert_iono_gradient{'_d' * self._is_d}_m_per_m"]
        speed_mps = np.hypot(*flight.velocity_mps[epochs, :2].T)
        reach_m = flight.station_distance_m[epochs] + 2.0 * smoothing_s * speed_mps
        obliquity2 = 1.0 / (1.0 - _SHELL**2 * (1.0 - flight.sines[epochs] ** 2))
        troposphere_m = flight.troposphere_m(flight.type_2["refractivity_uncertainty"])[epochs]
        return np.asarray(obliquity2 * (gradient * reach_m[:, None]) ** 2 + troposphere_m**2)

    def shift_m(self, level: str, errors_m: Floats) -> Floats:
        """How far range errors move the position, along the axes of a level."""
        moved_m = np.einsum("tas,ts->ta", self.slopes[level], errors_m)
        return np.asarray(np.linalg.norm(moved_m, axis=1))

    def sigma_m(self, level: str, variance_m2: Floats) -> Floats:
        """Along one axis, or the major axis of two."""
        slopes = self.slopes[level]
        covariance = (slopes * variance_m2[:, None]) @ slopes.transpose(0, 2, 1)
        return np.asarray(np.sqrt(np.linalg.eigvalsh(covariance)[:, -1]))

    def bounds_m(self, level: str) -> tuple[Floats, Floats]:
        """The larger of the H0 and H1 levels, and the ephemeris bound, both without D."""
        count, horizontal = self.receivers, level == "hpl_m"
        sigma_m = self.sigma_m(level, self.variance_m2)
        level_m = (10.0 if horizontal else _K_FFMD[count]) * sigma_m
        if count > 1:
            raised_m = self.sigma_m(level, self.variance_m2 + self.ground_m2 / (count - 1))
            noise_m = (5.3 if horizontal else _K_MD[count]) * raised_m
            level_m = np.maximum(level_m, self.bias_m(level) + noise_m)
        name = "kmd_e_pos_gps" if horizontal else "kmd_e_d_gps" if self._is_d else "kmd_e_gps"
        slopes = np.linalg.norm(self.slopes[level], axis=1) * self._message.p_value[self._frames]
        error_m = slopes.max(axis=1) * self._flight.station_distance_m[self._epochs]
        return level_m, error_m + self._flight.type_2[name] * sigma_m

    def bias_m(self, level: str) -> Floats:
        """The largest position error that one reference receiver's B-values show."""
        each_m = [self.shift_m(level, self.b_m[..., one]) for one in range(self.receivers)]
        return np.asarray(np.max(each_m, axis=0))


def lawful_solutions(
    flight: Flight,
    epochs: Ints,
    service: str,
    without: Iterable[str] = (),
    least_multipath: float = LEAST_MULTIPATH,
) -> list[Solution]:
    """With the least airborne sigma, the standard's and the largest."""
    elevation_deg = np.degrees(np.arcsin(flight.sines[epochs]))
    noise_m2 = (0.11 + 0.13 * np.exp(-elevation_deg / 4.0)) ** 2
    multipath_m2 = (0.13 + 0.53 * np.exp(-elevation_deg / 10.0)) ** 2
    choices_m2 = (
        noise_m2 + least_multipath**2 * multipath_m2,
        noise_m2 + multipath_m2,
        _MOST_SCALE**2 * (noise_m2 + multipath_m2) + _MOST_YOUNG_M**2,
    )
    return [Solution(flight, epochs, service, without, each) for each in choices_m2]


def dsigma_m(flight: Flight, epochs: Ints, service: str) -> Floats:
    """The 100 s less the 30 s corrected ranges, for the service that has both."""
    if service != "gast-d":
        return np.zeros((len(epochs), len(SATELLITES)))
    apart_m = np.round(flight.code_m - flight.carrier_m, 9)
    smoothed_m = lagged(apart_m, 100.0) - lagged(apart_m, 30.0)
    long, short = (
        each.prc_m[epochs - 1] + 0.5 * each.rrc_mps[epochs - 1]
        for each in (flight.type_1, flight.type_11)
    )
    return np.asarray(smoothed_m[epochs] + long - short)


def span(choices: Iterable[Floats]) -> Span:
    stacked = np.array(list(choices))
    return stacked.min(axis=0), stacked.max(axis=0)


def _in_steps(values: Floats, step: float) -> Floats:
    return np.asarray(np.round(values / step) * step)
