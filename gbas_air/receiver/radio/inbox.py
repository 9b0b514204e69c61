"""Radio data in: which blocks are listened to, and the station's own description of itself."""

from typing import Annotated, NamedTuple

from gbas_air.gnss.geodesy import to_ecef
from gbas_air.gnss.orbits import into_period_s
from gbas_air.gnss.vectors import store
from gbas_air.jit import Octets, kernel
from gbas_air.receiver.guidance.approach import build_approach, build_level_frame
from gbas_air.receiver.output import GAST_D
from gbas_air.receiver.radio.corrections import take_corrections
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.settings import ANY_STATION, Settings
from gbas_air.records import Record
from gbas_air.vdb.reading import (
    block_header,
    block_length,
    is_burst,
    open_burst,
    read_corrections,
    read_fas,
    read_station,
)
from gbas_air.vdb.records import FRAME_S, SLOT_S, CorrectionMessage, FasBlock, StationMessage

LAST_TIME_S = 1e10  # the year 2296
_NORMAL_BLOCK = 0xAA
_NO_SSID = -1
_SLOT_LETTERS = tuple(ord(letter) - ord("@") for letter in "AXZJCVPT")
_EARLY_S = 1e-3  # a burst tagged this much before its slot still counts as in it


class Inbox(Record):
    """Where a burst and its messages are read into, before they are believed."""

    application_data: Annotated[Octets, 256]
    message: CorrectionMessage
    station: StationMessage
    fas: FasBlock


class Arrival(NamedTuple):
    time_s: float
    slot: int
    ssid: int
    frozen: bool  # the aircraft is on an approach that may no longer change


@kernel
def receive(
    settings: Settings, octets: Octets, time_s: float, frozen: bool, inbox: Inbox, radio: Radio
) -> None:
    """Take a burst, or message blocks. Whatever is wrong with them is counted and dropped."""
    counts = radio.counts
    counts.bursts += 1
    data, length, ssid, corrected = octets, len(octets), _NO_SSID, 0
    if is_burst(octets):
        data = inbox.application_data[:]
        length, ssid, corrected = open_burst(octets, data)
        if corrected:  # two wrong training bits can be "mended" into another SSID
            ssid = _NO_SSID
    if length <= 0 or not 0.0 < time_s < LAST_TIME_S:
        counts.bad_bursts += 1
        return
    counts.corrected_bursts += corrected > 0
    slot = int(into_period_s(time_s + _EARLY_S, FRAME_S) / SLOT_S)
    arrival = Arrival(time_s, slot, ssid, frozen)
    start = 0
    while start < length:
        size = block_length(data, start, length)
        if size < 0:  # its length cannot be trusted, so nor can the place of the next block
            counts.bad_messages += 1
            return
        _take_block(settings, data[start : start + size], arrival, inbox, radio)
        start += size


@kernel
def _take_block(
    settings: Settings, block: Octets, arrival: Arrival, inbox: Inbox, radio: Radio
) -> None:
    counts, slot, ssid = radio.counts, arrival.slot, arrival.ssid
    identifier, gbas_id, _ = block_header(block)
    if identifier != _NORMAL_BLOCK:
        counts.test_messages += 1
    elif radio.tuned and gbas_id != radio.gbas_id:
        counts.foreign_messages += 1
    elif radio.slot_group and not radio.slot_group >> slot & 1:
        counts.wrong_slot_messages += 1
    elif not _take_message(settings, block, arrival, inbox, radio):
        counts.bad_messages += 1
    elif radio.tuned:
        radio.gbas_id = gbas_id
        radio.wrong_ssid |= radio.named_slot >= 0 and ssid not in (_NO_SSID, radio.named_slot)
        counts.messages += 1
    else:
        counts.foreign_messages += 1


@kernel
def _take_message(
    settings: Settings, block: Octets, arrival: Arrival, inbox: Inbox, radio: Radio
) -> bool:
    """False if malformed. Types 3, 5 and 101 say nothing that this receiver acts on."""
    message_type = block_header(block)[2]
    if message_type == 4 and settings.selector != ANY_STATION:
        found = read_fas(block, settings.selector, inbox.fas)
        return found == 0 or (found > 0 and _take_approach(settings, inbox.fas, arrival, radio))
    if message_type == 2:
        if not read_station(block, inbox.station):
            return False
        _take_station(settings.selector, inbox.station, arrival, radio)
    elif message_type in (1, 11) and radio.tuned:
        if not read_corrections(block, inbox.message):
            return False
        radio.counts.old_messages += not take_corrections(
            settings, inbox.message, message_type, arrival.time_s, arrival.slot, radio.corrections
        )
    return True


@kernel
def _take_approach(settings: Settings, fas: FasBlock, arrival: Arrival, radio: Radio) -> bool:
    if radio.tuned and not radio.has_approach:
        return True
    if not build_approach(radio.latest_approach, fas):
        return False
    radio.tuned = radio.has_approach = True
    radio.approach_s = arrival.time_s
    named_slot = -1
    if settings.wanted == GAST_D and 2 <= fas.approach_performance_designator <= 4:
        for slot, letter in enumerate(_SLOT_LETTERS):
            if letter == fas.path_letter:
                named_slot = slot
    if named_slot != radio.named_slot and not arrival.frozen:
        radio.named_slot, radio.slot_group = named_slot, 0
    return True


@kernel
def _take_station(selector: int, station: StationMessage, arrival: Arrival, radio: Radio) -> None:
    selected = selector == ANY_STATION or (station.has_block_1 and station.rsds == selector)
    if not (radio.tuned or selected):
        return
    radio.tuned = True
    radio.station = station
    radio.station_s, slot = arrival.time_s, arrival.slot
    store(radio.reference_m, to_ecef(station.latitude_deg, station.longitude_deg, station.height_m))
    if not radio.has_approach:
        build_level_frame(radio.latest_approach, station)
    if station.has_block_4 and slot == radio.named_slot and station.slot_group >> slot & 1:
        radio.slot_group = station.slot_group
        for corrections in radio.corrections.sets:  # taken on trust before the slots were known
            corrections.usable &= bool(radio.slot_group >> corrections.slot & 1)
