"""What an antenna adds because it is fixed to an aircraft: group delay and carrier wind-up."""

import math
from typing import Annotated

import numpy as np

from gbas_air.gnss.geodesy import Axes, to_frame
from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.signals import WAVELENGTH_M
from gbas_air.gnss.vectors import Vector, add, cross, dot, load, scale
from gbas_air.integrity.sigmas import curve_m
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Grid, Record
from gbas_air.sim.typical import GROUP_DELAY

# The pattern is a sum of random ripples, alike over about 30 degrees of sky. Our choice.
_RIPPLES = 6
_RIPPLE_PER_RAD = 2.0


class Ripple(Record):
    per_rad: Annotated[Floats, 3]
    phase_rad: float
    amplitude: float


class Airframe:
    """One aircraft's antenna. Each band has its own pattern, which `generator` decides."""

    def __init__(
        self, delay_scale: float, band: str, satellites: int, generator: np.random.Generator
    ) -> None:
        self._ripples = Ripple.grid(2, _RIPPLES)
        self._ripples["per_rad"] = generator.normal(0.0, _RIPPLE_PER_RAD, (2, _RIPPLES, 3))
        self._ripples["phase_rad"] = generator.uniform(0.0, math.tau, (2, _RIPPLES))
        self._ripples["amplitude"] = delay_scale * math.sqrt(2.0 / _RIPPLES)
        self._wavelengths_m = (WAVELENGTH_M["L1"], WAVELENGTH_M[band])
        self.turns = np.zeros(satellites)  # of wind-up so far

    def add_to(self, rows: Grid[Observation], sights: Floats, body: Floats, still: Floats) -> None:
        """Another call carries on. All is in ECEF, and `sights` point to the satellites.

        `body` has each epoch's forward, right and down, and `still` a station antenna's.
        """
        _add(self._ripples, self._wavelengths_m, self.turns, sights, body, still, rows)


@kernel
def _add(
    ripples: Grid[Ripple],
    wavelengths_m: tuple[float, float],
    turns: Floats,
    sights: Floats,
    bodies: Floats,
    still: Floats,
    rows: Grid[Observation],
) -> None:
    for epoch in range(len(rows)):
        body = _axes(bodies[epoch])
        for column in range(len(turns)):
            row, sight = rows[epoch, column], load(sights[epoch, column])
            if math.isnan(row.code_m):
                continue
            row.code_m += _group_delay_m(ripples[0], to_frame(body, sight))
            row.code2_m += _group_delay_m(ripples[1], to_frame(body, sight))
            share = _wind_up_turns(_dipole(_axes(still), sight), _dipole(body, sight), sight)
            turns[column] = share + math.floor(turns[column] - share + 0.5)
            row.carrier_m += wavelengths_m[0] * turns[column]
            row.carrier2_m += wavelengths_m[1] * turns[column]


@kernel
def _axes(rows: Floats) -> Axes:
    return load(rows[0]), load(rows[1]), load(rows[2])


@kernel
def _group_delay_m(ripples: Array[Ripple], in_body: Vector) -> float:
    pattern = 0.0
    for ripple in ripples:
        phase_rad = dot(load(ripple.per_rad), in_body) + ripple.phase_rad
        pattern += ripple.amplitude * math.cos(phase_rad)
    over_wings_deg = math.degrees(math.asin(min(max(-in_body[2], 0.0), 1.0)))
    return pattern * curve_m(GROUP_DELAY, over_wings_deg)


@kernel
def _wind_up_turns(still: Vector, turned: Vector, sight: Vector) -> float:
    """The angle from one dipole to another (Wu et al. 1993). A right turn lengthens the carrier.

    The satellite's own turning is the same at both ends, and is left out.
    """
    return math.atan2(dot(sight, cross(turned, still)), dot(turned, still)) / math.tau


@kernel
def _dipole(body: Axes, sight: Vector) -> Vector:
    """The one dipole that a crossed pair amounts to, for a right-handed wave from `sight`."""
    across = add(body[0], scale(sight, -dot(sight, body[0])))
    return add(across, cross(sight, body[1]))
