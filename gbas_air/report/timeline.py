"""The time axis that the report's plots share, and bars along it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gbas_air.formats.page import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from gbas_air.jit import Bools, Floats
    from gbas_air.runs.results.gathering import Run

_GAP_STEPS = 5.0  # a wait of this many usual steps is a gap in the recording
_MAX_VECTOR_BARS = 2000


def elapsed_s(run: Run) -> Floats:
    """Time from the first epoch. An epoch with a bad time tag takes the one before it."""
    times_s = np.where(np.isfinite(run.table.time_s), run.table.time_s, np.nan)
    times_s = np.fmax.accumulate(times_s)
    return np.asarray(np.nan_to_num(times_s - np.fmin.reduce(times_s)))


class Timeline:
    """`starts` and `ends` place each epoch on the axis, in a unit that suits the run's length."""

    def __init__(self, run: Run) -> None:
        seconds = elapsed_s(run)
        units = (("h", 3600.0, 3 * 3600), ("min", 60.0, 1200), ("s", 1.0, -1))
        self.unit, unit_s = next((name, size) for name, size, over in units if seconds[-1] > over)
        self.starts = seconds / unit_s
        steps = np.diff(self.starts)
        usual = float(np.median(steps[steps > 0])) if steps.any() else 1.0
        self.ends = np.append(self.starts[1:], self.starts[-1] + usual)
        if not run.thinned:
            gaps = self.ends - self.starts > _GAP_STEPS * usual
            self.ends[gaps] = self.starts[gaps] + usual
        self._before_gap = np.append(self.ends[:-1] < self.starts[1:], False)

    def figure(self, rows: int, height_in: float) -> tuple[Figure, list[Axes]]:
        """Panels one above another. Fixed margins line figures up, and halve the drawing time."""
        margins = {"left": 0.135, "right": 0.82, "hspace": 0.12}
        margins |= {"bottom": 0.5 / height_in, "top": 1.0 - 0.1 / height_in}
        figure, _ = new_figure(rows, height_in=height_in, layout=None, gridspec_kw=margins)
        for axes in figure.axes:
            axes.set_xlim(0.0, self.ends[-1])
            axes.locator_params(nbins=6, steps=[1, 2, 3, 5, 10])
            axes.xaxis.set_label_coords(0.48, 0.22 / height_in, figure.transFigure)
            axes.yaxis.set_label_coords(-0.075, 0.5)
            axes.tick_params(labelbottom=axes is figure.axes[-1])
        figure.axes[-1].set_xlabel(f"Time from the first epoch ({self.unit})", size=9)
        return figure, figure.axes

    def line(self, axes: Axes, values: Floats, **style: Any) -> None:
        """A line that breaks at gaps. Nothing is drawn, or listed in a legend, for all NaN."""
        if np.isfinite(values).any():
            breaks = np.flatnonzero(self._before_gap) + 1
            axes.plot(*np.insert([self.starts, values], breaks, np.nan, axis=1), **style)

    def bars(self, axes: Axes, shown: Bools, bottoms: Sequence[float], **style: Any) -> None:
        """A bar wherever a column of `shown` is true. `style` may set their `height`."""
        from matplotlib.collections import PolyCollection

        shown = shown.reshape(len(self.starts), -1).T
        carries_on = shown & np.roll(shown, -1, axis=1) & ~self._before_gap
        carries_on[:, -1] = False
        lanes, first = np.nonzero(shown & ~np.roll(carries_on, 1, axis=1))
        if not len(lanes):
            return
        left, right = self.starts[first], self.ends[np.nonzero(shown & ~carries_on)[1]]
        low = np.asarray(bottoms)[lanes]
        high = low + style.pop("height", 0.7)
        corners = np.transpose([(left, low), (left, high), (right, high), (right, low)], (2, 0, 1))
        # The outline keeps a single epoch of a long run in sight.
        bars = PolyCollection(list(corners), linewidth=0.6, **style)
        bars.set_rasterized(len(lanes) > _MAX_VECTOR_BARS)
        axes.add_collection(bars, autolim=False)


def side_legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False, fontsize=9, handlelength=1.4
        )


def largest(*arrays: Floats) -> float:
    """The largest finite value, or zero."""
    return max(float(each[np.isfinite(each)].max(initial=0.0)) for each in arrays)
