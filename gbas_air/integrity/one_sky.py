"""The protection levels of one sky with settled filters, from the receiver's own kernels."""

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.gnss.signals import iono_ratio
from gbas_air.integrity import levels, monitors, sigmas
from gbas_air.integrity.projection import (
    LATERAL,
    MAX_RECEIVERS,
    VERTICAL,
    Row,
    X,
    Y,
    direction_of,
    project,
)
from gbas_air.jit import Floats
from gbas_air.records import Array
from gbas_air.settings import between, one_of

MAX_SATELLITES = 200
_SHORT_SMOOTHING_S = 30.0
_GAD_C = 2
_AXES = (("vpl", "d_v_m", "vertical", VERTICAL), ("lpl", "d_l_m", "lateral", LATERAL))


@attrs.frozen(kw_only=True)
class Situation:
    """The aircraft (AAD B, AMD A, on L1 and L5) and the station's broadcast parameters."""

    service: str = one_of("service", "gast-c", "gast-d", "dfree", "ifree", default="gast-c")
    distance_m: float = attrs.field(default=5000.0, validator=between(0.0, 1e6))
    speed_mps: float = attrs.field(default=70.0, validator=between(0.0, 1000.0))
    height_m: float = attrs.field(default=0.0, validator=between(-5000.0, 1e5))
    course_deg: float = attrs.field(default=0.0, validator=between(-360.0, 360.0))
    gpa_deg: float = attrs.field(default=0.0, validator=between(0.0, 45.0))
    sigma_vig_m_per_m: float = attrs.field(default=4e-6, validator=between(0.0, 1e-3))
    refractivity_uncertainty: float = attrs.field(default=0.0, validator=between(0.0, 255.0))
    scale_height_m: float = attrs.field(default=7600.0, validator=between(0.0, 25_500.0))
    p_value_m_per_m: float = attrs.field(default=0.00014, validator=between(0.0, 0.01))
    kmd_e: float = attrs.field(default=5.085, validator=between(0.0, 12.75))
    kmd_e_pos: float = attrs.field(default=5.085, validator=between(0.0, 12.75))
    kappa: float = attrs.field(default=0.5, validator=between(0.01, 10.0))

    @property
    def noise_ratio(self) -> float:
        """Of the service's code noise, against L1's."""
        ifree = self.service == "ifree"
        return sigmas.ifree_noise_ratio(iono_ratio("L5"), self.kappa) if ifree else 1.0


@attrs.frozen(kw_only=True, eq=False)
class Sky:
    """A value a satellite. Ground sigmas are as the service's own message would carry them."""

    azimuth_deg: ArrayLike
    elevation_deg: ArrayLike
    sigma_pr_gnd_m: ArrayLike
    b_m: ArrayLike = 0.0  # four a satellite; NaN for a reference receiver not used
    sigma_pr_gnd_30_m: ArrayLike | None = None  # by default scaled from the 100 s sigma
    dsigma_m: ArrayLike = 0.0


def gad_c_sigmas_m(elevation_deg: Floats, a2_m: float) -> Floats:
    """L1 ground sigmas of four reference receivers of accuracy C."""
    return np.array([sigmas.sigma_ground_m(_GAD_C, e, MAX_RECEIVERS, a2_m) for e in elevation_deg])


def sky_levels(sky: Sky, situation: Situation) -> dict[str, float | Floats]:
    """Every bound, under the names of the receiver's outputs. One that does not apply is NaN."""
    rows = _weighted_rows(sky, situation)
    if not project(rows, math.tan(math.radians(situation.gpa_deg))):
        raise GbasError(f"these {len(rows)} satellites fix no position: four, spread out, do")
    found: dict[str, float | Floats] = {
        "sigma_m": np.sqrt(rows["variance_m2"]),
        "s_vert": rows["s"][:, VERTICAL],
        "s_lat": rows["s"][:, LATERAL],
        "hpl_m": _horizontal_level_m(rows, sky, situation),
    }
    for level, shift, direction, axis in _AXES:
        shift_m = 0.0
        if situation.service == "gast-d":
            shift_m = found[shift] = float(abs(np.sum(rows["s"][:, axis] * sky.dsigma_m)))
            found |= _rrfm(rows, situation, axis, shift_m, f"rrfm_{direction}")
        parts_m = _bounds_m(rows, situation, axis)
        found[f"{level}_m"] = float(np.nanmax(list(parts_m.values()))) + shift_m
        found |= {f"{level}_{part}_m": bound_m + shift_m for part, bound_m in parts_m.items()}
    found["s_vert_max"], found["s_vert2"] = levels.largest_slopes(rows, VERTICAL)
    return found


