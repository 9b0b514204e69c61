"""The precision approach region, and what the station must show before it may be entered."""

import math
from typing import Annotated

from gbas_air.gnss.satellites import SatelliteSet
from gbas_air.gnss.vectors import Vector
from gbas_air.jit import kernel
from gbas_air.receiver.guidance.approach import deviation, in_approach_region
from gbas_air.receiver.output import SERVICE_NAMES
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array, Record
from gbas_air.vdb.records import StationMessage


class Region(Record):
    inside: bool
    admitted: bool  # by a healthy station with fresh data
    # By service, the satellites with which it has passed the bias approach monitor.
    vetted: Annotated[Array[SatelliteSet], len(SERVICE_NAMES)]


@kernel
def follow_region(
    settings: Settings, radio: Radio, time_s: float, position_m: Vector, region: Region
) -> int:
    """Once admitted, the approach, its limits and the GCID are frozen. Until then, flags."""
    approach = radio.approach
    region.inside = radio.has_approach and in_approach_region(
        approach, deviation(approach, position_m)
    )
    healthy = _is_healthy(radio.station)
    fresh = time_s - min(radio.station_s, radio.approach_s) <= settings.station_data_age_s
    if not region.inside:
        region.admitted = False
        for satellites in region.vetted:
            satellites.count = 0
    elif healthy and fresh and not math.isnan(approach.faslal_m):
        region.admitted = True
    flags = 0 if region.admitted or healthy else Flag.STATION_UNHEALTHY.value
    if region.inside and not (region.admitted or fresh):
        flags |= Flag.STATION_DATA_STALE
    return flags


@kernel
def _is_healthy(station: StationMessage) -> bool:
    return 1 <= station.gcid <= 4
