"""Alert limits along the approach (Annex 10 Tables B-68 and B-69)."""

from gbas_air.gnss.geodesy import FOOT_M
from gbas_air.jit import kernel

DECISION_HEIGHT_M = 60.96  # 200 ft


@kernel
def vertical_limit_m(fasval_m: float, path_height_m: float) -> float:
    """VAL, at the height above the threshold of the aircraft moved onto the glide path."""
    if path_height_m <= DECISION_HEIGHT_M:
        return fasval_m
    if path_height_m <= 408.432:
        return 0.02925 * path_height_m / FOOT_M + fasval_m - 5.85  # the table is in feet
    return fasval_m + 33.35


@kernel
def lateral_limit_m(faslal_m: float, distance_m: float) -> float:
    """LAL, at a horizontal distance from the threshold."""
    if distance_m <= 873.0:
        return faslal_m
    if distance_m <= 7500.0:
        return 0.0044 * distance_m + faslal_m - 3.85
    return faslal_m + 29.15
