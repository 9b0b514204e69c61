"""The time-tagged log of bursts: a version line, then CSV of week, time of week and hex."""

import contextlib
import itertools
import operator
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.packing import text_blocks
from gbas_air.gnss.time import WEEK_S
from gbas_air.vdb.broadcast import Broadcast

Line: TypeAlias = tuple[int, str]  # with its number

LOG_VERSION = 1
_COLUMNS = ("gps_week", "tow_s", "data")
LOG_HEADER = f"# gbas-air VDB log version {LOG_VERSION}\n{','.join(_COLUMNS)}\n".encode()
MAX_LINE_BYTES = 2**16
MAX_LOG_OCTETS = 2**30  # for a log held whole; parts have no limit
LAST_WEEK = 9999
HEADING_LINES = 50
_PART_BURSTS = 2**14
_BLANK = " \t\r\n\0\x1a\xa0,;"
_VERSION_LINE = re.compile(r'"?#\s*gbas-air VDB log version (\w+)', re.IGNORECASE)
_HEX_DECORATION = re.compile(r"0[xX]|[\s\"',;:_-]")


def log_lines(broadcast: Broadcast) -> bytes:
    """The rows that follow LOG_HEADER. Seven decimals give each time back to the last bit."""
    weeks, tows_s = np.divmod(broadcast.time_s, WEEK_S)
    first, last = broadcast.offsets[0], broadcast.offsets[-1]
    digits = broadcast.octets[first:last].tobytes().hex().upper().encode()
    edges = itertools.pairwise((2 * (broadcast.offsets - first)).tolist())
    rows = zip(weeks.astype(int).tolist(), tows_s.tolist(), edges, strict=True)
    return b"".join([b"%d,%.7f,%b\n" % (week, tow_s, digits[a:b]) for week, tow_s, (a, b) in rows])


def read_vdb_log(path: PathLike) -> Broadcast:
    """A whole log."""
    parts, size = [Broadcast.of([])], 0
    for part in vdb_log_parts(path):
        parts.append(part)
        if (size := size + len(part.octets) + 16 * len(part)) > MAX_LOG_OCTETS:
            raise GbasError(f"{path}: over the limit of {MAX_LOG_OCTETS >> 20} MiB for a whole log")
    return Broadcast.joined(parts)


def vdb_log_parts(path: PathLike) -> Iterator[Broadcast]:
    """A log of any length, in bounded memory."""
    bursts, size, latest_s = list[tuple[float, bytes]](), 0, 0.0
    for number, time_s, data in log_rows(text_lines(path), path):
        if time_s < latest_s:
            raise GbasError(f"{path}, line {number}: time runs backwards; sort the log")
        bursts.append((time_s, data))
        latest_s, size = time_s, size + len(data)
        if len(bursts) == _PART_BURSTS or size > 256 * _PART_BURSTS:
            yield Broadcast.of(bursts)
            bursts, size = [], 0
    if bursts:
        yield Broadcast.of(bursts)


def is_log_heading(text: str) -> bool:
    """Whether a line is a log's version line or its column names."""
    return bool(_VERSION_LINE.match(text)) or all(name in text.lower() for name in _COLUMNS)


def is_comment(text: str) -> bool:
    return text.startswith(("#", '"#'))


def text_lines(path: PathLike) -> Iterator[Line]:
    """The lines that hold anything, stripped, whatever the encoding, line ending or packing."""
    number, waiting = 0, b""
    with contextlib.closing(text_blocks(path)) as blocks:
        for block in itertools.chain(blocks, [b"\n\n"]):
            *lines, waiting = (waiting + block).splitlines(keepends=True) or [b""]
            for line in lines:
                number += 1
                if len(line) > MAX_LINE_BYTES:
                    raise _too_long(path, number)
                if text := line.decode("latin-1").rstrip(_BLANK).lstrip(" \xa0"):
                    yield number, text
            if len(waiting) > MAX_LINE_BYTES:
                raise _too_long(path, number + 1)


def log_rows(lines: Iterable[Line], path: PathLike) -> Iterator[tuple[int, float, bytes]]:
    """Each row's line number, GPS time and bytes."""
    lines = iter(lines)
    separator, names = _read_heading(lines, path)
    pick = operator.itemgetter(*map(names.index, _COLUMNS))
    for number, text in lines:
        try:
            cells = text.replace('"', "").split(separator)
            if len(cells) > len(names):
                raise GbasError(f"expected {len(names)} cells, not {len(cells)}")
            week, tow_s, digits = pick(cells)
            yield number, row_time_s(week, tow_s), hex_octets(digits)
        except (IndexError, GbasError) as error:
            if is_comment(text) or is_log_heading(text):  # logs may be joined end to end
                _check_version(text, path)
                continue
            cause = error if isinstance(error, GbasError) else f"expected {', '.join(_COLUMNS)}"
            problem = f"{path}, line {number}: {cause}"
            if not re.fullmatch(r"\d+(,[\d.]*(,[0-9A-F]*)?)?", text) or next(lines, None):
                raise GbasError(problem) from None
            warnings.warn(f"{problem}; taken as a log cut off here", GbasWarning, stacklevel=2)


def hex_octets(text: str) -> bytes:
    """Hex in either case, with or without 0x and separators."""
    try:
        return bytes.fromhex(text)
    except ValueError:
        with contextlib.suppress(ValueError):
            return bytes.fromhex(_HEX_DECORATION.sub("", text))
    raise GbasError(f"expected pairs of hex digits, not {text!r:.40}")


def _read_heading(lines: Iterator[Line], path: PathLike) -> tuple[str | None, list[str]]:
    """The separator and the column names, which may come after a title."""
    for _, text in itertools.islice(lines, HEADING_LINES):
        _check_version(text, path)
        separator = next((mark for mark in "\t;,|" if mark in text), None)
        names = [name.strip("\"' ").lower() for name in text.split(separator)]
        if set(names) >= set(_COLUMNS) and not is_comment(text):
            return separator, names
    raise GbasError(f"{path}: not a VDB log: it has no heading {','.join(_COLUMNS)}")


def _check_version(text: str, path: PathLike) -> None:
    if (stated := _VERSION_LINE.match(text)) and stated[1] != str(LOG_VERSION):
        raise GbasError(
            f"{path}: VDB log version {stated[1]:.20}; this release reads {LOG_VERSION}"
        )


def row_time_s(week_text: str, tow_text: str) -> float:
    """The GPS time that two cells spell."""
    try:
        week, tow_s = float(week_text), float(tow_text.replace(",", "."))
    except ValueError:
        raise GbasError(f"{week_text!r:.20} and {tow_text!r:.20} are not a week and time") from None
    if not (0 <= week <= LAST_WEEK and week.is_integer() and 0.0 <= tow_s <= WEEK_S):
        raise GbasError(f"week {week:g} and {tow_s:g} s are not a GPS time")
    return week * WEEK_S + tow_s


def _too_long(path: PathLike, number: int) -> GbasError:
    return GbasError(f"{path}, line {number}: longer than the limit of {MAX_LINE_BYTES} bytes")
