"""Computation vectors as a CSV table, a row each."""

import json
import math
import re
import typing
from pathlib import Path
from typing import Any

from gbas_air.conformance.computations import COMPUTATIONS
from gbas_air.conformance.own import input_types
from gbas_air.errors import GbasError
from gbas_air.formats.tables.cells import Cells
from gbas_air.settings import choose

_ABOUT = ("id", "computation", "title", "rules", "origin", "note", "format_version")
_CHECK = re.compile(r"(expect|tolerance|min|max)_(.+)")
_TEXT_OUTPUT = re.compile(r"octets|sync_to_fill_hex|d8psk_phases|word(_\d+)?")
_LIST_OUTPUTS = ("s_vert", "s_lat")
_WORDS = {"true": True, "false": False, "null": None}


def read_table(path: Path, max_bytes: int) -> list[tuple[int, dict[str, Any]]]:
    """Each row's line, and the vector as JSON would hold it. An empty cell says nothing."""
    cells = Cells.read(path, _ABOUT[:2], max_bytes)
    cells.words("computation")
    names = [re.sub(r"[\W_]+", "_", title.lower()).strip("_") for title in cells.columns]
    vectors = []
    for row, line in enumerate(cells.lines):
        given = (column[row] for column in cells.columns.values())
        try:
            filled = {name: cell for name, cell in zip(names, given, strict=True) if cell}
            vectors.append((line, _vector(filled, f"{_stem(path)}-{line}")))
        except (ValueError, RecursionError) as error:
            raise cells.refusal(row, error) from None
    if not vectors:
        raise GbasError(f"{path}: there are no rows under the header")
    return vectors


def _stem(path: Path) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", path.name.partition(".")[0]).strip("-") or "line"


def _vector(row: dict[str, str], default_id: str) -> dict[str, Any]:
    if (version := row.get("format_version", "1")) not in ("1", "1.0", "1,0"):
        raise GbasError(f"its format_version is {version!r:.20}; this release reads 1")
    if "computation" not in row:
        raise GbasError("it names no computation; start a line of remarks with #")
    computation = choose("computation", row["computation"], COMPUTATIONS)
    kinds = input_types(computation)
    inputs: dict[str, Any] = {}
    expect: dict[str, dict[str, Any]] = {}
    for name, cell in row.items():
        if check := _CHECK.fullmatch(name):
            key, output = check.groups()
            kind = (
                str
                if _TEXT_OUTPUT.fullmatch(output)
                else tuple[float, ...]
                if output in _LIST_OUTPUTS
                else Any
            )
            value = _value(name, cell, kind if key == "expect" else float)
            expect.setdefault(output, {})["value" if key == "expect" else key] = value
        elif name not in (*_ABOUT, "tolerance"):
            inputs[name] = _value(name, cell, kinds[choose(f"input of {computation}", name, kinds)])
    if not expect:
        raise GbasError("it expects nothing: fill a column such as expect_NAME")
    for each in expect.values():
        if "tolerance" in row and isinstance(each.get("value"), float | list):
            each.setdefault("tolerance", _value("tolerance", row["tolerance"], float))
    return {
        "id": row.get("id", default_id),
        "kind": "computation",
        "title": row.get("title", computation),
        "rules": re.findall(r"[^\s,;]+", row.get("rules", "")),
        "origin": row.get("origin", "closed-form").lower(),
        **({"note": row["note"]} if "note" in row else {}),
        "computation": computation,
        "inputs": inputs,
        "expect": expect,
    }


def _value(name: str, cell: str, kind: Any) -> Any:
    """Text, a number, numbers with blanks between them, or JSON."""
    if kind is str:
        return cell
    if cell[0] in "[{":
        return json.loads(cell)
    values = [_scalar(name, each) for each in cell.split()]
    is_list = any(typing.get_origin(each) is tuple for each in (kind, *typing.get_args(kind)))
    if len(values) > 1 and not (is_list or kind is Any):
        raise GbasError(f"{name}: {cell!r:.40} is not one number")
    return values if is_list or len(values) > 1 else values[0]


def _scalar(name: str, text: str) -> float | bool | None:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise GbasError(f"{name}: {text!r} could have a decimal or a thousands comma; use a point")
    try:
        number = float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise GbasError(f"{name}: {text!r:.40} is not a number")
    return number
