"""Kernels that put records into message blocks, and blocks into bursts."""

import numpy as np

from gbas_air.jit import Octets, kernel
from gbas_air.vdb import layouts
from gbas_air.vdb.compiled import coding_of, write_value, writer
from gbas_air.vdb.division import crc32
from gbas_air.vdb.fields import size_of
from gbas_air.vdb.framing import (
    OVERHEAD_OCTETS,
    REVERSED,
    SCRAMBLER,
    SYNC,
    SYNC_OCTETS,
    training_word,
)
from gbas_air.vdb.layouts import CRC_OCTETS, HEADER_OCTETS, NORMAL_BLOCK
from gbas_air.vdb.records import (
    MAX_APPLICATION_OCTETS,
    MAX_MEASUREMENTS,
    CorrectionMessage,
    MeasurementBlock,
)
from gbas_air.vdb.reed_solomon import CHECK_OCTETS, check_symbols

_MBI, _GBAS_ID, _TYPE, _LENGTH = (coding_of(layouts.HEADER, each.name) for each in layouts.HEADER)
_write_type_1 = writer(
    "write_type_1", layouts.TYPE_1, CorrectionMessage, ephemeris_crc_octets="ephemeris_crc"
)
_write_type_11 = writer("write_type_11", layouts.TYPE_11, CorrectionMessage)
_write_measurement_1 = writer("write_measurement_1", layouts.TYPE_1_MEASUREMENT, MeasurementBlock)
_write_measurement_11 = writer(
    "write_measurement_11",
    layouts.TYPE_11_MEASUREMENT,
    MeasurementBlock,
    sigma_pr_gnd_d_m="sigma_pr_gnd_m",
)
_TYPE_1_SIZES = size_of(layouts.TYPE_1), size_of(layouts.TYPE_1_MEASUREMENT)
_TYPE_11_SIZES = size_of(layouts.TYPE_11), size_of(layouts.TYPE_11_MEASUREMENT)


@kernel
def write_corrections(
    out: Octets, start: int, gbas_id: int, message_type: int, message: CorrectionMessage
) -> int:
    """Write a Type 1 or 11 block. Returns its end, or -1 if a value or the block does not fit.

    Values go to the nearest step, so round a sigma up first.
    """
    leading, each = _TYPE_1_SIZES if message_type == 1 else _TYPE_11_SIZES
    end = start + HEADER_OCTETS + leading + message.count * each + CRC_OCTETS
    if not (0 <= message.count <= MAX_MEASUREMENTS and start >= 0 and end <= len(out)):
        return -1
    for index in range(start, end):
        out[index] = 0
    write_value(out, start, _MBI, float(NORMAL_BLOCK))
    write_value(out, start, _TYPE, float(message_type))
    write_value(out, start, _LENGTH, float(end - start))
    fits = write_value(out, start, _GBAS_ID, float(gbas_id))
    if message_type == 1:
        fits &= _write_type_1(out, start + HEADER_OCTETS, message)
    else:
        fits &= message_type == 11 and _write_type_11(out, start + HEADER_OCTETS, message)
    for index in range(message.count):
        sent, at = message.measurements[index], start + HEADER_OCTETS + leading + index * each
        if message_type == 1:
            fits &= _write_measurement_1(out, at, sent)
        else:
            fits &= _write_measurement_11(out, at, sent)
    crc = crc32(out, start, end - CRC_OCTETS)
    for index in range(CRC_OCTETS):
        out[end - CRC_OCTETS + index] = crc >> 8 * index & 0xFF
    return int(end) if fits else -1


@kernel
def close_burst(application: Octets, length: int, ssid: int, out: Octets, start: int) -> int:
    """Write `application[:length]` as a burst. Returns its end, or -1 if it does not fit."""
    end = start + length + OVERHEAD_OCTETS
    longest = min(MAX_APPLICATION_OCTETS, len(application))
    if not (0 < length <= longest and 0 <= ssid <= 7 and start >= 0 and end <= len(out)):
        return -1
    for index in range(SYNC_OCTETS):
        out[start + index] = SYNC[index]
    waiting = training_word(ssid, 8 * (length + CHECK_OCTETS))
    checks = check_symbols(application, length)
    for index in range(end - start - SYNC_OCTETS):
        out[start + SYNC_OCTETS + index] = REVERSED[(waiting & 0xFF) ^ SCRAMBLER[index]]
        octet = np.uint8(0)
        if index < length:
            octet = application[index]
        elif index < length + CHECK_OCTETS:
            octet = REVERSED[checks >> 8 * (index - length) & 0xFF]
        waiting = waiting >> 8 | int(np.int64(octet)) << 17  # behind the 25 - 8 bits still to go
    out[end - 1] &= 0x80  # the fill is zeros, and not scrambled
    return end
