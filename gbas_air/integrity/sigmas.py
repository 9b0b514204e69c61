"""What each error source adds to a corrected range, as a standard deviation in metres."""

import math

from gbas_air.gnss.ionosphere import obliquity
from gbas_air.jit import kernel

Curve = tuple[float, float, float]  # a0 + a1 exp(-elevation / el0), in metres and degrees

# Konno Table 2-3 and 2-35. Multipath B, half of A, is an unconfirmed proposal.
AIR_NOISE: dict[str, Curve] = {"A": (0.15, 0.43, 6.9), "B": (0.11, 0.13, 4.0)}
AIR_MULTIPATH: dict[str, Curve] = {"A": (0.13, 0.53, 10.0), "B": (0.065, 0.265, 10.0)}
# Annex 10 Table B-74, indexed as Type 2 codes the designator: 0 is A, 1 is B, 2 is C.
GROUND_CURVES = ((0.50, 1.65, 14.3), (0.16, 1.07, 15.5), (0.15, 0.84, 15.5))
GROUND_A2_M = (0.08, 0.08, 0.04)

# The curves describe settled 100 s smoothing. Scaling them to any other filter takes the
# errors' correlation times, which no standard gives: these are our choice.
CURVE_SMOOTHING_S = 100.0
NOISE_CORRELATION_S = 2.0
MULTIPATH_CORRELATION_S = 25.0
GROUND_CORRELATION_S = 10.0


@kernel
def curve_m(curve: Curve, elevation_deg: float) -> float:
    """The value of an accuracy curve."""
    return curve[0] + curve[1] * math.exp(-elevation_deg / curve[2])


@kernel
def sigma_ground_m(designator: int, elevation_deg: float, receivers: int, a2_m: float) -> float:
    """Ground accuracy with several reference receivers (Annex 10 Table B-74; Konno has a2 = 0)."""
    flat = designator == 2 and elevation_deg <= 35.0
    single_m = 0.24 if flat else curve_m(GROUND_CURVES[designator], elevation_deg)
    return math.sqrt(single_m**2 / receivers + a2_m**2)


@kernel
def variance_gain(smoothing_s: float, age_s: float, correlation_s: float) -> float:
    """A filter's output variance over that of the settled 100 s filter, for a Markov error.

    A running mean of length t passes as much as an exponential filter of time constant t / 2.
    """
    return (correlation_s + CURVE_SMOOTHING_S) / (correlation_s + min(0.5 * age_s, smoothing_s))


@kernel
def sigma_divergence_m(rate_mps: float, smoothing_s: float, age_s: float) -> float:
    """The gap between a young filter and a settled one while code and carrier diverge."""
    if age_s <= smoothing_s:
        return rate_mps * (smoothing_s - 0.5 * age_s)
    return 0.5 * rate_mps * smoothing_s * math.exp(1.0 - age_s / smoothing_s)


@kernel
def sigma_iono_m(
    sin_elevation: float, sigma_vig: float, distance_m: float, smoothing_s: float, speed_mps: float
) -> float:
    """Nominal ionosphere (Konno 2-38). With no smoothing lag it is the DFree form, 6-5."""
    return obliquity(sin_elevation) * sigma_vig * (distance_m + 2.0 * smoothing_s * speed_mps)


@kernel
def troposphere_m(
    refractivity: float, scale_height_m: float, height_m: float, sin_elevation: float
) -> float:
    """Delay between the station and `height_m` above it (Annex 10 3.6.5.3.1).

    Given the refractivity's uncertainty, its magnitude is sigma_tropo (Konno 2-39).
    """
    if scale_height_m <= 0.0:
        return 0.0
    layer_m = scale_height_m * (1.0 - math.exp(-height_m / scale_height_m))
    return refractivity * 1e-6 * layer_m / math.sqrt(0.002 + sin_elevation**2)


@kernel
def ifree_noise_ratio(iono_ratio: float, kappa: float) -> float:
    """IFree noise over L1 noise, when the second band's is kappa times L1's (Konno 5-8)."""
    zeta = 1.0 - iono_ratio
    return math.sqrt((1.0 - 1.0 / zeta) ** 2 + (kappa / zeta) ** 2)
