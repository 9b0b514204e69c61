"""A stretch of the capture in the frequency domain: where its signals are, and any one of them.

One pass of overlapping FFTs serves both. A channel is then a few bins transformed back, which
filters, tunes and resamples it at once.
"""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from gbas_air.formats.captures.samples import Samples
from gbas_air.jit import Floats
from gbas_air.radio.demodulator.pulse import CHANNEL_RATE_HZ, Signal

_FLAT_HZ = 15_000.0  # the signal's 8.4 kHz, and 6 kHz of mistuning
_MARGIN = 21  # channel samples at each end of a block, which the filter's ringing spoils
_MARGINS_A_BLOCK = 16
_CELL_HZ, _CELLS_A_SIGNAL, _CELLS_A_SIDE = 1000.0, 8, 14
_STANDS_OUT = 2.5  # in power; noise alone reaches about 1.6
_DC_SAMPLES = 64
_GROUP_SAMPLES = 2**16
_BURSTY = 4.0  # in power


class Peak(NamedTuple):
    offset_hz: float
    power: float
    swing: float  # its loudest block over its quietest: near 1 for a steady carrier

    @property
    def is_bursty(self) -> bool:
        return self.swing > _BURSTY


class Channel(NamedTuple):
    """About four samples a symbol, the first at the band's first."""

    samples: Signal
    rate_hz: float
    offset_hz: float


class Band:
    def __init__(self, samples: Samples, rate_hz: float) -> None:
        ratio = Fraction(rate_hz / CHANNEL_RATE_HZ).limit_denominator(128)
        units = math.ceil(_MARGIN / ratio.denominator)
        self._margin_out, self._margin = units * ratio.denominator, units * ratio.numerator
        self._samples, self._size = samples, _MARGINS_A_BLOCK * self._margin
        self.rate_hz, self._bin_hz = rate_hz, rate_hz / self._size
        self._count_out = int(len(samples) / ratio)
        self._kept: list[Samples] = []  # only a search needs the spectra more than once

    def _spectra(self) -> Iterator[Samples]:
        """A row for each block, so few at a time that they stay in the processor's cache."""
        samples, size, hop = self._samples, self._size, self._size - 2 * self._margin
        rows = 8 * max(_GROUP_SAMPLES // (8 * size), 1)
        # A step at either end would spread a strong DC spike over every channel.
        rest = samples[:: max(len(samples) // 4096, 1)].mean()
        for start in range(0, len(samples), rows * hop):
            first = start - self._margin
            count = min(rows, -(-(len(samples) - start) // hop)) * hop + 2 * self._margin
            part, before = samples[max(first, 0) : first + count], max(-first, 0)
            if len(part) < count:
                part = np.pad(part, (before, count - before - len(part)), constant_values=rest)
            yield fft.fft(sliding_window_view(part, size)[::hop])

    def channel(self, offset_hz: float) -> Channel:
        """The 42 kHz around the nearest bin, without the receiver's DC spike."""
        margin, size = self._margin_out, self._size
        width, centre = _MARGINS_A_BLOCK * margin, round(offset_hz / self._bin_hz)
        rate_hz, bins = width * self._bin_hz, np.rint(fft.fftfreq(width, 1 / width)).astype(int)
        slope = np.clip((abs(bins) * self._bin_hz - _FLAT_HZ) / (rate_hz / 2 - _FLAT_HZ), 0, 1)
        taper = np.cos(np.pi / 2 * slope) ** 2 * width / size
        wanted = [group[:, (centre + bins) % size] for group in self._kept or self._spectra()]
        blocks = fft.ifft(np.concatenate(wanted) * taper)[:, margin:-margin]
        # Each block was tuned from its own start.
        starts = np.arange(len(blocks)) * (width - 2 * margin) - margin
        blocks *= np.exp(-2j * np.pi * centre / width * starts)[:, None]
        samples = blocks.ravel()[: self._count_out].astype(np.complex128, copy=False)
        if abs(centre) < width / 2:
            tone = np.resize(np.exp(-2j * np.pi * centre / width * np.arange(width)), len(samples))
            samples -= _steady_part(samples * tone.conj()) * tone
        return Channel(samples, rate_hz, centre * self._bin_hz)

    def peaks(self) -> list[Peak]:
        """Whatever stood out from the frequencies beside it at any moment, the strongest first."""
        power, offsets_hz = self._power()
        loudest = power.max(axis=0)
        around = sliding_window_view(np.pad(loudest, _CELLS_A_SIDE, "wrap"), 2 * _CELLS_A_SIDE + 1)
        near = around[:, _CELLS_A_SIDE // 2 : -_CELLS_A_SIDE // 2]
        # Of a flat top, only the first cell counts.
        is_peak = near.argmax(axis=1) == _CELLS_A_SIDE - _CELLS_A_SIDE // 2
        is_peak &= loudest > _STANDS_OUT * around.min(axis=1)
        quietest = power[1:-1].min(axis=0, initial=np.inf) + 1e-9 * loudest.max()
        found = [
            Peak(float(offsets_hz[at]), float(loudest[at]), float(loudest[at] / quietest[at]))
            for at in np.flatnonzero(is_peak)
        ]
        return sorted(found, key=lambda peak: -peak.power)

    def _power(self) -> tuple[Floats, Floats]:
        """Each block's power in a signal's width about each cell, and the cells' frequencies."""
        size, self._kept = self._size, self._kept or list(self._spectra())
        edges = np.linspace(0, size, round(self.rate_hz / _CELL_HZ), endpoint=False).astype(int)
        cells = np.empty((sum(map(len, self._kept)), len(edges)))
        for row, spectrum in zip(cells, itertools.chain(*self._kept), strict=True):
            squares = np.square(spectrum.view(np.float32))
            squares[:2] = 0.0  # the DC spike
            row[:] = np.add.reduceat(squares, 2 * edges)
        half = _CELLS_A_SIGNAL // 2
        power = sum(np.roll(cells, shift, axis=1) for shift in range(1 - half, half + 1))
        return np.asarray(power) / size**2, fft.fftfreq(size, 1 / self.rate_hz)[edges]


def _steady_part(samples: Signal) -> complex:
    """The mean, with quiet moments counting most: a strong burst's own would swamp a weak one."""
    pieces = samples[: len(samples) // _DC_SAMPLES * _DC_SAMPLES].reshape(-1, _DC_SAMPLES)
    spreads = pieces.var(axis=1)
    if not spreads.any():
        return 0j
    return complex(np.average(pieces.mean(axis=1), weights=1 / (spreads + 1e-9 * spreads.max())))
