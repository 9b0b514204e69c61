"""The band-limited correlation peak, and what a discriminator makes of it."""

import functools
import math

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from gbas_air.errors import GbasError
from gbas_air.jit import Floats
from gbas_air.sim.correlators.design import CHIP_RATE_HZ, Design

Spectrum = NDArray[np.complex128]

# Either signal spans about 30 microseconds, in which any filter's ringing dies, in steps of 2 ns.
POINTS = 2**14
POINTS_PER_CHIP = {"L1": 512, "L5": 64}
_FARTHEST_LOCK_CHIPS = 0.5
_LEAST_SLOPE = 1e-7  # a chip, for each unit of weight; an ideal early-minus-late has 1


def frequencies_hz(signal: str) -> Floats:
    return np.arange(POINTS // 2 + 1.0) * (CHIP_RATE_HZ[signal] * POINTS_PER_CHIP[signal] / POINTS)


def to_delay(spectrum: Spectrum | Floats, signal: str) -> Floats:
    """Spectra, along the last axis, as functions of delay with zero in the middle."""
    return np.fft.fftshift(np.fft.irfft(spectrum) * POINTS_PER_CHIP[signal], axes=-1)


def front_end(design: Design) -> Spectrum:
    """The filter's response at baseband."""
    from scipy import signal  # slow to import, and most flights name no design

    frequency = frequencies_hz(design.signal) / (0.5e6 * design.bandwidth_mhz)
    if design.filter == "brick-wall":
        # The bin at the edge passes the share of it that lies inside.
        return np.asarray(np.clip((1.0 - frequency) / frequency[1] + 0.5, 0.0, 1.0), np.complex128)
    order = int(design.filter_order)
    bessel = design.filter == "bessel"
    _, poles, gain = signal.besselap(order, "mag") if bessel else signal.buttap(order)
    return np.asarray(gain / np.prod(1j * frequency[:, None] - poles, axis=1))


def settle(errors: Floats, curves: Floats) -> Floats:
    """Where a loop that starts at zero error comes to rest on each discriminator curve, a row.

    It moves against the curve's sign to the first zero. `errors` is symmetric about zero, and a
    loop that finds no zero is reported at its end.
    """
    middle, rows = len(errors) // 2, np.arange(len(curves))
    backward = curves[:, middle] > 0.0
    pull = np.where(backward[:, None], curves[:, middle::-1], -curves[:, middle:])
    pull[:, -1] = 0.0
    stop = np.argmax(pull <= 0.0, axis=1)
    before, after = pull[rows, np.maximum(stop - 1, 0)], pull[rows, stop]
    overshoot = np.divide(after, after - before, np.zeros(len(rows)), where=after != before)
    found: Floats = np.where(backward, -1.0, 1.0) * (stop - overshoot) * (errors[1] - errors[0])
    return found


@attrs.frozen(eq=False)
class Discriminator:
    """A design's response to a clean signal. Errors count from its lock point, late positive."""

    design: Design
    error_m: Floats
    peak: Floats
    """The correlation at each error, as a share of that at the lock point."""
    curve_m: Floats
    """The discriminator's output at each error, scaled to a slope of one at the lock point."""
    spectrum: Spectrum
    """Of `curve_m`."""
    lock_m: float
    """The lock point's delay, which is nearly all the filter's."""
    noise_m2: float
    """The output's noise variance when a sum's signal-to-noise ratio is one."""
    prompt_noise: float
    """The prompt's noise power over its signal power, likewise."""

    @property
    def near(self) -> slice:
        """The errors within a chip of the lock point."""
        chip = POINTS_PER_CHIP[self.design.signal]
        return slice(POINTS // 2 - chip, POINTS // 2 + chip + 1)

    def output_m(self, error_m: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(error_m, float), self.error_m, self.curve_m))

    def envelope_m(self, delay_m: ArrayLike, amplitude: float = 0.5) -> tuple[Floats, Floats]:
        """The tracking error from one echo at each delay: in phase, and in opposition."""
        if not 0.0 <= amplitude < 1.0:
            raise GbasError(f"an echo's amplitude must be from 0 to under 1, not {amplitude}")
        errors_m, direct_m = self.error_m[self.near], self.curve_m[self.near]
        echo_m = amplitude * self.output_m(errors_m - np.reshape(delay_m, (-1, 1)))
        return settle(errors_m, direct_m + echo_m), settle(errors_m, direct_m - echo_m)

    def noise_sigma_m(self, cn0_dbhz: ArrayLike) -> Floats:
        """Thermal jitter of the dot-product loop, before any carrier smoothing."""
        cn0_hz = 10.0 ** (0.1 * np.asarray(cn0_dbhz, float))
        squaring = 1.0 + self.prompt_noise / (cn0_hz * self.design.integration_s)
        variance_m2 = self.design.loop_bandwidth_hz * self.noise_m2 * squaring / cn0_hz
        return np.asarray(np.sqrt(variance_m2))


@functools.lru_cache(maxsize=32)
def discriminator(design: Design) -> Discriminator:
    """`discriminator(Design(spacing_chips=0.2)).noise_sigma_m(40)`."""
    signal, chip_m = design.signal, design.chip_m
    cycles = frequencies_hz(signal) / CHIP_RATE_HZ[signal]
    chips = (np.arange(POINTS, dtype=float) - POINTS // 2) / POINTS_PER_CHIP[signal]
    code, response = np.sinc(cycles) ** 2, front_end(design)
    places, weights = np.array(design.weighted_taps).T
    taps = np.exp(1j * math.tau * np.outer(cycles, places)) @ (weights / np.abs(weights).sum())
    lock = _lock_chips(design, chips, code * response, taps)
    received = code * response * np.exp(1j * math.tau * cycles * lock)
    peak = to_delay(received, signal)
    slope = _at_zero(received * taps * 1j * math.tau * cycles, signal)
    if abs(slope) < _LEAST_SLOPE:
        raise GbasError(f"design {design.name!r} cannot track: it is flat at its lock point")
    # A brick wall's edge bin is a share of power as well as of amplitude.
    power = code * np.abs(response) ** (1 if design.filter == "brick-wall" else 2)
    spectrum = received * taps * (chip_m / slope)
    return Discriminator(
        design,
        error_m=chips * chip_m,
        peak=peak / peak[POINTS // 2],
        curve_m=to_delay(spectrum, signal),
        spectrum=spectrum,
        lock_m=lock * chip_m,
        noise_m2=_at_zero(power * np.abs(taps) ** 2, signal) * (chip_m / slope) ** 2,
        prompt_noise=_at_zero(power, signal) / peak[POINTS // 2] ** 2,
    )


def _at_zero(spectrum: Spectrum | Floats, signal: str) -> float:
    """The integral over all frequencies."""
    return float(to_delay(spectrum, signal)[POINTS // 2])


def _lock_chips(design: Design, chips: Floats, received: Spectrum, taps: Spectrum) -> float:
    """The discriminator's zero that is nearest to the top of the peak."""
    top = chips[np.argmax(to_delay(received, design.signal))]
    curve = to_delay(received * taps, design.signal)
    left = np.flatnonzero(np.diff(curve > 0.0) & (np.abs(chips[:-1] - top) <= _FARTHEST_LOCK_CHIPS))
    if not len(left):
        raise GbasError(
            f"design {design.name!r} cannot track: its discriminator has no zero "
            f"within {_FARTHEST_LOCK_CHIPS} chip of the peak"
        )
    zeros = chips[left] + (chips[1] - chips[0]) * curve[left] / (curve[left] - curve[left + 1])
    return float(zeros[np.argmin(np.abs(zeros - top))])
