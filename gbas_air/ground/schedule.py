"""A frame's messages, laid out over the station's slots and written as bursts.

The first slot opens with Types 4 and 2, in the order that lets a receiver tune at once. Each
correction set goes whole into the first burst with room after the last. Only when the slots cannot
hold them so are sets cut into linked pairs, then moved back into room left over, and after that
satellites are given up: Galileo's before GPS's, and the lowest first.
"""

import math
from typing import Annotated

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.satellites import MAX_SV
from gbas_air.ground.config import SLOT_NAMES
from gbas_air.ground.screened import Screened
from gbas_air.ground.sets import CorrectionSet, rounded_up
from gbas_air.ground.settings import Block, Settings
from gbas_air.ground.sky import Sky
from gbas_air.jit import Floats, Ints, Octets, kernel
from gbas_air.records import Array, Record
from gbas_air.smoothing.track import FILTERS, LONG, SHORT
from gbas_air.vdb import records
from gbas_air.vdb.ephemeris_crc import crc_field
from gbas_air.vdb.records import (
    MAX_APPLICATION_OCTETS,
    MAX_MEASUREMENTS,
    CorrectionMessage,
)
from gbas_air.vdb.writing import close_burst, write_corrections

P_STEP_M_PER_M = 5e-6
_FEWEST_SATELLITES = 4
_WHOLE, _CUT, _BACKFILLED = range(3)  # the ways to lay a frame out
_ALONE, _FIRST_OF_PAIR, _SECOND_OF_PAIR = 0, 1, 3
_MEASUREMENT_TYPES = (
    records.L1_CA,
    records.L1_CA,
    records.DFREE_L1,
    records.IFREE,
    records.DFREE_SECOND_BAND,
)
_TYPE_1_OCTETS, _TYPE_11_OCTETS = (17, 11), (14, 7)  # the block, and each measurement


class Schedule(Record):
    frames: int
    station_block: Block  # Type 2
    given_up: Annotated[Ints, MAX_SV + 1]  # in how many frames each satellite found no room


class Part(Record):
    """One message: which entries of which set, and in which of the frame's bursts."""

    kind: int
    first: int
    last: int
    flag: int
    burst: int


class Plan(Record):
    count: int
    parts: Annotated[Array[Part], 2 * FILTERS]
    rooms: Annotated[Ints, len(SLOT_NAMES)]  # the octets left in each burst
    bursts: int  # written since the caller last zeroed it
    message: CorrectionMessage
    application_data: Annotated[Octets, 256]


def check_room(settings: Settings, type_2_octets: int) -> None:
    """Refuse slots that could not carry even four satellites, so that `plan_frame` always ends."""
    sizes = [
        _TYPE_11_OCTETS if kind == SHORT else _TYPE_1_OCTETS
        for kind in np.flatnonzero(settings.offered)
    ]
    needed = type_2_octets + settings.approaches[0].length
    needed += sum(block + _FEWEST_SATELLITES * each for block, each in sizes)
    if needed > settings.slot_count * MAX_APPLICATION_OCTETS:
        raise GbasError("these services and approaches need more slots than the station has")


@kernel
def plan_frame(
    settings: Settings, sets: Array[CorrectionSet], schedule: Schedule, plan: Plan
) -> None:
    """Decide which message goes in which burst."""
    taken = schedule.station_block.length + _approach_block(settings, schedule).length
    while True:
        for way in (_WHOLE, _CUT, _BACKFILLED):
            if _lay_out(settings, sets, taken, way, plan):
                return
        last = sets[LONG].svs[sets[LONG].count - 1]  # that set lists every satellite
        schedule.given_up[last] += 1
        for each in sets:
            if each.count and each.svs[each.count - 1] == last:
                each.count -= 1


