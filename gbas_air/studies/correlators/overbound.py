"""The narrowest Gaussian whose tails lie above a statistic's, and the monitor that follows."""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from scipy.special import ndtr, ndtri

from gbas_air.jit import Floats
from gbas_air.studies.correlators.statistics import RECEIVER
from gbas_air.studies.gradient.config import DSIGMA_K_FFD

K_MD = 6.0  # Pullen 7
# The largest sigmas that keep GAST D's thresholds 5.61 of them away.
DSIGMA_LIMIT_M = RECEIVER.dsigma_threshold_m / DSIGMA_K_FFD
CCD_LIMIT_MPS = RECEIVER.ccd_threshold_mps / DSIGMA_K_FFD
BLOCK_S = 600.0  # six time constants of the slowest filter, so blocks are nearly independent
LEAST_BLOCKS = 4
_CORE = float(2.0 * ndtr(-1.0))  # the tail begins at one sigma
_POINTS, _RESAMPLES, _PEAKS = 300, 400, 10


@attrs.frozen(eq=False)
class Overbound:
    """Of zero mean, so that a bias in the statistic widens it."""

    sigma: float
    """Bounds the two-sided tail from one sigma to the largest sample. Beyond is extrapolation."""
    interval: tuple[float, float]
    """Its 95 % sampling interval. NaN with too few blocks."""
    rms: float
    sizes: Floats = attrs.field(repr=False)
    exceedance: Floats = attrs.field(repr=False)
    """The share of the samples that reach each of `sizes`."""


def overbound(blocks: Sequence[Floats]) -> Overbound:
    """From samples in independent blocks, which a bootstrap draws again. NaN is no sample."""
    sorted_blocks = [np.sort(np.abs(each[np.isfinite(each)])) for each in blocks]
    sorted_blocks = [each for each in sorted_blocks if len(each)]
    pooled = np.sort(np.concatenate(sorted_blocks))
    sizes = pooled[-np.unique(np.geomspace(1, len(pooled), _POINTS).round().astype(int))[::-1]]
    counts = np.array([len(each) for each in sorted_blocks], float)
    reaching = counts[:, None] - [np.searchsorted(each, sizes) for each in sorted_blocks]
    exceedance = reaching.sum(axis=0) / len(pooled)
    sigma, spread = float(_sigmas(sizes, exceedance)), math.nan
    if (number := len(counts)) >= LEAST_BLOCKS:
        times = np.random.default_rng(0).multinomial(number, [1 / number] * number, _RESAMPLES)
        resampled = _sigmas(sizes, times @ reaching / (times @ counts)[:, None])
        # No resample has a larger sample than the data, but a new run may.
        largest = _sigmas(_spread_of_largest(sorted_blocks), exceedance[-1:])
        spread = 1.96 * max(float(np.std(resampled)), float(largest))
    interval = (float(np.maximum(sigma - spread, 0.0)), sigma + spread)
    return Overbound(sigma, interval, float(np.sqrt(np.mean(pooled**2))), sizes, exceedance)


def _spread_of_largest(sorted_blocks: Sequence[Floats]) -> Floats:
    """Gumbel's standard deviation, scaled by how far the highest few peaks stand over the next."""
    peaks = np.sort([each[-1] for each in sorted_blocks])[-1 - _PEAKS :]
    return np.asarray(math.pi / math.sqrt(6.0) * np.mean(peaks[1:] - peaks[0], keepdims=True))


def _sigmas(sizes: Floats, exceedance: Floats) -> Floats:
    """For each row of shares. A size inside the core need only lie within one sigma."""
    return np.asarray(np.max(sizes / -ndtri(0.5 * np.minimum(exceedance, _CORE)), axis=-1))


def beyond(threshold: float, sigma: float) -> float:
    """The chance that one Gaussian sample's magnitude is over the threshold."""
    return float(2.0 * ndtr(-threshold / sigma)) if sigma else 0.0


def monitor_summary(dsigma: Overbound, ccd: Overbound) -> dict[str, object]:
    """Both monitors' figures, under the names that `--json` prints."""
    return {
        "dsigma_sigma_m": dsigma.sigma,
        "dsigma_sigma_interval_m": list(dsigma.interval),
        "dsigma_rms_m": dsigma.rms,
        "dsigma_threshold_m": DSIGMA_K_FFD * dsigma.sigma,
        "dsigma_mde_m": (DSIGMA_K_FFD + K_MD) * dsigma.sigma,
        "dsigma_false_alert": beyond(RECEIVER.dsigma_threshold_m, dsigma.sigma),
        "ccd_sigma_mps": ccd.sigma,
        "ccd_sigma_interval_mps": list(ccd.interval),
        "ccd_rms_mps": ccd.rms,
        "ccd_threshold_mps": DSIGMA_K_FFD * ccd.sigma,
        "ccd_mde_mps": (DSIGMA_K_FFD + K_MD) * ccd.sigma,
        "ccd_false_alert": beyond(RECEIVER.ccd_threshold_mps, ccd.sigma),
    }


def monitor_failures(dsigma: Overbound, ccd: Overbound) -> list[str]:
    """The monitors whose fixed threshold is under 5.61 of these sigmas."""
    limits = (("dsigma", dsigma, DSIGMA_LIMIT_M), ("ccd", ccd, CCD_LIMIT_MPS))
    return [name for name, found, limit in limits if found.sigma > limit]
