"""What navigation buses say about a position beyond the receiver's own output."""

import bisect
import math
from datetime import datetime

import numpy as np

from gbas_air.gnss.time import from_calendar, to_calendar
from gbas_air.jit import Floats
from gbas_air.receiver.output import Output, SatelliteOutput

# The months that began just after a leap second (IERS Bulletin C).
_LEAP_MONTHS = (
    *((1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7)),
    *((1993, 7), (1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7)),
    *((2015, 7), (2017, 1)),
)
_LEAPS_S = [
    from_calendar(datetime(year, month, 1)) + count
    for count, (year, month) in enumerate(_LEAP_MONTHS)
]
_LAST_TIME_S = from_calendar(datetime(9999, 1, 1))


def utc(time_s: float) -> datetime | None:
    """The UTC of a GPS time, or None if it is no date. A leap second repeats 23:59:59."""
    if not 0.0 <= time_s < _LAST_TIME_S:
        return None
    return to_calendar(time_s - bisect.bisect_right(_LEAPS_S, time_s))


def track_deg(output: Output) -> float:
    """The true direction of travel, from 0 to 360."""
    return math.degrees(math.atan2(output.east_mps, output.north_mps)) % 360.0


def used_satellites(output: Output) -> list[SatelliteOutput]:
    return [each for each in output.satellites if each.used]


def covariance(used: list[SatelliteOutput], *, weighted: bool) -> Floats:
    """East, north and up covariance of a least-squares fix: in m^2, or unweighted as DOP^2."""
    letters = [each.satellite[0] for each in used]
    clocks = [[letter == system for letter in letters] for system in sorted(set(letters))]
    if len(used) < 3 + max(len(clocks), 1):
        return np.full((3, 3), np.nan)
    azimuth, elevation = np.radians([(each.azimuth_deg, each.elevation_deg) for each in used]).T
    level = np.cos(elevation)
    geometry = np.array(
        [level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation), *clocks], float
    )
    if weighted:
        geometry /= [each.sigma_m for each in used]
    try:
        return np.asarray(np.linalg.inv(geometry @ geometry.T)[:3, :3], float)
    except np.linalg.LinAlgError:
        return np.full((3, 3), np.nan)


def dilutions(used: list[SatelliteOutput]) -> tuple[float, float]:
    """HDOP and VDOP."""
    east, north, up = np.abs(np.diag(covariance(used, weighted=False)))
    return math.sqrt(east + north), math.sqrt(up)
