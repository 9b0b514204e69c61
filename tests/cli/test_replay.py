import csv
from pathlib import Path

import numpy as np

from tests.runs.replay.recordings import Field

SECONDS = np.arange(30.0)
SETTINGS = Path(__file__).parents[1] / "fixtures" / "v1" / "replay-settings.toml"


def test_it_takes_several_files_after_a_flag_and_a_position_for_each_base(cli, tmp_path):
    field = Field(tmp_path)
    files, second = field.pair(SECONDS), field.write("second.obs", 2, SECONDS)
    (tmp_path / "faults.toml").write_text('[[faults]]\nkind = "vdb-loss"\nstart_s = 20\n')
    result = cli(
        *("replay", files["rover"], f"--base={files['base']}", second, "--nav", files["nav"]),
        *("--base-ecef", *field.position_m(1), "--base-ecef", *field.position_m(2)),
        *("--settings", SETTINGS, "--faults", "faults.toml", "--snapshot", "run.vectors.json"),
        *("--out", "out", "--json"),
    )
    assert [base["position_m"] for base in result.json["bases"]] == [
        field.position_m(n).tolist() for n in (1, 2)
    ]
    assert (result.json["receiver"]["mask_deg"], result.json["station"]["gbas_id"]) == (7.0, "TEST")
    with (tmp_path / "out/epochs.csv").open() as rows:
        assert [row["valid"] for row in csv.DictReader(rows)] == ["1"] * 27 + ["0"] * 3
    assert (tmp_path / "out/report.html").is_file()
    assert (tmp_path / "run.vectors.json").is_file()


def test_it_prints_its_figures_and_notes_for_a_real_pair(cli, shared):
    folder = shared / "data" / "nagoya_static"
    result = cli(
        *("replay", folder / "rover.obs.gz", "--nav", folder / "base.nav"),
        *("--base", folder / "base.obs.gz", "--truth", folder / "truth.json"),
        *("--base-ecef", "-3817681.1213", "3562839.4311", "3650159.1593"),
    )
    assert "301 solved, 301 valid" in result.stdout
    assert "Note: Rover signals: C1C/L1C." in result.stdout


def test_without_corrections_it_says_what_is_missing(cli):
    assert "--base" in cli("replay", "rover.obs", "--nav", "day.nav", status=2).stderr
