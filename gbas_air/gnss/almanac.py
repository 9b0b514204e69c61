"""Constellations as plain Keplerian orbits: the nominal ones, or those of an almanac file."""

import functools
import math
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.gnss.ephemeris import BROADCAST_STEP, Ephemeris, EphemerisRecord
from gbas_air.gnss.orbits import EARTH_RATE_RAD_PER_S, SYSTEM_GM_M3_PER_S2, satellite_at
from gbas_air.gnss.satellites import SYSTEM_LETTERS, sv_of
from gbas_air.gnss.signals import sends
from gbas_air.gnss.time import WEEK_S
from gbas_air.gnss.vectors import store
from gbas_air.jit import Bools, Floats, kernel
from gbas_air.records import Array
from gbas_air.settings import between, choose

CONSTELLATIONS = ("gps-24", "gps-30", "gps-30-mixed", "galileo")
GREENWICH_DEG = 279.044  # the angle at which the 24 slots give the Newark sky of Seo et al.
ISSUE_INTERVAL_S = 7200.0
MAX_SPAN_S = 366 * 86_400.0

# Argument of latitude of each slot, in degrees, a row a plane (Konno Tables 5-2 and 5-4).
_GPS_24_DEG = (
    (268.126, 161.786, 11.676, 41.806),
    (80.956, 173.336, 309.976, 204.376),
    (111.876, 11.796, 339.666, 241.556),
    (135.226, 265.446, 35.156, 167.356),
    (197.046, 302.596, 66.066, 333.686),
    (238.886, 345.226, 105.206, 135.346),
)
_GPS_30_DEG = (
    (270.63, 161.88, 20.15, 44.88, 134.35),
    (71.93, 182.53, 318.43, 214.38, 294.05),
    (97.98, 9.93, 342.18, 228.53, 127.23),
    (138.633, 255.93, 37.33, 167.88, 283.68),
    (193.93, 307.43, 51.48, 331.81, 83.33),
    (245.71, 355.23, 103.98, 131.41, 220.98),
)
# Walker 24/3/1. Its phase against GPS is arbitrary, since the two periods differ.
_GALILEO_DEG = tuple(tuple(45.0 * slot + 15.0 * plane for slot in range(8)) for plane in range(3))
# Letter, semi-major axis in metres, inclination and first right ascension in degrees, slots.
_NOMINAL = {
    "gps-24": ("G", 26_559_700.0, 55.0, 272.847, _GPS_24_DEG),
    "gps-30": ("G", 26_610_000.0, 55.0, 272.85, _GPS_30_DEG),
    "galileo": ("E", 29_600_000.0, 56.0, 0.0, _GALILEO_DEG),
}
# Like today's GPS, of which three in five send L5 (recalled). Which slots lack it is our choice.
_NOMINAL["gps-30-mixed"] = _NOMINAL["gps-30"]
_SLOTS_WITHOUT_L5 = {"gps-30-mixed": (1, 3)}
_ANGLE = between(-2.0 * math.tau, 2.0 * math.tau)


@attrs.frozen(kw_only=True)
class Orbit:
    """One satellite at its almanac's reference time. `node_rad` is an Earth-fixed longitude."""

    satellite: str
    health: int = attrs.field(default=0, validator=between(0, 255))
    sqrt_a_sqrt_m: float = attrs.field(validator=between(2530.0, 8192.0))
    eccentricity: float = attrs.field(default=0.0, validator=between(0.0, 0.5))
    i0_rad: float = attrs.field(validator=between(0.0, math.pi))
    node_rad: float = attrs.field(validator=_ANGLE)
    omega_dot_rad_per_s: float = attrs.field(default=0.0, validator=between(-3e-6, 3e-6))
    omega_rad: float = attrs.field(default=0.0, validator=_ANGLE)
    m0_rad: float = attrs.field(validator=_ANGLE)
    af0_s: float = attrs.field(default=0.0, validator=between(-1.0, 1.0))
    af1_s_per_s: float = attrs.field(default=0.0, validator=between(-1e-6, 1e-6))
    l5: bool = True

    def after(self, elapsed_s: float) -> Self:
        """The same orbit, referred to a later time."""
        gm_m3_per_s2 = SYSTEM_GM_M3_PER_S2[SYSTEM_LETTERS.index(self.satellite[0])]
        motion_rad_per_s = math.sqrt(gm_m3_per_s2) / self.sqrt_a_sqrt_m**3
        drift_rad_per_s = self.omega_dot_rad_per_s - EARTH_RATE_RAD_PER_S
        return attrs.evolve(
            self,
            m0_rad=_wrapped(self.m0_rad + motion_rad_per_s * elapsed_s),
            node_rad=_wrapped(self.node_rad + drift_rad_per_s * elapsed_s),
            af0_s=self.af0_s + self.af1_s_per_s * elapsed_s,
        )


