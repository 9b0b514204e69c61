"""Results in words and columns, for the terminal and the report alike."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from gbas_air.files import plain_json
from gbas_air.integrity.monitors import DSIGMA_SIGMA_M
from gbas_air.sim.correlators.design import BUILT_IN
from gbas_air.sim.typical import TYPICAL
from gbas_air.studies.correlators.statistics import RECEIVER

Summary = Mapping[str, Any]
Table = tuple[list[str], list[list[str]]]

# Pullen 3.1. The second figure was converted from the first, with a margin.
PUBLISHED = {"pac": "0.131", "eml-0.1": f"{DSIGMA_SIGMA_M}", "eml-0.2": "too noisy"}
# The keys' suffix, the unit shown with its factor and decimals, and GAST D's threshold.
_MONITORS = {
    "dsigma": ("m", "m", 1.0, 3, RECEIVER.dsigma_threshold_m),
    "ccd": ("mps", "mm/s", 1e3, 2, RECEIVER.ccd_threshold_mps),
}
GRADIENT_NOTE = (
    "Gradient errors are no part of a verdict: siting (here 5 km) decides if they meet 2.75 m."
)
DEFORMATION_NOTE = (
    "Nor is deformation, but for the allowed region: the station's monitor gets no credit here."
)


def verdict(summary: Summary) -> str:
    """The conclusion, with what it assumes."""
    environment = summary["settings"]["environment"]
    scale, typical = environment["multipath_scale"], environment["world"] == TYPICAL
    size = "" if scale == 1.0 else f"{scale:g} times "
    source = "airliners' multipath (recalled)" if typical else "the standard's multipath bound"
    setting = f"With {size}{source}, correlated over {environment['multipath_correlation_s']:g} s"
    fitting, undecided = (
        ", ".join(each["name"] for each in summary["designs"] if each["verdict"] == word)
        for word in ("fits", "undecided")
    )
    if fitting:
        found = f"{setting}, these fit GAST D: {fitting}."
    else:
        found = f"{setting}, no design {'is shown to fit' if undecided else 'fits'} GAST D."
    if undecided:
        found += f" Undecided: {undecided}; more --hours narrow the interval."
    if not (fitting or typical) and scale >= 1.0:
        found += " Real aircraft are quieter: try --world typical."
    return found


def monitor_table(monitor: str, first: str, summaries: Sequence[Summary]) -> Table:
    """For "dsigma" or "ccd". `first` heads the column of names."""
    suffix, unit, scale, places, limit = _MONITORS[monitor]

    def cell(summary: Summary, key: str) -> str:
        values = np.ravel(summary[f"{monitor}_{key}_{suffix}"])
        return " to ".join(f"{scale * n:.{places}f}" for n in values if n is not None) or "-"

    rows = [
        [
            each["name"],
            *(cell(each, key) for key in ("rms", "sigma", "sigma_interval", "threshold", "mde")),
            _probability(each[f"{monitor}_false_alert"]),
        ]
        for each in summaries
    ]
    header = [
        f"{monitor.upper()} rms {unit}",
        f"overbound {unit}",
        "95 % interval",
        f"threshold {unit}",
        f"MDE {unit}",
    ]
    return [first, *header, f"P(>{scale * limit:g} {unit})"], rows


def verdict_table(summaries: Sequence[Summary]) -> Table:
    header = ["design", "verdict", "margin", "DSIGMA sigma m", "interval", "paper's m", "/ eml-0.1"]
    rows = [
        [
            each["name"],
            each["verdict"],
            _shown(each["margin"], "+.0%"),
            f"{each['dsigma_settled_m']:.3f}",
            "{:.3f} to {:.3f}".format(*each["dsigma_settled_interval_m"]),
            _published(each["design"]),
            _shown(each["dsigma_ratio"], ".2f"),
        ]
        for each in summaries
    ]
    return header, rows


def service_table(summaries: Sequence[Summary]) -> Table:
    header = ["design", "VPL m", "availability", "false exclusion an approach", "gradient error m"]
    rows = [
        [
            each["name"],
            _shown(each["vpl_m"], ".2f"),
            _shown(each["availability"], ".5f"),
            _probability(each["false_exclusion"]),
            _shown(each["gradient_error_m"], ".2f"),
        ]
        for each in summaries
    ]
    return header, rows


def merits_table(summaries: Sequence[Summary]) -> Table:
    """The last two columns are there only if some design has something in them."""
    columns = {
        "design": [each["name"] for each in summaries],
        "noise m": [f"{each['noise_m']:.3f}" for each in summaries],
        "multipath m": [f"{each['multipath_m']:.3f}" for each in summaries],
        "deformation m": [f"{each['deformation_m']:.1f}" for each in summaries],
        "unbeaten": ["yes" if each["unbeaten"] else "no" for each in summaries],
    }
    if any(each["cn0_loss_db"] for each in summaries):
        columns["code C/N0 loss dB"] = [f"{each['cn0_loss_db']:.1f}" for each in summaries]
    if any(locks_m := [each["false_locks_m"] for each in summaries]):
        columns["false locks m"] = [", ".join(f"{m:+.0f}" for m in ms) or "-" for ms in locks_m]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def correlation_table(summary: Summary) -> Table:
    header = ["design", *(f"{each:g} s" for each in summary["correlations_s"])]
    return header, [
        [each["name"], *(f"{sigma_m:.3f}" for sigma_m in each["dsigma_by_correlation_m"])]
        for each in summary["designs"]
    ]


def comparison_tables(summary: Summary) -> list[Table]:
    return [table(summary["designs"]) for table in (verdict_table, service_table, merits_table)]


def receiver_tables(summaries: Sequence[Summary]) -> list[Table]:
    return [monitor_table(each, "file", summaries) for each in _MONITORS]


def reasons(summaries: Sequence[Summary]) -> list[str]:
    verbs = {"fits": "fits", "fails": "fails", "undecided": "is undecided"}
    return [f"{each['name']} {verbs[each['verdict']]}: {each['reason']}." for each in summaries]


def receiver_notes(summaries: Sequence[Summary]) -> list[str]:
    return [
        "; ".join(
            [f"{each['name']}: {each['satellite_hours']:.2f} satellite hours", *each["notes"]]
        )
        + "."
        for each in summaries
    ]


def _published(design: Summary) -> str:
    """The paper's figure, unless the user has altered the design of that name."""
    name = design["name"]
    return (
        PUBLISHED[name]
        if name in PUBLISHED and design == plain_json(attrs.asdict(BUILT_IN[name]))
        else "-"
    )


def _shown(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _probability(probability: float) -> str:
    return "1e-30 or less" if probability < 1e-30 else f"{probability:.1e}"
