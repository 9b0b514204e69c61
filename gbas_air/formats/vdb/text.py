"""Files of hex, phases or log rows to messages, and JSON lines of messages back to those."""

import contextlib
import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.vdb import log as vdb_log
from gbas_air.gnss.time import WEEK_S
from gbas_air.settings import choose
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.burst import decode_burst, demodulate, encode_burst, modulate
from gbas_air.vdb.framing import REVERSED, SYNC_WORD
from gbas_air.vdb.messages import decode_block, encode_block, split_blocks

FORMS = ("block", "burst", "phases", "log")
# Where a message came from. Those of one `line` came in one burst.
_CONTEXT = (
    *("line", "gps_week", "tow_s", "ssid", "corrected_symbols"),
    *("capture_s", "slot", "level_dbfs", "offset_hz", "error_vector_percent"),
)
_PRINTED_FIRST_OCTET = b"\x55"  # the standard prints each octet with its first bit on the left


def decode_octets(data: bytes) -> list[dict[str, Any]]:
    """The messages in a burst, or in blocks laid back to back."""
    if data.startswith(SYNC_WORD):
        burst = decode_burst(data)
        context = {"ssid": burst.ssid, "corrected_symbols": burst.corrected_symbols}
        return [context | decode_block(block) for block in split_blocks(burst.application)]
    if data.startswith(_PRINTED_FIRST_OCTET):
        data = data.translate(REVERSED.tobytes())
    return [decode_block(block) for block in split_blocks(data)]


def decode_file(path: PathLike) -> Iterator[dict[str, Any] | GbasError]:
    """Each message in a file. Damaged radio data is yielded as an error, and the rest goes on."""
    for number, when, data in _entries(path):
        try:
            messages = decode_octets(demodulate(data) if isinstance(data, list) else data)
        except GbasError as error:
            yield GbasError(f"{path}, line {number}: {error}")
            continue
        for message in messages:
            yield {"line": number} | when | message if when or "ssid" in message else message


def encode_file(path: PathLike, form: str = "block", ssid: int | None = None) -> Iterator[str]:
    """The lines of one of FORMS for a file of JSON lines. `ssid` overrides the messages' own."""
    form = choose("form", form, FORMS)
    if form == "log":
        yield from vdb_log.LOG_HEADER.decode().splitlines()
    together = itertools.groupby(_blocks(path), lambda each: each[1].get("line", object()))
    for _, group in together:
        numbers, contexts, blocks = zip(*group, strict=True)
        context = contexts[0] if ssid is None else contexts[0] | {"ssid": ssid}
        if form == "block":
            yield from (block.hex().upper() for block in blocks)
        else:
            with _at_line(path, numbers[0]):
                yield _burst_line(form, context, b"".join(blocks))


def _entries(path: PathLike) -> Iterator[tuple[int, dict[str, float], bytes | list[int]]]:
    """Each line's number, its time if it has one, and its octets or phases."""
    rest, found = vdb_log.text_lines(path), False
    head = list(itertools.islice(rest, vdb_log.HEADING_LINES))
    lines = itertools.chain(head, rest)
    if any(vdb_log.is_log_heading(text) for _, text in head):
        for number, time_s, data in vdb_log.log_rows(lines, path):
            week, tow_s = divmod(time_s, WEEK_S)
            yield number, {"gps_week": int(week), "tow_s": round(tow_s, 7)}, data
        return
    for number, text in lines:
        if not vdb_log.is_comment(text):
            found, text = True, text.partition("#")[0]
            with _at_line(path, number):
                # No block or burst is all octal digits, so such a line is phases.
                if re.fullmatch(r"[0-7\s]{21,}", text):
                    yield number, {}, [int(digit) for digit in "".join(text.split())]
                else:
                    yield number, {}, vdb_log.hex_octets(text)
    if not found:
        raise GbasError(f"{path}: it holds no message blocks or bursts")


def _blocks(path: PathLike) -> Iterator[tuple[int, dict[str, Any], bytes]]:
    found = False
    for number, text in vdb_log.text_lines(path):
        if not vdb_log.is_comment(text):
            with _at_line(path, number):
                message, found = _json_object(text), True
                context = {key: message.pop(key) for key in _CONTEXT if key in message}
                yield number, context, encode_block(message)
    if not found:
        raise GbasError(f"{path}: it holds no messages")


def _json_object(text: str) -> dict[str, Any]:
    try:
        message = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise GbasError(f"expected one JSON object a line: {error}") from None
    if not isinstance(message, dict):
        raise GbasError(f"expected one JSON object a line, not {text!r:.40}")
    return message


def _burst_line(form: str, context: dict[str, Any], application: bytes) -> str:
    if form != "log":
        burst = encode_burst(context.get("ssid", 0), application)
        return burst.hex().upper() if form == "burst" else "".join(map(str, modulate(burst)))
    if "gps_week" not in context or "tow_s" not in context:
        raise GbasError("a log needs each message's gps_week and tow_s")
    time_s = vdb_log.row_time_s(str(context["gps_week"]), str(context["tow_s"]))
    data = encode_burst(context["ssid"], application) if "ssid" in context else application
    return vdb_log.log_lines(Broadcast.of([(time_s, data)])).decode().rstrip()


@contextlib.contextmanager
def _at_line(path: PathLike, number: int) -> Iterator[None]:
    try:
        yield
    except GbasError as error:
        raise GbasError(f"{path}, line {number}: {error}") from None
