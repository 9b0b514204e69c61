"""Made-up ephemerides that put satellites where a test wants them."""

import math

import numpy as np

from . import orbits
from .ephemerides import STEPS
from .fields import Record
from .geodesy import Array, east_north_up
from .station import source_name


def as_broadcast(ephemeris: Record) -> Record:
    """Each value rounded to its step in the navigation message."""
    steps = {n: step for n, step in STEPS[ephemeris["satellite"][0]].items() if n in ephemeris}
    return ephemeris | {name: round(ephemeris[name] / step) * step for name, step in steps.items()}


def place_satellite(
    source: int, direction_deg: tuple[float, float], site: Array, time_s: float, toe_s: float
) -> Record:
    """An ephemeris that is seen from the site at this azimuth and elevation at time_s.

    Every term is of the usual size and varies with the PRN, so that none can be dropped unseen.
    """
    satellite = source_name(source)
    system, prn = satellite[0], int(satellite[1:])
    vary, axis_m = math.sin(2.4 * prn), {"G": 26_560_000.0, "E": 29_600_000.0}[system]
    eccentricity, eccentric = 0.011 + 0.008 * vary, 0.9 * prn
    radius_m = axis_m * (1 - eccentricity * math.cos(eccentric))
    azimuth, elevation = np.radians(direction_deg)
    level = math.cos(elevation)
    local = np.array([level * math.sin(azimuth), level * math.cos(azimuth), math.sin(elevation)])
    line = local @ east_north_up(site)
    range_m = math.sqrt((site @ line) ** 2 + radius_m**2 - site @ site) - site @ line
    x, y, z = (site + range_m * line) / radius_m

    # A place in the polar hole of the real constellation takes a steeper orbit.
    tilt = max(math.radians(55), (abs(math.asin(z)) * 9 + math.pi / 2) / 10)
    latitude = math.asin(z / math.sin(tilt))
    if prn % 2:
        latitude = math.pi - latitude
    node = math.atan2(y, x) - math.atan2(math.cos(tilt) * math.sin(latitude), math.cos(latitude))
    since_toe = time_s - toe_s
    mean = eccentric - eccentricity * math.sin(eccentric)
    angles = {
        "m0_rad": mean - math.sqrt(orbits.EARTH_GM[system] / axis_m**3) * since_toe,
        "omega_rad": latitude - orbits.true_anomaly(eccentric, eccentricity),
        "omega0_rad": node + orbits.EARTH_RATE * (since_toe + toe_s % orbits.WEEK_S),
    }
    issue = 40 + prn + 256 * (prn % 4)
    ephemeris = {
        "satellite": satellite,
        "iode": issue if system == "E" else issue % 256,
        "iodc": issue,
        "health": 0,
        "toc_s": toe_s - 800 * (prn % 2),
        "af0_s": 4e-4 * vary,
        "af1_s_per_s": 8e-12 * math.cos(prn),
        "af2_s_per_s2": 2**-55 * (prn % 3 - 1),
        "tgd_s": -4e-9 + 9e-9 * math.cos(1.7 * prn),
        "toe_s": toe_s,
        "sqrt_a_sqrt_m": math.sqrt(axis_m),
        "eccentricity": eccentricity,
        **{name: math.remainder(angle, math.tau) for name, angle in angles.items()},
        "delta_n_rad_per_s": 4.5e-9 + 5e-10 * vary,
        "omega_dot_rad_per_s": -8e-9 + 3e-10 * vary,
        "i0_rad": tilt,
        "idot_rad_per_s": 3e-10 * vary,
        "cuc_rad": 4e-6 * vary,
        "cus_rad": 7e-6 - 2e-6 * vary,
        "crc_m": 240 + 60 * vary,
        "crs_m": 80 * vary,
        "cic_rad": 1e-7 * vary,
        "cis_rad": -9e-8 * vary,
    }
    return as_broadcast(ephemeris)


def true_range_m(ephemeris: Record, position: Array, time_s: float, clock_m: float) -> float:
    """The error-free code range of a receiver whose clock reads time_s and is clock_m ahead."""
    range_m = 2.2e7
    for _ in range(3):
        flight_s = range_m / orbits.LIGHT_MPS
        offset_s = -flight_s - clock_m / orbits.LIGHT_MPS
        satellite, satellite_clock_m = orbits.satellite_state(ephemeris, time_s, offset_s)
        range_m = math.dist(orbits.turned(satellite, -orbits.EARTH_RATE * flight_s), position)
    return range_m + clock_m - satellite_clock_m
