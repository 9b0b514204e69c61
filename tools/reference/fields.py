"""The fields of the VDB messages, in the order sent (Annex 10, Appendix B 3.6.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .burst import bits_to_octets, from_bits, octets_to_bits, to_bits

Record = dict[str, Any]
ANGLE_DEG = 1 / 7_200_000


@dataclass(frozen=True)
class Number:
    name: str
    width: int
    step: float = 1
    signed: bool = False
    offset: float = 0
    null: int | None = None

    def read(self, bits: str) -> float | None:
        raw = from_bits(bits) - (2**self.width if self.signed and bits[-1] == "1" else 0)
        return None if raw == self.null else round(raw * self.step + self.offset, 10)

    def write(self, value: float | None) -> str:
        raw = self.null if value is None else round((value - self.offset) / self.step)
        lowest = -(2 ** (self.width - 1)) if self.signed else 0
        if raw is None or not lowest <= raw < lowest + 2**self.width:
            raise ValueError(f"{self.name} cannot hold {value}")
        return to_bits(raw, self.width)


@dataclass(frozen=True)
class Choice:
    name: str
    width: int
    meanings: Sequence[Any]

    def read(self, bits: str) -> Any:
        return self.meanings[from_bits(bits)]

    def write(self, value: Any) -> str:
        return to_bits(self.meanings.index(value), self.width)


@dataclass(frozen=True)
class Identifier:
    """Four characters of six bits each, the last sent first."""

    name: str
    width: int

    def read(self, bits: str) -> str:
        codes = [from_bits(bits[i : i + 6]) for i in range(0, self.width, self.width // 4)]
        return "".join(chr(code + 64 if code < 32 else code) for code in reversed(codes))

    def write(self, value: str) -> str:
        return "".join(to_bits(ord(c) % 64, self.width // 4) for c in reversed(value.ljust(4)))


@dataclass(frozen=True)
class Octets:
    name: str
    width: int

    def read(self, bits: str) -> str:
        return bits_to_octets(bits).hex().upper()

    def write(self, value: str) -> str:
        return octets_to_bits(bytes.fromhex(value))


@dataclass(frozen=True)
class Slots:
    name: str
    width: int = 8

    def read(self, bits: str) -> str:
        return "".join(slot for slot, bit in zip("ABCDEFGH", bits, strict=True) if bit == "1")

    def write(self, value: str) -> str:
        return "".join(str(int(slot in value)) for slot in "ABCDEFGH")


Layout = list[Number | Choice | Identifier | Octets | Slots]


class Reader:
    def __init__(self, octets: bytes) -> None:
        self.bits = octets_to_bits(octets)

    def take(self, width: int) -> str:
        if not 0 <= width <= len(self.bits):
            raise ValueError("the message ends inside a field")
        taken, self.bits = self.bits[:width], self.bits[width:]
        return taken

    def octets(self, count: int) -> bytes:
        return bits_to_octets(self.take(8 * count))

    def record(self, layout: Layout) -> Record:
        record = {field.name: field.read(self.take(field.width)) for field in layout}
        record.pop("spare", None)
        return record


def write(layout: Layout, record: Record) -> bytes:
    values = record | {"spare": 0}
    return bits_to_octets("".join(field.write(values[field.name]) for field in layout))


HEADER: Layout = [
    Number("mbi", 8),
    Identifier("gbas_id", 24),
    Number("type", 8),
    Number("length_bytes", 8),
]

Z_COUNT = Number("modified_z_count_s", 14, 0.1)
SET_START: Layout = [
    Z_COUNT,
    Number("additional_message_flag", 2),
    Number("count", 5),
    Number("measurement_type", 3),
    Number("ephemeris_decorrelation_m_per_m", 8, 5e-6),
]
FIRST_SOURCE: Layout = [
    Octets("ephemeris_crc_octets", 16),
    Number("source_availability_duration_s", 8, 10, null=255),
]
SET_HEADERS: dict[int, Layout] = {
    1: [*SET_START, *FIRST_SOURCE],
    11: SET_START,
    101: [*SET_START, *FIRST_SOURCE, Number("b_parameters_flag", 1), Number("spare", 7)],
}
SOURCE, IOD = Number("ranging_source_id", 8), Number("iod", 8)
PRC, RRC = Number("prc_m", 16, 0.01, True), Number("rrc_m_per_s", 16, 0.001, True)
MEASUREMENTS: dict[int, Layout] = {
    1: [SOURCE, IOD, PRC, RRC, Number("sigma_pr_gnd_m", 8, 0.02, null=255)],
    11: [
        SOURCE,
        PRC,
        RRC,
        Number("sigma_pr_gnd_d_m", 8, 0.02, null=255),
        Number("sigma_pr_gnd_30_m", 8, 0.02, null=255),
    ],
    101: [SOURCE, IOD, PRC, RRC, Number("sigma_pr_gnd_m", 8, 0.2, null=255)],
}
B_VALUES = {1: Number("b_m", 8, 0.05, True, null=-128), 101: Number("b_m", 8, 0.2, True, null=-128)}

STATION: Layout = [
    Choice("reference_receivers", 2, [2, 3, 4, None]),
    Choice("accuracy_designator", 2, ["A", "B", "C", None]),
    Number("spare", 1),
    Number("gcid", 3),
    Number("magnetic_variation_deg", 11, 0.25, True, null=-1024),
    Number("spare", 5),
    Number("sigma_vert_iono_gradient_m_per_m", 8, 1e-7),
    Number("refractivity_index", 8, 3, True, offset=400),
    Number("scale_height_m", 8, 100),
    Number("refractivity_uncertainty", 8),
    Number("latitude_deg", 32, ANGLE_DEG, True),
    Number("longitude_deg", 32, ANGLE_DEG, True),
    Number("height_m", 24, 0.01, True),
]
BLOCKS: dict[int, Layout] = {
    1: [
        Number("rsds", 8),
        Number("dmax_km", 8, 2),
        Number("kmd_e_pos_gps", 8, 0.05),
        Number("kmd_e_gps", 8, 0.05),
        Number("kmd_e_pos_glonass", 8, 0.05),
        Number("kmd_e_glonass", 8, 0.05),
    ],
    3: [
        Number("kmd_e_d_gps", 8, 0.05),
        Number("kmd_e_d_glonass", 8, 0.05),
        Number("sigma_vert_iono_gradient_d_m_per_m", 8, 1e-7),
        Number("y_eig_m", 5, 0.1),
        Number("m_eig_m_per_km", 3, 0.1),
    ],
    4: [Slots("slot_group")],
}
GRAS_STATION: Layout = [
    Number("channel", 16),
    Number("delta_latitude_deg", 8, 0.2, True),
    Number("delta_longitude_deg", 8, 0.2, True),
]

FAS: Layout = [
    Number("operation_type", 4),
    Number("sbas_provider", 4),
    Identifier("airport_id", 32),
    Number("runway_number", 6),
    Choice("runway_letter", 2, ["", "R", "C", "L"]),
    Number("approach_performance_designator", 3),
    Choice("route_indicator", 5, " ABCDEFGHIJKLMNOPQRSTUVWXYZ?????"),
    Number("rpds", 8),
    Identifier("reference_path_id", 32),
    Number("ltp_latitude_deg", 32, ANGLE_DEG, True),
    Number("ltp_longitude_deg", 32, ANGLE_DEG, True),
    Number("ltp_height_m", 16, 0.1, offset=-512),
    Number("delta_fpap_latitude_deg", 24, ANGLE_DEG, True),
    Number("delta_fpap_longitude_deg", 24, ANGLE_DEG, True),
    Number("tch", 15),
    Choice("tch_unit", 1, ["ft", "m"]),
    Number("glide_path_angle_deg", 16, 0.01),
    Number("course_width_m", 8, 0.25, offset=80),
    Number("delta_length_offset_m", 8, 8, null=255),
]
TCH_STEPS = {"ft": 0.1, "m": 0.05}

AVAILABILITY: Layout = [Z_COUNT, Number("spare", 2)]
IMPACTED_SOURCE: Layout = [
    SOURCE,
    Choice("sense", 1, ["will_cease", "will_start"]),
    Number("duration_s", 7, 10),
]


def alert_limit_fields(fas: Record) -> Layout:
    step = 0.2 if fas["approach_performance_designator"] == 0 else 0.1
    return [Number("fasval_m", 8, step, null=255), Number("faslal_m", 8, 0.2, null=255)]
