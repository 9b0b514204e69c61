"""One service's ranges, and the position and levels that come of them."""

from typing import Annotated

from gbas_air.gnss.satellites import MAX_SV, SYSTEMS
from gbas_air.integrity.projection import Row
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Record

H0, H1, EPHEMERIS_BOUND, IONO_BOUND = range(4)


class Range(Record):
    """One satellite in one solution, beside its `Row`."""

    sv: int
    reason: int
    smoothed_m: float
    correction_m: float  # PRC, RRC and troposphere
    corrected_m: float
    misfit_m: float  # against the position that the geometry was worked out for
    residual_m: float
    steering_weight: float  # GAST D: of its position, as against its residual test


class Levels(Record):
    sigma_m: float
    shift_m: float  # GAST D's D_V or D_L, which moves a 100 s bound onto the 30 s position
    parts_m: Annotated[Floats, 4]
    level_m: float


class Solution(Record):
    flags: int
    solved: bool
    count: int  # of rows and ranges, one for each satellite measured
    rows: Annotated[Array[Row], MAX_SV]
    ranges: Annotated[Array[Range], MAX_SV]
    offset_m: Annotated[Floats, 3]  # from the geometry's position, in the approach frame
    position_m: Annotated[Floats, 3]
    clocks_m: Annotated[Floats, SYSTEMS]  # NaN for a system with no satellite in use
    clock_m: float  # the first of those
    chi2: float
    chi2_limit: float
    correction_shift_m: float
    horizontal_shift_m: float  # GAST D: between its 30 s and 100 s positions
    bam_m: float
    vertical: Levels
    lateral: Levels


@kernel
def leave_out(solution: Solution, index: int, reason: int) -> None:
    solution.rows[index].used, solution.ranges[index].reason = False, reason
