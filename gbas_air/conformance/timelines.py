"""A timeline's three files, read into what a receiver is given at each epoch."""

import csv
import functools
import itertools
import math
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import attrs

from gbas_air.conformance.vectors import Vector
from gbas_air.errors import GbasError
from gbas_air.files import decode_text
from gbas_air.formats.packing import read_unpacked
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.rinex.observations import read_observations
from gbas_air.formats.tables.reading import find_header, is_comment
from gbas_air.formats.vdb.log import hex_octets
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.measurements import Measurements, Observation
from gbas_air.gnss.satellites import sv_of
from gbas_air.settings import choose
from gbas_air.vdb.channels import is_on_frequency

_T = TypeVar("_T")
Row: TypeAlias = dict[str, str]

MAX_CSV_BYTES = 64 * 2**20
SAME_EPOCH_S = 1e-3
RANGES = ("code_m", "carrier_m", "code2_m", "carrier2_m")
LOCKS = ("lost_lock", "lost_lock2")
_EPHEMERIS_TYPES: dict[str, Any] = {
    field.name: field.type for field in attrs.fields(Ephemeris) if field.name != "transmitted_s"
}
_LOCK_WORDS = dict.fromkeys(("", "0", "0.0", "false"), False)
_LOCK_WORDS |= dict.fromkeys(("1", "1.0", "true"), True)
_sv_of = functools.lru_cache(maxsize=128)(sv_of)


class Burst(NamedTuple):
    time_s: float
    data: bytes
    frequency_mhz: float | None = None  # None is whatever the receiver is tuned to


class Epoch(NamedTuple):
    """In the order in which a receiver takes them, after it has tuned `channels` in turn."""

    ephemerides: Sequence[Ephemeris]
    vdb: Sequence[Burst]
    measurements: Measurements
    channels: Sequence[int | None] = ()


def epochs_of(vector: Vector) -> Iterator[Epoch]:
    """Read a timeline's files, and deal their rows out to its epochs."""
    content, folder = vector.content, vector.path.parent
    retunes = content.get("retunes", ())
    band = str(content["config"].get("second_band", "L5")).upper()
    if str(content["config"].get("service", "gast")).lower().startswith("gast"):
        band = "none"
    return deal(
        _read(_ephemerides, folder / content["ephemerides"]),
        _read(_bursts, folder / content["vdb"]),
        _read(_measurements, folder / content["measurements"], band),
        content.get("latency_s", 0.0),
        [(content["start_s"] + each["at_s"], each["channel"]) for each in retunes],
    )


def span_of(expectation: Mapping[str, Any]) -> tuple[float, float]:
    """Its first and last time, counted from `start_s`."""
    times_s = [expectation[key] for key in ("at_s", "from_s", "to_s", "by_s") if key in expectation]
    return times_s[0], times_s[-1]


def deal(
    ephemerides: Iterable[tuple[float, Ephemeris]],
    bursts: Iterable[Burst],
    measurements: Iterable[Measurements],
    latency_s: float,
    retunes: Iterable[tuple[float, int | None]] = (),
) -> Iterator[Epoch]:
    """Each epoch with the rows that have fallen due, in the order of their files."""
    orbits, heard = _by_time(ephemerides), _by_time((each.time_s, each) for each in bursts)
    dials = deque(sorted(retunes, key=lambda each: each[0]))
    for epoch in measurements:
        channels = []
        while dials and dials[0][0] <= epoch.time_s:
            retuned_s, channel = dials.popleft()
            channels.append(channel)
            _take(heard, _just_before(retuned_s))  # the new channel must not hear them
        until_s = min(epoch.time_s + latency_s, _just_before(dials[0][0]) if dials else math.inf)
        yield Epoch(_take(orbits, epoch.time_s), _take(heard, until_s), epoch, channels)


def _just_before(time_s: float) -> float:
    return math.nextafter(time_s, -math.inf)


def _by_time(rows: Iterable[tuple[float, _T]]) -> deque[tuple[int, tuple[float, _T]]]:
    return deque(sorted(enumerate(rows), key=lambda each: each[1][0]))


def _take(waiting: deque[tuple[int, tuple[float, _T]]], until_s: float) -> list[_T]:
    due = []
    while waiting and waiting[0][1][0] <= until_s:
        due.append(waiting.popleft())
    return [row for _, (_, row) in sorted(due)]


def _read(reader: Callable[..., _T], path: Path, *options: str) -> _T:
    """Vectors share files, so each is read once, until it changes."""
    if not path.is_file():
        raise GbasError(f"{path}: there is no such file")
    status = path.stat()
    found: _T = _cached(reader, path, (status.st_mtime_ns, status.st_size), *options)
    return found


@functools.lru_cache(maxsize=512)
def _cached(reader: Callable[..., Any], path: Path, _stamp: object, *options: str) -> Any:
    return reader(path, *options)


def _is_csv(path: Path) -> bool:
    return path.name.lower().endswith((".csv", ".csv.gz"))


def _ephemerides(path: Path) -> list[tuple[float, Ephemeris]]:
    if not _is_csv(path):
        return [(-math.inf, each) for each in read_ephemerides(path)]

    def parse(row: Row) -> tuple[float, Ephemeris]:
        values: dict[str, Any] = {
            name: row[name] if kind is str else (_whole if kind is int else _number)(row, name)
            for name, kind in _EPHEMERIS_TYPES.items()
        }
        values["transmitted_s"] = _number(row, "transmitted_s", "0")
        received_s = _time_s(row, "received_s") if row.get("received_s") else -math.inf
        return received_s, Ephemeris(**values)

    return _parsed(path, parse, list(_EPHEMERIS_TYPES), ["received_s", "transmitted_s"])


