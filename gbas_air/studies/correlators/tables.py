"""Results in words and columns, for the terminal and the report alike."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gbas_air.integrity.monitors import DSIGMA_SIGMA_M
from gbas_air.sim.correlators.design import BUILT_IN, Design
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
FAILURES = {
    "dsigma": f"5.61 DSIGMA sigmas are over {RECEIVER.dsigma_threshold_m} m",
    "ccd": f"5.61 CCD sigmas are over {1e3 * RECEIVER.ccd_threshold_mps:g} mm/s",
    "accuracy": "the smoothed error is over AAD B in a band of elevations",
    "loop": "the loop is narrower than 0.125 Hz",
    "signal": "GAST D uses L1 C/A only",
}


def verdict(summary: Summary) -> str:
    designs, environment = summary["designs"], summary["settings"]["environment"]
    fitting = ", ".join(each["name"] for each in designs if each["fits_gast_d"])
    scale = environment["multipath_scale"]
    size = "as large as" if scale == 1.0 else f"{scale:g} times"
    setting = f"with airframe multipath {size} the standard curve"
    if fitting:
        return f"Fits GAST D {setting}: {fitting}."
    caution = " That curve is a bound, so compare the ratios to eml-0.1, which GAST D adopted."
    return f"No design fits GAST D {setting}." + (caution if scale >= 1.0 else "")


def monitor_table(monitor: str, first: str, summaries: Sequence[Summary]) -> Table:
    """For "dsigma" or "ccd". `first` heads the column of names."""
    suffix, unit, scale, places, limit = _MONITORS[monitor]

    def cell(summary: Summary, key: str) -> str:
        values = np.ravel(summary[f"{monitor}_{key}_{suffix}"])
        return " to ".join(f"{scale * n:.{places}f}" for n in values if n is not None) or "-"

    rows = [
        [
            each["name"],
            *(cell(each, key) for key in ("sigma", "sigma_interval", "threshold", "mde")),
            _probability(each[f"{monitor}_false_alert"]),
        ]
        for each in summaries
    ]
    header = [
        f"{monitor.upper()} sigma {unit}",
        "95 % interval",
        f"threshold {unit}",
        f"MDE {unit}",
    ]
    return [first, *header, f"P(>{scale * limit:g} {unit})"], rows


def verdict_table(summaries: Sequence[Summary]) -> Table:
    header = [
        "design",
        "DSIGMA rms / eml-0.1",
        "paper's sigma m",
        "VPL m",
        "deformation m",
        "fits GAST D",
    ]
    rows = [
        [
            each["name"],
            "-" if each["dsigma_ratio"] is None else f"{each['dsigma_ratio']:.2f}",
            _published(each["design"]),
            f"{each['vpl_m']:.2f}",
            f"{each['deformation_m']:.1f}",
            "yes" if each["fits_gast_d"] else f"no: {', '.join(each['failures'])}",
        ]
        for each in summaries
    ]
    return header, rows


def comparison_tables(summary: Summary) -> list[Table]:
    designs = summary["designs"]
    return [*(monitor_table(each, "design", designs) for each in _MONITORS), verdict_table(designs)]


def receiver_tables(summaries: Sequence[Summary]) -> list[Table]:
    return [monitor_table(each, "file", summaries) for each in _MONITORS]


def failure_key(summaries: Sequence[Summary]) -> list[str]:
    """What the words in the verdict's column mean."""
    met = {failure for each in summaries for failure in each["failures"]}
    return [f"{word}: {meaning}." for word, meaning in FAILURES.items() if word in met]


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
    return PUBLISHED[name] if name in PUBLISHED and Design(**design) == BUILT_IN[name] else "-"


def _probability(probability: float) -> str:
    return "1e-30 or less" if probability < 1e-30 else f"{probability:.1e}"
