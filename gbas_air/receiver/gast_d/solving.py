"""GAST D as a whole: whether it is on offer, its 30 s solution, and its position monitors."""

import math

from gbas_air.gnss.vectors import load, norm, subtract
from gbas_air.integrity.levels import largest_slopes, reference_receivers
from gbas_air.integrity.monitors import largest_bias_m, rrfm_sigma_m
from gbas_air.integrity.projection import LATERAL, VERTICAL, Row, X
from gbas_air.jit import kernel
from gbas_air.receiver.gast_d.satellites import Gates, Watch, settle_histories
from gbas_air.receiver.output import EpochRecord
from gbas_air.receiver.position.fitting import fit, fit_consistent, spare_rows
from gbas_air.receiver.position.solution import Solution
from gbas_air.receiver.radio.conditions import service_flags
from gbas_air.receiver.radio.corrections import PAIRED_LONG, PAIRED_SHORT
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array
from gbas_air.smoothing.track import LONG, SHORT
from gbas_air.vdb.records import StationMessage


@kernel
def offer_flags(radio: Radio) -> int:
    station, flags = radio.station, 0
    offered = station.has_block_3 and 2 <= station.gcid <= 4
    if not offered or (radio.has_approach and not 2 <= radio.approach.designator <= 4):
        flags |= Flag.GAST_D_NOT_OFFERED
    if radio.has_approach and not (radio.slot_group and station.has_block_4):
        flags |= Flag.NOT_AUTHENTICATED
    return flags


@kernel
def message_flags(settings: Settings, radio: Radio, time_s: float, low: bool) -> int:
    """Types 1 and 11 must each be fresh, and so must a pair with one Z-count. `low`: 200 ft."""
    timeout_s = settings.gast_d_low_timeout_s if low else settings.approach_timeout_s
    newest = paired = 0
    for kind, paired_kind in ((LONG, PAIRED_LONG), (SHORT, PAIRED_SHORT)):
        newest |= service_flags(settings, radio, kind, time_s, timeout_s)
        paired |= service_flags(settings, radio, paired_kind, time_s, timeout_s)
    return Flag.Z_COUNT_MISMATCH.value if paired and not newest else newest


@kernel
def fit_30_s(
    settings: Settings, tan_gpa: float, gates: Gates, watches: Array[Watch], solution: Solution
) -> int:
    """The residual test, which also vouches for gaps in CCD histories, and then the position."""
    flags = fit_consistent(settings, tan_gpa, solution)
    redundant = spare_rows(solution.rows[: solution.count]) > 0
    vouched = flags == 0 and redundant and solution.chi2 <= solution.chi2_limit
    if settle_histories(settings, gates, vouched, watches, solution):
        flags = fit_consistent(settings, tan_gpa, solution)
    if solution.solved:
        for index, row in enumerate(solution.rows[: solution.count]):
            row.weight = solution.ranges[index].steering_weight
        flags |= fit(tan_gpa, solution)
    if solution.solved:
        _measure_shifts(watches, solution)
    return flags


@kernel
def monitor_position(
    settings: Settings,
    station: StationMessage,
    speed_mps: float,
    solution: Solution,
    out: EpochRecord,
) -> int:
    """Position-domain DSIGMA, the reference receiver fault monitor, and geometry screening."""
    rows, flags = solution.rows[: solution.count], 0
    out.d_v_m, out.d_l_m = solution.vertical.shift_m, solution.lateral.shift_m
    if max(out.d_v_m, out.d_l_m) > settings.position_dsigma_threshold_m:
        flags |= Flag.POSITION_DSIGMA

    sigma_vig = station.sigma_vert_iono_gradient_d_m_per_m
    vertical = _rrfm_m(settings, rows, VERTICAL, out.d_v_m, sigma_vig, speed_mps)
    lateral = _rrfm_m(settings, rows, LATERAL, out.d_l_m, sigma_vig, speed_mps)
    out.rrfm_vertical_m, out.rrfm_vertical_threshold_m = vertical
    out.rrfm_lateral_m, out.rrfm_lateral_threshold_m = lateral
    over = out.rrfm_vertical_m > out.rrfm_vertical_threshold_m
    over |= out.rrfm_lateral_m > out.rrfm_lateral_threshold_m
    if over and reference_receivers(rows) > 1:  # a lone receiver has no B-values to judge
        flags |= Flag.REFERENCE_RECEIVER_FAULT

    out.s_vert_max, out.s_vert2 = largest_slopes(rows, VERTICAL)
    s_lat_max, s_lat2 = largest_slopes(rows, LATERAL)
    if out.s_vert_max > settings.s_vert_limit or out.s_vert2 > settings.s_vert2_limit:
        flags |= Flag.GEOMETRY_SCREENING
    if s_lat_max > settings.s_lat_limit or s_lat2 > settings.s_lat2_limit:
        flags |= Flag.GEOMETRY_SCREENING
    return flags


@kernel
def screen_iono_error(
    settings: Settings, radio: Radio, solution: Solution, out: EpochRecord
) -> int:
    """What the worst front that no monitor sees could do at the threshold, on two satellites."""
    if not radio.has_approach:
        return 0
    station, rows = radio.station, solution.rows[: solution.count]
    distance_m = norm(subtract(load(radio.approach.threshold_m), load(radio.reference_m)))
    out.e_ig_m = station.y_eig_m + station.m_eig_m_per_km * distance_m / 1000.0
    out.iono_error_vertical_m = out.e_ig_m * largest_slopes(rows, VERTICAL)[1]
    out.iono_error_lateral_m = out.e_ig_m * largest_slopes(rows, LATERAL)[1]
    over = out.iono_error_vertical_m > settings.max_iono_error_vertical_m
    over |= out.iono_error_lateral_m > settings.max_iono_error_lateral_m
    return Flag.IONO_ERROR_OVER_LIMIT.value if over else 0


@kernel
def _measure_shifts(watches: Array[Watch], solution: Solution) -> None:
    """D_V and D_L: one projection, applied to the 30 s and the 100 s ranges."""
    along_m = lateral_m = vertical_m = 0.0
    for index, row in enumerate(solution.rows[: solution.count]):
        if row.used:
            difference_m = watches[solution.ranges[index].sv].dsigma_m
            along_m += row.s[X] * difference_m
            lateral_m += row.s[LATERAL] * difference_m
            vertical_m += row.s[VERTICAL] * difference_m
    solution.vertical.shift_m, solution.lateral.shift_m = abs(vertical_m), abs(lateral_m)
    solution.horizontal_shift_m = math.sqrt(along_m**2 + lateral_m**2)


@kernel
def _rrfm_m(
    settings: Settings,
    rows: Array[Row],
    axis: int,
    shift_m: float,
    sigma_vig: float,
    speed_mps: float,
) -> tuple[float, float]:
    """The reference receiver fault monitor's statistic and threshold along one axis."""
    sigma_m = rrfm_sigma_m(rows, axis, sigma_vig, speed_mps, settings.dsigma_sigma_m)
    return largest_bias_m(rows, axis) + shift_m, settings.rrfm_k * sigma_m
