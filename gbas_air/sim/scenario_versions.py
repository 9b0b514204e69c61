"""Brings an older scenario file up to date, so that it means what it meant."""

import math
from typing import Any

from gbas_air.sim.faults import take_key

# By table: the keys whose default has changed since version 1, with the value that it had.
VERSION_1_DEFAULTS: dict[str, dict[str, Any]] = {
    "site": {"range_m": math.inf, "horizon": False},
    "sky": {"airframe_mask_deg": 0.0},
}


def upgrade_version_1(table: dict[str, Any]) -> None:
    """Write out, in the file's top table, what version 1 took for granted."""
    for name, defaults in VERSION_1_DEFAULTS.items():
        section = table[name] = take_key(table, name, {})
        if isinstance(section, dict):  # anything else is refused later, with its name
            for key, value in defaults.items():
                section[key] = take_key(section, key, value)
