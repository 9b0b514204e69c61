"""Opens a capture of any form as one stream of samples."""

import bz2
import contextlib
import gzip
import lzma
import os
import re
import sys
import tarfile
import warnings
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, TypeAlias

import attrs
import numpy as np

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike, open_input
from gbas_air.formats.captures import sigmf
from gbas_air.formats.captures.names import STANDARD_INPUT, form_of, packing_of
from gbas_air.formats.captures.samples import Coding, Header, Samples, from_iso, tamed
from gbas_air.formats.captures.wav import read_wav_header, sized
from gbas_air.gnss.time import WEEK_S

Source: TypeAlias = PathLike | Iterable[Any]  # a file, an array of samples, or many arrays

LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 48_000.0, 3_200_000.0
_BLOCK_SAMPLES = 2**16
_UNPACKERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError)
# What Gqrx and SDR# put in a file's name.
_GQRX = re.compile(r"gqrx_(?P<day>\d{8})_(?P<time>\d{6})_(?P<hz>\d+)_(?P<rate>\d+)_fc")
_DATED = re.compile(r"_(?P<day>\d{8})_(?P<time>\d{6})Z_(?P<hz>\d+)(?P<kilo>k?)Hz")


class Capture(contextlib.ExitStack):
    """What the caller states overrides what the recording says of itself."""

    def __init__(self, source: Source, sample_rate_hz: float | None, form: str | None) -> None:
        super().__init__()
        self.name, self._blocks = "the samples", iter(list[Samples]())
        self.header = Header()
        self.samples: int | None = None  # where it is known beforehand
        self.paths: list[PathLike] = []
        try:
            if isinstance(source, str | os.PathLike):
                self.name = "standard input" if str(source) == STANDARD_INPUT else str(source)
                self._open(Path(source), form)
            else:
                self.samples = source.size if isinstance(source, np.ndarray) else None
                self._blocks = _converted([source] if isinstance(source, np.ndarray) else source)
            stated_hz = self.header.sample_rate_hz if sample_rate_hz is None else sample_rate_hz
            self.sample_rate_hz = _checked_rate(stated_hz)
        except (GbasError, *_DAMAGE) as error:
            self.close()
            raise GbasError(f"{self.name}: {str(error).removeprefix(f'{self.name}: ')}") from None

    def __iter__(self) -> Iterator[Samples]:
        return self._blocks

    def _open(self, path: Path, form: str | None) -> None:
        piped = str(path) == STANDARD_INPUT
        if piped and sys.stdin.isatty():
            raise GbasError("it is a terminal: pipe a recorder's samples in")
        self.paths += [] if piped else [path]
        form = (form or ("cu8" if piped else form_of(path)) or "").lower().lstrip(".")
        packing = packing_of(path)
        measurable = path.is_file() and not (piped or packing)
        stream: IO[bytes]
        if f".{form}" in (sigmf.META, sigmf.DATA):
            if packing:
                raise GbasError("a SigMF pair cannot be read compressed: unpack it")
            header, stream = sigmf.open_pair(path, self)
            self.paths += [sigmf.beside(path, sigmf.META), stream.name]
        else:
            stream = sys.stdin.buffer if piped else self.enter_context(open_input(path))
            if packing:
                stream = self.enter_context(_UNPACKERS[packing](stream))
            if f".{form}" == sigmf.ARCHIVE:
                header, stream = sigmf.open_archive(stream, self)
            elif form == "wav":
                header = read_wav_header(stream)
                header = sized(header, stream) if measurable else header
            elif path.suffix.lower() == sigmf.META:
                raise GbasError(f"it holds no samples: give --format with the {sigmf.DATA} file")
            elif form:
                size = path.stat().st_size if measurable else None
                header = Header(coding=Coding.named(form), data_bytes=size)
            else:
                raise GbasError("its name does not say how its samples are stored: give --format")
        assert header.coding
        stated = attrs.asdict(header, recurse=False, filter=lambda _, value: value is not None)
        self.header = attrs.evolve(_from_name(path.name), **stated)
        if self.header.start_s is not None and self.header.start_s < WEEK_S:
            self.header = attrs.evolve(self.header, start_s=None)  # a clock that was never set
        if header.data_bytes is not None:
            self.samples = header.data_bytes // (2 * header.coding.octets)
        self._blocks = self._read(stream, header.coding, header.data_bytes)

    def _read(self, stream: Any, coding: Coding, size: int | None) -> Iterator[Samples]:
        left, sample, odd = sys.maxsize if size is None else size, 2 * coding.octets, b""
        try:
            # Unlike read, read1 delivers all that comes before a cut.
            while data := stream.read1(min(left, sample * _BLOCK_SAMPLES)):
                left, data = left - len(data), odd + data
                odd = data[len(data) - len(data) % sample :]
                yield coding.read(data)
            if size is not None and left:
                raise EOFError
        except EOFError:
            warnings.warn(f"{self.name}: the samples are cut off", GbasWarning, stacklevel=2)
        except _DAMAGE as error:
            raise GbasError(f"{self.name}: cannot read it: {error}") from None


def _checked_rate(rate_hz: float | None) -> float:
    if rate_hz is None:
        raise GbasError("the sample rate is not stated: give --sample-rate in Hz")
    if not LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ:
        raise GbasError(
            f"the sample rate must be from {LOWEST_RATE_HZ:.0f} to {HIGHEST_RATE_HZ:.0f} Hz, "
            f"not {rate_hz:.10g}: give the true one with --sample-rate"
        )
    return float(rate_hz)


def _from_name(name: str) -> Header:
    if found := _GQRX.search(name) or _DATED.search(name):
        parts = found.groupdict()
        with contextlib.suppress(GbasError):
            return Header(
                sample_rate_hz=float(parts["rate"]) if "rate" in parts else None,
                centre_hz=float(parts["hz"]) * (1e3 if parts.get("kilo") else 1.0),
                start_s=from_iso(f"{parts['day']}T{parts['time']}"),
            )
    return Header()


def _converted(arrays: Iterable[Any]) -> Iterator[Samples]:
    for array in arrays:
        if not (isinstance(array, np.ndarray) and array.ndim == 1 and array.dtype.kind == "c"):
            raise GbasError("samples must come as one-dimensional arrays of complex numbers")
        for start in range(0, len(array), _BLOCK_SAMPLES):
            block = np.ascontiguousarray(array[start : start + _BLOCK_SAMPLES])
            yield tamed(block.view(block.real.dtype))
