"""Keeps a bounded number of a run's epochs for plots, without losing its events or its worst."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from gbas_air.gnss.satellites import sv_of
from gbas_air.jit import Bools, Floats, Ints
from gbas_air.receiver.output import SATELLITE_FIELDS, EpochRecord, SatelliteRecord, Table
from gbas_air.receiver.reasons import Exclusion
from gbas_air.records import Array, Grid
from gbas_air.runs.results.errors import Errors

MAX_KEPT_EPOCHS = 20_000


@attrs.frozen(eq=False)
class _Part:
    numbers: Ints  # of the epochs, from the start of the run
    merits: Floats  # a column for each way in which an epoch can stand out
    truth_m: Floats
    epochs: Array[EpochRecord]
    satellites: Grid[SatelliteRecord]
    names: tuple[str, ...]

    def select(self, keep: Bools) -> "_Part":
        arrays: list[NDArray[Any]] = list(attrs.astuple(self, recurse=False)[:-1])
        return _Part(*(each.compress(keep, axis=0) for each in arrays), self.names)  # type: ignore[call-arg, arg-type]


class Thinner:
    """Cuts a long run into equal stretches, and keeps the epochs that stand out in each."""

    def __init__(self) -> None:
        self._parts: list[_Part] = []
        self._seen = self._held = 0
        self._stretch = 1

    def add(self, table: Table, changed: Bools, truth_m: Floats, errors: Errors | None) -> None:
        merits = [np.zeros(len(table)), changed, table.vpl_m, table.lpl_m]
        if errors is not None:
            merits += [np.abs(errors.up_m), errors.horizontal_m, errors.over_bound]
        numbers = np.arange(self._seen, self._seen + len(table))
        merit = np.nan_to_num(np.column_stack(merits), nan=-1.0)
        satellites = table.satellites
        self._parts.append(
            _Part(numbers, merit, truth_m, table.records, satellites.records, satellites.names)
        )
        self._seen, self._held = self._seen + len(table), self._held + len(table)
        if self._held > MAX_KEPT_EPOCHS:
            self._thin()

    def kept(self) -> tuple[Table, Floats]:
        """The epochs that are left, with a column for every satellite, and their truth."""
        if self._stretch > 1:
            self._thin()
        names = sorted({name for part in self._parts for name in part.names})
        epochs, satellites = EpochRecord.zeros(self._held), _untracked(self._held, names)
        start = 0
        for part in self._parts:
            rows = slice(start, start := start + len(part.epochs))
            epochs[rows] = part.epochs
            satellites[rows, list(map(names.index, part.names))] = part.satellites
        truth_m = np.concatenate([part.truth_m for part in self._parts])
        return Table.from_records(epochs, satellites, tuple(names)), truth_m

    def _thin(self) -> None:
        numbers = np.concatenate([part.numbers for part in self._parts])
        merits = np.concatenate([part.merits for part in self._parts])
        while (keep := _outstanding(numbers // self._stretch, merits)).sum() > MAX_KEPT_EPOCHS // 2:
            self._stretch *= 2
        keep[-1] = True
        edges = np.cumsum([len(part.numbers) for part in self._parts])
        shares = zip(self._parts, np.split(keep, edges[:-1]), strict=True)
        self._parts = [part if own.all() else part.select(own) for part, own in shares if own.any()]
        self._held = int(keep.sum())


def _outstanding(stretches: Ints, merits: Floats) -> Bools:
    """In each stretch, the first epoch that has the most of each merit."""
    begins = np.diff(stretches, prepend=-1) != 0
    group = np.cumsum(begins) - 1
    keep = np.zeros(len(stretches), bool)
    for merit in merits.T:
        best = np.flatnonzero(merit == np.maximum.reduceat(merit, np.flatnonzero(begins))[group])
        keep[best[np.diff(group[best], prepend=-1) != 0]] = True
    return keep


def _untracked(epochs: int, names: list[str]) -> Grid[SatelliteRecord]:
    row = SatelliteRecord.grid(1, len(names))
    for field in SATELLITE_FIELDS:
        row[field] = np.nan
    row["sv"] = list(map(sv_of, names))
    row["reason"] = row["preferred_reason"] = Exclusion.NOT_TRACKED
    return SatelliteRecord.as_grid(row.repeat(epochs, axis=0))
