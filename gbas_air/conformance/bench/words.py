"""The outputs in a log of ARINC 429 words (Specification 429 Part 1, attachment 2)."""

import re
import warnings
from collections.abc import Mapping

import attrs
import numpy as np

from gbas_air.conformance.bench.columns import Source, is_state
from gbas_air.conformance.black_box.bus import Series, Trace
from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.tables.cells import Cells
from gbas_air.gnss.geodesy import FOOT_M, KNOT_MPS, NAUTICAL_MILE_M
from gbas_air.jit import Floats, Ints

_LANDING, _GNSS, _UNKNOWN = range(3)
_BUSES = {"landing": _LANDING, "055": _LANDING, "55": _LANDING, "gnss": _GNSS, "00b": _GNSS}
# The bus, label, range and bits of each output.
_BINARY = {
    "lateral_ddm": (_LANDING, 0o173, 0.4, 12),
    "vertical_ddm": (_LANDING, 0o174, 0.8, 12),
    "lateral_m": (_LANDING, 0o116, 24000 * FOOT_M, 18),
    "vertical_m": (_LANDING, 0o117, 1024 * FOOT_M, 14),
    "threshold_distance_m": (_LANDING, 0o177, 512 * NAUTICAL_MILE_M, 16),
    "height_m": (_GNSS, 0o370, 131072 * FOOT_M, 20),
    "hpl_m": (_GNSS, 0o130, 16 * NAUTICAL_MILE_M, 17),
    "vpl_m": (_GNSS, 0o133, 32768 * FOOT_M, 18),
    "north_mps": (_GNSS, 0o166, 4096 * KNOT_MPS, 15),
    "east_mps": (_GNSS, 0o174, 4096 * KNOT_MPS, 15),
    "up_mps": (_GNSS, 0o165, 32768 * FOOT_M / 60, 15),
}
_VALID_WITH = {
    "lateral_valid": ((_LANDING, 0o173), (_LANDING, 0o116)),
    "vertical_valid": ((_LANDING, 0o174), (_LANDING, 0o117)),
    "position_valid": ((_GNSS, 0o110),),
}
_ANGLES = {"latitude_deg": (0o110, 0o120), "longitude_deg": (0o111, 0o121)}
_STATUS_LABEL, _TWO_MEANINGS, _NORMAL = 0o273, 0o174, 0b11
_LABELS = np.array([int(f"{octet:08b}"[::-1], 2) for octet in range(256)])
_HEX = re.compile(r"(?:0x)?([0-9a-f]{1,8})h?", re.IGNORECASE)
_ONE_FIX_S = 0.1  # a coarse word and its fine one are sent within this


@attrs.frozen(eq=False)
class _Words:
    times_s: Floats
    words: Ints
    buses: Ints

    def of(self, bus: int | None, label: int) -> "_Words":
        chosen = _LABELS[self.words & 0xFF] == label
        if bus is not None:
            chosen &= (self.buses == bus) | (self.buses == _UNKNOWN)
        return _Words(self.times_s[chosen], self.words[chosen], self.buses[chosen])

    def field(self, lowest: int, highest: int) -> Ints:
        return self.words >> lowest - 1 & (2 << highest - lowest) - 1

    def steps(self, bits: int) -> Floats:
        """Two's complement under the sign in bit 29; NaN unless the status is normal."""
        steps = self.field(29 - bits, 29) - (self.field(29, 29) << bits + 1)
        return np.where(self.field(30, 31) == _NORMAL, steps, np.nan)


