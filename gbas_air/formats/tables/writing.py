"""Writes columns of numbers and names as CSV, compiled: a day of satellites is 15 million cells."""

import math
from collections.abc import Sequence
from typing import Any, BinaryIO

import attrs
import numpy as np
from numpy.typing import NDArray

from gbas_air.jit import Floats, Ints, Octets, kernel

_COMMA, _LINE_FEED, _MINUS, _POINT, _ZERO = b",\n-.0"
_TENS = 10 ** np.arange(19)
_LARGEST = 9e18  # of a value with its decimals, which must fit 63 bits
_NUMBER_BYTES = 22
_ROWS_AT_ONCE = 2048
_NAMED = -1


@attrs.frozen(eq=False)
class Column:
    """Numbers with fixed decimals, or indices into `names`. A cell that is not finite is empty."""

    values: NDArray[Any]
    decimals: int = 0
    names: Sequence[str] | None = None


def write_rows(stream: BinaryIO, columns: Sequence[Column]) -> None:
    """Append a row for each value. Names are written as they are, so they hold no comma."""
    names: list[bytes] = []
    first_names, row_bytes = [], 0
    for column in columns:
        own = [name.encode() for name in column.names or ()]
        first_names.append(len(names))
        row_bytes += 1 + max(map(len, own), default=_NUMBER_BYTES)
        names += own
    edges = np.cumsum([0, *map(len, names)], dtype=np.int64)
    letters = np.frombuffer(bytearray().join(names), np.uint8)
    decimals = np.array([_NAMED if each.names else each.decimals for each in columns], np.int64)
    rows = len(columns[0].values)
    out = np.empty(row_bytes * min(rows, _ROWS_AT_ONCE), np.uint8)
    for start in range(0, rows, _ROWS_AT_ONCE):
        cells = np.empty((len(columns), min(_ROWS_AT_ONCE, rows - start)))
        for index, column in enumerate(columns):
            cells[index] = column.values[start : start + _ROWS_AT_ONCE]
            if column.names:
                cells[index] = cells[index].clip(0, len(column.names) - 1) + first_names[index]
        stream.write(out[: _format(cells, decimals, letters, edges, out)].data)


@kernel
def _format(cells: Floats, decimals: Ints, letters: Octets, edges: Ints, out: Octets) -> int:
    at = 0
    for row in range(cells.shape[1]):
        for column, places in enumerate(decimals):
            value = cells[column, row]
            if places != _NAMED:
                at = _put_number(out, at, value, places)
            else:
                for index in range(edges[int(value)], edges[int(value) + 1]):
                    out[at] = letters[index]
                    at += 1
            out[at] = _COMMA
            at += 1
        out[at - 1] = _LINE_FEED
    return at


@kernel
def _put_number(out: Octets, at: int, value: float, places: int) -> int:
    scaled = math.fabs(value) * _TENS[places] + 0.5
    if not scaled < _LARGEST:
        return at
    whole = int(scaled)
    out[np.uint64(at)] = _MINUS  # a digit overwrites it unless it is wanted
    at += (value < 0.0) & (whole > 0)
    digits = places + 1
    while digits < len(_TENS) and whole >= _TENS[np.uint64(digits)]:
        digits += 1
    point = at + digits - places
    out[np.uint64(point)] = _POINT
    _put_digits(out, at, point, _put_digits(out, point + 1, point + 1 + places, whole))
    return point + 1 + places if places else point


@kernel
def _put_digits(out: Octets, start: int, end: int, value: int) -> int:
    """Write the last digits of `value`, and return what is left of it."""
    # Unsigned, so that division is a multiplication and no index is tested for its sign.
    rest, ten = np.uint64(value), np.uint64(10)
    for index in range(end - 1, start - 1, -1):
        out[np.uint64(index)] = np.uint64(_ZERO) + rest % ten
        rest //= ten
    return int(np.int64(rest))
