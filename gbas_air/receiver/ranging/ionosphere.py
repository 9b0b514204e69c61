"""The ionosphere-rate monitors, in the air and on the ground."""

import math

from gbas_air.jit import kernel
from gbas_air.receiver.radio.corrections import CorrectionSet, is_listed
from gbas_air.receiver.ranging.sky import Sky, channel_at
from gbas_air.receiver.reasons import Exclusion
from gbas_air.receiver.settings import Settings
from gbas_air.smoothing.divergence import iono_rate_sigma_mps
from gbas_air.smoothing.track import follow_ionosphere


@kernel
def filter_rates(wind_up_m: float, sky: Sky) -> None:
    """Wind-up is alike on all satellites, but so may a front be: it is never taken from them."""
    for index in range(sky.count):
        follow_ionosphere(channel_at(sky, index).track, wind_up_m)


@kernel
def watch_ionosphere(settings: Settings, dfree: CorrectionSet, sky: Sky) -> bool:
    """Mark the satellites that either monitor has caught. True if there is any."""
    alarm = False
    for index in range(sky.count):
        channel = channel_at(sky, index)
        view, own = channel.now, channel.track
        if not (view.located and view.elevation_deg >= settings.mask_deg):
            continue
        limit_mps = settings.iono_rate_k * iono_rate_sigma_mps(view.elevation_deg)
        if is_listed(dfree, channel.sv) and math.isnan(dfree.by_sv[channel.sv].sigma_m):
            view.iono_alarm = Exclusion.GROUND_IONO_RATE
        elif settings.exclusion and own.dual_samples and abs(own.iono_rate.rate_mps) > limit_mps:
            view.iono_alarm = Exclusion.IONO_RATE
        alarm |= view.iono_alarm != Exclusion.USED
    return alarm
