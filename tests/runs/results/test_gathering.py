import csv
import json
from pathlib import Path

import numpy as np
import pymap3d
import pytest

from gbas_air.cli.run_summary import print_run
from gbas_air.errors import GbasError
from gbas_air.formats.vdb.log import read_vdb_log
from gbas_air.receiver.output import GAST_C, EpochRecord, SatelliteRecord, Table
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.runs.results import summary, thinning
from gbas_air.runs.results.errors import position_errors
from gbas_air.runs.results.gathering import FILES, RunWriter
from gbas_air.vdb.broadcast import Broadcast

SITE = (47.0, 8.0, 400.0)
TRUTH_M = np.array(pymap3d.geodetic2ecef(*SITE))
START_S = 2200 * 604_800.0 + 604_798.0
SILENCE = Broadcast.of([])


def table_of(enu_m, names=("G01", "G02"), first=0, **fields):
    """A valid GAST C table without an approach, whose positions are off by `enu_m`."""
    epochs = EpochRecord.zeros(len(enu_m))
    epochs["x_m"], epochs["y_m"], epochs["z_m"] = pymap3d.enu2ecef(*np.array(enu_m).T, *SITE)
    usual = {"valid": True, "service": GAST_C, "vpl_m": 5.0, "lpl_m": 4.0, "satellites_used": 7}
    usual |= {"course_deg": np.nan, "time_s": START_S + first + np.arange(len(epochs))}
    for name, value in (usual | fields).items():
        epochs[name] = value
    satellites = np.zeros((len(epochs), len(names)), SatelliteRecord.dtype)
    satellites["elevation_deg"] = satellites["sv"] = [int(name[1:]) for name in names]
    return Table.from_records(epochs, satellites, names)


def run_of(tables, out=None, truth_m=TRUTH_M, **finish):
    with RunWriter(out, "A test") as writer:
        for table in tables:
            writer.add(table, SILENCE, truth_m)
        return writer.finish(**finish)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_without_an_approach_the_bounds_are_on_up_and_the_horizontal_distance():
    errors = position_errors(table_of([(3.0, 4.0, -2.0)]), TRUTH_M)
    found = [errors.east_m, errors.north_m, errors.vertical_m, errors.lateral_m]
    assert np.ravel(found) == pytest.approx([3.0, 4.0, -2.0, 5.0], abs=1e-6)


def test_flying_east_north_is_left_and_being_ahead_is_being_high():
    table = table_of([(10.0, 1.0, 2.0)], course_deg=90.0, glide_path_deg=3.0)
    errors = position_errors(table, TRUTH_M)
    assert errors.lateral_m == pytest.approx([1.0], abs=1e-6)
    assert errors.vertical_m == pytest.approx([2.524078], abs=1e-6)


def test_only_an_output_marked_valid_can_be_over_its_bound():
    enu_m = [(0, 0, -6), (0, 0, -6), (0, 4.5, 0), (0, 3, 4), (0, 4.5, 0)]
    table = table_of(enu_m, valid=[1, 0, 1, 1, 0], lateral_valid=[0, 0, 0, 0, 1])
    assert position_errors(table, TRUTH_M).over_bound.tolist() == [True, False, True, False, True]


def test_epochs_csv_has_a_row_an_epoch_across_the_end_of_a_week(tmp_path):
    flags = [0, Flag.VPL_OVER_LIMIT | Flag.BEYOND_DMAX, 0]
    table = table_of([(1, 2, 3)] * 3, flags=flags, valid=[1, 0, 1], vpl_m=[5.0, 12.34567, np.nan])
    run_of([table], tmp_path)
    rows = rows_of(tmp_path / "epochs.csv")
    assert [(row["gps_week"], float(row["tow_s"]), row["valid"], row["vpl_m"]) for row in rows] == [
        ("2200", 604_798.0, "1", "5.0000"),
        ("2200", 604_799.0, "0", "12.3457"),
        ("2201", 0.0, "1", ""),
    ]
    assert (rows[1]["service"], rows[1]["flags"]) == ("gast-c", "beyond_dmax vpl_over_limit")
    assert rows[0]["error_north_m"] == "2.0000"


def test_satellites_csv_names_each_tracked_satellite_and_its_reason(tmp_path):
    table = table_of([(0, 0, 0)], names=("G03", "G07", "G09"))
    table.satellites.records["reason"] = [Exclusion.CCD, Exclusion.NOT_TRACKED, Exclusion.USED]
    run = run_of([table], tmp_path)
    rows = rows_of(tmp_path / "satellites.csv")
    assert [
        (row["satellite"], row["used"], row["reason"], row["elevation_deg"]) for row in rows
    ] == [
        ("G03", "0", "ccd", "3.000"),
        ("G09", "1", "used", "9.000"),
    ]
    assert run.summary["exclusions"] == {"ccd": 1}


