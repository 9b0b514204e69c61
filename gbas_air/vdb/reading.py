"""Kernels that take bursts apart into records. They trust no length, and never raise."""

import math

import numpy as np

from gbas_air.gnss.geodesy import FOOT_M
from gbas_air.jit import Octets, kernel
from gbas_air.vdb import layouts
from gbas_air.vdb.compiled import coding_of, read_bits, read_value, reader
from gbas_air.vdb.division import crc32
from gbas_air.vdb.fields import size_of
from gbas_air.vdb.framing import (
    OVERHEAD_OCTETS,
    REVERSED,
    SCRAMBLER,
    SYNC,
    SYNC_OCTETS,
    TRAINING_BITS,
    read_training_word,
)
from gbas_air.vdb.layouts import CRC_OCTETS, DATA_SET_OCTETS, FAS_OCTETS, HEADER_OCTETS
from gbas_air.vdb.records import (
    MAX_APPLICATION_OCTETS,
    MAX_MEASUREMENTS,
    Z_COUNT_PERIOD_S,
    CorrectionMessage,
    FasBlock,
    MeasurementBlock,
    StationMessage,
)
from gbas_air.vdb.reed_solomon import CHECK_OCTETS, check_symbols, repair

_MBI, _GBAS_ID, _TYPE, _LENGTH = (coding_of(layouts.HEADER, each.name) for each in layouts.HEADER)

_read_type_1 = reader(
    "type_1", layouts.TYPE_1, CorrectionMessage, ephemeris_crc_octets="ephemeris_crc"
)
_read_type_11 = reader("type_11", layouts.TYPE_11, CorrectionMessage)
_read_measurement_1 = reader("measurement_1", layouts.TYPE_1_MEASUREMENT, MeasurementBlock)
_read_measurement_11 = reader(
    "measurement_11",
    layouts.TYPE_11_MEASUREMENT,
    MeasurementBlock,
    sigma_pr_gnd_d_m="sigma_pr_gnd_m",
)
_TYPE_1_SIZES = size_of(layouts.TYPE_1), size_of(layouts.TYPE_1_MEASUREMENT)
_TYPE_11_SIZES = size_of(layouts.TYPE_11), size_of(layouts.TYPE_11_MEASUREMENT)

_read_type_2 = reader("type_2", layouts.TYPE_2, StationMessage)
_read_block_1 = reader("block_1", layouts.BLOCK_1, StationMessage, dmax_km="dmax_m")
_read_block_3 = reader("block_3", layouts.BLOCK_3, StationMessage)
_SLOT_GROUP = coding_of(layouts.BLOCK_4, "slot_group")
_TYPE_2_OCTETS, _BLOCK_1_OCTETS = size_of(layouts.TYPE_2), size_of(layouts.BLOCK_1)
_BLOCK_3_OCTETS, _BLOCK_4_OCTETS = size_of(layouts.BLOCK_3), size_of(layouts.BLOCK_4)
_RECEIVERS = (2, 3, 4, 1)
_NO_POSITIONING = 255

_FAS_BLOCK = layouts.FAS_BLOCKS["m"]
_read_fas_block = reader("fas_block", _FAS_BLOCK, FasBlock, tch="tch_m")
_OPERATION, _RPDS, _TCH_IN_METRES = (
    coding_of(_FAS_BLOCK, name) for name in ("operation_type", "rpds", "tch_unit")
)
_TCH_FT = coding_of(layouts.FAS_BLOCKS["ft"], "tch")
_FASVAL, _FASLAL = (coding_of(layouts.ALERT_LIMITS, name) for name in ("fasval_m", "faslal_m"))
_DESIGNATOR_0_FASVAL = coding_of(layouts.DESIGNATOR_0_ALERT_LIMITS, "fasval_m")


@kernel
def is_burst(octets: Octets) -> bool:
    """Whether the octets start with the synchronisation word, as no message block does."""
    matching = 0
    for index in range(min(SYNC_OCTETS, len(octets))):
        matching += octets[index] == SYNC[index]
    return matching == SYNC_OCTETS


@kernel
def open_burst(octets: Octets, out: Octets) -> tuple[int, int, int]:
    """Put a burst's application data in `out`: its length or -1, the SSID, and the repairs made."""
    if len(octets) <= OVERHEAD_OCTETS:
        return -1, -1, 0
    word = 0
    for index in range(4):
        word |= _unscrambled(octets, index) << 8 * index
    ssid, length_bits, mended = read_training_word(word & ((1 << TRAINING_BITS) - 1))
    length = length_bits // 8 - CHECK_OCTETS
    longest = min(MAX_APPLICATION_OCTETS, len(octets) - OVERHEAD_OCTETS)
    if length_bits % 8 or not 0 < length <= longest:
        return -1, -1, 0
    earlier = word >> 24
    for index in range(length + CHECK_OCTETS):  # 25 training bits leave the data one bit askew
        later = _unscrambled(octets, index + 4)
        out[np.uint64(index)] = (earlier >> 1 | later << 7) & 0xFF
        earlier = later
    difference = check_symbols(out, length)
    for index in range(CHECK_OCTETS):  # unlike data, these are sent most significant bit first
        difference ^= int(np.int64(REVERSED[out[length + index]])) << 8 * index
    errors = repair(out, length, difference) if difference else 0
    return (length, ssid, errors + mended) if errors >= 0 else (-1, -1, 0)


