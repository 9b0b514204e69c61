"""Gives each burst its slot, frame and GPS time, which a capture does not record.

Bursts lie on a grid of slots, so a few seconds of them share one unknown: which slot the first was
in. A correction goes out within half a second of its Z-count, which leaves eight choices. The SSID,
which names a station's first slot, picks one. Dropped samples break the grid, and it is found anew.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import attrs

from gbas_air.radio.demodulator.bursts import HeardBurst
from gbas_air.vdb.records import SLOT_S, Z_COUNT_PERIOD_S

SLOT_NAMES = "ABCDEFGH"
_FRAME = len(SLOT_NAMES)  # times here are in slots
_PERIOD = round(Z_COUNT_PERIOD_S / SLOT_S)
_BATCH = 6 * _FRAME
_OFF_GRID_S = 0.0005  # a burst begins within a symbol of its time
_FLIGHT_S = 0.0015  # by which a far station's bursts may lag a near one's
_CLOCK_ERROR = 2e-4
_TELLING = "gbas_id", "type", "measurement_type", "additional_message_flag"

Kind: TypeAlias = tuple[Any, ...]


class _Placed(NamedTuple):
    burst: HeardBurst
    place: int  # on the grid
    station: str | None
    kind: Kind  # the same for the bursts that a station repeats from frame to frame
    earliest: int | None  # the least origin that its Z-count allows, modulo the period


class Clock:
    """`near_s` is the GPS time at which the capture began, to within ten minutes."""

    def __init__(self, near_s: float | None) -> None:
        self._near_s = near_s
        self._batch: list[_Placed] = []
        self._recent: deque[_Placed] = deque(maxlen=_BATCH)  # since the last sign of a break
        self._origin: int | None = None  # the slot of the grid's place 0
        self._start_s = near_s or 0.0  # what to add to a time in the capture
        self._latest = -math.inf
        self._first_frame: int | None = None
        self._groups: dict[str | None, str] = {}
        self._usual: dict[Kind, set[int]] = {}
        self.breaks = 0
        self.guessed = False  # whether other slots would have fitted as well

    def timed(self, bursts: Iterable[HeardBurst]) -> Iterator[HeardBurst]:
        """The same bursts, up to three seconds later."""
        for burst in bursts:
            placed = self._placed(burst)
            if self._recent and _off_grid(self._recent[-1], placed):
                yield from self._released()
                self._recent.clear()
                self._origin, self.breaks = None, self.breaks + 1
            elif _may_have_slipped(self._recent, placed):
                yield from self._released()
                self._recent.clear()
            elif self._batch and placed.place - self._batch[0].place >= _BATCH:
                yield from self._released()
            self._batch.append(placed)
            self._recent.append(placed)
        yield from self._released()

    def _placed(self, burst: HeardBurst) -> _Placed:
        place, station, earliest = 0, None, None
        if self._recent:
            last = self._recent[-1]
            place = last.place + round((burst.capture_s - last.burst.capture_s) / SLOT_S)
        for message in burst.messages:
            station = message["gbas_id"]
            if "measurements" in message:
                earliest = math.ceil(round(message["modified_z_count_s"] / SLOT_S, 3)) - place
            for block in message.get("additional_data_blocks", ()):
                if block.get("slot_group"):
                    self._groups[station] = block["slot_group"]
        kind = tuple(tuple(map(message.get, _TELLING)) for message in burst.messages)
        return _Placed(burst, place, station, kind, earliest)

    def _released(self) -> Iterator[HeardBurst]:
        batch, self._batch = self._batch, []
        origin = self._best_origin(batch)
        self.breaks += self._origin not in (None, origin)
        self._origin = origin
        for burst, place, *_ in batch:
            # Time that runs backwards, as in captures joined out of order, fits in no log.
            if origin is None or origin + place <= self._latest:
                yield burst
                continue
            self._latest = slots = origin + place
            self._start_s = slots * SLOT_S - burst.capture_s
            if self._first_frame is None:
                self._first_frame = slots // _FRAME
            yield attrs.evolve(
                burst,
                time_s=None if self._near_s is None else slots * SLOT_S,
                slot=SLOT_NAMES[slots % _FRAME],
                frame=slots // _FRAME - self._first_frame,
            )

    def _best_origin(self, batch: list[_Placed]) -> int | None:
        dated = {each.earliest for each in batch if each.earliest is not None}
        if not dated:
            return self._origin
        choices = {(origin + late) % _PERIOD for origin in dated for late in range(_FRAME)}
        best, following = sorted((self._faults(batch, each), each) for each in choices)[:2]
        origin, first = best[1], batch[0]
        if batch[-1].place - first.place >= 2 * _FRAME:
            self.guessed |= best[0][:-1] == following[0][:-1] and not self._usual
            self._usual = {each.kind: set() for each in batch if each.kind}
            for each in batch:
                self._usual.get(each.kind, set()).add((origin + each.place) % _FRAME)
        expected = (self._start_s + first.burst.capture_s) / SLOT_S - first.place
        return origin + round((expected - origin) / _PERIOD) * _PERIOD

    def _faults(self, batch: list[_Placed], origin: int) -> tuple[int, ...]:
        """What speaks against an origin, the weightiest first. The last is a mere preference."""
        late = barred = unusual = 0
        slots_by_ssid: dict[int, set[int]] = {}
        for burst, place, station, kind, earliest in batch:
            if burst.ssid is None or not kind:
                continue
            slot = (origin + place) % _FRAME
            late += earliest is not None and (origin - earliest) % _PERIOD >= _FRAME
            group = self._groups.get(station, SLOT_NAMES)
            barred += slot < burst.ssid or SLOT_NAMES[slot] not in group
            unusual += slot not in self._usual.get(kind, {slot})
            slots_by_ssid.setdefault(burst.ssid, set()).add(slot)
        silent = sum(ssid not in slots for ssid, slots in slots_by_ssid.items())
        spread = sum(map(sum, slots_by_ssid.values()))
        moved = self._origin is None or (origin - self._origin) % _PERIOD != 0
        return barred + late, unusual, moved, silent, spread


def _off_grid(last: _Placed, placed: _Placed) -> bool:
    gap_s = placed.burst.capture_s - last.burst.capture_s
    slack_s = _OFF_GRID_S + _CLOCK_ERROR * gap_s
    if placed.station is None or placed.station != last.station:
        slack_s += _FLIGHT_S
    return abs(math.remainder(gap_s, SLOT_S)) > slack_s


def _may_have_slipped(recent: deque[_Placed], placed: _Placed) -> bool:
    """A loss of whole slots keeps the grid, but moves the Z-counts or fills an empty slot."""
    for each in recent:
        if each.station == placed.station and None not in (each.earliest, placed.earliest):
            jump = (placed.earliest or 0) - (each.earliest or 0)
            if abs(math.remainder(jump, _PERIOD)) >= _FRAME:
                return True
    if not recent or placed.place - recent[0].place < 2 * _FRAME:
        return False
    return all((placed.place - each.place) % _FRAME for each in recent)
