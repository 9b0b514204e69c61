"""Plots of where the satellites were, and of why each was used or not."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gbas_air.formats.page import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PURPLE,
    RED,
    YELLOW,
    new_figure,
)
from gbas_air.receiver.reasons import EXCLUSIONS, Exclusion
from gbas_air.report.timeline import Timeline, side_legend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gbas_air.jit import Ints
    from gbas_air.runs.results.gathering import Run

_USED_COLOUR = "#a9d3ec"
# The strongest colours go to the first of these that a run has.
_MONITORS = (Exclusion.DSIGMA, Exclusion.CCD, Exclusion.IONO_RATE, Exclusion.RESIDUAL)
_ROUTINE = {Exclusion.BELOW_MASK: "#cbd2d9", Exclusion.NO_SOLUTION: GREY}
_SPARE = ("#8c510a", "#5e3c99", "#a6d854", "#800020", "#ffb3b3", "#00555a", "#808000")
_COLOURS = (RED, INK, ORANGE, GREEN, PURPLE, YELLOW, BLUE, *_SPARE)


def shown_reasons(run: Run) -> Ints:
    """Each satellite's reason, or why the preferred service would not use it though GAST C does."""
    records = run.table.satellites.records
    own, preferred = records["reason"], records["preferred_reason"]
    barred = (own == Exclusion.USED) & (preferred != Exclusion.NO_SOLUTION)
    return np.asarray(np.where(barred, preferred, own))


def plot_satellites(run: Run) -> Figure:
    """A bar a satellite, coloured by the reason for which it was left out."""
    timeline, satellites = Timeline(run), run.table.satellites
    seen = (satellites.records["reason"] != Exclusion.NOT_TRACKED).any(axis=0)
    reasons, used = shown_reasons(run)[:, seen], satellites.used[:, seen]
    names = [name for name, kept in zip(satellites.names, seen, strict=True) if kept]
    present = set(np.unique(reasons).tolist()) - {Exclusion.USED, Exclusion.NOT_TRACKED}
    notable = sorted(present - set(_ROUTINE), key=lambda code: (code not in _MONITORS, code))
    colours = dict(zip(notable, _COLOURS, strict=False)) | _ROUTINE
    figure, (axes,) = timeline.figure(1, 0.9 + 0.2 * max(len(names), len(present) + 2))
    lanes = np.arange(len(names)) - 0.35
    timeline.bars(axes, used, list(lanes), color=_USED_COLOUR, label="used")
    for code in sorted(present):
        left_out, barred = (reasons == code) & ~used, (reasons == code) & used
        label, colour = str(EXCLUSIONS[code]), colours[code]
        timeline.bars(axes, left_out, list(lanes), color=colour, label=label)
        label = "" if left_out.any() else label
        timeline.bars(axes, barred, list(lanes + 0.25), height=0.2, color=colour, label=label)
    axes.set_yticks([])
    for lane, name in enumerate(names):
        axes.text(
            -0.01, lane, name, ha="right", va="center", size=9, transform=axes.get_yaxis_transform()
        )
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
    side_legend(axes)
    return figure


def plot_sky(run: Run) -> Figure:
    """The satellites' tracks, with north up and the horizon outermost."""
    satellites = run.table.satellites
    whole = {"left": 0.0, "right": 1.0, "bottom": 0.0, "top": 1.0}
    figure, axes = new_figure(height_in=3.8, layout=None, gridspec_kw=whole)
    axes.set(xlim=(-103, 103), ylim=(-103, 103), aspect="equal")
    axes.set_axis_off()
    turn = np.linspace(0.0, 2.0 * np.pi, 121)
    for elevation_deg in (0, 30, 60):
        ring = (90 - elevation_deg) * np.array([np.sin(turn), np.cos(turn)])
        axes.plot(*ring, color=PALE if elevation_deg else GREY, linewidth=1.0)
        axes.text(1, 89 - elevation_deg, f"{elevation_deg}°", color=GREY, size=8, va="top")
    axes.plot([-90, 90, np.nan, 0, 0], [0, 0, np.nan, -90, 90], color=PALE, linewidth=1.0)
    for name, x, y in (("N", 0, 97), ("E", 97, 0), ("S", 0, -97), ("W", -97, 0)):
        axes.text(x, y, name, ha="center", va="center", color=GREY)

    azimuth, radius = np.radians(satellites.azimuth_deg), 90.0 - satellites.elevation_deg
    places = np.stack((radius * np.sin(azimuth), radius * np.cos(azimuth)), axis=-1)
    known, used = np.isfinite(azimuth + radius), shown_reasons(run) == Exclusion.USED
    for label, members, colour, size in (("used", used, BLUE, 7), ("left out", ~used, ORANGE, 4)):
        # A point a degree is all that the eye can tell apart.
        points = np.unique(np.round(places[known & members]) @ [1, 1j])
        if len(points):
            axes.plot(points.real, points.imag, ".", color=colour, markersize=size, label=label)
    for column, name in enumerate(satellites.names):
        if known[:, column].any():
            x, y = places[known[:, column], column][-1]
            axes.text(x + 3, y + 2, name, size=9, color=INK)
    courses = np.radians(run.table.course_deg[np.isfinite(run.table.course_deg)])
    if len(courses):
        x, y = 90 * np.sin(courses[-1]), 90 * np.cos(courses[-1])
        axes.plot([0, x], [0, y], color=GREEN, linestyle="--", linewidth=1.0, label="course")
    side_legend(axes)
    return figure