@kernel
def block_length(data: Octets, start: int, end: int) -> int:
    """The size of the block at `start`, or -1 if it overruns `end` or fails its CRC."""
    if end - start < HEADER_OCTETS + CRC_OCTETS:
        return -1
    size = read_bits(data, start, _LENGTH)
    if not HEADER_OCTETS + CRC_OCTETS <= size <= min(MAX_APPLICATION_OCTETS, end - start):
        return -1
    return size if crc32(data, start, start + size) == 0 else -1


@kernel
def block_header(block: Octets) -> tuple[int, int, int]:
    """The message block identifier, the GBAS ID's 24 bits and the message type."""
    return read_bits(block, 0, _MBI), read_bits(block, 0, _GBAS_ID), read_bits(block, 0, _TYPE)


@kernel
def read_corrections(block: Octets, message: CorrectionMessage) -> bool:
    """Fill `message` from a Type 1 or Type 11 block. False if it is malformed."""
    is_type_1 = read_bits(block, 0, _TYPE) == 1
    leading, each = _TYPE_1_SIZES if is_type_1 else _TYPE_11_SIZES
    room = len(block) - HEADER_OCTETS - leading - CRC_OCTETS
    if room < 0:
        return False
    if is_type_1:
        _read_type_1(block, HEADER_OCTETS, message)
    else:
        _read_type_11(block, HEADER_OCTETS, message)
        message.ephemeris_crc, message.source_availability_duration_s = 0, math.nan
    if message.count > MAX_MEASUREMENTS or message.count * each != room:
        return False
    for index in range(message.count):
        sent, at = message.measurements[index], HEADER_OCTETS + leading + index * each
        if is_type_1:
            _read_measurement_1(block, at, sent)
            sent.sigma_pr_gnd_30_m = math.nan
        else:
            _read_measurement_11(block, at, sent)
            sent.iod = 0
            for receiver in range(4):
                sent.b_m[receiver] = math.nan
    return bool(message.modified_z_count_s < Z_COUNT_PERIOD_S)


@kernel
def read_station(block: Octets, station: StationMessage) -> bool:
    """Fill `station` from a Type 2 block. False if it is malformed."""
    at, end = HEADER_OCTETS + _TYPE_2_OCTETS, len(block) - CRC_OCTETS
    if at != end and at + _BLOCK_1_OCTETS > end:
        return False
    _read_type_2(block, HEADER_OCTETS, station)
    station.reference_receivers = _RECEIVERS[station.reference_receivers]
    station.has_block_1, station.has_block_3, station.has_block_4 = at < end, False, False
    station.rsds, station.slot_group = _NO_POSITIONING, 0
    station.dmax_m = station.kmd_e_pos_gps = station.kmd_e_gps = 0.0
    station.kmd_e_d_gps = station.sigma_vert_iono_gradient_d_m_per_m = 0.0
    station.y_eig_m = station.m_eig_m_per_km = 0.0
    if station.has_block_1:
        _read_block_1(block, at, station)
        station.dmax_m *= 1000.0  # sent in kilometres
        at += _BLOCK_1_OCTETS
    while at < end:
        size, number = np.int64(block[at]), block[at + 1]
        if not 2 <= size <= end - at:
            return False
        if number == 3 and size == 2 + _BLOCK_3_OCTETS:
            _read_block_3(block, at + 2, station)
            station.has_block_3 = True
        elif number == 4 and size == 2 + _BLOCK_4_OCTETS:
            station.slot_group, station.has_block_4 = read_bits(block, at + 2, _SLOT_GROUP), True
        elif number in (3, 4):
            return False
        at += int(size)
    return bool(abs(station.latitude_deg) <= 90.0 and abs(station.longitude_deg) <= 180.0)


@kernel
def read_fas(block: Octets, rpds: int, fas: FasBlock) -> int:
    """Fill `fas` from a Type 4 block: 1 if found, 0 if absent, -1 if malformed."""
    at, end, found = HEADER_OCTETS, len(block) - CRC_OCTETS, -1
    while at < end:
        size = int(np.int64(block[at]))
        if not 2 <= size <= end - at:
            return -1
        if read_bits(block, at + 1, _OPERATION) == 0:  # other operations have other layouts
            if size != DATA_SET_OCTETS:
                return -1
            if found < 0 and read_bits(block, at + 1, _RPDS) == rpds:
                found = at + 1
        at += size
    if found < 0:
        return 0
    if crc32(block, found, found + FAS_OCTETS) != 0:
        return -1
    _read_fas_block(block, found, fas)
    fas.path_letter = fas.reference_path_id >> 24 & 0x3F
    if not read_bits(block, found, _TCH_IN_METRES):
        fas.tch_m = read_value(block, found, _TCH_FT) * FOOT_M
    fasval = _FASVAL if fas.approach_performance_designator else _DESIGNATOR_0_FASVAL
    fas.fasval_m = read_value(block, found + FAS_OCTETS, fasval)
    fas.faslal_m = read_value(block, found + FAS_OCTETS, _FASLAL)
    return 1 if abs(fas.ltp_latitude_deg) <= 90.0 and abs(fas.ltp_longitude_deg) <= 180.0 else -1


@kernel
def _unscrambled(octets: Octets, index: int) -> int:
    """Eight bits of what follows the synchronisation word, the earliest in bit 0."""
    sent = REVERSED[octets[np.uint64(SYNC_OCTETS + index)]]
    return int(np.int64(sent ^ SCRAMBLER[np.uint64(index)]))
