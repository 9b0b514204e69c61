"""Reads the GPS code and carrier of RINEX 2, 3 and 4 observation files."""

import contextlib
import copy
import os
import warnings
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.rinex.body import Batch, Body
from gbas_air.formats.rinex.header import CODES, Header, Tracking, choose_tracking
from gbas_air.formats.rinex.scan import spread
from gbas_air.gnss.geodesy import from_frame, local_axes, to_geodetic
from gbas_air.gnss.measurements import Observation, Observations, blank_rows
from gbas_air.gnss.signals import MAX_SV, WAVELENGTH_M, satellite_name, sv_of
from gbas_air.gnss.vectors import Vector, add
from gbas_air.jit import Floats
from gbas_air.settings import choose

MAX_EPOCHS_AT_ONCE = 2_000_000
_SURVEY_LINES = 2000


@attrs.frozen(eq=False)
class _Facts:
    version: float
    marker: str
    receiver: str
    position_m: Vector | None
    """The header's approximate ECEF position of the marker, if it gives one."""
    antenna_offset_m: Vector
    """From the marker to the antenna: east, north, up."""
    bands: dict[str, float]
    """Each declared band, and the mean number of satellites on it at the start."""
    codes: dict[str, Tracking]
    """What is read on L1, and on the second band."""
    second_band: str | None
    start_s: float

    @property
    def antenna_m(self) -> Vector | None:
        """The header's position with its antenna offset added."""
        if self.position_m is None:
            return None
        latitude_deg, longitude_deg, _ = to_geodetic(self.position_m)
        axes = local_axes(latitude_deg, longitude_deg)
        return add(self.position_m, from_frame(axes, self.antenna_offset_m))


@attrs.frozen(eq=False)
class ObservationFile(_Facts):
    """A whole recording, and what its header says."""

    observations: Observations


@attrs.frozen(eq=False, init=False)
class ObservationStream(_Facts):
    """A recording of any length. Iterating gives `Observations`, a few thousand epochs each.

    Several files are one recording, in any order. `second_band` is `"L2"`, `"L5"` or `"none"`;
    by default it is the one with more satellites.
    """

    paths: tuple[PathLike, ...]
    _unread: list[Body] = attrs.field(repr=False)

    def __init__(
        self, paths: PathLike | Sequence[PathLike], second_band: str | None = None
    ) -> None:
        given = path_list(paths)
        surveys = [_Survey.of(path, keep_open=len(given) == 1) for path in given]
        surveys.sort(key=lambda survey: survey.start_s)
        first, header = surveys[0], surveys[0].header
        for other in surveys[1:]:
            if (other.header.marker, other.header.receiver) != (header.marker, header.receiver):
                message = f"its marker or receiver is not that of {first.path}"
                _warn(other.path, f"{message}, yet the two are read as one recording")
        chosen = {band: choose_tracking(header.types, band, first.counts) for band in CODES}
        declared = {band: tracking for band, tracking in chosen.items() if tracking}
        bands = {band: first.counts[each.code] / first.epochs for band, each in declared.items()}
        second_band = _second_band(second_band, bands, first.path)
        self.__attrs_init__(
            version=header.version,
            marker=header.marker,
            receiver=header.receiver,
            position_m=header.position_m,
            antenna_offset_m=header.antenna_offset_m,
            bands=bands,
            codes={band: declared[band] for band in ("L1", second_band) if band},
            second_band=second_band,
            start_s=first.start_s,
            paths=tuple(survey.path for survey in surveys),
            unread=[first.body] if first.body else [],
        )

    def __iter__(self) -> Iterator[Observations]:
        reading = _Reading(dict(self.codes), self.second_band, self.antenna_offset_m)
        for path in self.paths:
            with contextlib.closing(self._unread.pop() if self._unread else Body(path)) as body:
                yield from reading.chunks(body)


def read_observations(
    paths: PathLike | Sequence[PathLike], second_band: str | None = None
) -> ObservationFile:
    """A whole recording: `read_observations("rover.obs.gz").observations`.

    The arguments are those of `ObservationStream`.
    """
    stream = ObservationStream(paths, second_band)
    chunks, epochs = [], 0
    for chunk in stream:
        chunks.append(chunk)
        if (epochs := epochs + len(chunk)) > MAX_EPOCHS_AT_ONCE:
            raise GbasError(
                f"{stream.paths[0]}: over the limit of {MAX_EPOCHS_AT_ONCE} epochs in memory; "
                "use ObservationStream"
            )
    facts = [getattr(stream, field.name) for field in attrs.fields(_Facts)]
    return ObservationFile(*facts, joined(chunks))  # type: ignore[call-arg]


def joined(chunks: Sequence[Observations]) -> Observations:
    """Consecutive chunks as one, with a column for every satellite in any of them."""
    if len(chunks) == 1:
        return chunks[0]
    names = sorted({name for chunk in chunks for name in chunk.satellites})
    times_s = np.concatenate([chunk.time_s for chunk in chunks])
    rows = blank_rows(len(times_s), list(map(sv_of, names)))
    start = 0
    for chunk in chunks:
        rows[start : start + len(chunk), list(map(names.index, chunk.satellites))] = chunk.rows
        start += len(chunk)
    return Observations.from_rows(times_s, names, rows, chunks[0].second_band)


