"""The station's whole state as one preallocated record, and how a configuration enters it."""

import itertools
import math

import numpy as np

from gbas_air.gnss.ephemeris import EphemerisRecord
from gbas_air.gnss.geodesy import local_axes, to_geodetic
from gbas_air.gnss.signals import MAX_SV, iono_ratio
from gbas_air.ground.config import SLOT_NAMES, StationConfig
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.integrity.sigmas import GROUND_A2_M, ifree_noise_ratio
from gbas_air.jit import AnyRecords, Floats, layout
from gbas_air.smoothing.divergence import GROUND_CCD_SMOOTHING_S
from gbas_air.smoothing.filters import LONG_SMOOTHING_S, SHORT_SMOOTHING_S
from gbas_air.smoothing.track import DFREE, DFREE2, FILTERS, IFREE, LONG, SHORT, Smoothing, Track
from gbas_air.vdb.records import MAX_APPLICATION_OCTETS, CorrectionMessage, MeasurementBlock

MONITOR_NAMES = ("ccd", "gradient", "iono_rate", "b_value")
CCD, GRADIENT, IONO_RATE, B_VALUE = range(len(MONITOR_NAMES))
# On a shorter baseline the threshold is within the carriers' multipath. On a longer one it is over
# half a wavelength, so that the whole cycles cannot be told.
BASELINE_LIMITS_M = (200.0, 1000.0)
MAX_APPROACH_BLOCKS = 17
_MAX_BASELINES = math.comb(MAX_RECEIVERS, 2)

_COPIED = (
    "mask_deg",
    "sigma_scale",
    "divergence_rate_mps",
    "p_value_m_per_m",
    "refractivity_index",
    "scale_height_m",
    "ephemeris_delay_s",
    "gradient_threshold_m_per_m",
    "iono_rate_k",
    "monitor_hold_s",
    "b_value_limit_m",
)
SITE = layout(position_m=(float, 3), up=(float, 3), height_m=float)  # above the reference point
BASELINE = layout(first=int, second=int, length_m=float)
BLOCK = layout(length=int, octets=(np.uint8, MAX_APPLICATION_OCTETS))

SETTINGS = layout(
    **dict.fromkeys(_COPIED, float),
    gbas_id=int,
    r9_first=bool,
    exclusion=bool,
    designator=int,
    a2_m=float,
    ccd_threshold_mps=float,
    screening_interval_s=float,  # 0 without screening
    smoothing=Smoothing.dtype,
    offered=(np.uint8, FILTERS),
    smoothing_s=(float, FILTERS),
    noise_ratios=(float, FILTERS),
    receivers=int,
    sites=(SITE, MAX_RECEIVERS),
    baseline_count=int,
    baselines=(BASELINE, _MAX_BASELINES),
    slot_count=int,
    slots=(int, len(SLOT_NAMES)),
    approach_count=int,
    approaches=(BLOCK, MAX_APPROACH_BLOCKS),
)

# One satellite at one antenna. All but the track are as at the antenna's last frame.
CHANNEL = layout(
    track=Track.dtype,
    time_s=float,
    interval_s=float,  # since the frame before; 0 if the carrier or the ephemeris broke in between
    model_m=float,  # what the range should read, but for the receiver's clock and the atmosphere
    carrier_misfit_m=float,
    raw_m=(float, FILTERS),
)
ANTENNA = layout(
    time_s=float,  # its own tag of its last epoch
    frame_time_s=float,  # and of its last epoch that made a frame
    present=bool,
    channels=(CHANNEL, MAX_SV + 1),
)

MONITOR = layout(
    time_s=float,
    value=float,
    threshold=float,
    peak=float,
    frames=int,
    alarms=int,
    first_alarm_s=float,
    last_alarm_s=float,
)
DOUBLE_DIFFERENCE = layout(time_s=float, samples=int, age_s=float, raw_m=float, smoothed_m=float)

# One satellite, as the station as a whole knows it.
SOURCE = layout(
    ephemeris=(
        EphemerisRecord.dtype,
        1,
    ),  # a copy of the one in use; its PRN is 0 until there is one
    crc=int,
    checked_s=float,  # when a newer one was last looked for
    newer_s=float,  # since when there has been one, or 0
    elevation_deg=float,
    led_s=(float, FILTERS),  # when it last came first in a message, which carries its P and CRC
    monitors=(MONITOR, len(MONITOR_NAMES)),
    differences=(DOUBLE_DIFFERENCE, _MAX_BASELINES),
    screened_sigma_m=float,  # NaN withdraws it
    screened_p_value=float,
)

