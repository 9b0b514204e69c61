"""Our own protocol: one JSON object a datagram, in each direction."""

import contextlib
import json
import math
from typing import Any

from gbas_air.errors import GbasError
from gbas_air.formats.runways.geoid import Geoid, geoid_height_m
from gbas_air.gnss.vectors import Vector
from gbas_air.links.protocol import (
    MAX_AIRCRAFT_ID,
    Frame,
    Protocol,
    bus_words,
    checked,
    is_whole,
    tuning,
)
from gbas_air.links.state import AircraftState
from gbas_air.receiver.output import EPOCH_FIELDS, Output
from gbas_air.settings import unknown

VERSION = 1
_SWITCHES = ("reposition", "arinc429", "lift_off")
_TUNING = ("channel", "tuning_word")
_KEYS = (*AircraftState._fields, *_SWITCHES, "version", "aircraft", "faults", *_TUNING)
_NO_OUTPUT: dict[str, Any] = {
    name: False if name.endswith("valid") else None for name in EPOCH_FIELDS
}
_NAMES: dict[str, Any] = {"service": "none", "flags": (), "fallback": (), "channel": None}
_NAMES |= dict.fromkeys(("path_id", "airport", "runway"), "")
_NO_OUTPUT |= {"gps_time_s": None, **_NAMES}
_LONGEST_ERROR = 400


class JsonProtocol(Protocol):
    """Heights are above the ellipsoid. `geoid_m` serves only ARINC 429's altitude word."""

    def __init__(self, geoid_m: Geoid = geoid_height_m) -> None:
        self._geoid_m = geoid_m

    def parse(self, packet: bytes) -> Frame:
        table = _table(packet)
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
        switches: dict[str, Any] = {name: _switch(table, name) for name in _SWITCHES}
        channel, error = tuning(table.get("channel"), table.get("tuning_word"))
        if not isinstance(faults := table.get("faults"), list) and "faults" in table:
            faults, error = None, "faults must be a list of tables"
        commands = {"faults": faults, "channel": channel, "error": error, **switches}
        return Frame(checked(state), aircraft=_aircraft(table), **commands)

    def answer(self, output: Output, frame: Frame) -> list[bytes]:
        values = {name: getattr(output, name) for name in EPOCH_FIELDS}
        values |= {"gps_time_s": output.time_s, "time_s": frame.state.time_s}
        table: dict[str, Any] = {"version": VERSION, "aircraft": frame.aircraft}
        table |= {name: value if math.isfinite(value) else None for name, value in values.items()}
        table |= {name: getattr(output, name) for name in _NAMES}
        if frame.arinc429:
            table["arinc429"] = bus_words(output, self._geoid_m)
        return [_packet(table, frame.error)]

    def refusal(self, packet: bytes, reason: str) -> list[bytes]:
        try:
            given = _table(packet)
        except GbasError:
            return []
        if "gps_time_s" in given:
            return []
        table: dict[str, Any] = {"version": VERSION, "aircraft": None, **_NO_OUTPUT}
        with contextlib.suppress(GbasError):
            table["aircraft"] = _aircraft(given)
            table["time_s"] = _number(given.get("time_s"), "time_s")
        return [_packet(table, reason)]


def _table(packet: bytes) -> dict[str, Any]:
    try:
        table = json.loads(packet)
    except (ValueError, RecursionError) as error:
        raise GbasError(f"not JSON: {error}") from None
    if not isinstance(table, dict):
        raise GbasError("not a JSON object")
    return table


def _packet(table: dict[str, Any], error: str) -> bytes:
    if error:
        table["error"] = error[:_LONGEST_ERROR]
    return json.dumps(table, separators=(",", ":")).encode() + b"\n"


def _aircraft(table: dict[str, Any]) -> int:
    number = table.get("aircraft", 0)
    if not (is_whole(number) and 0 <= number <= MAX_AIRCRAFT_ID):
        raise GbasError(f"aircraft must be a whole number from 0 to {MAX_AIRCRAFT_ID}")
    return int(number)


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
