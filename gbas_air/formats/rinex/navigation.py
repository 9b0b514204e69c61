"""Reads the ephemerides of RINEX 2, 3 and 4 navigation files, and of receivers' logs."""

import contextlib
import itertools
import operator
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.rinex.codes import checked_systems, system_names
from gbas_air.formats.rinex.header import LAST_LABEL
from gbas_air.formats.rinex.pieces import Piece, no_such_data, path_list, pieces
from gbas_air.formats.rinex.records import Record, parsed
from gbas_air.gnss.ephemeris import BROADCAST_STEP, GALILEO_STEP, Ephemeris

MAX_NAVIGATION_BYTES = 128 * 2**20
MAX_UNUSABLE_RECORDS = 1000
# A record of each version: its first line, and the indented lines after it.
_REST = rb"[^\n]*(?:\n  [ -][^\n]*){0,7})"
_RECORDS = {
    2: rb"\n([ \d]\d +\d+ " + _REST,
    3: rb"\n([%s][ \d]\d " + _REST,
    4: rb"\n> EPH (?:G[ \d]\d LNAV|E[ \d]\d [IF]NAV)[^\n]*\n([%s]" + _REST,
}
_VERSION_2_SYSTEMS = {"N": "G", "E": "E", "L": "E"}  # by the file's type
_values_of = operator.attrgetter("health", "iodc", *BROADCAST_STEP)
_EXPONENTS = bytes.maketrans(b"Dd", b"EE")


def read_ephemerides(
    paths: PathLike | Sequence[PathLike], *, systems: str = "G"
) -> list[Ephemeris]:
    """Every distinct set in one file or several, in order of time. `"GE"` adds Galileo's."""
    given, found = path_list(paths), Navigation(systems)
    found.read(given)
    return found.ephemerides(", ".join(map(str, given)))


class Navigation:
    """Gathers records. What comes of them does not depend on their order."""

    def __init__(self, systems: str) -> None:
        self._systems, self._bytes = checked_systems(systems), 0
        self._records: dict[tuple[float, str, int], list[Record]] = defaultdict(list)
        self._lacks: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._records)

    @property
    def middle_s(self) -> float | None:
        return sorted(self._records)[len(self._records) // 2][0] if self else None

    def read(self, paths: Sequence[PathLike]) -> None:
        for path in paths:
            foreign, known = list[Piece](), False
            with contextlib.closing(pieces(path)) as found:
                for piece in found:
                    if piece.is_navigation:
                        self.add(piece)
                    elif piece.is_empty:
                        self._lacks.append(f"{piece.name}: not a RINEX file: it is empty")
                    else:
                        foreign.append(piece)
                        known |= piece.raw_format is not None
                        continue
                    known = True
            if not known:
                raise no_such_data(path, foreign, "navigation data")

    def add(self, piece: Piece) -> None:
        version, text = int(piece.version()), bytearray()
        for block in piece.text:
            text += block
            if len(text) > MAX_NAVIGATION_BYTES:
                raise GbasError(f"{piece.name}: over the limit of {MAX_NAVIGATION_BYTES >> 20} MiB")
        only = _VERSION_2_SYSTEMS.get(str(piece.kind), "?") if version == 2 else ""
        if (start := text.find(LAST_LABEL.encode())) < 0:
            self._lacks.append(f"{piece.name}: the header has no {LAST_LABEL}")
        if start < 0 or only not in self._systems:
            return
        unusable, first = 0, ""
        pattern = _RECORDS[version].replace(b"%s", self._systems.encode())
        for match in re.compile(pattern).finditer(text, start):
            lines = match[1].translate(_EXPONENTS).decode("latin-1")
            try:
                record = parsed(lines, only or lines[0], indent=3 if only else 4)
            except GbasError as error:
                unusable += 1
                first = first or f"line {text.count(10, 0, match.start(1)) + 1}: {error}"
                if unusable > MAX_UNUSABLE_RECORDS:
                    raise GbasError(f"{piece.name}: {first}; and too many like it") from None
                continue
            each = record.ephemeris
            self._records[each.toe_s, each.satellite, each.iode].append(record)
        if unusable:
            _warn(f"{piece.name}: {first}; records left out: {unusable}")

    def ephemerides(self, name: str) -> list[Ephemeris]:
        """Raises if there is none."""
        if not self:
            lack = f"{name}: holds no {system_names(self._systems)} ephemeris"
            raise GbasError(self._lacks[0] if self._lacks else lack)
        for lack in self._lacks:
            _warn(f"{lack}; it is passed over")
        return [each for key in sorted(self._records) for each in _resolved(self._records[key])]


def _resolved(records: list[Record]) -> Iterator[Ephemeris]:
    """The records of one satellite, issue and toe: a set for each time that what was sent changed.

    Galileo's values are I/NAV's if there are any, and each message has a part of the health.
    A warning that has no time holds throughout.
    """
    if len(records) == 1:
        yield records[0].ephemeris
        return
    records = sorted(records, key=lambda each: (_sent_s(each), *_values_of(each.ephemeris)))
    always = max(each.ephemeris.health * (not _sent_s(each)) for each in records)
    wants_fnav, last = all(each.is_fnav for each in records), None
    chosen = [each for each in records if each.is_fnav == wants_fnav]
    values = next(filter(_sent_s, chosen), chosen[-1]).ephemeris
    health = {False: 0, True: 0}  # by whether it is F/NAV's
    for sent_s, group in itertools.groupby([*filter(_sent_s, records)] or records, _sent_s):
        for each in group:
            health[each.is_fnav] = each.ephemeris.health
            values = each.ephemeris if each.is_fnav == wants_fnav else values
        now = always | health[False] | health[True], _as_broadcast(values)
        if now != last:
            last = now
            yield attrs.evolve(values, health=now[0], transmitted_s=sent_s)


def _sent_s(record: Record) -> float:
    return record.ephemeris.transmitted_s


def _as_broadcast(ephemeris: Ephemeris) -> list[float]:
    """In whole steps, since writers keep different numbers of digits."""
    steps = BROADCAST_STEP if ephemeris.satellite[0] == "G" else GALILEO_STEP
    return [round(getattr(ephemeris, name) / step, 0) for name, step in steps.items()]


def _warn(message: str) -> None:
    warnings.warn(message, GbasWarning, stacklevel=2)
