"""Walks one observation file: its header, its events, and its epochs a block at a time."""

import codecs
import itertools
import warnings
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.rinex.codes import CODES, types_of
from gbas_air.formats.rinex.fields import FIELD_WIDTH, NUMBER_WIDTH
from gbas_air.formats.rinex.header import LAST_LABEL, MAX_HEADER_LINES, Header, label_of
from gbas_air.formats.rinex.pieces import Piece
from gbas_air.formats.rinex.scan import Progress, Records, Stop, scan
from gbas_air.gnss.satellites import SYSTEM_LETTERS
from gbas_air.jit import Ints

MAX_EPOCH_BYTES = 4 * 2**20
MAX_DAMAGED_EPOCHS = 1000
MOVING, NEW_SITE = 2, 3  # event flags
_SCAN_LINES = 2**16  # more than the longest epoch, and few enough to bound the output
_CACHED_BYTES = 2**17  # a pass over this much needs no fresh memory
_PAUSED = -1  # a scan stopped at its own limit, with more lines at hand
_PADDING = b"\0\x1a" + codecs.BOM_UTF8


@attrs.frozen
class Column:
    """A type that is read, and what its values were multiplied by."""

    name: str
    scale: float


Columns = tuple[tuple[Column, ...], ...]  # by system


class Body:
    """A position in an observation file. `header` is the one in force there."""

    def __init__(self, piece: Piece, systems: str) -> None:
        self.name, self.header, self._systems = piece.name, Header(), systems
        self.columns: Columns = ()
        self.damage: dict[tuple[str, str], GbasError] = {}  # the first, by system and type
        self.site_flag = 0  # of the last event that told of moving, or of a new site
        self._blocks = piece.text
        self._text, self._starts = b"", np.zeros(1, np.int64)
        self._line = self._lines_before = self._damaged = 0
        self._stop, self._flag, self._announced, self._ended = _PAUSED, 0, 0, False

    def read_header(self) -> bool:
        """False if the file ends first."""
        lines: list[str] = []
        for line in self._header_lines():
            lines += [line] if lines or line.strip() else []
            if label_of(line) == LAST_LABEL:
                self._apply(lines)
                return True
        if not self._ended or any(line.startswith(">") for line in lines):
            raise GbasError(f"{self.name}: the header has no {LAST_LABEL}")
        return False

    def take(self) -> Records:
        """The epochs up to the next event or the end of the block, in `columns`."""
        starts, fields = self._starts[: self._line + _SCAN_LINES + 1], self._fields
        progress = Progress.zeros(1)[0]
        progress.line, progress.folded = self._line, self.header.version < 3.0
        progress.record_lines = self._record_lines
        out, damaged = _room(len(starts) - self._line, fields.shape[1]), np.full_like(fields, -1)
        stop = scan(np.frombuffer(self._text, np.uint8), starts, progress, fields, out, damaged)
        if stop == Stop.OUT_OF_TEXT and len(starts) < len(self._starts):
            stop = _PAUSED if progress.line > self._line else Stop.NOT_AN_EPOCH
        for system, column in np.argwhere(damaged >= 0).tolist():
            self._line = int(damaged[system, column])
            key = SYSTEM_LETTERS[system], self.columns[system][column].name
            self.damage.setdefault(key, self._damaged_record())
        self._stop, self._line = stop, int(progress.line)
        self._flag, self._announced = progress.flag, progress.announced
        epochs, rows = slice(progress.epochs), slice(progress.records)
        times_s = out.times_s[epochs]
        times_s = times_s + self.header.behind_gps_s(np.fmax.reduce(times_s[:3], initial=0.0))
        by_row = out.svs[rows], out.values[rows], out.marks[rows]
        return Records(times_s, out.ends[epochs], *by_row, out.counts[epochs])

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
            if self._flag in (MOVING, NEW_SITE):
                self.site_flag = self._flag
        elif self._stop == Stop.SHORT_EPOCH:
            self._damaged += 1
            if self._damaged > MAX_DAMAGED_EPOCHS:
                raise self._error(f"more than {MAX_DAMAGED_EPOCHS} epochs lack records")
            self._warn("the epoch before lacks some of its records, and is left out")
        elif self._stop == Stop.BAD_RECORD:
            raise self._damaged_record()
        elif not self._skip_filler():
            raise self._error(f"expected an epoch, not {self._current()[:80].rstrip()!r}")
        return True

    @property
    def _lines(self) -> int:
        return len(self._starts) - 1

    @property
    def _record_lines(self) -> int:
        return max((len(self.header.types("G")) + 4) // 5, 1) if self.header.version < 3.0 else 1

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
            rest = self._finished(rest.rstrip(_PADDING))
        self._text = rest + block
        self._lines_before, self._line = self._lines_before + self._line, 0
        self._starts = _line_starts(self._text)
        return True

    def _finished(self, text: bytes) -> bytes:
        """With a line feed after the last line, if that line ends where a whole one can."""
        line = text[text.rfind(b"\n") + 1 :].decode("latin-1")
        column = (len(line) - (3 if self.header.version >= 3.0 else 0)) % FIELD_WIDTH
        at_field_end = len(line) >= NUMBER_WIDTH and (column == 0 or column >= NUMBER_WIDTH)
        whole = at_field_end or line.endswith("\r") or label_of(line)[:1].isalpha()
        if line.strip() and not whole:
            return text
        # Editors trim the blank lines that end a folded record.
        return text + b"\n" * (bool(line) + self._record_lines - 1)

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

    def _apply(self, lines: Iterable[str]) -> None:
        """Take in the header lines that end just before the present line."""
        lines = list(lines)
        for back, line in enumerate(lines, -len(lines)):
            try:
                self.header.read(line)
            except GbasError as error:
                raise self._error(str(error), back) from None
        try:
            self.header.check(self._systems)
        except GbasError as error:
            raise GbasError(f"{self.name}: {error}") from None
        self._choose_columns()

    def _choose_columns(self) -> None:
        """Every type that could be wanted. Which ones are filled is known only at the end."""
        header, columns = self.header, []
        for system in SYSTEM_LETTERS:
            declared = header.types(system) if system in self._systems else []
            wanted = types_of(system, "L1", "D")
            for band, kind in itertools.product(CODES[system], "CL"):
                wanted += types_of(system, band, kind)
            names = [name for name in wanted if name in declared]
            columns.append(tuple(Column(name, header.scale(system, name)) for name in names))
        self.columns = tuple(columns)
        self._fields = np.full((len(SYSTEM_LETTERS), max(1, *map(len, columns))), -1, np.int64)
        for row, system, read in zip(self._fields, SYSTEM_LETTERS, columns, strict=True):
            row[: len(read)] = [header.types(system).index(each.name) for each in read]

    def _damaged_record(self) -> GbasError:
        return self._error(f"damaged record {self._current()[:80].rstrip()!r}")

    def _place(self, offset: int = 0) -> str:
        return f"{self.name}: line {self._lines_before + self._line + offset + 1}"

    def _error(self, message: str, offset: int = 0) -> GbasError:
        return GbasError(f"{self._place(offset)}: {message}")

    def _warn(self, message: str) -> None:
        warnings.warn(f"{self._place()}: {message}", GbasWarning, stacklevel=2)


def _line_starts(text: bytes) -> Ints:
    octets, starts = np.frombuffer(text, np.uint8), [np.zeros(1, np.int64)]
    for at in range(0, len(text), _CACHED_BYTES):
        starts.append(np.flatnonzero(octets[at : at + _CACHED_BYTES] == ord("\n")) + (at + 1))
    return np.concatenate(starts)


def _room(lines: int, columns: int) -> Records:
    return Records(
        np.empty(lines),
        np.empty(lines, np.int64),
        np.empty(lines, np.uint8),
        np.empty((lines, columns)),
        np.empty((lines, columns), np.uint8),
        np.zeros((lines, len(SYSTEM_LETTERS), columns), np.uint16),
    )
