"""A rough position from the raw code, the velocity from the carriers' steps, and lift-off."""

import math

import numpy as np

from .bounds import projection
from .fields import Record
from .geodesy import Array, east_north_up
from .orbits import sight_lines, state_when_sent
from .settings import Settings
from .tracking import Track

TAKE_OFF_RUN_S = 120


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
