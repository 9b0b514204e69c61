"""One antenna's recording, made of any number of parts that may overlap and come in any order."""

import functools
import itertools
import math
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.rinex.codes import (
    CODES,
    Tracking,
    band_name,
    is_same_signal,
    ranked,
    types_of,
)
from gbas_air.formats.rinex.parts import Batch, Part
from gbas_air.formats.rinex.scan import LOST_LOCK
from gbas_air.formats.rinex.tables import Table, heed_half_cycles, in_order, stacked
from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.satellites import MAX_SV, SYSTEM_LETTERS
from gbas_air.gnss.signals import WAVELENGTH_M
from gbas_air.jit import Floats, Ints
from gbas_air.settings import choose

MAX_EPOCHS_HELD = 100_000
Slot = tuple[str, str]  # a band, and "C" for its code, "L" for its carrier or "D" for its Doppler
Options = list[list[list[str]]]  # the types that can fill each slot, by system


class Series:
    """What all the parts hold, judged from the whole of them."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = sorted(parts, key=lambda part: (part.first_s, -part.last_s, part.name))
        first = self.parts[0]
        self.name, self.first_s = str(first.path), first.first_s
        self.paths = tuple(dict.fromkeys(part.path for part in self.parts))
        self.sites = sorted(
            (site for part in self.parts for site in part.sites), key=lambda site: site.from_s
        )
        self.site = next((site for site in self.sites if site.position_m), self.sites[0])
        self._counts = {system: Counter[str]() for system in SYSTEM_LETTERS}
        epochs = Counter[str]()
        for part in self.parts:
            for system, counts in part.counts.items():
                self._counts[system].update(counts)
                epochs[system] += sum(len(batch.times_s) for batch in part.batches)
        self.bands: dict[str, float] = {}  # each declared band's mean number of satellites
        for system, band in itertools.product(epochs, CODES["G"]):
            if names := self.preferred(system, (band, "C")):
                same = [name for name in names if is_same_signal(system, name, names[0])]
                values = sum(self._counts[system][name] for name in same)
                self.bands[band] = self.bands.get(band, 0.0) + values / epochs[system]

    @functools.cached_property
    def times_s(self) -> Floats:
        """Of every epoch, in order."""
        times_s = np.concatenate([batch.times_s for part in self.parts for batch in part.batches])
        # Without the counts, np.unique imports numpy.ma, which takes longer than a short file.
        return np.asarray(np.unique(times_s[np.isfinite(times_s)], return_counts=True)[0])

    @property
    def has_doppler(self) -> bool:
        return any(name[0] == "D" for counts in self._counts.values() for name in +counts)

    def at(self, time_s: float) -> Observations:
        """L1 at the first epoch from this time on, or else at the last."""
        time_s, slots = min(time_s, self.times_s[-1]), slots_of(["L1"])
        tables = self._merged(slots, self._options(slots), time_s)
        table = next(each for each in tables if each.times_s[-1] >= time_s)
        return table[table.times_s >= time_s][:1].observations(None)

    def preferred(self, system: str, slot: Slot) -> list[str]:
        """The declared types that can fill a slot, best first. A code's own carrier comes first."""
        band, kind = slot
        names = types_of(system, band, kind)
        if kind != "C" and (codes := self.preferred(system, (band, "C"))):
            names.sort(key=lambda name: name[1:] != codes[0][1:])
        return ranked(system, names, self._counts[system])

    def codes(self, second_band: str | None) -> dict[str, Tracking]:
        """What is read on L1 and on the second band, by each system's name for the band."""
        found = {}
        for system, band in itertools.product(SYSTEM_LETTERS, filter(None, ("L1", second_band))):
            # RINEX 2 declares its types for every system, whether or not the file has it.
            held = system == "G" or self._counts[system].total()
            if held and (codes := self.preferred(system, (band, "C"))):
                carrier = next(iter(self.preferred(system, (band, "L"))), None)
                found[band_name(system, band)] = Tracking(codes[0], carrier)
        return found

    def second_band(self, asked: str | None) -> str | None:
        """`"L2"`, `"L5"` or `"none"`, checked; by default the one with more satellites."""
        if asked is None:
            tracked = [band for band in ("L5", "L2") if self.bands.get(band)]
            return max(tracked, key=self.bands.__getitem__, default=None)
        band = choose("second band", asked, ("L2", "L5", "none"))
        if band not in (*self.bands, "none"):
            raise GbasError(f"{self.name}: holds no GPS {band}, only {' and '.join(self.bands)}")
        return None if band == "none" else band

    def check(self, second_band: str | None) -> None:
        """Refuse damage in what is to be read, and warn of what differs between the headers."""
        first = self.parts[0]
        for part in self.parts:
            for (system, name), error in part.damage.items():
                for slot in slots_of(["L1", second_band]):
                    best = self.preferred(system, slot)
                    if name in best and is_same_signal(system, name, best[0]):
                        raise error
            pairs = (part.sites[0].marker, first.sites[0].marker), (part.receiver, first.receiver)
            if any(all(pair) and pair[0] != pair[1] for pair in pairs):
                message = f"its marker or receiver is not that of {first.name}"
                _warn(part.name, f"{message}, yet the two are read as one recording")
        for before, site in itertools.pairwise(self.sites):
            if site.antenna_offset_m != before.antenna_offset_m:
                offset = f"{site.antenna_offset_m} m east, north, up"
                _warn(self.name, f"the antenna offset changes to {offset}")

    def tables(
        self, second_band: str | None, witnesses: Sequence[Slot] = (), from_s: float = -math.inf
    ) -> Iterator[Table]:
        """Every epoch once, in order, from the stretch that holds `from_s`.

        The slots are L1's, the second band's, and then the `witnesses`.
        """
        slots = [*slots_of(["L1", second_band]), *witnesses]
        options = self._options(slots)
        changes = _Changes(self.name, slots, options, len(slots) - len(witnesses))
        in_doubt = np.zeros((MAX_SV + 1, len(slots)), bool)
        for table in self._merged(slots, options, from_s):
            heed_half_cycles(table.svs, table.marks, in_doubt)
            changes.follow(table)
            yield table

    def _options(self, slots: Sequence[Slot]) -> Options:
        return [[self.preferred(system, slot) for slot in slots] for system in SYSTEM_LETTERS]

    def _merged(self, slots: Sequence[Slot], options: Options, from_s: float) -> Iterator[Table]:
        """Epochs wait here until no later batch can begin before them."""
        batches = [batch for part in self.parts for batch in part.batches]
        batches = [batch for batch in batches if np.nanmax(batch.times_s) >= from_s]
        starts_s = np.array([np.nanmin(batch.times_s) for batch in batches])
        order = np.argsort(starts_s, kind="stable").tolist()
        held: list[Table] = []
        repeats = 0
        for index, until_s in zip(order, [*starts_s[order[1:]], math.inf], strict=False):
            table = _tabled(batches[index], slots, options)
            if held or not (np.diff(table.times_s) > 0.0).all():
                table, left_out = in_order(stacked([*held, table]))
                repeats += left_out
            ready = int(np.searchsorted(table.times_s, until_s))
            held = [table[ready:]] if ready < len(table) else []
            if len(table) - ready > MAX_EPOCHS_HELD:
                raise GbasError(f"{self.name}: more than {MAX_EPOCHS_HELD} epochs are out of order")
            if ready:
                yield table[:ready]
        if repeats:
            _warn(self.name, f"epochs that repeat an earlier one's time are left out: {repeats}")


