"""The projection, the protection levels and the statistics that come from them."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from . import sigmas
from .fields import Record
from .geodesy import Array
from .settings import Settings

K_FFMD = {1: 6.86, 2: 5.762, 3: 5.810, 4: 5.847}
K_MD = {2: 2.935, 3: 2.898, 4: 2.878}
K_FFMD_POSITIONING, K_MD_POSITIONING = 10.0, 5.3


@dataclass
class Sky:
    """All that the bounds depend on. Arrays have one entry a satellite; NaN is "absent"."""

    service: str
    azimuth_deg: Array
    elevation_deg: Array
    sigma_pr_gnd_m: Array
    b_m: Array
    p_value_m_per_m: Array
    age_s: Array
    is_ifree: Array
    is_galileo: Array
    sigma_pr_gnd_30_m: Array
    dsigma_m: Array
    course_deg: float
    gpa_deg: float
    distance_m: float
    speed_mps: float
    height_m: float
    sigma_vig_m_per_m: float
    refractivity_uncertainty: float
    scale_height_m: float
    kmd_e: float
    kmd_e_pos: float
    settings: Settings = field(default_factory=Settings)

    @property
    def is_dual(self) -> bool:
        return self.service in ("dfree", "ifree", "hybrid")

    @property
    def receivers(self) -> Array:
        """M for each satellite."""
        return np.maximum(np.isfinite(self.b_m).sum(axis=1), 1)

    @property
    def iono_exposure(self) -> Array:
        """The ionospheric delay of each dual-frequency range, in L1 delays."""
        s = self.settings
        return np.where(self.is_ifree, 0.0, s.gamma if s.dfree_on_second_band else 1.0)

    def air_variance(self, tau_s: float) -> Array:
        s = self.settings
        return s.sigma_scale**2 * sigmas.airborne_variance(
            self.elevation_deg, s.accuracy_designator, s.multipath_designator, self.age_s, tau_s
        )

    def variance_without_ground(self, tau_s: float = 100.0, air_tau_s: float = 100.0) -> Array:
        """Konno 2-33, 5-3 and 6-3, less the ground's term."""
        s = self.settings
        per_unit = sigmas.troposphere_per_unit(
            self.elevation_deg, self.height_m, self.scale_height_m
        )
        troposphere = self.refractivity_uncertainty * per_unit
        gradient = sigmas.obliquity(self.elevation_deg) * self.sigma_vig_m_per_m
        if self.is_dual:
            dfree_ratio = s.noise_ratio if s.dfree_on_second_band else 1.0
            ratio = np.where(
                self.is_ifree, sigmas.ifree_noise_ratio(s.gamma, s.noise_ratio), dfree_ratio
            )
            ionosphere = gradient * self.iono_exposure * self.distance_m
            return ratio**2 * self.air_variance(s.dual_smoothing_s) + troposphere**2 + ionosphere**2
        ionosphere = gradient * (self.distance_m + 2 * tau_s * self.speed_mps)
        young = sigmas.young_filter_sigma(self.age_s, tau_s, s.divergence_rate_mps)
        return self.air_variance(air_tau_s) + troposphere**2 + ionosphere**2 + young**2

    def bound_variance(self) -> Array:
        return self.sigma_pr_gnd_m**2 + self.variance_without_ground()

    def weight_variance(self) -> Array:
        if self.service == "gast-d":
            return self.sigma_pr_gnd_30_m**2 + self.variance_without_ground(30.0)
        return self.bound_variance()

    def residual_variance(self) -> Array:
        if self.service == "gast-d":
            return self.sigma_pr_gnd_30_m**2 + self.variance_without_ground(30.0, 30.0)
        return self.bound_variance()

    def h1_variances(self) -> list[Array]:
        """One for each reference receiver that may be at fault (Konno 2-46); none if M is 1."""
        if self.receivers.max() < 2:
            return []
        rest = self.variance_without_ground()
        others = [np.maximum(self.receivers - np.isfinite(b), 1) for b in self.b_m.T]
        return [self.receivers / u * self.sigma_pr_gnd_m**2 + rest for u in others]


