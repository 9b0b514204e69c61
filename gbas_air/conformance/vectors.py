"""Finds vector files, checks them against the schema, and picks among their vectors."""

import fnmatch
import functools
import json
import math
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike, read_text
from gbas_air.settings import choose, structure, unknown

FORMAT_VERSION = 1
SUFFIX = ".vectors.json"
TABLE_SUFFIX = ".vectors.csv"
UNSTATED = "unstated"
STANDINGS = ("sourced", "unconfirmed", "our choice", UNSTATED)  # the most certain first
MAX_FILE_BYTES = 16 * 2**20
MAX_DEPTH = 32
_NEARLY_VECTORS = re.compile(r"vectors?\b.*\.(json|csv)(\.txt)?$", re.IGNORECASE)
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
    standing: str = UNSTATED
    """That of its least certain rule: sourced, unconfirmed, our choice, or unstated."""
    own_names: tuple[str, ...] = attrs.field(default=(), repr=False)
    """The names that its file declares to be another receiver's own."""

    @property
    def files(self) -> list[Path]:
        """All that it is read from."""
        parts = [part for part in ("ephemerides", "vdb", "measurements") if part in self.content]
        return [self.path, *(self.path.parent / self.content[part] for part in parts)]

    def __str__(self) -> str:
        return self.id


def _standing(name: str) -> str:
    spellings = {each.replace(" ", "-"): each for each in STANDINGS}
    return spellings[choose("standing", name.strip().replace(" ", "-"), spellings)]


@attrs.frozen
class Rule:
    """One entry of a set's rules.json."""

    id: str
    statement: str
    standing: str = attrs.field(converter=_standing)
    source: str


def load_vectors(
    path: PathLike | None = None, only: Iterable[str] = (), *, standing: Iterable[str] = ()
) -> list[Vector]:
    """The vectors of a file, of a folder and those under it, or by default the built-in set.

    `only` keeps those whose id, or one of whose rules, fits any pattern, such as "dsigma-*".
    `standing` keeps those of any standing named, such as "sourced".
    """
    root = BUILT_IN if path is None else Path(path)
    vectors: dict[str, Vector] = {}
    for vector in (each for file in _files_in(root) for each in _read_file(file)):
        if (first := vectors.setdefault(vector.id, vector)) is not vector:
            raise GbasError(f"{vector.path}: the id {vector.id!r} is already used in {first.path}")
    return chosen(vectors.values(), rules_of(path), only, standing)


def load_rules(folder: Path = BUILT_IN) -> tuple[Rule, ...]:
    """The rules that a set's vectors cite."""
    path = folder / "rules.json"
    return structure(_read_json(path).get("rules"), tuple[Rule, ...], path)


def rules_of(path: PathLike | None = None) -> dict[str, Rule]:
    """The built-in rules by id, and those of a rules.json that lies with a user's vectors."""
    rules = load_rules()
    if path is not None:
        folder = Path(path) if Path(path).is_dir() else Path(path).parent
        try:
            rules += load_rules(folder) if (folder / "rules.json").is_file() else ()
        except GbasError as error:  # the vectors run as well without it
            warnings.warn(f"{error}; it is passed over", GbasWarning, stacklevel=2)
    return {rule.id: rule for rule in rules}


def chosen(
    vectors: Iterable[Vector],
    rules: Mapping[str, Rule],
    only: Iterable[str],
    standing: Iterable[str],
) -> list[Vector]:
    """Those that `load_vectors` keeps, each with its standing."""
    ranked = []
    for vector in _fitting(list(vectors), [only] if isinstance(only, str) else list(only)):
        each = [rules[name].standing if name in rules else UNSTATED for name in vector.rules]
        ranked.append(attrs.evolve(vector, standing=max(each or [UNSTATED], key=STANDINGS.index)))
    wanted = [_standing(each) for each in ([standing] if isinstance(standing, str) else standing)]
    if not (kept := [each for each in ranked if each.standing in wanted or not wanted]):
        raise GbasError(f"none of those chosen has the standing {' or '.join(wanted)}")
    return kept


def _fitting(vectors: list[Vector], patterns: list[str]) -> list[Vector]:
    names = {name.lower() for vector in vectors for name in (vector.id, *vector.rules)}
    wanted = set() if patterns else names
    for pattern in patterns:
        if not (fitting := fnmatch.filter(names, pattern.lower())):
            error = unknown("vector or rule", pattern, sorted(names))
            raise GbasError(str(error).partition("; choose from")[0])
        wanted.update(fitting)
    return [each for each in vectors if wanted & {name.lower() for name in (each.id, *each.rules)}]


def _files_in(root: Path) -> list[Path]:
    if not root.is_dir():
        return [root]
    files = []
    for path in sorted(root.rglob("*")):
        if path.name.lower().endswith((SUFFIX, TABLE_SUFFIX)):
            files.append(path)
        elif _NEARLY_VECTORS.search(path.name):
            message = f"{path} is passed over: end its name in {SUFFIX} or {TABLE_SUFFIX}"
            warnings.warn(message, GbasWarning, stacklevel=2)
    if not files:
        raise GbasError(f"{root}: it holds no *{SUFFIX} or *{TABLE_SUFFIX} file")
    return files


def _read_file(path: Path) -> list[Vector]:
    from jsonschema.exceptions import best_match

    if path.suffix.lower() in (".csv", ".tsv"):
        from gbas_air.conformance.written.tables import read_table  # it needs the receiver

        rows = read_table(path, MAX_FILE_BYTES)
        document = {"format_version": FORMAT_VERSION, "vectors": [each for _, each in rows]}
    else:
        rows, document = [], _read_json(path)
    if error := best_match(_validator().iter_errors(document)):
        place = error.json_path
        if rows:
            _, row, *keys = error.absolute_path
            place = ": ".join([f"line {rows[int(row)][0]}", *map(str, keys)])
        raise GbasError(f"{path}: {place}: {_cause(error)!s:.200}")
    return _vectors_of(document, path)


def _vectors_of(document: Mapping[str, Any], path: Path) -> list[Vector]:
    own_names = tuple(document.get("own_names", ()))
    return [
        Vector(
            each["id"],
            each["title"],
            tuple(each["rules"]),
            each["origin"],
            path,
            each,
            own_names=own_names,
        )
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
    if error.validator == "pattern":  # only an id has one
        return f"{error.instance!r:.40} must be A to Z and digits, with . _ or - after the first"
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
def _validator() -> Any:
    from jsonschema import Draft202012Validator

    return Draft202012Validator(json.loads(read_text(BUILT_IN / "schema.json")))
