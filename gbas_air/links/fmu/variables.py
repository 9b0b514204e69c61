"""The unit's variables: their names, types and meanings."""

from collections.abc import Iterator
from typing import NamedTuple

import attrs

from gbas_air.links.binary.layout import MEASURES
from gbas_air.links.state import AircraftState
from gbas_air.links.switches import SWITCHES
from gbas_air.receiver.output import EPOCH_FIELDS, SERVICE_NAMES
from gbas_air.receiver.reasons import MESSAGES, Flag
from gbas_air.sim.faults import KINDS

PLACE = ("latitude_deg", "longitude_deg", "height_m")
VELOCITY = tuple(f"velocity_enu_mps[{n}]" for n in (1, 2, 3))
ATTITUDE = tuple(f"attitude_deg[{n}]" for n in (1, 2, 3))
# Variables' names cannot hold a hyphen.
FAULTS = {switch.kind.replace("-", "_"): switch for switch in SWITCHES.values()}

_STATE_MEANINGS = (
    *("WGS 84", "WGS 84", "Above the ellipsoid"),
    *("East", "North", "Up"),
    *("Roll", "Pitch", "True heading"),
)


class Variable(NamedTuple):
    """Its type is that of `start`."""

    name: str
    causality: str
    start: float | int | bool | str
    meaning: str


def variables(start: AircraftState) -> list[Variable]:
    """Until its inputs are set, the aircraft hangs still at `start`."""
    return [*_inputs(start), *_parameters(), *_outputs()]


def _inputs(start: AircraftState) -> list[Variable]:
    state = zip((*PLACE, *VELOCITY, *ATTITUDE), (*start[1:4], *[0.0] * 6), strict=True)
    return [
        *(Variable(n, "input", v, m) for (n, v), m in zip(state, _STATE_MEANINGS, strict=True)),
        Variable("channel", "input", 0, "The channel to tune, or 0 to leave it"),
        Variable("reposition", "input", False, "Turning true forces a warm start"),
        Variable("lift_off", "input", False, "Turning true marks the time of lift-off"),
        *(Variable(f"fault.{name}", "input", False, "On while true") for name in FAULTS),
    ]


def _parameters() -> list[Variable]:
    found = [Variable("seed", "parameter", -1, "Of the noise. Negative takes the scenario's")]
    for name, (kind, size) in FAULTS.items():
        defaults = attrs.asdict(KINDS[kind]())
        found += [
            Variable(f"{name}.{key}", "parameter", defaults[key], f"Of fault.{name}")
            for key in ("satellite", size)
            if key in defaults
        ]
    return found


def _outputs() -> list[Variable]:
    services = ", ".join(f"{number} {name}" for number, name in enumerate(SERVICE_NAMES))
    flags = [flag.name.lower() for flag in Flag]
    described = {"time_s", *(field.name for field in MEASURES)}
    others = [name for name in EPOCH_FIELDS if name not in described]
    return [
        *_measures(),
        *(Variable(name, "output", 0.0, f"Output.{name} of the manual") for name in others),
        Variable("gps_time_s", "output", 0.0, "Seconds since 1980-01-06"),
        Variable("service", "output", 0, f"The active service: {services}"),
        Variable("output.channel", "output", 0, "The channel that is tuned"),
        Variable("path_id", "output", "", "The approach's identifier, once it is heard"),
        Variable("airport", "output", "", "Its airport"),
        Variable("runway", "output", "", "Its runway"),
        Variable("flags", "output", "", "The names of the flags that are raised"),
        Variable("fallback", "output", "", "Why a better service is not the active one"),
        Variable("error", "output", "", "Why the channel or a fault was refused"),
        *(Variable(f"flag.{name}", "output", False, MESSAGES[name]) for name in flags),
    ]


def _measures() -> Iterator[Variable]:
    """Those of the binary answer. One that has an input's name is set apart by a prefix."""
    meaning = ""
    for name, kind, own_meaning, _ in MEASURES:
        meaning = (own_meaning or meaning).rstrip(".")
        start = 0.0 if kind == "double" else 0 if name == "satellites_used" else False
        yield Variable(f"output.{name}" if name in PLACE else name, "output", start, meaning)