MEMORY = layout(
    frames=int,
    half_second=int,  # of the last epoch
    frame_s=float,
    screened_s=float,
    screened_satellites=int,  # a bit for each
    screened_sigma_vig=float,
    station_block=BLOCK,
    antennas=(ANTENNA, MAX_RECEIVERS),
    sources=(SOURCE, MAX_SV + 1),
)

CORRECTION_SET = layout(count=int, entries=(MeasurementBlock.dtype, MAX_SV))
# One message: which entries of which set, and in which of the frame's bursts.
PART = layout(kind=int, first=int, last=int, flag=int, burst=int)

# Tables have a row an antenna and a column for each of `svs`, with NaN for no value.
_TABLE = (MAX_RECEIVERS, MAX_SV)
WORK = layout(
    count=int,
    svs=(int, MAX_SV),  # highest first
    switched=bool,  # a satellite has changed its ephemeris in this frame
    raw_m=(float, (FILTERS, *_TABLE)),
    rates_mps=(float, (FILTERS, *_TABLE)),
    table=(float, _TABLE),
    clocks_m=(float, MAX_RECEIVERS),
    drifts_mps=(float, MAX_RECEIVERS),
    means=(float, MAX_RECEIVERS),
    sets=(CORRECTION_SET, FILTERS),
    part_count=int,
    parts=(PART, 2 * FILTERS),
    unsent=bool,  # the frame waits for screening
    bursts=int,  # written by this call
    message=CorrectionMessage.dtype,
    application_data=(np.uint8, 256),
)

STATE = layout(settings=SETTINGS, memory=MEMORY, work=WORK)


def new_state(config: StationConfig, antennas_m: Floats) -> AnyRecords:
    """An array of one STATE, for a station that has seen nothing."""
    state = np.zeros(1, STATE)
    _configure(state["settings"][0], config)
    _configure_filters(state["settings"][0], config)
    _place(state["settings"][0], antennas_m)
    return state


def _configure(settings: AnyRecords, config: StationConfig) -> None:
    for name in _COPIED:
        settings[name] = getattr(config, name)
    settings["r9_first"] = config.ephemeris_crc_order == "r9-first"
    settings["exclusion"] = config.exclusion
    settings["designator"] = designator = "ABC".index(config.accuracy_designator)
    settings["a2_m"] = GROUND_A2_M[designator] if config.a2_m is None else config.a2_m
    settings["ccd_threshold_mps"] = config.ccd_threshold_mps * config.sigma_scale
    settings["screening_interval_s"] = config.screening.update_s if config.screening else 0.0
    settings["slot_count"] = count = len(config.slot_numbers)
    settings["slots"][:count] = config.slot_numbers


def _configure_filters(settings: AnyRecords, config: StationConfig) -> None:
    ratio = iono_ratio(config.second_band)
    kappa = config.kappa or (0.5 if config.second_band == "L5" else 1.0)
    smoothing = settings["smoothing"]
    for name in ("max_gap_s", "slip_threshold_m", "dual_smoothing_s"):
        smoothing[name] = getattr(config, name)
    smoothing["ccd_smoothing_s"], smoothing["iono_ratio"] = GROUND_CCD_SMOOTHING_S, ratio
    dfree = DFREE2 if config.dfree_on_second_band else DFREE
    filters = {"gast-c": LONG, "gast-d": SHORT, "dfree": dfree, "ifree": IFREE}
    settings["offered"][[filters[service] for service in config.services]] = True
    settings["smoothing_s"] = config.dual_smoothing_s
    settings["smoothing_s"][[LONG, SHORT]] = LONG_SMOOTHING_S, SHORT_SMOOTHING_S
    settings["noise_ratios"] = 1.0
    settings["noise_ratios"][[IFREE, DFREE2]] = ifree_noise_ratio(ratio, kappa), kappa


def reference_point(antennas_m: Floats) -> tuple[float, float, float]:
    """The latitude, longitude and height of the antennas' centroid."""
    return to_geodetic(tuple(antennas_m.mean(axis=0).tolist()))


def _place(settings: AnyRecords, antennas_m: Floats) -> None:
    settings["receivers"] = len(antennas_m)
    reference_height_m = reference_point(antennas_m)[2]
    for index, position_m in enumerate(antennas_m.tolist()):
        latitude_deg, longitude_deg, height_m = to_geodetic(tuple(position_m))
        up = local_axes(latitude_deg, longitude_deg)[2]
        settings["sites"][index] = position_m, up, height_m - reference_height_m
    for first, second in itertools.combinations(range(len(antennas_m)), 2):
        length_m = math.dist(antennas_m[first], antennas_m[second])
        if BASELINE_LIMITS_M[0] <= round(length_m) <= BASELINE_LIMITS_M[1]:
            settings["baselines"][settings["baseline_count"]] = first, second, length_m
            settings["baseline_count"] += 1
