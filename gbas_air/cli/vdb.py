"""`gbas-air vdb decode` and `gbas-air vdb encode`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from gbas_air.cli.printing import AsJson
from gbas_air.errors import GbasError


def decode(
    file: Annotated[
        Path, Argument(help="A VDB log, or a hex block, hex burst or run of phases a line.")
    ],
    as_json: AsJson = False,
) -> None:
    """Print one JSON line for each message."""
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
