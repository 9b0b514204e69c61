"""What an aircraft computes from one subset of the satellites, and what a front could do to it.

A subset is hazardous at a place if the aircraft approves it (VPL within VAL) although its
worst ionospheric error is intolerable (MIEV over TEL). Both use the weights that follow from
the values broadcast, so inflation can turn a harmless subset into a hazard.
"""

import math
from typing import Annotated

from gbas_air.gnss.geodesy import azimuth_elevation_deg
from gbas_air.gnss.vectors import load, store
from gbas_air.ground.screening.parameters import P_STEP, SIGMA_STEP_M, VIG_STEP
from gbas_air.integrity.levels import axis_sigma_m, ephemeris_level_m
from gbas_air.integrity.projection import VERTICAL, Row, direction_of, project
from gbas_air.integrity.sigmas import AIR_MULTIPATH, AIR_NOISE, curve_m, sigma_iono_m
from gbas_air.jit import Bools, Floats, Ints, kernel
from gbas_air.records import Array, Grid, Record
from gbas_air.smoothing.filters import LONG_SMOOTHING_S

MAX_SATELLITES = 18
# The best avionics have the lowest VPL, and so approve the most (Ramakrishnan).
_NOISE, _MULTIPATH = AIR_NOISE["B"], AIR_MULTIPATH["A"]


class Satellite(Record):
    """One satellite in one view: the sky at one time, in the frame of one approach."""

    direction: Annotated[Floats, 3]
    air_variance_m2: float
    gradient: float  # m/m
    caught_m: Annotated[
        Floats, MAX_SATELLITES
    ]  # the CCD monitor's cap, while a front rides on that other


class Place(Record):
    """One aircraft that must be protected."""

    view_index: int
    distance_m: float
    decision_m: float
    val_m: float
    tel_m: float
    tan_gpa: float
    speed_mps: float
    k_ffmd: float
    k_md_e: float
    c: float


class Outcome(Record):
    h0_m: float
    ephemeris_m: float
    miev_m: float
    approved: bool
    hazard: bool


@kernel
def aim(sky: Array[Satellite], enu: Floats, course_deg: float) -> None:
    """Enter each satellite's direction and airborne variance."""
    for index, satellite in enumerate(sky):
        azimuth_deg, elevation_deg = azimuth_elevation_deg(load(enu[index]))
        store(satellite.direction, direction_of(azimuth_deg, elevation_deg, course_deg))
        noise_m, multipath_m = curve_m(_NOISE, elevation_deg), curve_m(_MULTIPATH, elevation_deg)
        satellite.air_variance_m2 = noise_m**2 + multipath_m**2


@kernel
def weigh(rows: Array[Row], sky: Array[Satellite], place: Place, steps: Ints) -> None:
    """Enter what the aircraft makes of the broadcast (Seo 6 to 8, without troposphere)."""
    for index, row in enumerate(rows):
        direction = load(sky[index].direction)
        iono_m = sigma_iono_m(
            direction[2], steps[0] * VIG_STEP, place.distance_m, LONG_SMOOTHING_S, place.speed_mps
        )
        store(row.direction, direction)
        row.ground_variance_m2 = (steps[1 + 2 * index] * SIGMA_STEP_M) ** 2
        row.variance_m2 = row.ground_variance_m2 + sky[index].air_variance_m2 + iono_m**2
        row.weight, row.p_value = 1.0 / row.variance_m2, steps[2 + 2 * index] * P_STEP


@kernel
def miev_m(rows: Array[Row], sky: Array[Satellite], place: Place) -> float:
    """The largest vertical error from a front on two satellites (Seo 2).

    The front rides on one of them unseen, and the CCD monitor may cut the other's error short.
    """
    baseline_m = place.distance_m + 2.0 * LONG_SMOOTHING_S * place.speed_mps
    worst_m = 0.0
    for second, row in enumerate(rows):
        if not row.used:
            continue
        full_m = sky[second].gradient * baseline_m
        for first in range(len(rows)):
            if rows[first].used and first != second:
                a_m = rows[first].s[VERTICAL] * sky[first].gradient * baseline_m
                b_m = row.s[VERTICAL] * min(full_m, sky[second].caught_m[first])
                opposed_m = max(abs(a_m - place.c * b_m), abs(b_m - place.c * a_m))
                worst_m = max(worst_m, max(abs(a_m + b_m), opposed_m))
    return worst_m


@kernel
def levels_m(
    rows: Array[Row], sky: Array[Satellite], place: Place, subset: Bools
) -> tuple[float, float, float]:
    """VPL_H0, VPL_eph and MIEV of weighed rows. Infinite if the subset fixes no position."""
    for index, row in enumerate(rows):
        row.used = subset[index]
    if not project(rows, place.tan_gpa):
        return math.inf, math.inf, math.inf
    sigma_m = axis_sigma_m(rows, VERTICAL)
    ephemeris_m = ephemeris_level_m(rows, VERTICAL, place.distance_m, place.k_md_e, sigma_m)
    return place.k_ffmd * sigma_m, ephemeris_m, miev_m(rows, sky, place)


@kernel
def assess(
    rows: Array[Row],
    views: Grid[Satellite],
    places: Array[Place],
    subsets: Bools,
    steps: Ints,
    out: Grid[Outcome],
) -> int:
    """Fill `out[place, subset]`, and count the hazards."""
    hazards = 0
    for at, place in enumerate(places):
        sky = views[place.view_index]
        # Places at one distance differ only in their limits.
        last = places[at - 1]
        again = at > 0 and last.distance_m == place.distance_m
        again = again and last.view_index == place.view_index
        if not again:
            weigh(rows, sky, place, steps)
        for index in range(len(subsets)):
            each = out[at, index]
            if again:
                known = out[at - 1, index]
                levels = known.h0_m, known.ephemeris_m, known.miev_m
            else:
                levels = levels_m(rows, sky, place, subsets[index])
            each.h0_m, each.ephemeris_m, each.miev_m = levels
            each.approved = max(each.h0_m, each.ephemeris_m) <= place.val_m
            each.hazard = each.approved and each.miev_m > place.tel_m
            hazards += each.hazard
    return hazards


@kernel
def lift(
    rows: Array[Row], sky: Array[Satellite], place: Place, subset: Bools, steps: Ints, ceiling: Ints
) -> bool:
    """Raise each count that is below its ceiling, a step at a time, until this hazard is gone."""
    while True:
        weigh(rows, sky, place, steps)
        h0_m, ephemeris_m, error_m = levels_m(rows, sky, place, subset)
        if max(h0_m, ephemeris_m) > place.val_m or error_m <= place.tel_m:
            return True
        raised = False
        for index in range(len(steps)):
            if steps[index] < ceiling[index]:
                steps[index] += 1
                raised = True
        if not raised:
            return False
