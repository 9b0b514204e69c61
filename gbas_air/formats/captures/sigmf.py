"""SigMF: a pair of files, or the tar archive that holds them."""

import contextlib
import json
import math
import tarfile
import warnings
from pathlib import Path
from typing import IO, Any

import attrs

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import MAX_TEXT_BYTES, decode_text, open_input, read_text
from gbas_air.formats.captures.samples import Coding, Header, from_iso

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"


def beside(path: Path, suffix: str) -> Path:
    return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)


def open_pair(path: Path, files: contextlib.ExitStack) -> tuple[Header, IO[bytes]]:
    """From the name of either file."""
    meta, data = beside(path, META), beside(path, DATA)
    header, dataset, skipped = _described(read_text(meta))
    data = path.with_name(Path(dataset).name) if Path(dataset).name else data
    stream = files.enter_context(open_input(data))
    stream.seek(skipped)
    return attrs.evolve(header, data_bytes=max(data.stat().st_size - skipped, 0)), stream


def open_archive(stream: IO[bytes], files: contextlib.ExitStack) -> tuple[Header, IO[bytes]]:
    archive = files.enter_context(tarfile.open(fileobj=stream, mode="r:"))  # noqa: SIM115
    # The tar of macOS adds a "._" file beside each.
    members = [each for each in archive if each.isfile() and Path(each.name).name[:2] != "._"]
    metas, datas = ([each for each in members if each.name.endswith(end)] for end in (META, DATA))
    if len(metas) != 1 or len(datas) != 1:
        raise GbasError(f"the archive must hold one recording, not {len(datas)}")
    meta, data = archive.extractfile(metas[0]), archive.extractfile(datas[0])
    assert meta
    assert data
    header = _described(decode_text(meta.read(MAX_TEXT_BYTES), metas[0].name))[0]
    return attrs.evolve(header, data_bytes=datas[0].size), data


def _described(text: str) -> tuple[Header, str, int]:
    """The header, the data file if it has a name of its own, and the bytes before its samples."""
    try:
        meta = json.loads(text)
        whole, first = meta["global"], (meta.get("captures") or [{}])[0]
        if (channels := int(whole.get("core:num_channels") or 1)) != 1:
            raise GbasError(f"it holds {channels} channels, and only one can be read")
        header = Header(
            coding=Coding.named(whole["core:datatype"]),
            sample_rate_hz=_number(whole.get("core:sample_rate")),
            centre_hz=_number(first.get("core:frequency")),
            start_s=_start_s(first.get("core:datetime")),
        )
        skipped = min(max(int(first.get("core:header_bytes", 0)), 0), 2**40)
        return header, str(whole.get("core:dataset", "")), skipped
    except GbasError:
        raise
    except KeyError as error:
        raise GbasError(f"its SigMF metadata lacks {error}") from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise GbasError(f"its metadata is not SigMF: {error}") from None


def _start_s(date: Any) -> float | None:
    """The samples are good without it."""
    try:
        return from_iso(str(date)) if date else None
    except GbasError as error:
        warnings.warn(f"SigMF's core:datetime is ignored: {error}", GbasWarning, stacklevel=2)
        return None


def _number(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(float(value)) else None
