"""Ephemerides as data: their steps, their CRC, and which may be used."""

from .fields import Record
from .messages import reflected_crc
from .orbits import WEEK_S

SEMICIRCLE = 3.1415926535898
SINCE_TOE_S = {"G": (-7380, 7380), "E": (0, 14_400)}

# Words 3 to 10 of subframes 1 to 3: name, bits, step. Unnamed bits are outside the CRC.
SUBFRAMES: list[tuple[str, int, float]] = [
    ("", 22, 1),
    ("iodc_high", 2, 1),
    ("", 88, 1),
    ("tgd_s", 8, 2**-31),
    ("iodc", 8, 1),
    ("toc_s", 16, 16),
    ("af2_s_per_s2", 8, 2**-55),
    ("af1_s_per_s", 16, 2**-43),
    ("af0_s", 22, 2**-31),
    ("", 2, 1),
    ("iode", 8, 1),
    ("crs_m", 16, 2**-5),
    ("delta_n_rad_per_s", 16, 2**-43 * SEMICIRCLE),
    ("m0_rad", 32, 2**-31 * SEMICIRCLE),
    ("cuc_rad", 16, 2**-29),
    ("eccentricity", 32, 2**-33),
    ("cus_rad", 16, 2**-29),
    ("sqrt_a_sqrt_m", 32, 2**-19),
    ("toe_s", 16, 16),
    ("", 8, 1),
    ("cic_rad", 16, 2**-29),
    ("omega0_rad", 32, 2**-31 * SEMICIRCLE),
    ("cis_rad", 16, 2**-29),
    ("i0_rad", 32, 2**-31 * SEMICIRCLE),
    ("crc_m", 16, 2**-5),
    ("omega_rad", 32, 2**-31 * SEMICIRCLE),
    ("omega_dot_rad_per_s", 24, 2**-43 * SEMICIRCLE),
    ("iode", 8, 1),
    ("idot_rad_per_s", 14, 2**-43 * SEMICIRCLE),
    ("", 2, 1),
]
CRC_MASK = bytes.fromhex(
    ("000003" + "000000" * 3 + "0000FF" + "FFFFFF" * 2 + "FFFFFC")
    + ("FFFFFF" * 7 + "FFFF00")
    + ("FFFFFF" * 7 + "FFFFFC")
)

# Galileo's CRC takes the named values in the same order, each as 32 bits.
STEPS = {"G": {name: step for name, _, step in SUBFRAMES}}
STEPS["E"] = STEPS["G"] | {
    "toc_s": 60,
    "toe_s": 60,
    "af0_s": 2**-34,
    "af1_s_per_s": 2**-46,
    "af2_s_per_s2": 2**-59,
    "tgd_s": 2**-32,
}
LAYOUTS = {
    "G": [(name, width) for name, width, _ in SUBFRAMES],
    "E": [(name, 32) for name, _, _ in SUBFRAMES if name],
}


def masked(unmasked: bytes) -> bytes:
    return bytes(byte & mask for byte, mask in zip(unmasked, CRC_MASK, strict=True))


def covered_bytes(ephemeris: Record) -> bytes:
    """What the CRC is taken over."""
    system = ephemeris["satellite"][0]
    values = ephemeris | {"": 0, "iodc_high": int(ephemeris["iodc"]) // 256}
    values |= {name: ephemeris[name] % WEEK_S for name in ("toc_s", "toe_s")}
    packed = length = 0
    for name, width in LAYOUTS[system]:
        packed = packed << width | round(values[name] / STEPS[system][name]) % 2**width
        length += width
    return packed.to_bytes(length // 8, "big")


def crc_octets(covered: bytes, order: str) -> str:
    """The two octets as sent, in hex."""
    octets = reflected_crc(covered, 0x8408).to_bytes(2, "big")
    return {"r9-first": octets, "r1-first": octets[::-1]}[order].hex().upper()


def crc(ephemeris: Record, order: str = "r9-first") -> str:
    return crc_octets(covered_bytes(ephemeris), order)


def has_iod(ephemeris: Record, iod: int) -> bool:
    """Galileo's IODnav stands in both fields, and its low 8 bits count."""
    return bool(ephemeris["iode"] % 256 == ephemeris["iodc"] % 256 == iod)


def is_current(ephemeris: Record, time_s: float) -> bool:
    first_s, last_s = SINCE_TOE_S[ephemeris["satellite"][0]]
    return bool(first_s <= time_s - ephemeris["toe_s"] <= last_s)


def sent_s(ephemeris: Record) -> float:
    """Zero is unknown."""
    return ephemeris.get("transmitted_s") or 0.0


def current_sets(held: list[Record], time_s: float) -> list[Record]:
    """Those in date and not replaced by another of their IOD and toe, the last added first."""
    sent = sorted((e for e in held if sent_s(e) <= time_s), key=sent_s)
    latest = {(e["iode"], e["toe_s"]): e for e in sent}.values()
    in_force = [e for e in held if sent_s(e) > time_s or any(e is each for each in latest)]
    return [e for e in reversed(in_force) if is_current(e, time_s)]


def now_sent(current: list[Record], time_s: float) -> Record | None:
    """The one that the satellite is taken to be sending."""
    dated = [e for e in current if 0 < sent_s(e) <= time_s]
    rivals = [max(dated, key=sent_s)] if dated else []
    rivals += [e for e in current if not sent_s(e)]
    if rivals:
        return min(rivals, key=lambda e: abs(time_s - e["toe_s"]))
    return min(current, key=sent_s, default=None)


class Library:
    """Every set that was given, and the one that each satellite is using."""

    def __init__(self, crc_order: str) -> None:
        self.crc_order = crc_order
        self.held: dict[str, list[Record]] = {}
        self.in_use: dict[str, Record | None] = {}

    def add(self, ephemeris: Record) -> None:
        held = self.held.setdefault(ephemeris["satellite"], [])
        held.append(ephemeris | {"crc": crc(ephemeris, self.crc_order)})

    def choose(self, name: str, iod: int | None, time_s: float) -> Record | None:
        """`iod` is the broadcast one, or None for a satellite that is not listed."""
        current = current_sets(self.held.get(name, []), time_s)
        matching = [e for e in current if iod is None or has_iod(e, iod)]
        if iod is None or self.in_use.get(name) not in matching:
            self.in_use[name] = now_sent(matching, time_s)
        return self.in_use[name]
