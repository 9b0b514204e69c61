"""Undoes gzip, bzip2, xz and Unix compress on a stream, however they follow each other."""

import bz2
import lzma
import tempfile
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

from gbas_air.errors import GbasError, GbasWarning

_UNIX_COMPRESS = b"\x1f\x9d"
_DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(16 + zlib.MAX_WBITS),
    b"BZh": bz2.BZ2Decompressor,
    b"\xfd7zXZ": lzma.LZMADecompressor,
}
MAGICS = (*_DECOMPRESSORS, _UNIX_COMPRESS)
_OUTPUT_BYTES = 2**18  # at once, whatever the input swells to


class Source:
    """Blocks of bytes, which can be looked at before they are taken."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks, self._ahead = iter(blocks), b""

    def __iter__(self) -> Iterator[bytes]:
        return self

    def __next__(self) -> bytes:
        block, self._ahead = self._ahead, b""
        return block or next(self._blocks)

    def peek(self, size: int) -> bytes:
        """The next bytes. Fewer mean that the end is near."""
        while len(self._ahead) < size and (block := next(self._blocks, None)) is not None:
            self._ahead += block
        return self._ahead[:size]

    def put_back(self, data: bytes) -> None:
        self._ahead = data + self._ahead


def decompressed(source: Source, name: str, check_size: Callable[[int], None]) -> Iterator[bytes]:
    """Files that were joined after compression come out joined. Plain RINEX may be among them."""
    while head := source.peek(100):
        magic = next(filter(head.startswith, MAGICS), None)
        if magic == _UNIX_COMPRESS:
            yield from _uncompressed(source, name, check_size)
        elif magic:
            yield from inflated(source, _DECOMPRESSORS[magic](), name)
        elif head.startswith(b"\0"):  # padding
            source.put_back(next(source).lstrip(b"\0"))
        elif is_rinex(head):
            yield from _plain(source)
        else:
            raise GbasError(f"{name}: cannot unpack it: other data follows the compressed data")


def is_rinex(head: bytes) -> bool:
    return b"RINEX VERS" in head[:100]


def inflated(source: Source, engine: Any, name: str) -> Iterator[bytes]:
    """One compressed stream, or as much as there is of it."""
    for block in source:
        data = block
        while True:
            try:
                output = engine.decompress(data, _OUTPUT_BYTES)
            except (OSError, zlib.error, lzma.LZMAError) as error:
                raise GbasError(f"{name}: cannot unpack it: {error}") from None
            yield output
            if engine.eof:
                source.put_back(engine.unused_data)
                return
            data = getattr(engine, "unconsumed_tail", b"")  # only zlib hands its input back
            if not data and len(output) < _OUTPUT_BYTES:
                break
    warnings.warn(f"{name}: the compressed data is cut off", GbasWarning, stacklevel=2)


def read_blocks(stream: IO[bytes], block_bytes: int = _OUTPUT_BYTES) -> Iterator[bytes]:
    return iter(lambda: stream.read(block_bytes), b"")


def _plain(source: Source) -> Iterator[bytes]:
    """Up to where gzip or Unix compress begins, with a byte that no text holds."""
    for block in source:
        text, mark, rest = block.partition(b"\x1f")
        yield text
        source.put_back(mark + rest)
        if mark and source.peek(2).startswith(MAGICS):
            return
        if mark:
            source.put_back(next(source)[1:])
            yield mark


def _uncompressed(source: Source, name: str, check_size: Callable[[int], None]) -> Iterator[bytes]:
    """This library can only push, so its output waits on disk."""
    import ncompress

    class Limited:
        def write(self, data: bytes) -> int:
            check_size(spool.tell())
            return spool.write(data)

    with tempfile.TemporaryFile() as packed, tempfile.TemporaryFile() as spool:
        packed.writelines(source)
        packed.seek(0)
        try:
            ncompress.decompress(packed, Limited())
        except GbasError:
            raise
        except (RuntimeError, ValueError) as error:
            raise GbasError(f"{name}: cannot unpack it: {error}") from None
        check_size(spool.tell())
        spool.seek(0)
        yield from read_blocks(spool)
