"""The files in a zip or tar archive, even one that is cut off. Nothing is extracted by name."""

import contextlib
import itertools
import struct
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath
from typing import IO, TypeAlias

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.compression import Source, inflated, read_blocks

Files: TypeAlias = Iterator[tuple[str, Iterable[bytes]]]

MAX_MEMBERS = 10_000
_ZIP, _ZIP_HEADER = b"PK\x03\x04", struct.Struct("<8xH16xHH")  # method, and two lengths
_TAR, _TAR_AT = b"ustar", 257


def is_archive(head: bytes) -> bool:
    return head.startswith(_ZIP) or head.startswith(_TAR, _TAR_AT)


def archived_files(source: Source, name: str) -> Files:
    """Each file's name, and its bytes until the next file is asked for."""
    listed = _zipped if source.peek(len(_ZIP)) == _ZIP else _tarred
    with tempfile.TemporaryFile() as spool:
        spool.writelines(source)
        spool.seek(0)
        for inside, data in listed(spool, name):
            if _is_content(inside):
                yield "".join(filter(str.isprintable, inside)), data


def _is_content(name: str) -> bool:
    """Folders, and the file attributes that macOS adds, are not."""
    return not (name.endswith("/") or "__MACOSX/" in name or PurePosixPath(name).name[:2] == "._")


def _zipped(spool: IO[bytes], name: str) -> Files:
    if not zipfile.is_zipfile(spool):
        spool.seek(0)
        yield from _cut_zip(Source(read_blocks(spool)), name)
        return
    with _refusing_damage(name):
        archive = zipfile.ZipFile(spool)
    if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
        raise GbasError(f"{name}: this is a spreadsheet; save it as CSV")

    def contents(entry: zipfile.ZipInfo) -> Iterator[bytes]:
        with _refusing_damage(name), archive.open(entry) as member:
            yield from read_blocks(member)

    for entry in archive.infolist():
        yield entry.filename, contents(entry)


def _cut_zip(source: Source, name: str) -> Files:
    """The list of files is at the end, and lost. A header stands before each file too."""
    warnings.warn(f"{name}: the archive is cut off", GbasWarning, stacklevel=2)
    while len(head := source.peek(_ZIP_HEADER.size)) == _ZIP_HEADER.size and head[:4] == _ZIP:
        method, name_bytes, extra_bytes = _ZIP_HEADER.unpack(head)
        if method != zipfile.ZIP_DEFLATED:
            return
        inside = source.peek(len(head) + name_bytes + extra_bytes)[len(head) :][:name_bytes]
        source.put_back(next(source)[len(head) + name_bytes + extra_bytes :])
        data = inflated(source, zlib.decompressobj(-zlib.MAX_WBITS), name)
        yield inside.decode(errors="replace"), data
        sum(map(len, data))
        if (at := source.peek(32).find(_ZIP)) > 0:  # its sizes may follow a file
            source.put_back(next(source)[at:])


def _tarred(spool: IO[bytes], name: str) -> Files:
    """The data is read directly, since tarfile gives nothing of a file that is cut off."""
    import tarfile

    entries: list[tarfile.TarInfo] = []
    try:
        with tarfile.open(fileobj=spool, mode="r:") as archive:
            entries.extend(itertools.islice(archive, MAX_MEMBERS + 1))
    except (tarfile.TarError, ValueError):
        warnings.warn(f"{name}: the archive is cut off or damaged", GbasWarning, stacklevel=2)

    def contents(entry: tarfile.TarInfo) -> Iterator[bytes]:
        spool.seek(entry.offset_data)
        left = entry.size
        while block := spool.read(min(left, 2**20)):
            left -= len(block)
            yield block

    for entry in filter(tarfile.TarInfo.isfile, entries):
        yield entry.name, contents(entry)


@contextlib.contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zipfile passes on the errors of every method that it knows
        raise GbasError(f"{name}: cannot unpack it: {error}") from None
