import gzip
import random
from pathlib import Path

import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.vdb import log as vdb_log
from gbas_air.formats.vdb.log import LOG_HEADER, log_lines, read_vdb_log, vdb_log_parts
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.burst import encode_burst
from tests.vdb.samples import BLOCKS

SAMPLE = Path(__file__).parents[2] / "fixtures" / "v1" / "vdb.log"
TEXT = SAMPLE.read_text()
START_S = 2300 * 604_800.0
BURSTS = [
    (START_S - 0.25, encode_burst(4, BLOCKS[1] + BLOCKS[2])),
    (START_S + 0.0625, encode_burst(4, BLOCKS[4])),
    (START_S + 0.5, BLOCKS[11]),
]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "a.log"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_vdb_log(path))

    return read


def test_the_version_1_sample_opens():
    assert list(read_vdb_log(SAMPLE)) == BURSTS


def test_times_come_back_to_the_last_bit(read):
    chance = random.Random(6)
    sent = Broadcast.of((chance.uniform(6e8, 4e9), chance.randbytes(9)) for _ in range(2000))
    later = sent.split(1e9)[1]
    assert read(LOG_HEADER + log_lines(later)) == list(later)


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        gzip.compress(TEXT.encode()),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "\n\n# Zürich, noted\n,,\n"),
        TEXT.replace(",", ";").replace(".", ","),
        TEXT.replace(",", "\t"),
        TEXT.replace(",", "  "),
        TEXT.replace(",", '","').replace("\n", '"\n"')[:-1].join(['"', ""]),
        TEXT.lower(),
        TEXT.upper().rstrip(),
        "Flight 7, morning\n" + TEXT,
        TEXT.split("\n", 1)[1],
        TEXT.replace("\n2300,0.5", "\n" + LOG_HEADER.decode() + "2300,0.5"),
        "\n".join(",".join(line.split(",")[::-1]) for line in TEXT.splitlines()),
    ],
    ids=range(17),
)
def test_a_log_reads_the_same_however_it_was_saved(read, saved):
    assert read(saved) == BURSTS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a VDB log"),
        (BLOCKS[1].hex(), "not a VDB log"),
        (TEXT.replace("version 1", "version 2"), "version 2"),
        (TEXT.replace("604799.7500000", "nan"), "line 3: .* not a GPS time"),
        (TEXT.replace("2299", "22x9"), "line 3: .* not a week"),
        (TEXT.replace("2299", "2301"), "line 4: time runs backwards"),
        (TEXT.replace("09E0", "09G0", 1), "line 3: expected pairs of hex"),
        (TEXT.replace(",0.0625000", ""), "line 4: expected"),
        (TEXT.replace(",0.0625000", ",0,0625000"), "line 4: expected"),
        (TEXT + "2300,1," + "AA" * 2**15, "line 6: longer than the limit"),
    ],
    ids=range(10),
)
def test_a_bad_log_is_refused_by_line(read, text, cause):
    with pytest.raises(GbasError, match=cause):
        read(text)


def test_a_log_cut_off_in_its_last_row_keeps_the_rest(read):
    with pytest.warns(GbasWarning, match="cut off"):
        assert read(TEXT[:-6]) == BURSTS[:2]


def test_a_long_log_comes_in_parts_and_only_a_whole_one_has_a_limit(tmp_path, monkeypatch):
    sent = Broadcast.of((START_S + index, BLOCKS[1]) for index in range(40_000))
    (path := tmp_path / "a.log").write_bytes(LOG_HEADER + log_lines(sent))
    monkeypatch.setattr(vdb_log, "MAX_LOG_OCTETS", 2**20)
    parts = list(vdb_log_parts(path))
    assert len(parts) > 2
    assert list(Broadcast.joined(parts)) == list(sent)
    with pytest.raises(GbasError, match="limit of 1 MiB"):
        read_vdb_log(path)
