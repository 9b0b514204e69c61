"""A rough position from the code, and what the velocity shows: lift-off and turns."""

import math

import numpy as np

from .bounds import projection
from .geodesy import Array, east_north_up, look_angles
from .orbits import sight_lines
from .settings import Settings

TAKE_OFF_RUN_S = 120
TRACK_SPEED_MPS = 0.5


class LiftOff:
    """When the aircraft last left the ground: as given, or as noticed."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.time_s = -math.inf if settings.liftoff_time_s is None else settings.liftoff_time_s
        self.slow_s = -math.inf

    def watch(self, time_s: float, position: Array, velocity: Array) -> None:
        east, north, up = east_north_up(position) @ velocity
        if math.hypot(east, north) <= self.settings.monitor_speed_mps:
            self.slow_s = time_s
        elif up > self.settings.liftoff_climb_mps and time_s - self.slow_s <= TAKE_OFF_RUN_S:
            self.time_s, self.slow_s = max(self.time_s, time_s), -math.inf


class Turning:
    """The antenna's turn between epochs: by its heading, or else by its track."""

    def __init__(self) -> None:
        self.heading_deg: float | None = None
        self.velocity: Array | None = None

    def turn_deg(self, heading_deg: float | None, velocity: Array | None, origin: Array) -> float:
        """Positive to the right. `origin` is the place whose horizontal plane counts."""
        last_deg, self.heading_deg = self.heading_deg, heading_deg
        last_velocity, self.velocity = self.velocity, velocity
        if last_deg is not None and heading_deg is not None:
            return (heading_deg - last_deg + 180) % 360 - 180
        if last_velocity is None or velocity is None:
            return 0.0
        if min(ground_speed_mps(origin, v) for v in (last_velocity, velocity)) < TRACK_SPEED_MPS:
            return 0.0
        last_deg, track_deg = look_angles(origin, np.array([last_velocity, velocity]))[0]
        return float((track_deg - last_deg + 90) % 180 - 90)


def ground_speed_mps(position: Array, velocity: Array) -> float:
    return math.hypot(*(east_north_up(position) @ velocity)[:2])


def design_matrix(directions: Array) -> Array:
    return np.column_stack([-directions, np.ones(len(directions))])


def rough_position(satellites: Array, ranges_m: Array, guess: Array) -> Array:
    """Unweighted and uncorrected: good for look angles and as a start for the solutions."""
    position = guess
    for _ in range(10):
        geometric_m, directions = sight_lines(satellites, position)
        step = projection(design_matrix(directions), np.ones(1)) @ (ranges_m - geometric_m)
        position = position + step[:3]
        if np.linalg.norm(step[:3]) < 100:
            break
    return position
