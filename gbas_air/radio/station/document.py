"""Puts the station report on one page."""

from collections.abc import Mapping
from typing import Any

from gbas_air.files import PathLike
from gbas_air.formats.page import Page
from gbas_air.radio.station import plots
from gbas_air.radio.station.crc_order import crc_sentence
from gbas_air.radio.station.facts import identity, tables
from gbas_air.radio.station.tally import StationTally, Tally


def write_page(summary: Mapping[str, Any], tally: Tally, path: PathLike) -> None:
    page = Page(f"Station report: {summary['name']}")
    if summary["diagnosis"]:
        page.verdict(f"Nothing decodes: {summary['diagnosis']}.", "bad")
    else:
        counts = "{bursts} bursts decoded, with {messages} messages; {damaged} damaged."
        page.verdict(counts.format_map(summary), "caution" if summary["damaged"] else "good")
    headline = {
        "Start (GPS time)": summary["start"],
        "End": summary["end"],
        "Carrier": summary["frequency_mhz"] and f"{summary['frequency_mhz']:.3f} MHz",
    }
    page.facts({name: value for name, value in headline.items() if value})
    for note in summary["notes"]:
        page.text(note)
    for facts in summary["stations"]:
        _add_station(page, facts, tally.stations[facts["gbas_id"]])
    if tally.qualities.rows:
        page.heading("The signal")
        page.figure(
            plots.plot_signal([quality for _, quality in tally.qualities.rows]),
            "Each burst's mean power, its carrier's distance from the centre of the capture, and "
            f"its symbols' RMS distance from the ideal.{_thinning(tally.qualities.stride)}",
        )
        page.figure(
            plots.plot_constellation(tally.symbols),
            f"The first {len(tally.symbols)} symbols. One that crosses a line is decided wrongly.",
        )
    page.write(path)


def _add_station(page: Page, facts: Mapping[str, Any], station: StationTally) -> None:
    page.heading(f"Station {facts['gbas_id']}")
    page.facts(identity(facts))
    if facts["ephemeris_crc"]:
        page.text(crc_sentence(facts["ephemeris_crc"]))
    for title, table in tables(facts).items():
        page.heading(f"{facts['gbas_id']}: {title.lower()}")
        page.table(*table)
    if facts["approaches"]:
        page.figure(
            plots.plot_approaches(station, facts["approaches"]),
            "To scale. Each approach's last 4 km, shaded to full-scale lateral deviation, its "
            "threshold, and in grey the way on to its alignment point.",
        )
    if station.sent.rows:
        page.heading(f"{facts['gbas_id']}: sigmas and B-values")
        page.figure(
            plots.plot_corrections(station.sent.rows, station.sent.stride),
            "From the L1 corrections with 100 s smoothing. A B-value is the error that a fault in "
            f"that reference receiver would be causing.{_thinning(station.sent.stride)}",
        )


def _thinning(stride: int) -> str:
    return f" One frame in {stride} is shown." if stride > 1 else ""
