"""Finds synchronisation words by their phase steps, which need no carrier and no level."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from gbas_air.jit import Floats, kernel
from gbas_air.radio.demodulator.band import Channel
from gbas_air.radio.demodulator.pulse import SAMPLES_A_SYMBOL, SYMBOL_RATE_HZ, Signal, response
from gbas_air.vdb.burst import encode_burst, modulate

RAMP_SYMBOLS = 4  # of the five: the last is at full power, and the first step starts from it
SYNC_PHASES = np.array(modulate(encode_burst(0, b"\0"))[RAMP_SYMBOLS:][:17])
POINTS = np.exp(0.25j * np.pi * np.arange(8))
_STEPS = POINTS[np.diff(SYNC_PHASES) % 8]
# A filter wide enough for any mistuning would let the next channel in, so there are three.
_TUNINGS_HZ = (0.0, -4200.0, 4200.0)
_LIKENESS = 0.82  # a burst too weak to decode still gives 0.9; noise passes about once in 10 s


class Sighting(NamedTuple):
    likeness: float
    at: int  # the channel's sample nearest to the first of SYNC_PHASES
    carrier_hz: float  # from the channel's centre
    swapped: bool  # I and Q have changed places, so that the phase turns the other way


def sightings(channel: Channel) -> list[Sighting]:
    """Each place that looks like the word, the best first. One burst may be sighted thrice."""
    count = len(channel.samples)
    spectrum = fft.fft(channel.samples.astype(np.complex64), fft.next_fast_len(count + 64))
    passed_hz = fft.fftfreq(len(spectrum), 1 / channel.rate_hz)
    gains, found = response(passed_hz).astype(np.float32), []
    steps, rows = np.empty(count, np.complex128), np.empty((count // SAMPLES_A_SYMBOL + 1, 4))
    for tuning_hz in _TUNINGS_HZ:
        narrow = fft.ifft(spectrum * np.roll(gains, round(tuning_hz / passed_hz[1])))
        _phase_steps(narrow[:count].astype(np.complex128), steps)
        for likeness, at, turn, swapped in rows[: _scan(steps, rows)].tolist():
            beyond_hz = math.remainder(turn * SYMBOL_RATE_HZ - tuning_hz, SYMBOL_RATE_HZ)
            found.append(Sighting(likeness, int(at), tuning_hz + beyond_hz, bool(swapped)))
    return sorted(found, reverse=True)


@kernel
def _phase_steps(samples: Signal, steps: Signal) -> None:
    """From each sample to the one a symbol later, with magnitude 1."""
    for at in range(len(samples)):
        later = samples[at + SAMPLES_A_SYMBOL] if at + SAMPLES_A_SYMBOL < len(samples) else 0j
        step = complex(later) * complex(samples[at]).conjugate()
        steps[at] = step * (1.0 / math.sqrt(step.real**2 + step.imag**2 + 1e-300))


@kernel
def _scan(steps: Signal, rows: Floats) -> int:
    """Fill a row for each best match: likeness, place, turns a symbol, and whether swapped."""
    count = 0
    for at in range(len(steps) - SAMPLES_A_SYMBOL * len(_STEPS)):
        cosines = sines = 0j
        for index in range(len(_STEPS)):
            step = complex(steps[np.uint64(at + SAMPLES_A_SYMBOL * index)])
            known = complex(_STEPS[index])
            cosines += complex(step.real * known.real, step.imag * known.real)
            sines += complex(-step.imag * known.imag, step.real * known.imag)
        for swapped in range(2):
            match = cosines + sines if swapped else cosines - sines
            if match.real**2 + match.imag**2 < (_LIKENESS * len(_STEPS)) ** 2:
                continue
            likeness = abs(match) / len(_STEPS)
            if count == 0 or at - rows[count - 1, 1] > SAMPLES_A_SYMBOL:
                count += 1
            elif likeness <= rows[count - 1, 0]:
                continue
            row = rows[count - 1]
            row[0], row[1], row[2], row[3] = likeness, at, cmath.phase(match) / math.tau, swapped
    return count
