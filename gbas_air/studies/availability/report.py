"""The plots of an availability study: one site's day, or Konno's maps."""

from typing import Any

import numpy as np

from gbas_air.files import PathLike
from gbas_air.formats.page import BLUE, GREY, INK, RED, Page, new_figure
from gbas_air.jit import Floats
from gbas_air.records import Array
from gbas_air.studies.availability.fronts import SLOW_MPS, Hideouts
from gbas_air.studies.availability.region import CONUS
from gbas_air.studies.availability.survey import Day, SiteRecord, Survey
from gbas_air.studies.skies import Location, day_s, write_results

_BANDS = (0.0, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999, 0.99999, 1.0)
_YEAR_H = 365.25 * 24.0
_HOURS = "hours from the almanac's reference time"


def summary_of(found: Survey, hideouts: Hideouts | None) -> dict[str, Any]:
    return found.summary | (hideouts.summary if hideouts else {})


def facts(summary: dict[str, Any]) -> dict[str, str]:
    """The summary in words."""
    mean = "mean " if "worst" in summary else ""
    shown = {
        f"{mean}availability": f"{summary['availability']:.4%}",
        "without outages": f"{summary['without_outages']:.4%}",
    }
    if mean:
        *place, lowest = summary["worst"].values()
        shown[f"worst place, {Location(*place)}"] = f"{lowest:.4%}"
        for level, share in summary["share_above"].items():
            shown[f"points above {100 * float(level):g}%"] = f"{share:.1%}"
    for key, label in (
        ("advantaged", "advantaged sub-geometries"),
        ("disadvantaged", "disadvantaged sub-geometries"),
        ("hidden_pairs", "pairs that could hide a front"),
        ("hidden_triplets", "triplets that could hide a front"),
    ):
        if key in summary:
            shown[label] = str(summary[key])
    return shown


def title_of(found: Survey) -> str:
    count, first = len(found.sites), found.sites[0]
    where = f"{count} points" if count > 1 else Location(first.latitude_deg, first.longitude_deg)
    systems = {"G": "", "E": " on Galileo", "GE": " on GPS and Galileo"}[found.summary["systems"]]
    return f"Availability of {found.study.service}{systems} at {where}"


def write_survey(found: Survey, folder: PathLike, hideouts: Hideouts | None = None) -> None:
    """report.html, sites.csv and summary.json."""
    page, summary, sites = Page(title_of(found)), summary_of(found, hideouts), found.sites
    page.facts(facts(summary))
    names = list((sites.dtype.names or ())[: None if "advantaged" in summary else -2])
    if len(sites) == 1:
        _draw_day(page, found)
    else:
        _draw_maps(page, sites, "advantaged" in summary)
    if hideouts:
        _draw_hideouts(page, hideouts)
    write_results(folder, page, summary, "sites.csv", {name: sites[name] for name in names})


def _draw_day(page: Page, found: Survey) -> None:
    site = Location(found.sites[0].latitude_deg, found.sites[0].longitude_deg)
    epochs, hours = Day.of(found.study, found.almanac).at(site), day_s(found.study.step_s) / 3600.0
    figure, (level, loss, count) = new_figure(3, sharex=True)
    level.plot(hours, epochs["vpl_m"], color=BLUE, lw=1.0)
    level.axhline(found.study.val_m, color=RED, ls="--", lw=1.0)
    level.set(ylabel="VPL, all in view (m)", ylim=(0.0, None))
    loss.plot(hours, 1.0 - epochs["availability"], color=BLUE, lw=1.0, drawstyle="steps-mid")
    loss.set_yscale("symlog", linthresh=1e-6, linscale=0.5)
    loss.set(ylabel="unavailability", ylim=(0.0, 1.5))
    count.plot(hours, epochs["satellites"], color=BLUE, lw=1.0, drawstyle="steps-mid")
    count.set(
        ylabel="usable satellites in view", xlabel=_HOURS, xlim=(0, 24), xticks=range(0, 25, 3)
    )
    count.yaxis.get_major_locator().set_params(integer=True)
    page.figure(figure, "Dashed: VAL. Unavailability is weighted over the satellite outages.")


