"""The header of a two-channel WAV. The `wave` module reads no floats, RF64 or recorder's notes."""

import contextlib
import os
import re
import struct
from datetime import datetime
from typing import IO

import attrs

from gbas_air.errors import GbasError
from gbas_air.formats.captures.samples import Coding, Header
from gbas_air.gnss.time import from_calendar

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_MAX_HEADER_BYTES = 2**20
_UNKNOWN_SIZE = 0x7FFF0000  # a writer that cannot seek states 0, or this and more


def read_wav_header(stream: IO[bytes]) -> Header:
    """Leaves the stream at the first sample."""
    start = stream.read(12)
    if start[:4] not in (b"RIFF", b"RF64", b"BW64") or start[8:] != b"WAVE":
        raise GbasError("not a WAV file")
    chunks, left = dict[bytes, bytes](), _MAX_HEADER_BYTES
    try:
        while True:
            name, size = struct.unpack("<4sI", stream.read(8))
            if name == b"data":
                break
            if (left := left - size - 8) < 0:
                raise GbasError("the WAV file has no samples in its first MiB")
            chunks[name] = stream.read(size + size % 2)
        header = _format(chunks[b"fmt "])
    except (struct.error, KeyError):
        raise GbasError("the WAV header is cut off or damaged") from None
    header = attrs.evolve(header, data_bytes=size if 0 < size < _UNKNOWN_SIZE else None)
    with contextlib.suppress(struct.error, ValueError):  # as SpectraVue and its followers write it
        notes = struct.unpack_from("<7H18xI", chunks.get(b"auxi", b""))
        year, month, _, day, hour, minute, second, centre_hz = notes
        start_s = from_calendar(datetime(year, month, day, hour, minute, second))
        header = attrs.evolve(header, start_s=start_s, centre_hz=centre_hz or None)
    return header


def sized(header: Header, file: IO[bytes]) -> Header:
    """With the length that the file shows, if the recorder stopped before it could state it."""
    start = file.tell()
    held = file.seek(0, os.SEEK_END) - start
    size = header.data_bytes or held
    file.seek(start + size)
    following = file.read(4)
    file.seek(start)
    is_end = len(following) < 4 or re.fullmatch(rb"[A-Za-z_][\w ]{3}", following)
    return attrs.evolve(header, data_bytes=size if is_end else held)


def _format(chunk: bytes) -> Header:
    tag, channels, rate_hz, bits = struct.unpack_from("<HHI6xH", chunk)
    if tag == _EXTENSIBLE:
        (tag,) = struct.unpack_from("<H", chunk, 24)
    if channels != 2:
        raise GbasError(f"I and Q need 2 channels, and it has {channels}: record baseband")
    if tag not in (_PCM, _FLOAT):
        raise GbasError(f"WAV format {tag} is neither PCM nor floating point")
    kind = "f" if tag == _FLOAT else "u" if bits == 8 else "s"
    bits += -bits % 8  # 12 bits are stored as the top of 16
    return Header(coding=Coding.named(f"c{kind}{bits}"), sample_rate_hz=float(rate_hz))
