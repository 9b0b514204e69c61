"""What is kept of any number of trials, in a fixed amount of memory."""

import math
from typing import Self

import attrs
import numpy as np

from gbas_air.jit import Floats, Ints, kernel
from gbas_air.records import Array
from gbas_air.studies.gradient.config import GradientConfig
from gbas_air.studies.gradient.records import Outcome
from gbas_air.studies.gradient.threats import Threat, station_upslope_m

WORST_CASES = 5

# Risk is summed by centimetre of error. The last bin is open-ended.
BIN_M, BINS = 0.01, 2000
# The plots' cells. Whatever lies outside them is drawn at their edge.
ERROR_CELL_M, ERROR_CELLS = 0.025, 400
DECADE_CELL, DECADE_CELLS = 0.25, 120
SPEED_CELLS = 151
_SAME_M = 1e-6
_NEGLIGIBLE = -40.0  # e to this power is lost in a double's rounding


class Case(Outcome, Threat):
    """A threat's fields, and then its outcome's."""


@attrs.frozen(eq=False)
class Tally:
    trials: int
    log_sums: Floats
    """Logarithms of the sums of weighted P_MD and its square: a row a bin, one for the limit."""
    by_risk: Floats
    """The steepest gradient seen in each cell of error and P_MD, or 0."""
    by_speed: Floats
    """The same by error and front speed, of the trials with P_MD over the risk limit."""
    worst: Array[Case]
    """The cases with the largest errors among those trials, largest first."""

    @classmethod
    def empty(cls) -> Self:
        return cls(
            0,
            np.full((BINS + 1, 2), -np.inf),
            np.zeros((ERROR_CELLS, DECADE_CELLS)),
            np.zeros((ERROR_CELLS, SPEED_CELLS)),
            Case.zeros(0),
        )


def tally_of(
    config: GradientConfig,
    threats: Array[Threat],
    outcomes: Array[Outcome],
    log_weights: Floats | None = None,
) -> Tally:
    tally = Tally.empty()
    log_risks = outcomes["log_p_md"] + (0.0 if log_weights is None else log_weights)
    _add_all(threats, outcomes, log_risks, config.error_limit_m, tally.log_sums, tally.by_risk)
    missed = outcomes["log_p_md"] > math.log(config.risk_limit / config.prior)
    threats, outcomes = threats[missed], outcomes[missed]
    errors_m = np.abs(outcomes["error_m"])
    rows = np.minimum(errors_m / ERROR_CELL_M, ERROR_CELLS - 1).astype(int)
    shares = 0.5 + 0.5 * _relative_speed_mps(threats) / top_speed_mps(config)
    cells = rows * SPEED_CELLS + np.rint(shares * (SPEED_CELLS - 1)).astype(int)
    np.maximum.at(tally.by_speed.reshape(-1), cells, threats["gradient_mm_km"])
    chosen = _largest(errors_m)
    worst = cases_of(threats[chosen], outcomes[chosen])
    return attrs.evolve(tally, trials=len(missed), worst=worst)


def cases_of(threats: Array[Threat], outcomes: Array[Outcome]) -> Array[Case]:
    pairs = zip(threats.tolist(), outcomes.tolist(), strict=True)
    return Case.array([threat + outcome for threat, outcome in pairs])


def largest_cases(cases: Array[Case], apart_m: float = _SAME_M) -> Array[Case]:
    return cases[_largest(np.abs(cases["error_m"]), apart_m)]


def merged(first: Tally, second: Tally) -> Tally:
    return Tally(
        first.trials + second.trials,
        np.logaddexp(first.log_sums, second.log_sums),
        np.maximum(first.by_risk, second.by_risk),
        np.maximum(first.by_speed, second.by_speed),
        largest_cases(Case.array(first.worst.tolist() + second.worst.tolist())),
    )


def top_speed_mps(config: GradientConfig) -> float:
    """The speed cells span this much each way."""
    return max(abs(config.speed_mps[0]), abs(config.speed_mps[1]), 1.0)


def _relative_speed_mps(threats: Array[Threat]) -> Floats:
    """Positive when the wedge reaches the threshold before the station, as in Pullen fig. 17."""
    return np.asarray(threats["speed_mps"] * np.where(station_upslope_m(threats, 1.0) > 0, -1, 1))


def _largest(errors_m: Floats, apart_m: float = _SAME_M) -> Ints:
    """One of each size: a grid holds mirror images, and widths that make no difference."""
    chosen: list[int] = []
    left_m = errors_m.copy()
    while len(chosen) < WORST_CASES and left_m.max(initial=-1.0) >= 0.0:
        chosen.append(int(left_m.argmax()))
        left_m[left_m > left_m[chosen[-1]] - apart_m] = -1.0
    return np.array(chosen, np.int64)


@kernel
def _add_all(
    threats: Array[Threat],
    outcomes: Array[Outcome],
    log_risks: Floats,
    limit_m: float,
    log_sums: Floats,
    by_risk: Floats,
) -> None:
    for index in range(len(outcomes)):
        error_m, log_p_md = abs(outcomes[index].error_m), outcomes[index].log_p_md
        _add(log_sums, min(int(error_m / BIN_M), BINS - 1), log_risks[index])
        if error_m > limit_m:
            _add(log_sums, BINS, log_risks[index])
        row = min(int(error_m / ERROR_CELL_M), ERROR_CELLS - 1)
        column = int(min(-log_p_md / (math.log(10.0) * DECADE_CELL), DECADE_CELLS - 1.0))
        by_risk[row, column] = max(by_risk[row, column], threats[index].gradient_mm_km)


@kernel
def _add(log_sums: Floats, row: int, log_risk: float) -> None:
    if log_risk - log_sums[row, 0] > _NEGLIGIBLE:
        log_sums[row, 0] = np.logaddexp(log_sums[row, 0], log_risk)
        log_sums[row, 1] = np.logaddexp(log_sums[row, 1], 2.0 * log_risk)
