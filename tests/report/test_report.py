import html
import re

import numpy as np
import pytest

from gbas_air import report
from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import to_ecef
from gbas_air.receiver.output import (
    EPOCH_FIELDS,
    GAST_C,
    GAST_D,
    SATELLITE_FIELDS,
    EpochRecord,
    SatelliteRecord,
    Table,
)
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.report import findings
from gbas_air.report.receiver_plots import monitors
from gbas_air.runs.fly.flying import fly
from gbas_air.runs.results.gathering import RunWriter
from gbas_air.vdb.broadcast import Broadcast

TRUTH_M = to_ecef(0.0, 0.0, 0.0)  # where x is up


def made_up(edit=None, epochs=10, truth_m=TRUTH_M, title="made up", **extra):
    """A second an epoch, 1 m too high under a bound of 4 m and a limit of 10 m, until edited."""
    rows, satellites = EpochRecord.zeros(epochs), SatelliteRecord.grid(epochs, 2)
    for records, fields in ((rows, EPOCH_FIELDS), (satellites, SATELLITE_FIELDS)):
        for name in (name for name in fields if records[name].dtype.kind == "f"):
            records[name] = np.nan
    values = {"time_s": 1e9 + np.arange(epochs), "service": GAST_D, "x_m": TRUTH_M[0] + 1.0}
    values |= {"y_m": 0, "z_m": 0, "course_deg": 0, "glide_path_deg": 3, "satellites_used": 2}
    for name, value in (values | {"vpl_m": 4, "lpl_m": 2, "val_m": 10, "lal_m": 40}).items():
        rows[name] = value
    satellites["sv"] = 5, 12
    satellites["azimuth_deg"], satellites["elevation_deg"] = (90, 180), (30, 80)
    if edit:
        edit(rows, satellites)
    rows["valid"] = rows["lateral_valid"] = rows["vertical_valid"] = rows["flags"] == 0
    with RunWriter(None, title) as writer:
        writer.add(Table.from_records(rows, satellites, ("G05", "G12")), Broadcast.of([]), truth_m)
        return writer.finish([title], extra)


def eventful(rows, satellites):
    rows["x_m"][[1, 2]] += 4, 11
    rows["flags"][7] = Flag.VPL_OVER_LIMIT
    satellites["reason"][3:6, 1] = Exclusion.DSIGMA
    satellites["dsigma_m"] = 0.1
    satellites["dsigma_m"][3, 1] = -1.952


def text_of(run, tmp_path):
    report.write_report(run, tmp_path / "report.html")
    return (tmp_path / "report.html").read_text(encoding="utf-8")


def bar_spans(axes, label):
    (bars,) = [each for each in axes.collections if each.get_label() == label]
    return [
        (*path.get_extents().intervalx, round(path.get_extents().y0)) for path in bars.get_paths()
    ]


def test_a_flights_report_is_one_offline_page_with_the_verdict_first(tmp_path):
    page = text_of(fly("iono-front"), tmp_path)
    assert page.index('class="verdict') < page.index("<figure")
    assert [source[:18] for source in re.findall(r'(?:src|href)="([^"]*)', page)] == [
        "data:image/svg+xml"
    ] * 7
    assert re.search(r"G\d\d: dsigma<", page)


def test_the_verdict_puts_integrity_before_continuity():
    assert findings.verdict(made_up())[1] == "good"
    text, tone = findings.verdict(made_up(eventful))
    assert (tone, text.startswith("Misleading: at 2 of 10 epochs")) == ("bad", True)


@pytest.mark.parametrize(
    ("epochs", "flag", "tone", "words"),
    [
        (slice(0, 2), Flag.NOT_TUNED, "good", "8 of 10 epochs were valid."),
        (slice(8, 10), Flag.PAST_GPIP, "good", "8 of 10 epochs were valid."),
        (slice(4, 5), Flag.CORRECTIONS_TIMEOUT, "caution", "flagged at 4.0 s: no correction"),
        (slice(0, 10), Flag.NOT_TUNED, "bad", "because no station has been heard"),
    ],
)
def test_starting_up_and_landing_are_no_lapse_but_an_interruption_is(epochs, flag, tone, words):
    verdict = findings.verdict(made_up(lambda rows, _: rows["flags"][epochs].fill(flag)))
    assert (verdict[1], words in verdict[0]) == (tone, True)


