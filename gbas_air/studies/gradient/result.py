"""What a gradient study found: the worst cases, and P(HMI) against the size of the error."""

import math
from typing import Any

import attrs
import numpy as np

from gbas_air.jit import Floats
from gbas_air.records import Array
from gbas_air.studies.gradient.config import GradientConfig
from gbas_air.studies.gradient.siting import GradientSiting
from gbas_air.studies.gradient.tally import BIN_M, BINS, Case, Tally, largest_cases

SUMMARY_VERSION = 1
# With fewer effective trials than this, a standard error may be far too small.
ENOUGH_TRIALS = 30.0
SIGMAS = 3.0  # the intervals' half width; the weights are too skewed for two to cover 95 %
_DISTINCT_M = 0.01  # many islands of the search end on one summit
_LOG_10 = math.log(10.0)


@attrs.frozen(kw_only=True)
class GradientCase:
    """One approach through one wedge. A statistic is the largest that has credit."""

    gradient_mm_km: float
    width_m: float
    speed_mps: float
    beta_deg: float
    alpha_deg: float
    landing_speed_kt: float
    depth_m: float
    """How far up the slope from the wedge's low edge the aircraft is at the threshold."""
    error_m: float
    """Of the corrected 30 s range at the threshold; positive is too long."""
    dsigma_m: float
    air_ccd_mps: float
    """NaN when that monitor has no credit."""
    ground_ccd_mps: float
    igm_mm_km: float
    log10_p_md: float


