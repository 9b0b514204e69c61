"""Finds vector files, checks them against the schema, and picks among their vectors."""

import fnmatch
import functools
import json
import math
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import jsonschema

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, read_text
from gbas_air.settings import structure, unknown

FORMAT_VERSION = 1
SUFFIX = ".vectors.json"
MAX_FILE_BYTES = 16 * 2**20
MAX_DEPTH = 32
_PACKAGED = Path(__file__).parent / "vectors"  # a wheel has them here, and a checkout at its top
BUILT_IN = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "vectors"


@attrs.frozen(eq=False)
class Vector:
    """One test, as docs/vectors.md defines it. `str()` gives its id."""

    id: str
    title: str
    rules: tuple[str, ...]
    origin: str
    path: Path = attrs.field(repr=False)
    """The file that holds it."""
    content: Mapping[str, Any] = attrs.field(repr=False)
    """Its JSON object."""

    def __str__(self) -> str:
        return self.id


@attrs.frozen
class Rule:
    """One entry of a set's rules.json."""

    id: str
    statement: str
    standing: str
    source: str


def load_vectors(path: PathLike | None = None, only: Iterable[str] = ()) -> list[Vector]:
    """The vectors of a file, of a folder and those under it, or by default the built-in set.

    `only` keeps those whose id, or one of whose rules, fits any pattern, such as "dsigma-*".
    """
    root = BUILT_IN if path is None else Path(path)
    files = sorted(root.rglob(f"*{SUFFIX}")) if root.is_dir() else [root]
    if not files:
        raise GbasError(f"{root}: it holds no *{SUFFIX} file")
    vectors: dict[str, Vector] = {}
    for vector in (each for file in files for each in _read_file(file)):
        if (first := vectors.setdefault(vector.id, vector)) is not vector:
            raise GbasError(f"{vector.path}: the id {vector.id!r} is already used in {first.path}")
    return _chosen(list(vectors.values()), [only] if isinstance(only, str) else list(only))


def load_rules(folder: Path = BUILT_IN) -> tuple[Rule, ...]:
    """The rules that a set's vectors cite."""
    path = folder / "rules.json"
    return structure(_read_json(path).get("rules"), tuple[Rule, ...], path)


def _chosen(vectors: list[Vector], patterns: list[str]) -> list[Vector]:
    names = {name.lower() for vector in vectors for name in (vector.id, *vector.rules)}
    wanted = set() if patterns else names
    for pattern in patterns:
        if not (fitting := fnmatch.filter(names, pattern.lower())):
            error = unknown("vector or rule", pattern, sorted(names))
            raise GbasError(str(error).partition("; choose from")[0])
        wanted.update(fitting)
    return [each for each in vectors if wanted & {name.lower() for name in (each.id, *each.rules)}]


def _read_file(path: Path) -> list[Vector]:
    document = _read_json(path)
    if error := jsonschema.exceptions.best_match(_validator().iter_errors(document)):
        raise GbasError(f"{path}: {error.json_path}: {_cause(error)!s:.200}")
    return [
        Vector(each["id"], each["title"], tuple(each["rules"]), each["origin"], path, each)
        for each in document["vectors"]
    ]


def _cause(error: Any) -> object:
    """The schema's complaint, with the nearest name for one that is unknown."""
    if error.validator == "enum":
        what = "key" if "propertyNames" in error.schema_path else "value"
        return unknown(what, error.instance, error.validator_value)
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        return unknown("key", next(key for key in error.instance if key not in known), known)
    return error.message


def _read_json(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_FILE_BYTES)
    try:
        document = json.loads(
            text, object_pairs_hook=_no_repeats, parse_float=_finite, parse_constant=_finite
        )
        _check_values(document, MAX_DEPTH)
    except (ValueError, RecursionError) as error:
        raise GbasError(f"{path}: not valid JSON: {error}") from None
    version = document.get("format_version") if isinstance(document, dict) else None
    if version != FORMAT_VERSION:
        raise GbasError(
            f"{path}: its format_version is {version!r:.20}; this release reads {FORMAT_VERSION}"
        )
    return dict(document)


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A repeated key would silently drop a check."""
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r} is given twice")
        table[key] = value
    return table


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text:.20} is not a finite number")
    return number


def _check_values(value: Any, depth: int) -> None:
    if depth < 0:
        raise ValueError(f"it is nested deeper than the limit of {MAX_DEPTH}")
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            _check_values(each, depth - 1)
    elif isinstance(value, int) and abs(value) > sys.float_info.max:
        raise ValueError("a number is too large")


@functools.cache
def _validator() -> jsonschema.Draft202012Validator:
    return jsonschema.Draft202012Validator(json.loads(read_text(BUILT_IN / "schema.json")))
