"""What to compare, and the versioned TOML file that says so."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.tables.reading import read_table
from gbas_air.settings import MAX_SETTINGS_BYTES, between, read_toml, structure
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.design import AIRCRAFT_DESIGNS, STATION_DESIGNS, Design, as_design
from gbas_air.sim.correlators.environment import Environment
from gbas_air.sim.correlators.measured_filter import COLUMNS
from gbas_air.sim.faults import check_version, take_key
from gbas_air.sim.scenario import checked_seed
from gbas_air.sim.typical import BOUNDING, TYPICAL

VERSION = 1  # of the results
FILE_VERSION = 2  # in version 1, and with none, the world is the bounding one
MAX_DESIGNS = 16
MAX_HOURS = 48.0


def _designs(given: Sequence[Design | str] | Design | str) -> tuple[Design, ...]:
    listed: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    if not 1 <= len(listed) <= MAX_DESIGNS:
        raise GbasError(f"there are {len(listed)} designs; give 1 to {MAX_DESIGNS}")
    designs = tuple(as_design(each, f"design {n}") for n, each in enumerate(listed, 1))
    names = [design.name.casefold() for design in designs]
    for design in designs:
        if names.count(design.name.casefold()) > 1:
            raise GbasError(f"two designs have the name {design.name!r}")
    return designs


def _design(given: Design | str) -> Design:
    return as_design(given)


@attrs.frozen(kw_only=True)
class CorrelatorStudy:
    """`CorrelatorStudy(designs=["pac", Design(name="mine", spacing_chips=0.05)])`."""

    designs: tuple[Design, ...] = attrs.field(default=AIRCRAFT_DESIGNS, converter=_designs)
    station: Design = attrs.field(default=STATION_DESIGNS[0], converter=_design)
    """The four reference receivers' design, for the designs on L1 and E1."""
    station_l5: Design = attrs.field(default=STATION_DESIGNS[1], converter=_design)
    environment: Environment = attrs.field(factory=Environment)
    hours: float = attrs.field(default=8.0, validator=between(0.5, MAX_HOURS))
    """Of tracking, at each of sixteen elevations."""
    seed: int = attrs.field(default=1, converter=checked_seed)

    def __attrs_post_init__(self) -> None:
        for key, design, signal in (
            ("station", self.station, "L1"),
            ("station_l5", self.station_l5, "L5"),
        ):
            if design.signal != signal:
                raise GbasError(f"{key} must track {signal}, not {design.signal}")
        for design in (*self.designs, self.station, self.station_l5):
            discriminator(design)  # refuses one that cannot track

    def station_for(self, design: Design) -> Design:
        """The station's design for that band, on the same signal."""
        station = self.station if design.band == "L1" else self.station_l5
        return attrs.evolve(station, signal=design.signal)


def load_designs(path: PathLike) -> CorrelatorStudy:
    """A designs file: `compare_designs(load_designs("designs.toml"))`."""
    table = read_toml(path)
    try:
        if not table:
            raise GbasError(f"it is empty; the least designs file is `version = {FILE_VERSION}`")
        check_version(version := take_key(table, "version", 1), FILE_VERSION)
        environment = table["environment"] = take_key(table, "environment", {})
        if isinstance(environment, dict):
            world = BOUNDING if version == 1 else TYPICAL
            environment["world"] = take_key(environment, "world", world)
        _resolve_designs(table, Path(path).parent)
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None
    return structure(table, CorrelatorStudy, path)


def _resolve_designs(table: dict[str, Any], folder: Path) -> None:
    if (designs := take_key(table, "designs")) is not None:
        listed = designs if isinstance(designs, list) else [designs]
        table["designs"] = _designs([_with_response(each, folder) for each in listed])
    for key in ("station", "station_l5"):
        if (given := take_key(table, key)) is not None:
            if isinstance(given, dict):  # with no name, a table alters the built-in station
                given["name"] = take_key(given, "name", key.replace("_", "-"))
            table[key] = as_design(_with_response(given, folder), key)


def _with_response(given: Any, folder: Path) -> Any:
    """A design's `response` may name a CSV file, which is found from the designs file's folder."""
    if isinstance(given, dict) and (response := take_key(given, "response")) is not None:
        if isinstance(response, str):
            path = folder / response.replace("\\", "/")
            columns = read_table(path, COLUMNS, max_bytes=MAX_SETTINGS_BYTES)
            response = list(zip(*(columns[name].tolist() for name in COLUMNS), strict=True))
        given["response"] = response
    return given
