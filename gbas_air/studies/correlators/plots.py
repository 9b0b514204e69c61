"""The figures of a comparison, and of measured receivers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr

from gbas_air.formats.page import COLOURS, GREEN, GREY, INK, new_figure, plain
from gbas_air.integrity.monitors import DSIGMA_SIGMA_M
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.studies.correlators import day, region
from gbas_air.studies.correlators.comparison import DesignResult
from gbas_air.studies.correlators.measured import ReceiverResult
from gbas_air.studies.correlators.overbound import Overbound
from gbas_air.studies.correlators.statistics import RECEIVER
from gbas_air.studies.correlators.sweep import Sweep

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DOTS = 20_000


def plot_peaks(results: Sequence[DesignResult]) -> Figure:
    figure, (peaks, curves) = new_figure(1, 2)
    for index, result in enumerate(results):
        response = discriminator(result.design)
        peaks.plot(*_within(response.error_m, response.peak, 350.0), **_style(index))
        curves.plot(*_within(response.error_m, response.curve_m, 100.0), **_style(index))
    peaks.set(xlabel="Delay from the lock point (m)", ylabel="Correlation")
    curves.set(xlabel="Tracking error (m)", ylabel="Discriminator output (m)", ylim=(-50, 50))
    return _with_legend(figure, peaks, [result.design.name for result in results])


def plot_echo_and_noise(results: Sequence[DesignResult]) -> Figure:
    figure, (echoes, noise) = new_figure(1, 2)
    delays_m, cn0_dbhz = np.geomspace(1.0, 600.0, 300), np.linspace(28.0, 52.0, 25)
    for index, result in enumerate(results):
        response = discriminator(result.design)
        for side_m in response.envelope_m(delays_m):
            echoes.plot(delays_m, side_m, **_style(index))
        noise.semilogy(cn0_dbhz, response.noise_sigma_m(cn0_dbhz), **_style(index))
    echoes.set(xlabel="Echo's delay (m)", ylabel="Tracking error (m)", xscale="log", ylim=(-25, 25))
    noise.set(xlabel="C/N0 (dB-Hz)", ylabel="Thermal noise, unsmoothed (m)")
    for axis in (echoes.xaxis, noise.yaxis):
        axis.set_major_formatter("{x:g}")
    return _with_legend(figure, noise, [result.design.name for result in results])


def plot_elevations(results: Sequence[DesignResult]) -> Figure:
    figure, (smoothed, dsigma) = new_figure(1, 2, height_in=4.0)
    elevations_deg = day.elevations_deg()
    for index, result in enumerate(results):
        smoothed.plot(elevations_deg, result.smoothed_m, **_style(index))
        dsigma.plot(elevations_deg, result.dsigma_m, **_style(index))
    for designator, dashes in (("A", ":"), ("B", "--")):
        smoothed.plot(elevations_deg, day.standard_error_m(designator), dashes, color=INK)
    dsigma.axhline(DSIGMA_SIGMA_M, color=GREY, linestyle="-.", label=f"{DSIGMA_SIGMA_M} m, adopted")
    dsigma.legend(frameon=False, fontsize=9)
    for axes, label in ((smoothed, "Error smoothed for 100 s"), (dsigma, "DSIGMA")):
        axes.set(xlabel="Elevation (degrees)", ylabel=f"{label}, rms (m)", ylim=(0.0, None))
    names = [result.design.name for result in results]
    return _with_legend(figure, smoothed, [*names, "AAD A", "AAD B"])


def plot_tails(names: Sequence[str], results: Sequence[DesignResult | ReceiverResult]) -> Figure:
    figure, (dsigma, ccd) = new_figure(1, 2, height_in=4.0, sharey=True)
    _tails(dsigma, [result.dsigma for result in results], 1.0, RECEIVER.dsigma_threshold_m)
    _tails(ccd, [result.ccd for result in results], 1e3, 1e3 * RECEIVER.ccd_threshold_mps)
    dsigma.set(xlabel="|DSIGMA| (m)", ylabel="Share of samples beyond")
    ccd.set(xlabel="|CCD| (mm/s)")
    return _with_legend(figure, dsigma, names)


def plot_sweep(sweep: Sweep) -> Figure:
    from matplotlib.colors import LogNorm, TwoSlopeNorm

    figure, grid = new_figure(2, 2, height_in=6.4, sharex=True, sharey=True)
    maps = (
        ("DSIGMA rms / eml-0.1", sweep.dsigma_ratio, "RdBu_r", TwoSlopeNorm(1.0, 0.5, 1.7), 2),
        ("Worst deformation (m)", sweep.deformation_m, "Oranges", LogNorm(1, 50, clip=True), 1),
    )
    for row, (title, values, colours, norm, places) in zip(grid, maps, strict=True):
        for axes, kind, cells in zip(row, sweep.discriminators, values, strict=True):
            image = axes.imshow(cells, cmap=colours, norm=norm, origin="lower", aspect="auto")
            for (y, x), cell in np.ndenumerate(cells):
                ink = "white" if np.mean(image.to_rgba(cell)[:3]) < 0.42 else INK
                backing = {"color": image.to_rgba(cell), "pad": 0.5}  # edges pass behind it
                text = f"{cell:.{places}f}"
                axes.text(x, y, text, ha="center", va="center", color=ink, size=9, bbox=backing)
            axes.set_title(f"{title}: {kind}", fontsize=10)
            axes.set_xticks(range(cells.shape[1]), [f"{n:g}" for n in sweep.spacings_chips])
            axes.set_yticks(range(cells.shape[0]), [f"{n:g}" for n in sweep.bandwidths_mhz])
            axes.grid(False)
            _draw_region(axes, sweep, kind)
        row[0].set_ylabel("Bandwidth (MHz)")
    for axes in grid[-1]:
        axes.set_xlabel("Spacing (chips)")
    lines = grid[0][0].get_lines()
    figure.legend(handles=lines, loc="outside upper center", ncols=len(lines), frameon=False)
    return figure


def _draw_region(axes: Any, sweep: Sweep, kind: str) -> None:
    """A cell's figure is for its centre, and an edge lies between centres in proportion."""

    def draw(corners: Sequence[tuple[float, float]], dashes: str, label: str) -> None:
        ticks, values = (sweep.spacings_chips, sweep.bandwidths_mhz), np.transpose(corners)
        places = (np.interp(v, t, range(len(t))) for v, t in zip(values, ticks, strict=True))
        axes.plot(*places, dashes, color=GREEN, linewidth=1.8, label=label)

    boxes = region.RECALLED[kind]
    left = [(box.least_chips, mhz) for box in boxes for mhz in box[:2]]
    right = [(box.most_chips, mhz) for box in boxes for mhz in box[:2]]
    draw([*left, *right[::-1], left[0]], "--", "allowed in GAST D (recalled)")
    if kind == "early-minus-late":
        chips, mhz = region.READ_MOST_CHIPS, region.READ_LEAST_MHZ
        draw([(0.0, mhz), (chips, mhz), (chips, 400.0)], "-", "limit of any GBAS receiver (read)")


