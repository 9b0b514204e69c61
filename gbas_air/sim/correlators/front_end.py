"""What the filter ahead of the correlators does to the signal and to the noise."""

import math

import numpy as np

from gbas_air.jit import Floats
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.measured_filter import both_sides
from gbas_air.sim.correlators.signals import SIGNALS, Spectrum


def front_end(design: Design) -> tuple[Spectrum, Floats]:
    """Its in-phase response at baseband, and its gain in power above and below the carrier."""
    signal = SIGNALS[design.signal]
    if design.filter == "measured":
        sides = both_sides(design.response, signal)
        return sides.mean(axis=0), np.abs(sides) ** 2
    frequency = signal.frequencies_hz / (0.5e6 * design.bandwidth_mhz)
    if design.filter == "brick-wall":
        # The bin at the edge passes the share of it that lies inside, of amplitude and of power.
        share = np.clip((1.0 - frequency) / frequency[1] + 0.5, 0.0, 1.0)
        return share.astype(np.complex128), np.array([share, share])
    poles, gain = _poles(design.filter, int(design.filter_order))
    response = gain / np.prod(1j * frequency[:, None] - poles, axis=1)
    return response, np.abs([response, response]) ** 2


def _poles(kind: str, order: int) -> tuple[Spectrum, float]:
    if kind == "butterworth":  # every typical flight needs it, and scipy.signal is slow to import
        return -np.exp(1j * math.pi * np.arange(1 - order, order, 2) / (2 * order)), 1.0
    from scipy import signal

    _, poles, gain = signal.besselap(order, "mag")
    return poles, gain
