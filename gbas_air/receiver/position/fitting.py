"""The weighted least-squares fit, and the test of whether its ranges agree with one another."""

import math

from gbas_air.gnss.satellites import GALILEO, GPS, SYSTEMS
from gbas_air.gnss.vectors import Vector, add, dot, load, scale, store, subtract
from gbas_air.integrity.projection import Row, count_used, mean_direction, project
from gbas_air.jit import kernel
from gbas_air.receiver.position.solution import Solution, leave_out
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array, Record

UNKNOWNS = 4  # with one clock
_MOST_EXCLUSIONS = 2
_NO_REDUNDANCY = 1e-9


class Inconsistency(Record):
    time_s: float  # when the active or the GAST C solution last failed its residual test


@kernel
def fit(tan_gpa: float, solution: Solution) -> int:
    """Offset, clock and residuals from the rows in use. Returns a flag if there is no solution."""
    rows, ranges = solution.rows[: solution.count], solution.ranges
    solution.solved = project(rows, tan_gpa)
    if not solution.solved:
        too_few = spare_rows(rows) < 0
        return (Flag.TOO_FEW_SATELLITES if too_few else Flag.SINGULAR_GEOMETRY).value
    offset_m = (0.0, 0.0, 0.0)
    for index, row in enumerate(rows):
        if row.used:
            offset_m = add(offset_m, scale(load(row.s), ranges[index].misfit_m))
    store(solution.offset_m, offset_m)
    for index, row in enumerate(rows):
        ranges[index].residual_m = ranges[index].misfit_m + dot(load(row.direction), offset_m)
    _fit_clocks(solution)
    return 0


@kernel
def spare_rows(rows: Array[Row]) -> int:
    """How many more satellites are in use than there are unknowns: a position, and their clocks."""
    galileo = 0
    for row in rows:
        galileo += row.used and row.clock == GALILEO
    used = count_used(rows)
    return used - UNKNOWNS - (0 < galileo < used)


@kernel
def fit_consistent(settings: Settings, tan_gpa: float, solution: Solution) -> int:
    """Fit, and exclude a faulty satellite where the residuals leave no doubt which it is."""
    limits, rows = settings.chi2_limits, solution.rows[: solution.count]
    for exclusions in range(_MOST_EXCLUSIONS + 1):
        flags = fit(tan_gpa, solution)
        if flags:
            return flags
        spare = spare_rows(rows)
        solution.chi2, solution.chi2_limit = _chi2(solution), limits[spare]
        if solution.chi2 <= solution.chi2_limit or not settings.exclusion:
            return 0
        if spare < 2 or exclusions == _MOST_EXCLUSIONS:
            break
        worst, _, runner_up = suspects(solution)
        if solution.chi2 - runner_up <= limits[spare - 1]:
            break
        leave_out(solution, worst, Exclusion.RESIDUAL.value)
    return Flag.INCONSISTENT_RANGES.value


@kernel
def held_flags(settings: Settings, time_s: float, flags: int, last: Inconsistency) -> int:
    """Keep a failed test's flag up: the filters carry errors that a later test can miss."""
    if flags & Flag.INCONSISTENT_RANGES:
        last.time_s = time_s
    held = last.time_s > 0.0 and time_s - last.time_s < settings.inconsistent_hold_s
    return Flag.INCONSISTENT_RANGES.value if held else 0


@kernel
def suspects(solution: Solution) -> tuple[int, float, float]:
    """The row whose removal lowers chi-square most, by how much, and the next largest drop."""
    rows = solution.rows[: solution.count]
    means = mean_direction(rows, GPS), mean_direction(rows, GALILEO)
    worst, largest, runner_up = 0, 0.0, 0.0
    for index, row in enumerate(rows):
        if not row.used:
            continue
        mean, weight = means[row.clock]
        share = redundancy(row, mean, weight)
        if share > _NO_REDUNDANCY:
            drop = row.weight * solution.ranges[index].residual_m ** 2 / share
            runner_up = max(runner_up, min(largest, drop))
            if drop > largest:
                worst, largest = index, drop
    return worst, largest, runner_up


@kernel
def redundancy(row: Row, mean: Vector, weight: float) -> float:
    """The share of a row's error that stays in its residual, given its `mean_direction`."""
    return 1.0 - dot(load(row.s), subtract(mean, load(row.direction))) - row.weight / weight


@kernel
def _fit_clocks(solution: Solution) -> None:
    """Each system's clock is its weighted mean residual, which then comes off its residuals."""
    rows, ranges, clocks_m = solution.rows[: solution.count], solution.ranges, solution.clocks_m
    for system in range(SYSTEMS):
        total_m = weight = 0.0
        for index, row in enumerate(rows):
            if row.used and row.clock == system:
                total_m += row.weight * ranges[index].residual_m
                weight += row.weight
        clocks_m[system] = total_m / weight if weight else math.nan
    for index, row in enumerate(rows):
        ranges[index].residual_m -= clocks_m[row.clock]
    solution.clock_m = clocks_m[GALILEO if math.isnan(clocks_m[GPS]) else GPS]


@kernel
def _chi2(solution: Solution) -> float:
    total = 0.0
    for index, row in enumerate(solution.rows[: solution.count]):
        if row.used:
            total += row.weight * solution.ranges[index].residual_m ** 2
    return total if math.isfinite(total) else math.inf
