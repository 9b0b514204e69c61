"""The velocity from the carriers' steps, and the slips that those show."""

import math

import numpy as np

from .bounds import projection
from .fields import Record
from .geodesy import Array
from .motion import design_matrix
from .orbits import sight_lines, state_when_sent
from .tracking import Track

WEAK_REDUNDANCY = 0.25


def unexplained_step_m(
    track: Track, ephemeris: Record, position: Array, time_s: float, dt_s: float
) -> tuple[float, Array]:
    """A carrier's step less the satellite's own motion and clock, and the line of sight."""
    assert track.first
    before, clock_before_m = state_when_sent(ephemeris, time_s - dt_s, track.last_code_m)
    now, clock_m = state_when_sent(ephemeris, time_s, track.first.code_m)
    ranges_m, directions = sight_lines(np.array([before, now]), position)
    return track.step_m - (ranges_m[1] - ranges_m[0]) + clock_m - clock_before_m, directions[0]


class StepFit:
    """The unweighted fit of a displacement and a clock step."""

    def __init__(self, steps: dict[str, tuple[float, Array]]) -> None:
        self.names = list(steps)
        self.measured_m = np.array([step_m for step_m, _ in steps.values()])
        self.design = design_matrix(np.array([direction for _, direction in steps.values()]))
        s = projection(self.design, np.ones(1))
        self.fitted_m = s @ self.measured_m
        self.redundancy = np.maximum(1 - np.diag(self.design @ s), 1e-9)
        self.tdop = float(np.linalg.norm(s[3]))

    def misfits(self, limit_m: float) -> list[str]:
        """Among five the standardised residuals are all of one size, so a misfit breaks all."""
        sizes_m = np.abs(self.measured_m - self.design @ self.fitted_m) / np.sqrt(self.redundancy)
        if len(self.names) == 4 or sizes_m.max() <= limit_m:
            return []
        return self.names if len(self.names) == 5 else [self.names[sizes_m.argmax()]]

    def surprises(self, expected_m: Array, limit_m: float) -> list[str]:
        """The satellite, if any, that alone departs from the motion and is hardly checked."""
        sizes_m = np.abs(self.measured_m - self.design @ expected_m)
        clock_m = abs(self.fitted_m[3] - expected_m[3]) / self.tdop
        second, first = np.argsort(sizes_m)[-2:]
        is_alone = sizes_m[second] < sizes_m[first] / 2 and sizes_m[second] <= 0.01 + 2 * clock_m
        is_slip = sizes_m[first] > limit_m and is_alone and self.redundancy[first] < WEAK_REDUNDANCY
        return [self.names[first]] if is_slip else []


class Odometer:
    def __init__(self) -> None:
        # Of the last two epochs, if unbroken: the interval, and the velocity and clock drift.
        self.rates: list[tuple[float, Array]] = []

    def expected_m(self, dt_s: float) -> Array:
        """Each rate stands at the middle of its interval, and goes on changing as it did."""
        (earlier_s, earlier), (last_s, last) = self.rates[0], self.rates[-1]
        return dt_s * (last + (last - earlier) * (last_s + dt_s) / (earlier_s + last_s))

    def measure(
        self,
        tracks: dict[str, Track],
        ephemerides: dict[str, Record],
        position: Array,
        time_s: float,
        dt_s: float,
    ) -> Array | None:
        """The mean ECEF velocity since the last epoch. A step that has slipped is marked broken."""
        steps = {
            name: unexplained_step_m(tracks[name], ephemeris, position, time_s, dt_s)
            for name, ephemeris in ephemerides.items()
            if not math.isnan(tracks[name].step_m)
        }
        limit_m = 0.25 + 0.5 * dt_s
        while len(steps) >= 4:
            fit = StepFit(steps)
            slipped = fit.misfits(limit_m)
            if self.rates and not slipped:
                slipped = fit.surprises(self.expected_m(dt_s), limit_m)
            if not slipped:
                self.rates = [*self.rates[-1:], (dt_s, fit.fitted_m / dt_s)]
                return fit.fitted_m[:3] / dt_s
            for name in slipped:
                tracks[name].step_m = math.nan
                del steps[name]
        return None
