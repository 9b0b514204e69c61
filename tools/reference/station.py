"""What the receiver has heard from the ground: tuning, authentication and correction sets."""

import contextlib
import math
from dataclasses import dataclass, field

from .burst import decode_burst
from .fields import Record
from .geodesy import Array, to_ecef
from .guidance import Approach
from .messages import NORMAL, TEST, decode_blocks
from .settings import Settings

# A correction set is known by its message type and measurement type.
SetKey = tuple[int, int]
TYPE_1, TYPE_11, DFREE_L1, IFREE, DFREE_SECOND_BAND = (1, 0), (11, 0), (1, 4), (1, 5), (1, 6)
SLOT_LETTERS = "AXZJCVPT"
SLOT_S, Z_COUNT_PERIOD_S = 0.0625, 1200
GALILEO_SOURCES = 74  # E01 is the next
HALF_SPACING_HZ = 12_500


def split_channel(channel: int) -> tuple[float, int]:
    """The frequency in MHz and the selector (Annex 10, Appendix B 3.6.5.7)."""
    selector, step = divmod(channel - 20000, 411)
    if not 20001 <= channel <= 39999 or not 1 <= step <= 399:
        raise ValueError(f"{channel} is not a GBAS channel")
    return 108 + 0.025 * step, selector


def source_name(source: int) -> str:
    is_galileo = 1 <= source - GALILEO_SOURCES <= 36
    return f"E{source - GALILEO_SOURCES:02d}" if is_galileo else f"G{source:02d}"


def source_id(satellite: str) -> int:
    return int(satellite[1:]) + GALILEO_SOURCES * satellite.startswith("E")


def satellite_name(entry: Record) -> str:
    return source_name(entry["ranging_source_id"])


def is_invalid(entry: Record) -> bool:
    return any(value is None for name, value in entry.items() if name.startswith("sigma"))


def find_block(type_2: Record, number: int) -> Record:
    return next((b for b in type_2["additional_data_blocks"] if b["number"] == number), {})


@dataclass
class CorrectionSet:
    z_time_s: float
    received_s: float
    entries: dict[str, Record]

    def correction_m(self, satellite: str, time_s: float) -> float:
        entry = self.entries[satellite]
        return float(entry["prc_m"] + entry["rrc_m_per_s"] * (time_s - self.z_time_s))


@dataclass
class PValues:
    """The ephemeris decorrelation parameters, which come for one satellite a message."""

    values: dict[str, float] = field(default_factory=dict)
    heard_s: dict[str, float] = field(default_factory=dict)
    largest: float = 0.0

    def hear(self, message: Record, time_s: float) -> None:
        names = [satellite_name(entry) for entry in message["measurements"]]
        self.values[names[0]] = message["ephemeris_decorrelation_m_per_m"]
        self.largest = max(self.largest, self.values[names[0]])
        self.heard_s = dict.fromkeys(names, time_s) | self.heard_s | {names[0]: time_s}

    def age_s(self, satellite: str, time_s: float) -> float:
        return time_s - self.heard_s.get(satellite, time_s)

    def of(self, satellite: str) -> float:
        return self.values.get(satellite, self.largest)


