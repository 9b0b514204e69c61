"""How every command prints: a short readable result, or only JSON."""

import json
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

from gbas_air.files import plain_json

AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]


def print_json(result: Any) -> None:
    """Print strict JSON: NaN and infinity become null."""
    print(json.dumps(plain_json(result), indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns, the first to the left and the rest to the right."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    for name, *cells in lines:
        print("  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip())
