"""Checks a base's stated position, and anyone's time tags, against its own code ranges.

A wrong base position moves the rover by as much and leaves its residuals almost untouched, so the
receiver cannot see it. Uncorrected ranges show it once it is several metres.
"""

import math

import attrs
import numpy as np

from gbas_air.gnss.ephemeris import as_records
from gbas_air.gnss.geodesy import local_axes, to_geodetic
from gbas_air.gnss.ionosphere import obliquity
from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.orbits import ANY_IOD, find_ephemeris, line_of_sight, transmitter
from gbas_air.gnss.satellites import MAX_PRN
from gbas_air.gnss.vectors import Vector
from gbas_air.integrity.sigmas import troposphere_m
from gbas_air.jit import Floats
from gbas_air.runs.replay.inputs import Orbits

_TRIES = 4
_UNKNOWNS = 5  # position, clock and the vertical ionospheric delay
_LOWEST_SINE = math.sin(math.radians(10.0))
_SEA_LEVEL_REFRACTIVITY, _SCALE_HEIGHT_M, _TOP_M = 320.0, 7600.0, 1e5
_RANGE_SIGMA_M = 1.0  # orbit, clock, multipath, and the ionosphere's departure from a thin shell
_IONO_M, _IONO_SIGMA_M = 4.0, 5.0
_CHI2_LIMIT = 30.66  # three degrees of freedom at 1e-6
_LINEAR_M, _TAG_SCATTER_M = 1000.0, 10.0
_MOST_ITERATIONS = 10


@attrs.frozen
class Survey:
    """Where a base's own ranges put it."""

    position_m: Vector
    offset_m: float
    """From the stated position."""
    disagrees: bool
    """The offset is more than such a fix can be wrong by."""


def survey(observations: Observations, stated_m: Vector, orbits: Orbits) -> Survey | None:
    """A standalone fix at the first of a few epochs that gives one."""
    for epoch in range(0, len(observations), 1 + len(observations) // _TRIES):
        if fix := _fix(_sky(observations, epoch, orbits), stated_m):
            position_m, covariance_m2, _ = fix
            offset_m = position_m - stated_m
            disagrees = offset_m @ np.linalg.solve(covariance_m2, offset_m) > _CHI2_LIMIT
            return Survey(tuple(position_m.tolist()), math.hypot(*offset_m), bool(disagrees))
    return None


def tag_error_s(epoch: Observations, near_m: Vector, orbits: Orbits) -> float | None:
    """How late an epoch's time tag is, if a shift of it is all that its ranges need to agree.

    Each range is then off by its rate, up to 800 m/s, times the error.
    """

    def scatter_m2(late_s: float) -> float:
        sky = _sky(epoch, 0, orbits, late_s)
        fix = _fix(sky, near_m) if len(sky) > _UNKNOWNS else None
        return fix[2] if fix else math.nan

    late_s, first_m2 = 0.0, scatter_m2(0.0)
    for _ in range(_TRIES if first_m2 > _TAG_SCATTER_M**2 else 0):  # Newton's method
        low_m2, middle_m2, high_m2 = (scatter_m2(late_s + step_s) for step_s in (-1.0, 0.0, 1.0))
        if not (curvature_m2 := low_m2 - 2.0 * middle_m2 + high_m2) > 0.0:
            return None
        late_s -= 0.5 * (high_m2 - low_m2) / curvature_m2
    fits = late_s and scatter_m2(late_s) < min(_TAG_SCATTER_M**2, 0.01 * first_m2)
    return late_s if fits else None


def _sky(
    observations: Observations, epoch: int, orbits: Orbits, late_s: float = 0.0
) -> list[tuple[Vector, float]]:
    """Each healthy satellite's position, and its code range less its clock's part."""
    time_s, rows = float(observations.time_s[epoch]) - late_s, observations.rows[epoch]
    ephemerides, sky = as_records(orbits.during(time_s, time_s)), []
    for sv, code_m in zip(rows["sv"].tolist(), rows["code_m"].tolist(), strict=True):
        index = find_ephemeris(ephemerides, sv, ANY_IOD, time_s) if 1e6 < code_m < 1e8 else -1
        # GPS alone, since another system would need a clock of its own.
        if index >= 0 and ephemerides["health"][index] == 0 and sv <= MAX_PRN:
            satellite_m, clock_m = transmitter(ephemerides[index], time_s, code_m)
            sky.append((satellite_m, code_m + clock_m))
    return sky


def _fix(sky: list[tuple[Vector, float]], start_m: Vector) -> tuple[Floats, Floats, float] | None:
    """A position, its covariance, and the ranges' scatter, with which the covariance grows."""
    position_m, near = np.array(start_m), False
    for _ in range(_MOST_ITERATIONS):
        rows = _linearised(sky, tuple(position_m.tolist()), near)
        design, misfits_m = rows[:, :-1], rows[:, -1]
        if len(rows) <= _UNKNOWNS or not np.isfinite(rows).all():
            return None
        inverse = np.linalg.pinv(design)
        step = inverse @ misfits_m
        position_m = position_m + step[:3]
        if near:
            scatter_m2 = np.sum((misfits_m - design @ step) ** 2) / (len(rows) - _UNKNOWNS)
            covariance_m2 = (inverse @ inverse.T)[:3, :3] * max(scatter_m2, _RANGE_SIGMA_M**2)
            return position_m, covariance_m2, float(scatter_m2)
        near = math.hypot(*step[:3]) < _LINEAR_M
    return None


def _linearised(sky: list[tuple[Vector, float]], position_m: Vector, near: bool) -> Floats:
    """Rows of the design matrix, each followed by its misfit. Elevations count only when near."""
    latitude_deg, longitude_deg, height_m = to_geodetic(position_m)
    up = local_axes(latitude_deg, longitude_deg)[2]
    refractivity = _SEA_LEVEL_REFRACTIVITY * math.exp(-max(height_m, 0.0) / _SCALE_HEIGHT_M)
    prior = _RANGE_SIGMA_M / _IONO_SIGMA_M
    rows = [(0.0, 0.0, 0.0, 0.0, prior, prior * _IONO_M)]
    for satellite_m, code_m in sky:
        (x, y, z), range_m = line_of_sight(satellite_m, position_m)
        sine = x * up[0] + y * up[1] + z * up[2] if near else 1.0
        if sine >= _LOWEST_SINE:
            range_m += troposphere_m(refractivity, _SCALE_HEIGHT_M, _TOP_M, sine)
            rows.append((-x, -y, -z, 1.0, obliquity(sine), code_m - range_m))
    return np.array(rows)
