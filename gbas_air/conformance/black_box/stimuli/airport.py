"""The made-up airport of every procedure, as its Type 2 and Type 4 messages describe it."""

from typing import Any

from gbas_air.vdb.channels import channel_number

GBAS_ID = "BNCH"
FREQUENCY_MHZ = 113.05
SSID = 2  # slot C, which the Z of the path identifiers names
RPDS, OTHER_RPDS, RSDS = 7, 12, 30
APPROACH, OTHER_APPROACH, POSITIONING = (
    channel_number(FREQUENCY_MHZ, selector) for selector in (RPDS, OTHER_RPDS, RSDS)
)

# The alert limits are the widest that fit, so that only a procedure about them meets them.
FAS: dict[str, Any] = {
    "operation_type": 0,
    "sbas_provider": 14,
    "airport_id": "ZZZZ",
    "runway_number": 13,
    "runway_letter": "L",
    "approach_performance_designator": 2,
    "route_indicator": " ",
    "rpds": RPDS,
    "reference_path_id": "Z13A",
    "ltp_latitude_deg": -34.2,
    "ltp_longitude_deg": -58.9,
    "ltp_height_m": 120.0,
    "delta_fpap_latitude_deg": -0.0174,
    "delta_fpap_longitude_deg": 0.0249,
    "tch": 15.0,
    "tch_unit": "m",
    "glide_path_angle_deg": 3.0,
    "course_width_m": 105.0,
    "delta_length_offset_m": 0,
    "fasval_m": 25.4,
    "faslal_m": 50.8,
}
OTHER_FAS = FAS | {
    "runway_letter": "R",
    "rpds": OTHER_RPDS,
    "reference_path_id": "Z13B",
    "ltp_latitude_deg": -34.204,
    "ltp_longitude_deg": -58.902,
    "ltp_height_m": 123.5,
    "glide_path_angle_deg": 3.2,
}

BLOCK_1 = {
    "number": 1,
    "rsds": RSDS,
    "dmax_km": 80,
    "kmd_e_pos_gps": 5.0,
    "kmd_e_gps": 3.8,
    "kmd_e_pos_glonass": 0.0,
    "kmd_e_glonass": 0.0,
}
BLOCK_3 = {
    "number": 3,
    "kmd_e_d_gps": 4.0,
    "kmd_e_d_glonass": 0.0,
    "sigma_vert_iono_gradient_d_m_per_m": 4e-6,
    "y_eig_m": 1.0,
    "m_eig_m_per_km": 0.1,
}
BLOCK_4 = {"number": 4, "slot_group": "CDE"}
STATION: dict[str, Any] = {
    "type": 2,
    "reference_receivers": 4,
    "accuracy_designator": "C",
    "gcid": 2,
    "magnetic_variation_deg": None,
    "sigma_vert_iono_gradient_m_per_m": 4e-6,
    "refractivity_index": 322,
    "scale_height_m": 7600,
    "refractivity_uncertainty": 10,
    "latitude_deg": -34.206,
    "longitude_deg": -58.885,
    "height_m": 123.0,
    "additional_data_blocks": [BLOCK_1, BLOCK_3, BLOCK_4],
}
