"""Compiled readers of an observation file's fields, which real writers do not keep in column.

Each takes the text, a place in it, and `end`, the place after the line's line feed.
"""

import math

import numpy as np

from gbas_air.jit import Octets, kernel

FIELD_WIDTH, NUMBER_WIDTH = 16, 14  # a number, then its loss-of-lock and strength digits
POWER_FAILURE, SLIP_RECORDS = 1, 6  # epoch flags; those between are events
NO_EPOCH = (-1, 0, 0.0, 0)

BLANK, POINT, MINUS, PLUS, STAR, ZERO, NINE, MARK, LETTER_A = b" .-+*09>A"
_POINT_AT, _DECIMALS, _LARGEST_SHIFT = 10, 3, 4
_TENS = 10.0 ** np.arange(2 * NUMBER_WIDTH)
_PLACE_VALUES = np.array([*(10**power for power in range(12, 2, -1)), 0, 100, 10, 1])
_ALL = 2 ** (NUMBER_WIDTH - 1) - 1
_MONTH_DAYS = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DAYS_BEFORE = np.cumsum(_MONTH_DAYS)


@kernel
def usual_value(text: Octets, start: int, end: int) -> float:
    """A positive number exactly as the format has it, or else NaN. This is the hot path."""
    if start + NUMBER_WIDTH >= end or text[np.uint64(start + _POINT_AT)] != POINT:
        return math.nan
    digits, are_digits, are_blanks = 0, 0, 0  # a bit for each column
    for offset in range(NUMBER_WIDTH):
        if offset != _POINT_AT:
            letter = int(np.int64(text[np.uint64(start + offset)]))  # unsigned: no test of sign
            are_digits = 2 * are_digits + ((letter - ZERO) & 255 < 10)
            are_blanks = 2 * are_blanks + (letter == BLANK)
            digits += (letter & 15) * _PLACE_VALUES[offset]
    right_aligned = are_digits & (are_digits + 1) == 0 and are_digits >= 2**_DECIMALS - 1
    return digits / 1000.0 if right_aligned and are_digits + are_blanks == _ALL else math.nan


@kernel
def loose_value(text: Octets, first: int, start: int, end: int) -> tuple[float, int]:
    """The number whose point is near its column, and where its flags begin. 0 if blank, NaN if
    damaged. `first` is the start of the line's first field.
    """
    point, stop = -1, start + NUMBER_WIDTH
    for at in range(start + _POINT_AT - _LARGEST_SHIFT, min(stop + 1, end)):
        if text[at] == POINT:
            point = at
    if point < 0:  # a neighbour may reach into a blank field's ends
        blank = _after_blanks(text, start + _LARGEST_SHIFT, end) >= min(start + _POINT_AT, end)
        return (0.0 if blank else _number(text, start, stop, end)), stop
    left = point
    while left > max(first, point - _POINT_AT) and text[left - 1] > BLANK:
        left -= 1
    stop = point + 1 + _decimals(text, first, point, stop - point - 1, end)
    return _number(text, min(left, start + _LARGEST_SHIFT), stop, end), stop


@kernel
def epoch_line(text: Octets, start: int, end: int, folded: bool) -> tuple[int, int, float, int]:
    """The flag, the number of records, the time (NaN if it is no date), and where the rest begins.

    RINEX 2, which is `folded`, has no mark before the date.
    """
    if not folded and text[start] != MARK:
        return NO_EPOCH
    at, time_s = start + (not folded), math.nan
    dated = _after_blanks(text, at, end) < at + 20
    if dated:
        time_s, at = _time(text, at, end)
    if at < 0:
        return NO_EPOCH
    flag, after = _integer(text, at, end)
    if after - at > 4 and after == start + (32 if folded else 35):
        flag, count = divmod(flag, 1000)  # the flag is blank, or touches the count
    elif flag >= 1000:
        flag, count = divmod(flag, 1000)
    elif _after_blanks(text, after, end) < end:
        count, after = _integer(text, after, end)
    else:
        count = 0 if POWER_FAILURE < flag < SLIP_RECORDS else -1
    known = dated or POWER_FAILURE < flag < SLIP_RECORDS
    if not (known and 0 <= flag <= SLIP_RECORDS and 0 <= count < 1000) or text[after] == POINT:
        return NO_EPOCH
    return flag, count, time_s, after


