"""Copies the active solution, and every satellite's part in it, into the output records."""

import math

import numpy as np

from gbas_air.integrity.levels import NO_RECEIVER, major_axis_m
from gbas_air.integrity.projection import LATERAL, VERTICAL, count_used
from gbas_air.jit import AnyRecord, AnyRecords, kernel
from gbas_air.receiver.output import EpochRecord, SatelliteRecord
from gbas_air.receiver.position.bounds import horizontal_level_m
from gbas_air.receiver.radio.conditions import offers_positioning
from gbas_air.receiver.reasons import Exclusion
from gbas_air.receiver.state import EPHEMERIS_BOUND, H0, H1, IN_USE, IONO_BOUND
from gbas_air.smoothing.divergence import iono_rate_sigma_mps


def _blank(record: np.dtype[np.void]) -> AnyRecords:
    """One record that says nothing: NaN, zero or false throughout."""
    values = (math.nan if record[name].kind == "f" else 0 for name in record.names or ())
    return np.array([tuple(values)], record)


BLANK_EPOCH, BLANK_SATELLITE = _blank(EpochRecord.dtype), _blank(SatelliteRecord.dtype)


@kernel
def publish_solution(state: AnyRecord, service: int, out: AnyRecord) -> None:
    solution = state.work.solutions[service]
    rows, vertical, lateral = solution.rows[: state.work.count], solution.vertical, solution.lateral
    out.service, out.satellites_used, out.clock_m = service, count_used(rows), solution.clock_m
    out.velocity_valid, out.in_approach_region = state.work.velocity_valid, state.flight.in_region
    out.vpl_m, out.sigma_vertical_m = vertical.level_m, vertical.sigma_m
    out.vpl_h0_m, out.vpl_h1_m = vertical.parts_m[H0], vertical.parts_m[H1]
    out.vpl_eph_m, out.vpl_iono_m = vertical.parts_m[EPHEMERIS_BOUND], vertical.parts_m[IONO_BOUND]
    out.sigma_lateral_m, out.sigma_major_m = lateral.sigma_m, major_axis_m(rows, NO_RECEIVER)
    out.residual_chi2 = solution.chi2
    out.residual_threshold = solution.chi2_limit if solution.chi2_limit < math.inf else math.nan
    out.correction_shift_m = solution.correction_shift_m
    if offers_positioning(state.radio):
        out.lpl_m = out.hpl_m = horizontal_level_m(state, service)
    if state.radio.has_approach:
        out.lpl_m, out.bam_m = lateral.level_m, solution.bam_m
        out.lpl_h0_m, out.lpl_h1_m = lateral.parts_m[H0], lateral.parts_m[H1]
        out.lpl_eph_m = lateral.parts_m[EPHEMERIS_BOUND]
        out.lpl_iono_m = lateral.parts_m[IONO_BOUND]


@kernel
def publish_satellites(
    state: AnyRecord, active: int, preferred: int, satellites: AnyRecords
) -> None:
    solution = state.work.solutions[active]
    for index, out in enumerate(satellites):
        each, row = solution.ranges[index], solution.rows[index]
        _publish_view(state, state.work.views[index], out)
        out.reason = _reason(solution, index)
        out.preferred_reason = _reason(state.work.solutions[preferred], index)
        out.smoothed_m, out.corrected_m = each.smoothed_m, each.corrected_m
        out.sigma_m = math.sqrt(row.variance_m2)
        if solution.solved:
            out.residual_m = each.residual_m
            if row.used:
                out.s_vert, out.s_lat = row.s[VERTICAL], row.s[LATERAL]


@kernel
def _publish_view(state: AnyRecord, view: AnyRecord, out: AnyRecord) -> None:
    track = state.flight.channels[view.sv].track
    if not math.isnan(view.elevation_deg):
        bearing_deg = math.degrees(math.atan2(view.direction[1], view.direction[0]))
        out.azimuth_deg = state.radio.approaches[IN_USE].course_deg - bearing_deg
        out.azimuth_deg -= 360.0 * math.floor(out.azimuth_deg / 360.0)
        out.elevation_deg = view.elevation_deg
    if track.samples > 0:
        out.smoothing_age_s, out.ccd_mps, out.dsigma_m = track.age_s, track.ccd_mps, view.dsigma_m
    if track.dual_samples > 0:
        out.iono_rate_mps = track.iono_rate.rate_mps
        sigma_mps = iono_rate_sigma_mps(view.elevation_deg)
        out.iono_rate_threshold_mps = state.settings.iono_rate_k * sigma_mps


@kernel
def _reason(solution: AnyRecord, index: int) -> int:
    unsolved = solution.rows[index].used and not solution.solved
    return Exclusion.NO_SOLUTION.value if unsolved else int(solution.ranges[index].reason)
