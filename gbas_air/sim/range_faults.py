"""Faults of the ionosphere, the satellites and the receivers, as changes to code and carrier."""

import math
from typing import ClassVar

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.signals import WAVELENGTH_M, iono_ratio
from gbas_air.jit import Floats
from gbas_air.sim.fault import GROUPS, RangeFault, Signals, place_field, satellite_field
from gbas_air.sim.sections import ranged

_RANGES = ("code_m", "carrier_m", "code2_m", "carrier2_m")
_LOWEST_SINE = 0.02  # keeps the foot of a ray near the horizon finite


@attrs.frozen(kw_only=True)
class IonoFront(RangeFault):
    """A moving wedge of slant delay (Pullen 2.1), met by each satellite at its pierce point.

    It is there before `start_s` too: that is only when its edge is `depth_m` past the pierce
    point of `satellite`, as seen from the threshold.
    """

    kind: ClassVar[str] = "iono-front"
    gradient_mm_km: float = ranged(400.0, -2000.0, 2000.0)
    width_m: float = ranged(50e3, 1.0, 1e6)
    speed_mps: float = ranged(100.0, -2000.0, 2000.0)
    from_deg: float = ranged(0.0, -360.0, 360.0)
    """The true direction it comes from, in which the delay grows."""
    depth_m: float = ranged(0.0, -5e6, 5e6)
    one_satellite: bool = False
    """The papers' flat model: no other is struck, and the speed is against its pierce point."""

    def __attrs_post_init__(self) -> None:
        if self.satellite in GROUPS:
            raise GbasError(
                f"a front is placed by one satellite, so satellite cannot be {self.satellite!r}"
            )

    @property
    def span_s(self) -> tuple[float, float]:
        return -math.inf, self.start_s + self.duration_s

    @property
    def timing(self) -> str:
        edge = f"{self.depth_m:g} m past" if self.depth_m else "over"
        return f"with its edge {edge} the threshold at {self.start_s:g} s"

    @property
    def strikes_all(self) -> bool:
        return not self.one_satellite

    def apply(self, signals: Signals) -> None:
        # The threat model's gradient is slant delay over distance along the ground, so an
        # antenna is placed by the foot of its ray, beside the threshold's pierce point.
        inward = _toward(self.from_deg)
        depth_m = self.depth_m + signals.antenna_m @ inward + self.speed_mps * signals.elapsed_s
        onset_m = np.array(self.depth_m)
        if not self.one_satellite:
            target_m, direction = signals.target.pierce_m @ inward, signals.looks["direction"]
            slope = direction @ inward / np.maximum(direction[..., 2], _LOWEST_SINE)
            pierce_m = signals.looks["pierce_m"] @ inward - slope * signals.antenna_m[..., 2]
            depth_m = depth_m + pierce_m - target_m
            onset_m = np.nan_to_num(onset_m + signals.onset["pierce_m"] @ inward - target_m)
        # Less a constant common to all antennas, so that switching it on in flight makes no step.
        crossed_m = depth_m.clip(0.0, self.width_m) - onset_m.clip(0.0, self.width_m)
        _delay(signals, 1e-6 * self.gradient_mm_km * crossed_m)


@attrs.frozen(kw_only=True)
class IonoRamp(RangeFault):
    """A steadily changing L1 delay, as Konno 4.4 adds to a fixed antenna to stand for a landing."""

    kind: ClassVar[str] = "iono-ramp"
    at: str = place_field("aircraft")
    delay_m: float = ranged(0.0, -1e3, 1e3)
    """At the start."""
    rate_mps: float = ranged(-0.028, -10.0, 10.0)

    def apply(self, signals: Signals) -> None:
        _delay(signals, self.delay_m + self.rate_mps * signals.elapsed_s)


@attrs.frozen(kw_only=True)
class ReferenceBias(RangeFault):
    """A step or a ramp in one reference receiver's code, on both bands."""

    kind: ClassVar[str] = "reference-bias"
    at: str = place_field("reference-1")
    bias_m: float = ranged(5.0, -1e6, 1e6)
    rate_mps: float = ranged(0.0, -1e3, 1e3)

    def apply(self, signals: Signals) -> None:
        for name in ("code_m", "code2_m"):
            signals.rows[name] += self.bias_m + self.rate_mps * signals.elapsed_s


