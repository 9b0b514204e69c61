"""The compiled inner loop of the observation reader: lines of text in, values out.

Line i is `text[starts[i]:starts[i + 1]]`, with its line feed.
"""

import enum
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gbas_air.formats.rinex.fields import (
    BLANK,
    FIELD_WIDTH,
    MARK,
    NINE,
    NUMBER_WIDTH,
    POWER_FAILURE,
    SLIP_RECORDS,
    ZERO,
    epoch_line,
    loose_value,
    names_start,
    satellite_field,
    usual_value,
)
from gbas_air.gnss.satellites import MAX_PRN, SYSTEM_LETTERS
from gbas_air.jit import Floats, Ints, Octets, kernel
from gbas_air.records import Record

LOST_LOCK, HALF_CYCLE = 1, 2  # bits of the loss-of-lock digit
_FIELDS_A_LINE, _NAMES_A_LINE, _NAMES_AT = 5, 12, 32
_SYSTEM_OF = np.array([SYSTEM_LETTERS.find(chr(letter).upper()) for letter in range(256)])
_SYSTEM_OF[BLANK] = 0


class Progress(Record):
    """How far a scan has come. RINEX 2 folds a satellite's record over `record_lines` lines."""

    line: int
    epochs: int
    records: int
    folded: bool
    record_lines: int
    flag: int
    announced: int


class Stop(enum.IntEnum):
    """Why a scan ended. `progress.line` is then the line in question."""

    OUT_OF_TEXT = 0
    EVENT = 1  # of `progress.flag`; `progress.announced` header lines follow
    NOT_AN_EPOCH = 2
    SHORT_EPOCH = 3  # the next epoch begins here, too early
    BAD_RECORD = 4


class Records(NamedTuple):
    """Epochs, and a row for each satellite's record. A column is one of its system's types."""

    times_s: Floats
    ends: Ints  # of each epoch's rows
    svs: Octets
    values: Floats  # NaN if not measured
    marks: Octets  # the loss-of-lock digits
    counts: NDArray[np.uint16]  # of the values, by epoch, system and column


@kernel
def scan(
    text: Octets, starts: Ints, progress: Progress, fields: Ints, out: Records, damaged: Ints
) -> int:
    """Read whole epochs. `fields` holds, by system, each column's place in the type list or -1.

    `damaged` is of the same shape, and takes a line on which that field is no number.
    """
    lines, folded, size = len(starts) - 1, progress.folded, progress.record_lines
    while progress.line < lines:
        line = progress.line
        flag, count, time_s, rest = epoch_line(text, starts[line], starts[line + 1], folded)
        if flag < 0:
            return Stop.NOT_AN_EPOCH.value
        event = POWER_FAILURE < flag < SLIP_RECORDS
        first = line + 1 + (max(count - 1, 0) // _NAMES_A_LINE if folded and not event else 0)
        after = first + (count if event else count * size)
        if not (folded or event):
            for other in range(first, min(after, lines)):
                if text[starts[other]] == MARK:
                    progress.line = other
                    return Stop.SHORT_EPOCH.value
        if after > lines:
            break
        if event:
            progress.flag, progress.announced = flag, count
            return Stop.EVENT.value
        row, counts = progress.records, out.counts[progress.epochs]
        for index in range(0 if flag == SLIP_RECORDS else count):
            named = record = first + index * size
            at = starts[record]
            if folded:
                named = line + index // _NAMES_A_LINE
                at = rest if named == line else starts[named] + _NAMES_AT
                at = names_start(text, at, starts[named + 1]) + 3 * (index % _NAMES_A_LINE)
            letter, number = satellite_field(text, at, starts[named + 1])
            if number < 0:
                progress.line = named
                return Stop.BAD_RECORD.value
            system = _SYSTEM_OF[letter]
            if system < 0 or not 1 <= number <= MAX_PRN or fields[system, 0] < 0:
                continue
            out.svs[row] = system * MAX_PRN + number
            for column in range(fields.shape[1]):
                value, mark, on = _field(text, starts, record, fields[system, column], folded)
                if math.isnan(value) and damaged[system, column] < 0:
                    damaged[system, column] = on
                out.values[row, column] = value if value else math.nan
                out.marks[row, column] = mark | (LOST_LOCK if flag == POWER_FAILURE else 0)
                counts[system, column] += abs(value) > 0.0
            row += 1
        if flag != SLIP_RECORDS:
            out.times_s[progress.epochs], out.ends[progress.epochs] = time_s, row
            progress.epochs += 1
        progress.line, progress.records = after, row
    return Stop.OUT_OF_TEXT.value


@kernel
def _field(
    text: Octets, starts: Ints, line: int, field: int, folded: bool
) -> tuple[float, int, int]:
    """One field of the record that begins on `line`: its value, loss-of-lock digit and line."""
    if field < 0:
        return 0.0, 0, line
    if folded:
        line, field = line + field // _FIELDS_A_LINE, field % _FIELDS_A_LINE
    first, end = starts[line] + (0 if folded else 3), starts[line + 1]
    start = first + FIELD_WIDTH * field
    value, stop = usual_value(text, start, end), start + NUMBER_WIDTH
    if math.isnan(value):
        value, stop = loose_value(text, first, start, end)
    has_digit = stop < end and ZERO <= text[stop] <= NINE
    return value, int(np.int64(text[stop])) - ZERO if has_digit else 0, line
