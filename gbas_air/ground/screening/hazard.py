"""What an aircraft computes from one subset of the satellites, and what a front could do to it.

A subset is hazardous at a place if the aircraft approves it (levels within the alert limits)
although its worst ionospheric error is intolerable (MIEV, or laterally MIEL, over its TEL). Both
use the weights that follow from the values broadcast, so inflation can turn a harmless subset into
a hazard.
"""

import math
from typing import Annotated

from gbas_air.gnss.geodesy import azimuth_elevation_deg
from gbas_air.gnss.satellites import SYSTEMS
from gbas_air.gnss.vectors import load, store
from gbas_air.ground.screening.parameters import P_STEP, SIGMA_STEP_M, VIG_STEP
from gbas_air.ground.screening.places import Place, alert_limits_m, last_intolerable_m
from gbas_air.integrity.levels import axis_sigma_m, ephemeris_level_m
from gbas_air.integrity.projection import LATERAL, VERTICAL, Row, direction_of, project
from gbas_air.integrity.sigmas import AIR_MULTIPATH, AIR_NOISE, curve_m, sigma_iono_m
from gbas_air.jit import Bools, Floats, Ints, kernel
from gbas_air.records import Array, Grid, Record
from gbas_air.smoothing.filters import LONG_SMOOTHING_S

MAX_SATELLITES = 18  # of one system
# The best avionics have the lowest VPL, and so approve the most (Ramakrishnan).
_NOISE, _MULTIPATH = AIR_NOISE["B"], AIR_MULTIPATH["A"]


class Satellite(Record):
    """One satellite in one view: the sky at one time, in the frame of one approach."""

    direction: Annotated[Floats, 3]
    air_variance_m2: float
    gradient: float  # m/m
    clock: int  # its system
    # The CCD monitor's cap, while a front rides on that other satellite.
    caught_m: Annotated[Floats, SYSTEMS * MAX_SATELLITES]


class Outcome(Record):
    """Of one subset at one place. The levels and `approved` are those at its near end."""

    h0_m: float
    ephemeris_m: float
    miev_m: float
    lpl_m: float
    miel_m: float  # 0 where it cannot reach any lateral TEL
    approved: bool
    hazard: bool
    refusing_m: float  # the VPL that would end a vertical hazard; otherwise 0


@kernel
def aim(sky: Array[Satellite], enu: Floats, course_deg: float) -> None:
    """Enter each satellite's direction and airborne variance."""
    for index, satellite in enumerate(sky):
        azimuth_deg, elevation_deg = azimuth_elevation_deg(load(enu[index]))
        store(satellite.direction, direction_of(azimuth_deg, elevation_deg, course_deg))
        noise_m, multipath_m = curve_m(_NOISE, elevation_deg), curve_m(_MULTIPATH, elevation_deg)
        satellite.air_variance_m2 = noise_m**2 + multipath_m**2


@kernel
def weigh(
    rows: Array[Row], sky: Array[Satellite], place: Place, distance_m: float, steps: Ints
) -> None:
    """Enter what the aircraft makes of the broadcast (Seo 6 to 8, without troposphere)."""
    for index, row in enumerate(rows):
        direction = load(sky[index].direction)
        iono_m = sigma_iono_m(
            direction[2], steps[0] * VIG_STEP, distance_m, LONG_SMOOTHING_S, place.speed_mps
        )
        store(row.direction, direction)
        row.clock = sky[index].clock
        row.ground_variance_m2 = (steps[1 + 2 * index] * SIGMA_STEP_M) ** 2
        row.variance_m2 = row.ground_variance_m2 + sky[index].air_variance_m2 + iono_m**2
        row.weight, row.p_value = 1.0 / row.variance_m2, steps[2 + 2 * index] * P_STEP


@kernel
def front_error_m(
    rows: Array[Row], sky: Array[Satellite], axis: int, baseline_m: float, c: float
) -> float:
    """The largest error along an axis from a front on two satellites (Seo 2).

    The front rides on one of them unseen, and the CCD monitor may cut the other's error short.
    """
    worst_m = 0.0
    for second, row in enumerate(rows):
        if not row.used:
            continue
        full_m = sky[second].gradient * baseline_m
        for first in range(len(rows)):
            if rows[first].used and first != second:
                a_m = rows[first].s[axis] * sky[first].gradient * baseline_m
                b_m = row.s[axis] * min(full_m, sky[second].caught_m[first])
                opposed_m = max(abs(a_m - c * b_m), abs(b_m - c * a_m))
                worst_m = max(worst_m, max(abs(a_m + b_m), opposed_m))
    return worst_m


