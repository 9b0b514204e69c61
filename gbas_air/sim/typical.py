"""The errors that airliners were found to have in flight, beside the standard's bounds on them.

The coefficients are recalled from Circiu et al. (ION ITM 2021) and Caizzone et al.
(doi:10.33012/navi.532), whose text we could not open. They are unconfirmed, and fitted to nothing.
"""

from typing import TypeVar

from gbas_air.integrity.sigmas import Curve
from gbas_air.jit import Floats

_Angle = TypeVar("_Angle", float, Floats)

BOUNDING, TYPICAL = WORLDS = ("bounding", "typical")

# After 100 s of smoothing, by band. L2 was not measured, and is taken to be like L1.
MULTIPATH: dict[str, Curve] = {"L1": (0.11, 0.03, 80.0), "L5": (0.07, 0.06, 50.0)}
# A bias that depends on the direction in body axes, so smoothing leaves it whole.
GROUP_DELAY: Curve = (0.065, 0.2, 14.0)


def antenna_heading_deg(world: str, heading_deg: _Angle) -> _Angle:
    """What the receiver is told. Only the typical world winds its carriers up in a turn."""
    return heading_deg if world == TYPICAL else 0.0 * heading_deg