@kernel
def send_frame(
    settings: Settings,
    sets: Array[CorrectionSet],
    screened: Screened,
    sky: Sky,
    schedule: Schedule,
    plan: Plan,
    out: tuple[Floats, Ints, Octets],
) -> None:
    """Append the planned frame to the times, offsets and octets of a broadcast."""
    times_s, offsets, octets = out
    data, length = plan.application_data[:], 0
    for block in (_approach_block(settings, schedule), schedule.station_block):
        for index in range(block.length):
            data[length + index] = block.octets[index]
        length += block.length
    for burst in range(settings.slot_count):
        for part in plan.parts[: plan.count]:
            if part.burst != burst:
                continue
            _compose(settings, sets[part.kind], part, screened, sky, plan.message)
            message_type = 11 if part.kind == SHORT else 1
            length = write_corrections(
                data, length, settings.identifier, message_type, plan.message
            )
            if length < 0:
                raise OverflowError("a correction does not fit its message")
        if length:
            start, ssid = offsets[plan.bursts], settings.burst_slots[0]
            offsets[plan.bursts + 1] = close_burst(data, length, ssid, octets, start)
            times_s[plan.bursts] = sky.frame_s + settings.burst_slots[burst] * records.SLOT_S
            plan.bursts += 1
            length = 0
    schedule.frames += 1


@kernel
def _approach_block(settings: Settings, schedule: Schedule) -> Block:
    """The Type 4 whose turn it is. With no approaches it is empty."""
    return settings.approaches[schedule.frames % max(settings.approach_count, 1)]


@kernel
def _lay_out(
    settings: Settings, sets: Array[CorrectionSet], taken: int, way: int, plan: Plan
) -> bool:
    """False if the slots cannot hold the frame this way, with `taken` octets of the first gone."""
    rooms = plan.rooms
    for burst in range(len(rooms)):
        rooms[burst] = MAX_APPLICATION_OCTETS - (0 if burst else taken)
    burst = plan.count = 0
    for kind in range(FILTERS):
        if not settings.offered[kind]:
            continue
        count = sets[kind].count
        block, each = _TYPE_11_OCTETS if kind == SHORT else _TYPE_1_OCTETS
        cut = min((rooms[burst] - block) // each, MAX_MEASUREMENTS)
        if not (way == _CUT and 0 < cut < count <= cut + MAX_MEASUREMENTS):
            cut = count if count <= MAX_MEASUREMENTS else count - MAX_MEASUREMENTS
        for half in range(1 + (cut < count)):
            first, last = (cut, count) if half else (0, cut)
            size = block + each * (last - first)
            burst = 0 if way == _BACKFILLED else burst
            while size > rooms[burst]:
                burst += 1
                if burst == settings.slot_count:
                    return False
            rooms[burst] -= size
            part = plan.parts[plan.count]
            part.kind, part.first, part.last, part.burst = kind, first, last, burst
            part.flag = _ALONE if cut == count else _SECOND_OF_PAIR if half else _FIRST_OF_PAIR
            plan.count += 1
    return True


@kernel
def _compose(
    settings: Settings,
    sent: CorrectionSet,
    part: Part,
    screened: Screened,
    sky: Sky,
    message: CorrectionMessage,
) -> None:
    """One message. The satellite that has waited longest comes first, with its P and CRC."""
    kind = part.kind
    message.modified_z_count_s = sky.frame_s % records.Z_COUNT_PERIOD_S
    message.additional_message_flag, message.count = part.flag, part.last - part.first
    message.measurement_type = _MEASUREMENT_TYPES[kind]
    message.source_availability_duration_s = math.nan
    message.ephemeris_decorrelation_m_per_m, message.ephemeris_crc = 0.0, 0
    if message.count == 0:
        return
    entries, lead, oldest_s = sent.entries, part.first, math.inf
    for index in range(part.first, part.last):
        led_s = sky.sources[int(sent.svs[index])].led_s[kind]
        if led_s < oldest_s:
            lead, oldest_s = index, led_s
        message.measurements[index - part.first] = entries[index]
    message.measurements[lead - part.first] = entries[part.first]
    message.measurements[0] = entries[lead]
    sv = int(sent.svs[lead])
    source = sky.sources[sv]
    source.led_s[kind] = sky.frame_s
    p_value = max(settings.p_value_m_per_m, screened.p_values[sv] if kind == LONG else 0.0)
    message.ephemeris_decorrelation_m_per_m = rounded_up(p_value, P_STEP_M_PER_M)
    message.ephemeris_crc = crc_field(source.crc, settings.r9_first)
