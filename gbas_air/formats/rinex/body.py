"""Walks one observation file: its header, its events, and its epochs a block at a time."""

import itertools
import warnings
from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.packing import text_blocks
from gbas_air.formats.rinex.header import (
    FIRST_LABEL,
    LAST_LABEL,
    MAX_HEADER_LINES,
    Header,
    label_of,
    version_and_type,
)
from gbas_air.formats.rinex.scan import FIELD_WIDTH, NUMBER_WIDTH, Progress, Stop, scan
from gbas_air.jit import Bools, Floats, Ints

MAX_EPOCH_BYTES = 4 * 2**20
MAX_DAMAGED_EPOCHS = 1000
_SCAN_LINES = 2**16  # more than the longest epoch, and few enough to bound the output
_PAUSED = -1  # a scan stopped at its own limit, with more lines at hand


@attrs.frozen(eq=False)
class Batch:
    """Epochs, and their GPS records as `scan` gives them."""

    times_s: Floats
    owners: Ints
    values: Floats
    lost: Bools


class Body:
    """A position in an observation file. `header` is the one in force there."""

    def __init__(self, path: PathLike) -> None:
        self.path, self.header = path, Header()
        self._blocks = text_blocks(path)
        self._text, self._starts = b"", np.zeros(1, np.int64)
        self._line = self._lines_before = self._damaged = 0
        self._stop, self._announced, self._ended = _PAUSED, 0, False
        self._read_header()

    def close(self) -> None:
        self._blocks.close()

    def preview(self, names: Sequence[str | None], lines: int) -> Batch:
        """The epochs of the next lines, up to any event, without moving on."""
        return self._scan(names, lines)[0]

    def take(self, names: Sequence[str | None]) -> Batch:
        """The epochs up to the next event or the end of the block, with these types' values."""
        batch, self._stop, self._line, self._announced = self._scan(names, _SCAN_LINES)
        return batch

    def advance(self) -> bool:
        """Deal with whatever ended the last `take`. False at the end of the file."""
        if self._stop == _PAUSED:
            return True
        # Once the file has ended, the only line not yet judged is one that had no line feed.
        cut = self._ended and self._stop in (Stop.NOT_AN_EPOCH, Stop.BAD_RECORD)
        if self._stop == Stop.OUT_OF_TEXT or cut:
            return self._more()
        if self._stop == Stop.EVENT:
            self._line += 1
            self._apply(itertools.islice(self._header_lines(), self._announced))
        elif self._stop == Stop.SHORT_EPOCH:
            self._damaged += 1
            if self._damaged > MAX_DAMAGED_EPOCHS:
                raise self._error(f"more than {MAX_DAMAGED_EPOCHS} epochs lack records")
            self._warn("the epoch before lacks some of its records, and is left out")
        elif self._stop == Stop.BAD_RECORD:
            raise self._error(f"damaged record {self._current()[:80].rstrip()!r}")
        elif label_of(self._current()) == FIRST_LABEL:  # files joined end to end
            self._read_header()
        elif not self._skip_filler():
            raise self._error(f"expected an epoch, not {self._current()[:80].rstrip()!r}")
        return True

    @property
    def _lines(self) -> int:
        return len(self._starts) - 1

    def _scan(self, names: Sequence[str | None], lines: int) -> tuple[Batch, int, int, int]:
        types, folded = self.header.types, self.header.version < 3.0
        starts = self._starts[: self._line + lines + 1]
        room = len(starts) - self._line
        progress = Progress.array([(self._line, 0, 0, folded, 1, 0)])[0]
        progress.record_lines = (len(types) + 4) // 5 if folded else 1
        fields = np.array([types.index(name) if name in types else -1 for name in names], np.int64)
        times_s, owners = np.empty(room), np.empty((room, 2), np.int64)
        values, lost = np.empty((room, len(names))), np.empty((room, len(names)), bool)
        text = np.frombuffer(self._text, np.uint8)
        stop = scan(text, starts, progress, fields, times_s, owners, values, lost)
        line, epochs, records = progress.line, progress.epochs, progress.records
        times_s = times_s[:epochs] + self.header.behind_gps_s
        batch = Batch(times_s, owners[:records], values[:records], lost[:records])
        if stop == Stop.OUT_OF_TEXT and len(starts) < len(self._starts):
            stop = _PAUSED if line > self._line else Stop.NOT_AN_EPOCH
        return batch, stop, line, progress.announced

    def _more(self) -> bool:
        if self._refill():
            return True
        if self._text[self._starts[self._line] :].strip():
            self._warn("the file is cut off in mid-epoch; the whole epochs before are kept")
        return False

    def _refill(self) -> bool:
        """Drop the lines that are done with and add a block. False if there is none."""
        if self._ended:
            return False
        rest = self._text[self._starts[self._line] :]
        if len(rest) > MAX_EPOCH_BYTES:
            raise self._error(f"a line or epoch is over the limit of {MAX_EPOCH_BYTES >> 20} MiB")
        block = next(self._blocks, None)
        if block is None:
            self._ended, block = True, b""
            rest = self._finished(rest.rstrip(b"\0\x1a"))
        self._text = rest + block
        self._lines_before, self._line = self._lines_before + self._line, 0
        ends = np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord("\n"))
        self._starts = np.concatenate(([0], ends + 1))
        return True

    def _finished(self, text: bytes) -> bytes:
        """With a line feed after the last line, if that line ends where a whole one can."""
        line = text[text.rfind(b"\n") + 1 :].decode("latin-1")
        column = (len(line) - (3 if self.header.version >= 3.0 else 0)) % FIELD_WIDTH
        at_field_end = len(line) >= NUMBER_WIDTH and (column == 0 or column >= NUMBER_WIDTH)
        whole = at_field_end or line.endswith("\r") or label_of(line)[:1].isalpha()
        return text + b"\n" if whole else text

    def _current(self) -> str:
        line = self._text[self._starts[self._line] : self._starts[self._line + 1]]
        return line.decode("latin-1").rstrip("\r\n")

    def _skip_filler(self) -> bool:
        """Pass blank lines and stray comments. False if this line is neither."""
        first = self._line
        while self._line < min(self._lines, first + MAX_HEADER_LINES + 1):
            line = self._current()
            if line.strip(" \t\0\x1a") and label_of(line) != "COMMENT":
                break
            self._line += 1
        if self._line - first > MAX_HEADER_LINES:
            raise self._error(f"more than {MAX_HEADER_LINES} lines in a row hold no data")
        return self._line > first

    def _header_lines(self) -> Iterator[str]:
        for _ in range(MAX_HEADER_LINES):
            while self._line == self._lines:
                if not self._refill():
                    return
            line = self._current()
            self._line += 1
            yield line

    def _read_header(self) -> None:
        lines: list[str] = []
        for line in self._header_lines():
            if lines or line.strip():
                lines.append(line)
                if label_of(line) == LAST_LABEL or label_of(lines[0]) != FIRST_LABEL:
                    break
        try:
            version_and_type(lines[0] if lines else "")
        except GbasError as error:
            raise GbasError(f"{self.path}: {error}") from None
        if label_of(lines[-1]) != LAST_LABEL:
            raise GbasError(f"{self.path}: the header has no {LAST_LABEL}")
        self.header = Header()
        self._apply(lines)

    def _apply(self, lines: Iterable[str]) -> None:
        """Take in the header lines that end just before the present line."""
        lines = list(lines)
        for back, line in enumerate(lines, -len(lines)):
            try:
                self.header.read(line)
            except GbasError as error:
                raise self._error(str(error), back) from None
        try:
            self.header.check()
        except GbasError as error:
            raise GbasError(f"{self.path}: {error}") from None

    def _place(self, offset: int = 0) -> str:
        return f"{self.path}: line {self._lines_before + self._line + offset + 1}"

    def _error(self, message: str, offset: int = 0) -> GbasError:
        return GbasError(f"{self._place(offset)}: {message}")

    def _warn(self, message: str) -> None:
        warnings.warn(f"{self._place()}: {message}", GbasWarning, stacklevel=2)