@attrs.frozen(eq=False)
class GradientResult:
    """On a grid every point weighs the same, and there is no sampling uncertainty to give."""

    config: GradientConfig
    method: str
    seed: int | None
    tally: Tally = attrs.field(repr=False)
    sampling: str | None = None
    siting: GradientSiting | None = None
    _searched: Array[Case] = attrs.field(factory=lambda: Case.zeros(0), repr=False)

    @property
    def trials(self) -> int:
        return self.tally.trials

    @property
    def worst_cases(self) -> tuple[GradientCase, ...]:
        """The largest errors whose prior times P_MD is over the risk limit, largest first."""
        return listed_cases(Case.array(self._searched.tolist() + self.tally.worst.tolist()))

    @property
    def worst_error_m(self) -> float:
        """The size of the first of them, or 0 if every case was detected."""
        return max((abs(case.error_m) for case in self.worst_cases), default=0.0)

    @property
    def p_hmi(self) -> float:
        """The probability of an undetected error over the limit (Pullen 10)."""
        return float(np.exp(self._log_mean(self.tally.log_sums[BINS])))

    @property
    def error_at_risk_m(self) -> float:
        """The error, rounded up to a centimetre, at which P(HMI) has fallen to the risk limit."""
        return self._crossing_m(self.risk_curve()[1])

    def risk_curve(self) -> tuple[Floats, Floats, Floats]:
        """Errors in metres, P(HMI) with each as the limit, and its standard error."""
        errors_m, log_sums = np.round(BIN_M * np.arange(BINS), 2), self._log_sums_above()
        return errors_m, np.exp(self._log_mean(log_sums)), self._standard_error(log_sums)

    @property
    def summary(self) -> dict[str, Any]:
        """The figures as plain data: what `--json` prints."""
        _, p_hmi, spread = self.risk_curve()
        at_limit, sampled = self.tally.log_sums[BINS], self.method == "monte-carlo"
        interval_m = [self._crossing_m(p_hmi + sigmas * spread) for sigmas in (-SIGMAS, SIGMAS)]
        last_over = self._log_sums_above()[self._last_over(p_hmi)]
        return {
            "version": SUMMARY_VERSION,
            "method": self.method,
            "seed": self.seed,
            "sampling": self.sampling,
            "trials": self.trials,
            "verdict": "met" if self.worst_error_m <= self.config.error_limit_m else "not-met",
            "worst_error_m": self.worst_error_m,
            "worst_case_passes": self.worst_error_m <= self.config.error_limit_m,
            "trials_worst_error_m": float(np.abs(self.tally.worst["error_m"]).max(initial=0.0)),
            "p_hmi": self.p_hmi,
            "p_hmi_interval": self._interval() if sampled else None,
            "p_hmi_verdict": self._p_hmi_verdict(),
            "log10_p_hmi": float(self._log_mean(at_limit)) / _LOG_10,
            "p_hmi_passes": self._p_hmi_verdict() == "met",
            "p_hmi_standard_error": float(self._standard_error(at_limit)) if sampled else None,
            "p_hmi_effective_trials": _effective_trials(*at_limit) if sampled else None,
            "error_at_risk_m": self.error_at_risk_m,
            "error_at_risk_interval_m": interval_m if sampled else None,
            "error_at_risk_effective_trials": _effective_trials(*last_over) if sampled else None,
            "worst_cases": [attrs.asdict(case) for case in self.worst_cases],
            "siting": self.siting and attrs.asdict(self.siting),
            "settings": attrs.asdict(self.config),
        }

    def _interval(self) -> list[float]:
        spread = SIGMAS * float(self._standard_error(self.tally.log_sums[BINS]))
        return [max(self.p_hmi - spread, 0.0), self.p_hmi + spread]

    def _p_hmi_verdict(self) -> str:
        """P(HMI) falls as the error grows, so a firm interval at a smaller error settles it too."""
        limit_m, risk = self.config.error_limit_m, self.config.risk_limit
        if self.worst_error_m <= limit_m:
            return "met"  # a mean cannot exceed a limit that every case meets
        if self.method == "grid":
            return "undecided"
        errors_m = np.append(BIN_M * np.arange(BINS), limit_m)
        log_sums = np.vstack([self._log_sums_above(), self.tally.log_sums[BINS]])
        p_hmi, spread = np.exp(self._log_mean(log_sums)), SIGMAS * self._standard_error(log_sums)
        firm = np.array([_effective_trials(*each) >= ENOUGH_TRIALS for each in log_sums])
        if (firm & (errors_m <= limit_m) & (p_hmi + spread <= risk)).any():
            return "met"
        if (firm & (errors_m >= limit_m) & (p_hmi - spread > risk)).any():
            return "not-met"
        return "undecided"

    def _log_sums_above(self) -> Floats:
        return np.logaddexp.accumulate(self.tally.log_sums[BINS - 1 :: -1])[::-1]

    def _log_mean(self, log_sums: Floats) -> Floats:
        return log_sums[..., 0] + math.log(self.config.prior / self.trials)

    def _standard_error(self, log_sums: Floats) -> Floats:
        """Of a mean over all trials, in which those with smaller errors count as zeros."""
        if self.method != "monte-carlo":
            return np.full(log_sums.shape[:-1], np.nan)
        log_sum, log_squares = log_sums[..., 0], log_sums[..., 1]
        with np.errstate(invalid="ignore"):  # no trial at all has such an error
            effective = np.nan_to_num(np.exp(2.0 * log_sum - log_squares))
        root = np.exp(0.5 * log_squares) * np.sqrt(np.maximum(1.0 - effective / self.trials, 0.0))
        return np.asarray(self.config.prior * root / self.trials)

    def _crossing_m(self, p_hmi: Floats) -> float:
        bins = self._last_over(p_hmi) + 1
        return round(BIN_M * bins, 2) if bins < BINS else math.inf

    def _last_over(self, p_hmi: Floats) -> int:
        return int(np.flatnonzero(p_hmi > self.config.risk_limit).max(initial=-1))


def listed_cases(cases: Array[Case]) -> tuple[GradientCase, ...]:
    """The largest, as users see them."""
    names = attrs.fields_dict(GradientCase)
    return tuple(
        GradientCase(**dict(zip(names, (*values, log_p_md / _LOG_10), strict=True)))
        for *values, log_p_md in largest_cases(cases, _DISTINCT_M).tolist()
    )


def _effective_trials(log_sum: float, log_squares: float) -> float:
    """How many equal trials would give the same relative spread (Kish). A few means a guess."""
    return math.exp(2.0 * log_sum - log_squares) if math.isfinite(log_sum) else 0.0
