"""The configuration as kernels read it."""

import math
from typing import Annotated

import attrs
import numpy as np

from gbas_air.gnss.satellites import MAX_SV
from gbas_air.gnss.signals import WAVELENGTH_M, iono_ratio
from gbas_air.integrity.sigmas import AIR_MULTIPATH, AIR_NOISE, ifree_noise_ratio
from gbas_air.jit import Floats, remembered
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.output import SERVICE_NAMES
from gbas_air.records import Record
from gbas_air.smoothing.divergence import AIR_CCD_SMOOTHING_S
from gbas_air.smoothing.track import DFREE, DFREE2, FILTERS, IFREE, Smoothing
from gbas_air.vdb.channels import split_channel

STRATEGY_I, STRATEGY_II, STRATEGY_III = 1, 2, 3
ANY_STATION = -1


class Settings(Record, ReceiverConfig):
    """The configuration's own numbers, and these that follow from the rest of it."""

    wanted: int  # the service selected
    system_count: int
    tuned_channel: int  # 0 for none
    selector: int  # the channel's RPDS or RSDS
    r9_first: bool
    noise_curve: Annotated[Floats, 3]
    multipath_curve: Annotated[Floats, 3]
    chi2_limits: Annotated[Floats, MAX_SV + 1]  # by degrees of freedom
    smoothing: Smoothing
    hybrid_strategy: int
    dfree_filter: int
    noise_ratios: Annotated[Floats, FILTERS]  # of each filter's input, against L1 code
    iono_ratios: Annotated[Floats, FILTERS]  # how much of the L1 delay its output keeps
    ifree_bias_m: float
    wind_up_m: float  # the L1 delay that the carriers seem to gain in one turn to the right


def configure(config: ReceiverConfig, settings: Settings) -> None:
    for name in attrs.fields_dict(ReceiverConfig).keys() & set(Settings.dtype.names or ()):
        setattr(settings, name, getattr(config, name))
    settings.wanted = SERVICE_NAMES.index(config.service)
    settings.system_count = len(config.systems)
    set_channel(config.channel, settings)
    settings.r9_first = config.ephemeris_crc_order == "r9-first"
    settings.noise_curve[:] = AIR_NOISE[config.accuracy_designator]
    settings.multipath_curve[:] = AIR_MULTIPATH[config.multipath_designator]
    settings.chi2_limits[0] = math.inf
    settings.chi2_limits[1:] = _chi2_limits(config.false_alert_probability)
    smoothing = settings.smoothing
    smoothing.max_gap_s, smoothing.slip_threshold_m = config.max_gap_s, config.slip_threshold_m
    smoothing.ccd_smoothing_s = AIR_CCD_SMOOTHING_S
    _configure_dual(config, settings)


@remembered
def _chi2_limits(probability: float) -> list[float]:
    from scipy.special import chdtri

    return list(map(float, chdtri(np.arange(1, MAX_SV + 1), probability)))


def set_channel(channel: int | None, settings: Settings) -> None:
    settings.tuned_channel = channel or 0
    settings.selector = split_channel(channel)[1] if channel else ANY_STATION


def _configure_dual(config: ReceiverConfig, settings: Settings) -> None:
    ratio = iono_ratio(config.second_band)
    kappa = config.kappa or (0.5 if config.second_band == "L5" else 1.0)
    settings.smoothing.iono_ratio = ratio
    settings.smoothing.dual_smoothing_s = config.dual_smoothing_s
    settings.hybrid_strategy = len(config.strategy)
    settings.dfree_filter = DFREE2 if config.dfree_on_second_band else DFREE
    settings.noise_ratios[:] = settings.iono_ratios[:] = 1.0
    settings.noise_ratios[[IFREE, DFREE2]] = ifree_noise_ratio(ratio, kappa), kappa
    settings.iono_ratios[[IFREE, DFREE2]] = 0.0, ratio
    parting_m = WAVELENGTH_M["L1"] - WAVELENGTH_M[config.second_band]
    settings.wind_up_m = parting_m / (ratio - 1.0) if config.remove_wind_up else 0.0
    # What the bias adds to an IFree range (Konno 7-2), less what it adds to the DFree one.
    bias_m = config.interfrequency_bias_m or 0.0
    settings.ifree_bias_m = bias_m / (1.0 - ratio) - bias_m * config.dfree_on_second_band