def path_list(paths: PathLike | Sequence[PathLike]) -> list[PathLike]:
    """One path or several, as a list."""
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not given:
        raise GbasError("no RINEX file is given")
    return given


def _second_band(asked: str | None, bands: dict[str, float], path: PathLike) -> str | None:
    if asked is None:
        tracked = [band for band in ("L5", "L2") if bands.get(band)]
        return max(tracked, key=bands.__getitem__, default=None)
    band = choose("second band", asked, ("L2", "L5", "none"))
    if band not in (*bands, "none"):
        raise GbasError(f"{path}: holds no GPS {band}, only {' and '.join(bands)}")
    return None if band == "none" else band


@attrs.frozen
class _Survey:
    """How a file starts. Headers declare types that are never filled, so values are counted."""

    path: PathLike
    header: Header
    start_s: float
    epochs: int
    counts: dict[str, int]
    body: Body | None

    @classmethod
    def of(cls, path: PathLike, keep_open: bool) -> "_Survey":
        body = Body(path)
        while True:
            names = [name for name in body.header.types if name[0] in "CPL"]
            batch = body.preview(names, _SURVEY_LINES)
            if len(batch.times_s):
                break
            if len(body.take(names).times_s) or not body.advance():
                raise GbasError(f"{path}: holds no whole epoch of up to {_SURVEY_LINES} lines")
        if not keep_open:
            body.close()
        counts = dict(zip(names, np.isfinite(batch.values).sum(axis=0).tolist(), strict=True))
        header, start_s = copy.deepcopy(body.header), float(batch.times_s[0])
        return cls(path, header, start_s, len(batch.times_s), counts, body if keep_open else None)


@attrs.define
class _Reading:
    """What carries over from one block, event or file to the next."""

    codes: dict[str, Tracking]
    second_band: str | None
    antenna_offset_m: Vector
    last_s: float = -np.inf
    changed: list[str] = attrs.Factory(list)  # the loss-of-lock fields to set at the next epoch

    def chunks(self, body: Body) -> Iterator[Observations]:
        left_out, more = 0, True
        while more:
            self._follow(body)
            names: list[str | None] = [None] * 4
            units_m = np.ones(4)
            for at, (band, each) in zip((0, 2), self.codes.items(), strict=False):
                names[at : at + 2], units_m[at + 1] = (each.code, each.carrier), WAVELENGTH_M[band]
            batch = body.take(names)
            if len(batch.times_s):
                units_m /= [body.header.scale(name) for name in names]
                chunk = self._in_order(self._tabled(batch, units_m))
                left_out += len(batch.times_s) - len(chunk)
                if len(chunk):
                    while self.changed:
                        chunk.rows[self.changed.pop()][0] = True
                    yield chunk
            more = body.advance()
        if left_out:
            _warn(body.path, f"epochs that repeat or go back in time are left out: {left_out}")

    def _follow(self, body: Body) -> None:
        """Keep up with a header that has changed."""
        header = body.header
        if header.antenna_offset_m != self.antenna_offset_m:
            self.antenna_offset_m = header.antenna_offset_m
            offset = f"{self.antenna_offset_m} m east, north, up"
            _warn(body.path, f"the antenna offset changes to {offset}")
        for band, old in self.codes.items():
            if old.code not in header.types or old.carrier not in header.types:
                new = choose_tracking(header.types, band, {old.code: old.code in header.types})
                if new and new != old:
                    self.codes[band] = new
                    self.changed.append("lost_lock" if band == "L1" else "lost_lock2")
                    _warn(body.path, f"{band} changes from {old} to {new}")

    def _tabled(self, batch: Batch, units_m: Floats) -> Observations:
        seen = np.zeros(MAX_SV + 1, bool)
        seen[batch.owners[:, 1]] = True
        svs = np.flatnonzero(seen)
        blank = blank_rows(1, svs)
        # As bytes, since numpy copies records a field at a time.
        rows = blank.view(np.uint8).repeat(len(batch.times_s), axis=0).view(blank.dtype)
        grid = Observation.as_grid(rows)
        spread(batch.owners, batch.values, batch.lost, units_m, np.cumsum(seen) - 1, grid)
        names = list(map(satellite_name, svs.tolist()))
        return Observations.from_rows(batch.times_s, names, grid, self.second_band)

    def _in_order(self, chunk: Observations) -> Observations:
        latest_s = np.maximum.accumulate(np.concatenate(([self.last_s], chunk.time_s)))
        self.last_s, later = latest_s[-1], chunk.time_s > latest_s[:-1]
        return chunk if later.all() else chunk.select(later)


def _warn(path: PathLike, message: str) -> None:
    warnings.warn(f"{path}: {message}", GbasWarning, stacklevel=2)
