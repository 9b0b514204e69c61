"""One service's weighted position, its residual test and its bounds."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from . import bounds, sigmas
from .fields import Record
from .geodesy import Array, look_angles, to_geodetic
from .guidance import Approach
from .motion import design_matrix
from .orbits import sight_lines
from .settings import Settings
from .station import Station


@dataclass
class Range:
    """One satellite as one service sees it."""

    position: Array
    clock_m: float
    smoothed_m: float
    age_s: float
    correction_m: float
    sigma_pr_gnd_m: float
    b_m: list[float | None]
    p_value_m_per_m: float
    is_galileo: bool
    is_ifree: bool = False
    sigma_pr_gnd_30_m: float = math.nan
    dsigma_m: float = 0.0


@dataclass
class Solution:
    service: str
    reasons: dict[str, str] = field(default_factory=dict)
    flags: set[str] = field(default_factory=set)
    position: Array | None = None
    outputs: Record = field(default_factory=dict)
    satellites: dict[str, Record] = field(default_factory=dict)
    failed_residual_test: bool = False

    @property
    def used(self) -> set[str]:
        return {name for name, reason in self.reasons.items() if reason == "used"}


@dataclass
class Fit:
    position: Array
    clock_m: float
    sky: bounds.Sky
    differential_m: Array
    corrected_m: Array
    residual_m: Array
    chi2: float


def redundancy(names: Collection[str]) -> int:
    """The satellites beyond those that the position and a clock for each system need."""
    return len(names) - 3 - len({name[0] for name in names})


def chi2_tail(x: float, freedom: int) -> float:
    """The chance of exceeding x (Abramowitz and Stegun 26.4.8, a recurrence)."""
    if freedom <= 1:
        return math.erfc(math.sqrt(x / 2)) if freedom else 0.0
    term = (x / 2) ** (freedom / 2 - 1) * math.exp(-x / 2) / math.gamma(freedom / 2)
    return chi2_tail(x, freedom - 2) + term


@cache
def chi2_threshold(freedom: int, probability: float) -> float:
    if freedom < 1:
        return math.nan
    low, high = 0.0, 1000.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if chi2_tail(middle, freedom) > probability else (low, middle)
    return high


@dataclass
class Solver:
    """What the solutions of one epoch share."""

    settings: Settings
    station: Station
    approach: Approach | None
    guess: Array
    speed_mps: float

    @property
    def origin(self) -> Array:
        """Of the frame. Before a station is heard there is none, and the guess stands in."""
        if self.approach:
            return self.approach.threshold
        return self.station.reference_point if self.station.type_2 else self.guess

    def sky(self, service: str, ranges: list[Range], position: Array, lines: Array) -> bounds.Sky:
        type_2, block_1 = self.station.type_2, self.station.block(1)
        reference = self.station.reference_point
        sigma_vig, kmd_e = type_2["sigma_vert_iono_gradient_m_per_m"], block_1.get("kmd_e_gps")
        if service == "gast-d":
            block_3 = self.station.block(3)
            sigma_vig, kmd_e = block_3["sigma_vert_iono_gradient_d_m_per_m"], block_3["kmd_e_d_gps"]
        azimuth_deg, elevation_deg = look_angles(self.origin, lines)
        columns = ("sigma_pr_gnd_m", "b_m", "p_value_m_per_m", "age_s", "is_ifree")
        return bounds.Sky(
            service,
            azimuth_deg,
            elevation_deg,
            **{
                name: np.array([getattr(each, name) for each in ranges], float)
                for name in (*columns, "is_galileo", "sigma_pr_gnd_30_m", "dsigma_m")
            },
            course_deg=self.approach.course_deg if self.approach else 0.0,
            gpa_deg=math.degrees(self.approach.gpa) if self.approach else 0.0,
            distance_m=float(np.linalg.norm(position - reference)),
            speed_mps=self.speed_mps,
            height_m=to_geodetic(position)[2] - type_2["height_m"],
            sigma_vig_m_per_m=sigma_vig,
            refractivity_uncertainty=type_2["refractivity_uncertainty"],
            scale_height_m=type_2["scale_height_m"],
            kmd_e=math.nan if kmd_e is None else kmd_e,
            kmd_e_pos=block_1.get("kmd_e_pos_gps", math.nan),
            settings=self.settings,
        )

    def fit(self, service: str, ranges: list[Range]) -> Fit:
        """Weighted least squares on the corrected ranges (Annex 10, Appendix B 3.6.5.2)."""
        position = self.guess
        for _ in range(10):
            geometric_m, lines = sight_lines(np.array([r.position for r in ranges]), position)
            sky = self.sky(service, ranges, position, lines)
            troposphere_m = self.station.type_2["refractivity_index"] * sigmas.troposphere_per_unit(
                sky.elevation_deg, sky.height_m, sky.scale_height_m
            )
            differential_m = troposphere_m + [r.correction_m for r in ranges]
            corrected_m = differential_m + [r.smoothed_m + r.clock_m for r in ranges]
            design = bounds.with_clocks(design_matrix(lines), sky.is_galileo)
            misfit_m = corrected_m - geometric_m
            step = bounds.projection(design, sky.weight_variance()) @ misfit_m
            position = position + step[:3]
            if np.linalg.norm(step[:3]) < 0.05:
                break
        residual_m, variance = misfit_m - design @ step, sky.residual_variance()
        tested_m = residual_m - design @ bounds.projection(design, variance) @ residual_m
        chi2 = float(np.sum(tested_m**2 / variance))
        return Fit(position, step[3], sky, differential_m, corrected_m, residual_m, chi2)

    def threshold(self, names: Collection[str]) -> float:
        return chi2_threshold(redundancy(names), self.settings.false_alert_probability)

    def culprit(self, service: str, ranges: dict[str, Range]) -> str | None:
        """The satellite whose removal helps most, unless the runner-up's would pass too."""
        if redundancy(ranges) < 2:
            return None
        trials = sorted(
            (self.fit(service, [r for other, r in ranges.items() if other != name]).chi2, name)
            for name in ranges
        )
        (_, best), (chi2, runner_up) = trials[:2]
        return best if chi2 > self.threshold(ranges.keys() - {runner_up}) else None

    def solve(self, service: str, ranges: dict[str, Range], reasons: dict[str, str]) -> Solution:
        """`reasons` says why each satellite is out; `ranges` holds at least all the others."""
        solution = Solution(service, dict(reasons))
        solution.satellites = {name: {"smoothed_m": r.smoothed_m} for name, r in ranges.items()}
        ranges = {name: r for name, r in ranges.items() if reasons[name] == "used"}
        if redundancy(ranges) < 0:
            return abandoned(solution, {"too_few_satellites"})
        try:
            fit, dropped = self.fit(service, list(ranges.values())), 0
            while self.settings.exclusion and fit.chi2 > self.threshold(ranges):
                culprit = self.culprit(service, ranges) if dropped < 2 else None
                if culprit is None:
                    solution.flags.add("inconsistent_ranges")
                    solution.failed_residual_test = True
                    break
                del ranges[culprit]
                solution.reasons[culprit] = "residual"
                fit, dropped = self.fit(service, list(ranges.values())), dropped + 1
        except np.linalg.LinAlgError:
            return abandoned(solution, {"singular_geometry"})
        self.report(solution, fit, list(ranges))
        return solution

    def report(self, solution: Solution, fit: Fit, names: list[str]) -> None:
        levels = bounds.protection_levels(fit.sky)
        shift_m = math.hypot(*(levels[row] @ fit.differential_m for row in ("s_along", "s_lat")))
        columns = {name: levels.pop(name) for name in ("sigma_m", "s_vert", "s_lat")}
        columns |= {"corrected_m": fit.corrected_m, "residual_m": fit.residual_m}
        for i, name in enumerate(names):
            solution.satellites[name] |= {key: column[i] for key, column in columns.items()}
        solution.position = fit.position
        solution.outputs = levels | {
            "clock_m": fit.clock_m,
            "station_distance_m": fit.sky.distance_m,
            "correction_shift_m": shift_m,
            "residual_chi2": fit.chi2 if redundancy(names) else 0.0,
            "residual_threshold": self.threshold(names),
        }
        if self.approach is None:
            lateral = [name for name in levels if name.startswith("lpl_")]
            solution.outputs |= dict.fromkeys([*lateral, "bam_m"], math.nan)
            solution.outputs["lpl_m"] = levels["hpl_m"]
        if shift_m > self.settings.correction_magnitude_m:
            solution.flags.add("correction_magnitude")
        dmax_m = 1000 * self.station.block(1).get("dmax_km", 0)
        if dmax_m and fit.sky.distance_m >= dmax_m:
            solution.flags.add("beyond_dmax")


def abandoned(solution: Solution, flags: set[str]) -> Solution:
    """The solution without a position."""
    reasons = solution.reasons | dict.fromkeys(solution.used, "no_solution")
    return Solution(solution.service, reasons, flags, satellites=solution.satellites)
