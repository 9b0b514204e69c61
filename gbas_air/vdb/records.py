"""Messages as records in engineering units, for the compiled station and receiver.

NaN stands for a field's "invalid", "not used" or "do not use" code.
"""

from typing import Annotated

import numpy as np

from gbas_air.jit import Floats
from gbas_air.records import Array, Record

MAX_MEASUREMENTS = 18
MAX_APPLICATION_OCTETS = 222
FRAME_S = 0.5
SLOT_S = 0.0625
Z_COUNT_PERIOD_S = 1200.0

# Measurement types. The last three are our extension: no standard carries these corrections.
L1_CA, DFREE_L1, IFREE, DFREE_SECOND_BAND = 0, 4, 5, 6


class MeasurementBlock(Record):
    ranging_source_id: int
    iod: int  # Type 1 only
    prc_m: float
    rrc_m_per_s: float
    sigma_pr_gnd_m: float  # sigma_pr_gnd_D in Type 11
    sigma_pr_gnd_30_m: float  # Type 11 only
    b_m: Annotated[Floats, 4]  # Type 1 only


class CorrectionMessage(Record):
    """Type 1 or Type 11."""

    modified_z_count_s: float
    additional_message_flag: int
    count: int
    measurement_type: int
    ephemeris_decorrelation_m_per_m: float
    ephemeris_crc: int  # Type 1 only: the first octet sent, plus 256 times the second
    source_availability_duration_s: float  # Type 1 only
    measurements: Annotated[Array[MeasurementBlock], MAX_MEASUREMENTS]


class StationMessage(Record):
    """Type 2, with the GPS fields of blocks 1, 3 and 4."""

    reference_receivers: int  # 2 to 4, or 1 for the code "not applicable"
    accuracy_designator: int  # 0 is A
    gcid: int
    magnetic_variation_deg: float
    sigma_vert_iono_gradient_m_per_m: float
    refractivity_index: float
    scale_height_m: float
    refractivity_uncertainty: float
    latitude_deg: float
    longitude_deg: float
    height_m: float
    has_block_1: bool
    rsds: int  # 255: no positioning service
    dmax_m: float  # 0: no limit
    kmd_e_pos_gps: float
    kmd_e_gps: float
    has_block_3: bool
    kmd_e_d_gps: float
    sigma_vert_iono_gradient_d_m_per_m: float
    y_eig_m: float
    m_eig_m_per_km: float
    has_block_4: bool
    slot_group: int  # bit 0 is slot A


class FasBlock(Record):
    """One final approach segment of Type 4."""

    airport_id: int  # like the other identifier, four characters as they are sent
    runway_number: int
    runway_letter: int
    approach_performance_designator: int
    rpds: int
    reference_path_id: int
    path_letter: int  # its first character: 1 is A, 26 is Z
    ltp_latitude_deg: float
    ltp_longitude_deg: float
    ltp_height_m: float
    delta_fpap_latitude_deg: float
    delta_fpap_longitude_deg: float
    tch_m: float
    glide_path_angle_deg: float
    course_width_m: float
    fasval_m: float
    faslal_m: float


def application_buffer() -> np.ndarray[tuple[int], np.dtype[np.uint8]]:
    """Room for one burst's application data and its check symbols."""
    return np.zeros(256, np.uint8)
