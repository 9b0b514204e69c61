"""A design's noise, multipath and deformation apart, from closed forms that no seed moves."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from gbas_air.integrity.sigmas import variance_gain
from gbas_air.jit import Floats
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.deformation import worst_deformations
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.environment import (
    DEGREES,
    Environment,
    echo_strengths,
    echo_variances_m2,
)
from gbas_air.smoothing.filters import LONG_SMOOTHING_S, SHORT_SMOOTHING_S
from gbas_air.studies.correlators.config import CorrelatorStudy
from gbas_air.studies.correlators.day import elevations_deg
from gbas_air.studies.correlators.settled import tail_sigma

CORRELATIONS_S = (10.0, 25.0, 50.0, 100.0, 200.0)
_SAME = 1e-3  # figures nearer than this share are a tie
_DSIGMA_S = (LONG_SMOOTHING_S - SHORT_SMOOTHING_S) ** 2 / (LONG_SMOOTHING_S + SHORT_SMOOTHING_S)


@attrs.frozen
class Merits:
    """Noise and multipath are the aircraft's, smoothed for 100 s, as an rms over the sky."""

    noise_m: float
    multipath_m: float
    deformation_m: float
    cn0_loss_db: float
    """What the interference costs the code loop."""

    @classmethod
    def of(cls, design: Design, study: CorrelatorStudy) -> "Merits":
        environment = study.environment
        response = environment.response(design, airborne=True)
        raw_m2 = np.mean(response.noise_sigma_m(environment.cn0_dbhz(elevations_deg())) ** 2)
        worst = worst_deformations(design, study.station_for(design))
        return cls(
            environment.noise_scale
            * math.sqrt(raw_m2 / variance_gain(0.0, 0.0, design.loop_time_s)),
            math.sqrt(_echoes_m2(design, environment).sum(axis=1).mean()),
            max(error_m for error_m, _ in worst.values()),
            10.0 * math.log10(response.noise_m2 / discriminator(design).noise_m2),
        )

    def beats(self, other: "Merits") -> bool:
        """No worse in any of the three, and better in one."""
        own, theirs = (np.array(attrs.astuple(each)[:3]) for each in (self, other))
        return bool(np.all(own <= theirs * (1.0 + _SAME)) and np.any(own < theirs * (1.0 - _SAME)))


def sigma_by_correlation_m(
    design: Design, environment: Environment, dsigma_m: Floats
) -> Sequence[float]:
    """DSIGMA's settled sigma at CORRELATIONS_S. `dsigma_m` is its rms at each elevation here."""

    def airframe_m2(there: Environment) -> Floats:
        # Of a Markov error, DSIGMA has this share of the variance that 100 s smoothing leaves.
        shares = _DSIGMA_S / (SHORT_SMOOTHING_S + there.echoes(True)["correlation_s"])
        return np.asarray(_echoes_m2(design, there) @ shares)

    rest_m2 = dsigma_m**2 - airframe_m2(environment)
    others = (attrs.evolve(environment, multipath_correlation_s=each) for each in CORRELATIONS_S)
    return [float(tail_sigma(rest_m2 + airframe_m2(each))) for each in others]


def _echoes_m2(design: Design, environment: Environment) -> Floats:
    """By elevation and echo, after 100 s of smoothing."""
    degrees, echoes = elevations_deg(), environment.echoes(airborne=True)
    strengths = np.interp(degrees, DEGREES, echo_strengths(environment, True, design.band))
    unit_m2 = echo_variances_m2(discriminator(design), echoes, degrees)
    return np.asarray(strengths[:, None] ** 2 * unit_m2)
