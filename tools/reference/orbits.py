"""GPS broadcast orbits and clocks (IS-GPS-200, 20.3.3), and the ephemeris CRC."""

import math

import numpy as np

from .fields import Record
from .geodesy import Array
from .messages import reflected_crc

LIGHT_MPS = 299792458.0
EARTH_GM = 3.986005e14
EARTH_RATE = 7.2921151467e-5
RELATIVITY = -4.442807633e-10
WEEK_S = 604800
SEMICIRCLE = 3.1415926535898
FREQUENCY_RATIOS_SQUARED = {"L2": (1575.42 / 1227.6) ** 2, "L5": (1575.42 / 1176.45) ** 2}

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


def satellite_state(e: Record, time_s: float, offset_s: float = 0.0) -> tuple[Array, float]:
    """ECEF position and the L1 user's clock offset in metres, at time_s + offset_s.

    The offset is apart because a double holds GPS time only to a quarter of a microsecond.
    """
    since_toe, since_toc = time_s - e["toe_s"] + offset_s, time_s - e["toc_s"] + offset_s
    axis, eccentricity = e["sqrt_a_sqrt_m"] ** 2, e["eccentricity"]
    mean = e["m0_rad"] + (math.sqrt(EARTH_GM / axis**3) + e["delta_n_rad_per_s"]) * since_toe
    eccentric = mean
    for _ in range(10):
        eccentric = mean + eccentricity * math.sin(eccentric)
    latitude = true_anomaly(eccentric, eccentricity) + e["omega_rad"]
    sine, cosine = math.sin(2 * latitude), math.cos(2 * latitude)
    latitude += e["cus_rad"] * sine + e["cuc_rad"] * cosine
    radius = axis * (1 - eccentricity * math.cos(eccentric))
    radius += e["crs_m"] * sine + e["crc_m"] * cosine
    tilt = e["i0_rad"] + e["idot_rad_per_s"] * since_toe
    tilt += e["cis_rad"] * sine + e["cic_rad"] * cosine
    node = e["omega0_rad"] + (e["omega_dot_rad_per_s"] - EARTH_RATE) * since_toe
    node -= EARTH_RATE * (e["toe_s"] % WEEK_S)
    x, y = radius * math.cos(latitude), radius * math.sin(latitude)
    position = turned(np.array([x, y * math.cos(tilt), y * math.sin(tilt)]), node)

    clock_s = e["af0_s"] + e["af1_s_per_s"] * since_toc + e["af2_s_per_s2"] * since_toc**2
    clock_s += RELATIVITY * eccentricity * e["sqrt_a_sqrt_m"] * math.sin(eccentric) - e["tgd_s"]
    return position, LIGHT_MPS * clock_s


def true_anomaly(eccentric: float, eccentricity: float) -> float:
    across = math.sqrt(1 - eccentricity**2) * math.sin(eccentric)
    return math.atan2(across, math.cos(eccentric) - eccentricity)


def turned(position: Array, angle: float) -> Array:
    """Turned eastward about the Earth's axis."""
    x, y, z = position
    sine, cosine = math.sin(angle), math.cos(angle)
    return np.array([x * cosine - y * sine, x * sine + y * cosine, z])


def state_when_sent(ephemeris: Record, time_s: float, code_m: float) -> tuple[Array, float]:
    """The state at the transmission of a signal whose code range was measured at time_s."""
    _, clock_m = satellite_state(ephemeris, time_s, -code_m / LIGHT_MPS)
    return satellite_state(ephemeris, time_s, -(code_m + clock_m) / LIGHT_MPS)


def sight_lines(satellites: Array, receiver: Array) -> tuple[Array, Array]:
    """Ranges and unit vectors to satellites (rows), the Earth turning while the signals fly."""
    angle = EARTH_RATE * np.linalg.norm(satellites - receiver, axis=1) / LIGHT_MPS
    x, y, z = satellites.T
    sine, cosine = np.sin(angle), np.cos(angle)
    lines = np.array([x * cosine + y * sine, y * cosine - x * sine, z]).T - receiver
    ranges = np.linalg.norm(lines, axis=1)
    return ranges, lines / ranges[:, None]


def subframe_bytes(ephemeris: Record) -> bytes:
    values = ephemeris | {"": 0, "iodc_high": int(ephemeris["iodc"]) // 256}
    values |= {name: ephemeris[name] % WEEK_S for name in ("toc_s", "toe_s")}
    packed = 0
    for name, width, step in SUBFRAMES:
        packed = packed << width | round(values[name] / step) % 2**width
    return packed.to_bytes(72, "big")


def ephemeris_crc(unmasked: bytes, order: str) -> str:
    """The two octets as sent, in hex."""
    masked = bytes(byte & mask for byte, mask in zip(unmasked, CRC_MASK, strict=True))
    octets = reflected_crc(masked, 0x8408).to_bytes(2, "big")
    return {"r9-first": octets, "r1-first": octets[::-1]}[order].hex().upper()
