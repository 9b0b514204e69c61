"""What all faults share: a time, and for a fault of the ranges, a satellite and a place."""

import abc
import math
from typing import Any, ClassVar, NamedTuple, TypeAlias

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.satellites import GALILEO, GPS, satellite_name, sv_of
from gbas_air.jit import Floats
from gbas_air.records import Array, Grid
from gbas_air.settings import one_of
from gbas_air.sim.sections import ranged
from gbas_air.sim.sky import Look

Burst: TypeAlias = tuple[float, bytes]

AIRCRAFT = 0
# The numbers of the antennas at each place that a fault can strike.
PLACES = {
    "aircraft": (AIRCRAFT,),
    "station": (1, 2, 3, 4),
    "everywhere": (AIRCRAFT, 1, 2, 3, 4),
    **{f"reference-{number}": (number,) for number in (1, 2, 3, 4)},
}
# The groups of satellites that a fault can strike, and their systems.
GROUPS = {"all": (GPS, GALILEO), "gps": (GPS,), "galileo": (GALILEO,)}
CHOICES = ("highest", "lowest", *GROUPS)


def _satellite(name: str) -> str:
    if (choice := str(name).strip().lower()) in CHOICES:
        return choice
    try:
        return satellite_name(sv_of(name))
    except GbasError as error:
        raise GbasError(f"{error}, nor one of {', '.join(CHOICES)}") from None


def satellite_field(default: str) -> Any:
    return attrs.field(default=default, converter=_satellite)


def place_field(default: str) -> Any:
    return one_of("place", *PLACES, default=default)


class Signals(NamedTuple):
    """One antenna while a fault lasts. Arrays have a row an epoch and a column a satellite."""

    rows: Grid[Observation]  # to be changed in place
    looks: Grid[Look]
    antenna_m: Floats  # east, north and up, as a single column
    elapsed_s: Floats  # since the fault's start, as a single column
    begins: bool  # the first row is the antenna's first epoch under the fault
    onset: Array[Look]  # the looks at the fault's start
    target: Look  # the same, of the fault's own satellite
    second_band: str


@attrs.frozen(kw_only=True)
class Fault:
    """Something that goes wrong for a while."""

    kind: ClassVar[str]
    start_s: float = ranged(0.0, -1e8, 5e9)
    """After a scenario's time zero, or after the first epoch of a recording."""
    duration_s: float = ranged(math.inf, 0.0, math.inf)

    @property
    def span_s(self) -> tuple[float, float]:
        """It acts from the first of these times until just before the second."""
        return self.start_s, self.start_s + self.duration_s

    @property
    def timing(self) -> str:
        """When it happens, in words."""
        lasting = f" for {self.duration_s:g} s" if self.duration_s < math.inf else ""
        return f"at {self.start_s:g} s{lasting}"

    @property
    def reaches_station(self) -> bool:
        return False


@attrs.frozen(kw_only=True)
class RangeFault(Fault, abc.ABC):
    """A fault that changes code or carrier."""

    satellite: str = satellite_field("highest")
    """Such as G05 or E11; all, gps or galileo; or the highest, or lowest above 15 degrees."""
    at: str = place_field("everywhere")
    """aircraft, station, everywhere, or reference-1 to reference-4."""

    @property
    def reaches_station(self) -> bool:
        return self.at != "aircraft"

    @property
    def strikes_all(self) -> bool:
        return self.satellite == "all"

    @abc.abstractmethod
    def apply(self, signals: Signals) -> None:
        """Change one antenna's measurements in place."""


@attrs.frozen(kw_only=True)
class RadioFault(Fault, abc.ABC):
    """A fault between the station's transmitter and the aircraft."""

    @abc.abstractmethod
    def garble(self, burst: Burst, generator: np.random.Generator) -> list[Burst]:
        """What is heard in place of one burst."""
