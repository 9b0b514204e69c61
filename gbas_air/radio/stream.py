"""The bursts of a capture, one after another, and an account of what was heard."""

import contextlib
import math
import os
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from typing import Any

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, refuse_overwriting, written_whole
from gbas_air.formats.captures.capture import Capture, Source
from gbas_air.formats.captures.samples import Samples, from_iso
from gbas_air.formats.vdb.log import LAST_WEEK, LOG_HEADER, log_lines
from gbas_air.gnss.time import WEEK_S, to_calendar
from gbas_air.radio.clock import Clock
from gbas_air.radio.demodulator.bursts import HeardBurst
from gbas_air.radio.diagnosis import KEPT_SAMPLES, diagnosis
from gbas_air.radio.tuner import Tuner
from gbas_air.vdb.broadcast import Broadcast

_BAND_MHZ = 108.0, 118.0
_FULL_SCALE = 0.99
_CLIPPING_STRIDE = 17  # shares no factor with a likely tone's period
_MUCH_CLIPPING = 0.01
_KEPT_DAMAGED = 50


class _NothingToLogError(Exception):
    """Leaves an earlier log in its place."""


class BurstStream:
    """A capture of any length. Iterating, once, gives each `HeardBurst` in order of time.

    `source` is a file, `"-"` for standard input, an array of complex samples or an iterable of
    arrays. `form` (`"cu8"`, `"cs8"`, `"cs16"`, `"cf32"` or `"wav"`) overrides a file's suffix.
    `offset_hz` is the channel's distance from the centre; by default the strongest VDB is found.
    `start` is when the capture began, to within ten minutes: a `datetime`, ISO 8601 text or `"now"`
    in UTC, or GPS seconds. A VDB log is written to `log` when the last burst has been taken.
    `progress` is called with the seconds read so far.
    """

    def __init__(
        self,
        source: Source,
        sample_rate_hz: float | None = None,
        offset_hz: float | None = None,
        *,
        form: str | None = None,
        start: datetime | str | float | None = None,
        log: PathLike | None = None,
        progress: Callable[[float], object] | None = None,
    ) -> None:
        start_s = None if start is None else _gps_time_s(start)
        with contextlib.ExitStack() as on_error:
            self._capture = capture = on_error.enter_context(Capture(source, sample_rate_hz, form))
            half_hz = capture.sample_rate_hz / 2
            if offset_hz is not None and not abs(offset_hz) <= half_hz:
                raise GbasError(
                    f"{capture.name}: the offset is from the centre of the capture, so within "
                    f"{half_hz:.0f} Hz of zero, not {offset_hz:.10g}"
                )
            start_s = capture.header.start_s if start_s is None else start_s
            if log is not None:
                refuse_overwriting(capture.paths, [log])
                if start_s is None:
                    raise GbasError(
                        f"{capture.name}: a log needs the date and hour, which the broadcast does "
                        "not give: add --start, or --rover"
                    )
            on_error.pop_all()
        self._tuner, self._clock = Tuner(capture.sample_rate_hz, offset_hz), Clock(start_s)
        self._asked_hz, self._log, self._progress = offset_hz, log, progress
        self._paths = [*capture.paths, *([] if log is None else [log])]
        self._counts: Counter[str] = Counter()
        self._opening: list[Samples] = []
        self._damaged: list[HeardBurst] = []
        self._ends_s: list[float] = []
        self._diagnosis: str | None = None
        self._bursts = self._heard()

    def __iter__(self) -> Iterator[HeardBurst]:
        return self._bursts

    @property
    def duration_s(self) -> float | None:
        """None where it cannot be known before the end, as in a pipe."""
        samples = self._capture.samples
        return None if samples is None else samples / self._capture.sample_rate_hz

    @property
    def summary(self) -> dict[str, Any]:
        """What has been heard so far. If in the end nothing was, `diagnosis` says why."""
        capture, counts, offset_hz = self._capture, self._counts, self._tuner.offset_hz
        frequency_mhz = None
        if offset_hz is not None and capture.header.centre_hz:
            true_hz = -offset_hz if 2 * counts["swapped"] > counts["bursts"] else offset_hz
            frequency_mhz = round((capture.header.centre_hz + true_hz) / 25e3) / 40
            if not _BAND_MHZ[0] < frequency_mhz < _BAND_MHZ[1]:  # behind a converter, or not in Hz
                frequency_mhz = None
        start, end = map(date_of, self._ends_s) if self._ends_s else (None, None)
        return {
            "name": capture.name,
            "form": capture.header.coding and capture.header.coding.name,
            "sample_rate_hz": capture.sample_rate_hz,
            "duration_s": round(counts["samples"] / capture.sample_rate_hz, 3),
            "offset_hz": None if offset_hz is None else round(offset_hz),
            "frequency_mhz": frequency_mhz,
            "start": start,
            "end": end,
            **{name: counts[name] for name in ("bursts", "damaged", "messages")},
            "notes": list(self._notes()),
            "diagnosis": self._diagnosis,
        }

    def _heard(self) -> Iterator[HeardBurst]:
        with contextlib.suppress(_NothingToLogError), self._capture as files:
            log = None if self._log is None else files.enter_context(written_whole(self._log))
            for burst in self._clock.timed(self._tuner.bursts(self._blocks())):
                if burst.data and burst.time_s is not None:
                    if log:
                        log.write(b"" if self._ends_s else LOG_HEADER)
                        log.write(log_lines(Broadcast.of([(burst.time_s, burst.data)])))
                    self._ends_s = [(self._ends_s or [burst.time_s])[0], burst.time_s]
                self._count(burst)
                yield burst
            if not self._counts["bursts"]:
                opening = np.concatenate([np.empty(0, np.complex64), *self._opening])
                self._opening.clear()
                rate_hz = self._capture.sample_rate_hz
                self._diagnosis = diagnosis(opening, rate_hz, self._asked_hz, self._damaged)
            if not self._ends_s:
                raise _NothingToLogError

    def _blocks(self) -> Iterator[Samples]:
        counts = self._counts
        for block in self._capture:
            if self._tuner.offset_hz is not None:
                self._opening.clear()
            elif counts["samples"] < KEPT_SAMPLES:
                self._opening.append(block)
            some = abs(block.view(np.float32)[::_CLIPPING_STRIDE])
            counts["clipped"] += int(np.count_nonzero((some > _FULL_SCALE) & (some <= 1.0)))
            counts["looked at"] += len(some)
            counts["samples"] += len(block)
            if self._progress:
                self._progress(counts["samples"] / self._capture.sample_rate_hz)
            yield block

    def _count(self, burst: HeardBurst) -> None:
        if burst.data:
            self._counts.update(bursts=1, messages=len(burst.messages))
            self._counts.update(swapped=int(burst.swapped), untimed=int(burst.slot is None))
        else:
            self._counts["damaged"] += 1
            self._damaged[_KEPT_DAMAGED:] = [burst]

    def _notes(self) -> Iterator[str]:
        counts, clock = self._counts, self._clock
        if counts["swapped"]:
            yield "I and Q are swapped."
        if (clipped := counts["clipped"] / max(counts["looked at"], 1)) > _MUCH_CLIPPING:
            yield f"{100 * clipped:.0f} % of the samples are clipped: use less gain."
        for offset_hz in self._tuner.others_hz:
            yield f"There is another VDB: hear it with --offset-hz {offset_hz:.0f}."
        if clock.breaks and counts["bursts"]:
            yield f"Breaks in the rhythm of the slots, as dropped samples make: {clock.breaks}."
        if clock.guessed:
            yield "Other slots would fit the broadcast as well: the earliest were taken."
        if counts["untimed"]:
            yield f"Bursts that no Z-count dates, which a log leaves out: {counts['untimed']}."
        if self._log is not None and counts["bursts"] and not self._ends_s:
            yield f"{os.fspath(self._log)} was not written."


def _gps_time_s(start: datetime | str | float) -> float:
    """Leap seconds are far inside the ten minutes allowed."""
    if isinstance(start, str) and start.strip().lower() == "now":
        start = datetime.now(UTC)
    time_s = from_iso(start) if isinstance(start, str | datetime) else float(start)
    if not (math.isfinite(time_s) and WEEK_S <= time_s < LAST_WEEK * WEEK_S):
        raise GbasError(f"the start must be a date from 1980 to 2171, not {start!r:.40}")
    return time_s


def date_of(time_s: float) -> str:
    return to_calendar(time_s).isoformat(" ", "milliseconds")
