"""Holds what a receiver showed against a procedure's statements."""

import itertools
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from gbas_air.conformance.black_box.bus import Series, Trace, as_shown
from gbas_air.conformance.black_box.expecting import Check, Statement
from gbas_air.conformance.black_box.stimuli.clock import epoch_at
from gbas_air.conformance.checks import Mismatch
from gbas_air.jit import Floats, Ints
from gbas_air.settings import between
from gbas_air.vdb.records import FRAME_S

_SAME_S = 1e-3
_LONGEST_SILENCE_S = 2.5


@attrs.frozen(kw_only=True)
class Allowance:
    """What the black-box profile grants every receiver."""

    latency_s: float = attrs.field(default=0.4, validator=between(0.0, 2.0))
    """How long after an epoch its result may first show."""
    position_m: float = attrs.field(default=0.1, validator=between(0.0, 5.0))
    """How far a position from noise-free signals may be off, on each axis."""


@attrs.frozen(eq=False)
class Comparison:
    """One check at the times of the samples that it judged."""

    statement: Statement
    output: str
    times_s: Floats
    low: Floats
    high: Floats
    got: Floats

    def wrong(self) -> Ints:
        """The samples that are out of bounds, or have no value."""
        return np.flatnonzero(~((self.low <= self.got) & (self.got <= self.high)))

    def mismatch(self) -> Mismatch | None:
        """At the first sample that is out of bounds."""
        if not len(wrong := self.wrong()):
            return None
        low, high, got = (
            as_shown(self.output, float(each[wrong[0]])) for each in (self.low, self.high, self.got)
        )
        expected = low if low == high else {"min": low, "max": high}
        return Mismatch(self.output, expected, got, epoch_s=round(float(self.times_s[wrong[0]]), 3))


@attrs.frozen(eq=False)
class Findings:
    """All that one procedure showed."""

    trace: Trace
    comparisons: tuple[Comparison, ...]
    missing: tuple[str, ...]
    """The outputs that it checks and the receiver does not give."""
    unproven: tuple[str, ...]
    """Why a statement could not be judged, for each that could not."""

    def mismatches(self) -> tuple[Mismatch, ...]:
        return tuple(filter(None, (each.mismatch() for each in self.comparisons)))


def judge(statements: Iterable[Statement], trace: Trace, allowance: Allowance) -> Findings:
    """A missing output costs only the checks on it, but a statement needs one of its checks."""
    comparisons, missing, unproven = [], [], []
    for statement in statements:
        wanted = [each for each in statement.checks if not each.unless]
        missing += [each.output for each in wanted if each.output not in trace]
        found = [
            _compare(statement, each, trace[each.output], allowance)
            for each in statement.checks
            if each.output in trace and not trace.keys() & each.unless
        ]
        comparisons += found
        if not found:
            unproven.append(f"the receiver gives no {' or '.join(each.output for each in wanted)}")
        unproven += itertools.chain(*(_silences(each, trace, allowance) for each in found))
    return Findings(trace, tuple(comparisons), _once(missing), _once(unproven))


def _compare(
    statement: Statement, check: Check, series: Series, allowance: Allowance
) -> Comparison:
    """A sample may show any epoch from the last that was due up to the next."""
    times_s, first = series.times_s, epoch_at(statement.from_s)
    oldest = np.floor((times_s - allowance.latency_s + _SAME_S) / FRAME_S).astype(int) - first
    newest = np.ceil((times_s - _SAME_S) / FRAME_S).astype(int) - first
    judged = (oldest >= 0) & (newest < len(check.low))
    oldest, newest = oldest[judged], newest[judged]
    steps = np.arange((newest - oldest).max(initial=0) + 1)
    epochs = np.minimum(oldest[:, None] + steps, newest[:, None])
    more = allowance.position_m * check.per_metre
    low, high = (check.low - more)[epochs].min(axis=1), (check.high + more)[epochs].max(axis=1)
    return Comparison(statement, check.output, times_s[judged], low, high, series.values[judged])


def _silences(found: Comparison, trace: Trace, allowance: Allowance) -> Iterator[str]:
    """A log that stops short or has a hole proves nothing there, and is no receiver's fault."""
    statement, steps_s = found.statement, np.diff(trace[found.output].times_s)
    longest_s = max(_LONGEST_SILENCE_S, 1.5 * float(np.median(steps_s)) if len(steps_s) else 0.0)
    edges_s = np.array([statement.from_s + allowance.latency_s, *found.times_s, statement.to_s])
    gap = int(np.diff(edges_s).argmax())
    if not len(found.times_s) or edges_s[gap + 1] - edges_s[gap] > longest_s:
        yield f"no {found.output} was logged from {edges_s[gap]:g} to {edges_s[gap + 1]:g} s"


def _once(texts: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(texts))
