import shlex
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

SAMPLE = Path(__file__).parents[1] / "fixtures" / "v1" / "vectors"


def test_chosen_built_in_vectors_pass_with_a_table_by_rule(cli):
    rows = cli("conform", "--only", "channel-number", "--by-rule").stdout.splitlines()
    rule, passed, *others = rows[1].split()
    assert (rule, others) == ("channel-number", ["0", "0"])
    assert rows[-1] == f"gbas-air: {passed} passed, 0 failed, 0 unsupported"


def test_a_users_failing_vector_is_a_failed_check(cli, tmp_path):
    path = shutil.copytree(SAMPLE, tmp_path / "mine") / "sample.vectors.json"
    path.write_text(path.read_text().replace('"selector": 3', '"selector": 4'))
    found = cli("conform", "mine", "--only", "sample*", "--json", "--junit", "r.xml", status=1).json
    assert (found["passed"], found["failed"]) == (1, 1)
    assert found["vectors"][0]["mismatches"][0]["got"] == 3
    assert "expected 4, got 3" in ElementTree.parse(tmp_path / "r.xml").find(".//failure").text


def test_a_receiver_that_supports_nothing_does_not_pass(cli):
    answer = '{"protocol_version": 1, "unsupported": "not yet"}'
    source = f"import sys\nfor _ in sys.stdin: print({answer!r}, flush=True)"
    command = shlex.join([sys.executable, "-c", source])
    result = cli("conform", SAMPLE, "--receiver", command, status=1)
    assert result.stdout.endswith("0 passed, 0 failed, 3 unsupported\n")


def test_a_flight_is_recorded_as_a_vector_that_passes(cli):
    cli("fly", "--no-report", "--snapshot", "mine/flight.vectors.json")
    assert cli("conform", "mine", "--json").json["passed"] == 1


def test_a_bench_is_exported_scored_and_reported(cli, tmp_path):
    folder = shutil.copytree(SAMPLE.with_name("bench"), tmp_path / "bench")
    cli("conform", "--export", "bench", "--only", "needle-signs")
    assert (folder / "needle-signs" / "instructions.md").is_file()
    columns = folder / "columns.toml"
    columns.write_text(columns.read_text().replace("sign = -1", "sign = 1"))
    found = cli("conform", "--score", "bench", "--report", "r.html", "--json", status=1).json
    assert (found["passed"], found["standings"]["sourced"]["failed"]) == (0, 1)
    page = (tmp_path / "r.html").read_text()
    assert "Failures: sourced" in page
    assert "needle-signs: expected against got" in page


def test_a_flag_that_would_do_nothing_is_refused(cli):
    assert "--profile black-box" in cli("conform", "--latency-s", "1", status=2).stderr
