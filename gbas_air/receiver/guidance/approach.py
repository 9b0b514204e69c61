"""A final approach segment as geometry, and the aircraft's deviations from it."""

import math
from typing import Annotated, NamedTuple

from gbas_air.gnss.geodesy import NAUTICAL_MILE_M, Axes, local_axes, to_ecef, to_frame
from gbas_air.gnss.vectors import Vector, cross, dot, load, scale, store, subtract, unit
from gbas_air.integrity.limits import lateral_limit_m, vertical_limit_m
from gbas_air.jit import Floats, kernel
from gbas_air.receiver.guidance.names import ApproachNames, take_names
from gbas_air.records import Record
from gbas_air.vdb.records import FasBlock, StationMessage

GARP_BEYOND_FPAP_M = 305.0
REGION_RADIUS_M = 10 * NAUTICAL_MILE_M
LATERAL_FULL_SCALE_DDM = 0.155
VERTICAL_FULL_SCALE_DDM = 0.175
_RUNWAY_0_COURSE_WIDTH_M = 38.0


class Approach(Record):
    threshold_m: Annotated[Floats, 3]
    forward: Annotated[Floats, 3]  # the frame's axes, in ECEF
    left: Annotated[Floats, 3]
    up: Annotated[Floats, 3]
    course_deg: float
    glide_path_deg: float
    tan_gpa: float
    gpip_x_m: float  # where the glide path meets the threshold's plane
    garp_x_m: float  # where the lateral angle is measured from
    lateral_full_scale_rad: float
    fasval_m: float
    faslal_m: float
    designator: int
    names: ApproachNames


class Deviation(NamedTuple):
    """The aircraft in the approach frame, and against the path."""

    x_m: float
    y_m: float
    z_m: float
    vertical_m: float
    lateral_ddm: float
    vertical_ddm: float
    threshold_distance_m: float
    path_height_m: float  # of the aircraft moved onto the glide path


@kernel
def build_approach(approach: Approach, fas: FasBlock) -> bool:
    """Fill `approach` from a FAS record. False, and nothing filled, if it defines no path."""
    latitude_deg, longitude_deg = fas.ltp_latitude_deg, fas.ltp_longitude_deg
    threshold_m = to_ecef(latitude_deg, longitude_deg, fas.ltp_height_m)
    alignment_m = to_ecef(
        latitude_deg + fas.delta_fpap_latitude_deg,
        longitude_deg + fas.delta_fpap_longitude_deg,
        fas.ltp_height_m,
    )
    runway_m = subtract(alignment_m, threshold_m)
    if not (dot(runway_m, runway_m) > 1.0 and 0.0 < fas.glide_path_angle_deg < 90.0):
        return False
    east, north, up = local_axes(latitude_deg, longitude_deg)
    left = unit(cross(up, runway_m))
    forward = cross(left, up)
    _set_frame(approach, threshold_m, (forward, left, up))
    approach.course_deg = math.degrees(math.atan2(dot(forward, east), dot(forward, north))) % 360.0
    approach.glide_path_deg = fas.glide_path_angle_deg
    approach.tan_gpa = math.tan(math.radians(fas.glide_path_angle_deg))
    approach.gpip_x_m = fas.tch_m / approach.tan_gpa
    approach.garp_x_m = dot(forward, runway_m) + GARP_BEYOND_FPAP_M
    width_m = fas.course_width_m if fas.runway_number else _RUNWAY_0_COURSE_WIDTH_M
    approach.lateral_full_scale_rad = math.atan(width_m / approach.garp_x_m)
    approach.fasval_m, approach.faslal_m = fas.fasval_m, fas.faslal_m
    approach.designator = fas.approach_performance_designator
    take_names(approach.names, fas)
    return True


@kernel
def build_level_frame(approach: Approach, station: StationMessage) -> None:
    """With no approach, the frame is north, west and up at the station, with no glide path."""
    east, north, up = local_axes(station.latitude_deg, station.longitude_deg)
    origin_m = to_ecef(station.latitude_deg, station.longitude_deg, station.height_m)
    _set_frame(approach, origin_m, (north, scale(east, -1.0), up))


@kernel
def axes_of(approach: Approach) -> Axes:
    return load(approach.forward), load(approach.left), load(approach.up)


@kernel
def deviation(approach: Approach, position_m: Vector) -> Deviation:
    """Angles are lateral about GARP and vertical on a cone about GPIP, scaled like an ILS."""
    x_m, y_m, z_m = to_frame(axes_of(approach), subtract(position_m, load(approach.threshold_m)))
    gpa = math.radians(approach.glide_path_deg)
    from_gpip_m = math.sqrt((x_m - approach.gpip_x_m) ** 2 + y_m**2)
    lateral = math.atan2(y_m, approach.garp_x_m - x_m) / approach.lateral_full_scale_rad
    vertical = (math.atan2(z_m, from_gpip_m) - gpa) / (0.25 * gpa)
    return Deviation(
        x_m,
        y_m,
        z_m,
        z_m - from_gpip_m * approach.tan_gpa,
        LATERAL_FULL_SCALE_DDM * lateral,
        VERTICAL_FULL_SCALE_DDM * vertical,
        math.sqrt(x_m**2 + y_m**2),
        math.sin(gpa) * math.sqrt(from_gpip_m**2 + z_m**2),
    )


@kernel
def in_approach_region(approach: Approach, at: Deviation) -> bool:
    """The precision approach region: the last 10 NM near the path, and then the runway."""
    near = at.threshold_distance_m <= REGION_RADIUS_M and at.x_m < approach.garp_x_m
    return near and _near_the_path(at)


@kernel
def alert_limits_m(approach: Approach, at: Deviation) -> tuple[float, float]:
    """VAL and LAL: widest away from the path, and held at their narrowest past the threshold."""
    height_m, distance_m = at.path_height_m, at.threshold_distance_m
    if at.x_m >= 0.0:
        height_m = distance_m = 0.0
    elif not _near_the_path(at):
        height_m = distance_m = math.inf
    val_m = vertical_limit_m(approach.fasval_m, height_m)
    return val_m, lateral_limit_m(approach.faslal_m, distance_m)


@kernel
def _near_the_path(at: Deviation) -> bool:
    """Within twice full scale. Being low does not count, nor the cone's tip in the flare."""
    too_high = at.vertical_ddm > 2.0 * VERTICAL_FULL_SCALE_DDM and at.x_m < 0.0
    return abs(at.lateral_ddm) <= 2.0 * LATERAL_FULL_SCALE_DDM and not too_high


@kernel
def _set_frame(approach: Approach, origin_m: Vector, axes: Axes) -> None:
    store(approach.threshold_m, origin_m)
    store(approach.forward, axes[0])
    store(approach.left, axes[1])
    store(approach.up, axes[2])
