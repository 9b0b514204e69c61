"""A scripted station, like a laboratory's VDB generator: it sends what a recipe says, and no more.

Every array has a row a frame, and where it has columns, one a satellite.
"""

import abc
import copy
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from gbas_air.conformance.black_box.stimuli.airport import GBAS_ID, SSID
from gbas_air.conformance.black_box.stimuli.clock import START_S, epoch_at
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES, crc_of
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.satellites import sv_of
from gbas_air.jit import Floats, Ints, Octets, kernel
from gbas_air.records import Array
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.division import crc_octets
from gbas_air.vdb.framing import OVERHEAD_OCTETS
from gbas_air.vdb.layouts import CRC_OCTETS, TEST_BLOCK
from gbas_air.vdb.messages import encode_block, identifier_code
from gbas_air.vdb.records import (
    FRAME_S,
    MAX_APPLICATION_OCTETS,
    SLOT_S,
    Z_COUNT_PERIOD_S,
    CorrectionMessage,
)
from gbas_air.vdb.writing import close_burst, write_corrections

SLOTS = "ABCDEFGH"
_NOTICE_FRAMES = 4


class Stream(abc.ABC):
    """One message, sent again frame after frame."""

    def __init__(self, frames: int, slot: str) -> None:
        self.gbas_id, self.ssid, self.slot = GBAS_ID, SSID, slot
        self.sent = np.ones(frames, bool)
        self.marked_test = np.zeros(frames, bool)
        self.bad_crc = np.zeros(frames, bool)

    @abc.abstractmethod
    def blocks(self) -> list[bytes]:
        """The message block of every frame."""

    def transmitted(self) -> Iterator[tuple[int, bytes]]:
        """The frames in which it is sent, with its block as it then leaves the station."""
        blocks = self.blocks()
        for frame in np.flatnonzero(self.marked_test):
            body = bytes([TEST_BLOCK]) + blocks[frame][1:-CRC_OCTETS]
            blocks[frame] = body + crc_octets(body)
        for frame in np.flatnonzero(self.bad_crc):
            blocks[frame] = blocks[frame][:-1] + bytes([blocks[frame][-1] ^ 1])
        return ((frame, blocks[frame]) for frame in np.flatnonzero(self.sent).tolist())


class Notice(Stream):
    """A message that seldom changes, such as Type 2 or Type 4. It is sent every 2 s."""

    def __init__(self, frames: int, slot: str, message: dict[str, Any]) -> None:
        super().__init__(frames, slot)
        self.sent &= np.arange(frames) % _NOTICE_FRAMES == 0
        self.versions = {0.0: message}

    def __getitem__(self, name: str) -> Any:
        """A field as it is at first."""
        return _holder(self.versions[0.0], name)[name]

    def change(self, from_s: float = 0.0, **fields: Any) -> None:
        """Set fields of the message, of its additional blocks or of its first approach."""
        message = copy.deepcopy(self.versions[max(self.versions)])
        for name, value in fields.items():
            _holder(message, name)[name] = value
        self.versions[from_s] = message

    def blocks(self) -> list[bytes]:
        blocks = [b""] * len(self.sent)
        for from_s, message in sorted(self.versions.items()):
            block, first = encode_block({"gbas_id": self.gbas_id, **message}), epoch_at(from_s)
            blocks[first:] = [block] * (len(blocks) - first)
        return blocks


def _holder(message: dict[str, Any], name: str) -> dict[str, Any]:
    parts = [message, *message.get("additional_data_blocks", ()), *message.get("data_sets", ())]
    return next(part for part in parts if name in part)


