"""A satellite's identity, system and number: "G05" or "E11" to users, and `sv` to kernels."""

import functools
import re
from typing import Annotated, Any

import numpy as np

from gbas_air import saving
from gbas_air.errors import GbasError
from gbas_air.jit import Octets, kernel
from gbas_air.records import Record

SYSTEM_LETTERS = "GE"
GPS, GALILEO = range(len(SYSTEM_LETTERS))
SYSTEMS = len(SYSTEM_LETTERS)
MAX_PRN = 36  # in each system. The broadcast gives GPS no more, and Galileo has no more
MAX_SV = SYSTEMS * MAX_PRN
# For `saving.unpack`: the length of an array by satellite now, and when there was only GPS.
GROWN_SINCE_VERSION_1 = {MAX_SV + 1: MAX_PRN + 1}

_SATELLITE = re.compile(f"([{SYSTEM_LETTERS}]) ?([0-9]{{1,2}})")


class SatelliteSet(Record):
    count: int
    has: Annotated[Octets, MAX_SV + 1]  # numba cannot nest an array of booleans


def satellite_name(sv: int) -> str:
    """`"G05"` for 5, and `"E01"` for 37."""
    system, before = divmod(sv - 1, MAX_PRN)
    return f"{SYSTEM_LETTERS[system]}{before + 1:02d}"


@functools.lru_cache(maxsize=256)
def sv_of(satellite: str) -> int:
    """5 for `"G05"`, and 37 for `"E01"`."""
    match = _SATELLITE.fullmatch(str(satellite).strip().upper())
    if not match or not 1 <= int(match[2]) <= MAX_PRN:
        known = f"G01 to G{MAX_PRN} or E01 to E{MAX_PRN}"
        raise GbasError(f"satellite {satellite!r} is not a GPS or Galileo satellite, {known}")
    return SYSTEM_LETTERS.index(match[1]) * MAX_PRN + int(match[2])


def sets_from_bits(packed: Any, count: int) -> Any:
    """Saved `SatelliteSet`s, from version 1's, each of which was the bits of one integer."""
    bits, sets = np.zeros(count, np.int64), SatelliteSet.zeros(count)
    saving.unpack(packed, bits)
    sets["has"][:, : MAX_PRN + 1] = bits[:, np.newaxis] >> np.arange(MAX_PRN + 1) & 1
    sets["count"] = sets["has"].sum(axis=1)
    return saving.pack(sets)


@kernel
def system_of(sv: int) -> int:
    return GALILEO if sv > MAX_PRN else GPS


@kernel
def empty(satellites: SatelliteSet) -> None:
    satellites.count = 0
    for sv in range(MAX_SV + 1):
        satellites.has[sv] = False


@kernel
def include(satellites: SatelliteSet, sv: int) -> None:
    satellites.count += not satellites.has[sv]
    satellites.has[sv] = True
