"""What becomes of users' files, and of the exit status, when output goes wrong."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.formats.vdb.test_log import SAMPLE


def decode_into(stdout):
    command = [sys.executable, "-m", "gbas_air", "vdb", "decode", SAMPLE]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True, check=False)


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_is_quiet_and_no_failed_check(monkeypatch, unbuffered):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    reader, writer = os.pipe()
    os.close(reader)
    result = decode_into(writer)
    os.close(writer)
    assert (result.returncode, "Error" in result.stderr) == (141, False)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device that is always full")
def test_a_full_disk_is_one_message():
    with Path("/dev/full").open("w") as full:
        result = decode_into(full)
    assert result.returncode == 2
    assert result.stderr.endswith("error: No space left on device\n")


def test_a_scenario_in_the_result_folder_is_kept_and_an_old_report_named(cli, tmp_path):
    (tmp_path / "scenario.toml").write_text("version = 1  # mine\n")
    (tmp_path / "report.html").write_text("old")
    result = cli("fly", "scenario.toml", "--out", ".", "--no-report")
    assert (tmp_path / "scenario.toml").read_text() == "version = 1  # mine\n"
    assert "report.html is of an earlier run" in result.stderr


def test_a_bad_snapshot_name_is_refused_before_anything_is_written(cli, tmp_path):
    cli("fly", "--snapshot", "my run", status=2)
    assert not list(tmp_path.iterdir())
