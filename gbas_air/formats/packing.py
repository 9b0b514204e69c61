"""Finds the files inside a file, through any nesting of compression and archives, within limits."""

import codecs
import contextlib
import math
import warnings
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, encoding_of, open_input
from gbas_air.formats.archives import MAX_MEMBERS, archived_files, is_archive
from gbas_air.formats.compression import (
    MAGICS,
    Source,
    decompressed,
    is_rinex,
    read_blocks,
)

Blocks: TypeAlias = Generator[bytes, None, None]
Member: TypeAlias = tuple[str, Source]  # its name, and its bytes until the next member is asked for

BLOCK_BYTES = 2**20
# Real RINEX shrinks about 4 times under gzip, and 4 times under Hatanaka's method.
MAX_EXPANSION = 200
FREE_BYTES = 32 * 2**20  # the ratio applies only beyond this
MAX_NESTING = 5
_USUAL_EXPANSION = 20


class Unpacker:
    """Opens one file, and counts all that comes out of it against the limits."""

    def __init__(self, path: PathLike, *, measuring: bool = False) -> None:
        self.path, self._bytes, self._members = path, 0, 0
        self._measured, self._file_bytes = measuring, math.inf

    def members(self) -> Generator[Member, None, None]:
        """The file itself or, if it is an archive, each file in it."""
        with open_input(self.path) as stream:
            if Path(self.path).is_file():
                self._file_bytes = Path(self.path).stat().st_size
            try:
                yield from self._opened(str(self.path), read_blocks(stream, BLOCK_BYTES), 0)
            except OSError as error:
                raise GbasError(f"{self.path}: cannot unpack it: {error}") from None

    def counted(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """Unpacked bytes, gathered into blocks."""
        held, size = list[bytes](), 0
        for piece in pieces:
            held.append(piece)
            size, self._bytes = size + len(piece), self._bytes + len(piece)
            self._check_size(self._bytes)
            if size >= BLOCK_BYTES:
                self._measure_if_swollen()
                yield b"".join(held)
                held, size = [], 0
        if size:
            yield b"".join(held)

    def _opened(self, name: str, blocks: Iterable[bytes], depth: int) -> Iterator[Member]:
        source = Source(blocks)
        head = source.peek(512)
        if depth > MAX_NESTING:
            raise GbasError(f"{name}: packed more than {MAX_NESTING} deep")
        if head.startswith(MAGICS):
            inner = self.counted(decompressed(source, name, self._check_size))
            yield from self._opened(name, inner, depth + 1)
        elif is_archive(head):
            for inside, data in archived_files(source, name):
                self._members += 1
                if self._members > MAX_MEMBERS:
                    raise GbasError(f"{self.path}: holds more than {MAX_MEMBERS} files")
                yield from self._opened(f"{name}/{inside}", self.counted(data), depth + 1)
        elif is_rinex(head):  # which may have been joined to compressed files
            yield name, Source(self.counted(decompressed(source, name, self._check_size)))
        else:
            yield name, source

    def _check_size(self, size: int) -> None:
        if size > max(FREE_BYTES, MAX_EXPANSION * self._file_bytes):
            limit = f"the limit of {MAX_EXPANSION} times its size"
            raise GbasError(f"{self.path}: unpacks to more than {limit}")

    def _measure_if_swollen(self) -> None:
        """Unpack without parsing, so that a file over the limit is refused at once."""
        if not self._measured and self._bytes > _USUAL_EXPANSION * self._file_bytes:
            self._measured = True
            with warnings.catch_warnings(action="ignore"):
                for _, source in Unpacker(self.path, measuring=True).members():
                    sum(map(len, source))


def read_unpacked(path: PathLike, max_bytes: int) -> bytes:
    """A whole file, unpacked."""
    data = bytearray()
    with contextlib.closing(_only_member(path)) as blocks:
        for block in blocks:
            data += block
            if len(data) > max_bytes:
                raise GbasError(f"{path}: larger than the limit of {max_bytes / 2**20:g} MiB")
    return bytes(data)


def text_blocks(path: PathLike) -> Blocks:
    """A text file of any length, unpacked, with one byte a character and lines ending in LF."""
    with contextlib.closing(_only_member(path)) as blocks:
        yield from as_text(Source(blocks), str(path))


def as_text(source: Source, name: str) -> Iterator[bytes]:
    """With one byte a character and lines ending in LF."""
    encoding = encoding_of(source.peek(4))
    if encoding == "utf-8-sig":
        # Files joined end to end each bring their own mark.
        source = Source(block.replace(codecs.BOM_UTF8, b"") for block in source)
    elif encoding != "utf-8":
        source = Source(_narrowed(source, encoding, name))
    if b"\n" in source.peek(2**16):
        return source
    return (block.replace(b"\r", b"\n") for block in source)


def _only_member(path: PathLike) -> Blocks:
    count = 0
    with contextlib.closing(Unpacker(path).members()) as members:
        for count, (_, source) in enumerate(members, 1):
            if count == 1:
                yield from source
    if count != 1:
        raise GbasError(f"{path}: the archive must hold one file, not {count}")


def _narrowed(blocks: Iterator[bytes], encoding: str, name: str) -> Blocks:
    try:
        for text in codecs.iterdecode(blocks, encoding, errors="replace"):
            yield text.replace("\ufeff", "").encode("latin-1", errors="replace")
    except UnicodeError as error:
        raise GbasError(f"{name}: not valid {encoding}: {error}") from None