def slots_of(bands: Sequence[str | None]) -> list[Slot]:
    """Code and carrier on each band."""
    return [(band, kind) for band in bands if band for kind in "CL"]


def _tabled(batch: Batch, slots: Sequence[Slot], options: Options) -> Table:
    """At each epoch a slot takes the best type of which any satellite has a value."""
    records = batch.fetch()
    picks = np.full((len(records.times_s), len(SYSTEM_LETTERS), len(slots)), -1, np.int64)
    signals, units_m = picks.copy(), np.ones(records.counts.shape[1:])
    for system, columns in enumerate(batch.columns):
        places = {column.name: place for place, column in enumerate(columns)}
        for slot, (band, kind) in enumerate(slots):
            for rank, name in reversed(list(enumerate(options[system][slot]))):
                if (place := places.get(name)) is not None:
                    filled = records.counts[:, system, place] > 0
                    picks[filled, system, slot], signals[filled, system, slot] = place, rank
                    unit_m = 1.0 if kind == "C" else WAVELENGTH_M[band]
                    units_m[system, place] = unit_m / columns[place].scale
    return Table.of(records, picks, units_m, signals)


class _Changes:
    """Where the chosen signal stops and another stands in, the filters must start again."""

    def __init__(self, name: str, slots: Sequence[Slot], options: Options, told_of: int) -> None:
        self._name, self._slots, self._options, self._told_of = name, slots, options, told_of
        self._last: Ints = np.full((len(SYSTEM_LETTERS), len(slots)), -1)
        self._told: set[tuple[int, str]] = set()

    def follow(self, table: Table) -> None:
        for system, slot in np.argwhere((table.signals != self._last).any(axis=0)).tolist():
            (epochs,) = np.nonzero(table.signals[:, system, slot] >= 0)
            ranks = np.append(self._last[system, slot], table.signals[epochs, system, slot])
            self._last[system, slot] = ranks[-1]
            names, (band, kind) = self._options[system][slot], self._slots[slot]
            for at in np.flatnonzero((ranks[1:] != ranks[:-1]) & (ranks[:-1] >= 0)).tolist():
                old, new = names[ranks[at]], names[ranks[at + 1]]
                if kind != "D" and not is_same_signal(SYSTEM_LETTERS[system], old, new):
                    table.marks[epochs[at], table.systems == system, slot | 1] |= LOST_LOCK
                    if slot < self._told_of and (system, band) not in self._told:
                        self._told.add((system, band))
                        title = band_name(SYSTEM_LETTERS[system], band)
                        _warn(self._name, f"{title} changes from {old} to {new}")


def _warn(name: str, message: str) -> None:
    warnings.warn(f"{name}: {message}", GbasWarning, stacklevel=2)
