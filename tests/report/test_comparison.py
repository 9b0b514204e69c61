"""`--compare`: five services on the same measurements."""

import json

import pytest

from gbas_air import GbasError, fly
from gbas_air.report import plot_comparison
from gbas_air.runs.results.comparison import compare

SERVICES = ["gast-c", "gast-d", "dfree", "ifree", "hybrid"]


@pytest.fixture(scope="module")
def runs():
    return compare(lambda service, _: fly("slow-front", service), None).runs


def test_the_slow_front_misleads_gast_c_alone(runs):
    assert [run.summary["errors"]["over_bound"] > 0 for run in runs] == [True] + [False] * 4
    assert all(run.table.valid.all() for run in runs[1:])
    assert len({run.recording.observations.rows.tobytes() for run in runs}) == 1


def test_the_columns_share_their_scales_and_only_the_first_is_marked(runs):
    panels = plot_comparison(runs).axes
    assert [axes.get_title() for axes in panels[:2]] == ["GAST C", "GAST D"]
    assert len({(axes.get_xlim(), axes.get_ylim()) for axes in panels[:5]}) == 1
    marked = ["misleading" in axes.get_legend_handles_labels()[1] for axes in panels[:5]]
    assert marked == [True] + [False] * 4


def test_a_service_that_the_data_cannot_give_is_named_and_bad_data_is_an_error(runs):
    def run_as(service, _):
        if service != "gast-c":
            raise GbasError("no second band")
        return runs[0]

    assert compare(run_as, None).notes[1] == "DFree was not run: no second band."
    with pytest.raises(GbasError, match="seed"):
        compare(lambda service, _: fly(service=service, seed=-1), None)


def test_fly_and_then_replay_of_its_files(cli, tmp_path):
    printed = cli("fly", "--compare", "--systems", "GE", "--rinex", "--out", "a").stdout
    assert [line[:6] for line in printed.splitlines()[1:3]] == ["GAST C", "GAST D"]
    assert "<h2>Hybrid</h2>" in (tmp_path / "a/report.html").read_text("utf-8")
    stored = json.loads((tmp_path / "a/summary.json").read_text())
    assert stored["services"]["ifree"] == json.loads(
        (tmp_path / "a/ifree/summary.json").read_text()
    )
    files = ("a/rover.obs", "--nav", "a/gps.nav", "--base", "a/base1.obs", "--systems", "GE")
    replayed = cli("replay", *files, "--compare", "--json").json["services"]
    assert list(replayed) == SERVICES
    assert min(each["satellites_used"]["median"] for each in replayed.values()) >= 16
    listed = [cli("info", "a/gast-c/vdb.log", "--json", *each).json for each in ((), files[-2:])]
    assert [{name[0] for name in each["satellites"]} for each in listed] == [{"G"}, {"G", "E"}]
    assert "--service" in cli("fly", "--compare", "--service", "dfree", status=2).stderr
