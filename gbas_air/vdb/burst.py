"""Whole bursts as bytes, and as the carrier phases that a transmitter would send."""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.vdb.division import as_octets
from gbas_air.vdb.framing import OVERHEAD_OCTETS, SYNC_OCTETS, SYNC_WORD, TRAINING_BITS
from gbas_air.vdb.reading import open_burst
from gbas_air.vdb.records import MAX_APPLICATION_OCTETS, application_buffer
from gbas_air.vdb.reed_solomon import CHECK_OCTETS
from gbas_air.vdb.writing import close_burst

_RAMP_UP_SYMBOLS, _RAMP_DOWN_SYMBOLS = 5, 3
_RAMP_DOWN_OCTETS = 2
# The three bits, earliest on the left, for each phase step of pi/4 (Annex 10 Table B-58).
BITS_OF_STEP = np.array([0b000, 0b001, 0b011, 0b010, 0b110, 0b111, 0b101, 0b100], np.uint8)


@attrs.frozen
class Burst:
    """What a burst carried."""

    ssid: int
    """The station's first slot: 0 is A."""
    application: bytes
    """Message blocks, back to back."""
    corrected_symbols: int
    """Octets that the Reed-Solomon code mended, plus one for a mended training bit."""


def encode_burst(ssid: int, application: bytes) -> bytes:
    """Message blocks as a burst: from the synchronisation word to the fill, earliest bit first."""
    if isinstance(ssid, bool) or ssid not in range(8):
        raise GbasError(f"ssid must be a whole number from 0 to 7, not {ssid!r:.60}")
    if not 0 < len(application) <= MAX_APPLICATION_OCTETS:
        raise GbasError(
            f"a burst holds 1 to {MAX_APPLICATION_OCTETS} octets, not {len(application)}"
        )
    out = np.zeros(len(application) + OVERHEAD_OCTETS, np.uint8)
    close_burst(as_octets(application), len(application), int(ssid), out, 0)
    return out.tobytes()


def decode_burst(burst: bytes) -> Burst:
    """Unscramble and repair a burst, or raise GbasError."""
    if not burst.startswith(SYNC_WORD):
        raise GbasError(f"a burst starts with the synchronisation word {SYNC_WORD.hex().upper()}")
    out = application_buffer()
    length, ssid, corrected = open_burst(as_octets(burst), out)
    if length < 0:
        raise GbasError("a burst is cut short, or damaged beyond repair")
    if (extra := len(burst) - length - OVERHEAD_OCTETS) > _RAMP_DOWN_OCTETS:
        raise GbasError(f"{extra} octets follow the end of a burst")
    return Burst(int(ssid), out[:length].tobytes(), int(corrected))


def modulate(burst: bytes) -> list[int]:
    """The D8PSK phases of what `encode_burst` returns, in units of pi/4, with both ramps."""
    coded_octets = SYNC_OCTETS + len(burst) - OVERHEAD_OCTETS + CHECK_OCTETS
    symbols = -(-(8 * coded_octets + TRAINING_BITS) // 3)
    triples = np.unpackbits(as_octets(burst), count=3 * symbols).reshape(-1, 3) @ (4, 2, 1)
    steps = np.pad(np.argsort(BITS_OF_STEP)[triples], (_RAMP_UP_SYMBOLS, _RAMP_DOWN_SYMBOLS))
    return [phase % 8 for phase in itertools.accumulate(steps.tolist())]


def demodulate(phases: Sequence[int]) -> bytes:
    """The burst in a run of D8PSK phases, found by its synchronisation word."""
    if not all(phase in range(8) for phase in phases):
        raise GbasError("a phase must be a whole number from 0 to 7")
    triples = BITS_OF_STEP[np.mod(np.diff(np.array(phases, np.int64)), 8)]
    sync = np.unpackbits(as_octets(SYNC_WORD)).reshape(-1, 3) @ np.array((4, 2, 1), np.uint8)
    start = triples.tobytes().find(sync.tobytes())
    if start < 0:
        raise GbasError("the phases hold no synchronisation word")
    burst = np.packbits(np.unpackbits(triples[start:, None], axis=1)[:, -3:])
    length = open_burst(burst, application_buffer())[0]
    return burst[: length + OVERHEAD_OCTETS if length > 0 else None].tobytes()
