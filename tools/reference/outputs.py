"""An epoch's outputs, by the names of docs/names.md."""

import math

from .fields import Record
from .geodesy import Array, east_north_up, to_geodetic
from .guidance import Approach
from .services import Epoch
from .solution import Solution

NUMBERS = """
    x_m y_m z_m latitude_deg longitude_deg height_m east_mps north_mps up_mps clock_m
    vpl_m vpl_h0_m vpl_h1_m vpl_eph_m vpl_iono_m lpl_m lpl_h0_m lpl_h1_m lpl_eph_m lpl_iono_m
    hpl_m val_m lal_m sigma_vertical_m sigma_lateral_m sigma_major_m
    lateral_ddm vertical_ddm lateral_m vertical_m threshold_distance_m threshold_height_m
    station_distance_m course_deg glide_path_deg residual_chi2 residual_threshold
    correction_shift_m bam_m d_v_m d_l_m rrfm_vertical_m rrfm_vertical_threshold_m
    rrfm_lateral_m rrfm_lateral_threshold_m s_vert_max s_vert2 vpl_dfree_m vpl_ifree_m
    e_ig_m iono_error_vertical_m iono_error_lateral_m
"""
SATELLITE_NUMBERS = """
    azimuth_deg elevation_deg smoothing_age_s smoothed_m corrected_m residual_m sigma_m s_vert
    s_lat dsigma_m ccd_mps iono_rate_mps iono_rate_threshold_mps
"""
FLAGS = """
    bad_time not_tuned no_station_data no_corrections corrections_timeout corrections_stale
    ephemeris_crc_order too_few_satellites singular_geometry inconsistent_ranges
    correction_magnitude beyond_dmax station_unhealthy station_data_stale no_positioning_service
    approach_forbidden vertical_forbidden authentication_failed vpl_over_limit lpl_over_limit
    bias_approach_monitor past_gpip past_garp gast_d_not_offered not_authenticated
    z_count_mismatch position_dsigma reference_receiver_fault geometry_screening
    no_return_below_200_ft second_frequency_lost gps_lost galileo_lost iono_error_over_limit
    gast_d_dwell
"""
VERTICAL_FLAGS = {"vpl_over_limit", "vertical_forbidden", "past_gpip", "bias_approach_monitor"}
POSITION_FLAGS = {
    "ephemeris_crc_order",
    "inconsistent_ranges",
    "correction_magnitude",
    "beyond_dmax",
    "station_unhealthy",
    "authentication_failed",
}


def blank_outputs(time_s: float | None, flags: set[str]) -> Record:
    """An epoch without a position."""
    truths = ("valid", "lateral_valid", "vertical_valid", "position_valid", "velocity_valid")
    return {
        "time_s": time_s,
        **dict.fromkeys([*truths, "in_approach_region"], False),
        **dict.fromkeys(NUMBERS.split(), math.nan),
        "satellites_used": 0,
        "service": "none",
        "flags": sorted(flags, key=FLAGS.split().index),
        "fallback": [],
    }


def report_tuning(channel: int | None, approach: Approach | None) -> Record:
    names = dict.fromkeys(("path_id", "airport", "runway"), "")
    if approach:
        fas = approach.fas
        names = {
            "path_id": fas["reference_path_id"].strip(),
            "airport": fas["airport_id"].strip(),
            "runway": f"{fas['runway_number']:02d}{fas['runway_letter']}",
        }
    return {"channel": channel} | names


def report_outputs(epoch: Epoch, active: Solution, velocity: Array) -> Record:
    outputs, position = blank_outputs(epoch.time_s, active.flags), active.position
    if position is None:
        return outputs
    outputs |= {name: value for name, value in active.outputs.items() if name in outputs}
    numbers = [*position, *to_geodetic(position), *east_north_up(position) @ velocity]
    outputs |= dict(zip(NUMBERS.split()[:9], numbers, strict=True))
    has_approach = epoch.solver.approach is not None
    offers_positioning = epoch.station.block(1).get("rsds", 255) != 255
    return outputs | {
        "valid": not active.flags,
        "lateral_valid": has_approach and not active.flags - VERTICAL_FLAGS,
        "vertical_valid": has_approach and not active.flags,
        "position_valid": offers_positioning and not active.flags & POSITION_FLAGS,
        "satellites_used": len(active.used),
        "service": active.service,
    }


def report_satellites(
    epoch: Epoch, active: Solution, preferred: Solution, angles: dict[str, Array]
) -> dict[str, Record]:
    satellites = {}
    for name, track in epoch.tracks.items():
        row: Record = dict.fromkeys(SATELLITE_NUMBERS.split(), math.nan)
        if name in angles:
            row["azimuth_deg"], row["elevation_deg"] = angles[name]
        if track.first:
            row["smoothing_age_s"], row["ccd_mps"] = track.slow.age_s, track.ccd.output_mps
        if track.first and track.second:
            row["iono_rate_mps"] = track.iono.rate_mps
            row["iono_rate_threshold_mps"] = epoch.iono_rate_threshold_mps(name)
        row["dsigma_m"] = epoch.dsigmas_m.get(name, math.nan)
        row["reason"], row["preferred_reason"] = active.reasons[name], preferred.reasons[name]
        satellites[name] = row | active.satellites.get(name, {})
    return satellites
