"""Plots of the receiver's monitors and of the service that it gave."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gbas_air.formats.page import BLUE, GREY, ORANGE, RED
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.output import SERVICE_NAMES
from gbas_air.report.timeline import Timeline, largest, side_legend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gbas_air.jit import Floats
    from gbas_air.runs.results.gathering import Run

_LANE = 1.7  # a monitor's lane, in thresholds; its line is cut off a little lower
_CEILING = 1.5


class Monitor(NamedTuple):
    name: str
    share: Floats
    """The statistic over its threshold, at each epoch."""


def monitors(run: Run) -> list[Monitor]:
    """Those that ran. One that watches each satellite, or two axes, shows its worst."""
    table, satellites = run.table, run.table.satellites
    settings, defaults = run.summary.get("receiver", {}), ReceiverConfig()

    def limit(name: str) -> float:
        value = settings.get(name, getattr(defaults, name))
        return math.inf if value is None else float(value)

    def worst(statistic: Floats, threshold: Floats | float) -> Floats:
        shares = np.abs(statistic) / threshold
        return np.asarray(np.fmax.reduce(shares, axis=1, initial=np.nan))

    # Every service computes these two statistics, but not all act on them.
    services = {settings.get("service"), *run.summary["services"]}
    ccd_mps = limit("ccd_threshold_mps") if "gast-d" in services else np.nan
    iono_rate_mps = satellites.iono_rate_threshold_mps if services & {"dfree", "hybrid"} else np.nan
    # No output holds FASVAL itself, but it is the alert limit at the end of an approach.
    fasval_m = np.fmin.reduce(table.val_m)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = {
            "Residuals": table.residual_chi2 / table.residual_threshold,
            "Correction size": table.correction_shift_m / limit("correction_magnitude_m"),
            "Approach bias": table.bam_m / fasval_m,
            "CCD": worst(satellites.ccd_mps, ccd_mps),
            "Range DSIGMA": worst(satellites.dsigma_m, limit("dsigma_threshold_m")),
            "Position DSIGMA": np.fmax(table.d_v_m, table.d_l_m)
            / limit("position_dsigma_threshold_m"),
            "Reference fault": np.fmax(
                table.rrfm_vertical_m / table.rrfm_vertical_threshold_m,
                table.rrfm_lateral_m / table.rrfm_lateral_threshold_m,
            ),
            "Vertical slopes": np.fmax(
                table.s_vert_max / limit("s_vert_limit"), table.s_vert2 / limit("s_vert2_limit")
            ),
            "Ionosphere rate": worst(satellites.iono_rate_mps, iono_rate_mps),
        }
    return [Monitor(name, share) for name, share in shares.items() if not np.isnan(share).all()]


def plot_monitors(run: Run) -> Figure:
    """A lane a monitor: its statistic as a share of its threshold, which is the dashed line."""
    timeline, shown = Timeline(run), monitors(run)
    figure, (axes,) = timeline.figure(1, 0.7 + 0.55 * max(len(shown), 1))
    write = functools.partial(axes.text, transform=axes.get_yaxis_transform(), va="center", size=9)
    floors = -_LANE * np.arange(len(shown))
    for floor, (name, share) in zip(floors, shown, strict=True):
        line = floor + np.minimum(share, _CEILING)
        timeline.line(axes, line, color=BLUE, linewidth=1.0)
        timeline.bars(axes, share > 1.0, [floor], height=_CEILING, color=RED, alpha=0.2)
        write(-0.01, floor + 0.5, name, ha="right")
        peak = largest(share)
        colour = RED if peak > 1.0 else GREY
        write(1.015, floor + 0.5, f"peak {100 * peak:.0f} %", color=colour)
    span = (0.0, timeline.ends[-1])
    axes.hlines(floors, *span, color=GREY, linewidth=0.5)
    axes.hlines(floors + 1.0, *span, color=RED, linestyle="--", linewidth=0.8)
    axes.set(yticks=[], ylim=(min(floors, default=0.0) - 0.1, _LANE))
    return figure


def plot_service(run: Run) -> Figure:
    """The active service over time, and whether its output was valid."""
    table, timeline = run.table, Timeline(run)
    codes = np.unique(table.records["service"])
    active = table.records["service"][:, None] == codes
    figure, (axes,) = timeline.figure(1, 0.75 + 0.25 * max(len(codes), 3))
    lanes = list(np.arange(len(codes)) - 0.35)
    for label, members, colour in (
        ("valid", table.valid, BLUE),
        ("lateral only", table.lateral_valid & ~table.valid, ORANGE),
        ("flagged", ~(table.lateral_valid | table.valid), GREY),
    ):
        timeline.bars(axes, active & members[:, None], lanes, color=colour, label=label)
    axes.set_yticks(range(len(codes)), [SERVICE_NAMES[code] for code in codes])
    axes.set_ylim(len(codes) - max(len(codes), 3) - 0.7, len(codes) - 0.3)
    side_legend(axes)
    return figure
