"""What every service needs of the station."""

import math

from gbas_air.jit import kernel
from gbas_air.receiver.radio.corrections import positioning_flags, set_flags
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.settings import Settings
from gbas_air.smoothing.track import LONG
from gbas_air.vdb.records import StationMessage

_NO_RSDS = 255


@kernel
def tune(settings: Settings, time_s: float, frozen: bool, radio: Radio) -> int:
    """Take up the latest approach unless it is frozen. Returns why there can be no position."""
    if not frozen:
        radio.approach = radio.latest_approach
    if not radio.tuned:
        return Flag.NOT_TUNED.value
    if radio.station_s == 0.0:
        return Flag.NO_STATION_DATA.value
    return positioning_flags(settings, radio.corrections.sets[LONG], time_s)


@kernel
def service_flags(
    settings: Settings, radio: Radio, kind: int, time_s: float, timeout_s: float
) -> int:
    """Why a correction set may not be used now, by an approach's limits if one is selected."""
    corrections = radio.corrections.sets[kind]
    if not radio.has_approach:
        return positioning_flags(settings, corrections, time_s)
    return set_flags(corrections, time_s, timeout_s, settings.correction_age_s)


@kernel
def station_flags(settings: Settings, radio: Radio, time_s: float, distance_m: float) -> int:
    """The flags that no change of service could clear."""
    station = radio.station
    flags = service_flags(settings, radio, LONG, time_s, settings.approach_timeout_s)
    if station.has_block_1 and 0.0 < station.dmax_m <= distance_m:
        flags |= Flag.BEYOND_DMAX
    if not radio.has_approach:
        return flags if offers_positioning(station) else flags | Flag.NO_POSITIONING_SERVICE
    if math.isnan(radio.approach.faslal_m):
        flags |= Flag.APPROACH_FORBIDDEN
    if math.isnan(radio.approach.fasval_m):
        flags |= Flag.VERTICAL_FORBIDDEN
    in_other_slots = radio.named_slot >= 0 and station.has_block_4 and not radio.slot_group
    if radio.wrong_ssid or in_other_slots:
        flags |= Flag.AUTHENTICATION_FAILED
    return flags


@kernel
def offers_positioning(station: StationMessage) -> bool:
    return station.has_block_1 and station.rsds != _NO_RSDS
