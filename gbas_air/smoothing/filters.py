"""The smoothing filter, and the inputs that make it divergence-free or ionosphere-free."""

from gbas_air.jit import kernel

LONG_SMOOTHING_S = 100.0
SHORT_SMOOTHING_S = 30.0


@kernel
def filter_weight(samples: int, interval_s: float, smoothing_s: float) -> float:
    """A running mean until the filter has filled, then interval over time constant."""
    return min(1.0, max(1.0 / samples, interval_s / smoothing_s))


@kernel
def smooth_m(smoothed_m: float, code_m: float, carrier_step_m: float, weight: float) -> float:
    """One step of carrier smoothing (Annex 10 3.6.5.1)."""
    predicted_m = smoothed_m + carrier_step_m
    return predicted_m + weight * (code_m - predicted_m)


@kernel
def iono_from_carriers_m(carrier_m: float, carrier2_m: float, iono_ratio: float) -> float:
    """The L1 delay, up to a constant, or its change from the carriers' changes (Konno 6-6)."""
    return (carrier_m - carrier2_m) / (iono_ratio - 1.0)


@kernel
def divergence_free_m(carrier_m: float, iono_m: float) -> float:
    """A carrier delayed by `iono_m` as the code is, instead of advanced (Konno 4-26)."""
    return carrier_m + 2.0 * iono_m


@kernel
def ionosphere_free_m(first_m: float, second_m: float, iono_ratio: float) -> float:
    """The combination of two codes, or two carriers, with no ionosphere (Konno 4-34, 4-35)."""
    return first_m + (first_m - second_m) / (iono_ratio - 1.0)
