"""A rough position from the code, the velocity from the carriers' steps, lift-off and turns."""

import math

import numpy as np

from .bounds import projection
from .fields import Record
from .geodesy import Array, east_north_up, look_angles
from .orbits import sight_lines, state_when_sent
from .settings import Settings
from .tracking import Track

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


def unexplained_step_m(
    track: Track, ephemeris: Record, position: Array, time_s: float, dt_s: float
) -> tuple[float, Array]:
    """A carrier's step less the satellite's own motion and clock, and the line of sight."""
    assert track.first
    before, clock_before_m = state_when_sent(ephemeris, time_s - dt_s, track.last_code_m)
    now, clock_m = state_when_sent(ephemeris, time_s, track.first.code_m)
    ranges_m, directions = sight_lines(np.array([before, now]), position)
    return track.step_m - (ranges_m[1] - ranges_m[0]) + clock_m - clock_before_m, directions[0]


def fit_steps(steps: dict[str, tuple[float, Array]]) -> tuple[Array, dict[str, float]]:
    """The displacement, and the size of each step's standardised residual."""
    measured_m = np.array([step_m for step_m, _ in steps.values()])
    design = design_matrix(np.array([direction for _, direction in steps.values()]))
    s = projection(design, np.ones(1))
    redundancy = np.maximum(1 - np.diag(design @ s), 1e-9)
    sizes_m = np.abs(measured_m - design @ s @ measured_m) / np.sqrt(redundancy)
    return (s @ measured_m)[:3], dict(zip(steps, sizes_m, strict=True))


def measure_velocity(
    tracks: dict[str, Track],
    ephemerides: dict[str, Record],
    position: Array,
    time_s: float,
    dt_s: float,
) -> Array | None:
    """The mean ECEF velocity since the last epoch. A step that does not fit is marked broken.

    Among five the standardised residuals are all of one size, so a misfit breaks all five.
    """
    steps = {
        name: unexplained_step_m(tracks[name], ephemeris, position, time_s, dt_s)
        for name, ephemeris in ephemerides.items()
        if not math.isnan(tracks[name].step_m)
    }
    while len(steps) >= 4:
        displacement, sizes_m = fit_steps(steps)
        worst = max(sizes_m, key=sizes_m.__getitem__)
        if len(steps) == 4 or sizes_m[worst] <= 0.25 + 0.5 * dt_s:
            return displacement / dt_s
        for name in list(steps) if len(steps) == 5 else [worst]:
            tracks[name].step_m = math.nan
            del steps[name]
    return None
