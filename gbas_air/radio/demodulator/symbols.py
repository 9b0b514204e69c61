"""Recovers a burst's timing and carrier, first from the known word and then from its decisions."""

import cmath
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gbas_air.jit import Floats, Ints, kernel
from gbas_air.radio.demodulator.band import Channel
from gbas_air.radio.demodulator.pulse import REACH, SLOPES, SYMBOL_RATE_HZ, TAPS, Signal, filter_at
from gbas_air.radio.demodulator.sync import POINTS, SYNC_PHASES, Sighting

KNOWN = len(SYNC_PHASES)
_SYNC = POINTS[SYNC_PHASES]
_TURNS = np.linspace(-0.12, 0.12, 121)  # a symbol: what a sighting's carrier may be out by
_TRIAL_CARRIERS = np.exp(-2j * np.pi * np.outer(_TURNS, np.arange(KNOWN))) * _SYNC.conj()
_MEMORY = 80  # symbols: longer gains under 0.05 dB, and follows a cheap oscillator less well
_WINDOW = np.hanning(_MEMORY + 1)
_FEWEST_FOR_RATE = 200  # symbols; in fewer, no likely clock error shows above the noise
_ECHO_SYMBOLS = 3


class Lock:
    """One burst's timing and carrier. Symbol 0 is the last of the ramp."""

    def __init__(self, channel: Channel, sighting: Sighting) -> None:
        self._channel, self._swapped = channel, sighting.swapped
        self.first, self.step = float(sighting.at), channel.rate_hz / SYMBOL_RATE_HZ
        self.carrier_hz, self.amplitude = sighting.carrier_hz, 0.0
        self._tune(KNOWN)
        self._turn_by(_TURNS[abs(_TRIAL_CARRIERS @ self._filtered(KNOWN)).argmax()])
        self._tune(KNOWN)
        for _ in range(2):
            heard = self._filtered(KNOWN)
            self._retime(heard, _SYNC * np.vdot(_SYNC, heard) / KNOWN)
        heard = self._filtered(KNOWN)
        energy = KNOWN * np.vdot(heard, heard).real
        # The share of the power that the known word explains.
        self.fit = float(abs(np.vdot(_SYNC, heard)) ** 2 / energy) if energy else 0.0

    def rough(self, count: int) -> Signal:
        """The first symbols, by a loop that knows only what came before each."""
        self._tune(count)
        heard = self._filtered(count)
        return heard * _follow(heard)[0].conj()

    def refined(self, count: int) -> Signal:
        """The symbols, with magnitude 1 and their phases on POINTS but for the noise."""
        self._tune(count)
        heard = self._filtered(count)
        carrier, decided = _follow(heard)
        for _ in range(2):
            expected: Signal = carrier * decided
            self._retime(heard, expected * (float(abs(np.vdot(expected, heard))) / count))
            heard = self._filtered(count)
            carrier, turn = _smoothed(heard * decided.conj(), carrier)
            decided = POINTS[nearest(heard * carrier.conj())]
        self._turn_by(turn)
        self.amplitude = float(abs(np.vdot(carrier * decided, heard))) / count
        return heard * carrier.conj() / (self.amplitude or 1.0)

    def _tune(self, count: int) -> None:
        self._start = max(int(self.first) - 2 * REACH, 0)
        part = self._channel.samples[self._start : int(self.first + count * self.step) + 2 * REACH]
        tuned = np.empty(len(part), np.complex128)
        _turned(part, -self.carrier_hz / self._channel.rate_hz, tuned)
        self._tuned = tuned.conj() if self._swapped else tuned

    def _turn_by(self, turns_a_symbol: float) -> None:
        self.carrier_hz += float(turns_a_symbol) * SYMBOL_RATE_HZ * (-1 if self._swapped else 1)

    def _filtered(self, count: int, taps: Floats = TAPS) -> Signal:
        out = np.empty(count, np.complex128)
        filter_at(self._tuned, taps, self.first - self._start, self.step, out)
        return out

    def _retime(self, heard: Signal, expected: Signal) -> None:
        """A Gauss-Newton step towards the instants at which the error is least."""
        count = len(heard)
        slope = self._filtered(count, SLOPES)
        pulls = ((expected - heard) * slope.conj()).real / (np.vdot(slope, slope).real or 1.0)
        self.first += min(max(float(pulls.sum()), -1.0), 1.0)
        if count >= _FEWEST_FOR_RATE:
            from_middle = np.arange(count) - (count - 1) / 2
            stretch = float(pulls @ from_middle) * 12 / count**2
            self.first, self.step = self.first + stretch * from_middle[0], self.step + stretch


