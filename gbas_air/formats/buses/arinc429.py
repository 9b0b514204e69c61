"""ARINC 429 words of the landing bus (equipment 055) and the GNSS bus (00B).

A word is an integer whose least significant bit is bit 1. A label is its three octal digits, as
text. Ranges and widths are those of ARINC Specification 429 Part 1-17, attachment 2. The
tuning, identifier and date words are laid out as in CMC's CMA-5024 installation manual.
"""

import enum
import math
import numbers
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
_LANDING_EQUIPMENT, _GNSS_EQUIPMENT = 0x055, 0x00B
_GLS_MODE = 0b01
_RUNWAY_LETTERS = ("", "R", "C", "L")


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
        "377": _word("377", _LANDING_EQUIPMENT << 10, _DISCRETE_NORMAL),
        **approach_words(output.channel, output.path_id, output.airport, output.runway),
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
        "377": _word("377", _GNSS_EQUIPMENT << 10, _DISCRETE_NORMAL),
    }


def tuned_channel(word: int) -> int | None:
    """The channel in a tuning word, label 033. None if it is for ILS or is not normal."""
    if isinstance(word, bool) or not (isinstance(word, numbers.Integral) and 0 <= word < 2**32):
        raise GbasError(f"an ARINC 429 word is a whole number of 32 bits, not {word!r:.40}")
    word = int(word)
    if word.bit_count() % 2 == 0:
        raise GbasError(f"the word {word:08X} has even parity")
    if (label := _reversed(word & 0xFF)) != 0o033:
        raise GbasError(f"the word {word:08X} has label {label:03o}, not the tuning label 033")
    if word >> 29 & 0b11 != _BCD_NORMAL or word >> 12 & 0b11 != _GLS_MODE:
        return None
    return (word >> 10 & 0b11) << 15 | word >> 14 & 0x7FFF


def approach_words(channel: int | None, path_id: str, airport: str, runway: str) -> dict[str, int]:
    """What is tuned and selected. Without a channel, or with an empty name, there is no data."""
    path = [ord(each) & 0x7F for each in path_id.ljust(4)]
    place = [ord(each) & 0x3F for each in airport.ljust(4)]
    number, letter = int(runway[:2] or 0), _RUNWAY_LETTERS.index(runway[2:])
    high, low = divmod(channel or 0, 2**15)
    return _discrete_words(
        ("033", low << 14 | _GLS_MODE << 12 | high << 10, bool(channel)),
        ("263", path[0] << 10 | path[1] << 18, bool(path_id)),
        ("264", path[2] << 10 | path[3] << 18, bool(path_id)),
        ("255", place[0] << 18, bool(airport)),
        ("232", place[1] << 11 | place[2] << 17 | place[3] << 23, bool(airport)),
        ("243", number << 21 | letter << 19, bool(runway)),
    )


def _discrete_words(*rows: tuple[str, int, bool]) -> dict[str, int]:
    return {
        label: _word(label, data, _DISCRETE_NORMAL)
        if valid
        else _word(label, 0, Status.NO_COMPUTED_DATA)
        for label, data, valid in rows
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
    return _word(label, _decimal(round(value * 10**decimals)) << bit - 1, _BCD_NORMAL)


def _decimal(number: int) -> int:
    """Decimal digits read as hexadecimal take four bits each."""
    return int(str(number), 16)


def _time_words(time_s: float) -> dict[str, int]:
    when = utc(time_s)
    if when is None:
        return {label: _word(label, 0, Status.NO_COMPUTED_DATA) for label in ("150", "140", "260")}
    day, month, year = map(_decimal, (when.day, when.month, when.year % 100))
    return {
        "150": _word("150", when.hour << 23 | when.minute << 17 | when.second << 11, Status.NORMAL),
        "140": bnr_word("140", when.microsecond / 1e6, 1.0, 20),
        "260": _word("260", day << 23 | month << 18 | year << 10, _BCD_NORMAL),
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
    word = _reversed(int(label, 8)) | data | status << 29
    return word | (word.bit_count() + 1) % 2 << 31


def _reversed(octet: int) -> int:
    return int(f"{octet:08b}"[::-1], 2)
