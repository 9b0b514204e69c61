"""Protection levels of a sky kept as a CSV file."""

import math
import warnings

import attrs

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.tables.reading import read_table
from gbas_air.integrity.one_sky import MAX_SATELLITES, Situation, Sky, gad_c_sigmas_m, sky_levels
from gbas_air.integrity.sigmas import GROUND_A2_M
from gbas_air.jit import Floats
from gbas_air.receiver.config import SERVICES
from gbas_air.settings import choose

MAX_SKY_BYTES = 2**20


def levels_of_file(
    path: PathLike, service: str, situation: Situation, a2_m: float | None = None
) -> dict[str, str | float | Floats]:
    """`sky_levels` for a service. The hybrid takes whichever of its two has the smaller VPL."""
    service = choose("service", service, SERVICES)
    if a2_m is None:  # Konno's dual-frequency design leaves the standard's a2 term out
        a2_m = GROUND_A2_M[-1] if service.startswith("gast") else 0.0
    if not 0.0 <= a2_m <= 10.0:
        raise GbasError(f"a2_m must be from 0 to 10, not {a2_m}")
    columns = read_table(path, ("azimuth_deg", "elevation_deg"), ("sigma_pr_gnd_m",), MAX_SKY_BYTES)
    if len(columns["elevation_deg"]) > MAX_SATELLITES:
        raise GbasError(f"{path}: more than the limit of {MAX_SATELLITES} satellites")
    if columns["elevation_deg"].max() <= math.pi / 2:
        message = f"{path}: no elevation is over 1.6 degrees; are the angles in radians?"
        warnings.warn(message, GbasWarning, stacklevel=2)
    l1_sigma_m = columns.pop("sigma_pr_gnd_m", gad_c_sigmas_m(columns["elevation_deg"], a2_m))
    results = {}
    for name in ("dfree", "ifree") if service == "hybrid" else (service,):
        at = attrs.evolve(situation, service=name)
        try:
            results[name] = sky_levels(
                Sky(**columns, sigma_pr_gnd_m=at.noise_ratio * l1_sigma_m), at
            )
        except GbasError as error:
            raise GbasError(f"{path}: {error}") from None
    active = min(results, key=lambda name: float(results[name]["vpl_m"]))
    return {"service": active, **results[active]}
