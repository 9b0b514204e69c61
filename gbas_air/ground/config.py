"""Everything a user can set on the ground station."""

import math
import re
from collections.abc import Iterable
from typing import Any

import attrs

from gbas_air.errors import GbasError
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.settings import between, choose, one_of
from gbas_air.smoothing.divergence import IONO_RATE_K
from gbas_air.vdb.channels import channel_number

SLOT_NAMES = "ABCDEFGH"
NO_RSDS = 255
# A hybrid receiver listens to both dual-frequency sets, and every service falls back on GAST C.
_NEEDS = {
    "gast-c": (),
    "gast-d": ("gast-d",),
    "dfree": ("dfree",),
    "ifree": ("ifree",),
    "hybrid": ("dfree", "ifree"),
}


def _within(default: float | None, low: float, high: float = math.inf) -> Any:
    return attrs.field(default=default, validator=between(low, high))


def _services(names: str | Iterable[str]) -> tuple[str, ...]:
    asked = [names] if isinstance(names, str) else names
    needed = {need for name in asked for need in _NEEDS[choose("service", name, _NEEDS)]}
    return ("gast-c", *(name for name in _NEEDS if name in needed))


def _gbas_id(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9]{3,4}", str(text).strip()):
        raise GbasError(f"gbas_id must be three or four letters or digits, not {text!r}")
    return text.strip().upper()


def _slots(letters: str) -> str:
    if not re.fullmatch(r"[A-Ha-h, ]*", str(letters)):
        raise GbasError(f"slots must be letters from A to H, such as 'AB', not {letters!r}")
    return "".join(slot for slot in SLOT_NAMES if slot in letters.upper())


