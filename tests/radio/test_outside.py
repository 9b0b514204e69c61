"""Samples that somebody else's modulator made."""

import numpy as np
import pytest

from gbas_air import GbasError
from gbas_air.formats.captures.capture import Capture
from gbas_air.radio import BurstStream
from gbas_air.radio.demodulator.band import Band
from gbas_air.radio.demodulator.symbols import Lock, nearest
from gbas_air.radio.demodulator.sync import sightings
from gbas_air.vdb.burst import BITS_OF_STEP

RATE_HZ = 1.05e6


@pytest.fixture
def vdl2(shared):
    return shared / "data" / "radio" / "vdl2_model_16b_1050kHz.wav.gz"


def vdl2_symbols(path):
    """It has our synchronisation word, scrambler and length field, but is longer than any slot."""
    with Capture(path, RATE_HZ, None) as capture:
        channel = Band(np.concatenate(list(capture)), RATE_HZ).channel(0.0)
    lock = Lock(channel, sightings(channel)[0])
    length_bits = bits_of(lock.rough(26))[3:20] @ 2 ** np.arange(17)
    return lock.refined(17 + (25 + length_bits) // 3)


def bits_of(symbols):
    triples = BITS_OF_STEP[np.diff(nearest(symbols[16:])) % 8]
    bits = np.unpackbits(triples[:, None], axis=1)[:, -3:].ravel()
    stages = [int(bit) for bit in "110100101011001"]
    for at in range(len(bits)):
        stages = [stages[0] ^ stages[-1], *stages[:-1]]
        bits[at] ^= stages[0]
    return bits


def test_a_vdl_mode_2_burst_gives_clean_symbols_that_spell_its_frame(vdl2):
    symbols = vdl2_symbols(vdl2)
    assert len(symbols) > 1300
    misses_deg = (np.angle(symbols, deg=True) + 22.5) % 45 - 22.5
    assert abs(misses_deg).max() < 22.5 / 2  # none is even half way to a wrong decision
    assert bits_of(symbols)[25:33].tolist() == [0, 1, 1, 1, 1, 1, 1, 0]  # HDLC's opening flag


def test_it_is_told_from_a_vdb(vdl2):
    with pytest.raises(GbasError, match="not 44100: give the true one"):
        BurstStream(vdl2)
    stream = BurstStream(vdl2, RATE_HZ)
    assert [burst.data for burst in stream] == [b""]
    assert "VDL Mode 2" in stream.summary["diagnosis"]
