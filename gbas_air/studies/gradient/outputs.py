"""A gradient study in words, and as a folder of files."""

import json
import math
from pathlib import Path

from gbas_air.files import PathLike, plain_json, write_text
from gbas_air.formats.page import Page
from gbas_air.sim.scenario_file import scenario_toml
from gbas_air.studies.gradient.config import MAX_DISTANCE_M, GradientConfig
from gbas_air.studies.gradient.plots import plot_front_speed, plot_missed_detection, plot_risk
from gbas_air.studies.gradient.result import ENOUGH_TRIALS, GradientResult
from gbas_air.studies.gradient.scenarios import case_scenario
from gbas_air.studies.gradient.siting import GradientSiting
from gbas_air.studies.gradient.tally import WORST_CASES

_COLUMNS = {
    "error m": "{error_m:.3f}",
    "log10 P_MD": "{log10_p_md:.1f}",
    "mm/km": "{gradient_mm_km:.0f}",
    "width m": "{width_m:.0f}",
    "m/s": "{speed_mps:.1f}",
    "beta": "{beta_deg:.0f}",
    "alpha": "{alpha_deg:.0f}",
    "kt": "{landing_speed_kt:.0f}",
    "depth m": "{depth_m:.0f}",
}


def verdict(result: GradientResult) -> str:
    """The worst case, which the requirement is about, and then the average over all wedges."""
    config, summary = result.config, result.summary
    risk = f"that is missed with a probability over {config.risk_limit / config.prior:.3g}"
    found = f"the largest error found {risk} is {result.worst_error_m:.3f} m"
    word, side = ("Met", "within") if summary["verdict"] == "met" else ("Not met", "over")
    average = {"met": "is within", "not-met": "is over", "undecided": "is undecided against"}
    return (
        f"{word} in the worst case: {found}, {side} the limit of {config.error_limit_m:g} m.\n"
        f"Averaged over all wedges, P(HMI) {average[summary['p_hmi_verdict']]} "
        f"its limit of {config.risk_limit:g}."
    )


def facts(result: GradientResult) -> dict[str, str]:
    config, summary = result.config, result.summary
    p_hmi, at_risk = _probability(summary["log10_p_hmi"]), f"{result.error_at_risk_m:.2f} m"
    if result.method == "grid":
        p_hmi, at_risk = (f"{each}, of the grid's points only" for each in (p_hmi, at_risk))
    else:
        p_hmi += " ({:.1e} to {:.1e})".format(*summary["p_hmi_interval"])
        at_risk += " ({:.2f} to {:.2f})".format(*summary["error_at_risk_interval_m"])
        p_hmi += _caveat(summary["p_hmi_effective_trials"])
        at_risk += _caveat(summary["error_at_risk_effective_trials"])
    how = f"{result.sampling} sampling" if result.sampling else result.method
    among = f"{summary['trials_worst_error_m']:.3f} m among the trials"
    return {
        "Trials": f"{result.trials:,} ({how})",
        "Monitors": ", ".join(config.monitors) or "none",
        "Satellite tracked for": f"{config.duration_s} s",
        "Worst undetected error": f"{result.worst_error_m:.3f} m ({among})",
        f"P(HMI) at {config.error_limit_m:g} m": p_hmi,
        f"P(HMI) is {config.risk_limit:g} at": at_risk,
    } | (_siting_facts(result.siting, config) if result.siting else {})


def _siting_facts(siting: GradientSiting, config: GradientConfig) -> dict[str, str]:
    reach, line = "none", "no Y_EIG and M_EIG are large enough"
    if (reach_m := siting.largest_distance_m) is not None:
        reach = f"{reach_m:.0f} m" + (" or more" if reach_m == MAX_DISTANCE_M else "")
    if siting.y_eig_m is not None:
        line = f"Y_EIG {siting.y_eig_m:g} m, M_EIG {siting.m_eig_m_per_km:g} m/km"
    return {
        "Largest distance from station to threshold": reach,
        f"To broadcast, for thresholds within {config.distance_m:g} m": line,
    }


def case_table(result: GradientResult) -> tuple[list[str], list[list[str]]]:
    cases = enumerate(result.summary["worst_cases"], 1)
    rows = [
        [f"worst-{n}", *(cell.format(**case) for cell in _COLUMNS.values())] for n, case in cases
    ]
    return ["case", *_COLUMNS], rows


def write_gradient_study(result: GradientResult, out: PathLike) -> None:
    """summary.json, report.html, and worst-1.toml and so on, which `fly` runs."""
    folder, cases = Path(out), result.worst_cases
    _page(result).write(folder / "report.html")
    for index in range(WORST_CASES):
        path = folder / f"worst-{index + 1}.toml"
        if index < len(cases):
            write_text(path, scenario_toml(case_scenario(cases[index], result.config, path.stem)))
        else:
            path.unlink(missing_ok=True)  # an earlier study's
    write_text(folder / "summary.json", json.dumps(plain_json(result.summary), indent=2) + "\n")


def _page(result: GradientResult) -> Page:
    page, summary = Page("GAST D over the ionospheric threat space"), result.summary
    page.verdict(verdict(result), "good" if summary["worst_case_passes"] else "bad")
    page.facts(facts(result))
    page.figure(
        plot_missed_detection(result),
        "Every trial, and the worst cases as rings (after Pullen et al. 2017, figure 13). "
        "The red corner should be empty. "
        "Probabilities under 1e-30 are drawn on the lower edge.",
    )
    page.figure(plot_risk(result), "P(HMI): the weighted mean over all trials (after figure 16).")
    page.figure(plot_front_speed(result), "The trials over the risk limit (after figure 17).")
    page.heading("Worst cases")
    page.table(*case_table(result))
    page.heading("Settings")
    page.table(("key", "value"), [(k, json.dumps(v)) for k, v in summary["settings"].items()])
    return page


def _caveat(effective_trials: float) -> str:
    """A standard error says nothing of the rare cases that no trial has met."""
    return ", from few trials: may be far too low" if effective_trials < ENOUGH_TRIALS else ""


def _probability(log10: float) -> str:
    if log10 < -300.0:
        return "0" if log10 == -math.inf else f"1e{log10:.0f}"
    return f"{10.0**log10:.1e}"
