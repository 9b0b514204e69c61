"""The final approach segment: deviations, alert limits and the approach region."""

import math

import numpy as np

from .fields import Record
from .geodesy import Array, east_north_up, to_ecef

FOOT_M = 0.3048
LATERAL_FULL_SCALE_DDM, VERTICAL_FULL_SCALE_DDM = 0.155, 0.175
REGION_M = 10 * 1852


def vertical_alert_limit(path_height_m: float, fasval_m: float) -> float:
    """Annex 10, Table B-69."""
    if path_height_m <= 60.96:
        return fasval_m
    if path_height_m <= 408.432:
        return 0.095965 * path_height_m + fasval_m - 5.85
    return fasval_m + 33.35


def lateral_alert_limit(path_distance_m: float, faslal_m: float) -> float:
    """Annex 10, Table B-68."""
    if path_distance_m <= 873:
        return faslal_m
    if path_distance_m <= 7500:
        return 0.0044 * path_distance_m + faslal_m - 3.85
    return faslal_m + 29.15


class Approach:
    """A Type 4 data set as a frame at the threshold: x forward, y left, z up."""

    def __init__(self, fas: Record) -> None:
        self.fas = fas
        latitude, longitude = fas["ltp_latitude_deg"], fas["ltp_longitude_deg"]
        self.threshold = to_ecef(latitude, longitude, fas["ltp_height_m"])
        alignment_point = to_ecef(
            latitude + fas["delta_fpap_latitude_deg"],
            longitude + fas["delta_fpap_longitude_deg"],
            fas["ltp_height_m"],
        )
        east, north, up = east_north_up(self.threshold)
        left = np.cross(up, alignment_point - self.threshold)
        left /= np.linalg.norm(left)
        forward = np.cross(left, up)
        self.axes = np.array([forward, left, up])
        self.course_deg = math.degrees(math.atan2(forward @ east, forward @ north)) % 360
        self.gpa = math.radians(fas["glide_path_angle_deg"])
        self.garp_m = forward @ (alignment_point - self.threshold) + 305
        self.gpip_m = fas["tch"] * (FOOT_M if fas["tch_unit"] == "ft" else 1) / math.tan(self.gpa)
        width_m = 38.0 if fas["runway_number"] == 0 else fas["course_width_m"]
        self.lateral_full_scale = math.atan(width_m / self.garp_m)

    def guide(self, position: Array) -> Record:
        x, y, z = map(float, self.axes @ (position - self.threshold))
        from_gpip, from_threshold = math.hypot(x - self.gpip_m, y), math.hypot(x, y)
        left = math.atan2(y, self.garp_m - x) / self.lateral_full_scale
        above = (math.atan2(z, from_gpip) - self.gpa) / (0.25 * self.gpa)
        is_astray = abs(left) > 2 or (above > 2 and x <= 0)

        height, distance = math.sin(self.gpa) * math.hypot(from_gpip, z), from_threshold
        if x > 0:
            height = distance = 0.0
        elif is_astray:
            height = distance = math.inf
        fasval, faslal = (
            math.nan if self.fas[name] is None else self.fas[name]
            for name in ("fasval_m", "faslal_m")
        )
        return {
            "lateral_m": y,
            "vertical_m": z - from_gpip * math.tan(self.gpa),
            "lateral_ddm": min(max(LATERAL_FULL_SCALE_DDM * left, -0.4), 0.4),
            "vertical_ddm": min(max(VERTICAL_FULL_SCALE_DDM * above, -0.8), 0.8),
            "threshold_distance_m": from_threshold,
            "threshold_height_m": z,
            "val_m": vertical_alert_limit(height, fasval),
            "lal_m": lateral_alert_limit(distance, faslal),
            "course_deg": self.course_deg,
            "glide_path_deg": self.fas["glide_path_angle_deg"],
            "in_approach_region": from_threshold <= REGION_M and not is_astray and x < self.garp_m,
            "past_gpip": x >= self.gpip_m,
            "past_garp": x >= self.garp_m,
        }
