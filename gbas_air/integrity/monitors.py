"""The statistics of GAST D's position-domain monitors."""

import math

from gbas_air.integrity.levels import receiver_bias_m
from gbas_air.integrity.projection import MAX_RECEIVERS, Row
from gbas_air.integrity.sigmas import sigma_iono_m
from gbas_air.jit import kernel
from gbas_air.records import Array

RRFM_K = 5.5
DSIGMA_SIGMA_M = 0.174  # Pullen 3.1
_LAG_S = 100.0 - 30.0  # between the two filters


@kernel
def largest_bias_m(rows: Array[Row], axis: int) -> float:
    """The largest position error that the B-values lay at any one reference receiver's door."""
    largest_m = 0.0
    for receiver in range(MAX_RECEIVERS):
        largest_m = max(largest_m, abs(receiver_bias_m(rows, axis, receiver)))
    return largest_m


@kernel
def rrfm_sigma_m(
    rows: Array[Row], axis: int, sigma_vig: float, speed_mps: float, dsigma_sigma_m: float
) -> float:
    """The fault-free spread of that error plus D, which the monitor's threshold multiplies."""
    variance_m2 = 0.0
    for row in rows:
        if row.used:
            iono_m = sigma_iono_m(row.direction[2], sigma_vig, 0.0, _LAG_S, speed_mps)
            b_value_m2 = row.ground_variance_m2 / (row.receivers - 1) if row.receivers > 1 else 0.0
            variance_m2 += row.s[axis] ** 2 * (b_value_m2 + iono_m**2 + dsigma_sigma_m**2)
    return math.sqrt(variance_m2)
