"""A comparison, or measured receivers, as a folder of files."""

import csv
import io
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gbas_air.files import PathLike, write_text
from gbas_air.formats.page import Page
from gbas_air.sim.correlators.correlation import as_weights
from gbas_air.sim.correlators.design import Design
from gbas_air.studies.correlators import plots, tables
from gbas_air.studies.correlators.comparison import Comparison
from gbas_air.studies.correlators.config import VERSION
from gbas_air.studies.correlators.measured import ReceiverResult

_TAILS = (
    "The statistics' tails (solid) under their Gaussian overbounds (dotted), all elevations "
    "pooled. The grey lines are GAST D's thresholds."
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_comparison(comparison: Comparison, out: PathLike) -> None:
    """report.html, designs.csv and summary.json."""
    summary = comparison.summary
    _write(out, _comparison_page(comparison, summary), summary, "designs")


def receivers_summary(results: Sequence[ReceiverResult]) -> tables.Summary:
    return {"version": VERSION, "receivers": [result.summary for result in results]}


def write_receivers(results: Sequence[ReceiverResult], out: PathLike) -> None:
    """report.html, receivers.csv and summary.json."""
    page, summary = Page("DSIGMA and CCD of recorded receivers"), receivers_summary(results)
    for table in tables.receiver_tables(summary["receivers"]):
        page.table(*table)
        page.text("")
    for note in tables.receiver_notes(summary["receivers"]):
        page.text(note)
    page.figure(plots.plot_tails([result.name for result in results], results), _TAILS)
    if np.isfinite(results[0].elevation_deg).any():
        caption = "DSIGMA against elevation (after Pullen et al. 2017, figure 3)."
        page.figure(plots.plot_samples(results), caption)
    _write(out, page, summary, "receivers")


def _comparison_page(comparison: Comparison, summary: tables.Summary) -> Page:
    page, designs, results = Page("Correlator designs"), summary["designs"], comparison.results
    fits = any(each["fits_gast_d"] for each in designs)
    page.verdict(tables.verdict(summary), "good" if fits else "caution")
    page.table(*tables.verdict_table(designs))
    for reason in tables.reasons(designs):
        page.text(reason)
    page.text(
        "The margin is the share of the deciding limit that is left. The interval reaches three "
        "standard errors each way. The paper is Pullen et al. 2017, section 3.1."
    )
    _add_consequences(page, summary)
    page.heading("Monitors")
    page.table(*tables.monitor_table("dsigma", "design", designs))
    page.figure(plots.plot_tails([each["name"] for each in designs], results), _TAILS)
    page.table(*tables.monitor_table("ccd", "design", designs))
    page.figure(
        plots.plot_elevations(results),
        "Noise and multipath by elevation. The AAD curves include the standard multipath curve, "
        "and DSIGMA includes the station's part.",
    )
    _add_physics(page, comparison, designs)
    if comparison.sweep:
        page.heading("Spacing and bandwidth")
        caption = (
            "L1 designs with the filter and loop of eml-0.1. Blue is quieter than it is. GAST D "
            "allows what is inside the dashed edges, which are recalled: of them, only the "
            "nominal spacing of 0.1 chip was read. The solid edges were read, and hold for any "
            "GBAS receiver."
        )
        page.figure(plots.plot_sweep(comparison.sweep), caption)
    _add_settings(page, comparison, summary)
    return page


def _add_consequences(page: Page, summary: tables.Summary) -> None:
    page.heading("In service")
    page.table(*tables.service_table(summary["designs"]))
    page.text(
        "VPL is a day's median with the design's own error; the AAD B curve gives "
        f"{summary['aad_b_vpl_m']:.2f} m. False exclusions are at GAST D's own thresholds. The "
        "worst undetected gradient error has the threshold moved to 5.61 of the design's sigmas. "
        + tables.GRADIENT_NOTE
    )
    page.heading("Noise, multipath and deformation")
    page.table(*tables.merits_table(summary["designs"]))
    page.text(
        "Unbeaten: no other design on its signal is as good in all three and better in one. "
        "Deformation enters a verdict only by the allowed region, so a design that fits may have a "
        "large error here: the station's signal quality monitor gets no credit."
    )
    page.heading("If multipath changes faster or more slowly")
    page.table(*tables.correlation_table(summary))
    page.text(
        "DSIGMA's sigma in metres, by the correlation time of the airframe's multipath, for "
        "which we found no published figure. The limit is 0.174 m."
    )


def _add_physics(page: Page, comparison: Comparison, designs: Sequence[tables.Summary]) -> None:
    page.heading("Tracking")
    caption = "The band-limited peak, one for each front end, and each discriminator at unit slope."
    page.figure(plots.plot_peaks(comparison.results), caption)
    caption = (
        "The envelope of one echo at half the direct amplitude, cut off at 25 m, and the loop's "
        "thermal noise."
    )
    page.figure(plots.plot_echo_and_noise(comparison.results), caption)
    page.heading("Signal deformation")
    page.text(
        "The worst error left after the station's correction, with no credit for its signal "
        "quality monitor. The threats are modelled on ICAO's, and their ranges are unconfirmed."
    )
    rows = [[each["name"], *map(_threat, each["deformations"].values())] for each in designs]
    page.table(("design", "A: lead or lag", "B: ringing", "C: both"), rows)


def _threat(worst: tables.Summary) -> str:
    lag = [f"{worst['lag_chips']:+.2f} chip"] * bool(worst["lag_chips"])
    if worst["ringing_mhz"]:
        lag.append(f"{worst['ringing_mhz']:.1f} MHz, {worst['damping_per_us']:.1f} /µs")
    return f"{worst['error_m']:.2f} m ({', '.join(lag)})"


def _add_settings(page: Page, comparison: Comparison, summary: tables.Summary) -> None:
    study = comparison.study
    page.heading("Settings")
    header = ("design", "signal", "discriminator", "front end", "loop Hz", "order", "sum ms")
    page.table(header, map(_described, (*study.designs, study.station, study.station_l5)))
    page.text("")
    environment = dict(summary["settings"]["environment"])
    sources = environment.pop("interference")
    page.facts({"hours": study.hours, "seed": study.seed, **environment})
    if sources:
        rows = [[f"{value:.8g}" for value in each.values()] for each in sources]
        page.table(["interference: " + key for key in sources[0]], rows)


def _described(design: Design) -> list[object]:
    taps = ", ".join(f"{w:.3g} at {place:g}" for place, w in as_weights(design).weighted_taps)
    taps = f"a function, near lock like {taps}" if callable(design.discriminator) else taps
    spaced = f"{design.discriminator}, {design.spacing_chips:g} chip"
    order = (
        "" if design.filter in ("brick-wall", "measured") else f" of order {design.filter_order}"
    )
    return [
        design.name,
        design.signal,
        taps if design.taps_chips else spaced,
        f"{design.filter}{order}, {design.bandwidth_mhz:g} MHz",
        design.loop_bandwidth_hz,
        design.loop_order,
        1e3 * design.integration_s,
    ]


def _write(out: PathLike, page: Page, summary: tables.Summary, listed: str) -> None:
    rows = [dict(_cells(each)) for each in summary[listed]]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    page.write(Path(out, "report.html"))
    write_text(Path(out, f"{listed}.csv"), text.getvalue().encode(errors="replace").decode())
    write_text(Path(out, "summary.json"), json.dumps(summary, indent=2, allow_nan=False) + "\n")


def _cells(summary: tables.Summary) -> list[tuple[str, object]]:
    """The single values. An apostrophe keeps a spreadsheet from running a name as a formula."""
    return [
        (
            key,
            f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value,
        )
        for key, value in summary.items()
        if not isinstance(value, list | dict)
    ]
