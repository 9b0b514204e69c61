"""Where the satellites truly are, and how they look from the origin of the frame."""

import math
from collections.abc import Sequence
from typing import Annotated, TypeAlias

import numpy as np

from gbas_air.gnss.almanac import ISSUE_INTERVAL_S, Almanac
from gbas_air.gnss.ephemeris import (
    LONGEST_VALID_S,
    VALID_FOR_S,
    Ephemeris,
    EphemerisRecord,
    as_records,
    is_current,
)
from gbas_air.gnss.geodesy import Axes, to_frame
from gbas_air.gnss.ionosphere import pierce_point
from gbas_air.gnss.orbits import line_of_sight, satellite_at
from gbas_air.gnss.satellites import MAX_SV, sv_of
from gbas_air.gnss.signals import sends
from gbas_air.gnss.vectors import Vector, add, scale, store, subtract
from gbas_air.jit import Bools, Floats, Ints, kernel
from gbas_air.records import Array, Grid, Record
from gbas_air.sim.frame import Frame

Orbits: TypeAlias = Almanac | Sequence[Ephemeris]

# A signal is in flight for 64 to 90 ms, over which a straight line follows an orbit to 0.1 mm.
FLIGHT_TIME_S = 0.075
_VELOCITY_STEP_S = 0.01


class Look(Record):
    """One satellite at one epoch. The range is NaN when no ephemeris covers that time."""

    position_m: Annotated[Floats, 3]  # ECEF, FLIGHT_TIME_S before the epoch
    velocity_mps: Annotated[Floats, 3]
    clock_m: float
    range_m: float
    direction: Annotated[Floats, 3]  # east, north, up
    pierce_m: Annotated[Floats, 3]


class Sky:
    """The true orbits blend each ephemeris into the next, so that a new issue makes no step."""

    def __init__(self, orbits: Orbits, frame: Frame) -> None:
        self.orbits, self.frame = orbits, frame
        each = orbits.orbits if isinstance(orbits, Almanac) else orbits
        self.satellites = tuple(sorted({one.satellite for one in each}, key=sv_of))
        self.svs = np.array([sv_of(name) for name in self.satellites], np.int64)
        self._span_s = (math.inf, -math.inf)

    def ephemerides(self, start_s: float, end_s: float) -> list[Ephemeris]:
        """What the satellites broadcast over a span of time."""
        if isinstance(self.orbits, Almanac):
            return self.orbits.ephemerides(start_s, end_s)
        first_s = {"G": start_s - VALID_FOR_S, "E": start_s - LONGEST_VALID_S}
        last_s = end_s + VALID_FOR_S
        return [each for each in self.orbits if first_s[each.satellite[0]] <= each.toe_s <= last_s]

    def sends(self, band: str) -> Bools:
        """For each of `satellites`, whether it has a signal on this band."""
        if isinstance(self.orbits, Almanac):
            sent = dict(zip(self.orbits.satellites, self.orbits.sends(band), strict=True))
            return np.array([sent[name] for name in self.satellites], bool)
        return np.array([sends(name, band) for name in self.satellites], bool)

    def look(self, times_s: Floats, svs: Ints) -> Grid[Look]:
        """A row for each of `times_s`, which rise, and a column for each of `svs`."""
        if not self._span_s[0] <= times_s[0] <= times_s[-1] <= self._span_s[1]:
            self._load(times_s[0], times_s[-1] + ISSUE_INTERVAL_S)
        looks = Look.grid(len(times_s), len(svs))
        frame = self.frame
        _look(self._records, self._first, times_s, svs, frame.origin_m, frame.axes, looks)
        return looks

    def _load(self, start_s: float, end_s: float) -> None:
        records = as_records(self.ephemerides(start_s, end_s))
        self._records = records[np.lexsort((records["toe_s"], records["sv"]))]
        self._first = np.searchsorted(self._records["sv"], np.arange(MAX_SV + 2))
        self._span_s = (start_s, end_s)


@kernel
def _look(
    ephemerides: Array[EphemerisRecord],
    first: Ints,
    times_s: Floats,
    svs: Ints,
    origin_m: Vector,
    axes: Axes,
    looks: Grid[Look],
) -> None:
    for epoch in range(len(times_s)):
        for column in range(len(svs)):
            look, sv = looks[epoch, column], svs[column]
            position_m = _place(ephemerides, first[sv], first[sv + 1], times_s[epoch], look)
            direction, look.range_m = line_of_sight(position_m, origin_m)
            store(look.direction, to_frame(axes, direction))
            pierce_m = subtract(pierce_point(origin_m, direction), origin_m)
            store(look.pierce_m, to_frame(axes, pierce_m))


@kernel
def _place(
    ephemerides: Array[EphemerisRecord], first: int, end: int, time_s: float, look: Look
) -> Vector:
    """Weigh the sets before and after `time_s` by their nearness, and return the position."""
    before = after = -1
    for index in range(first, end):
        age_s = time_s - ephemerides[index].toe_s
        if age_s >= 0.0 and is_current(ephemerides[index], time_s):
            before = index
        elif after < 0 and -VALID_FOR_S <= age_s < 0.0:
            after = index
    share = 0.0 if after < 0 else 1.0
    if before >= 0 and after >= 0:
        toe_s = ephemerides[before].toe_s
        share = (time_s - toe_s) / (ephemerides[after].toe_s - toe_s)
    look.clock_m = zero = 0.0 if max(before, after) >= 0 else math.nan
    position_m = velocity_mps = (zero, zero, zero)
    for index, weight in ((before, 1.0 - share), (after, share)):
        if index >= 0:
            since_toe_s = time_s - ephemerides[index].toe_s - FLIGHT_TIME_S
            now_m, clock_m = satellite_at(ephemerides[index], since_toe_s)
            step_m = subtract(
                satellite_at(ephemerides[index], since_toe_s + _VELOCITY_STEP_S)[0], now_m
            )
            position_m = add(position_m, scale(now_m, weight))
            velocity_mps = add(velocity_mps, scale(step_m, weight / _VELOCITY_STEP_S))
            look.clock_m += weight * clock_m
    store(look.position_m, position_m)
    store(look.velocity_mps, velocity_mps)
    return position_m
