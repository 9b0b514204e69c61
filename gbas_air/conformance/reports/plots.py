"""A failure as a picture: what was expected, against what the receiver gave."""

from __future__ import annotations

import json
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from gbas_air.conformance.black_box.bus import SERVICES, VALIDITIES
from gbas_air.conformance.black_box.judging import Findings
from gbas_air.conformance.checks import Mismatch, is_number
from gbas_air.conformance.runner import Result
from gbas_air.formats.page import GREEN, INK, RED, new_figure, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 3
_MARGIN_S = 5.0


def failure(result: Result) -> Figure:
    """A panel for each of the first outputs that failed."""
    first = {each.field: each for each in reversed(result.mismatches)}
    shown = list(reversed(first.values()))[:_MOST_PANELS]
    height_in = 0.6 + (1.9 if result.findings else 1.1) * len(shown)
    figure, axes = new_figure(len(shown), height_in=height_in, squeeze=False)
    for panel, mismatch in zip(axes[:, 0], shown, strict=True):
        if result.findings:
            _over_time(panel, result.findings, mismatch.field)
        else:
            _one_value(panel, mismatch)
    if result.findings:
        axes[-1, 0].set_xlabel("seconds from the start")
        figure.legend(
            *axes[0, 0].get_legend_handles_labels(),
            loc="outside upper right",
            ncols=3,
            frameon=False,
        )
    return figure


def _over_time(axes: Any, findings: Findings, output: str) -> None:
    compared = [each for each in findings.comparisons if each.output == output and len(each.got)]
    names = (
        SERVICES if output == "service" else ("flagged", "valid") if output in VALIDITIES else ()
    )
    thickness = 0.15 if names or output == "satellites_used" else 0.0
    for number, each in enumerate(compared):
        label = "_" * (number > 0)  # which hides it from the legend
        band = each.low - thickness, each.high + thickness
        axes.fill_between(each.times_s, *band, color=GREEN, alpha=0.35, label=f"{label}expected")
        wrong = each.wrong()
        got = np.where(np.isnan(each.got), each.low, each.got)[wrong]
        axes.plot(
            each.times_s[wrong],
            got,
            "x",
            color=RED,
            ms=5,
            label=f"{label}wrong or absent",
            zorder=3,
        )
    times_s, values = findings.trace[output]
    edges_s = [time_s for each in compared for time_s in each.times_s[[0, -1]]]
    near = (times_s >= min(edges_s) - _MARGIN_S) & (times_s <= max(edges_s) + _MARGIN_S)
    style = "steps-post" if thickness else "default"
    axes.plot(times_s[near], values[near], color=INK, lw=1.2, drawstyle=style, label="got")
    axes.set_ylabel(output)
    if names:
        axes.set_yticks(range(len(names)), names)
    elif thickness:
        axes.yaxis.get_major_locator().set_params(integer=True)
    else:
        axes.ticklabel_format(axis="y", useOffset=False)


def _one_value(axes: Any, mismatch: Mismatch) -> None:
    expected, got = mismatch.expected, mismatch.got
    ends = (
        [expected[key] for key in ("min", "max") if key in expected]
        if isinstance(expected, dict)
        else []
    )
    if is_number(expected):
        ends = [expected + side * (mismatch.tolerance or 0.0) for side in (-1, 1)]
    if ends and is_number(got):
        axes.plot(ends, [1] * len(ends), "|-", color=GREEN, lw=6, ms=16, mew=2)
        axes.plot(got, 0, "x", color=RED, ms=9, mew=2)
        axes.ticklabel_format(axis="x", useOffset=False)
    else:
        for row, (value, colour) in enumerate(((got, RED), (expected, GREEN))):
            words = plain(textwrap.shorten(json.dumps(value), 110))
            axes.text(
                0.01, row, words, color=colour, va="center", transform=axes.get_yaxis_transform()
            )
        axes.set_xticks([])
        axes.grid(False)
    when = "" if mismatch.epoch_s is None else f" at {mismatch.epoch_s:g} s"
    axes.set(yticks=(0, 1), yticklabels=("got", "expected"), ylim=(-0.6, 1.6))
    axes.set_title(plain(mismatch.field + when), loc="left", fontsize=10)
