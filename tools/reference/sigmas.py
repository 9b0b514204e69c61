"""The error models of one range. Elevations are in degrees, as numbers or arrays."""

import numpy as np

from .geodesy import Array

NOISE = {"A": (0.15, 0.43, 6.9), "B": (0.11, 0.13, 4.0)}
MULTIPATH = {"A": (0.13, 0.53, 10.0), "B": (0.065, 0.265, 10.0)}
GROUND = {"A": (0.50, 1.65, 14.3), "B": (0.16, 1.07, 15.5), "C": (0.15, 0.84, 15.5)}
GROUND_FLOOR_M = {"A": 0.08, "B": 0.08, "C": 0.04}
EARTH_RADIUS_KM, SHELL_HEIGHT_KM = 6378.1363, 350.0


def curve(terms: tuple[float, float, float], elevation_deg: Array) -> Array:
    return terms[0] + terms[1] * np.exp(-elevation_deg / terms[2])


def airborne_variance(
    elevation_deg: Array,
    accuracy: str = "B",
    multipath: str = "A",
    age_s: Array | float = np.inf,
    tau_s: float = 100.0,
) -> Array:
    """Konno 2-34 to 2-36, scaled from a settled 100 s filter to a younger or shorter one."""
    averaged_s = np.minimum(age_s / 2, tau_s)
    noise = curve(NOISE[accuracy], elevation_deg) ** 2 * (2 + 100) / (2 + averaged_s)
    return noise + curve(MULTIPATH[multipath], elevation_deg) ** 2 * (25 + 100) / (25 + averaged_s)


def ground_sigma(elevation_deg: Array, designator: str, receivers: int) -> Array:
    """Annex 10, Table B-74."""
    one = curve(GROUND[designator], elevation_deg)
    if designator == "C":
        one = np.where(elevation_deg > 35, one, 0.24)
    return np.sqrt(one**2 / receivers + GROUND_FLOOR_M[designator] ** 2)


def troposphere_per_unit(elevation_deg: Array, height_m: float, scale_height_m: float) -> Array:
    """The correction for one unit of refractivity (Annex 10, Appendix B 3.6.5.3)."""
    if scale_height_m == 0:
        return 0 * elevation_deg
    zenith = 1e-6 * scale_height_m * (1 - np.exp(-height_m / scale_height_m))
    return zenith / np.sqrt(0.002 + np.sin(np.radians(elevation_deg)) ** 2)


def obliquity(elevation_deg: Array) -> Array:
    ratio = EARTH_RADIUS_KM / (EARTH_RADIUS_KM + SHELL_HEIGHT_KM)
    return 1 / np.sqrt(1 - (ratio * np.cos(np.radians(elevation_deg))) ** 2)


def young_filter_sigma(age_s: Array, tau_s: float, rate_mps: float) -> Array:
    """How far a young filter stands from a settled one while code and carrier diverge."""
    settling = tau_s / 2 * np.exp(1 - age_s / tau_s)
    return rate_mps * np.where(age_s <= tau_s, tau_s - age_s / 2, settling)


def ifree_noise_ratio(gamma: float, kappa: float) -> float:
    """Konno 5-8; gamma is the square of the ratio of the frequencies."""
    zeta = 1 - gamma
    return float(np.hypot(1 - 1 / zeta, kappa / zeta))


def iono_rate_sigma(elevation_deg: float) -> float:
    """The overbounding sigma of the ionosphere-rate monitor (Konno 6-10, 6-11)."""
    return 1.56 * float(np.polyval([2.00e-11, -7.29e-9, 9.75e-7, -5.99e-5, 1.59e-3], elevation_deg))
