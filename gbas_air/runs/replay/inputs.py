"""Replay's recordings, opened and then read side by side, a bounded stretch of time at once."""

import bisect
import math
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.rinex.observations import ObservationStream
from gbas_air.gnss.ephemeris import VALID_FOR_S, Ephemeris
from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.time import to_calendar
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.jit import Floats

_SAME_SITE_M = 10.0  # a receiver may write its own fix into each file's header
_LAST_DATE_S = 1e10


class Span(Protocol):
    """Any input, and the times of it that have been read so far."""

    name: str
    first_s: float
    last_s: float


class Cursor:
    """One antenna's recording, handed out up to any time."""

    def __init__(self, stream: ObservationStream) -> None:
        self.stream, self.name = stream, str(stream.paths[0])
        self._chunks: Iterator[Observations] = iter(stream)
        self._held = next(self._chunks)
        self.interval_s = usual_interval_s(self._held.time_s)
        self.first_s, self.last_s = float(self._held.time_s[0]), float(self._held.time_s[-1])

    @property
    def next_s(self) -> float:
        """The time of the next epoch; infinite at the end."""
        if not len(self._held) and (chunk := next(self._chunks, None)) is not None:
            self._held, self.last_s = chunk, float(chunk.time_s[-1])
        return float(self._held.time_s[0]) if len(self._held) else math.inf

    def take(self, before_s: float) -> Observations:
        """The next epochs before that time, as far as they have been read. There may be none."""
        held = self._held
        cut = int(np.searchsorted(held.time_s, before_s))
        taken, self._held = (
            Observations.from_rows(
                held.time_s[part], held.satellites, held.rows[part], held.second_band
            )
            for part in (slice(cut), slice(cut, None))
        )
        return taken

    def skip(self, before_s: float) -> None:
        while self.next_s < before_s:
            self.take(before_s)


class Orbits:
    """The navigation files' ephemerides, handed out for the times that need them."""

    def __init__(self, paths: Sequence[PathLike]) -> None:
        self.name, self.all = str(paths[0]), read_ephemerides(paths)
        self._toes_s = [each.toe_s for each in self.all]
        self.first_s, self.last_s = self._toes_s[0] - VALID_FOR_S, self._toes_s[-1] + VALID_FOR_S

    def during(self, first_s: float, last_s: float) -> list[Ephemeris]:
        start = bisect.bisect_left(self._toes_s, first_s - VALID_FOR_S)
        return self.all[start : bisect.bisect_right(self._toes_s, last_s + VALID_FOR_S)]


def open_antennas(
    rover: Sequence[PathLike], base: Sequence[PathLike], second_band: str | None
) -> list[ObservationStream]:
    """The rover and then each reference receiver, all on one second band. None is the best."""
    streams = [ObservationStream(rover, second_band), *_reference_receivers(base, second_band)]
    if second_band is not None:
        return streams
    counts = {band: min(each.bands.get(band, 0.0) for each in streams) for band in ("L5", "L2")}
    best = max(counts, key=counts.__getitem__)
    if not counts[best]:
        held = "; ".join(
            f"{each.paths[0]} has {' and '.join(band for band in each.bands if each.bands[band])}"
            for each in streams
        )
        raise GbasError(f"this service needs GPS L5, or L2, in every recording: {held}")
    return [
        each if each.second_band == best else ObservationStream(each.paths, best)
        for each in streams
    ]


def usual_interval_s(times_s: Floats) -> float:
    """The median step, or 0 if there is only one time."""
    steps_s = np.sort(np.diff(times_s))
    return round(float(steps_s[len(steps_s) // 2]), 2) if len(steps_s) else 0.0


def period(source: Span) -> str:
    """When a file's data are of, as far as it has been read."""
    return f"{date(source.first_s)} to {date(source.last_s)}"


def date(time_s: float) -> str:
    """To the second, in GPS time."""
    return f"{to_calendar(round(min(max(time_s, 0.0), _LAST_DATE_S))):%Y-%m-%d %H:%M:%S}"


def _reference_receivers(paths: Sequence[PathLike], band: str | None) -> list[ObservationStream]:
    """Files of one marker and place that start at different times are one recording."""
    groups: list[list[ObservationStream]] = []
    for stream in (ObservationStream(path, band) for path in paths):
        group = next((each for each in groups if _continues(each, stream)), None)
        if group:
            group.append(stream)
        else:
            groups.append([stream])
    if len(groups) > MAX_RECEIVERS:
        raise GbasError(f"{len(groups)} reference receivers; the limit is {MAX_RECEIVERS}")
    return [
        group[0] if len(group) == 1 else ObservationStream([each.paths[0] for each in group], band)
        for group in groups
    ]


def _continues(group: Sequence[ObservationStream], stream: ObservationStream) -> bool:
    first = group[0]
    places_m = [each.position_m or (0.0, 0.0, 0.0) for each in (first, stream)]
    same = (first.marker, first.receiver) == (stream.marker, stream.receiver)
    if same and math.dist(*places_m) == 0.0 and any(e.start_s == stream.start_s for e in group):
        raise GbasError(f"{stream.paths[0]}: the same base recording is given twice")
    apart = all(each.start_s != stream.start_s for each in group)
    return same and apart and math.dist(*places_m) <= _SAME_SITE_M
