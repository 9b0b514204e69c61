"""The made-up airport of the timelines: its sky, its approach and its station's messages."""

import math
from collections.abc import Callable

from . import ephemerides
from .fields import Record
from .messages import NORMAL
from .station import (
    DFREE_L1,
    DFREE_SECOND_BAND,
    IFREE,
    TYPE_1,
    TYPE_11,
    Z_COUNT_PERIOD_S,
    SetKey,
    source_id,
)

# From time to x (forward), y (left) and z (up) at the threshold.
Path = Callable[[float], tuple[float, float, float]]

APPROACH_CHANNEL, POSITIONING_CHANNEL = 21237, 22059
# From ranging source ID to azimuth and elevation.
SKY = {
    2: (40.0, 78.0),
    5: (310.0, 33.0),
    9: (155.0, 17.0),
    12: (90.0, 42.0),
    15: (200.0, 55.0),
    20: (245.0, 14.0),
    24: (45.0, 21.0),
    29: (280.0, 60.0),
}
GALILEO_SKY = {
    source_id("E01"): (120.0, 66.0),
    source_id("E11"): (5.0, 28.0),
    source_id("E18"): (215.0, 24.0),
    source_id("E24"): (100.0, 15.0),
    source_id("E36"): (300.0, 47.0),
}
HEADER = {"mbi": NORMAL, "gbas_id": "DEMO"}
FAS: Record = {
    "operation_type": 0,
    "sbas_provider": 14,
    "airport_id": "ZZZZ",
    "runway_number": 12,
    "runway_letter": "L",
    "approach_performance_designator": 2,
    "route_indicator": "A",
    "rpds": 3,
    "reference_path_id": "A12A",
    "ltp_latitude_deg": 35.0,
    "ltp_longitude_deg": -100.0,
    "ltp_height_m": 600.0,
    "delta_fpap_latitude_deg": -0.0135,
    "delta_fpap_longitude_deg": 0.0285,
    "tch": 15.0,
    "tch_unit": "m",
    "glide_path_angle_deg": 3.0,
    "course_width_m": 105.0,
    "delta_length_offset_m": 0,
    "fasval_m": 10.0,
    "faslal_m": 40.0,
}
TYPE_4: Record = HEADER | {"type": 4, "data_sets": [FAS]}

# No two multipliers or sigmas are alike, so that taking the wrong one shows.
TYPE_2: Record = HEADER | {
    "type": 2,
    "reference_receivers": 4,
    "accuracy_designator": "C",
    "gcid": 2,
    "magnetic_variation_deg": 4.0,
    "sigma_vert_iono_gradient_m_per_m": 6.4e-6,
    "refractivity_index": 322,
    "scale_height_m": 7600,
    "refractivity_uncertainty": 30,
    "latitude_deg": 34.9975,
    "longitude_deg": -99.9875,
    "height_m": 604.0,
    "additional_data_blocks": [
        {
            "number": 1,
            "rsds": 5,
            "dmax_km": 50,
            "kmd_e_pos_gps": 6.0,
            "kmd_e_gps": 5.0,
            "kmd_e_pos_glonass": 0.0,
            "kmd_e_glonass": 0.0,
        },
        {
            "number": 3,
            "kmd_e_d_gps": 5.55,
            "kmd_e_d_glonass": 0.0,
            "sigma_vert_iono_gradient_d_m_per_m": 4e-6,
            "y_eig_m": 1.0,
            "m_eig_m_per_km": 0.3,
        },
        {"number": 4, "slot_group": "AB"},
    ],
}
GROUND_SIGMAS_M = {TYPE_1: 0.24, TYPE_11: 0.16, DFREE_L1: 0.2, IFREE: 0.48, DFREE_SECOND_BAND: 0.1}


def glide(distance_m: float, speed_mps: float = 70, left_m: float = 0, above_m: float = 0) -> Path:
    """Down the glide path from this far before the threshold, then along the runway."""

    def path(t: float) -> tuple[float, float, float]:
        x = speed_mps * t - distance_m
        return x, left_m, max(FAS["tch"] - x * math.tan(math.radians(3)), 3.0) + above_m

    return path


def correction_message(
    key: SetKey, time_s: float, sources: list[tuple[Record, float, float]]
) -> Record:
    """A whole set, from each satellite's ephemeris, PRC and RRC."""
    measurements = []
    for ephemeris, prc_m, rrc_mps in sources:
        source = source_id(ephemeris["satellite"])
        sigma_m = GROUND_SIGMAS_M[key] + 0.02 * (source % 3)
        entry = {"ranging_source_id": source, "prc_m": prc_m, "rrc_m_per_s": rrc_mps}
        if key == TYPE_11:
            entry |= {"sigma_pr_gnd_d_m": sigma_m, "sigma_pr_gnd_30_m": 0.3 + 0.04 * (source % 4)}
        else:
            entry |= {"iod": ephemeris["iode"] % 256, "sigma_pr_gnd_m": sigma_m, "b_m": [0.0] * 4}
        measurements.append(entry)
    return HEADER | {
        "type": key[0],
        "modified_z_count_s": time_s % Z_COUNT_PERIOD_S,
        "additional_message_flag": 0,
        "measurement_type": key[1],
        "ephemeris_decorrelation_m_per_m": 8e-5 if key == TYPE_11 else 1.2e-4,
        "ephemeris_crc_octets": ephemerides.crc(sources[0][0]),
        "source_availability_duration_s": None,
        "measurements": measurements,
    }