class Corrections(Stream):
    """Type 1 or Type 11. The satellites take turns to come first, with their P and CRC."""

    def __init__(self, frames: int, slot: str, kind: int, sets: Iterable[Ephemeris]) -> None:
        super().__init__(frames, slot)
        shape = (frames, len(SATELLITES))
        self.kind = kind
        self.additional_message_flag = 0
        self.delay_s = np.zeros(frames)  # of the frame, after the Z-count
        self.listed, self.may_lead = np.ones(shape, bool), np.ones(shape, bool)
        self.prc_m, self.rrc_mps = np.zeros(shape), np.zeros(shape)
        self.sigma_m, self.sigma_30_m = np.full(shape, 0.3), np.full(shape, 0.4)
        self.b_m = np.zeros((*shape, 4))
        self.p_value = np.full(shape, 5e-5)
        issues = np.array([(each.iode, crc_of(each)) for each in sets])
        self.iod, self.crc = (np.tile(each, (frames, 1)) for each in issues.T)

    def add(self, correction_m: Floats) -> None:
        """Add to the PRCs something that changes smoothly, and its rate to the RRCs."""
        self.prc_m += correction_m
        self.rrc_mps += np.gradient(correction_m, FRAME_S, axis=0)

    def blocks(self) -> list[bytes]:
        frames, count = self.listed.shape
        frame = np.arange(frames)
        turn = (np.arange(count) - frame[:, None]) % count
        order = frame[:, None], np.argsort(turn + count * ~self.may_lead + 2 * count * ~self.listed)
        messages = CorrectionMessage.zeros(frames)
        z_count_s = np.round(START_S % Z_COUNT_PERIOD_S + FRAME_S * frame - self.delay_s, 1)
        messages["modified_z_count_s"] = z_count_s % Z_COUNT_PERIOD_S
        messages["additional_message_flag"] = self.additional_message_flag
        messages["count"] = self.listed.sum(axis=1)
        messages["ephemeris_decorrelation_m_per_m"] = self.p_value[order][:, 0]
        messages["ephemeris_crc"] = self.crc[order][:, 0]
        messages["source_availability_duration_s"] = np.nan
        for name, values in {
            "ranging_source_id": np.tile([sv_of(each) for each in SATELLITES], (frames, 1)),
            "iod": self.iod,
            "prc_m": self.prc_m - self.rrc_mps * self.delay_s[:, None],
            "rrc_m_per_s": self.rrc_mps,
            "sigma_pr_gnd_m": self.sigma_m,
            "sigma_pr_gnd_30_m": self.sigma_30_m,
            "b_m": self.b_m,
        }.items():
            messages["measurements"][name][:, :count] = values[order]
        octets = np.zeros(frames * MAX_APPLICATION_OCTETS, np.uint8)
        edges = np.zeros(frames + 1, np.int64)
        _write(messages, identifier_code(self.gbas_id), self.kind, octets, edges)
        data, ends = octets.tobytes(), edges.tolist()
        return [data[ends[each] : ends[each + 1]] for each in range(frames)]


@kernel
def _write(
    messages: Array[CorrectionMessage], gbas_id: int, kind: int, octets: Octets, edges: Ints
) -> None:
    for index in range(len(messages)):
        edges[index + 1] = write_corrections(octets, edges[index], gbas_id, kind, messages[index])
        if edges[index + 1] < 0:
            raise OverflowError("a recipe's value does not fit its message")


def bursts(streams: Iterable[Stream]) -> list[tuple[float, int, bytes]]:
    """Each burst's time, SSID and message blocks. Streams of one slot share its bursts."""
    found: dict[tuple[float, int], bytes] = {}
    for stream in streams:
        slot_s = SLOT_S * SLOTS.index(stream.slot)
        for frame, block in stream.transmitted():
            key = FRAME_S * frame + slot_s, stream.ssid
            found[key] = found.get(key, b"") + block
    return [(time_s, ssid, blocks) for (time_s, ssid), blocks in sorted(found.items())]


def broadcast(streams: Iterable[Stream]) -> Broadcast:
    sent = bursts(streams)
    plain = Broadcast.of((START_S + time_s, blocks) for time_s, _, blocks in sent)
    if np.diff(plain.offsets).max() > MAX_APPLICATION_OCTETS:
        raise OverflowError("a recipe's messages do not fit their slot")
    offsets = plain.offsets + OVERHEAD_OCTETS * np.arange(len(sent) + 1)
    octets = np.zeros(offsets[-1], np.uint8)
    _close(plain.octets, plain.offsets, np.array([ssid for _, ssid, _ in sent]), octets)
    return Broadcast(plain.time_s, offsets, octets)


@kernel
def _close(blocks: Octets, edges: Ints, ssids: Ints, octets: Octets) -> None:
    end = 0
    for index in range(len(ssids)):
        length = edges[index + 1] - edges[index]
        end = close_burst(blocks[edges[index] :], length, ssids[index], octets, end)