@attrs.frozen(kw_only=True, slots=False)
class StationConfig:
    """`StationConfig(services=["gast-d"], slots="AB")`. An infinite threshold never trips."""

    gbas_id: str = attrs.field(default="GBAS", converter=_gbas_id)
    """The station's name in every message block."""
    frequency_mhz: float | None = _within(None, 108.025, 117.975)
    """Its carrier, in steps of 25 kHz. In a scenario, None takes that of the receiver's channel."""
    services: tuple[str, ...] = attrs.field(default=tuple(_NEEDS), converter=_services)
    """Whose corrections to send. GAST C is always among them, and hybrid means dfree and ifree."""
    systems: str = one_of("systems", "G", "GE", default="G")
    """G corrects GPS, and GE Galileo too, by our extension of the broadcast."""
    slots: str = attrs.field(default="", converter=_slots)
    """Its time slots; the first is the SSID. Empty takes, from A, one a set and system, and one."""
    rsds: int = _within(48, 0, NO_RSDS)
    """The selector of the positioning service, 0 to 48, or 255 to offer none."""
    gcid: int | None = _within(None, 0, 7)
    """Continuity and integrity designator; 7 is unhealthy. None is 2 with GAST D, otherwise 1."""
    dmax_m: float = _within(0.0, 0.0, 510e3)
    """The maximum use distance, in steps of 2 km. 0 is no limit."""
    ephemeris_crc_order: str = one_of(
        "ephemeris CRC order", "r9-first", "r1-first", default="r9-first"
    )
    """The disputed octet order of the ephemeris CRC, as at the receiver."""

    # Error bounds
    accuracy_designator: str = one_of("GAD", "A", "B", "C", default="C")
    """The ground accuracy curve, A, B or C."""
    a2_m: float | None = _within(None, 0.0, 1.0)
    """The part of that curve which more receivers do not reduce. None is the designator's."""
    sigma_scale: float = _within(1.0, 0.01, 1000.0)
    """Multiplies that curve and the CCD threshold, for antennas that are not aviation's."""
    divergence_rate_mps: float = _within(0.018, 0.0, 10.0)
    """The code-carrier divergence that a young filter's sigma allows for."""
    sigma_vig_m_per_m: float = _within(4e-6, 0.0, 25.5e-6)
    """The sigma of the nominal vertical ionospheric gradient."""
    sigma_vig_d_m_per_m: float = _within(4e-6, 0.0, 25.5e-6)
    """The same for GAST D."""
    y_eig_m: float = _within(1.2, 0.0, 3.1)
    """GAST D: the largest undetected ionospheric range error, at a threshold beside the station."""
    m_eig_m_per_km: float = _within(0.5, 0.0, 0.7)
    """How that grows with the threshold's distance. Both defaults are from the gradient study."""
    p_value_m_per_m: float = _within(1.4e-4, 0.0, 1.275e-3)
    """The ephemeris decorrelation parameter, P and P_D."""
    k_md_e: float = _within(5.1, 0.0, 12.75)
    """The ephemeris bound's multiplier for GAST C."""
    k_md_e_d: float = _within(5.1, 0.0, 12.75)
    """The same for GAST D."""
    k_md_e_pos: float = _within(6.0, 0.0, 12.75)
    """The same for the positioning service."""
    refractivity_index: float = _within(322.0, 16.0, 781.0)
    """The troposphere at the station, in steps of 3 from 400."""
    refractivity_uncertainty: float = _within(10.0, 0.0, 255.0)
    """The sigma of that index."""
    scale_height_m: float = _within(7600.0, 0.0, 25500.0)
    """The troposphere's scale height."""

    # Measurements
    mask_deg: float = _within(5.0, 0.0, 90.0)
    """Satellites below this elevation get no correction."""
    max_gap_s: float = _within(3.5, 0.0)
    """A longer gap between an antenna's epochs restarts its filters."""
    slip_threshold_m: float = _within(10.0, 0.0)
    """A larger jump in code minus carrier, whole milliseconds apart, restarts the filters."""
    ephemeris_delay_s: float = _within(120.0, 0.0, 3600.0)
    """How long the station stays on an old ephemeris, so that aircraft have the new one."""

    # Dual frequency
    second_band: str = one_of("second band", "L5", "L2", default="L5")
    """L5 or L2. The aircraft must use the same: no message says which."""
    dual_smoothing_s: float = _within(100.0, 1.0, 100.0)
    """Time constant of the DFree and IFree filters. Also as in the aircraft."""
    dfree_on_second_band: bool = False
    """The DFree set corrects the second band's code instead of L1's."""
    kappa: float | None = _within(None, 0.01, 10.0)
    """The second band's code noise over L1's. None is 0.5 for L5 and 1 for L2."""

    # Monitors
    exclusion: bool = True
    """False makes the CCD, gradient and ionosphere-rate monitors only report."""
    ccd_threshold_mps: float = _within(0.04078, 0.0)
    """The limit on code-carrier divergence after two 25 s filters (Pullen 4.3.1.2)."""
    gradient_threshold_m_per_m: float = _within(5.54 * 16.7e-6, 0.0)
    """The limit on the carriers' slant gradient along a baseline (Pullen 5)."""
    iono_rate_k: float = _within(IONO_RATE_K, 0.0)
    """The ionosphere-rate monitor's threshold, in overbounding sigmas (Konno 6-11)."""
    monitor_hold_s: float = _within(200.0, 0.0)
    """How long after its last alarm a satellite stays marked invalid."""
    b_value_limit_m: float = _within(6.35, 0.0, 6.35)
    """A reference receiver with a larger B-value is left out of that correction."""
    screening: ScreeningConfig | None = None
    """Geometry screening, which inflates the GAST C values. None is off."""

    def __attrs_post_init__(self) -> None:
        if 48 < self.rsds < NO_RSDS:
            raise GbasError(f"rsds must be from 0 to 48, or 255, not {self.rsds}")
        if self.frequency_mhz is not None:
            channel_number(self.frequency_mhz, 0)
        if 0.0 < self.dmax_m < 2000.0:
            raise GbasError(f"dmax_m must be 0 or at least 2000, not {self.dmax_m:g}")

    @property
    def slot_numbers(self) -> tuple[int, ...]:
        """The slots in use, A being 0."""
        needed = len(self.services) * len(self.systems) + 1
        return tuple(map(SLOT_NAMES.index, self.slots or SLOT_NAMES[:needed]))