def nearest(symbols: Signal) -> Ints:
    """Each symbol's phase, in units of pi/4."""
    return np.rint(np.angle(symbols) * (4 / np.pi)).astype(np.int64) % 8


def error_vector(symbols: Signal) -> float:
    """The RMS distance from the nearest points. It reads low once decisions go wrong."""
    return float(np.sqrt(np.mean(abs(symbols - POINTS[nearest(symbols)]) ** 2)))


def equalised(symbols: Signal) -> Signal:
    """Without the echoes of a reflection, a narrow filter or a pulse other than ours."""
    around = sliding_window_view(np.pad(symbols, _ECHO_SYMBOLS), 2 * _ECHO_SYMBOLS + 1)
    for _ in range(4):
        decided = np.concatenate((_SYNC, POINTS[nearest(symbols[KNOWN:])]))
        symbols = around @ np.linalg.lstsq(around, decided)[0]
    return symbols


def _follow(heard: Signal) -> tuple[Signal, Signal]:
    """The carrier at each symbol, and the point decided on."""
    carrier, decided = np.empty_like(heard), np.empty_like(heard)
    _loop(heard, cmath.phase(np.vdot(_SYNC, heard[:KNOWN])), carrier, decided)
    return carrier, decided


def _smoothed(bare: Signal, rough: Signal) -> tuple[Signal, float]:
    """The carrier from both sides of each symbol, and its mean turns a symbol."""
    turns, carrier = cmath.phase(np.vdot(rough[:-1], rough[1:])) / math.tau, np.empty_like(bare)
    _turned(bare, -turns, carrier)
    wander = np.empty_like(bare)
    _averaged(carrier, wander)
    _turned(wander, turns, carrier)
    return carrier, turns


@kernel
def _averaged(samples: Signal, out: Signal) -> None:
    """The direction of the weighted mean about each sample."""
    for index in range(len(samples)):
        start, real, imaginary = index - _MEMORY // 2, 1e-150, 0.0
        for at in range(max(start, 0), min(start + _MEMORY, len(samples))):
            sample, weight = complex(samples[np.uint64(at)]), _WINDOW[np.uint64(at - start)]
            real += sample.real * weight
            imaginary += sample.imag * weight
        out[index] = complex(real, imaginary) * (1.0 / math.sqrt(real**2 + imaginary**2))


@kernel
def _loop(heard: Signal, phase: float, carrier: Signal, decided: Signal) -> None:
    """A second-order loop, with the gains of a line fitted to all that it remembers."""
    rate = 0.0
    for index in range(len(heard)):
        carrier[index] = cmath.rect(1.0, phase)
        angle = cmath.phase(heard[index] * complex(carrier[index]).conjugate())
        point = SYNC_PHASES[index] if index < KNOWN else math.floor(angle * 4 / math.pi + 0.5) % 8
        decided[index] = POINTS[point]
        error = (angle - point * math.pi / 4 + math.pi) % math.tau - math.pi
        seen = min(max(index + 1, KNOWN), _MEMORY)
        rate += error * 6 / (seen * (seen + 1))
        phase += error * (4 * seen - 2) / (seen * (seen + 1)) + rate


@kernel
def _turned(samples: Signal, turns_a_sample: float, out: Signal) -> None:
    turn, phasor = cmath.rect(1.0, math.tau * turns_a_sample), 1.0 + 0j
    for index in range(len(samples)):
        out[index] = samples[index] * phasor
        phasor *= turn
