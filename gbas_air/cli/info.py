"""`gbas-air info`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gbas_air.cli.printing import AsJson, print_json


def info(
    file: Annotated[Path, Argument(help="RINEX, a raw log, an almanac, or VDB messages.")],
    systems: Annotated[str, Option(metavar="G|GE", help="GPS, or GPS and Galileo.")] = "G",
    as_json: AsJson = False,
) -> None:
    """Say what a RINEX file, a receiver's log, an almanac or a VDB log holds."""
    from gbas_air.formats.contents import describe

    facts = describe(file, systems)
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
