"""What geometry screening last decided, and when it must be asked again."""

import math
from typing import Annotated

from gbas_air.gnss.satellites import MAX_SV, SatelliteSet, empty, include
from gbas_air.ground.sets import CorrectionSet
from gbas_air.jit import Floats, kernel
from gbas_air.records import Record


class Screened(Record):
    time_s: float
    satellites: SatelliteSet
    sigma_vig: float
    sigmas_m: Annotated[Floats, MAX_SV + 1]  # NaN withdraws the satellite
    p_values: Annotated[Floats, MAX_SV + 1]


@kernel
def needs_screening(
    long: CorrectionSet, frame_s: float, interval_s: float, screened: Screened
) -> bool:
    """When the last result is old, the satellites change, or a sigma outgrows the one screened."""
    needed, last_count = frame_s - screened.time_s >= interval_s, screened.satellites.count
    for index in range(long.count):
        sv, sigma_m = long.svs[index], long.entries[index].sigma_pr_gnd_m
        if not math.isnan(sigma_m):
            needed |= not screened.satellites.has[sv] or sigma_m > screened.sigmas_m[sv] + 1e-6
    empty(screened.satellites)
    for index in range(long.count):
        if not math.isnan(long.entries[index].sigma_pr_gnd_m):
            include(screened.satellites, long.svs[index])
    return needed or screened.satellites.count != last_count


@kernel
def apply_screening(screened: Screened, long: CorrectionSet) -> None:
    for index, entry in enumerate(long.entries[: long.count]):
        if not math.isnan(entry.sigma_pr_gnd_m):
            entry.sigma_pr_gnd_m = screened.sigmas_m[long.svs[index]]
