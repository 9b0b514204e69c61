"""What surrounds a burst's data: synchronisation word, training sequence and scrambler.

A burst is held as bytes from its synchronisation word to its fill, earliest bit on the left, as a
demodulator would write it. Fields are sent least significant bit first, hence REVERSED.
"""

import numpy as np

from gbas_air.jit import Octets, kernel
from gbas_air.vdb.records import MAX_APPLICATION_OCTETS
from gbas_air.vdb.reed_solomon import CHECK_OCTETS

SYNC_WORD = bytes.fromhex("09E06E31FBE2")
SYNC = np.frombuffer(SYNC_WORD, np.uint8)
SYNC_OCTETS = len(SYNC_WORD)
TRAINING_BITS = 25  # SSID 3, transmission length 17, parity 5
# What a burst adds to its data. The training sequence's odd bit takes an octet, with the fill.
OVERHEAD_OCTETS = SYNC_OCTETS + 4 + CHECK_OCTETS
MAX_BURST_OCTETS = MAX_APPLICATION_OCTETS + OVERHEAD_OCTETS
REVERSED = np.array([int(f"{octet:08b}"[::-1], 2) for octet in range(256)], np.uint8)

# The (25,20) code of Annex 10 3.6.3.2.5: P1 to P5 over the SSID and length bits, in the order sent.
_PARITY_ROWS = (
    "00000000111111111111",
    "00111111000011111111",
    "11000111001100001111",
    "11011011010100110011",
    "01101001111001010101",
)
# The syndrome that each of the 25 bits causes.
_SYNDROMES = np.array(
    [int("".join(column)[::-1], 2) for column in zip(*_PARITY_ROWS, strict=True)] + [1, 2, 4, 8, 16]
)


def _scrambler_octets() -> Octets:
    """The sequence of 1 + x + x^15, first bit in bit 0 (Annex 10 3.6.3.1.4)."""
    bits = [int(stage) for stage in reversed("110100101011001")]
    for _ in range(8 * MAX_BURST_OCTETS):
        bits.append(bits[-1] ^ bits[-15])
    return np.packbits(bits[15:], bitorder="little")


SCRAMBLER = _scrambler_octets()


@kernel
def training_word(ssid: int, length_bits: int) -> int:
    """The 25 bits of the training sequence, the first in bit 0."""
    word = ssid | length_bits << 3
    return word | _syndrome(word) << 20


@kernel
def read_training_word(word: int) -> tuple[int, int, int]:
    """The SSID, the transmission length in bits (-1 if beyond repair), and the bits mended."""
    syndrome, mended = _syndrome(word), 0
    for bit in range(TRAINING_BITS if syndrome else 0):
        if _SYNDROMES[bit] == syndrome:
            word, mended = word ^ 1 << bit, 1
    return word & 7, (word >> 3 & 0x1FFFF if mended or not syndrome else -1), mended


@kernel
def _syndrome(word: int) -> int:
    syndrome = 0
    for bit in range(TRAINING_BITS):
        syndrome ^= _SYNDROMES[bit] * (word >> bit & 1)
    return syndrome
