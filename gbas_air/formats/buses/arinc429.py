"""ARINC 429 words of the landing bus (equipment 055) and the GNSS bus (00B).

A word is an integer whose least significant bit is bit 1. A label is its three octal digits, as
text. Ranges and widths are those of ARINC Specification 429 Part 1-17, attachment 2.
"""

import enum
import math
import re

from gbas_air.errors import GbasError
from gbas_air.formats.buses.fix import dilutions, track_deg, used_satellites, utc
from gbas_air.gnss.geodesy import FOOT_M, KNOT_MPS, NAUTICAL_MILE_M
from gbas_air.receiver.output import Output

_HALF_TURN_DEG = 180.0
_COARSE_BITS, _FINE_BITS = 20, 11
_INTEGRITY_LIMITS = ("130", "133")
_ACQUIRING, _NAVIGATING = 0b01000, 0b01100
_BCD_NORMAL = _DISCRETE_NORMAL = 0b00


class Status(enum.IntEnum):
    """Bits 31 and 30 of a binary word."""

    FAILURE = 0b00
    NO_COMPUTED_DATA = 0b01
    TEST = 0b10
    NORMAL = 0b11


def bnr_word(
    label: str, value: float, range_: float, bits: int, status: Status = Status.NORMAL, sdi: int = 0
) -> int:
    """A binary word in steps of `range_ / 2**bits`: `bnr_word("174", -0.125, 0.8, 12)`.

    A range of 180 is an angle, which wraps. Any other value is held within its range.
    """
    if not (1 <= bits <= _COARSE_BITS and 0.0 < range_ < math.inf and math.isfinite(value)):
        raise GbasError(f"label {label}: cannot code {value} in {bits} bits of range {range_}")
    if sdi not in range(4) or (sdi and bits > 18):
        raise GbasError(f"label {label}: no room for source identifier {sdi}")
    if range_ == _HALF_TURN_DEG:
        steps = round(value % 360.0 / range_ * 2**bits)
    else:
        steps = min(round(min(max(value / range_, -1.0), 1.0) * 2**bits), 2**bits - 1)
    return _word(label, _binary(steps, bits) | sdi << 8, status)


def position_words(
    latitude_deg: float, longitude_deg: float, status: Status = Status.NORMAL
) -> dict[str, int]:
    """Labels 110, 120, 111 and 121. A fine word holds the unsigned bits cut from its coarse one."""
    words = {}
    for coarse, fine, angle_deg in (("110", "120", latitude_deg), ("111", "121", longitude_deg)):
        if not abs(angle_deg) <= 360.0:
            raise GbasError(f"label {coarse}: {angle_deg} is not an angle")
        steps = round(angle_deg / _HALF_TURN_DEG * 2 ** (_COARSE_BITS + _FINE_BITS))
        high, low = divmod(steps, 2**_FINE_BITS)
        words[coarse] = _word(coarse, _binary(high, _COARSE_BITS), status)
        words[fine] = _word(fine, _binary(low, _FINE_BITS), status)
    return words


def landing_words(output: Output) -> dict[str, int]:
    """The landing bus by label. A flagged quantity is zero, with "no computed data"."""
    lateral, vertical = output.lateral_valid, output.vertical_valid
    distance_nm = output.threshold_distance_m / NAUTICAL_MILE_M
    return _binary_words(
        ("173", output.lateral_ddm, 0.4, 12, lateral),
        ("174", output.vertical_ddm, 0.8, 12, vertical),
        ("116", output.lateral_m / FOOT_M, 24000.0, 18, lateral),
        ("117", output.vertical_m / FOOT_M, 1024.0, 14, vertical),
        ("177", distance_nm, 512.0, 16, lateral),
        ("105", output.course_deg, _HALF_TURN_DEG, 11, True),
    ) | {
        "017": _bcd_word("017", round(output.course_deg, 1) % 360.0, 1, 15, True),
        "201": _bcd_word("201", distance_nm, 2, 11, lateral and distance_nm < 799.0),
    }


