"""The receiver's whole state: one preallocated record, which every stage reads and writes.

`settings` comes from the configuration, `radio` and `flight` last from epoch to epoch, and
`work` is rebuilt at each. A time of zero means never.
"""

import math

import attrs
import numpy as np
from scipy.special import chdtri

from gbas_air.gnss.signals import MAX_SV, iono_ratio
from gbas_air.integrity.projection import MAX_RECEIVERS, Row
from gbas_air.integrity.sigmas import AIR_MULTIPATH, AIR_NOISE, ifree_noise_ratio
from gbas_air.jit import AnyRecords, layout
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.gast_d.ccd_history import CCD_HISTORY
from gbas_air.receiver.guidance.approach import APPROACH
from gbas_air.receiver.output import SERVICE_NAMES, EpochRecord
from gbas_air.smoothing import track
from gbas_air.smoothing.divergence import AIR_CCD_SMOOTHING_S
from gbas_air.vdb.channels import split_channel
from gbas_air.vdb.records import CorrectionMessage, FasBlock, StationMessage

STRATEGY_I, STRATEGY_II, STRATEGY_III = 1, 2, 3
ANY_STATION = -1

_THRESHOLDS = [field.name for field in attrs.fields(ReceiverConfig) if field.type is float]
SETTINGS = layout(
    **dict.fromkeys(_THRESHOLDS, float),
    service=int,
    selector=int,  # the channel's RPDS or RSDS
    exclusion=bool,
    r9_first=bool,
    noise_curve=(float, 3),
    multipath_curve=(float, 3),
    chi2_limits=(float, MAX_SV + 1),  # by degrees of freedom
    smoothing=track.Smoothing.dtype,
    strategy=int,
    dfree_filter=int,
    noise_ratios=(float, track.FILTERS),  # of each filter's input, against L1 code
    iono_ratios=(float, track.FILTERS),  # how much of the L1 delay its output keeps
    ifree_bias_m=float,
)

# The correction sets are indexed as the filters are. Two more hold GAST D's matched pair.
PAIRED_LONG, PAIRED_SHORT = track.FILTERS, track.FILTERS + 1
CORRECTION = layout(
    serial=int,  # the satellite is in the set if this is the set's
    iod=int,
    prc_m=float,
    rrc_mps=float,
    sigma_m=float,
    sigma_30_m=float,
    b_m=(float, MAX_RECEIVERS),
)
CORRECTION_SET = layout(
    serial=int,
    usable=bool,
    received_s=float,
    z_count_time_s=float,
    slot=int,
    by_sv=(CORRECTION, MAX_SV + 1),
)

# What a message says of its first satellite only. The P entries are Type 1's and Type 11's.
SOURCE = layout(
    listed_s=(float, 2),
    p_value=(float, 2),  # NaN until one arrives
    p_value_s=(float, 2),
    has_crc=bool,
    crc_iod=int,
    crc=int,
)


@attrs.frozen
class RadioCounts:
    """What became of the radio data. Bad data is counted and dropped, never raised."""

    bursts: int
    """Calls of `receive_vdb`."""
    corrected_bursts: int
    """Bursts that error correction repaired."""
    bad_bursts: int
    """Bursts beyond repair, or with no usable time."""
    bad_messages: int
    """Blocks that failed a CRC or were malformed."""
    messages: int
    """Good blocks from the selected station."""
    test_messages: int
    foreign_messages: int
    """From another station, or heard before the selected one was found."""
    wrong_slot_messages: int
    """From outside the authenticated station's slots."""
    old_messages: int
    """Corrections that were repeated or out of order."""


IN_USE, LATEST = 0, 1
RADIO = layout(
    tuned=bool,
    has_approach=bool,
    gbas_id=int,
    station=(StationMessage.dtype, 1),  # an array, because kernels can copy only whole elements
    station_s=float,
    reference_m=(float, 3),
    approaches=(APPROACH, 2),  # IN_USE stays frozen inside the approach region
    approach_s=float,
    named_slot=int,  # by the approach's first letter; -1 when there is nothing to authenticate
    slot_group=int,  # 0 until authenticated
    wrong_ssid=bool,
    sets=(CORRECTION_SET, track.FILTERS + 2),
    halves=(CorrectionMessage.dtype, track.FILTERS),  # of linked pairs, waiting for the other
    half_time_s=(float, track.FILTERS),
    sources=(SOURCE, MAX_SV + 1),
    largest_p_value=(float, 2),
    counts=layout(**dict.fromkeys(attrs.fields_dict(RadioCounts), int)),
)

CHANNEL = layout(
    track=track.Track.dtype,
    ephemeris=int,  # where the last one was found; checked before use
    crc=int,
    located_s=float,  # the last epoch at which it had an ephemeris, and the result
    position_m=(float, 3),
    clock_m=float,
    dsigma_from_age_s=float,  # the filters' age when DSIGMA began; NaN until then
    ccd=CCD_HISTORY,
)

