"""Turns a table of fields into kernels that move it between octets and a record.

A kernel cannot loop over the names of a record's fields, so the loop runs here and writes one
line a field, as `dataclasses` does. Each line's coding is a constant that the compiler folds away.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from gbas_air.jit import Octets, kernel
from gbas_air.records import Record
from gbas_air.vdb.fields import NO_NULL, Coding, Table

_Kind = TypeVar("_Kind", bound=Record)


@kernel
def read_bits(octets: Octets, at: int, coding: Coding) -> int:
    """The bit pattern of one field of the table that starts at octet `at`."""
    first, shift, bits = at + coding.position // 8, coding.position % 8, np.int64(0)
    for index in range((shift + coding.bits + 7) // 8):
        # An unsigned index spares the test for counting from the end.
        bits |= np.int64(octets[np.uint64(first + index)]) << 8 * index
    return int(bits >> shift & ((1 << coding.bits) - 1))


@kernel
def read_value(octets: Octets, at: int, coding: Coding) -> float:
    """One field in its units; NaN for its null code."""
    pattern = read_bits(octets, at, coding)
    if pattern == coding.null:
        return math.nan
    raw = (pattern ^ coding.sign_bit) - coding.sign_bit
    return (raw * coding.numerator + coding.bias) / coding.denominator


@kernel
def write_value(octets: Octets, at: int, coding: Coding, value: float) -> bool:
    """Put the nearest step into octets that were zero. False if it does not fit."""
    steps = (value * coding.denominator - coding.bias) / coding.numerator + 0.5
    if coding.lowest <= steps < coding.highest + 1:
        pattern = math.floor(steps) & ((1 << coding.bits) - 1)
    elif math.isnan(value) and coding.null != NO_NULL:
        pattern = coding.null
    else:
        return False
    first, shift = at + coding.position // 8, coding.position % 8
    for index in range((shift + coding.bits + 7) // 8):
        octets[np.uint64(first + index)] |= pattern << shift >> 8 * index & 0xFF
    return True


def coding_of(table: Table, name: str) -> Coding:
    """Where a field is and how it is scaled, for the few that a kernel reads by itself."""
    index = [field.name for field in table].index(name)
    return table[index].coding(sum(field.bits for field in table[:index]))


def reader(
    name: str, table: Table, kind: type[_Kind], **renamed: str
) -> Callable[[Octets, int, _Kind], None]:
    """A kernel that fills those fields of a record that `table` has."""
    lines, codings = [], {}
    for target, is_whole, constant, coding in _matches(table, kind.dtype, renamed):
        read = "read_bits" if is_whole else "read_value"
        lines.append(f"record.{target} = {read}(octets, at, {constant})")
        codings[constant] = coding
    return _compile(name, lines, codings)


def writer(
    name: str, table: Table, kind: type[_Kind], **renamed: str
) -> Callable[[Octets, int, _Kind], bool]:
    """A kernel that writes `table` from a record, and says whether every value fitted."""
    lines, codings = ["fits = True"], {}
    for target, _, constant, coding in _matches(table, kind.dtype, renamed):
        lines.append(f"fits &= write_value(octets, at, {constant}, float(record.{target}))")
        codings[constant] = coding
    return _compile(name, [*lines, "return fits"], codings)


def _matches(
    table: Table, record: np.dtype[np.void], renamed: dict[str, str]
) -> Iterator[tuple[str, bool, str, Coding]]:
    """For each field in the record: its place there, whether an integer, and its named coding."""
    names, position = [field.name for field in table], 0
    for index, field in enumerate(table):
        name = renamed.get(field.name, field.name)
        if name in (record.names or ()):
            element = f"[{index - names.index(field.name)}]" if record[name].shape else ""
            yield name + element, record[name].kind == "i", f"FIELD_{index}", field.coding(position)
        position += field.bits


def _compile(name: str, lines: list[str], codings: dict[str, Coding]) -> Callable[..., Any]:
    scope: dict[str, Any] = globals() | codings
    source = "\n    ".join([f"def {name}(octets, at, record):", *lines])
    exec(compile(source, f"<{name}>", "exec"), scope)
    function: Callable[..., Any] = scope[name]
    return kernel(function)
