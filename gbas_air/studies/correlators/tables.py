"""Results in words and columns, for the terminal and the report alike."""

from collections.abc import Mapping, Sequence
from typing import Any

from gbas_air.integrity.monitors import DSIGMA_SIGMA_M
from gbas_air.sim.correlators.design import BUILT_IN, Design
from gbas_air.studies.correlators.statistics import RECEIVER

Summary = Mapping[str, Any]
Table = tuple[list[str], list[list[str]]]

# Pullen 3.1. The second figure was converted from the first, with a margin.
PUBLISHED = {"pac": "0.131", "eml-0.1": f"{DSIGMA_SIGMA_M}", "eml-0.2": "too noisy"}
FAILURES = {
    "dsigma": f"5.61 DSIGMA sigmas are over {RECEIVER.dsigma_threshold_m} m",
    "ccd": f"5.61 CCD sigmas are over {1e3 * RECEIVER.ccd_threshold_mps:g} mm/s",
    "accuracy": "the smoothed error is over AAD B at some elevation",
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


def dsigma_table(first: str, summaries: Sequence[Summary]) -> Table:
    header = [first, "DSIGMA sigma m", "95 % interval", "threshold m", "MDE m", "P(>0.976 m)"]
    rows = [
        [
            each["name"],
            f"{each['dsigma_sigma_m']:.3f}",
            _interval(each["dsigma_sigma_interval_m"], 1.0, 3),
            f"{each['dsigma_threshold_m']:.2f}",
            f"{each['dsigma_mde_m']:.2f}",
            _probability(each["dsigma_false_alert"]),
        ]
        for each in summaries
    ]
    return header, rows


def ccd_table(first: str, summaries: Sequence[Summary]) -> Table:
    header = [first, "CCD sigma mm/s", "95 % interval", "threshold mm/s", "MDE mm/s"]
    rows = [
        [
            each["name"],
            f"{1e3 * each['ccd_sigma_mps']:.2f}",
            _interval(each["ccd_sigma_interval_mps"], 1e3, 2),
            f"{1e3 * each['ccd_threshold_mps']:.1f}",
            f"{1e3 * each['ccd_mde_mps']:.1f}",
            _probability(each["ccd_false_alert"]),
        ]
        for each in summaries
    ]
    return [*header, "P(>41.5 mm/s)"], rows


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
    return [dsigma_table("design", designs), ccd_table("design", designs), verdict_table(designs)]


def receiver_tables(summaries: Sequence[Summary]) -> list[Table]:
    return [dsigma_table("file", summaries), ccd_table("file", summaries)]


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


def _interval(ends: Sequence[float | None], scale: float, places: int) -> str:
    return " to ".join(f"{scale * end:.{places}f}" for end in ends if end is not None) or "-"


def _probability(probability: float) -> str:
    return "1e-30 or less" if probability < 1e-30 else f"{probability:.1e}"
