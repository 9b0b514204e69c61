"""The RINEX files that a path holds: packed, archived, joined end to end, or still a raw log."""

import contextlib
import importlib.util
import itertools
import operator
import os
import re
import subprocess
import tempfile
import warnings
from collections.abc import Generator, Iterable, Iterator, Sequence
from pathlib import Path

import attrs

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.compression import Source, read_blocks
from gbas_air.formats.packing import Unpacker, as_text
from gbas_air.formats.rinex.header import FIRST_LABEL, VERSION_AND_TYPE, version_and_type
from gbas_air.formats.rinex.raw import HEAD_BYTES, converted, raw_format

MAX_PIECES = 10_000
_LABEL = re.compile(rb"(C?)RINEX VERS(ION|  ) /$", re.IGNORECASE)
_LABEL_AT = 60
_TAIL_BYTES = 400  # more than the lines that are needed to know a header's start
_CUT_FIRST_LINE = re.compile(r"\s*(\d(\.\d*)?( +[A-Za-z].{0,70})?\s*)?")


@attrs.frozen(eq=False)
class Piece:
    """One header and what follows it. `text` lasts until the next piece is asked for."""

    name: str
    text: Source
    first_line: str
    raw_format: str | None

    @property
    def is_empty(self) -> bool:
        """It is cut off within its first line."""
        cut = len(self.text.peek(81)) < 80 and _CUT_FIRST_LINE.fullmatch(self.first_line)
        return bool(cut) or not self.text.peek(1000).strip()

    @property
    def kind(self) -> str | None:
        """`"O"` for observations, another letter for other RINEX, and None for anything else."""
        first = VERSION_AND_TYPE.match(self.first_line)
        return first[2].upper() if first and FIRST_LABEL in self.first_line.upper() else None

    @property
    def is_navigation(self) -> bool:
        return self.kind in tuple("NGHELJ")  # RINEX 2 has a file type for each system

    def version(self) -> float:
        """Raises if it is not RINEX of a version that is read."""
        try:
            return version_and_type(self.first_line)[0]
        except GbasError as error:
            raise GbasError(f"{self.name}: {error}") from None


def path_list(paths: PathLike | Sequence[PathLike]) -> list[PathLike]:
    """One path or several, as a list."""
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not given:
        raise GbasError("no RINEX file is given")
    return given


def no_such_data(path: PathLike, found: Sequence[Piece], wanted: str) -> GbasError:
    """Says what the path holds instead."""
    if len(found) != 1:
        return GbasError(f"{path}: none of the {len(found)} files in it holds RINEX {wanted}")
    (piece,) = found
    piece.version()
    holds = "observations" if piece.kind == "O" else f"data of type {piece.kind!r}"
    holds = "navigation data" if piece.is_navigation else holds
    return GbasError(
        f"{piece.name}: this {piece.raw_format or 'RINEX'} file holds {holds}, not {wanted}"
    )


def pieces(path: PathLike, near_s: float | None = None) -> Generator[Piece, None, None]:
    """In the order in which they lie. `near_s` dates an RTCM log that has no ephemeris."""
    unpacker, count = Unpacker(path), itertools.count(1)
    with contextlib.closing(unpacker.members()) as members:
        for name, source in members:
            if form := raw_format(source.peek(HEAD_BYTES)):
                for rinex in converted(source, form, name, path, near_s):
                    yield _piece(name, Source(rinex), form.title)
                continue
            numbered = _numbered(as_text(source, name))
            for number, blocks in itertools.groupby(numbered, operator.itemgetter(0)):
                if next(count) > MAX_PIECES:
                    raise GbasError(f"{path}: holds more than {MAX_PIECES} headers")
                part = f"{name} (part {number})" if number > 1 else name
                text = Source(block for _, block in blocks)
                if b"COMPACT RINEX" in text.peek(80):
                    text = Source(unpacker.counted(_expanded(text, part)))
                yield _piece(part, text, None)


def _piece(name: str, text: Source, form: str | None) -> Piece:
    lines = text.peek(20_000).decode("latin-1").split("\n")
    return Piece(name, text, next(filter(str.strip, lines), "").rstrip(), form)


def _numbered(blocks: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """The same bytes, each with the number of the header that they are under."""
    number, tail, begun = 1, b"", False
    for block in blocks:
        if len(block) >= _TAIL_BYTES and b"/" not in block:  # as in all epochs; no copy is made
            if tail:
                yield number, tail
            tail = block
            continue
        text, done = tail + block, 0
        slash = text.find(b"/", len(tail))
        while slash >= 0:
            if (start := _header_start(text, slash)) >= done:
                if begun or text[done:start].strip():
                    yield number, text[done:start]
                    number += 1
                done, begun = start, True
            slash = text.find(b"/", slash + 1)
        kept = max(done, len(text) - _TAIL_BYTES)
        if kept > done:
            yield number, text[done:kept]
        tail = text[kept:]
    yield number, tail


def _header_start(text: bytes, slash: int) -> int:
    """Where the header begins whose first label holds this slash, or -1. It may be in mid-line."""
    label = _LABEL.search(text, max(slash - 15, 0), slash + 1)
    if label is None:
        return -1
    line = text.rfind(b"\n", max(slash - _TAIL_BYTES, 0), slash) + 1
    if b"CRINEX PROG" in text[text.rfind(b"\n", 0, max(line - 1, 0)) + 1 : line] and not label[1]:
        return -1  # the two lines of Hatanaka's method come first
    for start in (max(line, label.start() - _LABEL_AT), line):
        first = text[start : label.start()]
        if _LABEL_AT - 4 <= len(first) < 80 and VERSION_AND_TYPE.match(first.decode("latin-1")):
            return start
    return -1


def _expanded(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Through the hatanaka package's crx2rnx, whose Python wrapper would hold all in memory."""
    package = importlib.util.find_spec("hatanaka")
    assert package
    program = "crx2rnx.exe" if os.name == "nt" else "crx2rnx"
    command = [str(Path(str(package.origin)).parent / "bin" / program), "-"]
    with tempfile.TemporaryFile() as packed, tempfile.TemporaryFile() as messages:
        whole_bytes = 0
        for block in blocks:
            if b"\n" in block:
                whole_bytes = packed.tell() + block.rfind(b"\n") + 1
            packed.write(block)
        packed.seek(whole_bytes)
        cut = "the file is truncated" * bool(packed.read(100).strip(b"\0\x1a"))
        packed.truncate(whole_bytes)  # a line that is cut off would give wrong values
        packed.seek(0)
        with subprocess.Popen(
            command, stdin=packed, stdout=subprocess.PIPE, stderr=messages
        ) as job:
            assert job.stdout
            yield from read_blocks(job.stdout)
        messages.seek(0)
        message = " ".join(messages.read(200).decode("ascii", "replace").split()) or cut
    if job.returncode == 2 or "truncated" in message:
        warnings.warn(f"{name}: crx2rnx: {message}", GbasWarning, stacklevel=2)
    elif job.returncode:
        raise GbasError(f"{name}: damaged Hatanaka compression: {message or 'crx2rnx failed'}")