def gnss_words(output: Output, geoid_m: float | None = None) -> dict[str, int]:
    """The GNSS bus by label. Label 076 needs `geoid_m`, sea level's height above the ellipsoid."""
    fixed = output.position_valid
    moving = fixed and output.velocity_valid
    hdop, vdop = dilutions(used_satellites(output))
    altitude_m = math.nan if geoid_m is None else output.height_m - geoid_m
    position = (output.latitude_deg, output.longitude_deg) if fixed else (0.0, 0.0)
    return {
        **position_words(*position, Status.NORMAL if fixed else Status.NO_COMPUTED_DATA),
        **_binary_words(
            ("076", altitude_m / FOOT_M, 131072.0, 20, fixed),
            ("370", output.height_m / FOOT_M, 131072.0, 20, fixed),
            ("130", output.hpl_m / NAUTICAL_MILE_M, 16.0, 17, fixed),
            ("133", output.vpl_m / FOOT_M, 32768.0, 18, fixed),
            ("247", 2.0 * output.sigma_major_m / NAUTICAL_MILE_M, 16.0, 18, fixed),
            ("136", 2.0 * output.sigma_vertical_m / FOOT_M, 32768.0, 18, fixed),
            ("112", output.ground_speed_mps / KNOT_MPS, 4096.0, 15, moving),
            ("103", track_deg(output), _HALF_TURN_DEG, 15, moving),
            ("166", output.north_mps / KNOT_MPS, 4096.0, 15, moving),
            ("174", output.east_mps / KNOT_MPS, 4096.0, 15, moving),
            ("165", output.up_mps * 60.0 / FOOT_M, 32768.0, 15, moving),
            ("101", hdop, 1024.0, 15, fixed),
            ("102", vdop, 1024.0, 15, fixed),
        ),
        **_time_words(output.time_s),
        "273": _status_word(output),
    }


def _binary_words(*rows: tuple[str, float, float, int, bool]) -> dict[str, int]:
    words = {}
    for label, value, range_, bits, valid in rows:
        if label in _INTEGRITY_LIMITS and math.isfinite(value):
            step = range_ / 2**bits
            value = math.ceil(value / step) * step  # a bound must not shrink on the wire
        if valid and abs(value) <= (360.0 if range_ == _HALF_TURN_DEG else range_):
            words[label] = bnr_word(label, value, range_, bits)
        else:
            words[label] = _word(label, 0, Status.NO_COMPUTED_DATA)
    return words


def _bcd_word(label: str, value: float, decimals: int, bit: int, valid: bool) -> int:
    if not (valid and math.isfinite(value)):
        return _word(label, 0, Status.NO_COMPUTED_DATA)
    # Decimal digits read as hexadecimal take four bits each.
    coded = int(str(round(value * 10**decimals)), 16)
    return _word(label, coded << bit - 1, _BCD_NORMAL)


def _time_words(time_s: float) -> dict[str, int]:
    when = utc(time_s)
    if when is None:
        return {label: _word(label, 0, Status.NO_COMPUTED_DATA) for label in ("150", "140")}
    return {
        "150": _word("150", when.hour << 23 | when.minute << 17 | when.second << 11, Status.NORMAL),
        "140": bnr_word("140", when.microsecond / 1e6, 1.0, 20),
    }


def _status_word(output: Output) -> int:
    """The mode, and the satellites used and tracked, each count with its fifth bit set apart."""
    used = min(output.satellites_used, 31)
    tracked = min(sum(each.reason != "not_tracked" for each in output.satellites), 31)
    mode = _NAVIGATING if output.position_valid else _ACQUIRING
    counts = (used >> 4) << 28 | (used & 15) << 19 | (tracked & 15) << 15 | (tracked >> 4) << 10
    return _word("273", mode << 23 | counts, _DISCRETE_NORMAL)


def _binary(steps: int, bits: int) -> int:
    """Two's complement, with the sign in bit 29."""
    return (steps % (2 << bits)) << (28 - bits)


def _word(label: str, data: int, status: int) -> int:
    if not (isinstance(label, str) and re.fullmatch("[0-3][0-7][0-7]", label)):
        raise GbasError(f"a label is three octal digits as text, '000' to '377', not {label!r}")
    word = int(f"{int(label, 8):08b}"[::-1], 2) | data | status << 29
    return word | (word.bit_count() + 1) % 2 << 31
