"""Statistics that show the ionosphere changing: code against carrier, and between carriers."""

from gbas_air.jit import kernel
from gbas_air.records import Record

AIR_CCD_SMOOTHING_S = 100.0
GROUND_CCD_SMOOTHING_S = 25.0
# Konno 6-8 weighs each 0.5 s sample by 1/20 and calls that 20 s. His threshold rests on the weight.
IONO_RATE_SMOOTHING_S = 10.0
IONO_RATE_K = 6.0


class IonoRate(Record):
    rate_mps: float
    change_m: float  # of the L1 delay, over the sample being gathered
    span_s: float
    last_change_m: float
    last_span_s: float


@kernel
def cascade(first: float, second: float, sample: float, weight: float) -> tuple[float, float]:
    """One step of two first-order filters in series: the CCD monitor (Pullen 3 and 4)."""
    first += weight * (sample - first)
    return first, second + weight * (first - second)


@kernel
def update_iono_rate(monitor: IonoRate, change_m: float, interval_s: float) -> None:
    """Filter the delay's rate over the last second, sampled every 0.5 s (Konno 6-7, 6-8)."""
    monitor.change_m += change_m
    monitor.span_s += interval_s
    if monitor.span_s < 0.475:  # faster measurements are gathered into half seconds
        return
    raw_mps = monitor.change_m / monitor.span_s
    if monitor.span_s < 0.75:
        raw_mps = (monitor.change_m + monitor.last_change_m) / (
            monitor.span_s + monitor.last_span_s
        )
    weight = min(1.0, monitor.span_s / IONO_RATE_SMOOTHING_S)
    monitor.rate_mps += weight * (raw_mps - monitor.rate_mps)
    monitor.last_change_m, monitor.last_span_s = monitor.change_m, monitor.span_s
    monitor.change_m = monitor.span_s = 0.0


@kernel
def iono_rate_sigma_mps(elevation_deg: float) -> float:
    """The overbound of nominal rates (Konno 6-10, 6-11). The threshold is IONO_RATE_K of them."""
    el = elevation_deg
    return 1.56 * ((((2.00e-11 * el - 7.29e-9) * el + 9.75e-7) * el - 5.99e-5) * el + 1.59e-3)
