"""The weighted least-squares fit, and the test of whether its ranges agree with one another."""

import math

from gbas_air.gnss.vectors import add, dot, load, scale, store, subtract
from gbas_air.integrity.projection import count_used, project
from gbas_air.jit import kernel
from gbas_air.receiver.position.solution import Solution, leave_out
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.settings import Settings
from gbas_air.records import Record

UNKNOWNS = 4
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
        too_few = count_used(rows) < UNKNOWNS
        return (Flag.TOO_FEW_SATELLITES if too_few else Flag.SINGULAR_GEOMETRY).value
    offset_m = (0.0, 0.0, 0.0)
    for index, row in enumerate(rows):
        if row.used:
            offset_m = add(offset_m, scale(load(row.s), ranges[index].misfit_m))
    store(solution.offset_m, offset_m)
    total_m = weight = 0.0
    for index, row in enumerate(rows):
        ranges[index].residual_m = ranges[index].misfit_m + dot(load(row.direction), offset_m)
        if row.used:
            total_m += row.weight * ranges[index].residual_m
            weight += row.weight
    solution.clock_m = total_m / weight
    for index in range(len(rows)):
        ranges[index].residual_m -= solution.clock_m
    return 0


@kernel
def fit_consistent(settings: Settings, tan_gpa: float, solution: Solution) -> int:
    """Fit, and exclude a faulty satellite where the residuals leave no doubt which it is."""
    limits, rows = settings.chi2_limits, solution.rows[: solution.count]
    for exclusions in range(_MOST_EXCLUSIONS + 1):
        flags = fit(tan_gpa, solution)
        if flags:
            return flags
        spare = count_used(rows) - UNKNOWNS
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
    total, weight = (0.0, 0.0, 0.0), 0.0
    for row in rows:
        if row.used:
            total, weight = add(total, scale(load(row.direction), row.weight)), weight + row.weight
    worst, largest, runner_up = 0, 0.0, 0.0
    for index, row in enumerate(rows):
        from_mean = subtract(scale(total, 1.0 / weight), load(row.direction))
        redundancy = 1.0 - dot(load(row.s), from_mean) - row.weight / weight
        if row.used and redundancy > _NO_REDUNDANCY:
            drop = row.weight * solution.ranges[index].residual_m ** 2 / redundancy
            runner_up = max(runner_up, min(largest, drop))
            if drop > largest:
                worst, largest = index, drop
    return worst, largest, runner_up


@kernel
def _chi2(solution: Solution) -> float:
    total = 0.0
    for index, row in enumerate(solution.rows[: solution.count]):
        if row.used:
            total += row.weight * solution.ranges[index].residual_m ** 2
    return total if math.isfinite(total) else math.inf
