"""The carriers. Galileo's E1 and E5a are on L1 and L5."""

LIGHT_MPS = 299_792_458.0
FREQUENCY_HZ = {"L1": 1575.42e6, "L2": 1227.60e6, "L5": 1176.45e6}
WAVELENGTH_M = {band: LIGHT_MPS / frequency_hz for band, frequency_hz in FREQUENCY_HZ.items()}


def sends(satellite: str, band: str) -> bool:
    """Whether its system has a signal there."""
    return band != "L2" or satellite.startswith("G")


def iono_ratio(band: str) -> float:
    """The ionospheric delay on `band` over that on L1: 1.79 for L5. Konno's zeta is 1 - this."""
    return (FREQUENCY_HZ["L1"] / FREQUENCY_HZ[band]) ** 2
