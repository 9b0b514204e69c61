"""Broadcast orbits and clocks (IS-GPS-200, 20.3.3). Galileo differs in two constants."""

import math

import numpy as np

from .fields import Record
from .geodesy import Array

LIGHT_MPS = 299792458.0
EARTH_GM = {"G": 3.986005e14, "E": 3.986004418e14}
EARTH_RATE = 7.2921151467e-5
RELATIVITY = {"G": -4.442807633e-10, "E": -4.442807309e-10}
WEEK_S = 604800
FREQUENCIES_MHZ = {"L1": 1575.42, "L2": 1227.6, "L5": 1176.45}
FREQUENCY_RATIOS_SQUARED = {band: (1575.42 / mhz) ** 2 for band, mhz in FREQUENCIES_MHZ.items()}
WAVELENGTHS_M = {band: LIGHT_MPS / mhz / 1e6 for band, mhz in FREQUENCIES_MHZ.items()}


def satellite_state(e: Record, time_s: float, offset_s: float = 0.0) -> tuple[Array, float]:
    """ECEF position and the L1 user's clock offset in metres, at time_s + offset_s.

    The offset is apart because a double holds GPS time only to a quarter of a microsecond.
    """
    since_toe, since_toc = time_s - e["toe_s"] + offset_s, time_s - e["toc_s"] + offset_s
    axis, eccentricity = e["sqrt_a_sqrt_m"] ** 2, e["eccentricity"]
    gm, relativity = EARTH_GM[e["satellite"][0]], RELATIVITY[e["satellite"][0]]
    mean = e["m0_rad"] + (math.sqrt(gm / axis**3) + e["delta_n_rad_per_s"]) * since_toe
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
    clock_s += relativity * eccentricity * e["sqrt_a_sqrt_m"] * math.sin(eccentric) - e["tgd_s"]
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
