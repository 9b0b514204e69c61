"""The weighted least-squares fit, and the test of whether its ranges agree with one another."""

import math

from gbas_air.gnss.vectors import add, dot, load, scale, store, subtract
from gbas_air.integrity.projection import count_used, project
from gbas_air.jit import AnyRecord, kernel
from gbas_air.receiver.output import GAST_C
from gbas_air.receiver.ranging.ranges import leave_out
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.state import IN_USE

UNKNOWNS = 4
_MOST_EXCLUSIONS = 2
_NO_REDUNDANCY = 1e-9


@kernel
def fit(state: AnyRecord, solution: AnyRecord) -> int:
    """Offset, clock and residuals from the rows in use. Returns a flag if there is no solution."""
    rows, ranges = solution.rows[: state.work.count], solution.ranges
    solution.solved = project(rows, state.radio.approaches[IN_USE].tan_gpa)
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
def fit_consistent(state: AnyRecord, solution: AnyRecord) -> int:
    """Fit, and exclude a faulty satellite where the residuals leave no doubt which it is."""
    limits, rows = state.settings.chi2_limits, solution.rows[: state.work.count]
    for exclusions in range(_MOST_EXCLUSIONS + 1):
        flags = fit(state, solution)
        if flags:
            return flags
        spare = count_used(rows) - UNKNOWNS
        solution.chi2, solution.chi2_limit = _chi2(solution, len(rows)), limits[spare]
        if solution.chi2 <= solution.chi2_limit or not state.settings.exclusion:
            return 0
        if spare < 2 or exclusions == _MOST_EXCLUSIONS:
            break
        worst, _, runner_up = suspects(solution, len(rows))
        if solution.chi2 - runner_up <= limits[spare - 1]:
            break
        leave_out(solution, worst, Exclusion.RESIDUAL.value)
    return Flag.INCONSISTENT_RANGES.value


@kernel
def held_flags(state: AnyRecord, active: int) -> int:
    """Keep a failed test's flag up: the filters carry errors that a later test can miss."""
    flight, solutions = state.flight, state.work.solutions
    if (solutions[active].flags | solutions[GAST_C].flags) & Flag.INCONSISTENT_RANGES:
        flight.inconsistent_s = flight.time_s
    since_s = flight.time_s - flight.inconsistent_s
    held = flight.inconsistent_s > 0.0 and since_s < state.settings.inconsistent_hold_s
    return Flag.INCONSISTENT_RANGES.value if held else 0


@kernel
def suspects(solution: AnyRecord, count: int) -> tuple[int, float, float]:
    """The row whose removal lowers chi-square most, by how much, and the next largest drop."""
    rows = solution.rows[:count]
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
def _chi2(solution: AnyRecord, count: int) -> float:
    total = 0.0
    for index in range(count):
        if solution.rows[index].used:
            total += solution.rows[index].weight * solution.ranges[index].residual_m ** 2
    return total if math.isfinite(total) else math.inf
