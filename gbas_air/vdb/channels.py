"""The five-digit channel number that a pilot dials (Annex 10 3.6.5.7)."""

import numbers

from gbas_air.errors import GbasError
from gbas_air.vdb.layouts import MAX_SELECTOR

FIRST_CHANNEL, LAST_CHANNEL = 20001, 39999
SAME_FREQUENCY_MHZ = 0.0125  # half the spacing of the carriers
_BASE_CHANNEL = 20000
_BASE_MHZ = 108
_STEPS_PER_MHZ = 40
_CHANNELS_PER_SELECTOR = 411
_LAST_STEP = 399  # 117.975 MHz, the top of the band


def split_channel(channel: int) -> tuple[float, int]:
    """A channel's carrier in MHz, and its RPDS or RSDS: `split_channel(21237) == (108.1, 3)`."""
    if not (isinstance(channel, numbers.Integral) and FIRST_CHANNEL <= channel <= LAST_CHANNEL):
        raise GbasError(f"channel must be from {FIRST_CHANNEL} to {LAST_CHANNEL}, not {channel!r}")
    selector, step = divmod(int(channel) - _BASE_CHANNEL, _CHANNELS_PER_SELECTOR)
    frequency_mhz = (_BASE_MHZ * _STEPS_PER_MHZ + step) / _STEPS_PER_MHZ
    if not 1 <= step <= _LAST_STEP:
        raise GbasError(f"channel {channel} would be at {frequency_mhz} MHz, outside the VDB band")
    return frequency_mhz, selector


def channel_number(frequency_mhz: float, selector: int) -> int:
    """The channel of an approach's RPDS, or of the positioning service's RSDS."""
    step = (frequency_mhz - _BASE_MHZ) * _STEPS_PER_MHZ
    if not (0.5 < step < _LAST_STEP + 0.5 and abs(step - round(step)) < 1e-3):
        raise GbasError(f"{frequency_mhz} MHz is not a 25 kHz step from 108.025 to 117.975")
    if selector not in range(MAX_SELECTOR + 1):
        raise GbasError(f"a selector must be from 0 to {MAX_SELECTOR}, not {selector!r}")
    channel = _BASE_CHANNEL + round(step) + _CHANNELS_PER_SELECTOR * int(selector)
    if not FIRST_CHANNEL <= channel <= LAST_CHANNEL:
        raise GbasError(f"{frequency_mhz} MHz with selector {selector} has no channel number")
    return channel


def is_on_frequency(channel: int | None, frequency_mhz: float) -> bool:
    """Whether a receiver on this channel hears that carrier. With no channel it hears any."""
    if not (isinstance(frequency_mhz, numbers.Real) and 0.0 < frequency_mhz < 1e3):
        raise GbasError(f"frequency_mhz must be a frequency in MHz, not {frequency_mhz!r}")
    if channel is None:
        return True
    return round(abs(split_channel(channel)[0] - frequency_mhz), 6) < SAME_FREQUENCY_MHZ  # to 1 Hz
