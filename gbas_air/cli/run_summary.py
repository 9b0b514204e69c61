"""Prints the result of `fly` and `replay`, and saves their report."""

import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gbas_air.cli.printing import print_json, print_table
from gbas_air.errors import GbasError, GbasWarning

if TYPE_CHECKING:
    from gbas_air.runs.results.gathering import Run

CompareFlag = Annotated[
    bool, typer.Option("--compare", help="Run all five services on the same measurements.")
]


def save_report(run: "Run", skipped: bool) -> None:
    """Put report.html beside the result files, if there are any."""
    if path := _report_path(run.out, skipped):
        from gbas_air.report import write_report

        write_report(run, path)


def refuse_with_compare(service: str | None, snapshot: Path | None) -> None:
    if service or snapshot:
        flag = "--service" if service else "--snapshot"
        raise GbasError(f"--compare runs every service, so it does not go with {flag}")


def print_comparison(
    run_as: "Callable[[str, Path | None], Run]", out: Path | None, no_report: bool, as_json: bool
) -> None:
    """Run each service, put one report beside their folders, and print a row for each."""
    from gbas_air.runs.results.comparison import HEADER, common_notes, compare, row

    found = compare(run_as, out)
    if path := _report_path(out, no_report):
        from gbas_air.report import write_comparison

        write_comparison(found.runs, path, found.notes)
    if as_json:
        print_json(found.summary)
        return
    print_table(HEADER, map(row, found.runs))
    _print_ending([*common_notes(found.runs), *found.notes], out)


def _report_path(out: Path | None, skipped: bool) -> Path | None:
    path = out and out / "report.html"
    if path and skipped and path.exists():
        warnings.warn(f"{path} is of an earlier run", GbasWarning, stacklevel=3)
    return None if skipped else path


def print_run(run: "Run", as_json: bool) -> None:
    """The whole summary as JSON, or its main figures."""
    if as_json:
        print_json(run.summary)
        return
    print(run.title)
    for label, text in _lines(run.summary):
        print(f"  {label:18}{text}")
    _print_ending(run.summary["notes"], run.out)


def _print_ending(notes: list[str], out: Path | None) -> None:
    for note in notes:
        print(f"Note: {note}")
    if out is not None:
        print(f"The results are in {out}")


def _lines(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    counts = "{epochs} in {duration_s:.0f} s: {solved_epochs} solved, {valid_epochs} valid"
    yield "Epochs", counts.format_map(summary)
    yield "Service", _counted(summary["services"])
    if used := summary["satellites_used"]:
        most = f" to {used['max']:.0f}" if used["max"] > used["min"] else ""
        yield "Satellites used", f"{used['min']:.0f}{most}"
    for label, key in (("VPL", "vpl_m"), ("LPL", "lpl_m")):
        if level := summary[key]:
            yield label, "median {median:.2f} m, largest {max:.2f} m".format_map(level)
    if errors := summary["errors"]:
        valid = summary["valid_errors"]
        for axis in ("horizontal", "vertical"):
            text = f"95 % {errors[f'{axis}_95_m']:.2f} m, largest {errors[f'{axis}_max_m']:.2f} m"
            if valid and valid[f"{axis}_max_m"] < errors[f"{axis}_max_m"]:
                text += f" ({valid[f'{axis}_max_m']:.2f} m while valid)"
            yield f"{axis.title()} error", text
        yield "Over the bound", f"{errors['over_bound']} valid epochs"
    for label, key in (("Flags", "flags"), ("Fallback", "fallback"), ("Left out", "exclusions")):
        if summary[key]:
            yield label, _counted(summary[key])


def _counted(counts: dict[str, int]) -> str:
    ordered = sorted(counts.items(), key=lambda item: -item[1])
    return ", ".join(f"{name} ({count})" for name, count in ordered)