FLIGHT = layout(
    time_s=float,
    last_epoch_s=float,
    liftoff_s=float,
    has_fix=bool,
    fix_m=(float, 3),
    position_m=(float, 3),  # the trial position, about which the geometry is worked out
    velocity_mps=(float, 3),  # ECEF
    speed_mps=float,  # horizontal
    in_region=bool,
    admitted=bool,  # to the approach region, by a healthy station with fresh data
    inconsistent_s=float,  # when the active or the GAST C solution last failed its residual test
    gast_d_active=bool,
    gast_d_lost=bool,
    bam_passed_for=(int, len(SERVICE_NAMES)),  # a bit for each satellite of the set
    channels=(CHANNEL, MAX_SV + 1),
    output=(EpochRecord.dtype, 1),
)

# One satellite at this epoch, as every service sees it.
VIEW = layout(
    sv=int,
    located=bool,
    fault=int,  # an Exclusion that its ephemeris earns
    moved_from_m=(float, 3),  # its position and clock at the last epoch
    last_clock_m=float,
    direction=(float, 3),
    range_m=float,
    elevation_deg=float,
    troposphere_m=float,
    troposphere_variance_m2=float,
    noise_m=float,
    multipath_m=float,
    dsigma_m=float,
    iono_alarm=int,  # the Exclusion that an ionosphere-rate monitor asks for
)

# One satellite in one solution, beside its Row.
RANGE = layout(
    reason=int,
    smoothed_m=float,
    correction_m=float,  # PRC, RRC and troposphere
    corrected_m=float,
    misfit_m=float,  # against the position that the geometry was worked out for
    residual_m=float,
    steering_weight=float,  # GAST D: of its position, as against its residual test
)

H0, H1, EPHEMERIS_BOUND, IONO_BOUND = range(4)
LEVELS = layout(sigma_m=float, shift_m=float, parts_m=(float, 4), level_m=float)
SOLUTION = layout(
    flags=int,
    solved=bool,
    rows=(Row.dtype, MAX_SV),
    ranges=(RANGE, MAX_SV),
    offset_m=(float, 3),  # from the geometry's position, in the approach frame
    position_m=(float, 3),
    clock_m=float,
    chi2=float,
    chi2_limit=float,
    correction_shift_m=float,
    horizontal_shift_m=float,  # GAST D: between its 30 s and 100 s positions
    bam_m=float,
    vertical=LEVELS,
    lateral=LEVELS,
)

WORK = layout(
    count=int,
    views=(VIEW, MAX_SV),
    solutions=(SOLUTION, len(SERVICE_NAMES)),  # by service; the velocity borrows that of "none"
    station_distance_m=float,
    velocity_valid=bool,
    application_data=(np.uint8, 256),
    message=CorrectionMessage.dtype,
    station=(StationMessage.dtype, 1),
    fas=FasBlock.dtype,
)

STATE = layout(settings=SETTINGS, radio=RADIO, flight=FLIGHT, work=WORK)


def new_state(config: ReceiverConfig) -> AnyRecords:
    """An array of one STATE, for a receiver that has heard and seen nothing."""
    state = np.zeros(1, STATE)
    _configure(state["settings"], config)
    _configure_dual(state["settings"], config)
    state["radio"]["named_slot"] = -1
    state["flight"]["liftoff_s"] = config.liftoff_time_s or -math.inf
    state["flight"]["channels"]["ephemeris"] = -1
    return state


def _configure(settings: AnyRecords, config: ReceiverConfig) -> None:
    for name in _THRESHOLDS:
        settings[name] = getattr(config, name)
    settings["service"] = SERVICE_NAMES.index(config.service)
    settings["selector"] = split_channel(config.channel)[1] if config.channel else ANY_STATION
    settings["exclusion"] = config.exclusion
    settings["r9_first"] = config.ephemeris_crc_order == "r9-first"
    settings["noise_curve"] = AIR_NOISE[config.accuracy_designator]
    settings["multipath_curve"] = AIR_MULTIPATH[config.multipath_designator]
    settings["chi2_limits"] = chdtri(np.arange(MAX_SV + 1), config.false_alert_probability)
    settings["chi2_limits"][:, 0] = math.inf
    smoothing = settings["smoothing"]
    for name in ("max_gap_s", "slip_threshold_m", "dual_smoothing_s"):
        smoothing[name] = getattr(config, name)
    smoothing["ccd_smoothing_s"] = AIR_CCD_SMOOTHING_S


def _configure_dual(settings: AnyRecords, config: ReceiverConfig) -> None:
    ratio = iono_ratio(config.second_band)
    kappa = config.kappa or (0.5 if config.second_band == "L5" else 1.0)
    settings["smoothing"]["iono_ratio"] = ratio
    settings["strategy"] = len(config.strategy)
    settings["dfree_filter"] = track.DFREE2 if config.dfree_on_second_band else track.DFREE
    settings["noise_ratios"] = settings["iono_ratios"] = 1.0
    settings["noise_ratios"][:, [track.IFREE, track.DFREE2]] = (
        ifree_noise_ratio(ratio, kappa),
        kappa,
    )
    settings["iono_ratios"][:, [track.IFREE, track.DFREE2]] = 0.0, ratio
    # What the bias adds to an IFree range (Konno 7-2), less what it adds to the DFree one.
    bias_m = config.interfrequency_bias_m or 0.0
    settings["ifree_bias_m"] = bias_m / (1.0 - ratio) - bias_m * config.dfree_on_second_band
