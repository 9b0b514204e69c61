"""Puts a run's verdict, plots and events on one page."""

from __future__ import annotations

import gc
from typing import TYPE_CHECKING

from gbas_air.files import PathLike
from gbas_air.formats.page import Page
from gbas_air.report import findings
from gbas_air.report.error_plots import has_approach, plot_deviations, plot_errors, plot_stanford
from gbas_air.report.receiver_plots import plot_monitors, plot_service
from gbas_air.report.satellite_plots import plot_satellites, plot_sky

if TYPE_CHECKING:
    from gbas_air.runs.results.gathering import Run


def write_report(run: Run, path: PathLike) -> None:
    """One HTML file that needs no network: `write_report(fly("iono-front"), "report.html")`."""
    # Matplotlib makes so many objects that the collector would take a quarter of the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        _page(run).write(path)
    finally:
        if collecting:
            gc.enable()


def _page(run: Run) -> Page:
    page = Page(run.title)
    page.verdict(*findings.verdict(run))
    page.facts(findings.facts(run))
    for note in run.summary["notes"]:
        page.text(note)
    if run.thinned:
        page.text(
            f"The figures count all {run.summary['epochs']} epochs. The plots and events show "
            f"{len(run.table)} of them, which include the largest errors and bounds."
        )
    if run.summary["solved_epochs"]:
        _add_position(page, run)
    page.heading("Satellites")
    page.figure(plot_sky(run), "Each satellite is named where it was last seen.")
    page.figure(
        plot_satellites(run),
        "A thin stripe marks a satellite that was in use, but barred from the preferred solution.",
    )
    if run.summary["solved_epochs"]:
        page.heading("Monitors")
        page.figure(
            plot_monitors(run),
            "Each statistic as a share of its threshold, the dashed line. "
            "A monitor of single satellites shows its worst; some act only on the final approach.",
        )
    page.heading("Service")
    page.figure(plot_service(run), "The active service, and whether its output could be used.")
    page.heading("Events")
    rows, left_off = findings.events(run)
    page.table(["Time (s)", "Event", "Meaning"], rows)
    if left_off:
        page.text(f"{left_off} later epochs also have events: see epochs.csv and satellites.csv.")
    return page


def _add_position(page: Page, run: Run) -> None:
    page.heading("Errors and bounds")
    page.figure(
        plot_errors(run),
        "The error must stay under the protection level, and on an approach that level under "
        "the alert limit. The scale is a square root.",
    )
    if run.summary["errors"]:
        page.figure(
            plot_stanford(run),
            "Stanford diagrams, with counts of epochs. "
            "A valid epoch below the diagonal is misleading; past the alert limit too, hazardous.",
        )
    if has_approach(run):
        page.heading("Deviations")
        page.figure(plot_deviations(run), "The needles, as a difference in depth of modulation.")
