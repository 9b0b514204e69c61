import json

from tests.formats.vdb.test_log import SAMPLE
from tests.vdb.samples import BLOCKS


def test_a_log_decodes_to_json_lines_that_encode_to_its_blocks(cli, tmp_path):
    decoded = cli("vdb", "decode", SAMPLE).stdout
    assert [json.loads(line)["type"] for line in decoded.splitlines()] == [1, 2, 4, 11]
    (tmp_path / "messages.jsonl").write_text(decoded)
    blocks = cli("vdb", "encode", "messages.jsonl").stdout.split()
    assert blocks == [BLOCKS[kind].hex().upper() for kind in (1, 2, 4, 11)]


def test_a_failed_crc_is_a_failed_check_and_the_rest_is_printed(cli, tmp_path):
    (tmp_path / "in.txt").write_text(f"{BLOCKS[1][:-1].hex()}00\n{BLOCKS[2].hex()}\n")
    result = cli("vdb", "decode", "in.txt", "--json", status=1)
    assert result.json["type"] == 2
    assert "line 1" in result.stderr


def test_encode_prints_nothing_if_any_line_is_bad(cli, tmp_path):
    filler = '{"gbas_id": "BELL", "type": 3, "filler_octets": "AA"}\n'
    (tmp_path / "in.jsonl").write_text(filler + filler.replace("3", "256"))
    result = cli("vdb", "encode", "in.jsonl", status=2)
    assert (result.stdout, "line 2: type" in result.stderr) == ("", True)
