"""Every burst in one channel of a stretch of the capture."""

import math
from typing import Any

import attrs

from gbas_air.errors import GbasError
from gbas_air.radio.demodulator.band import Channel
from gbas_air.radio.demodulator.decisions import (
    HEADER_SYMBOLS,
    decide,
    likeliest_header,
    symbol_count,
)
from gbas_air.radio.demodulator.pulse import MEAN_POWER, SYMBOL_RATE_HZ, Signal
from gbas_air.radio.demodulator.symbols import Lock, equalised, error_vector
from gbas_air.radio.demodulator.sync import RAMP_SYMBOLS, Sighting, sightings
from gbas_air.vdb.burst import encode_burst
from gbas_air.vdb.messages import decode_block, split_blocks

# Of the word's power. Noise explains as much less than once a week, and a burst at 6 dB just does.
_LEAST_FIT = 0.85


@attrs.frozen(kw_only=True, eq=False)
class HeardBurst:
    """One burst of a capture. If it was damaged beyond repair, it has no data or messages."""

    capture_s: float
    """When it began, counted in the capture's samples."""
    time_s: float | None = None
    """The GPS time at which its slot began; None if the hour or the slot is not known."""
    slot: str | None = None
    """A to H."""
    frame: int | None = None
    """Counted from the first that was heard, with those that dropped samples took away."""
    ssid: int | None
    data: bytes = attrs.field(repr=False)
    """The mended burst, as `Receiver` and `decode_burst` take it."""
    messages: list[dict[str, Any]] = attrs.field(repr=False)
    """As `decode_block` gives them."""
    problem: str | None
    """Why some or all of its messages are missing."""
    corrected_symbols: int
    """How many octets had to be mended."""
    level_dbfs: float
    offset_hz: float
    """Its carrier, from the centre of the capture as it was recorded."""
    error_vector_percent: float
    swapped: bool
    """Whether I and Q had changed places."""
    symbols: Signal = attrs.field(repr=False)
    """The constellation, from the synchronisation word to the fill."""


def bursts_in(channel: Channel, start_s: float = 0.0) -> list[HeardBurst]:
    """In order of time. A burst that runs past the channel's end is left out."""
    found: list[HeardBurst] = []
    for sighting in sightings(channel):
        time_s = start_s + sighting.at / channel.rate_hz
        if not any(covers(each, time_s) for each in found) and (
            burst := _demodulated(channel, sighting, start_s)
        ):
            found.append(burst)
    return sorted(found, key=lambda burst: burst.capture_s)


def covers(burst: HeardBurst, time_s: float) -> bool:
    """Whether the burst was on the air. A damaged one may have lost samples, or its length."""
    symbols = len(burst.symbols) if burst.data else HEADER_SYMBOLS
    return -RAMP_SYMBOLS <= (time_s - burst.capture_s) * SYMBOL_RATE_HZ < symbols


def _demodulated(channel: Channel, sighting: Sighting, start_s: float) -> HeardBurst | None:
    lock = Lock(channel, sighting)
    if lock.fit < _LEAST_FIT:
        return None
    ssid, length = likeliest_header(lock.rough(HEADER_SYMBOLS))
    count = symbol_count(length)
    if lock.first + (count - 1) * lock.step > len(channel.samples):
        return None
    symbols = lock.refined(count)
    decided = decide(symbols, ssid, length) or decide(equalised(symbols), ssid, length)
    application, corrected = decided or (b"", 0)
    messages, problem = _messages(application)
    began = float(lock.first - (RAMP_SYMBOLS + 0.5) * lock.step)
    return HeardBurst(
        capture_s=start_s + began / channel.rate_hz,
        ssid=ssid if decided else None,
        data=encode_burst(ssid, application) if decided else b"",
        messages=messages,
        problem=problem if decided else "a burst is damaged beyond repair",
        corrected_symbols=corrected,
        level_dbfs=10 * math.log10(MEAN_POWER * lock.amplitude**2 + 1e-300),
        offset_hz=channel.offset_hz + lock.carrier_hz,
        error_vector_percent=100 * error_vector(symbols),
        swapped=sighting.swapped,
        symbols=symbols,
    )


def _messages(application: bytes) -> tuple[list[dict[str, Any]], str | None]:
    """A block can arrive whole and still be refused, since a FAS block has a CRC of its own."""
    messages, problem = [], None
    for block in split_blocks(application):
        try:
            messages.append(decode_block(block))
        except GbasError as error:
            problem = str(error)
    return messages, problem
