"""Runs every service on the same measurements, and tabulates what each did."""

import json
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import write_text
from gbas_air.runs.results.gathering import Run

FORMAT, VERSION = "gbas-air comparison", 1
TITLES = {
    "gast-c": "GAST C",
    "gast-d": "GAST D",
    "dfree": "DFree",
    "ifree": "IFree",
    "hybrid": "Hybrid",
}
HEADER = ("Service", "Valid", "As GAST C", "Median VPL", "Vertical 95 %", "Largest", "Over bound")


class Comparison(NamedTuple):
    runs: list[Run]
    refused: dict[str, str]  # why the data cannot give a service

    @property
    def notes(self) -> list[str]:
        return [f"{TITLES[name]} was not run: {why}." for name, why in self.refused.items()]

    @property
    def summary(self) -> dict[str, Any]:
        services = {selected(run): run.summary for run in self.runs}
        return {"format": FORMAT, "version": VERSION, "services": services, "refused": self.refused}


def compare(run_as: Callable[[str, Path | None], Run], out: Path | None) -> Comparison:
    """`run_as(service, folder)` makes one run. Each gets a folder of its own in `out`."""
    found = Comparison([], {})
    for service in TITLES:
        try:
            found.runs.append(run_as(service, out and out / service))
        except GbasError as error:
            if not found.runs:  # any data will do for GAST C, so the input itself is bad
                raise
            found.refused[service] = str(error)
    if out is not None:
        write_text(out / "summary.json", json.dumps(found.summary, indent=2) + "\n")
        if (stale := out / "epochs.csv").exists():
            warnings.warn(f"{stale} is of an earlier run", GbasWarning, stacklevel=2)
    return found


def common_notes(runs: Sequence[Run]) -> list[str]:
    """Those that every run has, which are about the data and not the service."""
    return [
        note
        for note in runs[0].summary["notes"]
        if all(note in each.summary["notes"] for each in runs)
    ]


def selected(run: Run) -> str:
    return str(run.summary["receiver"]["service"])


def row(run: Run) -> list[str]:
    """Under `HEADER`. The errors are those of valid epochs."""
    summary, service = run.summary, selected(run)
    level, errors = summary["vpl_m"], summary["valid_errors"]
    return [
        TITLES[service],
        f"{summary['valid_epochs']} of {summary['epochs']}",
        "-" if service == "gast-c" else str(summary["services"].get("gast-c", 0)),
        f"{level['median']:.2f} m" if level else "-",
        *(f"{errors[f'vertical_{each}_m']:.2f} m" if errors else "-" for each in ("95", "max")),
        str(summary["errors"]["over_bound"]) if summary["errors"] else "-",
    ]
