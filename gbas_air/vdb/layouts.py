"""Every message as a table of fields (ICAO Annex 10 Volume I, Appendix B 3.6.3 and 3.6.4).

Decoding and encoding both follow these tables, in Python (bodies.py) and in kernels (compiled.py).
"""

from fractions import Fraction

from gbas_air.vdb.fields import Choice, Hex, Identifier, Number, Slots, Table, size_of, spare
from gbas_air.vdb.records import MAX_MEASUREMENTS

NORMAL_BLOCK, TEST_BLOCK = 0xAA, 0xFF
MAX_SELECTOR = 48
_ANGLE_STEP_DEG = Fraction(1, 7_200_000)  # 0.0005 seconds of arc

GBAS_ID = Identifier("gbas_id", 24)
HEADER: Table = (Number("mbi", 8), GBAS_ID, Number("type", 8), Number("length_bytes", 8))
HEADER_OCTETS, CRC_OCTETS = size_of(HEADER), 4

# Types 1, 11 and 101: corrections.

_Z_COUNT = Number("modified_z_count_s", 14, 0.1, limits=(0, 1199.9))
_SOURCE = Number("ranging_source_id", 8, limits=(1, 255))
_IOD = Number("iod", 8)
_PRC = Number("prc_m", 16, 0.01, signed=True)
_RRC = Number("rrc_m_per_s", 16, 0.001, signed=True)

TYPE_11: Table = (
    _Z_COUNT,
    Number("additional_message_flag", 2),
    Number("count", 5, limits=(0, MAX_MEASUREMENTS)),
    Number("measurement_type", 3),
    Number("ephemeris_decorrelation_m_per_m", 8, 5e-6),
)
TYPE_11_MEASUREMENT: Table = (
    _SOURCE,
    _PRC,
    _RRC,
    Number("sigma_pr_gnd_d_m", 8, 0.02, null=255),
    Number("sigma_pr_gnd_30_m", 8, 0.02, null=255),
)
TYPE_1: Table = (
    *TYPE_11,
    Hex("ephemeris_crc_octets", 16),
    Number("source_availability_duration_s", 8, 10, null=255),
)
TYPE_1_MEASUREMENT: Table = (
    _SOURCE,
    _IOD,
    _PRC,
    _RRC,
    Number("sigma_pr_gnd_m", 8, 0.02, null=255),
    *[Number("b_m", 8, 0.05, signed=True, null=0x80)] * 4,
)
TYPE_101: Table = (*TYPE_1, Number("b_parameters_flag", 1), spare(7))
TYPE_101_MEASUREMENT: Table = (
    _SOURCE,
    _IOD,
    _PRC,
    _RRC,
    Number("sigma_pr_gnd_m", 8, 0.2, null=255),
)
TYPE_101_B_VALUES: Table = (Number("b_m", 8, 0.2, signed=True, null=0x80),) * 4

# Type 2: station data.

