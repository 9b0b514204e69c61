"""`gbas-air vdb decode` and `gbas-air vdb encode`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from gbas_air.cli.capture_flags import Form, Log, Offset, Rover, SampleRate, Start, hearing
from gbas_air.cli.printing import AsJson
from gbas_air.cli.vdb_report import account
from gbas_air.errors import GbasError

if TYPE_CHECKING:
    from gbas_air.radio.stream import BurstStream

_NAMED_BURSTS = 10  # the rest of those dropped are only counted


def decode(
    file: Annotated[
        Path,
        Argument(
            help="An SDR capture, - for one on standard input, a VDB log, "
            "or a hex block, hex burst or run of phases a line."
        ),
    ],
    as_json: AsJson = False,
    sample_rate: SampleRate = None,
    offset_hz: Offset = None,
    form: Form = None,
    start: Start = None,
    rover: Rover = None,
    log: Log = None,
) -> None:
    """Print one JSON line for each message."""
    bar = not sys.stdout.isatty()  # it would be drawn over the messages
    with hearing(file, sample_rate, offset_hz, form, start, rover, log, bar=bar) as stream:
        if stream is None:
            _decode_text(file, as_json)
            return
        _print_messages(stream)
    print(*account(stream.summary), sep="\n", file=sys.stderr)
    if stream.summary["diagnosis"]:
        raise Exit(1)


def _print_messages(stream: "BurstStream") -> None:
    from gbas_air.gnss.time import week_and_tow

    dropped = 0
    for number, burst in enumerate(stream, 1):
        if burst.problem and (dropped := dropped + 1) <= _NAMED_BURSTS:
            print(f"dropped: at {burst.capture_s:.3f} s: {burst.problem}", file=sys.stderr)
        context: dict[str, object] = {"line": number}
        if burst.time_s is not None:
            context["gps_week"], context["tow_s"] = week_and_tow(burst.time_s)
        context |= {
            "ssid": burst.ssid,
            "corrected_symbols": burst.corrected_symbols,
            "capture_s": round(burst.capture_s, 6),
            "slot": burst.slot,
            "level_dbfs": round(burst.level_dbfs, 1),
            "offset_hz": round(burst.offset_hz, 1),
            "error_vector_percent": round(burst.error_vector_percent, 1),
        }
        for message in burst.messages:
            print(json.dumps(context | message), flush=True)


def _decode_text(file: Path, as_json: bool) -> None:
    from gbas_air.formats.vdb.text import decode_file

    decoded = dropped = 0
    for found in decode_file(file):
        if isinstance(found, GbasError):
            dropped += 1
            print(f"dropped: {found}", file=sys.stderr)
        else:
            decoded += 1
            print(json.dumps(found))
    if not as_json and sys.stderr.isatty():
        print(f"messages: {decoded}, lines dropped: {dropped}", file=sys.stderr)
    if dropped:
        raise Exit(1)


def encode(
    file: Annotated[Path, Argument(help="One JSON message a line, as decode prints them.")],
    form: Annotated[str, Option(help="block, burst, phases or log.")] = "block",
    ssid: Annotated[
        int | None, Option(min=0, max=7, help="For bursts. Default: the message's, or 0.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Print messages as hex blocks or bursts, D8PSK phases or a VDB log."""
    from gbas_air.formats.vdb.text import encode_file

    lines = list(encode_file(file, form, ssid))  # all or nothing
    key = {"burst": "sync_to_fill_hex", "phases": "d8psk_phases", "log": "row"}
    for line in lines:
        print(json.dumps({key.get(form.lower(), "octets"): line}) if as_json else line)
