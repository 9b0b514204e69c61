"""Noise-free measurements of antennas that stand still, and a reader for what is broadcast."""

import functools
import math
from collections import defaultdict

import attrs
import numpy as np
import pymap3d

from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.gnss.ephemeris import as_records
from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.orbits import EARTH_RATE_RAD_PER_S, satellite_at
from gbas_air.gnss.signals import LIGHT_MPS, WAVELENGTH_M, iono_ratio
from gbas_air.ground.config import StationConfig
from gbas_air.ground.station import Station
from gbas_air.vdb.burst import decode_burst
from gbas_air.vdb.messages import decode_block, split_blocks

PLACE = (43.64, 1.35, 200.0)
WEEK_START_S = 2400 * 604_800.0
START_S = WEEK_START_S + 30_000.0  # a Z-count of zero
ANTENNAS_ENU_M = ((0.0, 0.0, 0.0), (300.0, 0.0, 0.0), (0.0, 300.0, 0.0), (300.0, 300.0, 0.0))
CLOCKS_M = (12_345.0, -250_000.0, 80.0, 99_000.0)
CLOCK_DRIFTS_MPS = (0.3, -40.0, 0.0, 7.0)
DUAL_TYPES = {"dfree": 4, "ifree": 5, "dfree2": 6}


def ecef_m(enu_m):
    return np.array(pymap3d.enu2ecef(*enu_m, *PLACE))


@functools.cache
def sky(turns_deg=(0.0,)):
    """The ephemerides of satellites over 10 degrees, highest first. Each turn adds a sky."""
    found = []
    for turn_deg in turns_deg:
        almanac = nominal_almanac("gps-30", WEEK_START_S, greenwich_deg=279.044 + turn_deg)
        nearest = {}
        for each in almanac.ephemerides(START_S, START_S + 1.0):
            nearest.setdefault(each.satellite, []).append(each)
        for sets in nearest.values():
            each = min(sets, key=lambda one: abs(one.toe_s - START_S))
            if elevation_deg(each) > 10.0:
                found.append(each)
    found.sort(key=elevation_deg, reverse=True)
    return tuple(attrs.evolve(each, satellite=f"G{prn}") for prn, each in enumerate(found, 1))


def elevation_deg(ephemeris, elapsed_s=0.0):
    position_m = satellite_at(as_records([ephemeris])[0], START_S + elapsed_s - ephemeris.toe_s)[0]
    return float(pymap3d.ecef2aer(*position_m, *PLACE)[1])


@functools.cache
def _range_m(ephemeris, enu_m, receptions_s):
    """By the light-time equation in an inertial frame, less the satellite's clock."""
    record, (x_m, y_m, z_m), ranges_m = as_records([ephemeris])[0], ecef_m(enu_m).tolist(), []
    flight_s = 0.075
    for elapsed_s in receptions_s:
        for _ in range(2 if ranges_m else 3):
            (x, y, z), clock_m = satellite_at(
                record, START_S - ephemeris.toe_s + elapsed_s - flight_s
            )
            cos, sin = (f(EARTH_RATE_RAD_PER_S * flight_s) for f in (math.cos, math.sin))
            flight_s = (
                math.dist((x * cos + y * sin, y * cos - x * sin, z), (x_m, y_m, z_m)) / LIGHT_MPS
            )
        ranges_m.append(flight_s * LIGHT_MPS - clock_m)
    return np.array(ranges_m)


def measured(elapsed_s, antenna=0, ephemerides=None, iono_m=0.0, enu_m=None):
    """`iono_m` is the L1 delay, by satellite or by epoch and satellite."""
    elapsed_s, ephemerides = np.asarray(elapsed_s, float), ephemerides or sky()
    clock_m = CLOCKS_M[antenna] + CLOCK_DRIFTS_MPS[antenna] * elapsed_s
    receptions_s = tuple((elapsed_s - clock_m / LIGHT_MPS).tolist())
    enu_m = enu_m or ANTENNAS_ENU_M[antenna]
    ranges_m = np.column_stack([_range_m(each, enu_m, receptions_s) for each in ephemerides])
    ranges_m += clock_m[:, None]
    cycles, ratio = (7 + antenna) * np.arange(len(ephemerides)) ** 2, iono_ratio("L5")
    return Observations(
        START_S + elapsed_s,
        [each.satellite for each in ephemerides],
        ranges_m + iono_m,
        ranges_m - iono_m + cycles * WAVELENGTH_M["L1"],
        code2_m=ranges_m + ratio * iono_m,
        carrier2_m=ranges_m - ratio * iono_m - cycles * WAVELENGTH_M["L5"],
        second_band="L5",
    )


def on_first(values):
    """A delay by epoch for G01, and none for the others."""
    return np.outer(values, np.arange(len(sky())) == 0)


def new_station(receivers=1, approaches=(), ephemerides=None, antennas_enu_m=None, **settings):
    antennas_m = [ecef_m(each) for each in antennas_enu_m or ANTENNAS_ENU_M[:receivers]]
    station = Station(StationConfig(**settings), antennas_m, approaches)
    for each in ephemerides or sky():
        station.add_ephemeris(each)
    return station


def frames(broadcast):
    """The messages of each frame, by its time from the start. Each says its slot and SSID."""
    found = defaultdict(list)
    for time_s, data in broadcast:
        frame, slot = divmod(round((time_s - START_S) * 16), 8)
        burst = decode_burst(data)
        for block in split_blocks(burst.application):
            found[frame / 2].append(decode_block(block) | {"slot": slot, "ssid": burst.ssid})
    return dict(found)


def last_frame(broadcast):
    return list(frames(broadcast.split(broadcast.time_s[-1] // 0.5 * 0.5 - 0.01)[1]).values())[-1]


def messages(frame, name):
    """Those of the set "long", "short", "dfree", "ifree" or "dfree2"."""
    wanted = (11 if name == "short" else 1, DUAL_TYPES.get(name, 0))
    return [each for each in frame if (each["type"], each.get("measurement_type")) == wanted]


def entries(frame, name="long"):
    """A set's measurement blocks, by PRN."""
    blocks = [block for each in messages(frame, name) for block in each["measurements"]]
    return {
        block["ranging_source_id"]: block
        for block in sorted(blocks, key=lambda b: b["ranging_source_id"])
    }


def column(frame, key, name="long"):
    return np.array([block[key] for block in entries(frame, name).values()], float)


def record_of(station, monitor, satellite="G01"):
    return next(m for m in station.monitors if (m.satellite, m.monitor) == (satellite, monitor))
