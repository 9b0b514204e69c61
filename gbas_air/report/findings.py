"""What a run comes to, in words: the verdict, the headline figures and the events."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from gbas_air.receiver.output import SERVICE_NAMES
from gbas_air.receiver.reasons import EXCLUSIONS, Exclusion, Flag, flag_reasons
from gbas_air.report.satellite_plots import shown_reasons
from gbas_air.report.timeline import elapsed_s

if TYPE_CHECKING:
    from gbas_air.runs.results.gathering import Run

MAX_EVENTS = 100
# Every approach that is flown to its end raises these.
_LANDED = Flag.PAST_GPIP | Flag.PAST_GARP


def verdict(run: Run) -> tuple[str, Literal["good", "caution", "bad"]]:
    """Integrity first, then continuity."""
    summary, errors = run.summary, run.summary["errors"]
    epochs, valid = summary["epochs"], summary["valid_epochs"]
    if errors and errors["over_bound"]:
        count = f"{errors['over_bound']} of {epochs} epochs"
        return f"Misleading: at {count} an output marked valid erred beyond its bound.", "bad"
    if not valid:
        reason, _ = max(summary["flags"].items(), key=lambda item: item[1])
        (message,) = flag_reasons(int(Flag[reason.upper()]))
        return f"No epoch was valid, most often because {message.message}.", "bad"
    known = summary["valid_errors"]
    integrity = (
        "Every valid output stayed within its protection levels"
        if known and known["epochs"] == valid
        else "Where the truth is known, every valid output stayed within its protection levels"
        if known
        else "Without a true position the errors are unknown"
    )
    lapses = _lapses(run)
    text = " ".join([f"{integrity}.", f"{valid} of {epochs} epochs were valid.", *lapses])
    return text, "good" if known and not lapses else "caution"


def _lapses(run: Run) -> list[str]:
    """Interruptions once under way. Starting up and landing are not lapses."""
    table, flags, fallback = run.table, run.table.records["flags"], run.table.records["fallback"]
    best = table.valid & (fallback == 0)
    withdrawn = np.logical_or.accumulate(table.valid) & (flags & ~_LANDED != 0)
    fell_back = np.logical_or.accumulate(best) & table.valid & ~best
    lapses = []
    for what, when, causes in (
        ("was flagged", withdrawn, flags),
        ("fell back to GAST C", fell_back, fallback),
    ):
        if when.any():
            first = int(when.argmax())
            cause = flag_reasons(int(causes[first]))[0].message
            lapses.append(f"The output {what} at {elapsed_s(run)[first]:.1f} s: {cause}.")
    if not best.any():
        lapses.append("The selected service was never reached.")
    return lapses


def facts(run: Run) -> dict[str, str]:
    summary, errors = run.summary, run.summary["valid_errors"]
    services = summary["services"]
    shown = {
        "Main service": max(services, key=services.get),
        "Duration": f"{summary['duration_s']:.0f} s",
    }
    if used := summary["satellites_used"]:
        shown["Satellites used"] = " to ".join(
            dict.fromkeys(f"{used[end]:.0f}" for end in ("min", "max"))
        )
    for name, key in (("Median VPL", "vpl_m"), ("Median LPL", "lpl_m")):
        if summary[key]:
            shown[name] = f"{summary[key]['median']:.2f} m"
    if errors:
        among = "" if errors == summary["errors"] else " of valid epochs"
        shown[f"Vertical error, 95 %{among}"] = f"{errors['vertical_95_m']:.2f} m"
        shown[f"Horizontal error, 95 %{among}"] = f"{errors['horizontal_95_m']:.2f} m"
    return shown


def events(run: Run) -> tuple[list[tuple[str, str, str]], int]:
    """The first rows of time, event and explanation, and how many epochs' events are left off."""
    records, reasons, seconds = run.table.records, shown_reasons(run), elapsed_s(run)
    states = np.column_stack(
        [*(records[name] for name in ("service", "flags", "fallback")), reasons]
    )
    before = np.vstack(([-1, 0, 0, *[Exclusion.NOT_TRACKED] * reasons.shape[1]], states[:-1]))
    changes = np.flatnonzero((states != before).any(axis=1)).tolist()
    rows: list[tuple[str, str, str]] = []
    for done, index in enumerate(changes):
        if len(rows) >= MAX_EVENTS:
            return rows, len(changes) - done
        old, new = before[index].tolist(), states[index].tolist()
        found = [*_output_events(old[:3], new[:3])]
        found += _satellite_events(run.table.satellites.names, old[3:], new[3:])
        rows += [(f"{seconds[index]:.1f}", *event) for event in found]
    return rows, 0


def _output_events(old: list[int], new: list[int]) -> Iterator[tuple[str, str]]:
    (old_service, old_flags, old_fallback), (service, flags, fallback) = old, new
    if service != old_service:
        yield f"Service: {SERVICE_NAMES[service]}", ""
    for reason in flag_reasons(fallback & ~old_fallback):
        yield f"Fallback: {reason}", reason.message
    for reason in flag_reasons(flags & ~old_flags):
        yield f"Flag raised: {reason}", reason.message
    if cleared := flag_reasons(old_flags & ~flags):
        yield f"Flag cleared: {', '.join(cleared)}", "" if flags else "the output is valid"


def _satellite_events(
    names: tuple[str, ...], old: list[int], new: list[int]
) -> Iterator[tuple[str, str]]:
    """Satellites that change alike share a row."""
    changed: dict[int, list[str]] = {}
    for name, was, now in zip(names, old, new, strict=True):
        if was != now:
            changed.setdefault(now, []).append(name)
    for code, group in sorted(changed.items()):
        yield f"{' '.join(group)}: {EXCLUSIONS[code]}", EXCLUSIONS[code].message
