"""Receivers' own logs. The dates and lengths are those of the data's README and file names."""

import gzip
import random

import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.contents import describe
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.rinex.raw import raw_format
from gbas_air.runs.replay.replaying import replay


@pytest.fixture
def logs(shared):
    return shared / "data" / "raw_streams"


@pytest.mark.parametrize(
    ("name", "form", "day"),
    [
        ("walk.ubx.gz", "u-blox UBX", "2025-08-28"),
        ("log.sbf.gz", "Septentrio SBF", "2025-04-01"),
        ("base.rtcm3.gz", "RTCM 3", "2017-04-24"),
        ("GMSD7_20121014.rtcm3.gz", "RTCM 3", "2012-10-14"),
    ],
)
def test_a_log_gives_its_epochs_and_its_ephemerides_on_the_right_day(
    logs, program, name, form, day
):
    program("convbin")
    facts = describe(logs / name)
    assert (facts["raw_format"], facts["end"][:10]) == (form, day)
    assert facts["satellites_per_epoch"] > 4
    assert facts["ephemerides"] == len(read_ephemerides(logs / name)) > 0


def test_logs_bring_their_own_ephemerides_to_a_replay(logs, program):
    program("convbin")
    summary = replay(logs / "log.sbf.gz", base=logs / "log.sbf.gz").summary
    assert summary["valid_epochs"] == summary["epochs"] == 12


def test_logs_with_too_few_ephemerides_are_told_so(logs, program):
    program("convbin")
    summary = replay(logs / "rover.ubx.gz", base=logs / "base.rtcm3.gz").summary
    assert summary["valid_epochs"] == 0
    assert any("(no_ephemeris)" in note for note in summary["notes"])


def test_an_rtcm_log_without_an_ephemeris_says_that_its_week_is_a_guess(logs, program, tmp_path):
    program("convbin")
    data = gzip.decompress((logs / "base.rtcm3.gz").read_bytes())
    frames = [each for each in raw_format(data).frames(data) if len(each) != 67]
    (tmp_path / "log").write_bytes(b"".join(frames))
    with pytest.warns(GbasWarning, match="does not say its week"):
        describe(tmp_path / "log")


def test_without_convbin_the_log_is_named_and_so_is_the_remedy(logs, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(GbasError, match=r"u-blox UBX log.*apt install rtklib"):
        describe(logs / "rover.ubx.gz")


def test_noise_is_no_log():
    assert raw_format(random.Random(0).randbytes(2**17)) is None
