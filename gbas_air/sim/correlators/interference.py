"""Interference, as the loss of C/N0 that it causes in one design."""

from collections.abc import Sequence

import attrs
import numpy as np

from gbas_air.gnss.signals import FREQUENCY_HZ
from gbas_air.settings import between
from gbas_air.sim.correlators.correlation import Discriminator, tap_response
from gbas_air.sim.correlators.front_end import front_end
from gbas_air.sim.correlators.signals import SIGNALS

NOISE_DBM_HZ = -171.5  # a system temperature of 513 K. Our choice.
_SLICES = 8000  # of the widest interferer, finer than the signals' grid


@attrs.frozen(kw_only=True)
class Interference:
    """`Interference(power_dbm=-110, frequency_mhz=1578.4)`: a flat spectrum at the antenna."""

    power_dbm: float = attrs.field(validator=between(-200.0, -30.0))
    """All of it. Thermal noise is -111.5 dBm in each megahertz."""
    frequency_mhz: float = attrs.field(
        default=1e-6 * FREQUENCY_HZ["L1"], validator=between(900.0, 1900.0)
    )
    bandwidth_mhz: float = attrs.field(default=0.0, validator=between(0.0, 200.0))
    """0 is a tone."""


def interfered(clean: Discriminator, sources: Sequence[Interference]) -> Discriminator:
    """Each source adds to the noise as much as the front end, the replica and the taps pass of it.

    The taps reject what is near the carrier, where the prompt suffers most. The code's spectrum is
    taken as smooth, so a tone on one of the C/A code's lines can do worse than this.
    """
    if not sources:
        return clean
    signal = SIGNALS[clean.design.signal]
    prompt = signal.power * front_end(clean.design)[1]
    slices, growths = (np.arange(_SLICES) + 0.5) / _SLICES - 0.5, []
    for above, below in (prompt * np.abs(tap_response(clean.design)) ** 2, prompt):
        added_hz = 0.0
        for each in sources:
            offsets_hz = 1e6 * (each.frequency_mhz + each.bandwidth_mhz * slices)
            offsets_hz -= FREQUENCY_HZ[signal.band]
            sides = (
                np.interp(np.abs(offsets_hz), signal.frequencies_hz, side, right=0.0)
                for side in (above, below)
            )
            passed = np.where(offsets_hz >= 0.0, *sides).mean()
            added_hz += passed * 10.0 ** (0.1 * (each.power_dbm - NOISE_DBM_HZ))
        thermal_hz = signal.integral(0.5 * (above + below)) * signal.chip_rate_hz
        growths.append(1.0 + added_hz / thermal_hz)
    return attrs.evolve(
        clean, noise_m2=clean.noise_m2 * growths[0], prompt_noise=clean.prompt_noise * growths[1]
    )