TYPE_2: Table = (
    Choice("reference_receivers", 2, (2, 3, 4, None)),
    Choice("accuracy_designator", 2, ("A", "B", "C", "spare")),
    spare(1),
    Number("gcid", 3),
    Number("magnetic_variation_deg", 11, 0.25, signed=True, limits=(-180, 180), null=0x400),
    spare(5),
    Number("sigma_vert_iono_gradient_m_per_m", 8, 1e-7),
    Number("refractivity_index", 8, 3, signed=True, offset=400, limits=(16, 781)),
    Number("scale_height_m", 8, 100),
    Number("refractivity_uncertainty", 8),
    Number("latitude_deg", 32, _ANGLE_STEP_DEG, signed=True, limits=(-90, 90)),
    Number("longitude_deg", 32, _ANGLE_STEP_DEG, signed=True, limits=(-180, 180)),
    Number("height_m", 24, 0.01, signed=True),
)
BLOCK_1: Table = (
    Number("rsds", 8, limits=(0, MAX_SELECTOR), null=255),
    Number("dmax_km", 8, 2),
    Number("kmd_e_pos_gps", 8, 0.05),
    Number("kmd_e_gps", 8, 0.05),
    Number("kmd_e_pos_glonass", 8, 0.05),
    Number("kmd_e_glonass", 8, 0.05),
)
BLOCK_NUMBER: Table = (Number("number", 8, limits=(2, 255)),)
BLOCK_2_STATION: Table = (
    Number("channel", 16, limits=(20001, 39999)),
    Number("delta_latitude_deg", 8, 0.2, signed=True),
    Number("delta_longitude_deg", 8, 0.2, signed=True),
)
BLOCK_3: Table = (
    Number("kmd_e_d_gps", 8, 0.05),
    Number("kmd_e_d_glonass", 8, 0.05),
    Number("sigma_vert_iono_gradient_d_m_per_m", 8, 1e-7),
    Number("y_eig_m", 5, 0.1),
    Number("m_eig_m_per_km", 3, 0.1),
)
BLOCK_4: Table = (Slots("slot_group", 8),)

# Type 4: final approach segments. A data set is its length, a FAS block, a CRC and two limits.

_ROUTES = tuple(" ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_")
OPERATION: Table = (Number("operation_type", 4), Number("sbas_provider", 4))
_TCH_STEPS = {"ft": 0.1, "m": 0.05}


def _fas_block(tch_step: float) -> Table:
    """The step of the threshold crossing height depends on the unit bit that follows it."""
    return (
        *OPERATION,
        Identifier("airport_id", 32),
        Number("runway_number", 6, limits=(0, 36)),
        Choice("runway_letter", 2, ("", "R", "C", "L")),
        Number("approach_performance_designator", 3),
        Choice("route_indicator", 5, _ROUTES),
        Number("rpds", 8, limits=(0, MAX_SELECTOR)),
        Identifier("reference_path_id", 32),
        Number("ltp_latitude_deg", 32, _ANGLE_STEP_DEG, signed=True, limits=(-90, 90)),
        Number("ltp_longitude_deg", 32, _ANGLE_STEP_DEG, signed=True, limits=(-180, 180)),
        Number("ltp_height_m", 16, 0.1, offset=-512),
        Number("delta_fpap_latitude_deg", 24, _ANGLE_STEP_DEG, signed=True),
        Number("delta_fpap_longitude_deg", 24, _ANGLE_STEP_DEG, signed=True),
        Number("tch", 15, tch_step),
        Choice("tch_unit", 1, tuple(_TCH_STEPS)),
        Number("glide_path_angle_deg", 16, 0.01, limits=(0, 90)),
        Number("course_width_m", 8, 0.25, offset=80),
        Number("delta_length_offset_m", 8, 8, null=255),
    )


FAS_BLOCKS = {unit: _fas_block(step) for unit, step in _TCH_STEPS.items()}
_FASLAL = Number("faslal_m", 8, 0.2, null=255)
ALERT_LIMITS: Table = (Number("fasval_m", 8, 0.1, null=255), _FASLAL)
DESIGNATOR_0_ALERT_LIMITS: Table = (Number("fasval_m", 8, 0.2, null=255), _FASLAL)
FAS_OCTETS = size_of(FAS_BLOCKS["m"]) + CRC_OCTETS
DATA_SET_OCTETS = 1 + FAS_OCTETS + size_of(ALERT_LIMITS)

# Type 5: predicted source availability.

TYPE_5: Table = (_Z_COUNT, spare(2))
SOURCE_COUNT: Table = (Number("count", 8, limits=(0, 31)),)
APPROACH_COUNT: Table = (Number("count", 8),)
OBSTRUCTED_APPROACH: Table = (Number("rpds", 8, limits=(0, MAX_SELECTOR)),)
IMPACTED_SOURCE: Table = (
    _SOURCE,
    Choice("sense", 1, ("will_cease", "will_start")),
    Number("duration_s", 7, 10),
)