def _bursts(path: Path) -> list[Burst]:
    def parse(row: Row) -> Burst:
        frequency_mhz = _number(row, "frequency_mhz") if row.get("frequency_mhz") else None
        if frequency_mhz is not None:
            is_on_frequency(None, frequency_mhz)  # refuses what is no frequency
        return Burst(_time_s(row, "time_s"), hex_octets(row["hex"]), frequency_mhz)

    return _parsed(path, parse, ["time_s", "hex"], ["frequency_mhz"])


def _measurements(path: Path, band: str) -> list[Measurements]:
    if not _is_csv(path):
        return list(read_observations(path, band).observations)
    required = ["time_s", "satellite", *RANGES[:2]]
    rows = _parsed(path, _observation, required, [*RANGES[2:], *LOCKS, "heading_deg"])
    epochs = []
    for time_s, group in itertools.groupby(rows, lambda row: row[0]):
        _, headings, records = zip(*group, strict=True)
        seen = Observation.array([record for record in records if record])
        if len(set(seen["sv"].tolist())) < len(seen):
            raise GbasError(f"{path}: a satellite is listed twice at {time_s}")
        heading_deg, *others = {each for each in headings if not math.isnan(each)} or {math.nan}
        if others:
            raise GbasError(f"{path}: there is more than one heading at {time_s}")
        epochs.append(Measurements.from_rows(time_s, seen, heading_deg))
    return epochs


def _observation(row: Row) -> tuple[float, float, tuple[Any, ...]]:
    """A time, a heading, and the values of an Observation record if the row names a satellite."""
    time_s, heading_deg = _time_s(row, "time_s"), _number(row, "heading_deg", "nan")
    if not row["satellite"]:
        if any(row.get(name) for name in RANGES):
            raise GbasError("it has a range, but names no satellite")
        return time_s, heading_deg, ()
    ranges_m = [_number(row, name, "nan") for name in RANGES]
    locks = [_LOCK_WORDS.get(row.get(name, "").lower()) for name in LOCKS]
    if None in locks:
        raise GbasError("lost_lock must be 1 or 0")
    return time_s, heading_deg, (*ranges_m, _sv_of(row["satellite"]), *locks)


def _number(row: Row, name: str, if_empty: str = "") -> float:
    try:
        return float(row.get(name) or if_empty)
    except ValueError:
        raise GbasError(f"{name}: {row[name]!r:.40} is not a number") from None


def _whole(row: Row, name: str) -> int:
    if not (number := _number(row, name)).is_integer():
        raise GbasError(f"{name} must be a whole number, not {row[name]!r}")
    return int(number)


def _time_s(row: Row, name: str) -> float:
    if not math.isfinite(time_s := _number(row, name)):
        raise GbasError(f"{row[name]!r} is not a time")
    return time_s


def _parsed(
    path: Path, parse: Callable[[Row], _T], required: list[str], optional: Sequence[str] = ()
) -> list[_T]:
    """Each row of a CSV file, which may have titles, # comments, or decimal commas."""
    text = decode_text(read_unpacked(path, MAX_CSV_BYTES), path)
    lines = ["" if _is_remark(line) else line for line in text.split("\n")]
    try:
        start, _, _ = find_header(lines, required)
    except csv.Error as error:
        raise GbasError(f"{path}: {error}") from None
    separator = max(",;\t", key=lines[start].count)
    if separator != ",":
        lines = [line.replace(",", ".") for line in lines]
    for number, line in enumerate(lines[:start], 1):
        if re.match(r"\s*\d{9}", line) and line.count(separator) == lines[start].count(separator):
            raise GbasError(f"{path}, line {number}: a row of data stands above the header")
    lines[:start] = [""] * start  # blanked, not cut, so that line numbers hold
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = filter(any, ([cell.strip() for cell in row] for row in reader))
    try:
        known = [*required, *optional]
        names = [title and choose("column", title, known) for title in next(rows, [])]
        if wrong := [name for name in (*required, *names) if name and names.count(name) != 1]:
            raise GbasError(f"the header must name {wrong[0]} once")
        return [parse(_named(names, cells)) for cells in rows]
    except (ValueError, csv.Error) as error:
        raise GbasError(f"{path}, line {reader.line_num}: {error!s:.200}") from None


def _is_remark(line: str) -> bool:
    """A # comment, but not a spreadsheet's #REF!, whose row must be refused rather than lost."""
    return line.lstrip(' "').startswith("#") and is_comment(
        re.split("[,;\t]", line.replace('"', ""))
    )


def _named(names: list[str], cells: list[str]) -> Row:
    """A separator at the end of a line, or a column with nothing in it, makes no difference."""
    width = max(place for place, name in enumerate(names, 1) if name)
    if len(cells) < width or any(cells[width:]):
        raise GbasError(f"it has {len(cells)} cells, and the header {width}")
    if any(cell for name, cell in zip(names, cells, strict=False) if not name):
        raise GbasError("it has a value in a column with no name")
    return dict(zip(names, cells, strict=False))
