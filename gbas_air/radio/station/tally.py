"""Counts what each station sent, in memory that does not grow with the recording."""

import math
from collections import Counter
from typing import Any, Generic, NamedTuple, TypeVar

import attrs
import numpy as np

from gbas_air.gnss.satellites import satellite_name
from gbas_air.radio.demodulator.pulse import Signal
from gbas_air.vdb.sources import sv_of_source

_MOST_ROWS = 20_000
_MOST_SYMBOLS = 20_000
Row = TypeVar("Row")


class Arrival(NamedTuple):
    """A burst of a capture or a log. The frame and slot are None where they are not known."""

    frame: int | None
    slot: str | None
    time_s: float | None
    ssid: int | None
    messages: list[dict[str, Any]]


class Quality(NamedTuple):
    capture_s: float
    slot: str | None
    level_dbfs: float
    offset_hz: float
    error_vector_percent: float
    decoded: bool


class Sent(NamedTuple):
    """One satellite's entry in a correction message."""

    satellite: str
    sigma_m: float
    b_m: tuple[float, ...]


class Thinned(Generic[Row]):
    """Rows by frame. When they grow too many, every other frame is let go."""

    def __init__(self) -> None:
        self.rows: list[tuple[int, Row]] = []
        self.stride = 1

    def add(self, frame: int, row: Row) -> None:
        if frame % self.stride == 0:
            self.rows.append((frame, row))
        if len(self.rows) > _MOST_ROWS:
            self.stride *= 2
            self.rows = [each for each in self.rows if each[0] % self.stride == 0][:_MOST_ROWS]


@attrs.define
class Rhythm:
    """How often something came."""

    count: int = 0
    frames: int = 0  # with at least one
    first_frame: int | None = None
    last_frame: int | None = None
    longest_gap: int = 0  # in frames

    def add(self, frame: int | None) -> None:
        self.count += 1
        if frame is not None and frame != self.last_frame:
            if self.last_frame is None:
                self.first_frame = frame
            else:
                self.longest_gap = max(self.longest_gap, frame - self.last_frame)
            self.frames, self.last_frame = self.frames + 1, frame


class StationTally:
    def __init__(self) -> None:
        self.frames = Rhythm()
        self.ssids: Counter[int] = Counter()
        self.slots: dict[str, Rhythm] = {}
        # By type, and for corrections by measurement type and half of a linked pair.
        self.kinds: dict[tuple[int, int, bool], Rhythm] = {}
        self.test_messages = 0
        self.station: dict[str, Any] = {}
        self.approaches: dict[int, dict[str, Any]] = {}
        self.sent: Thinned[Sent] = Thinned()
        self.satellites: set[str] = set()
        # When each source, IOD and ephemeris CRC first came together.
        self.crcs: dict[tuple[int, int, str], float | None] = {}

    def add(self, arrival: Arrival) -> None:
        self.frames.add(arrival.frame)
        if arrival.ssid is not None:
            self.ssids[arrival.ssid] += 1
        if arrival.slot is not None:
            self.slots.setdefault(arrival.slot, Rhythm()).add(arrival.frame)
        for message in arrival.messages:
            second = message.get("additional_message_flag") == 3
            kind = message["type"], message.get("measurement_type", 0), second
            self.kinds.setdefault(kind, Rhythm()).add(arrival.frame)
            self.test_messages += message["mbi"] == 0xFF
            if "gcid" in message:
                self.station = message
            for data_set in message.get("data_sets", ()):
                if "rpds" in data_set:
                    self.approaches[data_set["rpds"]] = data_set
            if message.get("measurements") and message["type"] != 11 and kind[1] == 0:
                self._add_corrections(message, arrival)

    def _add_corrections(self, message: dict[str, Any], arrival: Arrival) -> None:
        first = message["measurements"][0]
        crc = first["ranging_source_id"], first["iod"], message["ephemeris_crc_octets"]
        self.crcs.setdefault(crc, arrival.time_s)
        for each in message["measurements"]:
            sv = sv_of_source(each["ranging_source_id"])
            name = satellite_name(sv) if sv else f"ID {each['ranging_source_id']}"
            self.satellites.add(name)
            if arrival.frame is not None:
                sigma_m, *b_m = (
                    math.nan if value is None else value
                    for value in (each["sigma_pr_gnd_m"], *each.get("b_m", [None] * 4))
                )
                self.sent.add(arrival.frame, Sent(name, sigma_m, tuple(b_m)))


class Tally:
    def __init__(self) -> None:
        self.stations: dict[str, StationTally] = {}
        self.damaged: Counter[str | None] = Counter()  # by slot
        self.qualities: Thinned[Quality] = Thinned()
        self.symbols: Signal = np.empty(0, np.complex128)

    def add(self, arrival: Arrival) -> None:
        if not arrival.messages:
            self.damaged[arrival.slot] += 1
        for name in dict.fromkeys(message["gbas_id"] for message in arrival.messages):
            own = [message for message in arrival.messages if message["gbas_id"] == name]
            if name.strip() not in self.stations:
                self.stations[name.strip()] = StationTally()
            self.stations[name.strip()].add(arrival._replace(messages=own))

    def add_signal(self, quality: Quality, symbols: Signal) -> None:
        self.qualities.add(int(2 * quality.capture_s), quality)
        if len(self.symbols) < _MOST_SYMBOLS:
            self.symbols = np.concatenate((self.symbols, symbols))
