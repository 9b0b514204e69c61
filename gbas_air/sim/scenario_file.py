"""Scenarios as versioned TOML: the built-in ones, and users' files."""

import os
from pathlib import Path
from typing import Any

import attrs
import tomli_w

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.settings import choose, read_toml, structure
from gbas_air.sim.airport import Airport
from gbas_air.sim.correlators.design import as_design
from gbas_air.sim.faults import VERSION, check_version, fault_table, faults_from_tables, take_key
from gbas_air.sim.scenario import AGREED, RECEIVER_DEFAULTS, STATION_DEFAULTS, Scenario
from gbas_air.sim.scenario_versions import fill_in, upgrade_version_1
from gbas_air.vdb.fas import FinalApproach

_BUILT_IN = Path(__file__).with_name("scenarios")
_PLACE = ("ltp_latitude_deg", "ltp_longitude_deg", "ltp_height_m")
_ALIGNMENT = ("delta_fpap_latitude_deg", "delta_fpap_longitude_deg")


@attrs.frozen(kw_only=True)
class _Course:
    """What `[approach]` may hold in place of the alignment point."""

    course_deg: float
    runway_length_m: float = 3000.0


def built_in_scenarios() -> tuple[str, ...]:
    """The names that `load_scenario` knows."""
    return tuple(sorted(path.stem for path in _BUILT_IN.glob("*.toml")))


def load_scenario(name_or_path: PathLike) -> Scenario:
    """A TOML file, or a built-in scenario: `load_scenario("iono-front")`."""
    if not isinstance(name_or_path, str | os.PathLike):
        raise GbasError(f"expected a scenario, its name or its path, not {name_or_path!r}")
    path = Path(name_or_path)
    is_name = isinstance(name_or_path, str) and name_or_path == path.stem
    if is_name and not _is_file(path):
        path = _BUILT_IN / f"{choose('scenario', name_or_path, built_in_scenarios())}.toml"
    return scenario_from_table(read_toml(path), path)


def scenario_from_table(table: dict[str, Any], path: Path) -> Scenario:
    """From the top table of a file. The files that it names are found from its folder."""
    faults = faults_from_tables(_taken(table, "faults", path, []), path)
    if not (table or faults):
        raise GbasError(f"{path}: it is empty; the least scenario is `version = {VERSION}`")
    try:
        check_version(version := take_key(table, "version", 1), VERSION)
        if version == 1:
            upgrade_version_1(table)
        table["name"] = take_key(table, "name", path.stem)
        table["receiver"], table["station"] = _both_ends(table)
        table["approach"] = _approach(_section(table, "approach"), "approach")
        table["other_approaches"] = _approaches(table, "other_approaches")
        table["other_airports"] = [
            _airport(each, name) for name, each in _listed(table, "other_airports")
        ]
        table["errors"] = _with_designs(_section(table, "errors"))
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None
    scenario = structure({**table, "faults": faults}, Scenario, path)
    sky, flight = scenario.sky, scenario.flight
    sky = attrs.evolve(
        sky, almanac=_beside(path, sky.almanac), navigation=_beside(path, sky.navigation)
    )
    flight = attrs.evolve(flight, trajectory=_beside(path, flight.trajectory))
    return attrs.evolve(scenario, sky=sky, flight=flight)


def scenario_toml(scenario: Scenario) -> str:
    """Every setting, as TOML that `load_scenario` reads back exactly."""
    table = attrs.asdict(scenario, filter=lambda _, value: value is not None)
    del table["faults"]
    table = {key: value for key, value in table.items() if value not in ([], ())}
    # Written a table at a time, since a short list of tables would be put on one line.
    faults = (f"\n[[faults]]\n{tomli_w.dumps(fault_table(each))}" for each in scenario.faults)
    return tomli_w.dumps({"version": VERSION, **table}) + "".join(faults)


def _beside(path: Path, name: str | None) -> str | None:
    return None if name is None else str(path.parent.absolute() / name.replace("\\", "/"))


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _taken(table: dict[str, Any], key: str, path: Path, default: Any) -> Any:
    try:
        return take_key(table, key, default)
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None


def _section(table: dict[str, Any], name: str) -> dict[str, Any]:
    section = take_key(table, name, {})
    if not isinstance(section, dict):
        raise GbasError(f"{name}: expected a table of keys, not {section!r}")
    return section


def _both_ends(table: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The systems, or a dual-frequency setting, given for one end hold for both."""
    receiver, station = _section(table, "receiver"), _section(table, "station")
    fill_in(receiver, RECEIVER_DEFAULTS)
    fill_in(station, STATION_DEFAULTS)
    for key in (*AGREED, "kappa", "systems"):
        air, ground = take_key(receiver, key), take_key(station, key)
        if air is not None or ground is not None:
            receiver[key] = ground if air is None else air
            station[key] = air if ground is None else ground
    return receiver, station


def _with_designs(errors: dict[str, Any]) -> dict[str, Any]:
    for key in ("aircraft_design", "station_design"):
        if (given := take_key(errors, key)) is not None:
            errors[key] = as_design(given, f"errors: {key}")
    return errors


def _listed(table: dict[str, Any], key: str) -> list[tuple[str, dict[str, Any]]]:
    """The `[[key]]` tables, or the one `[key]`, each with a name for messages."""
    given = take_key(table, key, [])
    listed = given if isinstance(given, list) else [given]
    return [(f"{key} {n}", _section({key: each}, key)) for n, each in enumerate(listed, 1)]


def _airport(table: dict[str, Any], name: str) -> Airport:
    try:
        table["approaches"] = _approaches(table, "approaches")
    except GbasError as error:
        raise GbasError(f"{name}: {error}") from None
    return structure(table, Airport, name)


def _approaches(table: dict[str, Any], key: str) -> list[FinalApproach]:
    return [_approach(each, name) for name, each in _listed(table, key)]


def _approach(table: dict[str, Any], name: str) -> FinalApproach:
    taken = {key: take_key(table, key) for key in attrs.fields_dict(_Course)}
    course = {key: value for key, value in taken.items() if value is not None}
    names = [*attrs.fields_dict(FinalApproach), *taken]
    try:
        given = {choose("key", key, names) for key in table}
    except GbasError as error:
        raise GbasError(f"{name}: {error}") from None
    approach = structure(table, FinalApproach, name)
    if not course:
        if given & set(_PLACE[:2]) and not given & set(_ALIGNMENT):
            raise GbasError(f"{name}: a new threshold needs course_deg, or the delta_fpap keys")
        return approach
    if given & set(_ALIGNMENT):
        raise GbasError(f"{name}: give course_deg or the delta_fpap keys, not both")
    others = {key: getattr(approach, key) for key in given - set(_PLACE)}
    others |= attrs.asdict(structure(course, _Course, name))
    return FinalApproach.from_course(*(getattr(approach, key) for key in _PLACE), **others)
