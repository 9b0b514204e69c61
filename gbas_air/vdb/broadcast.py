"""Many time-tagged bursts, packed into arrays."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Self

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.jit import Floats, Ints, Octets


@attrs.frozen(eq=False)
class Broadcast:
    """Bursts or message blocks in order of time: `Broadcast.of([(time_s, data), ...])`.

    Number i began at `time_s[i]` and is `octets[offsets[i]:offsets[i + 1]]`.
    """

    time_s: Floats
    offsets: Ints
    octets: Octets

    def __attrs_post_init__(self) -> None:
        edges = np.concatenate(([0], self.offsets, [len(self.octets)]))
        if len(self.offsets) != len(self.time_s) + 1 or (np.diff(edges) < 0).any():
            raise GbasError("a broadcast's offsets must rise through its octets, one a burst")
        if not np.isfinite(self.time_s).all() or (np.diff(self.time_s) < 0).any():
            raise GbasError("a broadcast's times must be finite and in order")

    @classmethod
    def of(cls, bursts: Iterable[tuple[float, bytes]]) -> Self:
        """From (time, bytes) pairs in any order."""
        ordered = sorted(bursts, key=lambda burst: burst[0])
        return cls(
            np.array([time_s for time_s, _ in ordered], np.float64),
            np.cumsum([0, *(len(data) for _, data in ordered)], dtype=np.int64),
            np.frombuffer(bytearray().join(data for _, data in ordered), np.uint8),
        )

    @classmethod
    def joined(cls, parts: Sequence["Broadcast"]) -> Self:
        """Consecutive broadcasts as one."""
        lengths = np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])
        return cls(
            np.concatenate([part.time_s for part in parts]),
            np.cumsum(lengths, dtype=np.int64),
            np.concatenate([part.octets[part.offsets[0] : part.offsets[-1]] for part in parts]),
        )

    def split(self, time_s: float) -> tuple[Self, Self]:
        """The bursts up to and including `time_s`, and those after."""
        cut = int(np.searchsorted(self.time_s, time_s, side="right"))
        return (
            type(self)(self.time_s[:cut], self.offsets[: cut + 1], self.octets),
            type(self)(self.time_s[cut:], self.offsets[cut:], self.octets),
        )

    def __len__(self) -> int:
        return len(self.time_s)

    def __iter__(self) -> Iterator[tuple[float, bytes]]:
        for index, time_s in enumerate(self.time_s.tolist()):
            yield time_s, self.octets[self.offsets[index] : self.offsets[index + 1]].tobytes()
