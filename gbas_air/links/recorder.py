"""Result files for each aircraft that `serve` flies."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gbas_air.files import prepare_folder
from gbas_air.jit import Floats
from gbas_air.receiver.output import Table
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.runs.results.gathering import Run, RunWriter
from gbas_air.vdb.broadcast import Broadcast


class Recorder(contextlib.ExitStack):
    """The first aircraft's files go into `out`, and another's into `out/aircraft-ID`."""

    def __init__(self, out: Path, title: str) -> None:
        super().__init__()
        prepare_folder(out)
        self._out, self._title, self._followed = out, title, 0
        self._flown: dict[int, RunWriter] = {}

    def follow(self, number: int, live: LiveReceiver) -> None:
        out, title = self._out, self._title
        if self._followed:
            out, title = out / f"aircraft-{number}", f"{title}, aircraft {number}"
        writer = self.enter_context(RunWriter(out, title))
        self._followed += 1

        def record(table: Table, broadcast: Broadcast, truth_m: Floats) -> None:
            self._flown[number] = writer
            writer.add(table, broadcast, truth_m)

        live.on_epoch = record

    def finish(self, extra: Mapping[str, Any]) -> list[Run]:
        """Put the files in place. `extra` adds keys to each summary."""
        return [writer.finish([], {**extra, "aircraft": n}) for n, writer in self._flown.items()]
