"""Reads columns of numbers from CSV as people and spreadsheets save it."""

import csv
import functools
import itertools
import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import MAX_TEXT_BYTES, PathLike, decode_text
from gbas_air.formats.packing import read_unpacked
from gbas_air.jit import Floats
from gbas_air.settings import letters_of, misspelling

MAX_TITLE_ROWS = 50
_ROWS_AT_ONCE = 20_000
_SEPARATORS = (",", ";", "\t", "|", " ")
_BLANKS = ("", "nan", "na", "n/a", "#n/a", "null", "-")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,. '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_ERROR = re.compile(r"#[A-Z/0#]+[!?]?")  # a spreadsheet's #DIV/0!, #N/A or ####
_PLAIN = str.maketrans({"\N{MINUS SIGN}": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'"})


def read_table(
    path: PathLike,
    required: Sequence[str],
    optional: Sequence[str] = (),
    max_bytes: int = MAX_TEXT_BYTES,
) -> dict[str, Floats]:
    """The named columns: `read_table("sky.csv", ["azimuth_deg", "elevation_deg"])`.

    An optional column is left out if the file lacks it, and is NaN where a cell is empty.
    """
    return parse_table(table_text(path, max_bytes), path, required, optional)


def table_text(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """A whole text file, which may be compressed."""
    return decode_text(read_unpacked(path, max_bytes), path)


def parse_table(
    text: str, path: PathLike, required: Sequence[str], optional: Sequence[str]
) -> dict[str, Floats]:
    """`read_table` for text that has been read already."""
    lines = text.split("\n")
    try:
        start, separator, header = find_header(lines, [*required, *optional])
        places = _places(header, required, optional)
        if required:  # then the optional columns have defaults, which would stand in unseen
            _warn_of_namesakes(path, header, [name for name in optional if name not in places])
        pending, parts = body_rows(lines, start, separator, header), []
        while rows := list(itertools.islice(pending, _ROWS_AT_ONCE)):
            if separator == ",":
                _refuse_decimal_commas(rows)
            cells = {
                name: [row[place] if place < len(row) else "" for _, row in rows]
                for name, place in places.items()
            }
            numbers = [line for line, _ in rows]
            parts.append([column_numbers(name, cells, numbers, name in required) for name in cells])
        if not parts:
            raise GbasError("there are no rows under the header")
        return dict(zip(places, np.concatenate(parts, axis=1), strict=True))
    except (GbasError, csv.Error) as error:
        raise GbasError(f"{path}: {error}") from None


def _split(lines: Sequence[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        return map(str.split, lines)
    return csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)


def find_header(lines: list[str], names: list[str]) -> tuple[int, str, list[str]]:
    """The row and separator that give most of the wanted names; then, the fewest other cells."""
    keys = set(map(letters_of, names))
    candidates = [
        (index, separator, next(_split([line.lstrip("#%")], separator)))
        for index, line in enumerate(lines[: MAX_TITLE_ROWS + 1])
        for separator in _SEPARATORS
    ]

    def merit(candidate: tuple[int, str, list[str]]) -> tuple[int, bool, bool]:
        _, separator, cells = candidate
        return len(keys.intersection(map(letters_of, cells))), separator != " ", len(cells) > 1

    return max(candidates, key=merit)


def _places(header: list[str], required: Sequence[str], optional: Sequence[str]) -> dict[str, int]:
    keys = list(map(letters_of, header))
    wanted = {letters_of(name): name for name in (*required, *optional)}
    others = [title.strip() for title in header if letters_of(title) not in wanted]
    for key, name in wanted.items():
        if keys.count(key) > 1:
            raise GbasError(f"column {name!r} is given twice")
        if key in keys:
            continue
        # A misspelt optional column must not pass for an absent one.
        hint = misspelling(name, others, 0.6 if name in required else 0.9)
        if hint or name in required:
            raise GbasError(f"there is no column {name!r}{hint}")
    places = {name: keys.index(key) for key, name in wanted.items() if key in keys}
    if not places:
        raise GbasError(f"no row names any of the columns {', '.join(optional)}")
    return places


def _warn_of_namesakes(path: PathLike, header: list[str], absent: list[str]) -> None:
    for name, title in itertools.product(absent, header):
        if letters_of(title).startswith(name.partition("_")[0]):
            message = f"{path}: column {title.strip()!r:.40} is passed over; is {name!r} meant?"
            warnings.warn(message, GbasWarning, stacklevel=2)


def body_rows(
    lines: list[str], start: int, separator: str, header: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """Line numbers and cells, without blank rows, comments and repeats of the header."""
    width = max(index for index, title in enumerate(header) if title.strip()) + 1
    line, row = 0, list[str]()
    # The empty line at the end gives an empty row, unless an open quote has swallowed it.
    for line, row in enumerate(_split([*lines[start + 1 :], ""], separator), start + 2):
        if not "".join(row).strip() or is_comment(row) or row == header:
            continue
        # Between blanks an empty cell leaves no mark, and would shift those after it.
        if "".join(row[len(header) :]).strip() or (separator == " " and len(row) < width):
            hint = "; decimal commas need semicolons between cells" if separator == "," else ""
            raise GbasError(f"line {line} has {len(row)} cells, and the header {width}{hint}")
        yield line, row
    if row:
        raise GbasError(f"line {line} opens a quote that is never closed")


def _refuse_decimal_commas(rows: list[tuple[int, list[str]]]) -> None:
    """Where rows leave out their last cells, a decimal comma makes no cell too many.

    Two whole numbers are in doubt if they end a longer row, or a shorter one has a point there.
    """
    shortest = min((row for _, row in rows), key=len)
    for line, row in rows:
        for at in range(len(shortest) if len(row) > len(shortest) else 0):
            whole = row[at].lstrip("+-").isdecimal() and row[at + 1].isdecimal()
            if whole and ("." in shortest[at] or at + 2 == len(row)):
                raise GbasError(
                    f"line {line} has more cells than others, and {row[at]},{row[at + 1]} may be "
                    "one number with a decimal comma; use a point, and give every row all its cells"
                )


def is_comment(row: list[str]) -> bool:
    return row[0].lstrip().startswith("#") and not (_ERROR.fullmatch(row[0]) and any(row[1:]))


def column_numbers(
    name: str, cells: dict[str, list[str]], lines: list[int], required: bool
) -> Floats:
    try:
        values = np.array([float(cell) for cell in cells[name]])
        # Beside decimal commas, the point of 2.176 groups thousands.
        if np.isfinite(values).all() and not any("," in "".join(each) for each in cells.values()):
            return values
    except ValueError:
        pass
    marks = functools.cache(
        lambda: {_decimal_mark(cell) for column in cells.values() for cell in column} - {None}
    )
    values = np.full(len(lines), math.nan)
    for index, cell in enumerate(cells[name]):
        try:
            if required or cell.strip().lower() not in _BLANKS:
                values[index] = _number(cell, marks)
        except ValueError as error:
            cause = error if isinstance(error, GbasError) else "is not a number"
            raise GbasError(f"line {lines[index]}: {name}: {cell[:40]!r} {cause}") from None
    return values


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell proves. `1,234` proves none."""
    text = cell.translate(_PLAIN).strip()
    marks = [character for character in text if character in ".,"]
    if grouped := _GROUPED.fullmatch(text):
        return marks[-1] if marks and marks[-1] != grouped[1] else None
    return marks[0] if len(marks) == 1 else None


def _number(cell: str, marks: Callable[[], set[str | None]]) -> float:
    text = cell.translate(_PLAIN).strip().removesuffix("\N{DEGREE SIGN}")
    if grouped := _GROUPED.fullmatch(text):
        group = grouped[1]
        doubtful = group in ".," and sum(not each.isdigit() for each in text.lstrip("+-")) == 1
        if doubtful and group == "," and len(marks()) != 1:
            raise GbasError("could have a decimal comma or a thousands comma; use a point")
        if not doubtful or marks() == {"." if group == "," else ","}:
            text = text.replace(group, "")
    value = float(text.replace(",", "."))
    if not math.isfinite(value):
        raise GbasError("is not finite")
    return value
