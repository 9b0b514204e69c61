"""The compiled inner loop of the observation reader: lines of text in, GPS values out.

Line i is `text[starts[i]:starts[i + 1]]`, with its line feed.
"""

import enum
import math

import numpy as np

from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.signals import MAX_SV
from gbas_air.jit import Bools, Floats, Ints, Octets, kernel
from gbas_air.records import Grid, Record

FIELD_WIDTH, NUMBER_WIDTH = 16, 14  # a number, then its loss-of-lock and strength digits

_BLANK, _POINT, _MINUS, _PLUS, _STAR, _ZERO, _NINE, _MARK, _GPS, _LOWER_GPS = b" .-+*09>Gg"
_FIELDS_A_LINE, _NAMES_A_LINE = 5, 12
_POWER_FAILURE, _SLIP_RECORDS = 1, 6
_TENS = 10.0 ** np.arange(NUMBER_WIDTH + 1)
_MONTH_DAYS = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DAYS_BEFORE = np.cumsum(_MONTH_DAYS)


class Progress(Record):
    """How far a scan has come. RINEX 2 folds a satellite's record over `record_lines` lines."""

    line: int
    epochs: int
    records: int
    folded: bool
    record_lines: int
    announced: int


class Stop(enum.IntEnum):
    """Why a scan ended. `progress.line` is then the line in question."""

    OUT_OF_TEXT = 0
    EVENT = 1  # `progress.announced` header lines follow
    NOT_AN_EPOCH = 2
    SHORT_EPOCH = 3  # the next epoch begins here, too early
    BAD_RECORD = 4


