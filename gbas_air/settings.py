"""Turns TOML and JSON tables into attrs classes, with messages that name the key at fault."""

import difflib
import functools
import numbers
import re
import tomllib
import typing
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, read_text

if TYPE_CHECKING:
    import cattrs

_T = TypeVar("_T")
Validator = Callable[[Any, "attrs.Attribute[Any]", Any], None]
MAX_SETTINGS_BYTES = 2**20
_ALIKE = 0.6  # the share of two names' letters that must match for a hint
_REAL: Any = (float, int, numbers.Real)  # the first two only make the usual case quick


def read_toml(path: PathLike) -> dict[str, Any]:
    """A TOML file's top table."""
    text = read_text(path, MAX_SETTINGS_BYTES)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip()[:80] if place else ""
        hint = " (write decimals with a point)" if re.search(r"= *-?\d+,\d", line) else ""
        hint += " (put a Windows path in 'single quotes')" if "\\" in line else ""
        raise GbasError(f"{path}: not valid TOML: {error}{line and ': '}{line}{hint}") from None


def structure(table: object, kind: type[_T], source: PathLike) -> _T:
    """Build the attrs class `kind` from nested tables. Keys may be in any letter case."""
    try:
        return _converter().structure(table, kind)
    except GbasError as error:
        raise GbasError(f"{source}: {error}") from None


def unknown(what: str, name: object, known: Iterable[str]) -> GbasError:
    """An error for a name that is not among `known`, suggesting the nearest."""
    choices = list(known)
    near = _nearest(name, choices)
    hint = f"choose from {', '.join(choices)}" if near is None else f"did you mean {near!r}?"
    return GbasError(f"unknown {what} {name!r}; {hint}")


def misspelling(name: str, given: Iterable[object], likeness: float = _ALIKE) -> str:
    """The end of a message that `name` is absent: which of `given` may be it, or nothing."""
    near = _nearest(name, given, likeness)
    return "" if near is None else f"; is {near!r} meant to be it?"


def choose(what: str, name: object, known: Iterable[str]) -> str:
    """The member of `known` that `name` spells, in any letter case and with - or _."""
    choices = {_folded(choice): choice for choice in known}
    if _folded(name) not in choices:
        raise unknown(what, name, choices.values())
    return choices[_folded(name)]


def one_of(what: str, *known: str, default: Any = attrs.NOTHING) -> Any:
    """An attrs field that accepts only the given names."""
    return attrs.field(default=default, converter=lambda name: choose(what, name, known))


def between(low: float, high: float) -> Validator:
    """An attrs validator for a number in a closed range. None passes if it is the default."""

    def check(_: Any, field: "attrs.Attribute[Any]", value: Any) -> None:
        if value is None and field.default is None:
            return
        if not (isinstance(value, _REAL) and low <= value <= high):
            raise GbasError(f"{field.name} must be from {low:g} to {high:g}, not {value!r}")

    return check


def letters_of(name: object) -> str:
    """What `"Azimuth (deg)"` and `"azimuth_deg"` have in common."""
    return "".join(filter(str.isalnum, str(name).lower()))


def _nearest(name: object, among: Iterable[object], likeness: float = _ALIKE) -> object:
    spellings = {letters_of(each): each for each in among}
    near = difflib.get_close_matches(letters_of(name), spellings, 1, likeness)
    return spellings[near[0]] if near else None


def _folded(name: object) -> str:
    return str(name).strip().lower().replace("_", "-")


@functools.cache
def _converter() -> "cattrs.Converter":
    import cattrs

    converter = cattrs.Converter(detailed_validation=False)
    for kind in (bool, int, float, str):
        converter.register_structure_hook(kind, _scalar)
    converter.register_structure_hook_func(attrs.has, _table)
    converter.register_structure_hook_func(_is_tuple, _sequence)
    return converter


def _is_tuple(kind: object) -> bool:
    return typing.get_origin(kind) is tuple


def _scalar(value: object, kind: type) -> object:
    """Stricter than cattrs, which would read "false" as true and 2.7 as 2."""
    if type(value) is kind:
        return value
    if kind is float and type(value) is int and abs(value) < 1e300:
        return float(value)
    if kind is int and isinstance(value, float) and value.is_integer():
        return int(value)
    wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}[kind]
    raise GbasError(f"expected {wanted}, not {value!r}")


def _sequence(values: object, kind: Any) -> tuple[Any, ...]:
    if not isinstance(values, list | tuple):
        raise GbasError(f"expected a list, not {values!r}")
    kinds = typing.get_args(kind)
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(values)
    if len(values) != len(kinds):
        raise GbasError(f"expected {len(kinds)} values, not {len(values)}")
    return tuple(map(_converter().structure, values, kinds))


def _table(table: object, kind: Any) -> Any:
    if isinstance(table, kind):
        return table
    if not isinstance(table, Mapping):
        raise GbasError(f"expected a table of keys, not {table!r}")
    fields = {field.name: field for field in attrs.fields(attrs.resolve_types(kind)) if field.init}
    values = {}
    for key, value in table.items():
        name = choose("key", key, fields)
        if name in values:
            raise GbasError(f"key {name!r} is given twice")
        try:
            values[name] = _converter().structure(value, fields[name].type)
        except GbasError as error:
            raise GbasError(f"{name}: {error}") from None
    for name, field in fields.items():
        if field.default is attrs.NOTHING and name not in values:
            raise GbasError(f"key {name!r} is missing")
    return kind(**values)
