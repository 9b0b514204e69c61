"""Records laid out as epochs by satellites, and the merging of such tables in order of time."""

import math
from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from gbas_air.formats.rinex.scan import HALF_CYCLE, LOST_LOCK, Records
from gbas_air.gnss.measurements import Observation, Observations
from gbas_air.gnss.satellites import MAX_PRN, MAX_SV, satellite_name, system_of
from gbas_air.jit import Bools, Floats, Ints, Octets, kernel
from gbas_air.records import Grid


@attrs.frozen(eq=False)
class Table:
    """Values in metres, by epoch, satellite and slot: code and carrier for each band in turn."""

    times_s: Floats
    svs: Ints
    values: Floats
    marks: Octets
    signals: Ints  # which type was read, by epoch, system and slot; -1 for none

    @classmethod
    def of(cls, records: Records, picks: Ints, units_m: Floats, signals: Ints) -> Self:
        """`picks` is the column to read, shaped as `signals`; `units_m` is by system and column."""
        seen = np.bincount(records.svs, minlength=MAX_SV + 1) > 0
        shape = len(records.times_s), int(seen.sum()), picks.shape[2]
        values, marks = np.full(shape, np.nan), np.zeros(shape, np.uint8)
        _spread(records, picks, units_m, np.cumsum(seen) - 1, values, marks)
        return cls(records.times_s, np.flatnonzero(seen), values, marks, signals)

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, epochs: slice | Bools | Ints) -> Self:
        by_satellite = self.values[epochs], self.marks[epochs]
        return type(self)(self.times_s[epochs], self.svs, *by_satellite, self.signals[epochs])

    @property
    def systems(self) -> Ints:
        """Each satellite's, as its place in SYSTEM_LETTERS."""
        return (self.svs - 1) // MAX_PRN

    def observations(self, second_band: str | None) -> Observations:
        grid = Observation.grid(len(self), len(self.svs))
        _fill(self.svs, self.values, self.marks, 2 if second_band else 0, grid)
        names = list(map(satellite_name, self.svs.tolist()))
        return Observations.from_rows(self.times_s.copy(), names, grid, second_band)


def stacked(tables: Sequence[Table]) -> Table:
    """One after another, with a column for every satellite in any of them."""
    svs = np.flatnonzero(np.bincount(np.concatenate([each.svs for each in tables])))
    shape = sum(map(len, tables)), len(svs), tables[0].values.shape[2]
    values, marks, start = np.full(shape, np.nan), np.zeros(shape, np.uint8), 0
    for each in tables:
        place = slice(start, start := start + len(each)), np.searchsorted(svs, each.svs)
        values[place], marks[place] = each.values, each.marks
    times_s = np.concatenate([each.times_s for each in tables])
    return Table(times_s, svs, values, marks, np.concatenate([each.signals for each in tables]))


def in_order(table: Table) -> tuple[Table, int]:
    """Sorted, with each time once. Also the number of repeats that were left out.

    A repeat that agrees with the first fills its blanks: it holds another system, or was not cut.
    """
    table = table[np.argsort(table.times_s, kind="stable")[: np.isfinite(table.times_s).sum()]]
    _, firsts, kept = np.unique(table.times_s, return_index=True, return_inverse=True)
    left_out = 0
    for repeat in np.flatnonzero(firsts[kept] != np.arange(len(table))).tolist():
        first = firsts[kept[repeat]]
        values, again = table.values[first], table.values[repeat]
        blanks = np.isnan(values) & ~np.isnan(again)
        if (np.abs(values - again) > 0.0).any():
            left_out += 1
            continue
        values[blanks] = again[blanks]
        table.marks[first] |= table.marks[repeat]
        signals = table.signals[first]
        signals[...] = np.where(signals < 0, table.signals[repeat], signals)
        left_out += not blanks.any()
    return table[firsts], left_out


@kernel
def heed_half_cycles(svs: Ints, marks: Octets, in_doubt: Bools) -> None:
    """A carrier that may be half a cycle off has no lock, and gains it when the doubt ends."""
    for epoch in range(len(marks)):
        for index, sv in enumerate(svs):
            for slot in range(1, marks.shape[2], 2):
                doubted = marks[epoch, index, slot] & HALF_CYCLE != 0
                if doubted or in_doubt[sv, slot]:
                    marks[epoch, index, slot] |= LOST_LOCK
                in_doubt[sv, slot] = doubted


@kernel
def _spread(
    records: Records, picks: Ints, units_m: Floats, places: Ints, values: Floats, marks: Octets
) -> None:
    start = 0
    for epoch, end in enumerate(records.ends):
        for row in range(start, end):
            sv = int(np.int64(records.svs[row]))
            system, place = system_of(sv), places[sv]
            for slot in range(picks.shape[2]):
                column = picks[epoch, system, slot]
                if column >= 0:
                    value = records.values[row, column]
                    values[epoch, place, slot] = value * units_m[system, column]
                    marks[epoch, place, slot] = records.marks[row, column]
        start = end


@kernel
def _fill(svs: Ints, values: Floats, marks: Octets, second: int, rows: Grid[Observation]) -> None:
    for epoch in range(len(values)):
        for index, sv in enumerate(svs):
            row = rows[epoch, index]
            row.sv, row.code_m, row.carrier_m = sv, values[epoch, index, 0], values[epoch, index, 1]
            row.lost_lock = marks[epoch, index, 1] & LOST_LOCK != 0
            row.code2_m = values[epoch, index, second] if second else math.nan
            row.carrier2_m = values[epoch, index, second + 1] if second else math.nan
            row.lost_lock2 = second > 0 and marks[epoch, index, second + 1] & LOST_LOCK != 0
