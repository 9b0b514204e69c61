"""Reads text as people save it, and writes files whole or not at all."""

import codecs
import contextlib
import math
import os
import secrets
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from gbas_air.errors import GbasError

PathLike: TypeAlias = str | os.PathLike[str]

MAX_TEXT_BYTES = 64 * 2**20
# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def open_input(path: PathLike) -> BinaryIO:
    """Open a file for reading, or say why it cannot be."""
    try:
        return Path(path).open("rb")
    except OSError as error:
        raise GbasError(f"{path}: cannot read it: {error.strerror}") from None
    except ValueError as error:
        raise GbasError(f"{os.fspath(path)!r} is not a file name: {error}") from None


def encoding_of(head: bytes) -> str:
    """The encoding that a file's first bytes show."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 4 and head[1] == head[3] == 0 and head[0] and head[2]:
        return "utf-16-le"
    if len(head) >= 4 and head[0] == head[2] == 0 and head[1] and head[3]:
        return "utf-16-be"
    return "utf-8"


def decode_text(data: bytes, name: PathLike) -> str:
    """Text with plain line feeds. Bytes that are not UTF-8 are taken as Windows-1252."""
    encoding = encoding_of(data[:4])
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise GbasError(f"{name}: byte {error.start} is not valid {encoding}") from None
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise GbasError(f"{name}: this is a binary file, not text")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """A whole text file in any usual encoding and line ending."""
    with open_input(path) as stream:
        data = stream.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise GbasError(f"{path}: larger than the limit of {max_bytes / 2**20:g} MiB")
    return decode_text(data, path)


@contextlib.contextmanager
def written_whole(path: PathLike) -> Iterator[BinaryIO]:
    """A stream that becomes the file at `path` only if the block ends without an error."""
    target = Path(os.path.realpath(path))  # a link stays a link
    partial = target.parent / f".{target.name}.{secrets.token_hex(4)}.part"
    try:
        if Path(path).exists() and not Path(path).is_file():  # never replace a device or a pipe
            with Path(path).open("wb") as stream:
                yield stream
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as stream:
            yield stream
        partial.replace(target)
    except FileExistsError:
        raise GbasError(f"{Path(path).parent}: it is a file, not a folder") from None
    except OSError as error:
        raise GbasError(f"{path}: cannot write it: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def prepare_folder(out: PathLike) -> None:
    """Find out before a long run, not after it, that its files cannot be written."""
    try:
        Path(out).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise GbasError(f"{out}: cannot write there: {error.strerror}") from None


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether both exist and are one file, however they are spelled or linked."""
    try:
        return Path(first).samefile(second)
    except (OSError, ValueError):
        return False


def refuse_overwriting(inputs: Iterable[object], outputs: Iterable[PathLike]) -> None:
    """Raise if an output is one of the inputs. Inputs that are not paths are passed over."""
    paths = [each for each in inputs if isinstance(each, str | os.PathLike)]
    for output in outputs:
        if any(same_file(path, output) for path in paths):
            raise GbasError(f"{output} is an input, and would be overwritten: write elsewhere")


def write_text(path: PathLike, text: str) -> None:
    """Write a UTF-8 file whole."""
    with written_whole(path) as stream:
        stream.write(text.encode())


def plain_json(value: Any) -> Any:
    """Data that strict JSON can hold: arrays become lists, and NaN and infinity null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain_json(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
