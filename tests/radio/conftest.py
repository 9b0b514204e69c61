import pytest

from gbas_air import simulate
from tests.radio.air import on_air, stretch_of


@pytest.fixture(scope="package")
def newark():
    return simulate("newark")


@pytest.fixture(scope="package")
def station(newark):
    """Three seconds of Newark: what was sent, and its samples at 96 kHz, 20 kHz from the centre."""
    sent, timed = stretch_of(newark, 3.0)
    return sent, on_air(timed, 96e3, offset_hz=20e3)
