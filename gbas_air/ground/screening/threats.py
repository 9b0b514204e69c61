"""Ionospheric threat models: the steepest front that a region is taken to have."""

from collections.abc import Iterable
from itertools import pairwise

import attrs

from gbas_air.errors import GbasError
from gbas_air.settings import between

MAX_GRADIENT_MM_KM = 10_000.0
_CONUS_MM_KM = ((15.0, 375.0), (65.0, 425.0))


def _curve(points: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    curve = tuple((float(elevation), float(gradient)) for elevation, gradient in points)
    if not curve or any(low[0] >= high[0] for low, high in pairwise(curve)):
        raise GbasError("gradients_mm_km needs [elevation, gradient] pairs, by rising elevation")
    for elevation_deg, gradient in curve:
        if not (0.0 <= elevation_deg <= 90.0 and 0.0 <= gradient <= MAX_GRADIENT_MM_KM):
            raise GbasError(
                f"gradients_mm_km needs elevations from 0 to 90 and gradients from 0 to "
                f"{MAX_GRADIENT_MM_KM:g}, not [{elevation_deg:g}, {gradient:g}]"
            )
    return curve


@attrs.frozen(kw_only=True)
class ThreatModel:
    """`ThreatModel(gradients_mm_km=[(15, 375), (65, 425)], ccd_credit=True)`."""

    gradients_mm_km: tuple[tuple[float, float], ...] = attrs.field(converter=_curve)
    """(elevation in degrees, slant gradient) points: linear between them, level outside."""
    max_delay_m: float | None = attrs.field(default=None, validator=between(0.0, 1000.0))
    """The most that the delay changes across a front. None sets no limit."""
    min_width_m: float = attrs.field(default=25_000.0, validator=between(1.0, 1e7))
    """The narrowest front. With `max_delay_m` it caps the gradient."""
    ccd_credit: bool = False
    """Whether the station's CCD monitor is trusted to cut short the error of a fast front."""
    slow_front_mps: float | None = attrs.field(default=None, validator=between(0.0, 110.0))
    """The speed under which that monitor is blind. None works it out from the gradient (Seo)."""


THREATS = {
    "conus": ThreatModel(gradients_mm_km=_CONUS_MM_KM, max_delay_m=50.0, ccd_credit=True),
    "ramakrishnan": ThreatModel(
        gradients_mm_km=_CONUS_MM_KM, max_delay_m=50.0, ccd_credit=True, slow_front_mps=40.0
    ),
    "konno": ThreatModel(gradients_mm_km=((0.0, 400.0),), ccd_credit=True),
    "bria": ThreatModel(gradients_mm_km=((0.0, 400.0),)),
    # The monitor's 4 m and 2.5 m bounds were derived for gradients half as steep.
    "brazil": ThreatModel(gradients_mm_km=((0.0, 850.0),)),
}
