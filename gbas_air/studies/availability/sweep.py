"""The kernels that try every outage at every epoch of one site's day."""

import math

from gbas_air.gnss.geodesy import azimuth_elevation_deg
from gbas_air.gnss.vectors import load, store
from gbas_air.integrity.levels import axis_sigma_m, ephemeris_level_m, iono_level_m, largest_slopes
from gbas_air.integrity.projection import MAX_RECEIVERS, VERTICAL, Row, direction_of, project
from gbas_air.integrity.sigmas import (
    AIR_MULTIPATH,
    AIR_NOISE,
    curve_m,
    sigma_ground_m,
    sigma_iono_m,
)
from gbas_air.jit import Floats, Ints, kernel
from gbas_air.records import Array, Grid, Record

_NOISE, _MULTIPATH, _GAD_C = AIR_NOISE["B"], AIR_MULTIPATH["A"], 2


class Model(Record):
    """One way of forming a position and its bound. A multiplier of zero leaves that bound out."""

    sin_mask: float
    val_m: float
    distance_m: float
    speed_mps: float
    a2_m: float
    noise_ratio: float
    sigma_vig: float
    lag_s: float
    weight_lag_s: float  # GAST D weights by its 30 s ranges,
    weight_ground_gain: float  # whose ground variance is larger by this
    k_ffmd: float
    k_md_e: float
    p_value: float
    k_iono: float
    front_gradient: float
    dsigma_m: float  # the allowance for GAST D's D_V, in each range
    s_vert_limit: float
    s_vert2_limit: float


class Epoch(Record):
    satellites: int
    vpl_m: float
    availability: float
    advantaged: int
    disadvantaged: int


@kernel
def sweep(
    enu: Floats,
    clocks: Ints,
    models: Array[Model],
    chances: Floats,
    rows: Grid[Row],
    epochs: Array[Epoch],
) -> None:
    """Konno 5-11. `chances[n, j]` is that of losing a given j of n in view, and no other of them.

    The service is available if any model's bound is within VAL. Two models are DFree and IFree.
    """
    for index, epoch in enumerate(epochs):
        for which, model in enumerate(models):
            epoch.satellites = _enter(rows[which], enu[index], clocks, model)
        count, val_m = epoch.satellites, models[0].val_m
        epoch.vpl_m = _best_level_m(rows, count, models, 0, 0.0)
        for lost in range(min(chances.shape[1], count + 1)):
            out = (1 << lost) - 1
            while out < 1 << count:
                if _best_level_m(rows, count, models, out, val_m) <= val_m:
                    epoch.availability += chances[count, lost]
                out = _next_set(out) if lost else 1 << count
        if len(models) == 2:
            _count_switches(rows, count, models, epoch)


@kernel
def _count_switches(rows: Grid[Row], count: int, models: Array[Model], epoch: Epoch) -> None:
    """Konno 7.2.3: when DFree loses a satellite, does a switch to IFree on all help or harm?"""
    ifree = _level_m(rows[1, :count], models[1], 0) <= models[1].val_m
    for satellite in range(count):
        dfree = _level_m(rows[0, :count], models[0], 1 << satellite) <= models[0].val_m
        epoch.advantaged += ifree and not dfree
        epoch.disadvantaged += dfree and not ifree


@kernel
def _best_level_m(
    rows: Grid[Row], count: int, models: Array[Model], out: int, enough_m: float
) -> float:
    best_m = math.inf
    for which, model in enumerate(models):
        if best_m > enough_m:
            best_m = min(best_m, _level_m(rows[which, :count], model, out))
    return best_m


@kernel
def _level_m(rows: Array[Row], model: Model, out: int) -> float:
    """The VPL without the satellites in the bit set `out`. Infinite for a sky that is refused."""
    for index, row in enumerate(rows):
        row.used = not out >> index & 1
    if not project(rows, 0.0):
        return math.inf
    sigma_m = axis_sigma_m(rows, VERTICAL)
    level_m = model.k_ffmd * sigma_m
    if model.k_md_e:
        bound_m = ephemeris_level_m(rows, VERTICAL, model.distance_m, model.k_md_e, sigma_m)
        level_m = max(level_m, bound_m)
    if model.k_iono:
        bound_m = iono_level_m(rows, VERTICAL, model.distance_m, model.k_iono, sigma_m)
        level_m = max(level_m, bound_m)
    if model.s_vert_limit:
        one, two = largest_slopes(rows, VERTICAL)
        if one > model.s_vert_limit or two > model.s_vert2_limit:
            return math.inf
        squares = 0.0
        for row in rows:
            squares += row.s[VERTICAL] ** 2
        level_m += model.dsigma_m * math.sqrt(squares)
    return float(level_m)


@kernel
def _enter(rows: Array[Row], enu: Floats, clocks: Ints, model: Model) -> int:
    """Fill a row for each satellite in view (Konno 2-33, 5-3, 6-3), and count them."""
    count = 0
    for satellite in range(len(enu)):
        sine = enu[satellite, 2]
        if sine < model.sin_mask:
            continue
        azimuth_deg, elevation_deg = azimuth_elevation_deg(load(enu[satellite]))
        air_m2 = curve_m(_NOISE, elevation_deg) ** 2 + curve_m(_MULTIPATH, elevation_deg) ** 2
        ground_m2 = sigma_ground_m(_GAD_C, elevation_deg, MAX_RECEIVERS, model.a2_m) ** 2
        row, gain = rows[count], model.noise_ratio**2
        row.variance_m2 = gain * (air_m2 + ground_m2) + _iono_m2(model, sine, model.lag_s)
        noise_m2 = gain * (air_m2 + model.weight_ground_gain * ground_m2)
        row.weight = 1.0 / (noise_m2 + _iono_m2(model, sine, model.weight_lag_s))
        row.p_value, row.front_gradient = model.p_value, model.front_gradient
        row.clock = clocks[satellite]
        store(row.direction, direction_of(azimuth_deg, elevation_deg, 0.0))
        count += 1
    return count


@kernel
def _iono_m2(model: Model, sin_elevation: float, lag_s: float) -> float:
    distance_m, speed_mps = model.distance_m, model.speed_mps
    return sigma_iono_m(sin_elevation, model.sigma_vig, distance_m, lag_s, speed_mps) ** 2


@kernel
def _next_set(bits: int) -> int:
    """The next larger number with as many bits set (Gosper)."""
    lowest = bits & -bits
    carried = bits + lowest
    return carried | ((bits ^ carried) >> 2) // lowest