def geometry_matrix(azimuth_deg: Array, elevation_deg: Array, course_deg: float) -> Array:
    """G, with x along the course, y to the left and z up."""
    angle, elevation = np.radians(course_deg - azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return np.array(
        [-level * np.cos(angle), -level * np.sin(angle), -np.sin(elevation), np.ones_like(angle)]
    ).T


def with_clocks(geometry: Array, is_galileo: Array) -> Array:
    """With a clock column for each system that is present, GPS's first."""
    clocks = [column for column in (1 - is_galileo, is_galileo) if column.any()]
    return np.column_stack([geometry[:, :3], *clocks])


def projection(geometry: Array, variance: Array) -> Array:
    """S (Konno 2-28). Raises LinAlgError, a ValueError, if the satellites fix no position."""
    weighted = geometry.T / variance
    if len(geometry) < len(weighted) or np.linalg.cond(weighted @ geometry) > 1e12:
        raise np.linalg.LinAlgError("singular geometry")
    return np.linalg.solve(weighted @ geometry, weighted)


def vertical_slopes(s: Array, gpa_deg: float) -> Array:
    return s[2] + s[0] * math.tan(math.radians(gpa_deg))


def largest(*levels: float) -> float:
    """The largest of those that apply."""
    return max((level for level in levels if not math.isnan(level)), default=math.nan)


def front_error_m(sky: Sky, slopes: Array) -> float:
    """The worst that a front on one or two satellites does along an axis (Konno 6-20)."""
    exposed = slopes * sky.iono_exposure
    pairs = [a + b for a, b in itertools.combinations(exposed, 2)]
    delay_m = sky.settings.front_gradient_m_per_m * sky.distance_m
    return float(delay_m * np.abs([*exposed, *pairs]).max())


def axis_levels(sky: Sky, slopes: Array) -> Record:
    """The bounds and monitor statistics along one axis (Seo 4 and 5, Konno 2-45 and 6-22)."""
    settings, most = sky.settings, int(sky.receivers.max())
    k_ffmd, k_md = K_FFMD[most], K_MD.get(most, math.nan)
    if sky.is_dual:
        k_ffmd, k_md = max(k_ffmd, settings.k_ffmd_dual), settings.k_md_dual
    sigma = math.sqrt(slopes**2 @ sky.bound_variance())
    d = abs(slopes @ sky.dsigma_m)
    biases = np.abs(slopes @ np.nan_to_num(sky.b_m))
    h1 = [biases[j] + k_md * math.sqrt(slopes**2 @ v) for j, v in enumerate(sky.h1_variances())]
    orbit_error = np.max(np.abs(slopes) * sky.distance_m * sky.p_value_m_per_m)
    levels = {
        "h0": k_ffmd * sigma + d,
        "h1": largest(*h1) + d,
        "eph": orbit_error + sky.kmd_e * sigma + d,
        "iono": math.nan,
    }
    if sky.service in ("dfree", "hybrid"):
        levels["iono"] = settings.k_iono * sigma + front_error_m(sky, slopes)

    lag_m = sigmas.obliquity(sky.elevation_deg) * sky.sigma_vig_m_per_m * 140 * sky.speed_mps
    b_variance = sky.sigma_pr_gnd_m**2 / np.maximum(sky.receivers - 1, 1)
    rrfm_variance = slopes**2 @ (b_variance + lag_m**2 + settings.dsigma_sigma_m**2)
    steepest = np.sort(np.abs(slopes))
    return levels | {
        "level": largest(*levels.values()),
        "sigma": sigma,
        "d": d,
        "rrfm": biases.max() + d,
        "rrfm_threshold": settings.rrfm_k * math.sqrt(rrfm_variance) if most > 1 else math.nan,
        "one_slope": steepest[-1],
        "two_slopes": steepest[-1] + steepest[-2],
    }


def major_sigma(s: Array, variance: Array) -> float:
    """Along the major axis of the horizontal error ellipse."""
    return math.sqrt(np.linalg.eigvalsh(s[:2] * variance @ s[:2].T)[-1])


def horizontal_level(sky: Sky, s: Array) -> float:
    major = major_sigma(s, sky.bound_variance())
    biases = np.hypot(*s[:2] @ np.nan_to_num(sky.b_m))
    h1 = [
        biases[j] + K_MD_POSITIONING * major_sigma(s, variance)
        for j, variance in enumerate(sky.h1_variances())
    ]
    orbit_error = np.max(np.hypot(s[0], s[1]) * sky.distance_m * sky.p_value_m_per_m)
    level = largest(K_FFMD_POSITIONING * major, *h1, orbit_error + sky.kmd_e_pos * major)
    if sky.service in ("dfree", "hybrid"):
        front_m = math.hypot(front_error_m(sky, s[0]), front_error_m(sky, s[1]))
        level = max(level, sky.settings.k_iono * major + front_m)
    return level + math.hypot(*s[:2] @ sky.dsigma_m)


def protection_levels(sky: Sky) -> Record:
    """Every output that follows from the sky, by the names of the manual."""
    geometry = geometry_matrix(sky.azimuth_deg, sky.elevation_deg, sky.course_deg)
    s = projection(with_clocks(geometry, sky.is_galileo), sky.weight_variance())
    s_vert = vertical_slopes(s, sky.gpa_deg)
    vertical, lateral = axis_levels(sky, s_vert), axis_levels(sky, s[1])
    outputs = {
        "sigma_m": np.sqrt(sky.bound_variance()),
        "s_vert": s_vert,
        "s_lat": s[1],
        "s_along": s[0],
        "hpl_m": horizontal_level(sky, s),
        "sigma_major_m": major_sigma(s, sky.bound_variance()),
        "bam_m": vertical["rrfm"] + 2 * vertical["sigma"],
    }
    for level, name, short, axis in (
        ("vpl", "vertical", "vert", vertical),
        ("lpl", "lateral", "lat", lateral),
    ):
        outputs |= {f"{level}_{part}_m": axis[part] for part in ("h0", "h1", "eph", "iono")}
        outputs |= {f"{level}_m": axis["level"], f"sigma_{name}_m": axis["sigma"]}
        if sky.service == "gast-d":
            outputs |= {
                f"d_{name[0]}_m": axis["d"],
                f"rrfm_{name}_m": axis["rrfm"],
                f"rrfm_{name}_threshold_m": axis["rrfm_threshold"],
                f"s_{short}_max": axis["one_slope"],
                f"s_{short}2": axis["two_slopes"],
            }
    return outputs
