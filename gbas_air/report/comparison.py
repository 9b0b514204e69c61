"""Several services on the same measurements, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.page import GREEN, ORANGE, PURPLE, SKY, YELLOW, Page, new_figure
from gbas_air.receiver.output import SERVICE_NAMES
from gbas_air.report import findings
from gbas_air.report.error_plots import directions, draw_bounds, root_scale
from gbas_air.report.timeline import Timeline
from gbas_air.runs.results.comparison import HEADER, TITLES, common_notes, row, selected

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from gbas_air.runs.results.gathering import Run

_COLOURS = dict(zip(TITLES, (ORANGE, SKY, GREEN, PURPLE, YELLOW), strict=True))


def write_comparison(runs: Sequence[Run], path: PathLike, notes: Sequence[str] = ()) -> None:
    """One HTML file: `write_comparison([fly("slow-front", each) for each in services], path)`."""
    figure = plot_comparison(runs)
    page = Page(f"{runs[0].title.rpartition(', ')[0]}, service by service")
    page.figure(
        figure,
        "The same measurements in every column, on shared square-root scales. "
        "The strip below shows which service was active.",
    )
    page.table(HEADER, map(row, runs))
    common = common_notes(runs)
    for note in (*common, *notes):
        page.text(note)
    for run in runs:
        page.heading(TITLES[selected(run)])
        page.verdict(*findings.verdict(run))
        for note in run.summary["notes"]:
            if note not in common:
                page.text(note)
    page.write(path)


def plot_comparison(runs: Sequence[Run]) -> Figure:
    """A column for each run: its errors against its levels, and its active service."""
    if not runs:
        raise GbasError("there is no run to compare")
    layout = {"height_ratios": (1.0, 0.7, 0.06), "hspace": 0.1, "wspace": 0.07}
    layout |= {"left": 0.06, "right": 0.99, "bottom": 0.17, "top": 0.93}
    figure, panels = new_figure(
        3, len(runs), height_in=4.8, layout=None, squeeze=False, gridspec_kw=layout
    )
    tops_m = np.max([[each.top_m for each in directions(run)] for run in runs], axis=0)
    for run, column in zip(runs, panels.T, strict=True):
        timeline = Timeline(run)
        for axes, each, top_m in zip(column[:2], directions(run), tops_m, strict=True):
            draw_bounds(timeline, axes, each)
            root_scale(axes, "y", top_m)
            axes.set_ylabel(f"{each.name} (m)")
        _draw_active(timeline, column[2], run)
        column[0].set_title(TITLES[selected(run)], fontweight="bold")
        for axes in column:
            axes.set_xlim(0.0, timeline.ends[-1])
            axes.locator_params(axis="x", nbins=4, steps=[1, 2, 3, 5, 6, 10], prune="upper")
            axes.label_outer(remove_inner_ticks=True)
    figure.supxlabel(f"Time from the first epoch ({timeline.unit})", y=0.075, size=9)
    _add_legend(figure)
    return figure


def _draw_active(timeline: Timeline, axes: Axes, run: Run) -> None:
    for code, name in enumerate(SERVICE_NAMES):
        if name in TITLES:
            style = {"color": _COLOURS[name], "label": TITLES[name]}
            timeline.bars(axes, run.table.records["service"] == code, [0.0], height=1.0, **style)
    axes.set(ylim=(0.0, 1.0), yticks=[])
    axes.set_ylabel("Active", rotation=0, ha="right", va="center", size=9)


def _add_legend(figure: Figure) -> None:
    handles: dict[str, Artist] = {}
    for axes in figure.axes:
        handles |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    style: dict[str, Any] = {"fontsize": 9, "handlelength": 1.4, "columnspacing": 1.2}
    figure.legend(
        handles.values(), handles, loc="lower center", ncols=len(handles), frameon=False, **style
    )
