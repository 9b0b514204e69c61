"""GPS carriers, and the names of satellites."""

import functools
import re

from gbas_air.errors import GbasError

LIGHT_MPS = 299_792_458.0
FREQUENCY_HZ = {"L1": 1575.42e6, "L2": 1227.60e6, "L5": 1176.45e6}
WAVELENGTH_M = {band: LIGHT_MPS / frequency_hz for band, frequency_hz in FREQUENCY_HZ.items()}
MAX_SV = 36  # the last ranging source ID that the broadcast gives to GPS

_SATELLITE = re.compile(r"G ?([0-9]{1,2})", re.IGNORECASE)


def iono_ratio(band: str) -> float:
    """The ionospheric delay on `band` over that on L1: 1.79 for L5. Konno's zeta is 1 - this."""
    return (FREQUENCY_HZ["L1"] / FREQUENCY_HZ[band]) ** 2


def satellite_name(sv: int) -> str:
    """`"G05"` for 5."""
    return f"G{sv:02d}"


@functools.lru_cache(maxsize=256)
def sv_of(satellite: str) -> int:
    """5 for `"G05"`."""
    match = _SATELLITE.fullmatch(str(satellite).strip())
    if not match or not 1 <= int(match[1]) <= MAX_SV:
        raise GbasError(f"satellite {satellite!r} is not a GPS satellite, G01 to G{MAX_SV}")
    return int(match[1])
