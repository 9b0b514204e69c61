"""From a position to needles and flags, at a measurement epoch or carried on between two."""

from gbas_air.gnss.geodesy import local_axes, to_frame, to_geodetic
from gbas_air.gnss.vectors import Vector, add, load, norm, scale, subtract
from gbas_air.integrity.limits import DECISION_HEIGHT_M
from gbas_air.jit import kernel
from gbas_air.receiver.gast_d.solving import message_flags
from gbas_air.receiver.guidance.approach import Approach, deviation
from gbas_air.receiver.output import GAST_D, NONE, EpochRecord
from gbas_air.receiver.position.bounds import capped_limits_m, limit_flags
from gbas_air.receiver.radio.conditions import offers_positioning, service_flags
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.settings import Settings
from gbas_air.smoothing.track import LONG

_LATERAL_LIMIT_DDM, _VERTICAL_LIMIT_DDM = 0.4, 0.8  # the ranges of their ARINC 429 words
_VERTICAL_ONLY = (
    Flag.VERTICAL_FORBIDDEN | Flag.VPL_OVER_LIMIT | Flag.BIAS_APPROACH_MONITOR | Flag.PAST_GPIP
)
# The positioning service has no alert limits, and its own time-out leaves no position at all.
_APPROACH_ONLY = (
    _VERTICAL_ONLY
    | Flag.APPROACH_FORBIDDEN
    | Flag.LPL_OVER_LIMIT
    | Flag.PAST_GARP
    | Flag.STATION_DATA_STALE
    | Flag.CORRECTIONS_TIMEOUT
    | Flag.CORRECTIONS_STALE
)
_CLOCK_SLACK_S = 0.1  # a caller's clock may be this far behind the receiver's time tags
_STILL_S = 0.01  # how long a position holds with no velocity to carry it


@kernel
def guide(
    settings: Settings, radio: Radio, position_m: Vector, velocity_mps: Vector, out: EpochRecord
) -> None:
    """Write the position, the deviations and what is valid, given the flags raised so far."""
    out.x_m, out.y_m, out.z_m = position_m
    out.latitude_deg, out.longitude_deg, out.height_m = to_geodetic(position_m)
    axes = local_axes(out.latitude_deg, out.longitude_deg)
    out.east_mps, out.north_mps, out.up_mps = to_frame(axes, velocity_mps)
    out.station_distance_m = norm(subtract(position_m, load(radio.reference_m)))
    if radio.has_approach:
        deviate(settings, radio.approach, position_m, out)
    out.valid = out.flags == 0
    out.vertical_valid = radio.has_approach and out.valid
    out.lateral_valid = radio.has_approach and out.flags & ~_VERTICAL_ONLY == 0
    out.position_valid = offers_positioning(radio.station) and out.flags & ~_APPROACH_ONLY == 0


@kernel
def carry_on(
    settings: Settings,
    radio: Radio,
    velocity_mps: Vector,
    time_s: float,
    offset_m: Vector,
    out: EpochRecord,
) -> None:
    """Carry an output to `time_s` by its velocity. Flags can only be added."""
    elapsed_s, out.time_s = time_s - out.time_s, time_s
    if out.service == NONE:
        return
    moved_m = add(offset_m, scale(velocity_mps, elapsed_s))
    in_time = -_CLOCK_SLACK_S <= elapsed_s <= settings.extrapolation_s
    if not (in_time and (out.velocity_valid or abs(elapsed_s) <= _STILL_S) and norm(moved_m) < 1e6):
        out.flags |= Flag.MEASUREMENTS_TIMEOUT
        moved_m = (0.0, 0.0, 0.0)
    out.flags |= service_flags(settings, radio, LONG, time_s, settings.approach_timeout_s)
    if out.service == GAST_D:
        low = out.threshold_height_m < DECISION_HEIGHT_M
        out.flags |= message_flags(settings, radio, time_s, low)
    guide(settings, radio, add((out.x_m, out.y_m, out.z_m), moved_m), velocity_mps, out)


@kernel
def deviate(settings: Settings, approach: Approach, position_m: Vector, out: EpochRecord) -> None:
    """Write the deviations and alert limits, and raise the flags that the place earns."""
    at = deviation(approach, position_m)
    out.course_deg, out.glide_path_deg = approach.course_deg, approach.glide_path_deg
    out.lateral_m, out.vertical_m = at.y_m, at.vertical_m
    out.lateral_ddm = min(max(at.lateral_ddm, -_LATERAL_LIMIT_DDM), _LATERAL_LIMIT_DDM)
    out.vertical_ddm = min(max(at.vertical_ddm, -_VERTICAL_LIMIT_DDM), _VERTICAL_LIMIT_DDM)
    out.threshold_distance_m, out.threshold_height_m = at.threshold_distance_m, at.z_m
    out.val_m, out.lal_m = capped_limits_m(settings, approach, at)
    out.flags |= limit_flags(out.vpl_m, out.val_m, out.lpl_m, out.lal_m)
    if at.x_m >= approach.gpip_x_m:
        out.flags |= Flag.PAST_GPIP
    if at.x_m >= approach.garp_x_m:
        out.flags |= Flag.PAST_GARP
