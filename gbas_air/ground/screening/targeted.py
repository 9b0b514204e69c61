"""Seo's targeted inflation: sigma_pr_gnd and P by linear programs, sparing the all-in-view VPL."""

import math
from typing import NamedTuple

import numpy as np

from gbas_air.ground.screening.geometry import Geometry
from gbas_air.ground.screening.parameters import (
    MAX_SIGMA_STEPS,
    P_STEP,
    P_VALUES,
    SIGMA_STEP_M,
    SIGMAS,
    highest,
    steps_up,
)
from gbas_air.integrity.projection import VERTICAL
from gbas_air.jit import Floats, Ints

_MAX_VARIANCE_M2 = (MAX_SIGMA_STEPS * SIGMA_STEP_M) ** 2
_CROSSINGS_M = 1000.0  # Seo's spacing of x_cross. Each one tried costs a whole validation.


class Program(NamedTuple):
    """One place's hazards, linearised by holding S at its nominal value."""

    distance_m: float
    costs: Floats  # S_vert^2 of all in view
    gains: Floats  # S_vert^2 of each hazardous subset
    needs_m2: Floats  # the vertical variance that each lacks for VPL_H0 to reach VAL
    p_values: Floats  # the least with which VPL_eph reaches VAL for all of them


def inflate_targeted(geometry: Geometry, nominal: Ints) -> Ints | None:
    """The validated candidate with the lowest all-in-view VPL, or None if none is valid."""

    def cost(steps: Ints) -> tuple[float, int]:
        in_view = geometry.at_design(steps)[0]
        return max(in_view.h0_m, in_view.ephemeris_m), int(steps.sum())  # a tie goes to the least

    valid = [steps for steps in candidates(geometry, nominal).values() if adjust(geometry, steps)]
    return min(valid, key=cost, default=None)


def candidates(geometry: Geometry, nominal: Ints) -> dict[float, Ints]:
    """By x_cross: sigma_pr_gnd protects the places up to it, and P those beyond (Seo 11, 12).

    No program depends on x_cross, so each is solved once. Crossings that give the same values
    are listed under the smallest.
    """
    programs = programs_of(geometry, nominal)
    ground_m2 = (nominal[SIGMAS] * SIGMA_STEP_M) ** 2
    sigmas_m = np.sqrt(ground_m2 + added_variances_m2(programs, ground_m2))
    p_values = np.array([program.p_values for program in programs])
    distances_m = np.array([program.distance_m for program in programs])
    found: dict[bytes, tuple[float, Ints]] = {}
    for cross_m in np.union1d(distances_m, [0.0]).tolist():
        near, wanted = distances_m <= cross_m, nominal.astype(float)
        for part, values, step in (
            (SIGMAS, sigmas_m[near], SIGMA_STEP_M),
            (P_VALUES, p_values[~near], P_STEP),
        ):
            wanted[part] = np.maximum(wanted[part], steps_up(values.max(0, initial=0.0), step))
        if (wanted <= highest(nominal)).all():
            found.setdefault(wanted.tobytes(), (cross_m, wanted.astype(np.int64)))
    return dict(found.values())


def programs_of(geometry: Geometry, nominal: Ints) -> list[Program]:
    """The programs of the places that have a vertical hazard. `adjust` sees to the lateral ones.

    Each constraint of Seo 16 holds one P alone, so its solution is the largest lower bound.
    """
    refusing_m, programs = geometry.assess(nominal)["refusing_m"], []
    for place in np.flatnonzero(refusing_m.any(axis=1)).tolist():
        at = geometry.places[place]
        costs = geometry.solve(place, 0, nominal)[0]["s"][:, VERTICAL] ** 2
        gains, needs_m2, p_values = [], [], np.zeros(len(costs))
        for subset in np.flatnonzero(refusing_m[place]).tolist():
            rows, h0_m, ephemeris_m = geometry.solve(place, subset, nominal)
            slopes, val_m = np.abs(rows["s"][:, VERTICAL]), refusing_m[place, subset]
            gains.append(slopes**2)
            needs_m2.append((val_m**2 - h0_m**2) / at.k_ffmd**2)
            critical = _critical(slopes, nominal)
            lever_m = slopes[critical] * at.distance_m
            lacking = (val_m - ephemeris_m) / lever_m if lever_m else np.inf
            p_values[critical] = max(p_values[critical], rows["p_value"][critical] + lacking)
        distance_m = at.distance_m
        if at.far_m > distance_m:
            distance_m = _CROSSINGS_M * math.ceil(distance_m / _CROSSINGS_M)
        programs.append(Program(distance_m, costs, np.array(gains), np.array(needs_m2), p_values))
    return programs


def added_variances_m2(programs: list[Program], ground_m2: Floats) -> Floats:
    """Seo 14 for each place, infinite where it has no solution.

    The programs share no variable, so one call solves them all: a call costs more than a program.
    """
    from scipy.linalg import block_diag
    from scipy.optimize import Bounds, LinearConstraint, milp

    room_m2 = _MAX_VARIANCE_M2 - ground_m2
    solvable = [bool((each.gains @ room_m2 >= each.needs_m2).all()) for each in programs]
    added_m2 = np.full((len(programs), len(ground_m2)), np.inf)
    if chosen := [each for each, keep in zip(programs, solvable, strict=True) if keep]:
        result = milp(
            np.concatenate([each.costs for each in chosen]),
            bounds=Bounds(0.0, np.tile(room_m2, len(chosen))),
            constraints=LinearConstraint(
                block_diag(*(each.gains for each in chosen)),
                np.concatenate([each.needs_m2 for each in chosen]),
            ),
        )
        if result.x is not None:
            added_m2[solvable] = np.clip(result.x.reshape(len(chosen), -1), 0.0, room_m2)
    return added_m2


def adjust(geometry: Geometry, steps: Ints) -> bool:
    """Validate with the true weights, and raise the governing level of each hazard (Seo III.D)."""
    most = highest(steps)
    while hazards := geometry.hazards(steps):
        for place, subset in hazards:
            rows, h0_m, ephemeris_m = geometry.solve(place, subset, steps)
            ceiling = np.zeros_like(steps)
            if h0_m >= ephemeris_m or geometry.places[place].distance_m == 0.0:
                ceiling[SIGMAS] = most[SIGMAS] * geometry.subsets[subset]
            else:
                critical = _critical(np.abs(rows["s"][:, VERTICAL]), steps)
                ceiling[P_VALUES][critical] = most[P_VALUES][critical]
            if not geometry.lift(place, subset, steps, ceiling):
                return False
    return True


def _critical(slopes: Floats, steps: Ints) -> int:
    """The satellite that sets VPL_eph; the steepest one, where P is zero."""
    return int(np.argmax(slopes * np.maximum(steps[P_VALUES], 1e-9)))