@kernel
def scan(
    text: Octets,
    starts: Ints,
    progress: Progress,
    fields: Ints,
    times_s: Floats,
    owners: Ints,
    values: Floats,
    lost: Bools,
) -> int:
    """Read whole epochs. Each GPS record gives a row of `owners` (epoch, PRN), and a row of
    `values` and `lost` with a column for each of `fields` (places in the type list, or -1).
    """
    lines, folded, size = len(starts) - 1, progress.folded, progress.record_lines
    while progress.line < lines:
        line = progress.line
        flag, count, time_s = _epoch_line(text, starts[line], starts[line + 1], folded)
        if flag < 0:
            return Stop.NOT_AN_EPOCH.value
        event = _POWER_FAILURE < flag < _SLIP_RECORDS
        first = line + 1 + (max(count - 1, 0) // _NAMES_A_LINE if folded and not event else 0)
        after = first + (count if event else count * size)
        if not (folded or event):
            for other in range(first, min(after, lines)):
                if text[starts[other]] == _MARK:
                    progress.line = other
                    return Stop.SHORT_EPOCH.value
        if after > lines:
            break
        if event:
            progress.announced = count
            return Stop.EVENT.value
        row = progress.records
        for index in range(0 if flag == _SLIP_RECORDS else count):
            record = first + index * size
            named, column = record, 0
            if folded:
                named, column = line + index // _NAMES_A_LINE, 32 + 3 * (index % _NAMES_A_LINE)
            sv = _sv(text, starts[named] + column, starts[named + 1])
            if sv < 0:
                progress.line = named
                return Stop.BAD_RECORD.value
            if sv == 0:
                continue
            for wanted, field in enumerate(fields):
                at, column = record, 3 + FIELD_WIDTH * field
                if folded:
                    at += field // _FIELDS_A_LINE
                    column = FIELD_WIDTH * (field % _FIELDS_A_LINE)
                start, end = starts[at] + column, starts[at + 1] if field >= 0 else 0
                stop = start + NUMBER_WIDTH
                value = _number(text, start, stop, end)
                if math.isnan(value):
                    progress.line = at
                    return Stop.BAD_RECORD.value
                values[row, wanted] = value if value else math.nan
                slipped = stop < end and _ZERO <= text[stop] <= _NINE and text[stop] & 1 == 1
                lost[row, wanted] = slipped or (flag == _POWER_FAILURE and field >= 0)
            owners[row, 0], owners[row, 1] = progress.epochs, sv
            row += 1
        if flag != _SLIP_RECORDS:
            times_s[progress.epochs] = time_s
            progress.epochs += 1
        progress.line, progress.records = after, row
    return Stop.OUT_OF_TEXT.value


@kernel
def spread(
    owners: Ints,
    values: Floats,
    lost: Bools,
    units_m: Floats,
    columns: Ints,
    rows: Grid[Observation],
) -> None:
    """Put records of code, carrier, code and carrier into a table of epochs by satellites."""
    for index in range(len(owners)):
        row = rows[owners[index, 0], columns[owners[index, 1]]]
        row.code_m, row.carrier_m = values[index, 0] * units_m[0], values[index, 1] * units_m[1]
        row.code2_m, row.carrier2_m = values[index, 2] * units_m[2], values[index, 3] * units_m[3]
        row.lost_lock, row.lost_lock2 = lost[index, 1], lost[index, 3]


@kernel
def _epoch_line(text: Octets, start: int, end: int, folded: bool) -> tuple[int, int, float]:
    """The flag (-1 if this is no epoch line), the number of records, and the time."""
    at = start if folded else start + 3  # later versions add a mark and the century
    if end - at <= 29 or text[start] != (_BLANK if folded else _MARK):
        return -1, 0, 0.0
    flag, count = _whole(text, at + 26, at + 29), _whole(text, at + 29, min(at + 32, end))
    if not 0 <= flag <= _SLIP_RECORDS or count < 0:
        return -1, 0, 0.0
    if _POWER_FAILURE < flag < _SLIP_RECORDS:
        return flag, count, 0.0
    year = _whole(text, start + 1, at + 3)
    if folded and year >= 0:
        year += 1900 if year >= 80 else 2000
    days = _gps_days(year, _whole(text, at + 3, at + 6), _whole(text, at + 6, at + 9))
    hour, minute = _whole(text, at + 9, at + 12), _whole(text, at + 12, at + 15)
    second = _number(text, at + 15, at + 26, end)
    if days < 0 or not (0 <= hour < 24 and 0 <= minute < 60 and 0.0 <= second < 61.0):
        return -1, 0, 0.0
    return flag, count, ((days * 24 + hour) * 60 + minute) * 60.0 + second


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
def _sv(text: Octets, at: int, end: int) -> int:
    """0 for a satellite of another system, and -1 for no satellite at all."""
    if at + 3 >= end:
        return -1
    system, tens, units = text[at], max(text[at + 1] - _ZERO, 0), text[at + 2] - _ZERO
    if tens > 9 or not 0 <= units <= 9:
        return -1
    is_gps = system in (_GPS, _LOWER_GPS, _BLANK)
    return int(10 * tens + units) if is_gps and 10 * tens + units <= MAX_SV else 0


@kernel
def _whole(text: Octets, start: int, end: int) -> int:
    """Digits among blanks, or -1."""
    value = 0
    for index in range(start, end):
        if _ZERO <= text[index] <= _NINE:
            value = 10 * value + (text[index] - _ZERO)
        elif text[index] > _BLANK:
            return -1
    return value


@kernel
def _number(text: Octets, start: int, stop: int, line_end: int) -> float:
    """A right-aligned decimal, correctly rounded. 0 if blank or overflowed, NaN if damaged."""
    digits, point, last, sign, damaged = 0, stop, -1, 1.0, False
    for index in range(start, min(stop, line_end)):
        letter = np.int64(text[np.uint64(index)])  # unsigned: no test for a negative index
        if _ZERO <= letter <= _NINE:
            digits = 10 * digits + int(letter) - _ZERO
        elif letter <= _BLANK:
            damaged |= last >= 0
            continue
        elif letter == _POINT and point == stop:
            point = index
        elif letter == _MINUS and last < 0:
            sign = -1.0
        elif letter == _STAR:
            sign = 0.0
        else:
            damaged |= letter != _PLUS or last >= 0
        last = index
    return math.nan if damaged else float(sign * digits / _TENS[max(stop - point - 1, 0)])
