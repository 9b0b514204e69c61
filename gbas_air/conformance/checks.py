"""Holds a receiver's outputs against a vector's checks."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeGuard

import attrs

_LONGEST_SHOWN = 120


@attrs.frozen
class Mismatch:
    """One output that failed its check. `str()` says it in a line."""

    field: str
    expected: Any
    got: Any
    tolerance: float | None = None
    epoch_s: float | None = None
    """In a timeline, counted from its `start_s`."""
    absent: bool = False
    """The receiver gave no such output."""

    def __str__(self) -> str:
        when = "" if self.epoch_s is None else f"at {self.epoch_s:.3f} s, "
        within = f" +/- {self.tolerance:g}" if self.tolerance else ""
        got = "no such output" if self.absent else _shown(self.got)
        return f"{when}{self.field}: expected {_shown(self.expected)}{within}, got {got}"


def mismatches(
    checks: Mapping[str, Any], outputs: Mapping[str, Any], prefix: str = ""
) -> Iterator[Mismatch]:
    """Every way in which `outputs` fail `checks`."""
    for name, check in checks.items():
        field, check = prefix + name, check if isinstance(check, dict) else {"value": check}
        if name not in outputs:
            yield Mismatch(field, check.get("value", check), None, absent=True)
            continue
        got = _plain(outputs[name])
        if "value" in check:
            yield from _differences(field, check["value"], got, check.get("tolerance", 0.0))
        if not (_in_range(check, got) and _has_names(check, got)):
            yield Mismatch(field, {key: check[key] for key in check if key != "value"}, got)


def _differences(field: str, expected: Any, got: Any, tolerance: float) -> Iterator[Mismatch]:
    got = _plain(got)
    if isinstance(expected, dict) and isinstance(got, Mapping):
        for key, each in expected.items():
            if key in got:
                yield from _differences(f"{field}.{key}", each, got[key], tolerance)
            else:
                yield Mismatch(f"{field}.{key}", each, None, absent=True)
    elif isinstance(expected, list) and isinstance(got, list) and len(expected) == len(got):
        for index, (each, found) in enumerate(zip(expected, got, strict=True)):
            yield from _differences(f"{field}[{index}]", each, found, tolerance)
    elif is_number(expected):
        if not (is_number(got) and expected - tolerance <= got <= expected + tolerance):
            yield Mismatch(field, expected, got, tolerance)
    elif expected != got or is_number(got):  # 1 is not true
        yield Mismatch(field, expected, got)


def _in_range(check: Mapping[str, Any], got: Any) -> bool:
    if "min" not in check and "max" not in check:
        return True
    return is_number(got) and bool(check.get("min", got) <= got <= check.get("max", got))


def _has_names(check: Mapping[str, Any], got: Any) -> bool:
    if "includes" not in check and "excludes" not in check:
        return True
    names = [got] if isinstance(got, str) else got
    return (
        isinstance(names, list)
        and all(name in names for name in check.get("includes", ()))
        and not any(name in names for name in check.get("excludes", ()))
    )


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _plain(value: Any) -> Any:
    """As JSON would carry it."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return list(value) if isinstance(value, tuple) else value


def _shown(value: Any) -> str:
    text = json.dumps(value)
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."
