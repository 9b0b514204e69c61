from pathlib import Path

import pytest

from gbas_air.errors import GbasError
from gbas_air.formats.contents import describe
from tests.formats.rinex.samples import (
    SEM,
    YUMA,
    epoch,
    header,
    navigation_header,
    navigation_record,
)

OBSERVATIONS = header() + "".join(map(epoch, (0, 1, 2, 10, 11)))


def test_info_says_which_codes_it_reads_and_warns_of_a_cut(cli, tmp_path):
    (tmp_path / "a.obs").write_text(OBSERVATIONS + "> 2021")
    result = cli("info", "a.obs")
    assert "L1: C1C/L1C" in result.stdout
    assert "warning: a.obs: line 14: the file is cut off" in result.stderr


def test_info_gives_json(cli, tmp_path):
    (tmp_path / "a.obs").write_text(OBSERVATIONS)
    facts = cli("info", "a.obs", "--json").json
    assert (facts["kind"], facts["epochs"], facts["satellites"]) == (
        "rinex-observation",
        5,
        ["G05"],
    )
    assert (facts["end"], facts["interval_s"], facts["gaps"]) == ("2021-09-22 06:30:11", 1.0, 1)


@pytest.mark.parametrize(
    ("text", "kind", "satellite"),
    [
        (navigation_header() + navigation_record(), "rinex-navigation", "G05"),
        (YUMA, "almanac", "G07"),
        (SEM, "almanac", "G07"),
    ],
    ids=["navigation", "YUMA", "SEM"],
)
def test_the_kind_is_known_by_the_content(tmp_path, text, kind, satellite):
    (tmp_path / "file").write_text(text, encoding="utf-16")
    facts = describe(tmp_path / "file")
    assert (facts["kind"], facts["epochs"], facts["satellites"]) == (kind, 1, [satellite])


def test_a_vdb_log_has_its_messages_and_its_damage_counted(tmp_path):
    log = (Path(__file__).parents[1] / "fixtures" / "v1" / "vdb.log").read_text()
    (tmp_path / "log").write_text(log + "9999,0.0,AA0000000000000000000000\n")
    facts = describe(tmp_path / "log")
    assert (facts["kind"], facts["damaged"]) == ("vdb", 1)
    assert facts["messages"]["type 1"] >= facts["epochs"] >= 1


@pytest.mark.parametrize("data", [b"", b"a,b\n1,2\n", bytes(range(256))])
def test_any_other_file_is_refused(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(GbasError, match="not a RINEX file, a YUMA or SEM almanac, or VDB"):
        describe(tmp_path / "file")
