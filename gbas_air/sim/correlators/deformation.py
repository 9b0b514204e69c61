"""Tracking errors from a satellite's deformed signal, modelled on ICAO's threats A, B and C."""

import functools
import itertools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.jit import Floats
from gbas_air.settings import between
from gbas_air.sim.correlators.correlation import discriminator, settle
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.signals import SIGNALS, Spectrum

# These ranges are unconfirmed: they were not checked against Annex 10. They are meant for
# L1 C/A, and each other signal is given the same in its own chips.
_LAGS_CHIPS = [0.02 * step for step in range(-6, 7) if step]
_RINGING_B_MHZ = np.linspace(4.0, 17.0, 14).tolist()
_RINGING_C_MHZ = np.linspace(7.3, 13.0, 7).tolist()
_DAMPINGS_PER_US = np.linspace(0.8, 8.8, 5).tolist()
_RINGINGS_AT_ONCE = 8  # their transforms are quicker together, while they fit in the cache


@attrs.frozen(kw_only=True)
class Deformation:
    """Model A has only the lag, B only the ringing, and C both."""

    lag_chips: float = attrs.field(default=0.0, validator=between(-0.5, 0.5))
    """Of every falling edge. Negative is a lead."""
    ringing_mhz: float | None = attrs.field(default=None, validator=between(1.0, 100.0))
    damping_per_us: float = attrs.field(default=0.8, validator=between(0.5, 1000.0))

    @property
    def model(self) -> str:
        return "A" if self.ringing_mhz is None else "C" if self.lag_chips else "B"


THREATS = tuple(
    Deformation(lag_chips=lag, ringing_mhz=ringing, damping_per_us=damping)
    for ringings, dampings, lags in (
        ([None], [0.8], _LAGS_CHIPS),
        (_RINGING_B_MHZ, _DAMPINGS_PER_US, [0.0]),
        (_RINGING_C_MHZ, _DAMPINGS_PER_US, _LAGS_CHIPS),
    )
    for ringing, damping, lag in itertools.product(ringings, dampings, lags)
)


def deformation_errors_m(design: Design, threats: Sequence[Deformation] = THREATS) -> Floats:
    """How far each threat moves one receiver's lock point."""
    clean, signal = discriminator(design), SIGNALS[design.signal]
    errors_m, found_m = clean.error_m[clean.near], np.empty(len(threats))
    places: dict[tuple[float | None, float], list[int]] = {}
    for index, threat in enumerate(threats):
        places.setdefault((threat.ringing_mhz, threat.damping_per_us), []).append(index)
    ringings = list(places)
    for first in range(0, len(ringings), _RINGINGS_AT_ONCE):
        some = ringings[first : first + _RINGINGS_AT_ONCE]
        spectra = np.array([_ringing(design.signal, *each) for each in some])
        inputs = [
            _lagged(rung, clean.near, threats[index].lag_chips * signal.points_per_chip)
            for each, rung in zip(
                some, signal.to_delay(spectra[:, None] * clean.inputs), strict=True
            )
            for index in places[each]
        ]
        indices = [index for each in some for index in places[each]]
        found_m[indices] = settle(errors_m, clean.combine(np.stack(inputs, axis=1)))
    return found_m


def _lagged(peaks: Floats, near: slice, lag_points: float) -> Floats:
    """Half of all edges fall, so a peak is the mean of itself and a copy moved by the lag."""
    if not lag_points:
        return peaks[:, near]
    whole = math.floor(lag_points)
    both, share = peaks[:, near.start - whole - 1 : near.stop - whole], lag_points - whole
    return 0.5 * (peaks[:, near] + share * both[:, :-1] + (1.0 - share) * both[:, 1:])


def worst_deformations(aircraft: Design, station: Design) -> dict[str, tuple[float, Deformation]]:
    """For each model, the largest error that the correction leaves, and the threat behind it."""
    if aircraft.signal != station.signal:
        raise GbasError(f"{aircraft.name!r} and {station.name!r} track different signals")
    left_m = np.abs(_all_errors_m(aircraft) - _all_errors_m(station))
    models = np.array([threat.model for threat in THREATS])
    worst = {model: np.argmax(np.where(models == model, left_m, -1.0)) for model in "ABC"}
    return {model: (float(left_m[index]), THREATS[index]) for model, index in worst.items()}


_all_errors_m = functools.lru_cache(maxsize=32)(deformation_errors_m)


@functools.lru_cache(maxsize=256)
def _ringing(signal: str, ringing_mhz: float | None, damping_per_us: float) -> Spectrum:
    """A second-order system whose step response rings at that frequency and settles at one."""
    s = 1j * math.tau * 1e-6 * SIGNALS[signal].frequencies_hz
    if ringing_mhz is None:
        return np.ones_like(s)
    omega = math.tau * ringing_mhz
    return np.asarray((damping_per_us**2 + omega**2) / ((s + damping_per_us) ** 2 + omega**2))
