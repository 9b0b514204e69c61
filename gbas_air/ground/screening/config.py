"""Everything a user can set about geometry screening. The constants are Seo's."""

import math
from collections.abc import Iterable
from typing import Any

import attrs

from gbas_air.errors import GbasError
from gbas_air.ground.screening.threats import THREATS, ThreatModel
from gbas_air.settings import between, one_of

METHODS = ("none", "sigma-vig", "targeted", "p-value")
MAX_DISTANCE_M = 50_000.0
MAX_DISTANCES = 80
_EVERY_KM = tuple(1000.0 * km for km in range(8))
# The papers protect only the vertical, at their grid's points. So did version 1 of every file.
AS_PUBLISHED: dict[str, Any] = {"grid_only": True, "lateral_tel_m": math.inf}


def _number(default: float | None, low: float, high: float) -> Any:
    return attrs.field(default=default, validator=between(low, high))


def _floats(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(map(float, values))


def _check_grid(_: object, field: "attrs.Attribute[Any]", values: tuple[float, ...]) -> None:
    if not 1 <= len(values) <= MAX_DISTANCES:
        raise GbasError(f"{field.name} needs 1 to {MAX_DISTANCES} distances, not {len(values)}")
    for value in values:
        between(0.0, MAX_DISTANCE_M)(None, field, value)


@attrs.frozen(kw_only=True)
class ScreeningConfig:
    """`ScreeningConfig(method="targeted", c=0.5)`."""

    method: str = one_of("method", *METHODS, default="sigma-vig")
    """What is inflated: none, sigma-vig, targeted (Seo) or p-value (Ramakrishnan)."""
    threat: str = one_of("threat model", *THREATS, default="conus")
    """A built-in threat model: conus, ramakrishnan, konno, bria or brazil."""
    own_threat: ThreatModel | None = None
    """Takes the place of `threat`."""
    ccd_credit: bool | None = None
    """Overrides the threat model's credit for the CCD monitor."""
    c: float = _number(1.0, 0.0, 1.0)
    """How large a second satellite's error of the opposite sign can be (Seo 2)."""
    satellites_lost: int = _number(2, 0, 3)
    """How many of the corrected satellites an aircraft may lack."""
    ten_channels: bool = False
    """Also protect an aircraft that tracks only ten satellites, and loses some of those."""
    speed_mps: float = _number(70.0, 0.0, 300.0)
    """The aircraft's speed towards the station."""
    decision_distances_m: tuple[float, ...] = attrs.field(
        default=_EVERY_KM, converter=_floats, validator=_check_grid
    )
    """How far from the station an aircraft may reach the 200 ft decision height."""
    approach_distances_m: tuple[float, ...] = attrs.field(
        default=_EVERY_KM, converter=_floats, validator=_check_grid
    )
    """How far before each of those points it is protected too."""
    grid_only: bool = False
    """Protect only those distances, as the papers do, and not everything between them."""
    design_distance_m: float = _number(6000.0, 0.0, MAX_DISTANCE_M)
    """The decision distance at which availability is counted, and made best by `targeted`."""
    tel_m: float = _number(28.78, 1.0, 1000.0)
    """The tolerable error limit at the decision height."""
    tel_growth_m_per_km: float | None = _number(None, 0.0, 1000.0)
    """Its growth further out. None assumes that it keeps in proportion to the CAT I VAL."""
    lateral_tel_m: float = _number(115.0, 1.0, math.inf)
    """The same sideways. Assumed: to the CAT I LAL as `tel_m` is to VAL. Infinite turns it off."""
    sigma_reach_m: float = _number(2000.0, 0.0, MAX_DISTANCE_M)
    """p-value: sigma_pr_gnd protects decision distances up to this, and P the rest."""
    common_factor: float = _number(1.25, 1.0, 100.0)
    """p-value: all satellites rise together to this multiple of nominal (P_A)."""
    single_factor: float = _number(2.0, 1.0, 100.0)
    """p-value: then one at a time to this multiple (P_B)."""
    update_s: float = _number(60.0, 0.5, 300.0)
    """How long a station keeps one result while its satellites stay the same."""

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.satellites_lost, int):
            raise GbasError(f"satellites_lost must be a whole number, not {self.satellites_lost}")

    @property
    def threat_model(self) -> ThreatModel:
        """The model in force."""
        model = self.own_threat or THREATS[self.threat]
        return model if self.ccd_credit is None else attrs.evolve(model, ccd_credit=self.ccd_credit)