@kernel
def find_levels(
    rows: Array[Row],
    sky: Array[Satellite],
    place: Place,
    distance_m: float,
    subset: Bools,
    out: Outcome,
) -> None:
    """Of weighed rows. All are infinite if the subset fixes no position."""
    for index, row in enumerate(rows):
        row.used = subset[index]
    if not project(rows, place.tan_gpa):
        out.h0_m = out.ephemeris_m = out.miev_m = out.lpl_m = out.miel_m = math.inf
        return
    baseline_m = distance_m + 2.0 * LONG_SMOOTHING_S * place.speed_mps
    out.h0_m, out.ephemeris_m = _bounds_m(rows, VERTICAL, place, distance_m)
    out.miev_m = front_error_m(rows, sky, VERTICAL, baseline_m, place.c)
    out.lpl_m = out.miel_m = steepest = 0.0
    if place.lateral_tel_m < math.inf:
        h0_m, ephemeris_m = _bounds_m(rows, LATERAL, place, distance_m)
        out.lpl_m = max(h0_m, ephemeris_m)
        for index, row in enumerate(rows):
            steepest = max(steepest, abs(row.s[LATERAL]) * sky[index].gradient)
        if 2.0 * steepest * baseline_m > place.lateral_tel_m:  # seldom, and the pairs are dear
            out.miel_m = front_error_m(rows, sky, LATERAL, baseline_m, place.c)


@kernel
def _bounds_m(rows: Array[Row], axis: int, place: Place, distance_m: float) -> tuple[float, float]:
    sigma_m = axis_sigma_m(rows, axis)
    return place.k_ffmd * sigma_m, ephemeris_level_m(rows, axis, distance_m, place.k_md_e, sigma_m)


@kernel
def _judge(place: Place, near: Outcome, far: Outcome) -> None:
    """An error is a hazard if it is approved where it is last intolerable, and limits are widest.

    A vertical hazard takes no credit for the lateral limit, as in the papers.
    """
    near_vpl_m = max(near.h0_m, near.ephemeris_m)
    val_m, lal_m = alert_limits_m(place, place.least_before_m)
    near.approved = near_vpl_m <= val_m and near.lpl_m <= lal_m
    near.hazard, near.refusing_m = False, 0.0
    vpl_m, lpl_m = min(near_vpl_m, max(far.h0_m, far.ephemeris_m)), min(near.lpl_m, far.lpl_m)
    miev_m, miel_m = max(near.miev_m, far.miev_m), max(near.miel_m, far.miel_m)
    if miev_m > place.vertical.least_m:
        val_m, _ = alert_limits_m(place, last_intolerable_m(place, place.vertical, miev_m))
        if vpl_m <= val_m:
            near.hazard, near.refusing_m = True, val_m
    if miel_m > place.lateral.least_m:
        val_m, lal_m = alert_limits_m(place, last_intolerable_m(place, place.lateral, miel_m))
        near.hazard |= vpl_m <= val_m and lpl_m <= lal_m


@kernel
def assess(
    rows: Array[Row],
    views: Grid[Satellite],
    places: Array[Place],
    subsets: Bools,
    steps: Ints,
    out: Grid[Outcome],
) -> None:
    """Fill `out[place, subset]`. It goes inwards, since a place's far end is the next's near."""
    for at in range(len(places) - 1, -1, -1):
        place, then = places[at], min(at + 1, len(places) - 1)
        sky, far = views[place.view_index], then if place.far_m > place.distance_m else at
        # Points at one distance differ only in their limits.
        again = then > at and places[then].distance_m == place.distance_m
        again = again and places[then].view_index == place.view_index
        if not again:
            weigh(rows, sky, place, place.distance_m, steps)
        for index in range(len(subsets)):
            if again:
                out[at, index] = out[then, index]
            else:
                find_levels(rows, sky, place, place.distance_m, subsets[index], out[at, index])
            _judge(place, out[at, index], out[far, index])


@kernel
def lift(
    rows: Array[Row],
    sky: Array[Satellite],
    place: Place,
    subset: Bools,
    steps: Ints,
    ceiling: Ints,
    ends: Array[Outcome],
) -> bool:
    """Raise each count that is below its ceiling, a step at a time, until this hazard is gone."""
    while True:
        for end, distance_m in enumerate((place.distance_m, place.far_m)):
            weigh(rows, sky, place, distance_m, steps)
            find_levels(rows, sky, place, distance_m, subset, ends[end])
        _judge(place, ends[0], ends[1])
        if not ends[0].hazard:
            return True
        raised = False
        for index in range(len(steps)):
            if steps[index] < ceiling[index]:
                steps[index] += 1
                raised = True
        if not raised:
            return False
