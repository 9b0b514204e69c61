"""`gbas-air info`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from gbas_air.cli.capture_flags import Form, Offset, SampleRate, hearing
from gbas_air.cli.printing import AsJson, print_json

if TYPE_CHECKING:
    from gbas_air.radio.stream import BurstStream


def info(
    file: Annotated[
        Path, Argument(help="RINEX, a raw log, an almanac, VDB messages or an SDR capture.")
    ],
    systems: Annotated[str, Option(metavar="G|GE", help="GPS, or GPS and Galileo.")] = "G",
    as_json: AsJson = False,
    sample_rate: SampleRate = None,
    offset_hz: Offset = None,
    form: Form = None,
) -> None:
    """Say what a RINEX file, a receiver's log, an almanac, a VDB log or a capture holds."""
    from gbas_air.formats.contents import describe

    with hearing(file, sample_rate, offset_hz, form) as stream:
        facts = describe(file, systems) if stream is None else _capture(stream)
    if as_json:
        print_json(facts)
        return
    width = max(map(len, facts)) + 2
    for name, value in facts.items():
        print(f"{name:{width}}{_text(value) or '-'}")


def _capture(stream: "BurstStream") -> dict[str, Any]:
    """With the keys that a VDB log has, and those of the radio."""
    from gbas_air.radio import station_report

    summary = station_report(stream)
    stations, types = summary["stations"], Counter[int]()
    for row in (row for each in stations for row in each["messages"]):
        types[row["type"]] += row["count"]
    return {
        "kind": "capture",
        **{key: value for key, value in stream.summary.items() if key != "name"},
        "epochs": max((each["frames"] for each in stations), default=0),
        "stations": [each["gbas_id"] for each in stations],
        "messages": {f"type {kind}": count for kind, count in sorted(types.items())},
        "satellites": sorted({name for each in stations for name in each["satellites"]}),
    }


def _text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {each}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    return "" if value is None else str(value)
