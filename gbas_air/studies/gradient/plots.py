"""The gradient study's plots, after Pullen's figures 13, 16 and 17."""

from typing import TYPE_CHECKING, Any

import numpy as np

from gbas_air.formats.page import BLUE, INK, RED, new_figure
from gbas_air.jit import Floats
from gbas_air.studies.gradient.result import SIGMAS, GradientResult
from gbas_air.studies.gradient.tally import (
    DECADE_CELL,
    DECADE_CELLS,
    ERROR_CELL_M,
    ERROR_CELLS,
    SPEED_CELLS,
    top_speed_mps,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ERROR_LABEL = "Range error at the threshold (m)"
_ERROR_EDGES_M = ERROR_CELL_M * np.arange(ERROR_CELLS + 1.0)


def plot_missed_detection(result: GradientResult) -> "Figure":
    """P_MD against range error. The requirement is met if the red corner is empty."""
    figure, axes = new_figure(height_in=4.6)
    config, right_m = result.config, _widest_m(result)
    edges = 10.0 ** (-DECADE_CELL * np.arange(DECADE_CELLS + 1))
    _draw_cells(axes, result, _ERROR_EDGES_M, edges, result.tally.by_risk.T)
    lowest = config.risk_limit / config.prior
    axes.fill_between([config.error_limit_m, right_m], lowest, 1.0, color=RED, alpha=0.15)
    axes.plot([config.error_limit_m] * 2 + [right_m], [1.0, lowest, lowest], color=RED)
    for case in result.worst_cases:
        axes.plot(abs(case.error_m), 10.0**case.log10_p_md, "o", color=INK, fillstyle="none")
    axes.set(yscale="log", xlim=(0.0, right_m), ylim=(edges[-1], 1.0))
    axes.set(xlabel=_ERROR_LABEL, ylabel="Probability of missed detection")
    return figure


def plot_risk(result: GradientResult) -> "Figure":
    """P(HMI) against the error that counts as hazardous."""
    figure, axes = new_figure(height_in=4.0)
    config, (errors_m, p_hmi, spread) = result.config, result.risk_curve()
    floor = 1e-5 * config.risk_limit
    axes.plot(errors_m, np.maximum(p_hmi, 0.1 * floor), color=BLUE, label="P(HMI)")
    if result.method == "monte-carlo":
        low, high = (np.maximum(p_hmi + each * spread, floor) for each in (-SIGMAS, SIGMAS))
        axes.fill_between(
            errors_m, low, high, color=BLUE, alpha=0.2, lw=0, label=f"{SIGMAS:g} standard errors"
        )
    axes.axhline(config.risk_limit, color=INK, linestyle=":", label="Risk limit")
    axes.axvline(config.error_limit_m, color=RED, label="Error limit")
    axes.set(yscale="log", xlim=(0.0, _widest_m(result)), ylim=(floor, 1.0))
    axes.set(xlabel=_ERROR_LABEL, ylabel="Probability of a larger undetected error")
    axes.legend(frameon=False, loc="lower left")
    return figure


def plot_front_speed(result: GradientResult) -> "Figure":
    """Range error against the wedge's speed, of the trials with P_MD over the risk limit."""
    figure, axes = new_figure(height_in=4.2)
    cell_mps = 2.0 * top_speed_mps(result.config) / (SPEED_CELLS - 1)
    edges_mps = cell_mps * (np.arange(SPEED_CELLS + 1.0) - SPEED_CELLS / 2)
    _draw_cells(axes, result, edges_mps, _ERROR_EDGES_M, result.tally.by_speed)
    axes.axhline(result.config.error_limit_m, color=RED)
    axes.set(ylim=(0.0, 0.8 * _widest_m(result)), ylabel=_ERROR_LABEL)
    axes.set(xlabel="Wedge speed (m/s); positive reaches the threshold before the station")
    return figure


def _widest_m(result: GradientResult) -> float:
    wanted_m = max(result.config.error_limit_m, result.worst_error_m, 1.0)
    return 1.5 * min(wanted_m, ERROR_CELL_M * ERROR_CELLS)


def _draw_cells(axes: Any, result: GradientResult, x: Floats, y: Floats, cells: Floats) -> None:
    low, high, _ = result.config.gradient_mm_km
    shown = np.ma.masked_equal(cells, 0.0)
    mesh = axes.pcolormesh(x, y, shown, vmin=low, vmax=high, cmap="viridis", rasterized=True)
    axes.figure.colorbar(mesh, label="Steepest gradient (mm/km)")
