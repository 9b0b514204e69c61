"""The signals that a design may track, and the grid on which their spectra are held."""

import math
import re

import attrs
import numpy as np
from numpy.typing import NDArray

from gbas_air.jit import Floats
from gbas_air.settings import choose

Spectrum = NDArray[np.complex128]

# Every signal spans about 30 microseconds, in which any filter's ringing dies, in steps of 2 ns.
POINTS = 2**14
_BOC_6_SHARE = 1.0 / 11.0  # of CBOC's power
_CBOC_PILOT = tuple(
    math.sqrt(1.0 - _BOC_6_SHARE) * (1 if part < 6 else -1) - math.sqrt(_BOC_6_SHARE) * (-1) ** part
    for part in range(12)
)


@attrs.frozen
class Signal:
    """An ideal code, tracked with a replica of its own shape."""

    on_gps: bool
    band: str
    chip_rate_hz: float
    points_per_chip: int
    chip_shape: tuple[float, ...] = (1.0,)
    """The levels of a chip's equal parts."""

    @property
    def frequencies_hz(self) -> Floats:
        return np.arange(POINTS // 2 + 1.0) * (self.chip_rate_hz * self.points_per_chip / POINTS)

    @property
    def chips(self) -> Floats:
        """The delays of `to_delay`."""
        return (np.arange(POINTS, dtype=float) - POINTS // 2) / self.points_per_chip

    @property
    def power(self) -> Floats:
        """The code's spectrum, whose integral over cycles a chip is one."""
        parts = len(self.chip_shape)
        cycles = self.frequencies_hz / self.chip_rate_hz / parts
        shape = np.polyval(self.chip_shape, np.exp(1j * math.tau * cycles)) / parts
        return np.asarray(np.sinc(cycles) ** 2 * np.abs(shape) ** 2)

    def delayed(self, chips: Floats | float) -> Spectrum:
        """What multiplies a spectrum to read it that much later, a row for each delay."""
        cycles = self.frequencies_hz / self.chip_rate_hz
        return np.asarray(np.exp(1j * math.tau * np.multiply.outer(chips, cycles)))

    def to_delay(self, spectrum: Spectrum | Floats) -> Floats:
        """Spectra, along the last axis, as functions of delay with zero in the middle."""
        return np.fft.fftshift(np.fft.irfft(spectrum) * self.points_per_chip, axes=-1)

    def integral(self, spectrum: Spectrum | Floats) -> float:
        """Over all frequencies."""
        return float(self.to_delay(spectrum)[POINTS // 2])


SIGNALS = {
    "L1": Signal(True, "L1", 1.023e6, 512),
    "L5": Signal(True, "L5", 10.23e6, 64),
    "E1": Signal(False, "L1", 1.023e6, 512, (1.0, -1.0)),
    "E1-CBOC": Signal(False, "L1", 1.023e6, 512, _CBOC_PILOT),
    "E5a": Signal(False, "L5", 10.23e6, 64),
}


def signal_name(given: str) -> str:
    """Also reads "L1 C/A", "BOC(1,1)", "E1 BOC(1,1)" and "CBOC"."""
    name = re.sub(r"(?i)[ _-]*c/?a$", "", str(given).strip())
    if boc := re.fullmatch(r"(?i)(?:e1[ _-]*)?(?:boc(?:\(1, ?1\))?|(cboc))", name):
        return "E1-CBOC" if boc[1] else "E1"
    return choose("signal", name, SIGNALS)
