"""What the screening and availability studies share: a site, a constellation and a day."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, write_text
from gbas_air.formats.almanac import read_almanac
from gbas_air.formats.page import Page
from gbas_air.gnss.almanac import CONSTELLATIONS, Almanac, nominal_almanac
from gbas_air.gnss.geodesy import local_axes, to_ecef
from gbas_air.gnss.satellites import SYSTEM_LETTERS
from gbas_air.ground.screening.config import AS_PUBLISHED
from gbas_air.jit import Floats
from gbas_air.settings import between, read_toml, structure
from gbas_air.sim.faults import take_key
from gbas_air.sim.scenario_versions import fill_in

DAY_S = 86_400.0
VERSION, SETTINGS_VERSION = 1, 2  # of the results, and of the settings files

_Study = TypeVar("_Study")


@attrs.frozen
class Location:
    """A station on the ellipsoid: `Location(40.6925, -74.1687)`."""

    latitude_deg: float = attrs.field(converter=float, validator=between(-90.0, 90.0))
    longitude_deg: float = attrs.field(converter=float, validator=between(-180.0, 360.0))

    def __str__(self) -> str:
        north, east = self.latitude_deg, math.remainder(self.longitude_deg, 360.0)
        return f"{abs(north):.7g} {'NS'[north < 0]}, {abs(east):.7g} {'EW'[east < 0]}"

    @property
    def position_m(self) -> Floats:
        return np.array(to_ecef(self.latitude_deg, self.longitude_deg, 0.0))

    def directions(self, satellites_m: Floats) -> Floats:
        """East-north-up unit vectors to ECEF positions."""
        axes = np.array(local_axes(self.latitude_deg, self.longitude_deg))
        enu: Floats = (satellites_m - self.position_m) @ axes.T
        enu /= np.sqrt(np.einsum("...i,...i", enu, enu))[..., None]
        return enu

    def elevations_deg(self, satellites_m: Floats) -> Floats:
        return np.degrees(np.arcsin(np.minimum(self.directions(satellites_m)[..., 2], 1.0)))


def load_constellation(source: PathLike, galileo: bool = False) -> Almanac:
    """A built-in constellation by name, or the healthy satellites of a YUMA or SEM file."""
    name = str(source).lower().replace("_", "-")
    if name in CONSTELLATIONS:
        almanac = nominal_almanac(name)
    elif Path(source).exists():
        almanac = read_almanac(source).healthy()
    else:
        raise GbasError(f"{source}: no such almanac file, and none of {', '.join(CONSTELLATIONS)}")
    if not almanac.orbits:
        raise GbasError(f"{source}: no satellite is healthy")
    return with_systems(almanac, "GE" if galileo else "G")


def with_systems(almanac: Almanac, systems: str) -> Almanac:
    """With a nominal Galileo, if that is asked for and the almanac has none of its own."""
    if "E" in systems and "E" not in systems_in(almanac):
        return almanac + nominal_almanac("galileo", almanac.time_s)
    return almanac


def systems_in(almanac: Almanac) -> str:
    """G, E or GE."""
    return "".join(sorted({name[0] for name in almanac.satellites}, key=SYSTEM_LETTERS.index))


def day_s(step_s: float) -> Floats:
    """The epochs of one day, counted from the almanac's reference time."""
    return np.arange(math.ceil(DAY_S / step_s - 1e-9), dtype=np.float64) * step_s


def motion(almanac: Almanac, elapsed_s: Floats) -> tuple[Floats, Floats]:
    """ECEF positions and velocities, each (epochs, satellites, 3)."""
    times_s = almanac.time_s + elapsed_s
    velocities_mps = almanac.positions_m(times_s + 0.5) - almanac.positions_m(times_s - 0.5)
    return almanac.positions_m(times_s), velocities_mps


def read_study(path: PathLike | None, kind: type[_Study]) -> _Study:
    """A study's settings from a TOML file; the defaults without one."""
    if path is None:
        return kind()
    table = read_toml(path)
    try:
        if (version := take_key(table, "version", 1)) not in (1, SETTINGS_VERSION):
            raise GbasError(f"version {version!r}; this release reads 1 and {SETTINGS_VERSION}")
        if version == 1 and hasattr(kind, "screening"):
            screening = table["screening"] = take_key(table, "screening", {})
            if isinstance(screening, dict):  # anything else is refused below, with its name
                fill_in(screening, AS_PUBLISHED)
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None
    return structure(table, kind, path)


def overridden(settings: Any, **given: object) -> Any:
    """The settings with each value that is not None put in."""
    return attrs.evolve(settings, **{key: each for key, each in given.items() if each is not None})


def write_results(
    folder: PathLike, page: Page, summary: Mapping[str, Any], name: str, columns: Mapping[str, Any]
) -> None:
    """report.html, a CSV file of numbers in which an unknown is empty, and summary.json."""
    lines = [",".join(columns)]
    for row in np.column_stack(list(columns.values())).tolist():
        lines.append(",".join(f"{value:.8g}" if math.isfinite(value) else "" for value in row))
    page.write(Path(folder, "report.html"))
    write_text(Path(folder, name), "\n".join(lines) + "\n")
    write_text(Path(folder, "summary.json"), json.dumps(summary, indent=2, allow_nan=False) + "\n")
