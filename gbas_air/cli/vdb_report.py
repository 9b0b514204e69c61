"""`gbas-air vdb report`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from gbas_air.cli.capture_flags import Form, Log, Offset, Rover, SampleRate, Start, hearing
from gbas_air.cli.printing import AsJson, print_json, print_table
from gbas_air.files import refuse_overwriting


def report(
    file: Annotated[Path, Argument(help="An SDR capture, - for standard input, or a VDB log.")],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the report with its plots, as HTML.")
    ] = None,
    nav: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="RINEX navigation: shows the ephemeris CRC's octet order."),
    ] = None,
    frequency_mhz: Annotated[
        float | None,
        Option(metavar="MHZ", help="The VDB's carrier, for channel numbers, if no file states it."),
    ] = None,
    sample_rate: SampleRate = None,
    offset_hz: Offset = None,
    form: Form = None,
    start: Start = None,
    rover: Rover = None,
    log: Log = None,
    as_json: AsJson = False,
) -> None:
    """Describe the station in a capture or a log."""
    from gbas_air.radio.station.reporting import station_report

    refuse_overwriting([rover, *(nav or [])], [path for path in (out, log) if path])
    with hearing(file, sample_rate, offset_hz, form, start, rover, log) as stream:
        summary = station_report(stream or file, out, nav=nav or (), frequency_mhz=frequency_mhz)
    if as_json:
        print_json(summary)
    else:
        print(*account(summary), sep="\n")
        for facts in summary["stations"]:
            _print_station(facts)
    if summary["diagnosis"]:
        raise Exit(1)


def account(summary: dict[str, Any]) -> list[str]:
    """What was heard, in a few lines."""
    if summary["diagnosis"]:
        return [f"Nothing decodes: {summary['diagnosis']}.", *summary["notes"]]
    line = "Bursts: {bursts}, with {messages} messages. Damaged: {damaged}.".format_map(summary)
    if summary.get("offset_hz") is not None:
        line += f" Offset: {summary['offset_hz']:+d} Hz."
    span = ["From {start} to {end}, GPS time.".format_map(summary)] if summary["start"] else []
    return [line, *span, *summary["notes"]]


def _print_station(facts: dict[str, Any]) -> None:
    from gbas_air.radio.station.crc_order import crc_sentence
    from gbas_air.radio.station.facts import identity, tables

    print(f"\nStation {facts['gbas_id']}")
    for name, value in identity(facts).items():
        print(f"{name:21}{value}")
    for table in tables(facts).values():
        print()
        print_table(*table)
    if facts["ephemeris_crc"]:
        print(f"\n{crc_sentence(facts['ephemeris_crc'])}")
