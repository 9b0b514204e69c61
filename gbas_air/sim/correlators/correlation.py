"""The band-limited correlation peak, and what a discriminator makes of it."""

import functools
import math

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.jit import Floats, Ints
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.front_end import front_end
from gbas_air.sim.correlators.signals import POINTS, SIGNALS, Spectrum

_FARTHEST_LOCK_CHIPS = 0.5
_LEAST_SLOPE = 1e-7  # a chip, for each unit of weight; an ideal early-minus-late has 1
_LEAST_SIDE_PEAK = 0.2  # on less, the carrier loop would hardly hold
_NUDGE = 1e-5  # of a tap, to find a function's slope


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
    """The output at each error, scaled to a slope of one. Of a function, that of its weights."""
    spectrum: Spectrum
    """Of `curve_m`."""
    lock_m: float
    """The lock point's delay, which is nearly all the filter's."""
    noise_m2: float
    """The output's noise variance when a sum's signal-to-noise ratio is one."""
    prompt_noise: float
    """The prompt's noise power over its signal power, likewise."""
    inputs: Spectrum = attrs.field(repr=False)
    """The spectra of what `combine` takes: each tap of a function, or else the weighted sum."""

    @property
    def near(self) -> slice:
        """The errors within a chip of the lock point."""
        chip = SIGNALS[self.design.signal].points_per_chip
        return slice(POINTS // 2 - chip, POINTS // 2 + chip + 1)

    def output_m(self, error_m: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(error_m, float), self.error_m, self.curve_m))

    def combine(self, inputs: Floats) -> Floats:
        """The output, at a slope of one, for any signal's `inputs` along the first axis."""
        if not callable(self.design.discriminator):
            return np.asarray(inputs[0])
        either_side = self._clean_inputs()[:, [POINTS // 2 - 1, POINTS // 2 + 1]]
        rise = np.diff(_called(self.design, either_side))[0]
        return np.asarray(_called(self.design, inputs) * 2.0 * self.error_m[POINTS // 2 + 1] / rise)

    def envelope_m(self, delay_m: ArrayLike, amplitude: float = 0.5) -> tuple[Floats, Floats]:
        """The tracking error from one echo at each delay: in phase, and in opposition."""
        if not 0.0 <= amplitude < 1.0:
            raise GbasError(f"an echo's amplitude must be from 0 to under 1, not {amplitude}")
        errors_m, clean = self.error_m[self.near], self._clean_inputs()
        late_m, direct = errors_m - np.reshape(delay_m, (-1, 1)), clean[:, None, self.near]
        echo = amplitude * np.array([np.interp(late_m, self.error_m, each) for each in clean])
        in_phase, opposed = self.combine(direct + echo), self.combine(direct - echo)
        return settle(errors_m, in_phase), settle(errors_m, opposed)

    def noise_sigma_m(self, cn0_dbhz: ArrayLike) -> Floats:
        """Thermal jitter of the dot-product loop, before any carrier smoothing."""
        cn0_hz = 10.0 ** (0.1 * np.asarray(cn0_dbhz, float))
        squaring = 1.0 + self.prompt_noise / (cn0_hz * self.design.integration_s)
        variance_m2 = self.design.loop_bandwidth_hz * self.noise_m2 * squaring / cn0_hz
        return np.asarray(np.sqrt(variance_m2))

    @property
    def false_locks_m(self) -> Floats:
        """The errors at which the loop would stay on a side peak of BOC, had it got there."""
        errors_m, peak = self.error_m[self.near], self.peak[self.near]
        # The carrier loop turns over with the prompt, so a negative peak holds as well as any.
        pull = self.combine(self._clean_inputs()[:, self.near] * np.sign(peak))
        rising = np.flatnonzero((pull[:-1] < 0.0) & (pull[1:] >= 0.0))
        return _zeros(errors_m, pull, rising[peak[rising] < -_LEAST_SIDE_PEAK])

    def _clean_inputs(self) -> Floats:
        return SIGNALS[self.design.signal].to_delay(self.inputs)


@functools.lru_cache(maxsize=32)
def discriminator(design: Design) -> Discriminator:
    """`discriminator(Design(spacing_chips=0.2)).noise_sigma_m(40)`."""
    signal, chip_m = SIGNALS[design.signal], design.chip_m
    code, (response, power_gain), taps = signal.power, front_end(design), tap_response(design)
    lock = _lock_chips(design, signal.to_delay(code * response * taps), code * response)
    received = code * response * signal.delayed(lock)
    peak, cycles = signal.to_delay(received), signal.frequencies_hz / signal.chip_rate_hz
    slope = signal.integral(received * taps * 1j * math.tau * cycles)
    if abs(slope) < _LEAST_SLOPE:
        raise GbasError(f"design {design.name!r} cannot track: it is flat at its lock point")
    power, spectrum = code * power_gain.mean(axis=0), received * taps * (chip_m / slope)
    each_tap = received * signal.delayed(np.array(design.taps_chips)) / peak[POINTS // 2]
    return Discriminator(
        design,
        error_m=signal.chips * chip_m,
        peak=peak / peak[POINTS // 2],
        curve_m=signal.to_delay(spectrum),
        spectrum=spectrum,
        lock_m=lock * chip_m,
        noise_m2=signal.integral(power * np.abs(taps) ** 2) * (chip_m / slope) ** 2,
        prompt_noise=signal.integral(power) / peak[POINTS // 2] ** 2,
        inputs=each_tap if callable(design.discriminator) else spectrum[None],
    )


def tap_response(design: Design) -> Spectrum:
    """The weighted taps, as a filter."""
    places, weights = np.array(as_weights(design).weighted_taps).T
    return np.asarray((weights / np.abs(weights).sum()) @ SIGNALS[design.signal].delayed(places))


@functools.lru_cache(maxsize=32)
def as_weights(design: Design) -> Design:
    """For a function, the weighted taps that answer noise and weak echoes as it does."""
    if not callable(design.discriminator):
        return design
    signal = SIGNALS[design.signal]
    received = signal.power * front_end(design)[0]
    peak = signal.to_delay(received)

    def taps(chips: Floats) -> Floats:
        places = np.add.outer(design.taps_chips, chips)
        return np.asarray(np.interp(places, signal.chips, peak / peak.max()))

    lock = _lock_chips(design, _called(design, taps(signal.chips)), received)
    at_lock, nudges = taps(np.array([lock])), _NUDGE * np.eye(len(design.taps_chips))
    slopes = _called(design, at_lock + nudges) - _called(design, at_lock - nudges)
    if not slopes.any():
        raise GbasError(f"design {design.name!r} cannot track: it is flat at its lock point")
    return attrs.evolve(design, discriminator="taps", weights=slopes / np.abs(slopes).max())


def _called(design: Design, taps: Floats) -> Floats:
    """A user's function on each set of taps in turn, so that it need not be written for arrays."""
    try:
        with np.errstate(all="ignore"):  # far from the peak, a normalised one divides by zero
            outputs = [float(design.discriminator(each)) for each in taps.reshape(len(taps), -1).T]
    except Exception as error:
        raise GbasError(
            f"design {design.name!r}: its function must take one array of {len(taps)} taps and "
            f"return a number, but: {error}"
        ) from error
    return np.where(np.isfinite(outputs), outputs, 0.0).reshape(taps.shape[1:])


def _lock_chips(design: Design, curve: Floats, received: Spectrum) -> float:
    """The discriminator's zero that is nearest to the top of the peak."""
    signal = SIGNALS[design.signal]
    chips = signal.chips
    top = chips[np.argmax(signal.to_delay(received))]
    left = np.flatnonzero(np.diff(curve > 0.0) & (np.abs(chips[:-1] - top) <= _FARTHEST_LOCK_CHIPS))
    if not len(left):
        raise GbasError(
            f"design {design.name!r} cannot track: its discriminator has no zero "
            f"within {_FARTHEST_LOCK_CHIPS} chip of the peak"
        )
    zeros = _zeros(chips, curve, left)
    return float(zeros[np.argmin(np.abs(zeros - top))])


def _zeros(places: Floats, curve: Floats, left: Ints) -> Floats:
    """Where the curve crosses zero, just after each of the points `left`."""
    step = places[1] - places[0]
    return np.asarray(places[left] + step * curve[left] / (curve[left] - curve[left + 1]))
