"""Plots of errors, bounds, alert limits and deviations."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.formats.page import BLUE, GREY, INK, ORANGE, PALE, RED, new_figure
from gbas_air.receiver.guidance.approach import LATERAL_FULL_SCALE_DDM, VERTICAL_FULL_SCALE_DDM
from gbas_air.report.timeline import Timeline, largest, side_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from gbas_air.jit import Bools, Floats
    from gbas_air.runs.results.gathering import Run

_CELLS = 150


class Direction(NamedTuple):
    name: str
    error_m: Floats
    level_m: Floats
    limit_m: Floats
    valid: Bools

    @property
    def top_m(self) -> float:
        """Where its axis ends. A flagged bound can be kilometres, and would flatten the rest."""
        shown = self.valid if self.valid.any() else ~self.valid
        return 1.15 * largest(self.limit_m, self.level_m[shown], self.error_m[shown]) or 1.0


def has_approach(run: Run) -> bool:
    return bool(np.isfinite(run.table.course_deg).any())


def plot_errors(run: Run) -> Figure:
    """Errors, protection levels and alert limits over time, on a square-root scale."""
    timeline = Timeline(run)
    figure, panels = timeline.figure(2, 4.6)
    for axes, each in zip(panels, directions(run), strict=True):
        draw_bounds(timeline, axes, each)
        root_scale(axes, "y", each.top_m)
        axes.set_ylabel(f"{each.name} (m)")
        side_legend(axes)
    return figure


def plot_stanford(run: Run) -> Figure:
    """Protection level against error. On an approach both are shares of the alert limit."""
    if run.errors is None:
        raise GbasError(f"{run.title}: a Stanford diagram needs the true position")
    margins = {"left": 0.135, "right": 0.92, "bottom": 0.14, "top": 0.97, "wspace": 0.25}
    figure, panels = new_figure(1, 2, height_in=3.7, layout=None, gridspec_kw=margins)
    for axes, each in zip(panels, directions(run), strict=True):
        _stanford_panel(axes, each, has_approach(run))
    return figure


def plot_deviations(run: Run) -> Figure:
    """The two needles over time."""
    table, timeline = run.table, Timeline(run)
    figure, panels = timeline.figure(2, 3.2)
    needles = (
        ("Vertical", "fly down", table.vertical_ddm, table.vertical_valid),
        ("Lateral", "fly right", table.lateral_ddm, table.lateral_valid),
    )
    scales = (VERTICAL_FULL_SCALE_DDM, LATERAL_FULL_SCALE_DDM)
    for axes, (name, sense, ddm, valid), scale in zip(panels, needles, scales, strict=True):
        timeline.line(axes, ddm, color=BLUE, linewidth=1.0, label=f"+ is {sense}")
        top = 1.15 * max(largest(np.abs(ddm[valid])), 0.01)
        if top > scale:
            axes.axhline(scale, color=GREY, linestyle=":", label="full scale")
            axes.axhline(-scale, color=GREY, linestyle=":")
        _shade_flagged(timeline, axes, valid)
        axes.set(ylim=(-top, top), ylabel=f"{name} (DDM)")
        axes.locator_params(axis="y", nbins=4)
        side_legend(axes)
    return figure


def directions(run: Run) -> tuple[Direction, Direction]:
    table, errors, unknown = run.table, run.errors, np.full(len(run.table), np.nan)
    return (
        Direction(
            "Vertical",
            np.abs(errors.vertical_m) if errors else unknown,
            table.vpl_m,
            table.val_m,
            table.valid | table.vertical_valid,
        ),
        Direction(
            "Lateral" if has_approach(run) else "Horizontal",
            np.abs(errors.lateral_m) if errors else unknown,
            table.lpl_m,
            table.lal_m,
            table.valid | table.lateral_valid,
        ),
    )


def draw_bounds(timeline: Timeline, axes: Axes, each: Direction) -> None:
    timeline.line(axes, each.limit_m, color=RED, linestyle="--", label="alert limit")
    timeline.line(axes, each.level_m, color=BLUE, label="protection level")
    timeline.line(axes, each.error_m, color=INK, linewidth=1.0, label="error")
    _shade_flagged(timeline, axes, each.valid)
    misleading = each.valid & (each.error_m > each.level_m)
    across = {"height": 1.0, "transform": axes.get_xaxis_transform()}
    timeline.bars(axes, misleading, [0.0], **across, color=RED, alpha=0.25, label="misleading")


def root_scale(axes: Axes, axis: str, top: float) -> None:
    """Shows decimetres of error under an alert limit of tens of metres, and keeps a zero."""
    axes.set(**{f"{axis}lim": (0.0, top)})
    root = (lambda value: np.sign(value) * np.abs(value) ** 0.5, np.square)
    (axes.set_xscale if axis == "x" else axes.set_yscale)("function", functions=root)
    ticks = [top * 4.0]
    for power in range(math.floor(math.log10(top)), -9, -1):
        for tick in (step * 10.0**power for step in (5, 2, 1)):
            apart = min(ticks[-1] ** 0.5 - tick**0.5, tick**0.5) > 0.115 * top**0.5
            ticks += [tick] if tick <= top and apart else []
    ticks = [*ticks[1:], 0.0]
    (axes.xaxis if axis == "x" else axes.yaxis).set_ticks(ticks, [f"{tick:g}" for tick in ticks])


def _shade_flagged(timeline: Timeline, axes: Axes, valid: Bools) -> None:
    across = axes.get_xaxis_transform()
    timeline.bars(axes, ~valid, [0.0], height=1.0, transform=across, color=PALE, label="flagged")


def _stanford_panel(axes: Axes, each: Direction, limited: bool) -> None:
    points = np.column_stack((each.error_m, each.level_m))
    if limited:
        points = points / np.where(each.limit_m > 0.0, each.limit_m, np.nan)[:, None]
    known = ~np.isnan(points).any(axis=1)
    shown = known & each.valid if (known & each.valid).any() else known
    top = max(1.1 * largest(points[shown]), 1.25 if limited else 0.1)
    # Flagged epochs beyond the edge are drawn on it; a point a cell keeps the file small.
    cells = top * (np.round(np.minimum(points / top, 1.0) ** 0.5 * _CELLS) / _CELLS) ** 2
    error, level = points.T
    misleading = known & each.valid & (error > level)
    groups = [("bounded", known & each.valid & ~misleading, BLUE)]
    groups += [("flagged", known & ~each.valid, GREY)]
    hazardous = misleading & (error > 1.0) & limited
    groups += [("misleading", misleading & ~hazardous, ORANGE)]
    axes.fill([0, top, top], [0, 0, top], color=ORANGE, alpha=0.12, linewidth=0)
    if limited:
        groups += [("hazardous", hazardous, RED)]
        axes.fill([1, top, top, 1], [0, 0, 1, 1], color=RED, alpha=0.25, linewidth=0)
        axes.axhline(1.0, color=RED, linestyle="--", linewidth=1.0)
    for name, members, colour in groups:
        x, y = np.unique(cells[members], axis=0).T
        label = f"{name}: {members.sum()}"
        layer = 2 if name == "flagged" else 3
        axes.plot(x, y, ".", color=colour, markersize=4, clip_on=False, zorder=layer, label=label)
    unit = "/ alert limit" if limited else "(m)"
    root_scale(axes, "x", top)
    root_scale(axes, "y", top)
    axes.xaxis.set_label_coords(0.5, -0.09)
    axes.yaxis.set_label_coords(-0.12, 0.5)
    axes.set(xlabel=f"{each.name} error {unit}", ylabel=f"Protection level {unit}")
    axes.legend(loc="lower right", fontsize=9, handlelength=0.8)
