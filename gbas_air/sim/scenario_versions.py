"""Brings an older scenario file up to date, so that it means what it meant."""

import math
from typing import Any

from gbas_air.ground.screening.config import AS_PUBLISHED
from gbas_air.sim.faults import take_key

# By table: the keys whose default has changed since version 1, with the value that it had.
VERSION_1_DEFAULTS: dict[str, dict[str, Any]] = {
    "receiver": {"gast_d_dwell_s": 0.0, "liftoff_climb_mps": math.inf},
    "station": {"dmax_m": 0.0, "y_eig_m": 0.0, "m_eig_m_per_km": 0.0},
    "site": {"range_m": math.inf, "horizon": False},
    "sky": {"airframe_mask_deg": 0.0},
}


def upgrade_version_1(table: dict[str, Any]) -> None:
    """Write out, in the file's top table, what version 1 took for granted."""
    for name, defaults in VERSION_1_DEFAULTS.items():
        section = table[name] = take_key(table, name, {})
        if isinstance(section, dict):  # anything else is refused later, with its name
            fill_in(section, defaults)
    if isinstance(station := table["station"], dict):
        if (screening := take_key(station, "screening", None)) is not None:
            station["screening"] = screening
        if isinstance(screening, dict):
            fill_in(screening, AS_PUBLISHED)


def fill_in(section: dict[str, Any], defaults: dict[str, Any]) -> None:
    """Give a table those of these keys that it lacks."""
    for key, value in defaults.items():
        section[key] = take_key(section, key, value)
