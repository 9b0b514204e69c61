"""The filters of one satellite: smoothing, code-carrier divergence and ionosphere rate."""

import math
from dataclasses import dataclass, field

from .fields import Record
from .orbits import LIGHT_MPS
from .settings import Settings

MILLISECOND_M = LIGHT_MPS / 1000
CCD_TAU_S, IONO_RATE_TAU_S = 100.0, 10.0


@dataclass(frozen=True)
class Signal:
    """One band's measurement. The carrier is NaN when it was not measured."""

    code_m: float
    carrier_m: float
    lost_lock: bool

    @classmethod
    def from_row(cls, row: Record, band: str) -> "Signal | None":
        code_m, carrier_m = row.get(f"code{band}_m"), row.get(f"carrier{band}_m")
        if code_m is None or not 1e6 <= code_m <= 1e8:
            return None
        lost_lock = bool(row.get(f"lost_lock{band}"))
        return cls(code_m, math.nan if carrier_m is None else carrier_m, lost_lock)


def carrier_step_m(last: Signal | None, now: Signal | None, slip_threshold_m: float) -> float:
    """The carrier's change with any clock step put in, or NaN if tracking was broken."""
    if last is None or now is None or now.lost_lock or math.isnan(now.carrier_m - last.carrier_m):
        return math.nan
    code_step_m = now.code_m - last.code_m
    jump_m = math.remainder(code_step_m - (now.carrier_m - last.carrier_m), MILLISECOND_M)
    return code_step_m - jump_m if abs(jump_m) <= slip_threshold_m else math.nan


@dataclass
class Smoother:
    """Annex 10, Appendix B 3.6.5.1, with the weight 1/n at the start."""

    tau_s: float
    range_m: float = math.nan
    samples: int = 0
    age_s: float = math.nan

    def update(self, code_m: float, step_m: float, dt_s: float) -> None:
        if math.isnan(step_m):
            self.range_m, self.samples, self.age_s = code_m, 1, 0.0
            return
        self.samples += 1
        self.age_s += dt_s
        weight = min(1.0, max(1 / self.samples, dt_s / self.tau_s))
        self.range_m = weight * code_m + (1 - weight) * (self.range_m + step_m)


@dataclass
class Divergence:
    """The airborne CCD monitor (Pullen 2 to 4) and its history."""

    inner_mps: float = 0.0
    output_mps: float = 0.0
    output_s: float = -math.inf
    failed_s: float = -math.inf
    cleared_s: float = -math.inf
    spans: list[list[float]] = field(default_factory=list)

    def update(self, change_m: float, time_s: float, dt_s: float, threshold_mps: float) -> None:
        if time_s - dt_s - self.output_s > CCD_TAU_S:
            self.inner_mps = self.output_mps = 0.0
        weight = min(1.0, dt_s / CCD_TAU_S)
        self.inner_mps += weight * (change_m / dt_s - self.inner_mps)
        self.output_mps += weight * (self.inner_mps - self.output_mps)
        if abs(self.output_mps) > threshold_mps:
            self.failed_s = time_s
        if time_s - dt_s - self.output_s > 1e-3:
            self.spans.append([time_s - dt_s, time_s])
        self.spans[-1][1] = self.output_s = time_s

    def missing_s(self, from_s: float, time_s: float) -> float:
        """How much of a window has no output and has not been cleared."""
        from_s = max(from_s, self.cleared_s)
        covered_s = sum(max(0.0, end - max(start, from_s)) for start, end in self.spans)
        return time_s - from_s - covered_s


@dataclass
class IonoRate:
    """Konno 6-6 to 6-8. A restart begins the differences anew, and keeps the rate."""

    rate_mps: float = 0.0
    delays: list[tuple[float, float]] = field(default_factory=list)

    def update(self, delay_step_m: float, time_s: float, dt_s: float) -> None:
        if math.isnan(delay_step_m):
            self.delays = [(time_s, 0.0)]
            return
        delay_m = self.delays[-1][1] + delay_step_m
        old_enough = [d for d in self.delays if dt_s >= 0.75 or time_s - d[0] > 0.999]
        del self.delays[: max(len(old_enough) - 1, 0)]
        then_s, then_m = self.delays[0]
        raw_mps = (delay_m - then_m) / (time_s - then_s)
        self.rate_mps += min(1.0, dt_s / IONO_RATE_TAU_S) * (raw_mps - self.rate_mps)
        self.delays.append((time_s, delay_m))


class Track:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.first: Signal | None = None
        self.second: Signal | None = None
        self.last_code_m = self.step_m = self.second_step_m = self.delay_step_m = math.nan
        self.slow, self.fast = Smoother(100.0), Smoother(30.0)
        self.dfree = Smoother(settings.dual_smoothing_s)
        self.ifree = Smoother(settings.dual_smoothing_s)
        self.ccd, self.iono = Divergence(), IonoRate()
        self.dsigma_since_s = math.inf

    def measure(self, row: Record, dt_s: float) -> None:
        """Take an epoch's row, empty if the satellite is absent, and find the carriers' steps."""
        first, second = Signal.from_row(row, ""), Signal.from_row(row, "2")
        limit_m = self.settings.slip_threshold_m
        is_prompt = dt_s <= self.settings.max_gap_s
        self.step_m = carrier_step_m(self.first, first, limit_m) if is_prompt else math.nan
        self.second_step_m = carrier_step_m(self.second, second, limit_m)
        self.last_code_m = self.first.code_m if self.first else math.nan
        self.first, self.second = first, second
        if second is None or math.isnan(second.carrier_m) or row.get("carrier_m") is None:
            self.iono.rate_mps = 0.0

    def smooth(self, time_s: float, dt_s: float) -> None:
        if self.first is None:
            return
        code_m, step_m, gamma = self.first.code_m, self.step_m, self.settings.gamma
        self.slow.update(code_m, step_m, dt_s)
        self.fast.update(code_m, step_m, dt_s)
        if math.isnan(step_m):
            self.dsigma_since_s = math.inf
        else:
            change_m = code_m - self.last_code_m - step_m
            self.ccd.update(change_m, time_s, dt_s, self.settings.ccd_threshold_mps)
        if self.second is None:
            return

        # Konno 4-26, 4-34 and 4-35, written with the step of the L1 delay.
        apart_m = step_m - self.second_step_m
        delay_step_m = apart_m / (gamma - 1) if abs(apart_m) <= 0.05 + 0.35 * dt_s else math.nan
        self.delay_step_m = delay_step_m
        ifree_code_m = code_m - (self.second.code_m - code_m) / (gamma - 1)
        self.ifree.update(ifree_code_m, step_m + delay_step_m, dt_s)
        if self.settings.dfree_on_second_band:
            second_step_m = self.second_step_m + 2 * gamma * delay_step_m
            self.dfree.update(self.second.code_m, second_step_m, dt_s)
        else:
            self.dfree.update(code_m, step_m + 2 * delay_step_m, dt_s)

    def watch_ionosphere(self, wind_up_m: float, time_s: float, dt_s: float) -> None:
        if self.first and self.second:
            self.iono.update(self.delay_step_m - wind_up_m, time_s, dt_s)
