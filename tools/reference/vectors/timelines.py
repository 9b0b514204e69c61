"""Turning a flight and what is expected of it into a timeline vector."""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import airport, ephemerides, orbits
from ..bounds import geometry_matrix
from ..fields import Record
from ..flight import Flight, Transmission
from ..geodesy import look_angles
from ..receiver import Receiver
from ..station import satellite_name
from .checks import Computed, Vector, failures, filled, has, near

CLOSE = Computed(0.002, 0.002)
NO_FLAGS = near([])
VALID = {"valid": True, "flags": NO_FLAGS}
NO_POSITION = {"valid": False, "position_valid": False, "service": "none", "x_m": None}


def span(first_s: float, last_s: float, step_s: float = 0.5, *more: float) -> list[float]:
    count = math.floor((last_s - first_s) / step_s + 1e-9) + 1
    return sorted({*(round(first_s + k * step_s, 6) for k in range(count)), *more})


def flagged(*flags: str) -> Record:
    return {"valid": False, "flags": has(*flags)}


def between(low: float, high: float) -> Record:
    return {"min": round(low, 6), "max": round(high, 6)}


def just_under(limit: float) -> Record:
    return between(0.96 * limit, limit)


def just_over(limit: float) -> Record:
    return between(limit, 1.04 * limit)


def on_track(flight: Flight, t: float, tolerance_m: float = 0.03) -> Record:
    """The position from which the measurements were made."""
    axes = zip(("x_m", "y_m", "z_m"), flight.position(t).tolist(), strict=True)
    return {name: near(round(value, 3), tolerance_m) for name, value in axes}


def expectation(times: Record, checks: Record) -> Record:
    """A keyword such as G05 holds that satellite's checks, or only its reason."""
    outputs = {name: check for name, check in checks.items() if not name[0].isupper()}
    satellites = {
        name: {"reason": check} if isinstance(check, str) else dict(check)
        for name, check in checks.items()
        if name not in outputs
    }
    parts = {"outputs": outputs, "satellites": satellites}
    return times | {name: part for name, part in parts.items() if part}


def at(t: float, **checks: Any) -> Record:
    return expectation({"at_s": t}, checks)


def during(from_s: float, to_s: float, **checks: Any) -> Record:
    return expectation({"from_s": from_s, "to_s": to_s}, checks)


def configuration(settings: Record) -> Record:
    config = {"service": "gast-c", "channel": airport.APPROACH_CHANNEL} | settings
    return {name: value for name, value in config.items() if value is not None}


def fly(flight: Flight, **settings: Any) -> dict[float, Record]:
    """The reference receiver's answers, by time."""
    receiver, answers = Receiver(**configuration(settings)), {}
    for t, request in zip(flight.rows, flight.epochs(), strict=True):
        if t in flight.retunes:
            receiver.tune(flight.retunes[t])
            request["vdb"] = []  # no burst crosses a retune
        answers[t] = receiver.epoch(**request)
    return answers


def final(flight: Flight, **settings: Any) -> Record:
    """The last epoch's outputs, with each satellite's under its name."""
    *_, answer = fly(flight, **settings).values()
    return dict(answer["outputs"] | answer["satellites"])


def tune(measure: Callable[[float], float], target: float, a: float, b: float) -> float:
    """The argument, to three decimals, at which a smooth function is within 0.1 % of a target."""
    miss_a = measure(a) - target
    for _ in range(12):
        miss_b = measure(b) - target
        if abs(miss_b) < 1e-3 * abs(target):
            return b
        a, b, miss_a = b, round(b - miss_b * (b - a) / (miss_b - miss_a), 3), miss_b
    raise ArithmeticError("the tuning does not converge")


def displaced(flight: Flight, t: float, axis: int, size_m: float) -> dict[str, float]:
    """The range errors that move the position along x, y or z and leave no residual."""
    places = np.array(
        [orbits.satellite_state(e, flight.start_s + t)[0] for e in flight.ephemerides]
    )
    angles = look_angles(flight.approach.threshold, places - flight.position(t))
    column = geometry_matrix(*angles, flight.approach.course_deg)[:, axis]
    return dict(zip(flight.names, (size_m * column).tolist(), strict=True))


def list_only(flight: Flight, sent: Transmission, names: list[str]) -> Transmission:
    """Cut a correction message down to these satellites, in this order."""
    entries = {satellite_name(entry): entry for entry in sent.message["measurements"]}
    sent.message["measurements"] = [entries[name] for name in names]
    if names:
        first = flight.ephemerides[flight.names.index(names[0])]
        sent.message["ephemeris_crc_octets"] = ephemerides.crc(first)
    return sent


def listed(sent: Transmission, without: str = "") -> list[str]:
    names = [satellite_name(entry) for entry in sent.message["measurements"]]
    return [name for name in names if name != without]


def resend(flight: Flight, sent: Transmission, delay_s: float, **values: Any) -> Transmission:
    """Add a later copy of a message to the broadcast."""
    message = copy.deepcopy(sent.message) | values
    flight.broadcast.append(Transmission(sent.due_s + delay_s, sent.time_s + delay_s, message))
    return flight.broadcast[-1]


def redate(flight: Flight, kind: int, by_s: float, since: float = 0) -> Flight:
    """Move the Z-counts of a message type."""
    for sent in flight.sent(kind, since, math.inf):
        sent.message["modified_z_count_s"] += by_s
    return flight


def tables(flight: Flight) -> Record:
    epochs = flight.epochs()
    rows = [
        {name: e[name] for name in ("time_s", "heading_deg") if name in e} | row
        for e in epochs
        for row in e["measurements"] or [{}]
    ]
    locks = {name: False for row in rows for name in row if name.startswith("lost_lock")}
    return {
        "ephemerides": flight.ephemerides,
        "vdb": [row for epoch in epochs for row in epoch["vdb"]],
        "measurements": [row | locks | row for row in rows],
    }


def timeline(
    id: str,
    title: str,
    rules: str,
    flight: Flight,
    *expectations: Record,
    origin: str = "closed-form",
    note: str = "",
    **settings: Any,
) -> Vector:
    """The origin becomes `reference` if any expected value is computed."""
    answers, problems, expect = fly(flight, **settings), [], copy.deepcopy(list(expectations))
    for each in expect:
        first_s, last_s = (each.get(end, each.get("at_s")) for end in ("from_s", "to_s"))
        times = [t for t in answers if first_s - 1e-3 <= t <= last_s + 1e-3]
        problems += [] if times else [f"no epoch at {first_s}"]
        for t in times:
            got = answers[t]["satellites"] | {"": answers[t]["outputs"]}
            for name, checks in (
                each.get("satellites", {}) | {"": each.get("outputs", {})}
            ).items():
                checks |= filled(checks, got[name])
                problems += [f"at {t}: {name} {miss}" for miss in failures(checks, got[name])]
    body = {"config": configuration(settings), "start_s": flight.start_s, **tables(flight)}
    if flight.retunes:
        body["retunes"] = [{"at_s": t, "channel": each} for t, each in flight.retunes.items()]
    origin = origin if expect == list(expectations) else "reference"
    return Vector(
        id, title, rules, "timeline", origin, note, body | {"expect": expect}, problems[:5]
    )