class Station:
    def __init__(self, settings: Settings, channel: int | None) -> None:
        self.settings, self.channel = settings, channel
        self.frequency_mhz, self.selector = split_channel(channel) if channel else (None, None)
        self.gbas_id: str | None = None
        self.type_2: Record = {}
        self.approach: Approach | None = None
        self.type_2_s = self.type_4_s = -math.inf
        self.sets: dict[SetKey, CorrectionSet] = {}
        self.halves: dict[tuple[SetKey, int], CorrectionSet] = {}
        self.pair: tuple[CorrectionSet, CorrectionSet] | None = None
        self.p_values = {TYPE_1: PValues(), TYPE_11: PValues()}
        self.crcs: dict[tuple[str, int], str] = {}
        self.slot_group = ""
        self.heard_wrong_ssid = False

    def block(self, number: int) -> Record:
        return find_block(self.type_2, number) if self.type_2 else {}

    @property
    def reference_point(self) -> Array:
        return to_ecef(
            *(self.type_2[name] for name in ("latitude_deg", "longitude_deg", "height_m"))
        )

    @property
    def named_slot(self) -> int | None:
        """The slot that the approach names, if authentication applies."""
        if self.settings.service != "gast-d" or self.approach is None:
            return None
        fas = self.approach.fas
        slot = SLOT_LETTERS.find(fas["reference_path_id"][0])
        return slot if slot >= 0 and 2 <= fas["approach_performance_designator"] <= 4 else None

    @property
    def awaits_authentication(self) -> bool:
        return self.named_slot is not None and not self.slot_group

    @property
    def failed_authentication(self) -> bool:
        return self.heard_wrong_ssid or (self.awaits_authentication and bool(self.block(4)))

    def receive(self, data: bytes, time_s: float, frequency_mhz: float | None = None) -> None:
        """A burst, or whole message blocks. What does not decode is dropped."""
        if frequency_mhz and self.frequency_mhz:
            offset_hz = round(1e6 * (frequency_mhz - self.frequency_mhz))
            if abs(offset_hz) >= HALF_SPACING_HZ:
                return
        with contextlib.suppress(ValueError):
            is_blocks = data[:1] in (bytes([NORMAL]), bytes([TEST]))
            ssid, blocks, was_repaired = (None, data, False) if is_blocks else decode_burst(data)
            for message in decode_blocks(blocks):
                if message["mbi"] == NORMAL:
                    self.hear(message, None if was_repaired else ssid, time_s)

    def hear(self, message: Record, ssid: int | None, time_s: float) -> None:
        if self.gbas_id is None and self.is_selected_by(message):
            self.gbas_id = message["gbas_id"]
        slot = int(time_s / SLOT_S) % 8
        if message["gbas_id"] != self.gbas_id:
            return
        if self.slot_group and "ABCDEFGH"[slot] not in self.slot_group:
            return
        if message["type"] in (1, 11):
            self.hear_corrections(message, time_s)
        elif message["type"] == 2:
            self.type_2, self.type_2_s = message, time_s
            group = self.block(4).get("slot_group", "")
            if slot == self.named_slot and "ABCDEFGH"[slot] in group:
                self.slot_group = group
        elif fas := self.selected_fas(message):
            self.approach, self.type_4_s = Approach(fas), time_s
        if ssid is not None and self.named_slot not in (None, ssid):
            self.heard_wrong_ssid = True

    def selected_fas(self, message: Record) -> Record:
        return next((f for f in message.get("data_sets", []) if f["rpds"] == self.selector), {})

    def is_selected_by(self, message: Record) -> bool:
        if message["type"] == 2:
            return self.selector in (None, find_block(message, 1).get("rsds"))
        return bool(self.selected_fas(message))

    def hear_corrections(self, message: Record, time_s: float) -> None:
        key = (message["type"], message["measurement_type"])
        z_count_s = message["modified_z_count_s"]
        z_time_s = z_count_s + Z_COUNT_PERIOD_S * round((time_s - z_count_s) / Z_COUNT_PERIOD_S)
        entries = {satellite_name(entry): entry for entry in message["measurements"]}
        heard, held = CorrectionSet(z_time_s, time_s, entries), self.sets.get(key)
        if not entries:
            self.sets[key] = heard
            return
        if held:
            held.entries |= {
                n: e for n, e in entries.items() if n in held.entries and is_invalid(e)
            }
            if z_time_s <= held.z_time_s:
                return
        if key in self.p_values:
            self.p_values[key].hear(message, time_s)
        if key == TYPE_1:
            first = message["measurements"][0]
            self.crcs[satellite_name(first), first["iod"]] = message["ephemeris_crc_octets"]

        flag = message["additional_message_flag"]
        if flag:
            self.halves[key, flag] = heard
            other = self.halves.get((key, 4 - flag))
            if flag == 2 or other is None or other.z_time_s != z_time_s:
                return
            heard.entries = other.entries | entries
        self.sets[key] = heard
        slow, fast = self.sets.get(TYPE_1), self.sets.get(TYPE_11)
        if key in (TYPE_1, TYPE_11) and slow and fast and slow.z_time_s == fast.z_time_s:
            self.pair = slow, fast
