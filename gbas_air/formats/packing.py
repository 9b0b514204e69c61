"""Unpacks gzip, bzip2, xz, zip, Unix compress and Hatanaka files as streams, within limits."""

import bz2
import codecs
import contextlib
import gzip
import importlib.util
import io
import itertools
import lzma
import os
import subprocess
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import IO, TypeAlias

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike, encoding_of, open_input

Blocks: TypeAlias = Generator[bytes, None, None]

BLOCK_BYTES = 2**20
# Real RINEX shrinks about 4 times under gzip, and 4 times under Hatanaka's method.
MAX_EXPANSION = 200
FREE_BYTES = 32 * 2**20  # the ratio applies only beyond this
_USUAL_EXPANSION = 20
_DAMAGE = (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, ValueError)


def read_unpacked(path: PathLike, max_bytes: int) -> bytes:
    """A whole file, unpacked."""
    data = bytearray()
    with contextlib.closing(_unpacked(path)) as blocks:
        for block in blocks:
            data += block
            if len(data) > max_bytes:
                raise GbasError(f"{path}: larger than the limit of {max_bytes / 2**20:g} MiB")
    return bytes(data)


def text_blocks(path: PathLike) -> Blocks:
    """A text file of any length, unpacked, with one byte a character and lines ending in LF."""
    with contextlib.closing(_unpacked(path)) as blocks:
        first = next(blocks, b"")
        encoding = encoding_of(first[:4])
        text: Iterator[bytes] = itertools.chain([first], blocks)
        if encoding == "utf-8-sig":
            # Files joined end to end each bring their own mark.
            text = (block.replace(codecs.BOM_UTF8, b"") for block in text)
        elif encoding != "utf-8":
            text = _narrowed(text, encoding, path)
        first = next(text, b"")
        text = itertools.chain([first], text)
        if b"\n" not in first:
            text = (block.replace(b"\r", b"\n") for block in text)
        if b"COMPACT RINEX" in first[:80]:
            text = _limited(_expanded(text, path), path)
        yield from text


def _unpacked(path: PathLike) -> Blocks:
    with open_input(path) as stream:
        size, may_swell = 0, stream.seekable()
        with contextlib.closing(_limited(_decompressed(stream, path), path)) as blocks:
            for block in blocks:
                size += len(block)
                if may_swell and size > _USUAL_EXPANSION * stream.tell():
                    _measure(path)
                    may_swell = False
                yield block


def _measure(path: PathLike) -> None:
    """Unpack without parsing, so that a file over the limit is refused at once."""
    with open_input(path) as stream:
        for _ in _limited(_decompressed(stream, path), path):
            pass


def _decompressed(stream: IO[bytes], path: PathLike) -> Blocks:
    pieces, size = list[bytes](), 0
    try:
        with _reader(stream, path) as reader:
            # Unlike read, read1 delivers all that comes before a cut.
            while piece := reader.read1(BLOCK_BYTES):
                pieces.append(piece)
                size += len(piece)
                if size >= BLOCK_BYTES:
                    yield b"".join(pieces)
                    pieces, size = [], 0
    except EOFError:
        warnings.warn(f"{path}: the compressed data is cut off", GbasWarning, stacklevel=2)
    except GbasError:
        raise
    except _DAMAGE as error:
        raise GbasError(f"{path}: cannot unpack it: {error}") from None
    if pieces:
        yield b"".join(pieces)


@contextlib.contextmanager
def _reader(stream: IO[bytes], path: PathLike) -> Iterator[io.BufferedIOBase]:
    assert isinstance(stream, io.BufferedReader)
    magic = stream.peek(5)
    if magic.startswith(b"\x1f\x8b"):
        yield gzip.GzipFile(fileobj=stream)
    elif magic.startswith(b"BZh"):
        yield bz2.BZ2File(stream)
    elif magic.startswith(b"\xfd7zXZ"):
        with lzma.LZMAFile(stream) as unpacked:
            yield unpacked
    elif magic.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(stream)
        # Folders, and the file attributes that macOS adds, are not content.
        names = [
            n for n in archive.namelist() if not (n.endswith("/") or n.startswith("__MACOSX/"))
        ]
        if {"xl/workbook.xml", "content.xml"} & set(names):
            raise GbasError(f"{path}: this is a spreadsheet; save it as CSV")
        if len(names) != 1:
            raise GbasError(f"{path}: a zip archive must hold one file, not {len(names)}")
        with archive.open(names[0]) as member:
            assert isinstance(member, io.BufferedIOBase)
            yield member
    elif magic.startswith(b"\x1f\x9d"):
        import ncompress

        # This library can only push, so its output waits on disk.
        with tempfile.TemporaryFile() as spool:
            ncompress.decompress(stream, _LimitedWriter(spool, path))
            _check_size(spool.tell(), path)
            spool.seek(0)
            yield spool
    else:
        yield stream


class _LimitedWriter(io.RawIOBase):
    def __init__(self, spool: IO[bytes], path: PathLike) -> None:
        self._spool, self._path = spool, path

    def write(self, data: bytes) -> int:  # type: ignore[override]
        _check_size(self._spool.tell(), self._path)
        return self._spool.write(data)


def _check_size(size: int, path: PathLike) -> None:
    if (
        size > FREE_BYTES
        and Path(path).is_file()
        and size > MAX_EXPANSION * Path(path).stat().st_size
    ):
        raise GbasError(f"{path}: unpacks to more than the limit of {MAX_EXPANSION} times its size")


def _limited(blocks: Blocks, path: PathLike) -> Blocks:
    size = 0
    with contextlib.closing(blocks):
        for block in blocks:
            size += len(block)
            _check_size(size, path)
            yield block


def _narrowed(blocks: Iterator[bytes], encoding: str, path: PathLike) -> Blocks:
    try:
        for text in codecs.iterdecode(blocks, encoding, errors="replace"):
            yield text.replace("\ufeff", "").encode("latin-1", errors="replace")
    except UnicodeError as error:
        raise GbasError(f"{path}: not valid {encoding}: {error}") from None


def _expanded(blocks: Iterator[bytes], path: PathLike) -> Blocks:
    """Through the hatanaka package's crx2rnx, whose Python wrapper would hold all in memory."""
    package = importlib.util.find_spec("hatanaka")
    assert package
    program = "crx2rnx.exe" if os.name == "nt" else "crx2rnx"
    command = [str(Path(str(package.origin)).parent / "bin" / program), "-"]
    with tempfile.TemporaryFile() as packed, tempfile.TemporaryFile() as messages:
        packed.writelines(blocks)
        packed.seek(0)
        with subprocess.Popen(
            command, stdin=packed, stdout=subprocess.PIPE, stderr=messages
        ) as job:
            assert job.stdout
            while block := job.stdout.read(BLOCK_BYTES):
                yield block
        messages.seek(0)
        message = " ".join(messages.read(200).decode("ascii", "replace").split())
    if job.returncode == 2 or "truncated" in message:
        warnings.warn(f"{path}: crx2rnx: {message}", GbasWarning, stacklevel=2)
    elif job.returncode:
        raise GbasError(f"{path}: damaged Hatanaka compression: {message or 'crx2rnx failed'}")