@attrs.frozen(kw_only=True)
class EphemerisError(RangeFault):
    """The satellite is not where its ephemeris says."""

    kind: ClassVar[str] = "ephemeris-error"
    across_m: float = ranged(3000.0, -1e6, 1e6)
    """Square to the line of sight, where the corrections do not show it."""
    toward_deg: float = ranged(0.0, -360.0, 360.0)
    """The true direction of baseline that `across_m` harms most."""
    along_m: float = ranged(0.0, -1e6, 1e6)
    """Along the line of sight."""

    def apply(self, signals: Signals) -> None:
        direction, toward = signals.looks["direction"], _toward(self.toward_deg)
        across = toward - (direction @ toward)[..., None] * direction
        baseline_m = (across * signals.antenna_m).sum(axis=-1) / np.linalg.norm(across, axis=-1)
        _lengthen(signals, self.along_m - self.across_m * baseline_m / signals.looks["range_m"])


@attrs.frozen(kw_only=True)
class ClockRamp(RangeFault):
    """The satellite's clock runs off, lengthening code and carrier alike."""

    kind: ClassVar[str] = "clock-ramp"
    rate_mps: float = ranged(1.0, -1e4, 1e4)
    acceleration_mps2: float = ranged(0.0, -100.0, 100.0)

    def apply(self, signals: Signals) -> None:
        elapsed_s = signals.elapsed_s
        _lengthen(signals, (self.rate_mps + 0.5 * self.acceleration_mps2 * elapsed_s) * elapsed_s)


@attrs.frozen(kw_only=True)
class Divergence(RangeFault):
    """The satellite's L1 code drifts away from its carrier."""

    kind: ClassVar[str] = "divergence"
    rate_mps: float = ranged(0.1, -100.0, 100.0)

    def apply(self, signals: Signals) -> None:
        signals.rows["code_m"] += self.rate_mps * signals.elapsed_s


@attrs.frozen(kw_only=True)
class CycleSlip(RangeFault):
    """A step in one carrier."""

    kind: ClassVar[str] = "cycle-slip"
    at: str = place_field("aircraft")
    cycles: float = ranged(10.0, -1e9, 1e9)
    on_second_band: bool = False
    flagged: bool = False
    """The receiver reports its loss of lock."""

    def apply(self, signals: Signals) -> None:
        band, suffix = (signals.second_band, "2") if self.on_second_band else ("L1", "")
        signals.rows[f"carrier{suffix}_m"] += self.cycles * WAVELENGTH_M[band]
        if self.flagged and signals.begins:
            signals.rows[f"lost_lock{suffix}"][0] = True


@attrs.frozen(kw_only=True)
class SatelliteLoss(RangeFault):
    """The satellite is not tracked."""

    kind: ClassVar[str] = "satellite-loss"
    at: str = place_field("aircraft")

    def apply(self, signals: Signals) -> None:
        for name in _RANGES:
            signals.rows[name] = math.nan


@attrs.frozen(kw_only=True)
class FrequencyLoss(RangeFault):
    """The second band is not tracked."""

    kind: ClassVar[str] = "frequency-loss"
    satellite: str = satellite_field("all")
    at: str = place_field("aircraft")

    def apply(self, signals: Signals) -> None:
        signals.rows["code2_m"] = signals.rows["carrier2_m"] = math.nan


def _toward(azimuth_deg: float) -> Floats:
    azimuth = math.radians(azimuth_deg)
    return np.array([math.sin(azimuth), math.cos(azimuth), 0.0])


def _delay(signals: Signals, l1_m: Floats) -> None:
    """The ionosphere delays code and advances carrier, more on the second band (Konno 4-44)."""
    second_m, rows = l1_m * iono_ratio(signals.second_band), signals.rows
    rows["code_m"] += l1_m
    rows["carrier_m"] -= l1_m
    rows["code2_m"] += second_m
    rows["carrier2_m"] -= second_m


def _lengthen(signals: Signals, extra_m: Floats) -> None:
    for name in _RANGES:
        signals.rows[name] += extra_m
