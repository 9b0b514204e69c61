"""GAST D as a whole: whether it is on offer, its 30 s solution, and its position monitors."""

import math

from gbas_air.gnss.vectors import load
from gbas_air.integrity.levels import largest_slopes, reference_receivers
from gbas_air.integrity.monitors import largest_bias_m, rrfm_sigma_m
from gbas_air.integrity.projection import LATERAL, VERTICAL, X, count_used
from gbas_air.jit import AnyRecord, kernel
from gbas_air.receiver.gast_d.satellites import correct_30_s_range, settle_histories
from gbas_air.receiver.guidance.approach import deviation
from gbas_air.receiver.output import GAST_D
from gbas_air.receiver.position.bounds import bound
from gbas_air.receiver.position.fitting import UNKNOWNS, fit, fit_consistent
from gbas_air.receiver.radio.corrections import service_flags
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.state import IN_USE, PAIRED_LONG, PAIRED_SHORT
from gbas_air.smoothing.track import LONG, SHORT


@kernel
def solve_gast_d(state: AnyRecord, out: AnyRecord, low: bool) -> int:
    """The GAST D solution, and every reason why it may not be active. `low` is below 200 ft."""
    solution, radio = state.work.solutions[GAST_D], state.radio
    distance_m = 0.0
    if radio.has_approach:
        at = deviation(radio.approaches[IN_USE], load(state.flight.fix_m))
        distance_m = at.threshold_distance_m
    for index in range(state.work.count):
        correct_30_s_range(state, index, distance_m)
    solution.solved = False
    flags = _offer_flags(radio) | message_flags(state, state.flight.time_s, low)
    if flags:
        return flags
    flags = _detect_faults(state, solution)
    if solution.solved:
        for index in range(state.work.count):
            solution.rows[index].weight = solution.ranges[index].steering_weight
        flags |= fit(state, solution)
    if not solution.solved:
        return flags
    _measure_shifts(state, solution)
    return flags | bound(state, GAST_D) | _position_monitors(state, solution, out)


@kernel
def message_flags(state: AnyRecord, time_s: float, low: bool) -> int:
    """Types 1 and 11 must each be fresh, and so must a pair of them with one Z-count."""
    settings = state.settings
    timeout_s = settings.gast_d_low_timeout_s if low else settings.approach_timeout_s
    newest = paired = 0
    for kind, paired_kind in ((LONG, PAIRED_LONG), (SHORT, PAIRED_SHORT)):
        newest |= service_flags(state, kind, time_s, timeout_s)
        paired |= service_flags(state, paired_kind, time_s, timeout_s)
    return Flag.Z_COUNT_MISMATCH.value if paired and not newest else newest


@kernel
def _rrfm_m(state: AnyRecord, axis: int, shift_m: float) -> tuple[float, float]:
    """The reference receiver fault monitor's statistic and threshold along one axis."""
    settings, rows = state.settings, state.work.solutions[GAST_D].rows[: state.work.count]
    sigma_vig = state.radio.station[0].sigma_vert_iono_gradient_d_m_per_m
    sigma_m = rrfm_sigma_m(rows, axis, sigma_vig, state.flight.speed_mps, settings.dsigma_sigma_m)
    return largest_bias_m(rows, axis) + shift_m, settings.rrfm_k * sigma_m


@kernel
def _offer_flags(radio: AnyRecord) -> int:
    station, flags = radio.station[0], 0
    offered = station.has_block_3 and 2 <= station.gcid <= 4
    if not offered or (radio.has_approach and not 2 <= radio.approaches[IN_USE].designator <= 4):
        flags |= Flag.GAST_D_NOT_OFFERED
    if radio.has_approach and not (radio.slot_group and station.has_block_4):
        flags |= Flag.NOT_AUTHENTICATED
    return flags


@kernel
def _detect_faults(state: AnyRecord, solution: AnyRecord) -> int:
    """The residual test, which also vouches for satellites whose CCD history has gaps."""
    flags = fit_consistent(state, solution)
    redundant = count_used(solution.rows[: state.work.count]) > UNKNOWNS
    vouched = flags == 0 and redundant and solution.chi2 <= solution.chi2_limit
    if settle_histories(state, vouched):
        return fit_consistent(state, solution)
    return flags


@kernel
def _measure_shifts(state: AnyRecord, solution: AnyRecord) -> None:
    """D_V and D_L: one projection, applied to the 30 s and the 100 s ranges."""
    along_m = lateral_m = vertical_m = 0.0
    for index in range(state.work.count):
        row, difference_m = solution.rows[index], state.work.views[index].dsigma_m
        if row.used:
            along_m += row.s[X] * difference_m
            lateral_m += row.s[LATERAL] * difference_m
            vertical_m += row.s[VERTICAL] * difference_m
    solution.vertical.shift_m, solution.lateral.shift_m = abs(vertical_m), abs(lateral_m)
    solution.horizontal_shift_m = math.sqrt(along_m**2 + lateral_m**2)


@kernel
def _position_monitors(state: AnyRecord, solution: AnyRecord, out: AnyRecord) -> int:
    settings, rows, flags = state.settings, solution.rows[: state.work.count], 0
    out.d_v_m, out.d_l_m = solution.vertical.shift_m, solution.lateral.shift_m
    if max(out.d_v_m, out.d_l_m) > settings.position_dsigma_threshold_m:
        flags |= Flag.POSITION_DSIGMA

    out.rrfm_vertical_m, out.rrfm_vertical_threshold_m = _rrfm_m(state, VERTICAL, out.d_v_m)
    out.rrfm_lateral_m, out.rrfm_lateral_threshold_m = _rrfm_m(state, LATERAL, out.d_l_m)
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
