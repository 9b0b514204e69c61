"""Cuts a capture into overlapping stretches, finds the station's channel, and stays on it."""

import math
import statistics
from collections.abc import Iterable, Iterator

import numpy as np

from gbas_air.formats.captures.samples import Samples
from gbas_air.radio.demodulator.band import Band
from gbas_air.radio.demodulator.bursts import HeardBurst, bursts_in, covers

SAME_CHANNEL_HZ = 12_500.0
_STRETCH_S = 1.5
_OVERLAP_S = 0.07  # the longest burst, and the filters' reach at both ends
_LEAD_S = 0.003
_MOST_PEAKS = 12


class Tuner:
    """With no offset it takes the strongest VDB in the band."""

    def __init__(self, rate_hz: float, offset_hz: float | None) -> None:
        self._rate_hz, self._asked_hz = rate_hz, offset_hz
        self.offset_hz: float | None = None
        self.others_hz: list[float] = []

    def bursts(self, blocks: Iterable[Samples]) -> Iterator[HeardBurst]:
        """Each burst once, in order."""
        last = None
        for samples, start_s, until_s in _stretches(blocks, self._rate_hz):
            for burst in self._heard(Band(samples, self._rate_hz), start_s):
                if burst.capture_s < until_s and not (last and _repeats(last, burst)):
                    yield (last := burst)

    def _heard(self, band: Band, start_s: float) -> list[HeardBurst]:
        if self.offset_hz is not None:
            heard = bursts_in(band.channel(self.offset_hz), start_s)
        elif self._asked_hz is not None:
            heard = _either_side(band, self._asked_hz, start_s)
        else:
            heard = self._strongest(band, start_s)
        if any(burst.data for burst in heard):
            self.offset_hz = carrier_hz(heard)  # a cheap receiver drifts as it warms
        return heard

    def _strongest(self, band: Band, start_s: float) -> list[HeardBurst]:
        # A VDB comes and goes, unlike the VORs and localisers that share its band.
        peaks = sorted(band.peaks(), key=lambda peak: not peak.is_bursty)[:_MOST_PEAKS]
        channels = [bursts_in(band.channel(peak.offset_hz), start_s) for peak in peaks]
        heard, *others = sorted([*channels, []], key=_merit, reverse=True)
        for other in others:
            # A mixer's imbalance leaves a weak, swapped image of a strong station.
            if any(burst.data and burst.swapped == heard[0].swapped for burst in other):
                known_hz = [carrier_hz(heard), *self.others_hz]
                if all(abs(carrier_hz(other) - each) > SAME_CHANNEL_HZ for each in known_hz):
                    self.others_hz.append(carrier_hz(other))
        return heard


def _either_side(band: Band, offset_hz: float, start_s: float) -> list[HeardBurst]:
    """Swapping I and Q also moves the channel to the other side of the centre."""
    heard = bursts_in(band.channel(offset_hz), start_s)
    if not offset_hz or any(burst.data for burst in heard):
        return heard
    return [each for each in bursts_in(band.channel(-offset_hz), start_s) if each.swapped] or heard


def carrier_hz(heard: list[HeardBurst]) -> float:
    return statistics.median(burst.offset_hz for burst in heard if burst.data)


def _merit(heard: list[HeardBurst]) -> tuple[bool, float]:
    return max(((bool(each.data), each.level_dbfs) for each in heard), default=(False, -math.inf))


def _repeats(last: HeardBurst, burst: HeardBurst) -> bool:
    return burst.capture_s < last.capture_s or covers(last, burst.capture_s)


def _stretches(blocks: Iterable[Samples], rate_hz: float) -> Iterator[tuple[Samples, float, float]]:
    """Samples, the time of the first, and the time before which a burst must begin to be whole."""
    buffer = np.empty(round(_STRETCH_S * rate_hz), np.complex64)
    overlap, held, first = round(_OVERLAP_S * rate_hz), 0, 0
    for block in blocks:
        while len(block):
            part, block = block[: len(buffer) - held], block[len(buffer) - held :]
            buffer[held : held + len(part)] = part
            held += len(part)
            if held == len(buffer):
                following = first + held - overlap
                yield buffer, first / rate_hz, following / rate_hz + _LEAD_S
                buffer[:overlap], held, first = buffer[-overlap:], overlap, following
    if held > _LEAD_S * rate_hz:
        yield buffer[:held], first / rate_hz, math.inf