def plot_samples(results: Sequence[ReceiverResult]) -> Figure:
    figure, axes = new_figure(height_in=4.0)
    for index, result in enumerate(results):
        some = slice(None, None, 1 + len(result.dsigma_m) // _MOST_DOTS)
        colour = _style(index)["color"]
        dots = (result.elevation_deg[some], result.dsigma_m[some])
        axes.plot(*dots, ".", color=colour, markersize=3, rasterized=True)
    for sign in (-1.0, 1.0):
        axes.axhline(sign * RECEIVER.dsigma_threshold_m, color=GREY, linestyle="-.")
    axes.set(xlabel="Elevation (degrees)", ylabel="DSIGMA (m)", xlim=(0.0, 90.0))
    return _with_legend(figure, axes, [*(result.name for result in results), "threshold"])


def _tails(axes: Any, bounds: Sequence[Overbound], scale: float, threshold: float) -> None:
    for index, bound in enumerate(bounds):
        axes.semilogy(scale * bound.sizes, bound.exceedance, **_style(index))
    sigmas = np.linspace(0.0, 5.0, 50)
    for index, bound in enumerate(bounds):
        thin = _style(index) | {"linestyle": ":", "linewidth": 1.0}
        axes.semilogy(scale * bound.sigma * sigmas, 2.0 * ndtr(-sigmas), **thin)
    axes.axvline(threshold, color=GREY, linestyle="-.")
    right = 1.05 * max(threshold, *(scale * bound.sizes[-1] for bound in bounds))
    axes.set(xlim=(0.0, right), ylim=(0.5 * min(bound.exceedance[-1] for bound in bounds), 1.0))


def _style(index: int) -> dict[str, Any]:
    turn, colour = divmod(index, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": "--" if turn else "-"}


def _within(errors_m: Any, values: Any, reach_m: float) -> tuple[Any, Any]:
    near = np.abs(errors_m) <= reach_m
    return errors_m[near], values[near]


def _with_legend(figure: Figure, axes: Any, names: Sequence[str]) -> Figure:
    """Names the first lines of `axes`. The leading space keeps a name that begins with _."""
    labels = [f" {plain(name)}" for name in names]
    columns = max(1, 115 // (8 + max(map(len, labels))))
    lines = axes.get_lines()[: len(labels)]
    figure.legend(lines, labels, loc="outside upper center", ncols=columns, frameon=False)
    return figure
