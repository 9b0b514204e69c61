"""A frame's messages, laid out over the station's slots and written as bursts.

The first slot opens with Types 4 and 2, in the order that lets a receiver tune at once. Each
correction set goes whole into the first burst with room after the last. Only when the slots cannot
hold them so are sets cut into linked pairs, and after that the lowest satellites are given up.
"""

import math

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.ground.sets import rounded_up
from gbas_air.jit import AnyRecord, Floats, Ints, Octets, kernel
from gbas_air.smoothing.track import FILTERS, LONG, SHORT
from gbas_air.vdb import records
from gbas_air.vdb.ephemeris_crc import crc_field
from gbas_air.vdb.records import MAX_APPLICATION_OCTETS, MAX_MEASUREMENTS
from gbas_air.vdb.writing import close_burst, write_corrections

P_STEP_M_PER_M = 5e-6
_FEWEST_SATELLITES = 4
_ALONE, _FIRST_OF_PAIR, _SECOND_OF_PAIR = 0, 1, 3
_MEASUREMENT_TYPES = (
    records.L1_CA,
    records.L1_CA,
    records.DFREE_L1,
    records.IFREE,
    records.DFREE_SECOND_BAND,
)
_TYPE_1_OCTETS, _TYPE_11_OCTETS = (17, 11), (14, 7)  # the block, and each measurement


def check_room(settings: AnyRecord, type_2_octets: int) -> None:
    """Refuse slots that could not carry even four satellites, so that `plan_frame` always ends."""
    sizes = [
        _TYPE_11_OCTETS if kind == SHORT else _TYPE_1_OCTETS
        for kind in np.flatnonzero(settings["offered"])
    ]
    needed = type_2_octets + settings["approaches"][0]["length"]
    needed += sum(block + _FEWEST_SATELLITES * each for block, each in sizes)
    if needed > settings["slot_count"] * MAX_APPLICATION_OCTETS:
        raise GbasError("these services and approaches need more slots than the station has")


@kernel
def plan_frame(state: AnyRecord) -> None:
    """Decide which message goes in which burst."""
    work, fill_bursts = state.work, False
    while not _lay_out(state, fill_bursts):
        if fill_bursts:
            work.count -= 1
            lowest = work.svs[work.count]
            for each in work.sets:
                if each.count and each.entries[each.count - 1].ranging_source_id == lowest:
                    each.count -= 1
        fill_bursts = not fill_bursts


@kernel
def send_frame(state: AnyRecord, out: tuple[Floats, Ints, Octets]) -> None:
    """Append the planned frame to the times, offsets and octets of a broadcast."""
    settings, work, memory = state.settings, state.work, state.memory
    times_s, offsets, octets = out
    data, length = work.application_data[:], 0
    for block in (_approach_block(state), memory.station_block):
        for index in range(block.length):
            data[length + index] = block.octets[index]
        length += block.length
    part = 0
    for burst in range(settings.slot_count):
        while part < work.part_count and work.parts[part].burst == burst:
            _compose(state, work.parts[part])
            message_type = 11 if work.parts[part].kind == SHORT else 1
            length = write_corrections(data, length, settings.gbas_id, message_type, work.message)
            if length < 0:
                raise OverflowError("a correction does not fit its message")
            part += 1
        if length:
            start = offsets[work.bursts]
            offsets[work.bursts + 1] = close_burst(data, length, settings.slots[0], octets, start)
            times_s[work.bursts] = memory.frame_s + settings.slots[burst] * records.SLOT_S
            work.bursts += 1
            length = 0
    memory.frames += 1


@kernel
def _approach_block(state: AnyRecord) -> AnyRecord:
    """The Type 4 whose turn it is. With no approaches it is empty."""
    return state.settings.approaches[state.memory.frames % max(state.settings.approach_count, 1)]


@kernel
def _lay_out(state: AnyRecord, fill_bursts: bool) -> bool:
    """False if the slots cannot hold the frame. `fill_bursts` cuts sets to leave no room unused."""
    work, burst = state.work, 0
    room = MAX_APPLICATION_OCTETS - state.memory.station_block.length
    room -= _approach_block(state).length
    work.part_count = 0
    for kind in range(FILTERS):
        if not state.settings.offered[kind]:
            continue
        count = work.sets[kind].count
        block, each = _TYPE_11_OCTETS if kind == SHORT else _TYPE_1_OCTETS
        cut = min((room - block) // each, MAX_MEASUREMENTS)
        if not (fill_bursts and 0 < cut < count <= cut + MAX_MEASUREMENTS):
            cut = count if count <= MAX_MEASUREMENTS else count - MAX_MEASUREMENTS
        for half in range(1 + (cut < count)):
            first, last = (cut, count) if half else (0, cut)
            size = block + each * (last - first)
            if size > room:
                burst, room = burst + 1, MAX_APPLICATION_OCTETS
            room -= size
            part = work.parts[work.part_count]
            part.kind, part.first, part.last, part.burst = kind, first, last, burst
            part.flag = _ALONE if cut == count else _SECOND_OF_PAIR if half else _FIRST_OF_PAIR
            work.part_count += 1
    return bool(burst < state.settings.slot_count)


@kernel
def _compose(state: AnyRecord, part: AnyRecord) -> None:
    """One message. The satellite that has waited longest comes first, with its P and CRC."""
    message, memory, kind = state.work.message, state.memory, part.kind
    message.modified_z_count_s = memory.frame_s % records.Z_COUNT_PERIOD_S
    message.additional_message_flag, message.count = part.flag, part.last - part.first
    message.measurement_type = _MEASUREMENT_TYPES[kind]
    message.source_availability_duration_s = math.nan
    message.ephemeris_decorrelation_m_per_m, message.ephemeris_crc = 0.0, 0
    if message.count == 0:
        return
    entries, lead, oldest_s = state.work.sets[kind].entries, part.first, math.inf
    for index in range(part.first, part.last):
        led_s = memory.sources[entries[index].ranging_source_id].led_s[kind]
        if led_s < oldest_s:
            lead, oldest_s = index, led_s
        message.measurements[index - part.first] = entries[index]
    message.measurements[lead - part.first] = entries[part.first]
    message.measurements[0] = entries[lead]
    source = memory.sources[entries[lead].ranging_source_id]
    source.led_s[kind] = memory.frame_s
    p_value = max(state.settings.p_value_m_per_m, source.screened_p_value if kind == LONG else 0.0)
    message.ephemeris_decorrelation_m_per_m = rounded_up(p_value, P_STEP_M_PER_M)
    message.ephemeris_crc = crc_field(source.crc, state.settings.r9_first)