def test_a_fallback_is_a_caution():
    def fall_back(rows, _):
        rows["service"][6:], rows["fallback"][6:] = GAST_C, Flag.POSITION_DSIGMA

    text, tone = findings.verdict(made_up(fall_back))
    assert (tone, "fell back to GAST C at 6.0 s" in text) == ("caution", True)


def test_without_truth_no_integrity_is_claimed():
    run = made_up(truth_m=None)
    text, tone = findings.verdict(run)
    assert (tone, "errors are unknown" in text) == ("caution", True)
    with pytest.raises(GbasError, match="true position"):
        report.plot_stanford(run)


def test_the_stanford_diagram_counts_each_region():
    vertical, _ = report.plot_stanford(made_up(eventful)).axes
    counts = ["bounded: 7", "flagged: 1", "misleading: 1", "hazardous: 1"]
    assert vertical.get_legend_handles_labels()[1] == counts


def test_events_name_each_change_and_its_time():
    rows, left_off = findings.events(made_up(eventful))
    assert ([row[:2] for row in rows], left_off) == (
        [
            ("0.0", "Service: gast-d"),
            ("0.0", "G05 G12: used"),
            ("3.0", "G12: dsigma"),
            ("6.0", "G12: used"),
            ("7.0", "Flag raised: vpl_over_limit"),
            ("8.0", "Flag cleared: vpl_over_limit"),
        ],
        0,
    )


def test_the_timeline_shows_when_and_why_a_satellite_was_left_out():
    (axes,) = report.plot_satellites(made_up(eventful)).axes
    assert bar_spans(axes, "dsigma") == [(3, 6, 1)]
    assert bar_spans(axes, "used") == [(0, 10, 0), (0, 3, 1), (6, 10, 1)]


def test_a_gap_in_the_recording_is_not_drawn_as_service():
    def interrupt(rows, _):
        rows["time_s"][4:] += 100

    assert bar_spans(*report.plot_service(made_up(interrupt)).axes, "valid") == [
        (0, 4, 0),
        (104, 110, 0),
    ]


def test_the_sky_has_east_to_the_right_and_the_zenith_in_the_middle():
    (used,) = [
        each for each in report.plot_sky(made_up()).axes[0].lines if each.get_label() == "used"
    ]
    assert used.get_xydata().tolist() == [[0, -10], [60, 0]]


@pytest.mark.parametrize(("settings", "peak"), [({}, 2.0), ({"dsigma_threshold_m": 0.488}, 4.0)])
def test_a_monitor_is_held_against_the_threshold_of_the_run(settings, peak):
    ((name, share),) = monitors(made_up(eventful, receiver=settings))
    assert (name, share.max()) == ("Range DSIGMA", pytest.approx(peak))


@pytest.mark.filterwarnings("error")
def test_one_epoch_without_a_time_or_a_solution_still_makes_a_page(tmp_path):
    def unsolved(rows, satellites):
        rows["service"], rows["flags"], rows["time_s"], rows["x_m"] = (
            0,
            Flag.BAD_TIME,
            np.nan,
            np.nan,
        )
        satellites["reason"], satellites["azimuth_deg"] = Exclusion.NOT_TRACKED, np.nan

    title = "<b>$x^$ & co"
    page = text_of(made_up(unsolved, epochs=1, title=title), tmp_path)
    assert "No epoch was valid" in page
    assert (page.count(html.escape(title)), "<b>" in page) == (3, False)


def test_the_events_of_a_flickering_run_are_cut_short():
    run = made_up(lambda rows, _: rows["flags"][1::2].fill(Flag.VPL_OVER_LIMIT), epochs=1000)
    rows, left_off = findings.events(run)
    assert (len(rows), left_off) == (findings.MAX_EVENTS, 901)
