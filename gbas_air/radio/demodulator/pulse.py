"""The transmitted pulse, and the receive filter that suits it.

The transmitter sends a full raised cosine, so a matched filter would smear each symbol into its
neighbours. This one is the matched filter followed by the equaliser that undoes the smear. It lets
through 0.26 dB more noise than the matched filter alone, and nothing from the next channel.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gbas_air.jit import Floats, kernel

Signal: TypeAlias = NDArray[np.complex128]

SYMBOL_RATE_HZ = 10_500.0
ROLL_OFF = 0.6
SAMPLES_A_SYMBOL = 4
CHANNEL_RATE_HZ = SAMPLES_A_SYMBOL * SYMBOL_RATE_HZ
MEAN_POWER = 1.0 - ROLL_OFF / 4.0  # of a signal whose symbols have magnitude 1
REACH = 5 * SAMPLES_A_SYMBOL  # of the filter, to each side
_PHASES = 128


def response(frequency_hz: Floats) -> Floats:
    """The receive filter's gain."""
    cycles = abs(frequency_hz) / SYMBOL_RATE_HZ
    sent = np.cos(np.pi / 2 * np.clip((cycles - 0.5) / ROLL_OFF + 0.5, 0.0, 1.0)) ** 2
    return np.asarray(sent / (sent**2 + (1.0 - sent) ** 2))


def _taps(late: int = 0) -> Floats:
    """A row for each fraction of a sample by which the wanted instant is late."""
    size = 512 * _PHASES
    impulse = np.fft.irfft(
        response(np.arange(size // 2 + 1, dtype=float) * (_PHASES * CHANNEL_RATE_HZ / size))
    )
    lags = _PHASES * np.arange(1 - REACH, REACH + 1) - np.arange(_PHASES)[:, None]
    return np.asarray(_PHASES * impulse[lags - late])


TAPS = _taps()
SLOPES = (_taps(1) - _taps(-1)) * (_PHASES / 2)  # give the output's change a sample


@kernel
def filter_at(samples: Signal, taps: Floats, first: float, step: float, out: Signal) -> None:
    """The filter's output at evenly spaced instants, which may lie between samples."""
    for index in range(len(out)):
        whole, phase = divmod(math.floor((first + index * step) * _PHASES + 0.5), _PHASES)
        start, real, imaginary = whole + 1 - REACH, 0.0, 0.0
        for at in range(max(start, 0), min(start + 2 * REACH, len(samples))):
            sample = complex(samples[np.uint64(at)])
            tap = taps[np.uint64(phase), np.uint64(at - start)]
            real += sample.real * tap
            imaginary += sample.imag * tap
        out[index] = complex(real, imaginary)
