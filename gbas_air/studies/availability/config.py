"""The assumptions of an availability study. The defaults are Konno's."""

import math
from itertools import compress
from typing import Any

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.almanac import Almanac
from gbas_air.gnss.signals import iono_ratio
from gbas_air.ground.screening.geometry import K_MD_E
from gbas_air.integrity.levels import K_FFMD
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.integrity.sigmas import (
    GROUND_A2_M,
    GROUND_CORRELATION_S,
    ifree_noise_ratio,
    variance_gain,
)
from gbas_air.jit import Floats
from gbas_air.receiver.config import SERVICES, ReceiverConfig
from gbas_air.records import Array
from gbas_air.settings import between, one_of
from gbas_air.smoothing.filters import LONG_SMOOTHING_S, SHORT_SMOOTHING_S
from gbas_air.studies.availability.sweep import Model

MAX_OUTAGES = 4
_RECEIVER = ReceiverConfig()


def _number(default: float | None, low: float, high: float) -> Any:
    return attrs.field(default=default, validator=between(low, high))


@attrs.frozen(kw_only=True)
class AvailabilityStudy:
    """`AvailabilityStudy(service="ifree", kappa=1.0)`. AAD B, GAD C4, no troposphere term."""

    service: str = one_of("service", *SERVICES, default="gast-c")
    kappa: float = _number(0.5, 0.01, 10.0)
    """L5 code noise over L1's."""
    dfree_on_second_band: bool = False
    """DFree smooths the L5 code instead of L1's."""
    val_m: float = _number(10.0, 0.1, 1000.0)
    distance_m: float = _number(5000.0, 0.0, 1e6)
    speed_mps: float = _number(70.0, 0.0, 1000.0)
    sigma_vig_mm_km: float = _number(4.0, 0.0, 25.5)
    p_value: float = _number(0.00014, 0.0, 0.001275)
    """For the ephemeris bound of GAST C and D."""
    k_md_e: float = _number(K_MD_E, 0.01, 12.75)
    a2_m: float | None = _number(None, 0.0, 10.0)
    """The floor of the ground's sigma. None is 0.04, or 0 for dual frequency as Konno has it."""
    d_v_sigmas: float = _number(2.0, 0.0, 10.0)
    """GAST D's D_V is random; this many of its fault-free sigmas are allowed for."""
    mask_deg: float = _number(5.0, 0.0, 90.0)
    step_s: float = _number(300.0, 1.0, 86_400.0)
    outages: tuple[float, ...] = attrs.field(default=(0.983, 0.006, 0.010, 0.001), converter=tuple)
    """The probability that 0, 1, ... satellites of the constellation are out (Table 5-3)."""
    systems: str = one_of("systems", "G", "GE", default="G")
    """GE adds a nominal Galileo to an almanac that has none."""

    def __attrs_post_init__(self) -> None:
        valid = all(0.0 <= each <= 1.0 for each in self.outages) and sum(self.outages) < 1 + 1e-9
        if not (valid and 1 <= len(self.outages) <= MAX_OUTAGES + 1):
            raise GbasError(
                f"outages needs 1 to {MAX_OUTAGES + 1} probabilities that add up to at most 1"
            )

    def usable(self, almanac: Almanac) -> Almanac:
        """The satellites that send the service's signals."""
        sending = almanac.sends("L1" if self.service.startswith("gast") else "L5")
        return attrs.evolve(almanac, orbits=tuple(compress(almanac.orbits, sending)))

    def chances(self, satellites: int) -> Floats:
        """`[n, j]`: the probability that a given j of n satellites in view are out, and no other.

        Summing here over the outages out of view saves trying each of them (Konno 5-11).
        """
        chances = np.zeros((satellites + 1, len(self.outages)))
        for seen, lost in np.ndindex(chances.shape):
            for out, probability in list(enumerate(self.outages))[lost : satellites + 1]:
                ways = math.comb(satellites - seen, out - lost)
                chances[seen, lost] += probability * ways / math.comb(satellites, out)
        return chances

    def models(self) -> Array[Model]:
        """The hybrid has two, and takes the better (Konno's strategy II)."""
        names = ("dfree", "ifree") if self.service == "hybrid" else (self.service,)
        models = Model.zeros(len(names))
        for model, name in zip(models, names, strict=True):
            for key, value in (self._common(name) | self._particular(name)).items():
                setattr(model, key, value)
        return models

    def _common(self, service: str) -> dict[str, float]:
        a2_m = GROUND_A2_M[-1] if service.startswith("gast") else 0.0
        return {
            "sin_mask": math.sin(math.radians(self.mask_deg)),
            "val_m": self.val_m,
            "distance_m": self.distance_m,
            "speed_mps": self.speed_mps,
            "a2_m": a2_m if self.a2_m is None else self.a2_m,
            "noise_ratio": 1.0,
            "weight_ground_gain": 1.0,
        }

    def _particular(self, service: str) -> dict[str, float]:
        sigma_vig, l5_ratio = 1e-6 * self.sigma_vig_mm_km, iono_ratio("L5")
        if service == "ifree":
            noise_ratio = ifree_noise_ratio(l5_ratio, float(self.kappa))
            return {"k_ffmd": _RECEIVER.k_ffmd_dual, "noise_ratio": noise_ratio}
        if service == "dfree":  # Konno Table 6-3
            noise, iono = (self.kappa, l5_ratio) if self.dfree_on_second_band else (1.0, 1.0)
            return {
                "k_ffmd": _RECEIVER.k_ffmd_dual,
                "noise_ratio": noise,
                "sigma_vig": iono * sigma_vig,
                "k_iono": _RECEIVER.k_iono,
                "front_gradient": iono * _RECEIVER.front_gradient_m_per_m,
            }
        gast_c = {
            "k_ffmd": K_FFMD[MAX_RECEIVERS],
            "sigma_vig": sigma_vig,
            "lag_s": LONG_SMOOTHING_S,
            "weight_lag_s": LONG_SMOOTHING_S,
            "k_md_e": self.k_md_e,
            "p_value": self.p_value,
        }
        if service == "gast-c":
            return gast_c
        return gast_c | {
            "weight_lag_s": SHORT_SMOOTHING_S,
            "weight_ground_gain": variance_gain(SHORT_SMOOTHING_S, math.inf, GROUND_CORRELATION_S),
            "dsigma_m": self.d_v_sigmas * _RECEIVER.dsigma_sigma_m,
            "s_vert_limit": _RECEIVER.s_vert_limit,
            "s_vert2_limit": _RECEIVER.s_vert2_limit,
        }
