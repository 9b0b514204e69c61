"""Radio data in: which blocks are listened to, and the station's own description of itself."""

from gbas_air.gnss.geodesy import to_ecef
from gbas_air.gnss.vectors import store
from gbas_air.jit import AnyRecord, AnyRecords, Octets, kernel
from gbas_air.receiver.guidance.approach import build_approach, build_level_frame
from gbas_air.receiver.output import GAST_D
from gbas_air.receiver.radio.corrections import take_corrections
from gbas_air.receiver.state import ANY_STATION, LATEST
from gbas_air.vdb.reading import (
    block_header,
    block_length,
    is_burst,
    open_burst,
    read_corrections,
    read_fas,
    read_station,
)
from gbas_air.vdb.records import FRAME_S, SLOT_S

LAST_TIME_S = 1e10  # the year 2296
_NORMAL_BLOCK = 0xAA
_NO_SSID = -1
_SLOT_LETTERS = tuple(ord(letter) - ord("@") for letter in "AXZJCVPT")
_EARLY_S = 1e-3  # a burst tagged this much before its slot still counts as in it


@kernel
def receive(states: AnyRecords, octets: Octets, time_s: float) -> None:
    """Take a burst, or message blocks. Whatever is wrong with them is counted and dropped."""
    state = states[0]
    counts = state.radio.counts
    counts.bursts += 1
    data, length, ssid, corrected = octets, len(octets), _NO_SSID, 0
    if is_burst(octets):
        data = state.work.application_data[:]
        length, ssid, corrected = open_burst(octets, data)
        if corrected:  # two wrong training bits can be "mended" into another SSID
            ssid = _NO_SSID
    if length <= 0 or not 0.0 < time_s < LAST_TIME_S:
        counts.bad_bursts += 1
        return
    counts.corrected_bursts += corrected > 0
    start = 0
    while start < length:
        size = block_length(data, start, length)
        if size < 0:  # its length cannot be trusted, so nor can the place of the next block
            counts.bad_messages += 1
            return
        _take_block(state, data[start : start + size], time_s, ssid)
        start += size


@kernel
def _take_block(state: AnyRecord, block: Octets, time_s: float, ssid: int) -> None:
    radio, counts = state.radio, state.radio.counts
    identifier, gbas_id, message_type = block_header(block)
    slot = int((time_s + _EARLY_S) % FRAME_S / SLOT_S)
    if identifier != _NORMAL_BLOCK:
        counts.test_messages += 1
    elif radio.tuned and gbas_id != radio.gbas_id:
        counts.foreign_messages += 1
    elif radio.slot_group and not radio.slot_group >> slot & 1:
        counts.wrong_slot_messages += 1
    elif not _take_message(state, block, message_type, time_s, slot):
        counts.bad_messages += 1
    elif radio.tuned:
        radio.gbas_id = gbas_id
        radio.wrong_ssid |= radio.named_slot >= 0 and ssid not in (_NO_SSID, radio.named_slot)
        counts.messages += 1
    else:
        counts.foreign_messages += 1


@kernel
def _take_message(
    state: AnyRecord, block: Octets, message_type: int, time_s: float, slot: int
) -> bool:
    """False if malformed. Types 3, 5 and 101 say nothing that this receiver acts on."""
    work = state.work
    if message_type == 4 and state.settings.selector != ANY_STATION:
        found = read_fas(block, state.settings.selector, work.fas)
        return found == 0 or (found > 0 and _take_approach(state, work.fas, time_s))
    if message_type == 2:
        if not read_station(block, work.station[0]):
            return False
        _take_station(state, time_s, slot)
    elif message_type in (1, 11) and state.radio.tuned:
        if not read_corrections(block, work.message):
            return False
        take_corrections(state, work.message, message_type, time_s, slot)
    return True


@kernel
def _take_approach(state: AnyRecord, fas: AnyRecord, time_s: float) -> bool:
    radio = state.radio
    if radio.tuned and not radio.has_approach:
        return True
    if not build_approach(radio.approaches[LATEST], fas):
        return False
    radio.tuned = radio.has_approach = True
    radio.approach_s = time_s
    named_slot = -1
    if state.settings.service == GAST_D and 2 <= fas.approach_performance_designator <= 4:
        for slot, letter in enumerate(_SLOT_LETTERS):
            if letter == fas.path_letter:
                named_slot = slot
    if named_slot != radio.named_slot and not state.flight.admitted:
        radio.named_slot, radio.slot_group = named_slot, 0
    return True


@kernel
def _take_station(state: AnyRecord, time_s: float, slot: int) -> None:
    radio, station, selector = state.radio, state.work.station[0], state.settings.selector
    selected = selector == ANY_STATION or (station.has_block_1 and station.rsds == selector)
    if not (radio.tuned or selected):
        return
    radio.tuned = True
    radio.station[0] = station
    radio.station_s = time_s
    store(radio.reference_m, to_ecef(station.latitude_deg, station.longitude_deg, station.height_m))
    if not radio.has_approach:
        build_level_frame(radio.approaches[LATEST], station)
    if station.has_block_4 and slot == radio.named_slot and station.slot_group >> slot & 1:
        radio.slot_group = station.slot_group
        for corrections in radio.sets:  # those taken on trust before the slots were known
            corrections.usable &= bool(radio.slot_group >> corrections.slot & 1)
