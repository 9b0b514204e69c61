"""Protection levels along one axis of projected rows. GAST D adds its D_V or D_L to each."""

import math

from gbas_air.integrity.projection import MAX_RECEIVERS, Row, X, Y
from gbas_air.jit import kernel
from gbas_air.records import Array

# Indexed by the number of reference receivers. One receiver has no H1 hypothesis.
K_FFMD = (math.nan, 6.86, 5.762, 5.810, 5.847)
K_MD = (math.nan, 0.0, 2.935, 2.898, 2.878)
# Konno's CAT III multipliers (5-1, 5-2, 6-22) and steepest front, for the dual-frequency modes.
K_FFMD_DUAL = 6.673
K_MD_DUAL = 3.7
K_IONO = 4.265
FRONT_GRADIENT = 400e-6
K_FFMD_POSITIONING = 10.0
K_MD_POSITIONING = 5.3
NO_RECEIVER = -1


@kernel
def axis_sigma_m(rows: Array[Row], axis: int) -> float:
    """The fault-free position sigma; K_ffmd times it is the H0 level (Seo 4)."""
    variance_m2 = 0.0
    for row in rows:
        if row.used:
            variance_m2 += row.s[axis] ** 2 * row.variance_m2
    return math.sqrt(variance_m2)


@kernel
def h1_level_m(rows: Array[Row], axis: int, k_md: float) -> float:
    """The bound if any one reference receiver is faulty (Konno 2-44 to 2-46, as in his 5-2)."""
    level_m = 0.0
    for receiver in range(MAX_RECEIVERS):
        variance_m2, contributes = 0.0, False
        for row in rows:
            if row.used:
                variance_m2 += row.s[axis] ** 2 * _h1_variance_m2(row, receiver)
                contributes |= not math.isnan(row.b_m[receiver])
        if contributes:
            bias_m = abs(receiver_bias_m(rows, axis, receiver))
            level_m = max(level_m, bias_m + k_md * math.sqrt(variance_m2))
    return level_m


@kernel
def ephemeris_level_m(
    rows: Array[Row], axis: int, distance_m: float, k_md_e: float, sigma_m: float
) -> float:
    """The bound if one ephemeris is wrong (Seo 5). `sigma_m` is `axis_sigma_m`."""
    worst = 0.0
    for row in rows:
        if row.used:
            worst = max(worst, abs(row.s[axis]) * row.p_value)
    return worst * distance_m + k_md_e * sigma_m


@kernel
def iono_level_m(
    rows: Array[Row], axis: int, distance_m: float, k_iono: float, sigma_m: float
) -> float:
    """The DFree bound if a front hides on one or two satellites (Konno 6-22)."""
    highest = second_highest = lowest = second_lowest = 0.0
    for row in rows:
        if row.used:
            shift = row.s[axis] * row.front_gradient
            highest, second_highest = max(highest, shift), max(second_highest, min(highest, shift))
            lowest, second_lowest = min(lowest, shift), min(second_lowest, max(lowest, shift))
    worst = max(highest + second_highest, -lowest - second_lowest)
    return k_iono * sigma_m + worst * distance_m


@kernel
def horizontal_level_m(rows: Array[Row], distance_m: float, k_md_e: float) -> float:
    """The positioning service's HPL: the largest of its H0, H1 and ephemeris bounds."""
    h0_m, h1_m, ephemeris_m = horizontal_levels_m(rows, distance_m, k_md_e)
    return max(h0_m, h1_m, ephemeris_m)


@kernel
def horizontal_levels_m(
    rows: Array[Row], distance_m: float, k_md_e: float
) -> tuple[float, float, float]:
    """The H0, H1 and ephemeris bounds in the horizontal plane."""
    major_m = major_axis_m(rows, NO_RECEIVER)
    h1_m = worst2 = 0.0
    for receiver in range(MAX_RECEIVERS if reference_receivers(rows) > 1 else 0):
        x_m, y_m = receiver_bias_m(rows, X, receiver), receiver_bias_m(rows, Y, receiver)
        noise_m = K_MD_POSITIONING * major_axis_m(rows, receiver)
        h1_m = max(h1_m, math.sqrt(x_m**2 + y_m**2) + noise_m)
    for row in rows:
        if row.used:
            worst2 = max(worst2, (row.s[X] ** 2 + row.s[Y] ** 2) * row.p_value**2)
    return K_FFMD_POSITIONING * major_m, h1_m, math.sqrt(worst2) * distance_m + k_md_e * major_m


@kernel
def horizontal_iono_level_m(rows: Array[Row], distance_m: float, k_iono: float) -> float:
    """`iono_level_m` in the plane: the worst front along each axis at once (our choice)."""
    x_m = iono_level_m(rows, X, distance_m, 0.0, 0.0)
    y_m = iono_level_m(rows, Y, distance_m, 0.0, 0.0)
    return math.sqrt(x_m**2 + y_m**2) + k_iono * major_axis_m(rows, NO_RECEIVER)


@kernel
def major_axis_m(rows: Array[Row], without_receiver: int) -> float:
    """The semi-major axis of the horizontal error ellipse; fault-free with NO_RECEIVER."""
    xx = yy = xy = 0.0
    for row in rows:
        if row.used:
            variance_m2 = row.variance_m2
            if without_receiver != NO_RECEIVER:
                variance_m2 = _h1_variance_m2(row, without_receiver)
            xx += row.s[X] ** 2 * variance_m2
            yy += row.s[Y] ** 2 * variance_m2
            xy += row.s[X] * row.s[Y] * variance_m2
    return math.sqrt(0.5 * (xx + yy) + math.sqrt(0.25 * (xx - yy) ** 2 + xy**2))


@kernel
def receiver_bias_m(rows: Array[Row], axis: int, receiver: int) -> float:
    """The position error that the B-values lay at one reference receiver's door."""
    bias_m = 0.0
    for row in rows:
        if row.used and not math.isnan(row.b_m[receiver]):
            bias_m += row.s[axis] * row.b_m[receiver]
    return bias_m


@kernel
def reference_receivers(rows: Array[Row]) -> int:
    """M, which picks the K factors: the most receivers behind any correction in use."""
    most = 1
    for row in rows:
        if row.used:
            most = max(most, row.receivers)
    return most


@kernel
def largest_slopes(rows: Array[Row], axis: int) -> tuple[float, float]:
    """The largest |s|, and the sum of the two largest: what geometry screening limits."""
    first = second = 0.0
    for row in rows:
        if row.used:
            slope = abs(row.s[axis])
            first, second = max(first, slope), max(second, min(first, slope))
    return first, first + second


@kernel
def _h1_variance_m2(row: Row, receiver: int) -> float:
    """Without one of its M receivers, the ground's variance grows by M / (M - 1)."""
    if row.receivers < 2 or math.isnan(row.b_m[receiver]):
        return row.variance_m2
    return row.variance_m2 + row.ground_variance_m2 / (row.receivers - 1)