def test_the_log_holds_the_bursts_that_were_heard(tmp_path):
    with RunWriter(tmp_path, "A test") as writer:
        writer.add(table_of([(0, 0, 0)]), Broadcast.of([(START_S, b"\xaa\x01")]))
        writer.finish()
    assert list(read_vdb_log(tmp_path / "vdb.log")) == [(START_S, b"\xaa\x01")]


def test_the_summary_gives_percentiles_of_solved_and_of_valid_epochs(tmp_path):
    enu_m = [(0.0, 0.0, -up / 10) for up in range(101)]
    table = table_of(enu_m, valid=np.arange(101) <= 60, vpl_m=5.05)
    run = run_of([table], tmp_path, notes=["Mind."], extra={"limit": np.inf})
    saved = json.loads((tmp_path / "summary.json").read_text())
    assert saved == run.summary
    assert saved["errors"]["vertical_95_m"] == pytest.approx(9.5)
    assert saved["errors"]["mean_enu_m"] == pytest.approx([0, 0, -5], abs=1e-6)
    assert saved["valid_errors"]["vertical_max_m"] == pytest.approx(6.0)
    assert saved["errors"]["over_bound"] == 10
    assert (saved["valid_epochs"], saved["notes"], saved["limit"]) == (61, ["Mind."], None)


def test_the_files_do_not_depend_on_how_the_run_was_cut_up(tmp_path):
    enu_m, flags = [(0, 0, up) for up in range(4)], [0, 4, 4, 0]
    run_of([table_of(enu_m, flags=flags)], tmp_path / "whole")
    parts = [table_of(enu_m[at : at + 2], first=at, flags=flags[at : at + 2]) for at in (0, 2)]
    assert run_of(parts, tmp_path / "parts").summary["event_count"] == 3
    for name in ("epochs.csv", "satellites.csv"):
        assert (tmp_path / "whole" / name).read_text() == (tmp_path / "parts" / name).read_text()


def test_tables_with_different_satellites_are_joined():
    tables = [table_of([(0, 0, 0)], ("G05", "G01")), table_of([(0, 0, 0)], ("G09",), first=1)]
    satellites = run_of(tables).table.satellites
    assert satellites.names == ("G01", "G05", "G09")
    np.testing.assert_equal(satellites.elevation_deg, [[1, 5, np.nan], [np.nan, np.nan, 9]])
    assert satellites.reason[0].tolist() == ["used", "used", "not_tracked"]


def test_a_long_run_is_thinned_but_keeps_its_events_and_its_worst(monkeypatch):
    monkeypatch.setattr(thinning, "MAX_KEPT_EPOCHS", 200)
    monkeypatch.setattr(summary, "MAX_SAMPLES", 1000)
    enu_m, flags = np.random.default_rng(1).normal(size=(9000, 3)), np.zeros(9000, int)
    enu_m[4321, 2], flags[1234] = 30.0, Flag.BEYOND_DMAX
    starts = range(0, 9000, 300)
    run = run_of(
        table_of(enu_m[at : at + 300], first=at, flags=flags[at : at + 300]) for at in starts
    )
    assert run.thinned
    assert len(run.table) <= 200
    assert {0, 1234, 4321, 8999} <= set(run.table.time_s - START_S)
    assert run.errors.up_m.max() == pytest.approx(30.0)
    assert run.summary["errors"]["vertical_max_m"] == pytest.approx(30.0)
    assert run.summary["errors"]["vertical_95_m"] == pytest.approx(1.96, abs=0.25)


def test_a_run_that_fails_or_is_not_finished_leaves_the_old_files(tmp_path):
    run_of([table_of([(0, 0, 0)])], tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with RunWriter(tmp_path, "Unfinished") as writer:
        writer.add(table_of([(1, 1, 1)]), SILENCE)
    with pytest.raises(GbasError, match="truth_m has shape"):
        run_of([table_of([(1, 1, 1)])], tmp_path, truth_m=np.zeros((5, 3)))
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert set(before) == set(FILES)


def test_an_output_folder_that_is_a_file_is_refused(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(GbasError, match="a file, not a folder"):
        run_of([], tmp_path / "out")


def test_a_run_with_nothing_solved_and_no_good_time_still_prints(tmp_path, capsys):
    table = table_of([(np.nan,) * 3], service=0, valid=False, time_s=np.inf, flags=Flag.BAD_TIME)
    print_run(run_of([table], tmp_path), as_json=False)
    printed = capsys.readouterr().out
    assert "0 solved, 0 valid" in printed
    assert "bad_time (1)" in printed


def test_version_1_files_have_no_key_or_column_that_is_now_gone(tmp_path):
    old = Path(__file__).parents[2] / "fixtures" / "v1" / "run"
    run = run_of([table_of([(1, 2, 3)])], tmp_path)
    assert json.loads((old / "summary.json").read_text()).keys() <= run.summary.keys()
    for name in ("epochs.csv", "satellites.csv"):
        assert rows_of(old / name)[0].keys() <= rows_of(tmp_path / name)[0].keys()
