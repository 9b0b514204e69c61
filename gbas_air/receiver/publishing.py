"""Copies the active solution, and every satellite's part in it, into the output records."""

import math
from typing import TypeVar

from gbas_air.integrity.levels import NO_RECEIVER, major_axis_m
from gbas_air.integrity.projection import LATERAL, VERTICAL, count_used
from gbas_air.jit import kernel
from gbas_air.receiver.gast_d.satellites import Watch
from gbas_air.receiver.output import EpochRecord, SatelliteRecord
from gbas_air.receiver.position.bounds import horizontal_level_m
from gbas_air.receiver.position.solution import (
    EPHEMERIS_BOUND,
    H0,
    H1,
    IONO_BOUND,
    Solution,
)
from gbas_air.receiver.radio.conditions import offers_positioning
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.ranging.sky import Channel
from gbas_air.receiver.reasons import Exclusion
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array, Record
from gbas_air.smoothing.divergence import iono_rate_sigma_mps

_Kind = TypeVar("_Kind", bound=Record)


def _blank(kind: type[_Kind]) -> Array[_Kind]:
    """One record that says nothing: NaN, zero or false throughout."""
    dtype = kind.dtype
    return kind.array([tuple(math.nan if dtype[n].kind == "f" else 0 for n in dtype.names or ())])


BLANK_EPOCH, BLANK_SATELLITE = _blank(EpochRecord), _blank(SatelliteRecord)


@kernel
def publish_solution(
    settings: Settings,
    radio: Radio,
    distance_m: float,
    service: int,
    solution: Solution,
    out: EpochRecord,
) -> None:
    rows, vertical, lateral = solution.rows[: solution.count], solution.vertical, solution.lateral
    out.service, out.satellites_used, out.clock_m = service, count_used(rows), solution.clock_m
    out.vpl_m, out.sigma_vertical_m = vertical.level_m, vertical.sigma_m
    out.vpl_h0_m, out.vpl_h1_m = vertical.parts_m[H0], vertical.parts_m[H1]
    out.vpl_eph_m, out.vpl_iono_m = vertical.parts_m[EPHEMERIS_BOUND], vertical.parts_m[IONO_BOUND]
    out.sigma_lateral_m, out.sigma_major_m = lateral.sigma_m, major_axis_m(rows, NO_RECEIVER)
    out.residual_chi2 = solution.chi2
    out.residual_threshold = solution.chi2_limit if solution.chi2_limit < math.inf else math.nan
    out.correction_shift_m = solution.correction_shift_m
    if offers_positioning(radio.station):
        out.hpl_m = horizontal_level_m(settings, radio.station, distance_m, service, solution)
        out.lpl_m = out.hpl_m
    if radio.has_approach:
        out.lpl_m, out.bam_m = lateral.level_m, solution.bam_m
        out.lpl_h0_m, out.lpl_h1_m = lateral.parts_m[H0], lateral.parts_m[H1]
        out.lpl_eph_m = lateral.parts_m[EPHEMERIS_BOUND]
        out.lpl_iono_m = lateral.parts_m[IONO_BOUND]


@kernel
def publish_ranges(
    active: Solution, preferred: Solution, satellites: Array[SatelliteRecord]
) -> None:
    for index, out in enumerate(satellites):
        each, row = active.ranges[index], active.rows[index]
        out.reason, out.preferred_reason = _reason(active, index), _reason(preferred, index)
        out.smoothed_m, out.corrected_m = each.smoothed_m, each.corrected_m
        out.sigma_m = math.sqrt(row.variance_m2)
        if active.solved:
            out.residual_m = each.residual_m
            if row.used:
                out.s_vert, out.s_lat = row.s[VERTICAL], row.s[LATERAL]


@kernel
def publish_channel(
    settings: Settings, course_deg: float, channel: Channel, watch: Watch, out: SatelliteRecord
) -> None:
    view, track = channel.now, channel.track
    if not math.isnan(view.elevation_deg):
        bearing_deg = math.degrees(math.atan2(view.direction[1], view.direction[0]))
        out.azimuth_deg = course_deg - bearing_deg
        out.azimuth_deg -= 360.0 * math.floor(out.azimuth_deg / 360.0)
        out.elevation_deg = view.elevation_deg
    if track.samples > 0:
        out.smoothing_age_s, out.ccd_mps, out.dsigma_m = track.age_s, track.ccd_mps, watch.dsigma_m
    if track.dual_samples > 0:
        out.iono_rate_mps = track.iono_rate.rate_mps
        sigma_mps = iono_rate_sigma_mps(view.elevation_deg)
        out.iono_rate_threshold_mps = settings.iono_rate_k * sigma_mps


@kernel
def _reason(solution: Solution, index: int) -> int:
    unsolved = solution.rows[index].used and not solution.solved
    return Exclusion.NO_SOLUTION.value if unsolved else solution.ranges[index].reason
