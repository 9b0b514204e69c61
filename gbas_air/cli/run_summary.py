"""Prints the result of `fly` and `replay`, and saves their report."""

import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from gbas_air.cli.printing import print_json
from gbas_air.errors import GbasWarning

if TYPE_CHECKING:
    from gbas_air.runs.results.gathering import Run


def save_report(run: "Run", skipped: bool) -> None:
    """Put report.html beside the result files, if there are any."""
    if run.out is None:
        return
    path = run.out / "report.html"
    if not skipped:
        from gbas_air.report import write_report

        write_report(run, path)
    elif path.exists():
        warnings.warn(f"{path} is of an earlier run", GbasWarning, stacklevel=2)


def print_run(run: "Run", as_json: bool) -> None:
    """The whole summary as JSON, or its main figures."""
    if as_json:
        print_json(run.summary)
        return
    print(run.title)
    for label, text in _lines(run.summary):
        print(f"  {label:18}{text}")
    for note in run.summary["notes"]:
        print(f"Note: {note}")
    if run.out is not None:
        print(f"The results are in {run.out}")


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
