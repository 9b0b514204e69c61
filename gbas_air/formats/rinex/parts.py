"""Reads observation files once, into a temporary file of numbers that can be taken in any order.

Only then is it known which signals are filled, how far apart the epochs are, and what comes first.
"""

import contextlib
import tempfile
import warnings
import weakref
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.rinex.body import MOVING, Body, Columns
from gbas_air.formats.rinex.codes import CODES, system_names
from gbas_air.formats.rinex.pieces import Piece, no_such_data, pieces
from gbas_air.formats.rinex.scan import Records
from gbas_air.gnss.geodesy import from_frame, local_axes, to_geodetic
from gbas_air.gnss.satellites import SYSTEM_LETTERS
from gbas_air.gnss.vectors import Vector, add
from gbas_air.jit import Bools, Floats

_IN_MEMORY_BYTES = 2**20
_STRAY_END_S = 86_400.0  # a first or last epoch this far from the next has a wrong tag


@attrs.frozen
class Site:
    """What a header, or an event, says of the antenna from some time on."""

    marker: str
    position_m: Vector | None
    antenna_offset_m: Vector
    moving: bool
    from_s: float = attrs.field(eq=False)
    by_event: bool = attrs.field(eq=False)

    @property
    def antenna_m(self) -> Vector | None:
        return self.position_m and with_offset(self.position_m, self.antenna_offset_m)


def with_offset(position_m: Vector, enu_m: Vector) -> Vector:
    latitude_deg, longitude_deg, _ = to_geodetic(position_m)
    return add(position_m, from_frame(local_axes(latitude_deg, longitude_deg), enu_m))


class Spool:
    """Arrays that wait on disk, unless they are few."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def put(self, records: Records) -> Callable[[], Records]:
        """Returns what fetches them. Only the times stay in memory, and may still be changed."""
        start, times_s = self._file.seek(0, 2), records.times_s
        forms = [(each.shape, each.dtype) for each in records[1:]]
        try:
            for each in records[1:]:
                self._file.write(each.ravel().data)
        except OSError as error:
            raise GbasError(f"cannot write in the temporary folder: {error.strerror}") from None

        def fetch() -> Records:
            self._file.seek(start)
            arrays: list[Any] = [np.empty(*form) for form in forms]
            for each in arrays:
                self._file.readinto(each.ravel().data)
            return Records(times_s, *arrays)

        return fetch


@attrs.frozen(eq=False)
class Batch:
    """Some thousand epochs. One that is left out has NaN for its time."""

    times_s: Floats
    columns: Columns
    fetch: Callable[[], Records]
    name: str


@attrs.frozen(eq=False)
class Part:
    """The epochs under one header."""

    path: PathLike
    name: str
    version: float
    receiver: str
    sites: list[Site]
    batches: list[Batch]
    counts: dict[str, Counter[str]]  # of values, by system and declared type
    damage: dict[tuple[str, str], GbasError]
    first_s: float
    last_s: float


def read_parts(
    paths: Sequence[PathLike],
    systems: str,
    near_s: float | None = None,
    on_navigation: Callable[[Piece], None] | None = None,
) -> list[Part]:
    """Files that hold nothing of use are warned of, unless there is no other."""
    spool, parts, lacks = Spool(), list[Part](), list[str]()
    for path in paths:
        foreign, known = list[Piece](), len(parts) + len(lacks)
        with contextlib.closing(pieces(path, near_s)) as found:
            for piece in found:
                if piece.kind == "O":
                    part = _read(piece, path, systems, spool)
                    parts += [part] if isinstance(part, Part) else []
                    lacks += [f"{piece.name}: {part}"] if isinstance(part, str) else []
                elif piece.is_empty:
                    lacks.append(f"{piece.name}: not a RINEX file: it is empty")
                else:
                    foreign.append(piece)
                    if on_navigation and piece.is_navigation:
                        on_navigation(piece)
        if len(parts) + len(lacks) == known:
            raise no_such_data(path, foreign, "observations")
    if not parts:
        raise GbasError(lacks[0])
    for lack in lacks:
        warnings.warn(f"{lack}; it is passed over", GbasWarning, stacklevel=2)
    return parts


def _read(piece: Piece, path: PathLike, systems: str, spool: Spool) -> Part | str:
    """The part, or why there is none."""
    version, body = piece.version(), Body(piece, systems)
    if not body.read_header():
        return "the header has no END OF HEADER"
    header, sites, batches = body.header, list[Site](), list[Batch]()
    if not any(set(header.types(each)) & set(CODES[each]["L1"]) for each in systems):
        return f"the header declares no {system_names(systems)} code range on L1"
    counts, more = {system: Counter[str]() for system in SYSTEM_LETTERS}, True
    while more:
        records = body.take()
        if np.isfinite(records.times_s).any():
            said = header.marker, header.position_m, header.antenna_offset_m
            site = Site(
                *said, body.site_flag == MOVING, float(np.nanmin(records.times_s)), bool(sites)
            )
            sites += [] if [site] == sites[-1:] else [site]
            totals = records.counts.sum(axis=0).tolist()
            for system, columns, filled in zip(SYSTEM_LETTERS, body.columns, totals, strict=True):
                counts[system].update({each.name: filled[at] for at, each in enumerate(columns)})
        if len(records.times_s):
            batches.append(Batch(records.times_s, body.columns, spool.put(records), piece.name))
        more = body.advance()
    times_s = _without_strays(batches, piece.name) if sites else np.empty(0)
    if not len(times_s):
        return "it holds a header, but no whole epoch"
    span_s = float(times_s.min()), float(times_s.max())
    sites[0] = attrs.evolve(sites[0], from_s=span_s[0])
    batches = [each for each in batches if np.isfinite(each.times_s).any()]
    counts = {system: each for system, each in counts.items() if each}
    name, receiver = piece.name, header.receiver
    return Part(path, name, version, receiver, sites, batches, counts, body.damage, *span_s)


def _without_strays(batches: list[Batch], name: str) -> Floats:
    """Strike out the epochs whose tags are wrong, and return the other times."""
    times_s = np.concatenate([each.times_s for each in batches])
    wrong = np.isnan(times_s)
    wrong[~wrong] = _strays(times_s[~wrong])
    if wrong.any():
        message = f"{name}: epochs with a time tag that cannot be right are left out: {wrong.sum()}"
        warnings.warn(message, GbasWarning, stacklevel=2)
        ends = np.cumsum([len(each.times_s) for each in batches])
        for batch, struck in zip(batches, np.split(wrong, ends), strict=False):
            batch.times_s[struck] = np.nan
    return np.asarray(times_s[~wrong])


def _strays(times_s: Floats) -> Bools:
    """Epochs whose neighbours in the file are close together, and far from them."""
    stray = np.zeros(len(times_s), bool)
    if len(times_s) >= 3:
        before_s, own_s, after_s = times_s[:-2], times_s[1:-1], times_s[2:]
        apart_s = after_s - before_s
        outside_s = np.maximum(own_s - after_s, before_s - own_s)
        stray[1:-1] = (apart_s > 0.0) & (outside_s > 2.0 * apart_s)
        for end, second, third in ((0, 1, 2), (-1, -2, -3)):
            steps_s = np.abs(np.diff(times_s[[end, second, third]]))
            stray[end] = steps_s[0] > max(_STRAY_END_S, 100.0 * steps_s[1])
    return stray
