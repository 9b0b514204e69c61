"""A fitted solution's protection levels, and the checks that every service must pass."""

import math

from gbas_air.gnss.geodesy import from_frame
from gbas_air.gnss.vectors import add, load, store
from gbas_air.integrity import levels
from gbas_air.integrity.monitors import largest_bias_m
from gbas_air.integrity.projection import LATERAL, VERTICAL, X, Y
from gbas_air.jit import AnyRecord, AnyRecords, kernel
from gbas_air.receiver.guidance.approach import Deviation, alert_limits_m, axes_of, deviation
from gbas_air.receiver.output import DFREE, GAST_D, HYBRID
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.state import EPHEMERIS_BOUND, H0, H1, IN_USE, IONO_BOUND


@kernel
def bound(state: AnyRecord, service: int) -> int:
    """Finish a solution with its position and levels. Returns the flags that it earns."""
    solution, approach = state.work.solutions[service], state.radio.approaches[IN_USE]
    rows = solution.rows[: state.work.count]
    offset_m = from_frame(axes_of(approach), load(solution.offset_m))
    store(solution.position_m, add(load(state.flight.position_m), offset_m))
    for axis, out in ((VERTICAL, solution.vertical), (LATERAL, solution.lateral)):
        _axis_levels(state, rows, service, axis, out)
    solution.bam_m = largest_bias_m(rows, VERTICAL) + 2.0 * solution.vertical.sigma_m
    solution.bam_m += solution.vertical.shift_m
    solution.correction_shift_m = _correction_shift_m(solution, len(rows))
    if not math.isfinite(solution.bam_m + solution.lateral.sigma_m + solution.clock_m):
        solution.solved = False
        return Flag.SINGULAR_GEOMETRY.value
    flags = 0
    if not solution.correction_shift_m <= state.settings.correction_magnitude_m:
        flags |= Flag.CORRECTION_MAGNITUDE
    if state.radio.has_approach:
        val_m, lal_m = capped_limits_m(state, deviation(approach, load(solution.position_m)))
        flags |= limit_flags(solution.vertical.level_m, val_m, solution.lateral.level_m, lal_m)
        flags |= _bias_approach_monitor(state, solution, service)
    return flags


@kernel
def capped_limits_m(state: AnyRecord, at: Deviation) -> tuple[float, float]:
    """VAL and LAL within the aircraft's own caps. NaN where the station forbids that guidance."""
    val_m, lal_m = alert_limits_m(state.radio.approaches[IN_USE], at)
    max_val_m, max_lal_m = state.settings.max_val_m, state.settings.max_lal_m
    return max_val_m if val_m > max_val_m else val_m, max_lal_m if lal_m > max_lal_m else lal_m


@kernel
def limit_flags(vpl_m: float, val_m: float, lpl_m: float, lal_m: float) -> int:
    flags = Flag.VPL_OVER_LIMIT.value if vpl_m > val_m else 0
    return flags | Flag.LPL_OVER_LIMIT if lpl_m > lal_m else flags


@kernel
def horizontal_level_m(state: AnyRecord, service: int) -> float:
    """HPL, with the allowance that the service's other levels make for 30 s ranges or a front."""
    solution, distance_m = state.work.solutions[service], state.work.station_distance_m
    rows = solution.rows[: state.work.count]
    level_m = levels.horizontal_level_m(rows, distance_m, state.radio.station[0].kmd_e_pos_gps)
    if service in (DFREE, HYBRID):
        front_m = levels.horizontal_iono_level_m(rows, distance_m, state.settings.k_iono)
        level_m = max(level_m, front_m)
    return float(level_m + solution.horizontal_shift_m)


@kernel
def _axis_levels(
    state: AnyRecord, rows: AnyRecords, service: int, axis: int, out: AnyRecord
) -> None:
    """`shift_m` is GAST D's D_V or D_L, which moves a 100 s bound onto the 30 s position."""
    settings, station = state.settings, state.radio.station[0]
    distance_m, receivers = state.work.station_distance_m, levels.reference_receivers(rows)
    k_ffmd, k_md = levels.K_FFMD[receivers], levels.K_MD[receivers]
    if service >= DFREE:
        k_ffmd, k_md = max(k_ffmd, settings.k_ffmd_dual), settings.k_md_dual
    out.sigma_m = sigma_m = levels.axis_sigma_m(rows, axis)
    parts_m = out.parts_m
    parts_m[H0] = k_ffmd * sigma_m
    parts_m[H1] = levels.h1_level_m(rows, axis, k_md) if receivers > 1 else math.nan
    parts_m[EPHEMERIS_BOUND] = parts_m[IONO_BOUND] = math.nan
    if station.has_block_1:
        k_md_e = station.kmd_e_d_gps if service == GAST_D else station.kmd_e_gps
        parts_m[EPHEMERIS_BOUND] = levels.ephemeris_level_m(rows, axis, distance_m, k_md_e, sigma_m)
    if service in (DFREE, HYBRID):
        parts_m[IONO_BOUND] = levels.iono_level_m(rows, axis, distance_m, settings.k_iono, sigma_m)
    out.level_m = 0.0
    for part in range(len(parts_m)):
        parts_m[part] += out.shift_m
        if parts_m[part] > out.level_m:
            out.level_m = parts_m[part]


@kernel
def _correction_shift_m(solution: AnyRecord, count: int) -> float:
    x_m = y_m = 0.0
    for index in range(count):
        if solution.rows[index].used:
            x_m += solution.rows[index].s[X] * solution.ranges[index].correction_m
            y_m += solution.rows[index].s[Y] * solution.ranges[index].correction_m
    return math.sqrt(x_m**2 + y_m**2)


@kernel
def _bias_approach_monitor(state: AnyRecord, solution: AnyRecord, service: int) -> int:
    """A stand-in: the standard's inequality is not known to us. Each satellite set passes once."""
    flight, satellites = state.flight, 0
    for index in range(state.work.count):
        satellites |= int(solution.rows[index].used) << state.work.views[index].sv
    if not flight.in_region or satellites == flight.bam_passed_for[service]:
        return 0
    failed = solution.bam_m > state.radio.approaches[IN_USE].fasval_m
    flight.bam_passed_for[service] = 0 if failed else satellites
    return Flag.BIAS_APPROACH_MONITOR.value if failed else 0
