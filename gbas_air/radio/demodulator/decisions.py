"""From soft symbols to a burst that passes its Reed-Solomon code and every CRC.

A wrong phase spoils two steps, which is more than the training code mends, so the header is chosen
whole from all that could have been sent. For the rest, the least certain symbols are tried both
ways (Chase's method): that suits a code with only six check octets better than erasures do.
"""

import functools

import numpy as np

from gbas_air.jit import Ints, Octets, kernel
from gbas_air.radio.demodulator.pulse import Signal
from gbas_air.radio.demodulator.symbols import KNOWN, nearest
from gbas_air.radio.demodulator.sync import POINTS, SYNC_PHASES
from gbas_air.vdb.burst import BITS_OF_STEP, encode_burst
from gbas_air.vdb.framing import (
    OVERHEAD_OCTETS,
    SCRAMBLER,
    SYNC_OCTETS,
    TRAINING_BITS,
    training_word,
)
from gbas_air.vdb.reading import block_length, open_burst
from gbas_air.vdb.records import MAX_APPLICATION_OCTETS, application_buffer
from gbas_air.vdb.reed_solomon import CHECK_OCTETS

HEADER_SYMBOLS = KNOWN + 9
# Each trial is another chance for a wrong burst to meet its CRCs, so they are kept few.
_DOUBTFUL = 6
_TRIALS = np.arange(2**_DOUBTFUL)[:, None] >> np.arange(_DOUBTFUL) & 1


def symbol_count(length: int) -> int:
    """From the last symbol of the ramp to the fill, with `length` octets of application data."""
    return KNOWN - (-(TRAINING_BITS + 8 * (length + CHECK_OCTETS)) // 3)


def likeliest_header(symbols: Signal) -> tuple[int, int]:
    """The SSID and the length of the application data."""
    match = (_headers() @ symbols[KNOWN:HEADER_SYMBOLS].astype(np.complex64)).real
    shortfall, ssid = divmod(int(match.argmax()) // 4, 8)
    return ssid, shortfall + 1


def decide(symbols: Signal, ssid: int, length: int) -> tuple[bytes, int] | None:
    """The application data, and how many octets the plain decisions had wrong."""
    phases = nearest(symbols)
    misses = np.angle(symbols * POINTS[phases].conj())
    certainty = abs(symbols) * np.sin(np.pi / 8 - abs(misses))
    doubtful = HEADER_SYMBOLS - 1 + np.argsort(certainty[HEADER_SYMBOLS - 1 :])[:_DOUBTFUL]
    turns = _TRIALS[np.argsort(_TRIALS @ certainty[doubtful], kind="stable")]
    turns = turns * np.where(misses[doubtful] > 0, 1, -1)
    burst = np.frombuffer(encode_burst(ssid, bytes(length)), np.uint8).copy()
    plain, data = burst.copy(), application_buffer()
    _fill(phases, plain)
    if not _try(phases, doubtful, turns, burst, data):
        return None
    application = data[:length].tobytes()
    wrong = np.unpackbits(plain ^ np.frombuffer(encode_burst(ssid, application), np.uint8))
    coded = wrong[8 * SYNC_OCTETS + TRAINING_BITS :][: 8 * (length + CHECK_OCTETS)]
    return application, int(np.count_nonzero(np.packbits(coded)))


@functools.cache
def _headers() -> np.ndarray[tuple[int, ...], np.dtype[np.complex64]]:
    """The conjugate symbols of each length, SSID, and two bits of data that end the last symbol."""
    lengths = range(1, MAX_APPLICATION_OCTETS + 1)
    words = np.array([training_word(s, 8 * (n + CHECK_OCTETS)) for n in lengths for s in range(8)])
    words ^= int.from_bytes(SCRAMBLER[:4].tobytes(), "little") % 2**TRAINING_BITS
    words = (words[:, None] | np.arange(4) << TRAINING_BITS).reshape(-1, 1)
    triples = (words >> np.arange(27) & 1).reshape(-1, 9, 3) @ (4, 2, 1)
    phases = SYNC_PHASES[-1] + np.argsort(BITS_OF_STEP)[triples].cumsum(axis=1)
    return np.asarray(POINTS[phases % 8].conj(), np.complex64)


@kernel
def _try(phases: Ints, doubtful: Ints, turns: Ints, burst: Octets, data: Octets) -> bool:
    """Turn the doubtful symbols by each row of `turns`, until `data` is whole message blocks."""
    for trial in range(len(turns)):
        for index in range(len(doubtful)):
            undone = turns[trial - 1, index] if trial else 0
            phases[doubtful[index]] += turns[trial, index] - undone
        _fill(phases, burst)
        length = open_burst(burst, data)[0]
        if length == len(burst) - OVERHEAD_OCTETS and _passes_every_crc(data, length):
            return True
    return False


@kernel
def _passes_every_crc(data: Octets, length: int) -> bool:
    start = 0
    while start < length:
        size = block_length(data, start, length)
        if size < 0:
            return False
        start += size
    return True


@kernel
def _fill(phases: Ints, burst: Octets) -> None:
    """Write the bits that follow the training sequence."""
    for bit in range(8 * SYNC_OCTETS + TRAINING_BITS, min(3 * len(phases) - 3, 8 * len(burst))):
        step = (phases[bit // 3 + 1] - phases[bit // 3]) & 7
        value, place = BITS_OF_STEP[step] >> 2 - bit % 3 & 1, 7 - bit % 8
        burst[bit // 8] = burst[bit // 8] & (0xFF ^ 1 << place) | value << place
