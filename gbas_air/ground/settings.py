"""The configuration and the survey as kernels read them."""

import itertools
import math
from typing import Annotated

import attrs
import numpy as np

from gbas_air.gnss.geodesy import local_axes, to_geodetic
from gbas_air.gnss.signals import iono_ratio
from gbas_air.ground.config import SLOT_NAMES, StationConfig
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.integrity.sigmas import GROUND_A2_M, ifree_noise_ratio
from gbas_air.jit import Floats, Ints, Octets
from gbas_air.records import Array, Record
from gbas_air.smoothing.divergence import GROUND_CCD_SMOOTHING_S
from gbas_air.smoothing.filters import LONG_SMOOTHING_S, SHORT_SMOOTHING_S
from gbas_air.smoothing.track import DFREE, DFREE2, FILTERS, IFREE, LONG, SHORT, Smoothing
from gbas_air.vdb.messages import identifier_code
from gbas_air.vdb.records import MAX_APPLICATION_OCTETS

# On a shorter baseline the threshold is within the carriers' multipath. On a longer one it is over
# half a wavelength, so that the whole cycles cannot be told.
BASELINE_LIMITS_M = (200.0, 1000.0)
MAX_BASELINES = math.comb(MAX_RECEIVERS, 2)
MAX_APPROACH_BLOCKS = 17


class Site(Record):
    position_m: Annotated[Floats, 3]
    up: Annotated[Floats, 3]
    height_m: float  # above the reference point


class Baseline(Record):
    first: int
    second: int
    length_m: float


class Block(Record):
    """A message block, ready to send."""

    length: int
    octets: Annotated[Octets, MAX_APPLICATION_OCTETS]


class Settings(Record, StationConfig):
    """The configuration's own numbers, and these that follow from the rest of it."""

    identifier: int
    system_count: int
    r9_first: bool
    designator: int
    sigma_floor_m: float  # the accuracy curve's a2
    ccd_limit_mps: float
    screening_interval_s: float  # 0 without screening
    smoothing: Smoothing
    offered: Annotated[Octets, FILTERS]
    smoothing_s: Annotated[Floats, FILTERS]
    noise_ratios: Annotated[Floats, FILTERS]
    receivers: int
    sites: Annotated[Array[Site], MAX_RECEIVERS]
    baseline_count: int
    baselines: Annotated[Array[Baseline], MAX_BASELINES]
    slot_count: int
    burst_slots: Annotated[Ints, len(SLOT_NAMES)]
    approach_count: int
    approaches: Annotated[Array[Block], MAX_APPROACH_BLOCKS]


def configure(config: StationConfig, antennas_m: Floats, settings: Settings) -> None:
    for name in attrs.fields_dict(StationConfig).keys() & set(Settings.dtype.names or ()):
        setattr(settings, name, getattr(config, name))
    settings.identifier = identifier_code(config.gbas_id)
    settings.system_count = len(config.systems)
    settings.r9_first = config.ephemeris_crc_order == "r9-first"
    settings.designator = designator = "ABC".index(config.accuracy_designator)
    settings.sigma_floor_m = GROUND_A2_M[designator] if config.a2_m is None else config.a2_m
    settings.ccd_limit_mps = config.ccd_threshold_mps * config.sigma_scale
    settings.screening_interval_s = config.screening.update_s if config.screening else 0.0
    settings.slot_count = count = len(config.slot_numbers)
    settings.burst_slots[:count] = config.slot_numbers
    _configure_filters(config, settings)
    _place(antennas_m, settings)


def store_block(octets: bytes, block: Block) -> None:
    block.length = len(octets)
    block.octets[: len(octets)] = np.frombuffer(octets, np.uint8)


def reference_point(antennas_m: Floats) -> tuple[float, float, float]:
    """The latitude, longitude and height of the antennas' centroid."""
    return to_geodetic(tuple(antennas_m.mean(axis=0).tolist()))


def _configure_filters(config: StationConfig, settings: Settings) -> None:
    ratio = iono_ratio(config.second_band)
    kappa = config.kappa or (0.5 if config.second_band == "L5" else 1.0)
    smoothing = settings.smoothing
    smoothing.max_gap_s, smoothing.slip_threshold_m = config.max_gap_s, config.slip_threshold_m
    smoothing.dual_smoothing_s = config.dual_smoothing_s
    smoothing.ccd_smoothing_s, smoothing.iono_ratio = GROUND_CCD_SMOOTHING_S, ratio
    dfree = DFREE2 if config.dfree_on_second_band else DFREE
    filters = {"gast-c": LONG, "gast-d": SHORT, "dfree": dfree, "ifree": IFREE}
    settings.offered[[filters[service] for service in config.services]] = True
    settings.smoothing_s[:] = config.dual_smoothing_s
    settings.smoothing_s[[LONG, SHORT]] = LONG_SMOOTHING_S, SHORT_SMOOTHING_S
    settings.noise_ratios[:] = 1.0
    settings.noise_ratios[[IFREE, DFREE2]] = ifree_noise_ratio(ratio, kappa), kappa


def _place(antennas_m: Floats, settings: Settings) -> None:
    settings.receivers = len(antennas_m)
    reference_height_m = reference_point(antennas_m)[2]
    for index, position_m in enumerate(antennas_m.tolist()):
        latitude_deg, longitude_deg, height_m = to_geodetic(tuple(position_m))
        up = local_axes(latitude_deg, longitude_deg)[2]
        settings.sites[index] = position_m, up, height_m - reference_height_m
    for first, second in itertools.combinations(range(len(antennas_m)), 2):
        length_m = math.dist(antennas_m[first], antennas_m[second])
        if BASELINE_LIMITS_M[0] <= round(length_m) <= BASELINE_LIMITS_M[1]:
            settings.baselines[settings.baseline_count] = first, second, length_m
            settings.baseline_count += 1
