"""Polynomial division by table, which both the CRC and the Reed-Solomon code come down to."""

import numpy as np

from gbas_air.jit import Ints, Octets, kernel

_CRC_POLYNOMIAL = 0xD5828281  # 0x814141AB reflected, because the first bit sent is bit 0


def division_table(one_octet: Ints) -> Ints:
    """From the remainder that each octet leaves, those it leaves with 1, 2 and 3 octets after."""
    rows = [one_octet]
    for _ in range(3):
        rows.append(rows[-1] >> 8 ^ one_octet[rows[-1] & 0xFF])
    return np.concatenate(rows)


@kernel
def remainder(table: Ints, octets: Octets, start: int, stop: int) -> int:
    """Divide the octets from `start` up or down to `stop`. The highest power is the low octet."""
    step = 1 if stop > start else -1
    at, left = start, np.int64(0)
    # Four octets at a time, since their four look-ups do not wait for each other.
    for _ in range(abs(stop - start) // 4):
        carried, left = left, left >> 32
        for index in range(4):
            octet = (carried >> 8 * index & 0xFF) ^ np.int64(octets[np.uint64(at)])
            left ^= table[np.uint64(256 * (3 - index) + octet)]
            at += step
    for _ in range(abs(stop - start) % 4):
        left = left >> 8 ^ table[(left & 0xFF) ^ np.int64(octets[np.uint64(at)])]
        at += step
    return int(left)


def _crc_table() -> Ints:
    left = np.arange(256, dtype=np.int64)
    for _ in range(8):
        left = left >> 1 ^ (left & 1) * _CRC_POLYNOMIAL
    return division_table(left)


_CRC_TABLE = _crc_table()


@kernel
def crc32(octets: Octets, start: int, end: int) -> int:
    """The CRC of blocks and FAS data (Annex 10 3.6.3.4.2). With its own CRC, a block gives 0."""
    return remainder(_CRC_TABLE, octets, start, end)


def crc_octets(data: bytes) -> bytes:
    """The four octets of CRC that follow `data`."""
    return crc32(as_octets(data), 0, len(data)).to_bytes(4, "little")


def as_octets(data: bytes) -> Octets:
    """A writable copy, so that kernels see one type of array."""
    return np.frombuffer(bytearray(data), np.uint8)
