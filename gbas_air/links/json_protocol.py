"""Our own protocol: one JSON object a datagram, in each direction."""

import json
import math
from typing import Any

from gbas_air.errors import GbasError
from gbas_air.formats.buses.arinc429 import gnss_words, landing_words
from gbas_air.gnss.vectors import Vector
from gbas_air.links.protocol import Frame, Protocol, checked
from gbas_air.links.state import AircraftState
from gbas_air.receiver.output import EPOCH_FIELDS, Output
from gbas_air.settings import unknown

VERSION = 1
_KEYS = (*AircraftState._fields, "version", "reposition", "faults", "arinc429")


class JsonProtocol(Protocol):
    """Heights are above the ellipsoid. `geoid_m` serves only ARINC 429's altitude word."""

    def __init__(self, geoid_m: float | None = None) -> None:
        self._geoid_m = geoid_m

    def parse(self, packet: bytes) -> Frame:
        try:
            table = json.loads(packet)
        except (ValueError, RecursionError) as error:
            raise GbasError(f"not JSON: {error}") from None
        if not isinstance(table, dict):
            raise GbasError("not a JSON object")
        for key in table:
            if key not in _KEYS:
                raise unknown("key", key[:40], _KEYS)
        if table.get("version", VERSION) != VERSION:
            raise GbasError(f"version must be {VERSION}")
        state = AircraftState(
            _number(table["time_s"], "time_s") if "time_s" in table else math.nan,
            _number(table.get("latitude_deg"), "latitude_deg"),
            _number(table.get("longitude_deg"), "longitude_deg"),
            _number(table.get("height_m"), "height_m"),
            _vector(table.get("velocity_enu_mps"), "velocity_enu_mps"),
            _vector(table.get("attitude_deg", [0, 0, 0]), "attitude_deg"),
        )
        if not isinstance(table.get("faults", []), list):
            raise GbasError("faults must be a list of tables")
        switches = _switch(table, "reposition"), _switch(table, "arinc429")
        return Frame(checked(state), switches[0], table.get("faults"), switches[1])

    def answer(self, output: Output, frame: Frame) -> list[bytes]:
        values = {name: getattr(output, name) for name in EPOCH_FIELDS}
        values |= {"gps_time_s": output.time_s, "time_s": frame.state.time_s}
        table: dict[str, Any] = {"version": VERSION}
        table |= {name: value if math.isfinite(value) else None for name, value in values.items()}
        table |= {"service": output.service, "flags": output.flags, "fallback": output.fallback}
        if frame.arinc429:
            buses = {"landing": landing_words(output), "gnss": gnss_words(output, self._geoid_m)}
            table["arinc429"] = buses
        return [json.dumps(table, separators=(",", ":")).encode() + b"\n"]


def _number(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise GbasError(f"{name} must be given, as a finite number")
    return float(value)


def _vector(values: object, name: str) -> Vector:
    if not (isinstance(values, list) and len(values) == 3):
        raise GbasError(f"{name} must be given, as a list of three numbers")
    return _number(values[0], name), _number(values[1], name), _number(values[2], name)


def _switch(table: dict[str, Any], name: str) -> bool:
    value = table.get(name, False)
    if not isinstance(value, bool):
        raise GbasError(f"{name} must be true or false")
    return value
