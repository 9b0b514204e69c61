"""An aircraft's state as a flight simulator gives it, and where that puts its antenna."""

import contextlib
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import Axes, from_frame, local_axes, to_ecef
from gbas_air.gnss.vectors import Vector
from gbas_air.jit import Floats
from gbas_air.sim.attitude import body_axes
from gbas_air.sim.flight import flown_back_m

_LIMITS = {
    "time_s": (-1e6, 4e9),
    "latitude_deg": (-90.0, 90.0),
    "longitude_deg": (-360.0, 360.0),
    "height_m": (-2e3, 100e3),
    **dict.fromkeys(("east_mps", "north_mps", "up_mps"), (-2e3, 2e3)),
    **dict.fromkeys(("roll_deg", "pitch_deg", "heading_deg"), (-720.0, 720.0)),
}
_LONGEST_ARM_M = 100.0
_JUMP_M = 100.0  # generous, since a simulator's velocity need not match its positions


class Pose(NamedTuple):
    """Roll is positive right wing down, pitch nose up, and heading from true north."""

    time_s: float
    latitude_deg: float
    longitude_deg: float
    height_m: float
    east_mps: float
    north_mps: float
    up_mps: float
    roll_deg: float
    pitch_deg: float
    heading_deg: float

    def body_axes(self) -> Axes:
        """Forward, right and down, in ECEF."""
        return body_axes(self.latitude_deg, self.longitude_deg, self[-3:])

    def to_ecef(self, forward: float, right: float, down: float) -> Vector:
        """A vector in body axes."""
        return from_frame(self.body_axes(), (forward, right, down))

    def place_m(self) -> Vector:
        return to_ecef(self.latitude_deg, self.longitude_deg, self.height_m)

    def antenna_m(self, lever_arm_m: Vector) -> Floats:
        return np.add(self.place_m(), self.to_ecef(*lever_arm_m))

    def speed_mps(self) -> float:
        return math.hypot(self.east_mps, self.north_mps, self.up_mps)

    def velocity_mps(self) -> Vector:
        return self._from_level(self.east_mps, self.north_mps, self.up_mps)

    def past_m(self, lever_arm_m: Vector, times_s: Floats) -> Floats:
        """The antenna at earlier times, had the aircraft flown straight to here."""
        level_mps = self._from_level(self.east_mps, self.north_mps, 0.0)
        climb_mps = self._from_level(0.0, 0.0, self.up_mps)
        back_m = flown_back_m(level_mps, climb_mps, self.time_s - times_s)
        return np.asarray(self.antenna_m(lever_arm_m) - back_m)

    def _from_level(self, east: float, north: float, up: float) -> Vector:
        return from_frame(local_axes(self.latitude_deg, self.longitude_deg), (east, north, up))


def checked_pose(
    place: Sequence[float], velocity_enu_mps: Sequence[float], attitude_deg: Sequence[float]
) -> Pose:
    """`place` is time, latitude, longitude and height."""
    try:
        (east, north, up), (roll, pitch, heading) = velocity_enu_mps, attitude_deg
        pose = Pose._make(map(float, (*place, east, north, up, roll, pitch, heading)))
    except (TypeError, ValueError, OverflowError) as error:
        raise GbasError(f"expected numbers, with three in velocity and attitude: {error}") from None
    for value, (name, (low, high)) in zip(pose, _LIMITS.items(), strict=True):
        if not low <= value <= high:
            raise GbasError(f"{name} must be from {low:g} to {high:g}, not {value!r}")
    return pose


def checked_lever_arm_m(lever_arm_m: Sequence[float]) -> Vector:
    with contextlib.suppress(TypeError, ValueError):
        forward_m, right_m, down_m = map(float, lever_arm_m)
        if math.hypot(forward_m, right_m, down_m) <= _LONGEST_ARM_M:
            return forward_m, right_m, down_m
    raise GbasError(f"lever_arm_m must be three numbers within 100 m, not {lever_arm_m!r}")


def has_jumped(before: Pose, after: Pose) -> bool:
    """It cannot have flown there. Its carriers would show the jump as a velocity."""
    flown_m = max(before.speed_mps(), after.speed_mps()) * (after.time_s - before.time_s)
    return math.dist(before.place_m(), after.place_m()) > _JUMP_M + 2.0 * flown_m


def antenna_between_m(before: Pose, after: Pose, lever_arm_m: Vector, time_s: float) -> Floats:
    """On the cubic that matches both positions and velocities, so slow frames follow a turn."""
    span_s = after.time_s - before.time_s
    done = (time_s - before.time_s) / span_s
    eased, bulge_s = done**2 * (3.0 - 2.0 * done), span_s * done * (1.0 - done)
    weights = np.array((1.0 - eased, eased, bulge_s * (1.0 - done), -bulge_s * done))
    ends_m = before.antenna_m(lever_arm_m), after.antenna_m(lever_arm_m)
    return np.asarray(weights @ (*ends_m, before.velocity_mps(), after.velocity_mps()))