def decode(cells: Cells, times_s: Floats, sources: Mapping[str, Source]) -> Trace:
    """`times_s` has the time of each row."""
    words, order = _parsed(cells, sources), np.argsort(times_s, kind="stable")
    heard = _Words(times_s[order], words[order], _buses(cells, words, sources)[order])
    trace = {}
    for name, (bus, label, range_, bits) in _BINARY.items():
        found = heard.of(bus, label)
        trace[name] = Series(found.times_s, found.steps(bits) * range_ / 2**bits)
    for name, places in _VALID_WITH.items():
        found = max((heard.of(*each) for each in places), key=lambda each: len(each.words) > 0)
        trace[name] = Series(found.times_s, (found.field(30, 31) == _NORMAL).astype(float))
    for name, labels in _ANGLES.items():
        trace[name] = _angle(*(heard.of(_GNSS, each) for each in labels))
    status = heard.of(_GNSS, _STATUS_LABEL)
    trace["satellites_used"] = Series(
        status.times_s, status.field(20, 23) + 16.0 * status.field(29, 29)
    )
    for name, source in sources.items():
        if source.label:
            trace[name] = _discrete(name, source, heard.of(None, int(source.label, 8)), cells)
        elif name in trace and not is_state(name):
            trace[name] = Series(
                trace[name].times_s, source.sign * trace[name].values + source.offset
            )
    return {name: series for name, series in trace.items() if len(series.times_s)}


def _parsed(cells: Cells, sources: Mapping[str, Source]) -> Ints:
    words = []
    for row, cell in enumerate(cells.words(sources.get("word", Source()).column or "word")):
        if not (digits := _HEX.fullmatch(cell)):
            raise cells.refusal(row, f"{cell!r:.40} is not a word of eight hex digits")
        words.append(int(digits[1], 16))
        if words[-1].bit_count() % 2 == 0:
            raise cells.refusal(row, f"{cell} has even parity: give all 32 bits, with bit 1 lowest")
    return np.array(words, np.int64)


def _buses(cells: Cells, words: Ints, sources: Mapping[str, Source]) -> Ints:
    """Label 174 is the vertical deviation on one bus and the east velocity on the other."""
    source = sources.get("bus", Source())
    if source.column or "bus" in cells:
        names, known = cells.words(source.column or "bus"), {}
        for name in dict.fromkeys(names):
            try:
                known[name] = _BUSES[str(source.meaning("bus", name)).lower()]
            except (KeyError, GbasError):
                cause = f"the bus {name!r:.40} is not landing or gnss: give its values in the map"
                raise cells.refusal(names.index(name), cause) from None
        return np.array([known[name] for name in names], np.int64)
    labels = _LABELS[words & 0xFF]
    has_needles, has_velocity = (labels == 0o173).any(), (labels == 0o166).any()
    bus = _GNSS if has_velocity else _LANDING
    if has_needles and has_velocity:
        message = f"{cells.path}: label 174 is passed over, as no bus column says which it is"
        warnings.warn(message, GbasWarning, stacklevel=2)
        bus = -1
    return np.where(labels == _TWO_MEANINGS, bus, _UNKNOWN)


def _angle(coarse: _Words, fine: _Words) -> Series:
    """A coarse word alone is good to 19 m, which no check can use. The fine bits are unsigned."""
    if not len(fine.words):
        return Series(fine.times_s, fine.times_s)
    after = np.searchsorted(fine.times_s, coarse.times_s).clip(max=len(fine.words) - 1)
    either = np.array([after, (after - 1).clip(0)])
    nearest = np.choose(np.abs(fine.times_s[either] - coarse.times_s).argmin(axis=0), either)
    paired = np.abs(fine.times_s[nearest] - coarse.times_s) <= _ONE_FIX_S
    steps = coarse.steps(20) * 2**11 + fine.steps(11)[nearest]
    return Series(coarse.times_s[paired], steps[paired] * 180.0 / 2**31)


def _discrete(name: str, source: Source, found: _Words, cells: Cells) -> Series:
    if not len(found.words):
        raise GbasError(f"{cells.path}: it has no label {source.label}, which is to give {name}")
    codes, places = np.unique(found.field(*source.bits), return_inverse=True)
    try:
        values = [source.state(name, str(each)) if is_state(name) else each for each in codes]
    except GbasError as error:
        raise GbasError(f"{cells.path}: label {source.label}: {error}") from None
    return Series(found.times_s, np.array(values, float)[places])