def _draw_maps(page: Page, sites: Array[SiteRecord], hybrid: bool) -> None:
    from matplotlib.colors import BoundaryNorm

    bands = BoundaryNorm(_BANDS, 256)
    figure, bar = _map(sites, sites["availability"], norm=bands)
    bar.set_ticks(_BANDS, labels=[f"{100 * band:g}%" for band in _BANDS])
    page.figure(figure, "Long-term availability, weighted over the satellite outages.")
    # A good service fills one band everywhere, so this map's scale follows the data.
    lost_h = (1.0 - sites["availability"]).clip(min=0.0) * _YEAR_H
    figure, bar = _map(sites, lost_h, cmap="viridis_r", vmin=0.0, vmax=max(lost_h.max(), 0.01))
    bar.set_label("hours a year")
    page.figure(figure, "The same, as time without the service.")
    if hybrid:
        for name, effect in (("advantaged", "restores"), ("disadvantaged", "loses")):
            figure, _ = _map(sites, sites[name], vmin=0, vmax=max(sites[name].max(), 1))
            page.figure(
                figure,
                f"The day's {name} sub-geometries: DFree has lost one satellite, "
                f"and switching all to IFree {effect} the service.",
            )


def _map(
    sites: Array[SiteRecord], values: Floats, cmap: str = "viridis", **colours: Any
) -> tuple[Any, Any]:
    latitudes, rows = np.unique(sites["latitude_deg"], return_inverse=True)
    longitudes, columns = np.unique(sites["longitude_deg"], return_inverse=True)
    cells = np.full((len(latitudes), len(longitudes)), np.nan)
    cells[rows, columns] = values
    figure, axes = new_figure(height_in=5.0)
    across, up = _edges(longitudes), _edges(latitudes)
    mesh = axes.pcolormesh(across, up, cells, cmap=cmap, rasterized=True, **colours)
    axes.plot(*CONUS.T, color=INK, lw=0.8)
    axes.set(xlim=(across[0] - 2.0, across[-1] + 2.0), ylim=(up[0] - 2.0, up[-1] + 2.0))
    aspect = 1.0 / max(np.cos(np.radians(latitudes.mean())), 0.3)
    axes.set(xlabel="longitude (degrees)", ylabel="latitude (degrees)", aspect=aspect)
    return figure, figure.colorbar(mesh, shrink=0.85)


def _edges(centres: Floats) -> Floats:
    half = 0.5 * (np.diff(centres).min() if len(centres) > 1 else 1.0)
    return np.append(centres - half, centres[-1] + half)


def _draw_hideouts(page: Page, found: Hideouts) -> None:
    figure, (pairs, triplets) = new_figure(1, 2, sharey=True)
    dots, reach_km = {"color": GREY, "ms": 2, "rasterized": True}, found.reach_m / 1e3
    pairs.plot(found.pairs[:, 0] / 3600.0, found.pairs[:, 1] / 1e3, "o", **dots)
    pairs.axhline(reach_km, color=RED, ls="--", lw=1.0)
    pairs.set(title="pairs", xlabel=_HOURS, ylabel="depth behind the edge (km)", xlim=(0, 24))
    triplets.plot(found.triplets[:, 0], found.triplets[:, 1] / 1e3, "o", **dots)
    triplets.plot([0, SLOW_MPS, SLOW_MPS], [reach_km, reach_km, 0], color=RED, ls="--", lw=1.0)
    triplets.set(title="triplets", xlabel="speed of the third through the front (m/s)")
    triplets.set(xlim=(0, 100), ylim=(0, max(35.0, 2.0 * reach_km)))
    page.heading("Where a front could hide")
    page.figure(figure, "Points under the dashed lines escape both ionosphere-rate monitors.")
