"""How I and Q are stored, and what a recording says of itself."""

import re
from datetime import UTC, datetime
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from gbas_air.errors import GbasError
from gbas_air.gnss.time import from_calendar

Samples: TypeAlias = NDArray[np.complex64]

_SPELLING = re.compile(r"c(f32|f64|[isu](?:8|16|24|32))(?:_(le|be))?")
_DAY_ALONE = re.compile(r"\d{4}-?\d\d-?\d\d")
_LARGEST = 1e10  # above any recorder's scale, and its powers stay finite


@attrs.frozen
class Coding:
    """One of the two numbers of a sample."""

    kind: str  # f, i or u
    octets: int
    order: str = "<"

    @classmethod
    def named(cls, name: str) -> "Coding":
        """From a suffix such as `cs16`, or a SigMF data type such as `ci16_le`."""
        spelt = _SPELLING.fullmatch(name.lower().lstrip("."))
        if not spelt:
            raise GbasError(f"samples must be I/Q, as cu8, cs8, cs16 or cf32, not {name!r:.40}")
        kind, bits = spelt[1][0].replace("s", "i"), int(spelt[1][1:])
        return cls(kind, bits // 8, ">" if spelt[2] == "be" else "<")

    @property
    def name(self) -> str:
        return f"c{self.kind.replace('i', 's')}{8 * self.octets}"

    def read(self, data: bytes) -> Samples:
        """The whole samples in `data`, with 1 for full scale."""
        count = len(data) // (2 * self.octets) * 2
        if self.octets == 3:
            triples = np.frombuffer(data, np.uint8, 3 * count).reshape(-1, 3)
            padded = np.pad(triples, ((0, 0), (1, 0) if self.order == "<" else (0, 1)))
            return attrs.evolve(self, octets=4).read(padded.tobytes())
        numbers = np.frombuffer(data, f"{self.order}{self.kind}{self.octets}", count)
        if self.kind == "f":
            return tamed(numbers)
        half = 2.0 ** (8 * self.octets - 1)
        scaled = np.multiply(numbers, np.float32(1.0 / half), dtype=np.float32)
        if self.kind == "u":
            scaled -= np.float32(1.0 - 0.5 / half)
        return np.asarray(scaled.view(np.complex64))


def tamed(numbers: NDArray[np.floating]) -> Samples:
    """Pairs of floats as samples, without the NaN or infinity that would spoil a whole second."""
    with np.errstate(invalid="ignore"):
        if not -_LARGEST < numbers.min(initial=0.0) <= numbers.max(initial=0.0) < _LARGEST:
            numbers = np.where(abs(numbers) < _LARGEST, numbers, 0.0)
    return np.asarray(numbers.astype(np.float32).view(np.complex64))


@attrs.frozen(kw_only=True)
class Header:
    """None is whatever the recording does not say."""

    coding: Coding | None = None
    sample_rate_hz: float | None = None
    centre_hz: float | None = None
    start_s: float | None = None  # to within leap seconds, which do not matter here
    data_bytes: int | None = None


def from_iso(date: str | datetime) -> float:
    """The time of an ISO 8601 date, in UTC unless it says otherwise. No leap seconds are added."""
    if isinstance(date, str) and _DAY_ALONE.fullmatch(date.strip()):
        raise GbasError(f"{date!r} lacks the hour and minute, as in 2024-05-01T12:30Z")
    try:
        when = date if isinstance(date, datetime) else datetime.fromisoformat(date.strip().upper())
        time_s = from_calendar(when.astimezone(UTC).replace(tzinfo=None) if when.tzinfo else when)
    except (ValueError, OverflowError):
        raise GbasError(f"{date!r:.40} is not a time such as 2024-05-01T12:30Z") from None
    return time_s
