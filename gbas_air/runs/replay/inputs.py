"""Replay's recordings, opened and then read side by side, a bounded stretch of time at once."""

import bisect
import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.formats.rinex.series import Series
from gbas_air.gnss.ephemeris import LONGEST_VALID_S, VALID_FOR_S, Ephemeris
from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.time import to_calendar
from gbas_air.jit import Floats
from gbas_air.runs.replay.slips import SlipFinder

_SUSTAINED_STEPS = 3  # fewer long steps in a row are gaps
_LAST_DATE_S = 1e10


class Span(Protocol):
    """Any input, and the times that it covers."""

    name: str
    first_s: float
    last_s: float


class Cursor:
    """One antenna's recording, handed out up to any time. Only `span_s` of it matters."""

    def __init__(
        self,
        series: Series,
        second_band: str | None,
        span_s: tuple[float, float] = (-math.inf, math.inf),
    ) -> None:
        series.check(second_band)
        self.series, self.name, self.second_band = series, series.name, second_band
        self.codes, self.slips = series.codes(second_band), SlipFinder(series, second_band)
        times_s = series.times_s
        self.first_s, self.last_s = float(times_s[0]), float(times_s[-1])
        first, last = np.searchsorted(times_s, span_s).tolist()
        self.interval_s, self.slowest_s = intervals_s(
            times_s[max(first - 1, 0) : last + _SUSTAINED_STEPS]
        )
        tables = self.slips.tables(min(span_s[0], self.last_s))
        self._chunks = (table.observations(second_band) for table in tables)
        self._held = next(self._chunks)

    @property
    def next_s(self) -> float:
        """The time of the next epoch; infinite at the end."""
        if not len(self._held) and (chunk := next(self._chunks, None)) is not None:
            self._held = chunk
        return float(self._held.time_s[0]) if len(self._held) else math.inf

    @property
    def held_until_s(self) -> float:
        """The time of the last epoch that `take` could give now; infinite at the end."""
        return float(self._held.time_s[-1]) if self.next_s < math.inf else math.inf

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

    def __init__(self, name: str, ephemerides: list[Ephemeris]) -> None:
        self.name, self.all = name, ephemerides
        self._toes_s = [each.toe_s for each in self.all]
        galileo = any(each.satellite[0] == "E" for each in ephemerides)
        self._valid_s = LONGEST_VALID_S if galileo else VALID_FOR_S
        self.first_s, self.last_s = self._toes_s[0] - VALID_FOR_S, self._toes_s[-1] + self._valid_s

    def during(self, first_s: float, last_s: float) -> list[Ephemeris]:
        start = bisect.bisect_left(self._toes_s, first_s - self._valid_s)
        return self.all[start : bisect.bisect_right(self._toes_s, last_s + VALID_FOR_S)]


def common_band(antennas: Sequence[Series], asked: str | None) -> str | None:
    """The second band for all of them. If none is asked for, the one with most satellites."""
    if asked is not None:
        return [each.second_band(asked) for each in antennas][0]  # noqa: RUF015 (each is checked)
    counts = {band: min(each.bands.get(band, 0.0) for each in antennas) for band in ("L5", "L2")}
    best = max(counts, key=counts.__getitem__)
    if not counts[best]:
        held = "; ".join(
            f"{each.name} has {' and '.join(band for band in each.bands if each.bands[band])}"
            for each in antennas
        )
        raise GbasError(f"this service needs GPS L5, or L2, in every recording: {held}")
    return best


def intervals_s(times_s: Floats) -> tuple[float, float]:
    """The median step, and the longest that is kept up anywhere. 0 if there is only one time."""
    steps_s = np.diff(times_s)
    if not len(steps_s):
        return 0.0, 0.0
    usual_s = slowest_s = float(np.sort(steps_s)[len(steps_s) // 2])
    if len(steps_s) >= _SUSTAINED_STEPS:
        runs_s = np.lib.stride_tricks.sliding_window_view(steps_s, _SUSTAINED_STEPS)
        slowest_s = max(usual_s, float(runs_s.min(axis=1).max()))
    return round(usual_s, 2), round(slowest_s, 2)


def period(source: Span) -> str:
    """When a file's data are of."""
    return f"{date(source.first_s)} to {date(source.last_s)}"


def date(time_s: float) -> str:
    """To the second, in GPS time."""
    return f"{to_calendar(round(min(max(time_s, 0.0), _LAST_DATE_S))):%Y-%m-%d %H:%M:%S}"
