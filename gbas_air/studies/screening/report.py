"""The plots of a screened day, after Seo's Figures 3, 5, 9 and 10."""

from typing import Any

import numpy as np

from gbas_air.files import PathLike
from gbas_air.formats.page import BLUE, GREY, INK, ORANGE, RED, Page, new_figure
from gbas_air.ground.screening.hazard import Outcome
from gbas_air.ground.screening.parameters import Parameters
from gbas_air.ground.screening.places import Place
from gbas_air.ground.screening.screen import inflate
from gbas_air.records import Array
from gbas_air.studies.screening.day import ScreenedDay, vpl_m
from gbas_air.studies.skies import write_results

_INFLATED = {
    "sigma_vig_mm_km": "sigma_vig (mm/km)",
    "largest_sigma_pr_gnd_m": "largest sigma_pr_gnd (m)",
    "largest_p_value": "largest P (m/m)",
}


def facts(day: ScreenedDay) -> dict[str, str]:
    """The summary in words."""
    summary = day.summary
    return {
        "method": f"{summary['method']}, {summary['threat']} threat, c = {summary['c']:g}",
        "systems": summary["systems"],
        "protected": _protected(day),
        "availability, all in view": f"{summary['availability']:.2%}",
        "subsets approved": f"{summary['approved_subsets']:.2%}",
        "epochs needing inflation": f"{summary['epochs_needing_inflation']} of {len(day.epochs)}",
        "epochs withdrawn": str(summary["epochs_withdrawn"]),
        "unsafe subsets approved": f"{summary['unsafe_remaining']} of {summary['unsafe_before']}",
    }


def _protected(day: ScreenedDay) -> str:
    config = day.study.screening
    axes = "vertical and lateral" if day.summary["lateral"] else "vertical only"
    if config.grid_only:
        return f"{axes}, at the grid's points and not between them"
    near_m, far_m = min(config.decision_distances_m), max(config.decision_distances_m)
    return f"{axes}, for decision points {near_m:g} to {far_m:g} m away"


def write_day(day: ScreenedDay, folder: PathLike, at_s: float | None = None) -> None:
    """report.html, epochs.csv and summary.json. `at_s` picks the epoch shown subset by subset."""
    epochs, page = day.epochs, Page(f"Geometry screening at {day.site}")
    if remaining := day.summary["unsafe_remaining"]:
        page.verdict(f"An aircraft would approve {remaining} unsafe subsets.", "bad")
    else:
        page.verdict(f"No unsafe subset is approved at these epochs: {_protected(day)}.", "good")
    page.facts(facts(day))
    if at_s is None:
        at_s = float(epochs["elapsed_s"][np.argmax(epochs["nominal_unsafe"])])
    _over_the_day(page, day, day.problem_at(at_s)[0].design[0])
    _by_subset(page, day, at_s)
    columns = {name: epochs[name] for name in epochs.dtype.names or ()}
    write_results(folder, page, day.summary, "epochs.csv", columns)


def _over_the_day(page: Page, day: ScreenedDay, place: Place) -> None:
    epochs, hours = day.epochs, day.epochs["elapsed_s"] / 3600.0
    inflated = list(_INFLATED)[:1] if day.study.screening.method == "sigma-vig" else _INFLATED
    inflated = [name for name in inflated if len(np.unique(epochs[name][~epochs["withdrawn"]])) > 1]
    figure, axes = new_figure(2 + len(inflated), sharex=True)
    for each, name, label, limit, limit_m in (
        (axes[0], "vpl_m", "VPL, all in view (m)", "VAL", place.val_m),
        (axes[1], "miev_m", "worst approved MIEV (m)", "TEL", place.vertical.least_m),
    ):
        each.plot(hours, epochs[f"nominal_{name}"], color=GREY, lw=1.0, label="nominal")
        each.plot(hours, epochs[name], color=BLUE, lw=1.0, label="as broadcast")
        each.axhline(limit_m, color=RED, ls="--", lw=1.0, label=limit)
        _finish(each, label)
    if len(withdrawn := hours[epochs["withdrawn"]]):
        axes[0].plot(withdrawn, 0.0 * withdrawn, "|", color=RED, ms=16, label="withdrawn")
        _finish(axes[0], axes[0].get_ylabel())
    for each, name in zip(axes[2:], inflated, strict=True):
        each.plot(hours, epochs[name], color=BLUE, lw=1.0)
        each.set(ylabel=_INFLATED[name], ylim=(0.0, None))
    axes[-1].set(xlabel="hours from the almanac's reference time", xlim=(0, 24))
    axes[-1].set_xticks(range(0, 25, 3))
    page.heading("Over the day")
    page.figure(figure, f"At the decision height, {place.distance_m:g} m from the station.")


def _by_subset(page: Page, day: ScreenedDay, at_s: float) -> None:
    geometry, nominal = day.problem_at(at_s)
    page.heading(f"Subset by subset, at {at_s:g} s")
    if not len(geometry.subsets):
        page.text("Fewer than four satellites are in view.")
        return
    cases = {"nominal": nominal}
    if (steps := inflate(day.study.screening, geometry, nominal)) is None:
        page.text("Nothing that can be broadcast is safe, so the service is withdrawn.")
    elif (steps != nominal).any():
        cases["as broadcast"] = steps
    figure, axes = new_figure(2, len(cases), sharex=True, sharey="row", squeeze=False)
    for column, (title, each) in zip(axes.T, cases.items(), strict=True):
        _draw_subsets(column, geometry.at_design(each), geometry.design[0])
        column[0].set_title(title, fontsize=10)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    page.figure(figure, "Subset 1 is all in view. Dashed: TEL and VAL. Triangles are off scale.")
    sent = {title: Parameters.from_steps(each) for title, each in cases.items()}
    rows = [["sigma_vig (mm/km)", *(1e6 * each.sigma_vig for each in sent.values())]]
    for label, name in (("sigma_pr_gnd (m)", "sigma_pr_gnd_m"), ("P (m/m)", "p_values")):
        lists = (", ".join(f"{v:g}" for v in getattr(each, name)) for each in sent.values())
        rows.append([label, *lists])
    page.table(["", *sent], rows)


def _draw_subsets(axes: Any, outcomes: Array[Outcome], place: Place) -> None:
    numbers, approved = np.arange(1, len(outcomes) + 1), outcomes["approved"]
    kinds = (
        ("approved and safe", approved & ~outcomes["hazard"], BLUE),
        ("approved but unsafe", outcomes["hazard"], ORANGE),
        ("refused", ~approved, GREY),
    )
    for each, values_m, label, limit_m in (
        (axes[0], outcomes["miev_m"], "MIEV (m)", place.vertical.least_m),
        (axes[1], vpl_m(outcomes), "VPL (m)", place.val_m),
    ):
        top_m, style = 2.5 * limit_m, {"ms": 4, "rasterized": len(outcomes) > 500}
        for name, chosen, colour in kinds:
            shown, over = chosen & (values_m <= top_m), chosen & (values_m > top_m)
            each.plot(numbers[shown], values_m[shown], "o", color=colour, label=name, **style)
            each.plot(numbers[over], np.full(over.sum(), top_m), "^", color=colour, **style)
        each.axhline(limit_m, color=INK, ls="--", lw=1.0)
        each.set(ylabel=label, ylim=(0.0, 1.04 * top_m))
    axes[1].set_xlabel("subset")


def _finish(axes: Any, label: str) -> None:
    axes.set(ylabel=label, ylim=(0.0, None))
    axes.legend(loc="lower right", bbox_to_anchor=(1.0, 0.97), ncols=4, fontsize=9, frameon=False)
