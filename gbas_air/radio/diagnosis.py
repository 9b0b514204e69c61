"""Says what a capture holds when none of it decodes."""

import math

import numpy as np
from scipy import fft

from gbas_air.formats.captures.capture import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from gbas_air.formats.captures.samples import Samples
from gbas_air.radio.demodulator.band import Band, Channel, Peak
from gbas_air.radio.demodulator.bursts import HeardBurst, bursts_in
from gbas_air.radio.demodulator.pulse import SYMBOL_RATE_HZ
from gbas_air.radio.tuner import SAME_CHANNEL_HZ, carrier_hz
from gbas_air.vdb.records import SLOT_S

KEPT_SAMPLES = 2**22  # over two frames at the highest rate
_LOOK_S = 1.5
_RUNG = 1.3  # from one trial rate to the next
_LINE_STANDS_OUT = 30.0  # over the median; noise alone reaches about 15
_WRONG_RATE = 6e-4
_MOST_PEAKS = 3
_CLEAN_PERCENT = 12
_NEEDED_PERCENT = 16  # the error vector at which about one full burst in a hundred fails


def diagnosis(
    opening: Samples, rate_hz: float, asked_hz: float | None, damaged: list[HeardBurst]
) -> str:
    """From the capture's opening samples, and some of the bursts that were beyond repair."""
    if len(opening) < SLOT_S * rate_hz:
        return f"the capture lasts only {len(opening) / rate_hz:.3f} s, and a frame takes 0.5 s"
    if (opening == opening[0]).all():
        return "no energy: every sample is the same"
    if found := _decoded_at_any_rate(opening, rate_hz):
        true_hz, heard = float(f"{_by_the_slots(*found):.4g}"), found[1]
        if abs(true_hz / rate_hz - 1) > _WRONG_RATE:
            return (
                f"the sample rate must be wrong: bursts decode at about {true_hz:.0f} Hz, "
                f"not {rate_hz:.0f}; give the true one with --sample-rate"
            )
        if asked_hz is not None and abs(carrier_hz(heard) - asked_hz) > SAME_CHANNEL_HZ / 2:
            found_hz = round(carrier_hz(heard), -2)
            return f"no VDB at {asked_hz:+.0f} Hz, but there is one at {found_hz:+.0f} Hz"
    if damaged:
        return _why_damaged(float(np.median([each.error_vector_percent for each in damaged])))
    return _what_stands_out(Band(opening[: round(_LOOK_S * rate_hz)], rate_hz))


def _why_damaged(percent: float) -> str:
    if percent < _CLEAN_PERCENT:
        return (
            f"bursts have our synchronisation word and clean symbols (an error vector of "
            f"{percent:.0f} %), but not our coding: VDL Mode 2, near 137 MHz, sounds so"
        )
    return (
        f"bursts have our synchronisation word, but are too weak or distorted: their error "
        f"vector is {percent:.0f} % or more, and must be under {_NEEDED_PERCENT} %"
    )


def _what_stands_out(band: Band) -> str:
    peaks = band.peaks()
    if not peaks:
        return "no energy above the noise: check the antenna, gain, frequency and --format"
    bursty = [peak for peak in peaks if peak.is_bursty]
    if not bursty:
        return f"no bursts, only steady signals such as a VOR's, at {_places(peaks)}"
    seen = f"bursts at {_places(bursty)}, without our synchronisation word"
    symbol_rate_hz = _symbol_rate_hz(band.channel(bursty[0].offset_hz))
    if symbol_rate_hz and abs(symbol_rate_hz / SYMBOL_RATE_HZ - 1) < 0.002:
        return f"{seen}, though they have our 10,500 symbols a second"
    return f"{seen}: another kind of signal, or samples stored in another --format"


def _places(peaks: list[Peak]) -> str:
    return ", ".join(f"{peak.offset_hz / 1e3:+.0f} kHz" for peak in peaks[:_MOST_PEAKS])


def _decoded_at_any_rate(
    opening: Samples, stated_hz: float
) -> tuple[float, list[HeardBurst]] | None:
    """Near the true rate, the symbol rate shows how far off it is. Only decoding proves it."""
    rungs = math.ceil(math.log(HIGHEST_RATE_HZ / LOWEST_RATE_HZ, _RUNG))
    for rung_hz in [stated_hz, *np.geomspace(HIGHEST_RATE_HZ, LOWEST_RATE_HZ, rungs + 1).tolist()]:
        band = Band(opening[: round(_LOOK_S * rung_hz)], rung_hz)
        for peak in sorted(band.peaks(), key=lambda peak: not peak.is_bursty)[:_MOST_PEAKS]:
            channel = band.channel(peak.offset_hz)
            if symbol_rate_hz := _symbol_rate_hz(channel):
                scale = SYMBOL_RATE_HZ / symbol_rate_hz
                again = Band(opening[: round(_LOOK_S * rung_hz)], rung_hz * scale)
                heard = bursts_in(again.channel(peak.offset_hz * scale))
                if heard := [burst for burst in heard if burst.data]:
                    return rung_hz * scale, heard
    return None


def _symbol_rate_hz(channel: Channel) -> float | None:
    """A shaped signal's power ripples once a symbol."""
    size = fft.next_fast_len(2 * len(channel.samples))
    ripple = abs(fft.rfft(abs(channel.samples) ** 2, size)) ** 2
    low, high = (round(SYMBOL_RATE_HZ * each * size / channel.rate_hz) for each in (0.85, 1.18))
    line = low + int(ripple[low:high].argmax())
    if not ripple[line] > _LINE_STANDS_OUT * np.median(ripple[low:high]):
        return None
    return line * channel.rate_hz / size


def _by_the_slots(rate_hz: float, heard: list[HeardBurst]) -> float:
    """The rate that puts whole slots between the first burst and the last."""
    span_s = heard[-1].capture_s - heard[0].capture_s
    return rate_hz * span_s / (round(span_s / SLOT_S) * SLOT_S) if span_s > SLOT_S / 2 else rate_hz
