import json

import pytest

from gbas_air.errors import GbasError
from gbas_air.formats.vdb.text import decode_file, encode_file
from gbas_air.vdb.burst import encode_burst, modulate
from gbas_air.vdb.messages import decode_block
from tests.formats.vdb.test_log import SAMPLE
from tests.vdb.samples import BLOCKS

BURST = encode_burst(4, BLOCKS[1] + BLOCKS[2])
PHASES = "".join(map(str, modulate(BURST)))
TYPE_1 = json.dumps(decode_block(BLOCKS[1]))


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "in.txt").write_text(text)
        return tmp_path / "in.txt"

    return saved


@pytest.mark.parametrize(
    "line",
    [
        BLOCKS[1].hex(),
        BLOCKS[1].hex(" ").upper() + "  # a remark",
        BLOCKS[1].hex(":"),
        ", ".join(f"0x{octet:02X}" for octet in BLOCKS[1]),
        "55 30 CA 10 80 38 17 C3 80 00 00 00 FF 5E 40 26 00 1C FF 46 40 C0 DF 01 4A 3D 0B AD",
    ],
)
def test_hex_is_read_as_people_and_the_standard_write_it(saved, line):
    assert list(decode_file(saved(f"# one block\n\n{line}\n"))) == [decode_block(BLOCKS[1])]


@pytest.mark.parametrize(
    ("form", "text"),
    [
        ("block", BLOCKS[1].hex().upper() + "\n" + BLOCKS[4].hex().upper()),
        ("burst", BURST.hex().upper() + "\n" + BURST.hex().upper()),
        ("phases", PHASES),
        ("log", SAMPLE.read_text()),
    ],
    ids=range(4),
)
def test_each_form_comes_back_from_its_json_lines(saved, form, text):
    messages = "\n".join(map(json.dumps, decode_file(saved(text))))
    assert list(encode_file(saved(messages), form)) == text.splitlines()


def test_a_damaged_line_is_named_and_the_rest_are_read(saved):
    damaged, good = decode_file(saved(f"{BLOCKS[1][:-1].hex()}00\n{BLOCKS[2].hex()}"))
    assert "line 1: a message block fails its CRC" in str(damaged)
    assert good["type"] == 2


@pytest.mark.parametrize(("text", "cause"), [("# nothing", "holds no"), ("hello", "line 1: .*hex")])
def test_a_file_that_is_not_radio_data_is_refused(saved, text, cause):
    with pytest.raises(GbasError, match=cause):
        list(decode_file(saved(text)))


@pytest.mark.parametrize(
    ("text", "form", "cause"),
    [
        ("", "block", "holds no messages"),
        ("{\n}", "block", "line 1: expected one JSON object"),
        ("[" * 50_000, "block", "line 1: expected one JSON object"),
        (TYPE_1 + "\n" + TYPE_1.replace("1.96", "9"), "block", "line 2: .*sigma_pr_gnd_m"),
        (TYPE_1, "log", "gps_week"),
        (TYPE_1, "bursts", "did you mean 'burst'"),
        (TYPE_1.replace("{", '{"ssid": 9,', 1), "burst", "ssid"),
    ],
    ids=range(7),
)
def test_json_that_cannot_be_sent_is_refused(saved, text, form, cause):
    with pytest.raises(GbasError, match=cause):
        list(encode_file(saved(text), form))
