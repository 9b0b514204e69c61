"""Every kind of fault by name, and the `[[faults]]` tables that describe them."""

from collections.abc import Mapping
from typing import Any

import attrs

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.settings import choose, read_toml, structure
from gbas_air.sim.fault import Fault
from gbas_air.sim.radio_faults import BitErrors, ForeignStation, VdbLoss
from gbas_air.sim.range_faults import (
    ClockRamp,
    CycleSlip,
    Divergence,
    EphemerisError,
    FrequencyLoss,
    IonoFront,
    IonoRamp,
    ReferenceBias,
    SatelliteLoss,
)

VERSION = 2  # of scenarios, and so of files of faults
MAX_FAULTS = 64
KINDS: dict[str, type[Fault]] = {
    each.kind: each
    for each in (
        IonoFront,
        IonoRamp,
        ReferenceBias,
        EphemerisError,
        ClockRamp,
        Divergence,
        CycleSlip,
        SatelliteLoss,
        FrequencyLoss,
        VdbLoss,
        BitErrors,
        ForeignStation,
    )
}


def fault_from_table(table: object, source: PathLike = "fault") -> Fault:
    """`fault_from_table({"kind": "clock-ramp", "rate_mps": 0.5})`."""
    if not isinstance(table, Mapping):
        raise GbasError(f"{source}: expected a table of keys, not {table!r}")
    keys = dict(table)
    try:
        name = take_key(keys, "kind")
        if name is None:
            raise GbasError(f"key 'kind' is missing; choose from {', '.join(KINDS)}")
        kind = KINDS[choose("kind of fault", name, KINDS)]
    except GbasError as error:
        raise GbasError(f"{source}: {error}") from None
    return structure(keys, kind, source)


def fault_table(fault: Fault) -> dict[str, Any]:
    """The table that `fault_from_table` reads."""
    return {"kind": fault.kind, **attrs.asdict(fault)}


def faults_from_tables(tables: object, source: PathLike) -> tuple[Fault, ...]:
    """From `[[faults]]` tables, or from one `[faults]`."""
    listed = tables if isinstance(tables, list) else [tables]
    if len(listed) > MAX_FAULTS:
        raise GbasError(f"{source}: {len(listed)} faults; the limit is {MAX_FAULTS}")
    return tuple(
        fault_from_table(table, f"{source}: fault {number}")
        for number, table in enumerate(listed, 1)
    )


def read_faults(path: PathLike) -> tuple[Fault, ...]:
    """The `[[faults]]` of a TOML file, which may be a whole scenario."""
    table = read_toml(path)
    try:
        check_version(take_key(table, "version", 1), VERSION)
        tables = take_key(table, "faults")
        if not tables:
            raise GbasError("it has no [[faults]] table")
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None
    return faults_from_tables(tables, path)


def check_version(version: object, newest: int = 1) -> None:
    if version not in range(1, newest + 1) or isinstance(version, bool):
        known = f"versions 1 to {newest}" if newest > 1 else "version 1"
        raise GbasError(f"it has version {version!r}; this release reads {known}")


def take_key(table: dict[str, Any], name: str, default: Any = None) -> Any:
    """Remove a key, spelled in any letter case and with - or _, and return its value."""
    found = [key for key in table if str(key).strip().lower().replace("-", "_") == name]
    if len(found) > 1:
        raise GbasError(f"key {name!r} is given twice")
    return table.pop(found[0]) if found else default