@attrs.frozen
class Almanac:
    """Orbits at one reference time, in seconds since 1980-01-06. `a + b` joins two."""

    orbits: tuple[Orbit, ...]
    time_s: float = attrs.field(validator=between(0.0, 1e10))

    @property
    def satellites(self) -> tuple[str, ...]:
        return tuple(orbit.satellite for orbit in self.orbits)

    def sends(self, band: str) -> Bools:
        """For each satellite, whether it has a signal on this band."""
        found = [sends(each.satellite, band) and (each.l5 or band != "L5") for each in self.orbits]
        return np.array(found, bool)

    def __add__(self, other: "Almanac") -> "Almanac":
        if shared := sorted(set(self.satellites) & set(other.satellites)):
            raise GbasError(f"both almanacs hold {shared[0]}")
        moved = tuple(orbit.after(self.time_s - other.time_s) for orbit in other.orbits)
        return Almanac(self.orbits + moved, self.time_s)

    def healthy(self) -> "Almanac":
        """Without the satellites that are marked unhealthy."""
        return Almanac(tuple(orbit for orbit in self.orbits if not orbit.health), self.time_s)

    def positions_m(self, times_s: ArrayLike) -> Floats:
        """ECEF positions, with shape (epochs, satellites, 3)."""
        records = EphemerisRecord.zeros(len(self.orbits))
        records["sv"] = [sv_of(name) for name in self.satellites]
        for index, orbit in enumerate(self.orbits):
            for name, value in _elements(orbit, self.time_s).items():
                records[name][index] = value
        elapsed_s = np.asarray(times_s, np.float64).ravel() - self.time_s
        positions_m = np.empty((len(elapsed_s), len(records), 3))
        _propagate(records, elapsed_s, positions_m)
        return positions_m

    def ephemerides(self, start_s: float, end_s: float) -> list[Ephemeris]:
        """Sets that cover the span, rounded as they are broadcast, with a new IOD every 2 h."""
        if not 0.0 <= end_s - start_s <= MAX_SPAN_S:
            raise GbasError("ephemerides must span from 0 to 366 days")
        first, last = math.floor(start_s / ISSUE_INTERVAL_S), math.ceil(end_s / ISSUE_INTERVAL_S)
        return [
            _ephemeris(orbit, self.time_s, issue)
            for issue in range(first, last + 1)
            for orbit in self.orbits
        ]


def nominal_almanac(
    name: str = "gps-24", time_s: float = 0.0, *, greenwich_deg: float = GREENWICH_DEG
) -> Almanac:
    """A design constellation whose tabulated epoch falls at `time_s`. Slot A1 is satellite 1."""
    name = choose("constellation", name, CONSTELLATIONS)
    letter, axis_m, tilt_deg, first_deg, planes = _NOMINAL[name]
    orbits = tuple(
        Orbit(
            satellite=f"{letter}{plane * len(slots) + slot + 1:02d}",
            sqrt_a_sqrt_m=math.sqrt(axis_m),
            i0_rad=math.radians(tilt_deg),
            node_rad=_wrapped(
                math.radians(first_deg + 360.0 * plane / len(planes) - greenwich_deg)
            ),
            m0_rad=_wrapped(math.radians(latitude_deg)),
            l5=slot not in _SLOTS_WITHOUT_L5.get(name, ()),
        )
        for plane, slots in enumerate(planes)
        for slot, latitude_deg in enumerate(slots)
    )
    return Almanac(orbits, time_s)


@functools.lru_cache(maxsize=256)  # flights under one sky ask for the same sets again
def _ephemeris(orbit: Orbit, time_s: float, issue: int) -> Ephemeris:
    toe_s = issue * ISSUE_INTERVAL_S
    rounded = {
        name: round(value / BROADCAST_STEP[name]) * BROADCAST_STEP[name]
        for name, value in _elements(orbit.after(toe_s - time_s), toe_s).items()
    }
    # Real satellites do not count in step.
    iod = (issue + 7 * sv_of(orbit.satellite)) % (256 if orbit.satellite[0] == "G" else 1024)
    health = min(orbit.health, 63)
    return Ephemeris(satellite=orbit.satellite, iode=iod, iodc=iod, health=health, **rounded)


def _elements(orbit: Orbit, toe_s: float) -> dict[str, float]:
    """The orbit in an ephemeris's terms, where the node is referred to the start of the week."""
    elements = attrs.asdict(orbit, filter=attrs.filters.exclude("satellite", "health", "l5"))
    node_rad = elements.pop("node_rad") + EARTH_RATE_RAD_PER_S * (toe_s % WEEK_S)
    elements["omega_rad"] = _wrapped(orbit.omega_rad)
    return {**elements, "omega0_rad": _wrapped(node_rad), "toe_s": toe_s, "toc_s": toe_s}


def _wrapped(angle_rad: float) -> float:
    return (angle_rad + math.pi) % math.tau - math.pi


@kernel
def _propagate(orbits: Array[EphemerisRecord], elapsed_s: Floats, positions_m: Floats) -> None:
    for epoch in range(len(elapsed_s)):
        for index in range(len(orbits)):
            store(positions_m[epoch, index], satellite_at(orbits[index], elapsed_s[epoch])[0])
