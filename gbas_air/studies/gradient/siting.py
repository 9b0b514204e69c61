"""How far a station may be from a threshold, and the bound on the error that it should send."""

import math

import attrs

from gbas_air.studies.gradient.config import MAX_DISTANCE_M, GradientConfig
from gbas_air.studies.gradient.search import climb

_STEP_M = 10.0
# Type 2 carries both in tenths: of a metre in five bits, and of a metre a kilometre in three.
_MOST_Y_TENTHS, _MOST_M_TENTHS = 31, 7


@attrs.frozen(kw_only=True)
class GradientSiting:
    """What a set of monitors allows, by the search for the worst undetected error."""

    largest_distance_m: float | None
    """From station to threshold, within the error limit. At most 20 km; None if none is."""
    y_eig_m: float | None
    """With M_EIG, a line over the worst error out to `distance_m`. None if none can be sent."""
    m_eig_m_per_km: float | None


def gradient_siting(config: GradientConfig | None = None) -> GradientSiting:
    """`gradient_siting(gradient_config(dsigma_sigma_m=0.131)).largest_distance_m`."""
    config = config or GradientConfig()
    y_eig_m, m_eig_m_per_km = _bounding_line(config) or (None, None)
    return GradientSiting(
        largest_distance_m=_largest_distance_m(config),
        y_eig_m=y_eig_m,
        m_eig_m_per_km=m_eig_m_per_km,
    )


def _largest_distance_m(config: GradientConfig) -> float | None:
    """Every nearer distance is searched too, so the excess never falls as the distance grows."""
    from scipy.optimize import brentq

    def excess_m(distance_m: float) -> float:
        return _intercept_m(config, 0, distance_m) - config.error_limit_m

    if excess_m(0.0) > 0.0:
        return None
    if excess_m(MAX_DISTANCE_M) <= 0.0:
        return MAX_DISTANCE_M
    edge_m = brentq(excess_m, 0.0, MAX_DISTANCE_M, xtol=0.5 * _STEP_M)
    steps_m = (_STEP_M * steps for steps in range(math.floor(edge_m / _STEP_M), -1, -1))
    return next(each_m for each_m in steps_m if excess_m(each_m) <= 0.0)


def _intercept_m(config: GradientConfig, m_tenths: int, reach_m: float) -> float:
    """The least Y_EIG that, with this M_EIG, covers every case out to `reach_m`."""
    return float(climb(config, (0.0, reach_m), 1e-4 * m_tenths).scores_m.max(initial=0.0))


def _bounding_line(config: GradientConfig) -> tuple[float, float] | None:
    """Of the lines that can be sent and that follow the error's rise, the lowest at its far end."""
    far_m, far_km = config.distance_m, config.distance_m / 1e3
    rise_m = _intercept_m(config, 0, far_m) - _intercept_m(config, 0, 0.0)
    rise_tenths = 10.0 * rise_m / far_km if far_km else 0.0
    least = min(max(math.floor(rise_tenths), 0), _MOST_M_TENTHS)
    lines = [
        (y_tenths + m_tenths * far_km, y_tenths, m_tenths)
        for m_tenths in {least, min(least + 1, _MOST_M_TENTHS)}
        if (y_tenths := math.ceil(10.0 * _intercept_m(config, m_tenths, far_m))) <= _MOST_Y_TENTHS
    ]
    return (min(lines)[1] / 10.0, min(lines)[2] / 10.0) if lines else None
