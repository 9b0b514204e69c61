"""Gathers what the receiver says during a flight or a replay, and writes the result files."""

import contextlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import TracebackType
from typing import Any, BinaryIO, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, plain_json, written_whole
from gbas_air.formats.tables.writing import Column, write_rows
from gbas_air.formats.vdb.log import LOG_HEADER, log_lines
from gbas_air.jit import Floats
from gbas_air.receiver.output import Table
from gbas_air.runs.results.columns import epoch_columns, satellite_columns
from gbas_air.runs.results.errors import Errors, position_errors, truth_by_epoch
from gbas_air.runs.results.summary import Tally
from gbas_air.runs.results.thinning import Thinner
from gbas_air.vdb.broadcast import Broadcast

SUMMARY_FORMAT, SUMMARY_VERSION = "gbas-air run", 1
# Files are put in place last to first, so a new summary vouches for the others.
FILES = ("summary.json", "epochs.csv", "satellites.csv", "vdb.log")


@attrs.frozen(eq=False)
class Run:
    """A finished flight or replay. `summary` counts every epoch; a long `table` is thinned."""

    title: str
    summary: dict[str, Any] = attrs.field(repr=False)
    table: Table = attrs.field(repr=False)
    truth_m: Floats | None = attrs.field(repr=False)
    errors: Errors | None = attrs.field(repr=False)
    out: Path | None = None
    """The folder that holds the result files, if any were written."""

    @property
    def thinned(self) -> bool:
        return bool(len(self.table) < self.summary["epochs"])


class RunWriter:
    """`with RunWriter(out, title) as writer:`, then `add` any number of times, then `finish`.

    The files appear at `finish`. A block that is left before then writes nothing.
    """

    def __init__(self, out_dir: PathLike | None, title: str) -> None:
        self._out, self._title = None if out_dir is None else Path(out_dir), title
        self._tally, self._thinner = Tally(), Thinner()
        self._files = contextlib.ExitStack()
        self._streams: dict[str, BinaryIO] = {}
        self._has_truth = False

    def __enter__(self) -> Self:
        if self._out is not None:
            with contextlib.ExitStack() as files:
                for name in FILES:
                    self._streams[name] = files.enter_context(written_whole(self._out / name))
                self._streams["vdb.log"].write(LOG_HEADER)
                self._files = files.pop_all()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        # An error, real or not, makes each file that is still open discard itself.
        reason = error or GeneratorExit()
        self._files.__exit__(type(reason), reason, reason.__traceback__)

    def add(self, table: Table, broadcast: Broadcast, truth_m: ArrayLike | None = None) -> None:
        """The next epochs, the bursts heard with them, and the antenna's true ECEF positions."""
        if self._streams:
            self._streams["vdb.log"].write(log_lines(broadcast))
        if not len(table):
            return
        if not self._tally.epochs:
            self._has_truth = truth_m is not None
        elif truth_m is not None and not self._has_truth:
            raise GbasError("truth_m must be given from the first epoch on; NaN where unknown")
        true_m = truth_by_epoch(np.full(3, np.nan) if truth_m is None else truth_m, len(table))
        errors = position_errors(table, true_m) if self._has_truth else None
        self._thinner.add(table, self._tally.add(table, errors), true_m, errors)
        if self._streams:
            _append(self._streams["epochs.csv"], epoch_columns(table, errors))
            _append(self._streams["satellites.csv"], satellite_columns(table))

    def finish(self, notes: Sequence[str] = (), extra: Mapping[str, Any] | None = None) -> Run:
        """`notes` are sentences for the reader, and `extra` adds keys to the summary."""
        if not self._tally.epochs:
            raise GbasError(f"{self._title}: there is no epoch to report")
        head = {"format": SUMMARY_FORMAT, "version": SUMMARY_VERSION, "title": self._title}
        summary = plain_json({**head, **self._tally.described(), "notes": notes, **(extra or {})})
        table, truth_m = self._thinner.kept()
        errors = position_errors(table, truth_m) if self._has_truth else None
        if self._streams:
            self._streams["summary.json"].write(json.dumps(summary, indent=2).encode() + b"\n")
            for stream in self._streams.values():
                stream.flush()  # a full disk must show before any file is replaced
        self._files.close()
        truth = truth_m if self._has_truth else None
        return Run(self._title, summary, table, truth, errors, self._out)


def _append(stream: BinaryIO, columns: dict[str, Column]) -> None:
    if not stream.tell():
        stream.write(",".join(columns).encode() + b"\n")
    write_rows(stream, list(columns.values()))
