"""Finds and reads what a receiver logged on a bench."""

import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from gbas_air.conformance.bench import columns, words
from gbas_air.conformance.bench.columns import Source, is_state
from gbas_air.conformance.bench.export import FORMAT_VERSION, MANIFEST
from gbas_air.conformance.black_box.bus import OUTPUTS, Series, Trace
from gbas_air.conformance.black_box.catalogue import load_procedures, script_of
from gbas_air.conformance.black_box.judging import Allowance, judge
from gbas_air.conformance.black_box.procedures import EDITION
from gbas_air.conformance.black_box.stimuli.clock import START_S
from gbas_air.conformance.runner import UNSUPPORTED, Result, result_of
from gbas_air.conformance.vectors import Vector
from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import read_text
from gbas_air.formats.tables.cells import Cells
from gbas_air.gnss.time import week_and_tow
from gbas_air.jit import Floats
from gbas_air.settings import misspelling, unknown

_ENDINGS = (".csv", ".txt", ".tsv", ".csv.gz")
_TIME_COLUMNS = ("time_s", "tow_s", "time")
# A log's clock may count from the procedure's start, from the week's, or from 1980.
_ORIGINS_S = (0.0, week_and_tow(START_S)[1], START_S)
_NEAR_S = 3600.0


class Bench:
    """A folder of logs: `ID/log.csv`, or `ID.csv`. Two buses may be `log-a.csv` and `log-b.csv`."""

    def __init__(self, folder: Path, map_path: Path | None = None) -> None:
        if not folder.is_dir():
            raise GbasError(f"{folder}: there is no such folder")
        if map_path is None and (folder / columns.NAME).is_file():
            map_path = folder / columns.NAME
        self._folder, self._sources = folder, columns.read_columns(map_path)
        self._logs: dict[str, list[Path]] = {}
        known = [each.id for each in load_procedures()]
        for name, path in _logs_in(folder):
            if name in known:
                self._logs.setdefault(name, []).append(path)
            else:
                cause = str(unknown("procedure", name, known)).partition("; choose from")[0]
                warnings.warn(f"{path} is passed over: {cause}", GbasWarning, stacklevel=2)
        self.inputs = [path for each in self._logs.values() for path in each]
        self.inputs += [map_path] if map_path else []

    def score(self, procedures: Sequence[Vector], allowance: Allowance) -> Iterator[Result]:
        if not any(each.id in self._logs for each in procedures):
            example = self._folder / procedures[0].id / "log.csv"
            raise GbasError(f"{self._folder}: it holds no procedure's log, such as {example}")
        for vector in procedures:
            if vector.id not in self._logs:
                yield Result(vector, UNSUPPORTED, problem="there is no log of it")
                continue
            _check_edition(self._folder / vector.id / MANIFEST)
            trace = _joined(self._logs[vector.id], self._sources)
            yield result_of(vector, judge(script_of(vector).statements, trace, allowance))


def _logs_in(folder: Path) -> Iterator[tuple[str, Path]]:
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        name = path.name.lower()
        if name.endswith(_ENDINGS) and not name.startswith((".", "~$")):
            if path.parent == folder:
                yield name.partition(".")[0], path
            elif name.startswith("log"):
                yield path.parent.name.lower(), path


def _check_edition(path: Path) -> None:
    """A log of other stimuli would fail for no fault of the receiver's."""
    if not path.is_file():
        return
    try:
        manifest = json.loads(read_text(path))
        found = manifest["format_version"], manifest["edition"]
    except (ValueError, RecursionError, LookupError, TypeError):
        raise GbasError(f"{path}: it is not as --export wrote it") from None
    if found != (FORMAT_VERSION, EDITION):
        raise GbasError(
            f"{path}: another release wrote it; score with that, or export and run again"
        )


def _joined(paths: list[Path], sources: Mapping[str, Source]) -> Trace:
    trace: Trace = {}
    for path in paths:
        found = _read(path, sources, alone=len(paths) == 1)
        if twice := found.keys() & trace.keys():
            raise GbasError(f"{path}: another log of that procedure has {min(twice)} too: keep one")
        trace |= found
    return trace


def _read(path: Path, sources: Mapping[str, Source], alone: bool) -> Trace:
    named = [each.column for each in sources.values() if each.column]
    cells = Cells.read(path, [*named, *_TIME_COLUMNS, *columns.WORD_COLUMNS, *OUTPUTS])
    times_s = _times_s(cells, sources.get("time", Source()))
    if (sources.get("word", Source()).column or "word") in cells:
        trace = words.decode(cells, times_s, sources)
    else:
        trace = _of_columns(cells, times_s, sources, alone)
    if not trace:
        raise GbasError(
            f"{path}: it holds no output that is judged: map its columns in {columns.NAME}"
        )
    return trace


def _times_s(cells: Cells, source: Source) -> Floats:
    name = source.column or next((each for each in _TIME_COLUMNS if each in cells), "time_s")
    times_s = source.scaled("time", cells.numbers(name, required=True))
    if not len(times_s):
        raise GbasError(f"{cells.path}: there are no rows under the header")
    middle_s = float(np.median(times_s))
    for origin_s in _ORIGINS_S:
        if abs(middle_s - origin_s) < _NEAR_S:
            if len(back := np.flatnonzero(np.diff(times_s) < -_NEAR_S / 60)):
                raise cells.refusal(back[0] + 1, "time starts again: keep one run in a log")
            return times_s - origin_s
    raise GbasError(
        f"{cells.path}: its times, such as {middle_s:.1f} s, are not the procedure's seconds, GPS "
        f"seconds of the week or GPS seconds: give the time's unit or offset in {columns.NAME}"
    )


def _of_columns(cells: Cells, times_s: Floats, sources: Mapping[str, Source], alone: bool) -> Trace:
    """An empty cell is no sample, so that outputs may be logged at different rates."""
    trace, order = {}, np.argsort(times_s, kind="stable")
    taken = [sources.get(name, Source()).column or name for name in OUTPUTS]
    for name, column in zip(OUTPUTS, taken, strict=True):
        source = sources.get(name, Source())
        if column not in cells and not (alone and name in sources and not source.label):
            others = [each for each in cells.columns if each.lower() not in map(str.lower, taken)]
            if hint := misspelling(name, others, 0.9):
                warnings.warn(f"{cells.path}: there is no {name}{hint}", GbasWarning, stacklevel=2)
            continue
        texts = cells.words(column)
        values = (
            _states(cells, name, texts, source)
            if is_state(name)
            else source.scaled(name, cells.numbers(column))
        )
        filled = order[np.array([bool(each) for each in texts])[order]]
        trace[name] = Series(times_s[filled], values[filled])
    return {name: series for name, series in trace.items() if len(series.times_s)}


def _states(cells: Cells, name: str, texts: list[str], source: Source) -> Floats:
    known = {"": np.nan}
    for text in filter(None, dict.fromkeys(texts)):
        try:
            known[text] = source.state(name, text)
        except GbasError as error:
            raise cells.refusal(texts.index(text), error) from None
    return np.array([known[text] for text in texts])
