"""A fitted solution's protection levels, and the checks that every service must pass."""

import math

from gbas_air.gnss.geodesy import from_frame
from gbas_air.gnss.satellites import SatelliteSet, empty, include
from gbas_air.gnss.vectors import add, load, store
from gbas_air.integrity import levels
from gbas_air.integrity.monitors import largest_bias_m
from gbas_air.integrity.projection import LATERAL, VERTICAL, Row, X, Y, count_used
from gbas_air.jit import kernel
from gbas_air.receiver.guidance.approach import (
    Approach,
    Deviation,
    alert_limits_m,
    axes_of,
    deviation,
)
from gbas_air.receiver.guidance.region import Region
from gbas_air.receiver.output import DFREE, GAST_D, HYBRID
from gbas_air.receiver.position.solution import (
    EPHEMERIS_BOUND,
    H0,
    H1,
    IONO_BOUND,
    Levels,
    Solution,
)
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.ranging.sky import Sky
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array
from gbas_air.vdb.records import StationMessage


@kernel
def bound(
    settings: Settings, radio: Radio, sky: Sky, service: int, solution: Solution, region: Region
) -> int:
    """Finish a solution with its position and levels. Returns the flags that it earns."""
    approach, rows = radio.approach, solution.rows[: solution.count]
    offset_m = from_frame(axes_of(approach), load(solution.offset_m))
    store(solution.position_m, add(load(sky.position_m), offset_m))
    for axis, out in ((VERTICAL, solution.vertical), (LATERAL, solution.lateral)):
        _axis_levels(settings, radio.station, sky.station_distance_m, rows, service, axis, out)
    solution.bam_m = largest_bias_m(rows, VERTICAL) + 2.0 * solution.vertical.sigma_m
    solution.bam_m += solution.vertical.shift_m
    solution.correction_shift_m = _correction_shift_m(solution)
    if not math.isfinite(solution.bam_m + solution.lateral.sigma_m + solution.clock_m):
        solution.solved = False
        return Flag.SINGULAR_GEOMETRY.value
    flags = 0
    if not solution.correction_shift_m <= settings.correction_magnitude_m:
        flags |= Flag.CORRECTION_MAGNITUDE
    if radio.has_approach:
        at = deviation(approach, load(solution.position_m))
        val_m, lal_m = capped_limits_m(settings, approach, at)
        flags |= limit_flags(solution.vertical.level_m, val_m, solution.lateral.level_m, lal_m)
    if region.inside:
        flags |= _bias_approach_monitor(solution, approach.fasval_m, region.vetted[service])
    return flags


@kernel
def capped_limits_m(settings: Settings, approach: Approach, at: Deviation) -> tuple[float, float]:
    """VAL and LAL within the aircraft's own caps. NaN where the station forbids that guidance."""
    val_m, lal_m = alert_limits_m(approach, at)
    max_val_m, max_lal_m = settings.max_val_m, settings.max_lal_m
    return max_val_m if val_m > max_val_m else val_m, max_lal_m if lal_m > max_lal_m else lal_m


@kernel
def limit_flags(vpl_m: float, val_m: float, lpl_m: float, lal_m: float) -> int:
    flags = Flag.VPL_OVER_LIMIT.value if vpl_m > val_m else 0
    return flags | Flag.LPL_OVER_LIMIT if lpl_m > lal_m else flags


@kernel
def horizontal_level_m(
    settings: Settings, station: StationMessage, distance_m: float, service: int, solution: Solution
) -> float:
    """HPL, with the allowance that the service's other levels make for 30 s ranges or a front."""
    rows = solution.rows[: solution.count]
    level_m = levels.horizontal_level_m(rows, distance_m, station.kmd_e_pos_gps)
    if service in (DFREE, HYBRID):
        front_m = levels.horizontal_iono_level_m(rows, distance_m, settings.k_iono)
        level_m = max(level_m, front_m)
    return level_m + solution.horizontal_shift_m


@kernel
def _axis_levels(
    settings: Settings,
    station: StationMessage,
    distance_m: float,
    rows: Array[Row],
    service: int,
    axis: int,
    out: Levels,
) -> None:
    receivers = levels.reference_receivers(rows)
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
def _correction_shift_m(solution: Solution) -> float:
    x_m = y_m = 0.0
    for index, row in enumerate(solution.rows[: solution.count]):
        if row.used:
            x_m += row.s[X] * solution.ranges[index].correction_m
            y_m += row.s[Y] * solution.ranges[index].correction_m
    return math.sqrt(x_m**2 + y_m**2)


@kernel
def _bias_approach_monitor(solution: Solution, fasval_m: float, vetted: SatelliteSet) -> int:
    """A stand-in: the standard's inequality is not known to us. Each satellite set passes once."""
    rows = solution.rows[: solution.count]
    same = count_used(rows) == vetted.count
    for index, row in enumerate(rows):
        same = same and (not row.used or vetted.has[solution.ranges[index].sv] != 0)
    if same:
        return 0
    empty(vetted)
    if solution.bam_m > fasval_m:
        return Flag.BIAS_APPROACH_MONITOR.value
    for index, row in enumerate(rows):
        if row.used:
            include(vetted, solution.ranges[index].sv)
    return 0
