"""The station report's figures."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gbas_air.formats.page import BLUE, COLOURS, GREY, INK, new_figure, plain
from gbas_air.radio.clock import SLOT_NAMES
from gbas_air.radio.demodulator.pulse import Signal
from gbas_air.radio.demodulator.sync import POINTS
from gbas_air.radio.station.facts import runway_ends, seen_from
from gbas_air.radio.station.tally import Quality, Sent, StationTally
from gbas_air.vdb.records import FRAME_S

_FINAL_KM = 4.0
_GARP_BEYOND_KM = 0.305
_LEGEND: dict[str, Any] = {"loc": "outside right upper", "fontsize": 8, "frameon": False}
_DASHES = ("-", "--", ":", "-.")


def plot_approaches(station: StationTally, listed: Sequence[Mapping[str, Any]]) -> Figure:
    """From above, to scale."""
    figure, axes = new_figure(height_in=7.0)
    origin = runway_ends(station.approaches[listed[0]["rpds"]])[0]
    if message := station.station:
        origin = message["latitude_deg"], message["longitude_deg"], message["height_m"]
        axes.plot(0, 0, "^", color=INK, markersize=8, zorder=4, label="reference point")
    for index, (facts, colour) in enumerate(zip(listed, itertools.cycle(COLOURS))):
        data_set = station.approaches[facts["rpds"]]
        threshold, far_end = (
            complex(*seen_from(origin, end)[:2]) / 1e3 for end in runway_ends(data_set)
        )
        length_km = abs(far_end - threshold)
        along = (far_end - threshold) / length_km if length_km else 1j
        outer, half_km = threshold - _FINAL_KM * along, data_set["course_width_m"] / 1e3
        wide_km = half_km * (1 + _FINAL_KM / (length_km + _GARP_BEYOND_KM))
        corners = np.array([threshold, outer, outer, threshold])
        corners += 1j * along * np.array([half_km, wide_km, -wide_km, -half_km])
        name = f"{facts['runway']} {facts['path_id']}"
        name += f", channel {facts['channel']}" if facts["channel"] else f", RPDS {facts['rpds']}"
        axes.fill(corners.real, corners.imag, color=colour, alpha=0.2, linewidth=0)
        axes.plot(*_xy(threshold, far_end), color=GREY, linewidth=2, solid_capstyle="butt")
        style = {"color": colour, "linestyle": _DASHES[index // len(COLOURS) % len(_DASHES)]}
        axes.plot(*_xy(threshold, outer), "o", markevery=[0], ms=4, label=plain(name), **style)
    axes.set(xlabel="East (km)", ylabel="North (km)")
    axes.set_aspect("equal", adjustable="datalim")
    figure.legend(**_LEGEND)
    return figure


def _xy(*places: complex) -> tuple[list[float], list[float]]:
    return [each.real for each in places], [each.imag for each in places]


def plot_corrections(rows: Sequence[tuple[int, Sent]], stride: int) -> Figure:
    """Each satellite's sigma, and its B-value for each reference receiver in use."""
    frames = np.array([frame for frame, _ in rows])
    names = np.array([sent.satellite for _, sent in rows])
    values = np.array([(sent.sigma_m, *sent.b_m) for _, sent in rows])
    shown = [0, *(column for column in range(1, 5) if np.isfinite(values[:, column]).any())]
    figure, panels = new_figure(
        len(shown), height_in=2.2 + 1.3 * len(shown), sharex=True, squeeze=False,
        height_ratios=[2] + [1] * (len(shown) - 1),
    )  # fmt: skip
    styles = itertools.cycle(itertools.product(_DASHES, COLOURS))
    for name, (dash, colour) in zip(np.unique(names), styles, strict=False):
        own = names == name
        gaps = np.flatnonzero(np.diff(frames[own]) > 4 * stride) + 1  # no line across a silence
        time_s = np.insert(frames[own] * FRAME_S, gaps, np.nan)
        for axes, column in zip(panels[:, 0], shown, strict=True):
            axes.plot(
                time_s, np.insert(values[own, column], gaps, np.nan), color=colour, linestyle=dash,
                linewidth=1.0, marker="." if own.sum() < 10 else "",
                label=None if column else name, rasterized=True,
            )  # fmt: skip
    for axes, column in zip(panels[:, 0], shown, strict=True):
        axes.set_ylabel(f"B{column} (m)" if column else "Sigma pr_gnd (m)")
        if column > shown[min(1, len(shown) - 1)]:
            axes.sharey(panels[1, 0])
            axes.autoscale()
    panels[0, 0].set_ylim(0, 1.1 * np.nanmax(values[:, 0], initial=0.1))
    panels[-1, 0].set_xlabel("Time from the first frame (s)")
    figure.legend(ncols=1 + len(set(names)) // 20, **_LEGEND)
    return figure


def plot_signal(qualities: Sequence[Quality]) -> Figure:
    """Each burst's level, carrier and error vector."""
    figure, panels = new_figure(3, height_in=6.0, sharex=True)
    groups = [
        (f"slot {slot}" if slot else "no slot", ".", colour, slot)
        for slot, colour in zip([*SLOT_NAMES, None], [*COLOURS, GREY], strict=True)
    ]
    for label, marker, colour, slot in [*groups, ("damaged", "x", "black", "damaged")]:
        own = [each for each in qualities if (each.slot if each.decoded else "damaged") == slot]
        times_s = [each.capture_s for each in own]
        for axes, column in zip(panels, (2, 3, 4), strict=True):
            if own:
                axes.plot(
                    times_s, [each[column] for each in own], marker, color=colour, markersize=4,
                    label=label if column == 2 else None, rasterized=True,
                )  # fmt: skip
    labels = "Level (dBFS)", "Offset (Hz)", "Error vector (%)"
    for axes, label in zip(panels, labels, strict=True):
        axes.set_ylabel(label)
        axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    panels[2].set_ylim(0, 1.1 * max(each.error_vector_percent for each in qualities))
    panels[2].set_xlabel("Time in the capture (s)")
    figure.legend(**_LEGEND)
    return figure


def plot_constellation(symbols: Signal) -> Figure:
    figure, axes = new_figure(width_in=5.0, height_in=5.0)
    axes.grid(visible=False)
    for edge in 2 * POINTS * np.exp(0.125j * np.pi):
        axes.plot(*_xy(0j, edge), color=GREY, linewidth=0.5)
    alpha = min(max(3000 / len(symbols), 0.15), 1.0)
    axes.scatter(symbols.real, symbols.imag, 3, BLUE, linewidths=0, alpha=alpha, rasterized=True)
    axes.plot(POINTS.real, POINTS.imag, "+", color=INK)
    axes.set(xlabel="I", ylabel="Q", xlim=(-1.6, 1.6), ylim=(-1.6, 1.6), aspect="equal")
    return figure
