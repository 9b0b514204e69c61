"""The checks of the vector format, and holding them against this implementation."""

import math
from dataclasses import dataclass
from typing import Any

from ..computations import compute
from ..fields import Record


@dataclass(frozen=True)
class Computed:
    """Stands for this implementation's value, with the larger of two tolerances."""

    absolute: float
    relative: float = 0.0

    def check(self, value: Any) -> Record:
        assert value is not None, "the reference has no value here"
        size = max(map(abs, value)) if isinstance(value, list) else abs(value)
        tolerance = float(f"{max(self.absolute, self.relative * size):.1g}")
        digits = 2 - math.floor(math.log10(tolerance))
        if isinstance(value, list):
            return near([round(each, digits) + 0.0 for each in value], tolerance)
        return near(round(value, digits) + 0.0, tolerance)


def near(value: Any, tolerance: float = 0.0) -> Record:
    value = round(value, 10) if isinstance(value, float) else value
    return {"value": value, "tolerance": tolerance} if tolerance else {"value": value}


def has(*names: str) -> Record:
    return {"includes": list(names)}


def lacks(*names: str) -> Record:
    return {"excludes": list(names)}


def matches(got: Any, value: Any, tolerance: float) -> bool:
    if isinstance(value, dict):
        return all(name in got and matches(got[name], v, tolerance) for name, v in value.items())
    if isinstance(value, list):
        pairs = zip(got, value, strict=False)
        return len(got) == len(value) and all(matches(g, v, tolerance) for g, v in pairs)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return got is not None and abs(got - value) <= tolerance
    return bool(got == value)


def passes(got: Any, check: Any) -> bool:
    if not isinstance(check, dict):
        return matches(got, check, 0.0)
    if "value" in check:
        return matches(got, check["value"], check.get("tolerance", 0.0))
    if "min" in check or "max" in check:
        return got is not None and check.get("min", -math.inf) <= got <= check.get("max", math.inf)
    names = set(got) if isinstance(got, list) else {got}
    return names >= set(check.get("includes", [])) and not names & set(check.get("excludes", []))


def filled(checks: Record, outputs: Record) -> Record:
    return {
        name: check.check(outputs[name]) if isinstance(check, Computed) else check
        for name, check in checks.items()
    }


def failures(checks: Record, outputs: Record) -> list[str]:
    return [
        f"{name} is {outputs.get(name)}, not {check}"
        for name, check in checks.items()
        if name not in outputs or not passes(outputs[name], check)
    ]


@dataclass
class Vector:
    """`rules` is ids with spaces between. `problems` lists where it misses its own intent."""

    id: str
    title: str
    rules: str
    kind: str
    origin: str
    note: str
    body: Record
    problems: list[str]

    def as_json(self) -> Record:
        head = {"id": self.id, "kind": self.kind, "title": self.title, "rules": self.rules.split()}
        return (
            head | {"origin": self.origin} | ({"note": self.note} if self.note else {}) | self.body
        )


def computation(
    id: str,
    title: str,
    rules: str,
    name: str,
    inputs: Record,
    expect: Record,
    origin: str = "closed-form",
    note: str = "",
) -> Vector:
    """The origin becomes `reference` if any expected value is computed."""
    outputs = compute(name, inputs)
    checks = filled(expect, outputs)
    body = {"computation": name, "inputs": inputs, "expect": checks}
    origin = origin if checks == expect else "reference"
    return Vector(id, title, rules, "computation", origin, note, body, failures(checks, outputs))


def refusal(id: str, title: str, rules: str, name: str, inputs: Record) -> Vector:
    return computation(id, title, rules, name, inputs, {"refused": True})