def _weighted_rows(sky: Sky, situation: Situation) -> Array[Row]:
    azimuth_deg = _checked("azimuth_deg", sky.azimuth_deg, -360.0, 360.0)
    elevation_deg = _checked("elevation_deg", sky.elevation_deg, 0.0, 90.0)
    ground_m = _checked("sigma_pr_gnd_m", sky.sigma_pr_gnd_m, 0.0, 100.0)
    rows = Row.zeros(len(azimuth_deg))
    rows["used"], rows["p_value"] = True, situation.p_value_m_per_m
    rows["front_gradient"], rows["b_m"] = levels.FRONT_GRADIENT, sky.b_m
    rows["receivers"] = np.maximum(np.isfinite(rows["b_m"]).sum(axis=1), 1)
    for row, azimuth, elevation in zip(rows, azimuth_deg, elevation_deg, strict=True):
        row.direction[:] = direction_of(azimuth, elevation, situation.course_deg)
    long_s = sigmas.CURVE_SMOOTHING_S
    rows["ground_variance_m2"] = ground_m**2
    rows["variance_m2"] = ground_m**2 + _own_variances_m2(elevation_deg, situation, long_s)
    rows["weight"] = 1.0 / rows["variance_m2"]
    if situation.service == "gast-d":
        gain = sigmas.variance_gain(_SHORT_SMOOTHING_S, math.inf, sigmas.GROUND_CORRELATION_S)
        given_m = sky.sigma_pr_gnd_30_m
        short_m2 = gain * ground_m**2 if given_m is None else np.square(given_m)
        own_m2 = _own_variances_m2(elevation_deg, situation, _SHORT_SMOOTHING_S)
        rows["weight"] = 1.0 / (short_m2 + own_m2)
    return rows


def _checked(name: str, values: ArrayLike, low: float, high: float) -> Floats:
    array = np.array(values, np.float64, ndmin=1)
    if len(array) > MAX_SATELLITES:
        raise GbasError(f"{len(array)} satellites are more than the limit of {MAX_SATELLITES}")
    for number, value in enumerate(array, 1):
        if not low <= value <= high:
            raise GbasError(f"satellite {number}: {name} is {value:g}, not {low:g} to {high:g}")
    return array


def _own_variances_m2(elevation_deg: Floats, at: Situation, smoothing_s: float) -> Floats:
    """All of sigma_i^2 but the ground's part (Konno 2-33, 5-3, 6-3)."""
    lag_s = 0.0 if at.service == "dfree" else smoothing_s
    sigma_vig = 0.0 if at.service == "ifree" else at.sigma_vig_m_per_m
    variances_m2 = []
    for elevation in elevation_deg:
        sine = math.sin(math.radians(elevation))
        terms_m = (
            at.noise_ratio * sigmas.curve_m(sigmas.AIR_NOISE["B"], elevation),
            at.noise_ratio * sigmas.curve_m(sigmas.AIR_MULTIPATH["A"], elevation),
            sigmas.sigma_iono_m(sine, sigma_vig, at.distance_m, lag_s, at.speed_mps),
            sigmas.troposphere_m(at.refractivity_uncertainty, at.scale_height_m, at.height_m, sine),
        )
        variances_m2.append(math.hypot(*terms_m) ** 2)
    return np.array(variances_m2)


def _bounds_m(rows: Array[Row], at: Situation, axis: int) -> dict[str, float]:
    receivers, sigma_m = levels.reference_receivers(rows), levels.axis_sigma_m(rows, axis)
    k_ffmd, k_md = levels.K_FFMD[receivers], levels.K_MD[receivers]
    if at.service in ("dfree", "ifree"):
        k_ffmd, k_md = max(k_ffmd, levels.K_FFMD_DUAL), levels.K_MD_DUAL
    iono_m = levels.iono_level_m(rows, axis, at.distance_m, levels.K_IONO, sigma_m)
    return {
        "h0": k_ffmd * sigma_m,
        "h1": levels.h1_level_m(rows, axis, k_md) if receivers > 1 else math.nan,
        "eph": levels.ephemeris_level_m(rows, axis, at.distance_m, at.kmd_e, sigma_m),
        "iono": iono_m if at.service == "dfree" else math.nan,
    }


def _horizontal_level_m(rows: Array[Row], sky: Sky, at: Situation) -> float:
    level_m = levels.horizontal_level_m(rows, at.distance_m, at.kmd_e_pos)
    if at.service == "dfree":
        return max(level_m, levels.horizontal_iono_level_m(rows, at.distance_m, levels.K_IONO))
    shift_m = math.hypot(*(np.sum(rows["s"][:, axis] * sky.dsigma_m) for axis in (X, Y)))
    return level_m + shift_m if at.service == "gast-d" else level_m


def _rrfm(
    rows: Array[Row], at: Situation, axis: int, shift_m: float, name: str
) -> dict[str, float]:
    sigma_m = monitors.rrfm_sigma_m(
        rows, axis, at.sigma_vig_m_per_m, at.speed_mps, monitors.DSIGMA_SIGMA_M
    )
    return {
        f"{name}_m": monitors.largest_bias_m(rows, axis) + shift_m,
        f"{name}_threshold_m": monitors.RRFM_K * sigma_m,
    }
