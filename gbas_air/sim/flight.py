"""What is flown. By default an approach: level, then down the glide path, weaving a little."""

import math
from collections.abc import Iterable

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.jit import Floats
from gbas_air.sim.frame import along_course
from gbas_air.sim.sections import ranged
from gbas_air.vdb.channels import split_channel
from gbas_air.vdb.fas import FinalApproach
from gbas_air.vdb.records import FRAME_S

MAX_EPOCHS = 200_000
MAX_DISTANCE_M = 300e3
ROLLING_HEIGHT_M = 5.0  # of the antenna, with the wheels on the runway
_WEAVE_FULL_AT_M = 10e3
_WEAVE_LENGTHS_M = (4200.0, 3100.0)  # sideways, and up and down at a third of the size
# Flown backwards, a climb fades out over this time, or it would have begun underground.
_CLIMB_MEMORY_S = 30.0
_MAX_CIRCUITS = 50
_CIRCUIT_LIMITS = {"speed_mps": (20.0, 120.0), "intercept_height_m": (100.0, 3000.0)}


def flown_back_m(level_mps: ArrayLike, climb_mps: ArrayLike, ago_s: Floats) -> Floats:
    """How far a straight lead-in has come since each of these times. Velocities are vectors."""
    climbing_s = -_CLIMB_MEMORY_S * np.expm1(-ago_s / _CLIMB_MEMORY_S)
    return np.column_stack((ago_s, climbing_s)) @ np.array((level_mps, climb_mps), np.float64)


def _channels(channels: Iterable[int]) -> tuple[int, ...]:
    return tuple(channels)


@attrs.frozen(kw_only=True)
class Flight:
    """The antenna's path. Time zero is the first epoch reported, after the lead-in."""

    duration_s: float = ranged(180.0, 0.0, 1e6)
    end_distance_m: float = ranged(0.0, -5e3, MAX_DISTANCE_M)
    """How far short of the threshold the last epoch is. Negative is on the runway."""
    speed_mps: float = ranged(70.0, 0.0, 350.0)
    """The final ground speed. 0 hovers at `end_distance_m`."""
    extra_speed_mps: float = ranged(0.0, 0.0, 200.0)
    """How much faster it flies at first."""
    deceleration_mps2: float = ranged(0.566, 0.01, 10.0)
    steady_s: float = ranged(50.0, 0.0, 1e6)
    """How long before the end it reaches the final speed."""
    intercept_height_m: float = ranged(900.0, ROLLING_HEIGHT_M, 15e3)
    """It flies level at this height above the threshold until it meets the glide path."""
    left_m: float = ranged(0.0, -50e3, 50e3)
    """A steady offset from the course."""
    above_m: float = ranged(0.0, -5e3, 5e3)
    """A steady offset from the path."""
    weave_m: float = ranged(20.0, 0.0, 1e3)
    """How far it strays sideways at 10 km. The weave shrinks to nothing at the threshold."""
    lead_in_s: float = ranged(300.0, 0.0, 3600.0)
    """Flown before time zero and not reported, so that the filters settle and GAST D is ready."""
    interval_s: float = ranged(0.5, 0.05, 3.0)
    """Between measurements, in the air and on the ground. It must fit the 0.5 s frame."""
    circuits: tuple[int, ...] = attrs.field(default=(), converter=_channels)
    """Instead, take off and fly a circuit to the approach of each of these channels in turn."""
    bank_deg: float = ranged(25.0, 5.0, 60.0)
    """In the circuits' turns."""
    trajectory: str | None = None
    """Instead, fly the path in this CSV file."""

    def __attrs_post_init__(self) -> None:
        ratio = max(self.interval_s / FRAME_S, FRAME_S / self.interval_s)
        if abs(ratio - round(ratio)) > 1e-9:
            raise GbasError(f"interval_s must divide 0.5 or be a multiple, not {self.interval_s}")
        self._check_length(self.duration_s)
        if self.circuits:
            self._check_circuits()
        if (start_m := self.distance_m(np.array([-self.lead_in_s]))[0]) > MAX_DISTANCE_M:
            raise GbasError(
                f"the lead-in starts {start_m / 1e3:.0f} km out; the limit is "
                f"{MAX_DISTANCE_M / 1e3:.0f} km: lower duration_s or speed_mps"
            )

    def _check_length(self, duration_s: float) -> None:
        if (epochs := (self.lead_in_s + duration_s) / self.interval_s) > MAX_EPOCHS:
            raise GbasError(f"the flight has {epochs:.0f} epochs; the limit is {MAX_EPOCHS}")

    def _check_circuits(self) -> None:
        if self.trajectory is not None:
            raise GbasError("give circuits or trajectory, not both")
        if len(self.circuits) > _MAX_CIRCUITS:
            raise GbasError(f"{len(self.circuits)} circuits; the limit is {_MAX_CIRCUITS}")
        for channel in self.circuits:
            split_channel(channel)
        for name, (low, high) in _CIRCUIT_LIMITS.items():
            if not low <= getattr(self, name) <= high:
                raise GbasError(f"in circuits, {name} must be from {low:g} to {high:g}")

    @property
    def lead_in_epochs(self) -> int:
        return self.epoch_at(self.lead_in_s)

    def epoch_at(self, time_s: float) -> int:
        """The number of the last epoch that is not after `time_s`."""
        return math.floor(time_s / self.interval_s + 1e-6)

    def times_s(self, duration_s: float | None = None) -> Floats:
        """Every epoch up to its own duration or another, those of the lead-in being negative."""
        duration_s = self.duration_s if duration_s is None else duration_s
        self._check_length(duration_s)
        epochs = np.arange(-self.lead_in_epochs, self.epoch_at(duration_s) + 1, dtype=float)
        return epochs * self.interval_s

    def distance_m(self, times_s: Floats) -> Floats:
        """The distance to go to the threshold (the speed profiles of Pullen Table 2)."""
        to_go_s = self.duration_s - times_s
        faster_s = np.maximum(to_go_s - self.steady_s, 0.0)
        slowing_s = np.minimum(faster_s, self.extra_speed_mps / self.deceleration_mps2)
        extra_m = self.deceleration_mps2 * slowing_s * (faster_s - 0.5 * slowing_s)
        return self.end_distance_m + self.speed_mps * to_go_s + extra_m

    def track_enu_m(self, approach: FinalApproach, times_s: Floats) -> Floats:
        """The antenna east, north and up of the threshold, a row a time."""
        distance_m = self.distance_m(times_s)
        path_m = approach.tch_m + distance_m * math.tan(math.radians(approach.glide_path_angle_deg))
        weave_m = self.weave_m * np.clip(distance_m / _WEAVE_FULL_AT_M, 0.0, 1.0)
        sideways, upwards = (np.sin(math.tau * distance_m / each) for each in _WEAVE_LENGTHS_M)
        up_m = np.minimum(path_m, self.intercept_height_m) + self.above_m + weave_m * upwards / 3.0
        left_m = self.left_m + weave_m * sideways
        up_m = np.maximum(up_m, ROLLING_HEIGHT_M)
        return along_course(approach, -distance_m, left_m, up_m)
