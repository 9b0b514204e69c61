"""Faults of the data broadcast: silence, noise, and another station on the frequency."""

from typing import ClassVar

import attrs
import numpy as np

from gbas_air.ground.config import SLOT_NAMES
from gbas_air.settings import one_of
from gbas_air.sim.airport import checked_gbas_id
from gbas_air.sim.fault import Burst, RadioFault
from gbas_air.sim.sections import ranged
from gbas_air.vdb.messages import identifier_code
from gbas_air.vdb.reading import block_header, block_length, is_burst, open_burst, read_corrections
from gbas_air.vdb.records import FRAME_S, L1_CA, SLOT_S, CorrectionMessage, application_buffer
from gbas_air.vdb.writing import close_burst, write_corrections

_LARGEST_PRC_M = 327.0
_BURST_ROOM = 512


@attrs.frozen(kw_only=True)
class VdbLoss(RadioFault):
    """Bursts are not heard."""

    kind: ClassVar[str] = "vdb-loss"
    probability: float = ranged(1.0, 0.0, 1.0)
    """Of losing each burst."""

    def garble(self, burst: Burst, generator: np.random.Generator) -> list[Burst]:
        return [] if generator.random() < self.probability else [burst]


@attrs.frozen(kw_only=True)
class BitErrors(RadioFault):
    """Bits are flipped at random, anywhere in a burst."""

    kind: ClassVar[str] = "bit-errors"
    probability: float = ranged(1e-3, 0.0, 1.0)
    """Of flipping each bit."""

    def garble(self, burst: Burst, generator: np.random.Generator) -> list[Burst]:
        time_s, data = burst
        flips = np.packbits(generator.random(8 * len(data)) < self.probability)
        return [(time_s, (np.frombuffer(data, np.uint8) ^ flips).tobytes())]


@attrs.frozen(kw_only=True)
class ForeignStation(RadioFault):
    """Another station is heard, with well-formed Type 1 corrections that are wrong here."""

    kind: ClassVar[str] = "foreign-station"
    gbas_id: str = attrs.field(default="AWAY", converter=checked_gbas_id)
    slot: str = one_of("slot", *SLOT_NAMES, default="H")
    error_m: float = ranged(50.0, 0.0, 300.0)
    """Its corrections differ from ours by this much: more for odd PRNs, less for even."""

    def garble(self, burst: Burst, generator: np.random.Generator) -> list[Burst]:
        time_s, data = burst
        message = _type_1_in(data)
        if message is None:
            return [burst]
        sent, slot = message.measurements, SLOT_NAMES.index(self.slot)
        sent["prc_m"] += np.where(sent["ranging_source_id"] % 2, self.error_m, -self.error_m)
        sent["prc_m"] = sent["prc_m"].clip(-_LARGEST_PRC_M, _LARGEST_PRC_M)
        application, forged = application_buffer(), np.zeros(_BURST_ROOM, np.uint8)
        length = write_corrections(application, 0, identifier_code(self.gbas_id), 1, message)
        if length < 0:
            return [burst]
        end = close_burst(application, length, slot, forged, 0)
        return [burst, (time_s + (slot * SLOT_S - time_s) % FRAME_S, forged[:end].tobytes())]


def _type_1_in(data: bytes) -> CorrectionMessage | None:
    """The first L1 corrections of a burst, or of bare message blocks."""
    blocks = octets = np.frombuffer(bytearray(data), np.uint8)
    start, length, message = 0, len(octets), CorrectionMessage.zeros(1)[0]
    if is_burst(octets):
        blocks = application_buffer()
        length = open_burst(octets, blocks)[0]
    while start < length and (size := block_length(blocks, start, length)) > 0:
        block, start = blocks[start : start + size], start + size
        is_type_1 = block_header(block)[2] == 1 and read_corrections(block, message)
        if is_type_1 and message.measurement_type == L1_CA:
            return message
    return None
