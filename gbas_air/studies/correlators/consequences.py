"""What a design's noise comes to in service: availability, false exclusions, gradient errors."""

import math

import numpy as np
from scipy.special import ndtr, owens_t

from gbas_air.errors import GbasError
from gbas_air.jit import Floats
from gbas_air.studies.availability import AvailabilityStudy, survey_sites
from gbas_air.studies.correlators import day
from gbas_air.studies.correlators.statistics import RECEIVER
from gbas_air.studies.correlators.trial import SAMPLE_S
from gbas_air.studies.gradient import gradient_config, worst_gradient_cases

_DSIGMA_WATCH_S = 5556.0 / 70.0  # the last 3 NM (Pullen 3.1)
_CCD_WATCH_S = 1200.0  # the longest history window (Pullen 3.2)


def false_exclusion(dsigma_m: Floats, ccd_mps: Floats) -> float:
    """The chance that GAST D's own thresholds take a healthy satellite from one approach.

    The samples are by block, time and elevation.
    """
    alarms = _alarms(dsigma_m, RECEIVER.dsigma_threshold_m, _DSIGMA_WATCH_S)
    alarms += _alarms(ccd_mps, RECEIVER.ccd_threshold_mps, _CCD_WATCH_S)
    return -math.expm1(-day.satellites_in_view() * alarms)


def _alarms(samples: Floats, threshold: float, watch_s: float) -> float:
    """How often one satellite's Gaussian statistic starts beyond the threshold, or crosses it."""
    variances = np.maximum(np.mean(samples**2, axis=(0, 1)), 1e-300)
    # For a correlation r between samples, this is (1 - r) / (1 + r).
    steps, sums = (np.mean((samples[:, 1:] + s * samples[:, :-1]) ** 2, (0, 1)) for s in (-1, 1))
    sigmas = threshold / np.sqrt(variances)
    crossings = 4.0 * owens_t(sigmas, np.sqrt(steps / np.maximum(sums, 1e-300)))
    return float(np.mean(2.0 * ndtr(-sigmas) + crossings * watch_s / SAMPLE_S))


def availability(dsigma_sigma_m: float) -> float:
    """GAST D's over a day. A receiver's sigmas are the standard's, so a design enters by D_V."""
    allowance = AvailabilityStudy().d_v_sigmas * dsigma_sigma_m / RECEIVER.dsigma_sigma_m
    try:
        study = AvailabilityStudy(service="gast-d", d_v_sigmas=allowance)
    except GbasError:  # noisier than that study takes
        return math.nan
    return float(survey_sites([day.SITE], study, workers=1).summary["availability"])


def gradient_error_m(dsigma_sigma_m: float) -> float:
    """The gradient study's worst undetected error, with the threshold at 5.61 of this sigma."""
    try:
        config = gradient_config(dsigma_sigma_m=dsigma_sigma_m)
    except GbasError:  # outside what that study takes
        return math.nan
    return max((abs(case.error_m) for case in worst_gradient_cases(config)), default=0.0)
