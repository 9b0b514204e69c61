"""What every service needs of the station, and what changes inside the approach region."""

import math

from gbas_air.gnss.vectors import load
from gbas_air.jit import AnyRecord, kernel
from gbas_air.receiver.guidance.approach import deviation, in_approach_region
from gbas_air.receiver.radio.corrections import positioning_flags, service_flags
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.state import IN_USE, LATEST
from gbas_air.smoothing.track import LONG

_NO_RSDS = 255


@kernel
def tune(state: AnyRecord) -> int:
    """Take up the latest approach unless it is frozen. Returns why there can be no position."""
    radio = state.radio
    if not state.flight.admitted:
        radio.approaches[IN_USE] = radio.approaches[LATEST]
    if not radio.tuned:
        return Flag.NOT_TUNED.value
    if radio.station_s == 0.0:
        return Flag.NO_STATION_DATA.value
    return positioning_flags(state, LONG)


@kernel
def follow_region(state: AnyRecord) -> None:
    """Once admitted to the region, the approach, its limits and the GCID are frozen."""
    flight, radio = state.flight, state.radio
    approach = radio.approaches[IN_USE]
    flight.in_region = radio.has_approach and in_approach_region(
        approach, deviation(approach, load(flight.fix_m))
    )
    if not flight.in_region:
        flight.admitted = False
        for service in range(len(flight.bam_passed_for)):
            flight.bam_passed_for[service] = 0
    elif _is_healthy(radio) and _is_fresh(state) and not math.isnan(approach.faslal_m):
        flight.admitted = True


@kernel
def station_flags(state: AnyRecord) -> int:
    """The flags that no change of service could clear."""
    flight, radio, station = state.flight, state.radio, state.radio.station[0]
    flags = service_flags(state, LONG, flight.time_s, state.settings.approach_timeout_s)
    if station.has_block_1 and 0.0 < station.dmax_m <= state.work.station_distance_m:
        flags |= Flag.BEYOND_DMAX
    if not (flight.admitted or _is_healthy(radio)):
        flags |= Flag.STATION_UNHEALTHY
    if not radio.has_approach:
        return flags if offers_positioning(radio) else flags | Flag.NO_POSITIONING_SERVICE
    if flight.in_region and not (flight.admitted or _is_fresh(state)):
        flags |= Flag.STATION_DATA_STALE
    if math.isnan(radio.approaches[IN_USE].faslal_m):
        flags |= Flag.APPROACH_FORBIDDEN
    if math.isnan(radio.approaches[IN_USE].fasval_m):
        flags |= Flag.VERTICAL_FORBIDDEN
    in_other_slots = radio.named_slot >= 0 and station.has_block_4 and not radio.slot_group
    if radio.wrong_ssid or in_other_slots:
        flags |= Flag.AUTHENTICATION_FAILED
    return flags


@kernel
def offers_positioning(radio: AnyRecord) -> bool:
    return bool(radio.station[0].has_block_1 and radio.station[0].rsds != _NO_RSDS)


@kernel
def _is_healthy(radio: AnyRecord) -> bool:
    return bool(1 <= radio.station[0].gcid <= 4)


@kernel
def _is_fresh(state: AnyRecord) -> bool:
    oldest_s = min(state.radio.station_s, state.radio.approach_s)
    return bool(state.flight.time_s - oldest_s <= state.settings.station_data_age_s)
