"""The threat space of Pullen 2.1, walked as a grid, sampled at random, or mapped onto a cube.

Depth is distance up the wedge's slope from its low edge. The delay is the gradient times the depth,
from 0 up to the width.
"""

import math

import numpy as np

from gbas_air.gnss.geodesy import KNOT_MPS
from gbas_air.jit import Floats
from gbas_air.records import Array, Record
from gbas_air.sim.flight import Flight
from gbas_air.studies.gradient.config import GradientConfig, Span
from gbas_air.studies.gradient.records import INTERVAL_S

# The cube's axes are the five spans, the landing speed and the timing.
DIMENSIONS, GRADIENT, SPEED, BETA, TIMING = 7, 0, 2, 3, 6
# Points spread evenly within this distance of an edge and under this speed, and by ratio beyond.
_EDGE_M, _SLOW_MPS = 50.0, 4.0


class Threat(Record):
    """One wedge and one approach through it. `depth_m` is the aircraft's at the threshold."""

    gradient_mm_km: float
    width_m: float
    speed_mps: float
    beta_deg: float
    alpha_deg: float
    landing_speed_kt: float
    depth_m: float


def speed_profile(landing_speed_kt: float, duration_s: float) -> Flight:
    """A straight approach of Pullen's Table 2, from the satellite's rising to the threshold."""
    return Flight(
        duration_s=float(duration_s),
        speed_mps=landing_speed_kt * KNOT_MPS,
        extra_speed_mps=129.0 * KNOT_MPS,
        deceleration_mps2=1.1 * KNOT_MPS,
        steady_s=50.0,
        weave_m=0.0,
        lead_in_s=0.0,
        interval_s=INTERVAL_S,
    )


def station_upslope_m(threats: Array[Threat], distance_m: float | Floats) -> Floats:
    """The station's depth less the threshold's. Alpha turns west and beta east, so they add."""
    return np.asarray(distance_m * np.cos(np.radians(threats["alpha_deg"] + threats["beta_deg"])))


def grid_size(config: GradientConfig) -> int:
    return math.prod(map(len, _axes(config)))


def grid_threats(config: GradientConfig, start: int, stop: int) -> Array[Threat]:
    """The grid's points from `start` up to `stop`."""
    axes = _axes(config)
    indices = np.unravel_index(np.arange(start, stop), tuple(map(len, axes)))
    *wedge, high_edge, offset_m = (axis[index] for axis, index in zip(axes, indices, strict=True))
    threats = _threats(config, *wedge)
    station_depth_m = high_edge * threats["width_m"] + offset_m
    threats["depth_m"] = station_depth_m - station_upslope_m(threats, config.distance_m)
    return threats


def random_threats(
    config: GradientConfig, generator: np.random.Generator, count: int
) -> Array[Threat]:
    """Uniform in every parameter, with the aircraft landing inside the wedge (Pullen fig. 15)."""
    points = generator.random((count, DIMENSIONS))
    threats = _wedges_at(config, points)
    threats["depth_m"] = points[:, TIMING] * threats["width_m"]
    return threats


def threats_at(
    config: GradientConfig, points: Floats, outside_m: float, distance_m: float | Floats
) -> tuple[Array[Threat], Floats]:
    """The threats at points of the unit cube, and the density of `random_threats` there.

    The worst wedges are slow and have an edge within metres of the station, so both are magnified.
    The timing runs from the station `outside_m` short of the low edge to as far beyond the high.
    """
    threats, timing = _wedges_at(config, points), points[:, TIMING]
    width_m, inward = threats["width_m"], 1.0 - np.abs(4.0 * timing - 2.0)
    stretch = np.arcsinh(np.where(inward > 0.0, 0.5 * width_m, outside_m) / _EDGE_M)
    inside_m = _EDGE_M * np.sinh(inward * stretch)
    station_m = np.where(timing < 0.5, inside_m, width_m - inside_m)
    threats["depth_m"] = depth_m = station_m - station_upslope_m(threats, distance_m)
    density = 4.0 * stretch * np.hypot(_EDGE_M, inside_m) / width_m
    slowest, fastest = np.arcsinh(np.array(config.speed_mps[:2]) / _SLOW_MPS)
    if spread_mps := config.speed_mps[1] - config.speed_mps[0]:
        threats["speed_mps"] = _SLOW_MPS * np.sinh(slowest + (fastest - slowest) * points[:, SPEED])
        density *= (fastest - slowest) * np.hypot(_SLOW_MPS, threats["speed_mps"]) / spread_mps
    return threats, density * ((depth_m >= 0.0) & (depth_m <= width_m))


def _wedges_at(config: GradientConfig, points: Floats) -> Array[Threat]:
    *shares, profile, _ = points.T
    spans = zip(_spans(config), shares, strict=True)
    wedge = [low + (high - low) * share for (low, high, _), share in spans]
    speeds_kt = np.array(config.landing_speeds_kt)
    chosen_kt = speeds_kt.take((profile * len(speeds_kt)).astype(int), mode="clip")
    return _threats(config, *wedge, chosen_kt)


def _threats(
    config: GradientConfig, gradient_mm_km: Floats, width_km: Floats, *rest: Floats
) -> Array[Threat]:
    threats = Threat.zeros(len(width_km))
    threats["gradient_mm_km"] = gradient_mm_km
    threats["width_m"] = np.minimum(1e3 * width_km, 1e6 * config.max_delay_m / gradient_mm_km)
    names = ("speed_mps", "beta_deg", "alpha_deg", "landing_speed_kt")
    for name, values in zip(names, rest, strict=True):
        threats[name] = values
    return threats


def _spans(config: GradientConfig) -> tuple[Span, ...]:
    wedge = config.gradient_mm_km, config.width_km, config.speed_mps
    return *wedge, config.beta_deg, config.alpha_deg


def _axes(config: GradientConfig) -> list[Floats]:
    lists = config.landing_speeds_kt, (0.0, 1.0), config.edge_offsets_m
    return [*map(_steps, _spans(config)), *map(np.array, lists)]


def _steps(span: Span) -> Floats:
    """The greatest value is always a point, even where the step does not land on it."""
    low, high, step = span
    count = math.ceil((high - low) / step - 1e-9)
    return np.minimum(low + step * np.arange(count + 1.0), high)
