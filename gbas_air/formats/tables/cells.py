"""A table whose cells may be words as well as numbers, read as reading.py reads numbers."""

import csv
from collections.abc import Sequence
from typing import Self

import attrs

from gbas_air.errors import GbasError
from gbas_air.files import MAX_TEXT_BYTES, PathLike
from gbas_air.formats.tables.reading import body_rows, column_numbers, find_header, table_text
from gbas_air.jit import Floats
from gbas_air.settings import letters_of, misspelling


@attrs.frozen(eq=False)
class Cells:
    """Columns of text by their titles, which match in any letter case and punctuation."""

    path: PathLike
    columns: dict[str, list[str]]
    lines: list[int]
    """The line of each row."""

    @classmethod
    def read(cls, path: PathLike, names: Sequence[str], max_bytes: int = MAX_TEXT_BYTES) -> Self:
        """The header is the row that holds most of `names`."""
        lines = table_text(path, max_bytes).split("\n")
        try:
            start, separator, header = find_header(lines, list(names))
            if not set(map(letters_of, header)) & set(map(letters_of, names)):
                raise GbasError(f"no row names a column such as {names[0]!r}")
            rows = list(body_rows(lines, start, separator, header))
        except (GbasError, csv.Error) as error:
            raise GbasError(f"{path}: {error}") from None
        columns: dict[str, list[str]] = {}
        for place, title in enumerate(map(str.strip, header)):
            cells = [row[place].strip() if place < len(row) else "" for _, row in rows]
            if title and any(letters_of(title) == letters_of(each) for each in columns):
                raise GbasError(f"{path}: column {title!r} is given twice")
            if title or any(cells):
                columns[title or f"(column {place + 1}, with no title)"] = cells
        return cls(path, columns, [line for line, _ in rows])

    def __contains__(self, name: str) -> bool:
        return letters_of(name) in map(letters_of, self.columns)

    def words(self, name: str) -> list[str]:
        return self.columns[self._title(name)]

    def numbers(self, name: str, required: bool = False) -> Floats:
        """NaN where a cell is empty, unless each is required."""
        title = self._title(name)
        try:
            return column_numbers(title, self.columns, self.lines, required)
        except GbasError as error:
            raise GbasError(f"{self.path}: {error}") from None

    def refusal(self, row: int, cause: object) -> GbasError:
        return GbasError(f"{self.path}, line {self.lines[row]}: {cause!s:.300}")

    def _title(self, name: str) -> str:
        for title in self.columns:
            if letters_of(title) == letters_of(name):
                return title
        hint = misspelling(name, self.columns)
        raise GbasError(f"{self.path}: there is no column {name!r}{hint}")