@kernel
def satellite_field(text: Octets, at: int, end: int) -> tuple[int, int]:
    """The system's letter and the number, which is -1 if this is no satellite."""
    if at + 3 >= end:
        return 0, -1
    tens, units = int(np.int64(text[at + 1])) - ZERO, int(np.int64(text[at + 2])) - ZERO
    if 0 <= tens <= 9 and 0 <= units <= 9:
        return int(text[at]), 10 * tens + units
    number, after = _integer(text, at + 1, at + 3)
    return int(text[at]), number if _after_blanks(text, after, at + 3) == at + 3 else -1


@kernel
def names_start(text: Octets, at: int, end: int) -> int:
    """Where a line's list of satellites begins, if a letter shows it to be a column off."""
    for other in range(at - 1, min(at + 2, end)):
        if text[other] >= LETTER_A:
            return other
    return at


@kernel
def _time(text: Octets, at: int, end: int) -> tuple[float, int]:
    """Writers round 59.99999999 s up into any of the last three fields. -1 for no place after."""
    year, at = _integer(text, at, end)
    month, at = _integer(text, at, end)
    day, at = _integer(text, at, end)
    hour, at = _integer(text, at, end)
    minute, at = _integer(text, at, end)
    start = stop = _after_blanks(text, at, end)
    while stop < min(end, start + NUMBER_WIDTH) and text[stop] > BLANK:
        stop += 1
    second = _number(text, start, stop, end)
    if min(year, month, day, hour, minute) < 0 or start == stop or math.isnan(second):
        return math.nan, -1
    days = _gps_days(year + (0 if year >= 100 else 1900 if year >= 80 else 2000), month, day)
    if days < 0 or not (hour <= 24 and minute <= 60 and -1.0 < second < 61.0):
        return math.nan, stop
    return ((days * 24 + hour) * 60 + minute) * 60.0 + second, stop


@kernel
def _gps_days(year: int, month: int, day: int) -> int:
    """Days since 1980-01-06, or -1. Until 2099 every fourth year is a leap year."""
    if not (1980 <= year <= 2099 and 1 <= month <= 12):
        return -1
    leap = year % 4 == 0
    if not 1 <= day <= _MONTH_DAYS[month] + (leap and month == 2):
        return -1
    day_of_year = _DAYS_BEFORE[month - 1] + (leap and month > 2) + day
    return int((year - 1980) * 365 + (year - 1977) // 4 + day_of_year - 6)


@kernel
def _decimals(text: Octets, first: int, point: int, in_column: int, end: int) -> int:
    """A misplaced point is a shifted number, or one with other decimals. Flags look like decimals,
    so the number on the line with the fewest digits after such a point decides.
    """
    fewest = NUMBER_WIDTH
    for other in range(first + (point - first) % FIELD_WIDTH, end, FIELD_WIDTH):
        if text[other] == POINT:
            after = other + 1
            while after < end and ZERO <= text[after] <= NINE:
                after += 1
            fewest = min(fewest, after - other - 1)
    if in_column > _DECIMALS:
        return in_column if fewest >= in_column else min(fewest, _DECIMALS)
    return _DECIMALS if fewest >= _DECIMALS else max(in_column, 0)


@kernel
def _after_blanks(text: Octets, at: int, end: int) -> int:
    while at < end and text[at] <= BLANK:
        at += 1
    return at


@kernel
def _integer(text: Octets, at: int, end: int) -> tuple[int, int]:
    """The digits after any blanks, or -1, and the place after them."""
    start = after = _after_blanks(text, at, end)
    value = 0
    while after < min(end, start + 9) and ZERO <= text[after] <= NINE:
        value, after = 10 * value + int(np.int64(text[after])) - ZERO, after + 1
    return (value, after) if after > start else (-1, at)


@kernel
def _number(text: Octets, start: int, stop: int, end: int) -> float:
    """A right-aligned decimal, correctly rounded. 0 if blank or overflowed, NaN if damaged."""
    digits, point, last, sign, damaged = 0, stop, -1, 1.0, False
    for index in range(start, min(stop, end)):
        letter = int(np.int64(text[index]))
        if ZERO <= letter <= NINE:
            digits = 10 * digits + letter - ZERO
        elif letter <= BLANK:
            damaged |= last >= 0
            continue
        elif letter == POINT and point == stop:
            point = index
        elif letter == MINUS and last < 0:
            sign = -1.0
        elif letter == STAR:
            sign = 0.0
        else:
            damaged |= letter != PLUS or last >= 0
        last = index
    return math.nan if damaged else float(sign * digits / _TENS[max(stop - point - 1, 0)])
