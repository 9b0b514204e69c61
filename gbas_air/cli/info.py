"""`gbas-air info`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from gbas_air.cli.printing import AsJson, print_json


def info(
    file: Annotated[Path, Argument(help="RINEX, a YUMA or SEM almanac, or VDB messages.")],
    as_json: AsJson = False,
) -> None:
    """Say what a RINEX, almanac or VDB file holds."""
    from gbas_air.formats.contents import describe

    facts = describe(file)
    if as_json:
        print_json(facts)
        return
    width = max(map(len, facts)) + 2
    for name, value in facts.items():
        print(f"{name:{width}}{_text(value) or '-'}")


def _text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {each}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    return "" if value is None else str(value)
