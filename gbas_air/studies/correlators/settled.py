"""Figures that settle as the hours grow, since they rest on each elevation's variance alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from gbas_air.jit import Floats
from gbas_air.studies.gradient.config import DSIGMA_K_FFD

_STANDARD_ERRORS = 3.0  # so that two seeds land on opposite sides of a limit almost never
_RESAMPLES, _HALVINGS = 400, 30


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def estimate(figure: Callable[[Floats], Floats], samples: Floats) -> Estimate:
    """A `figure` of each row of variances, from samples by block, time and elevation."""
    blocks = np.mean(samples**2, axis=1)
    variances = blocks.mean(axis=0)
    shares = np.divide(blocks, variances, np.ones(blocks.shape), where=variances > 0.0)
    # A few blocks say little of their own scatter, so none is taken as steadier than the mean.
    scatter = shares.var(axis=0, ddof=1) / len(blocks)
    errors = np.sqrt(np.maximum(scatter, scatter.mean()))
    draws = np.random.default_rng(0).standard_normal((_RESAMPLES, len(variances)))
    value, again = float(figure(variances)), figure(variances * np.exp(errors * draws))
    # A figure that the largest variances decide is too high in a short run.
    bias, spread = max(float(again.mean()) - value, 0.0), _STANDARD_ERRORS * float(again.std())
    return Estimate(value, max(value - bias - spread, 0.0), value + spread)


def tail_sigma(variances: Floats) -> Floats:
    """The one sigma whose 5.61 are passed as seldom as by these Gaussians, in equal shares."""
    sigmas = np.sqrt(np.maximum(variances, 1e-300))
    low, high = sigmas.min(axis=-1, keepdims=True), sigmas.max(axis=-1, keepdims=True)
    for _ in range(_HALVINGS):
        middle = 0.5 * (low + high)
        beyond = ndtr(-DSIGMA_K_FFD * middle / sigmas).mean(axis=-1, keepdims=True)
        too_low = beyond > ndtr(-DSIGMA_K_FFD)
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    return np.asarray(high[..., 0])
