import sys
from xml.etree import ElementTree

import pytest

from gbas_air.conformance import ExternalReceiver, assert_conforms, load_vectors, run_vector
from gbas_air.conformance.reports.totals import summary, write_junit
from gbas_air.errors import GbasError

# Knows channels, and misbehaves in the given way on channel 21237.
MOCK = """
import json, os, sys, time
for line in sys.stdin:
    request = json.loads(line)
    if request["op"] == "hello":
        answer = dict(protocol_version=1, name="mock")
    elif request["op"] != "compute":
        answer = dict(unsupported="no timelines")
    elif request["inputs"]["channel"] == 20000:
        answer = dict(outputs=dict(refused=True))
    else:
        answer = dict(outputs=dict(frequency_mhz=108.1, selector=3))
        {}
    print(json.dumps(answer), flush=True)
"""


def python(source, timeout_s=30.0):
    return ExternalReceiver([sys.executable, "-S", "-c", source], timeout_s)


@pytest.mark.parametrize(
    ("conduct", "status", "message"),
    [
        ("pass", "passed", ""),
        ("sys.stderr.write('chatter\\n' * 50_000)", "passed", ""),
        ("answer['outputs']['selector'] = 4", "failed", "selector: expected 3, got 4"),
        ("del answer['outputs']['selector']", "unsupported", "gives no selector"),
        ("answer['outputs'] = dict(selector=4)", "failed", "got 4"),
        ("answer['outputs'] = dict(refused=True)", "failed", "refused"),
        ("answer = dict(unsupported='no dial')", "unsupported", "no dial"),
        ("answer = dict(error='out of memory')", "failed", "out of memory"),
        ("1 / 0", "failed", "status 1; its last words: 'ZeroDivisionError"),
        ("os.kill(os.getpid(), 9)", "failed", "ended with signal 9"),
        ("sys.exit(0)", "failed", "ended with status 0"),
        ("print('Welcome!')", "failed", "answered 'Welcome!'"),
        ("os.write(1, bytes(range(128, 256)) + bytes(2))", "failed", "off the protocol"),
        ("while True: os.write(1, b'[' * 65536)", "failed", "off the protocol"),
        ("answer = [1]", "failed", "off the protocol"),
        ("answer = dict(outputs=3)", "failed", "off the protocol"),
        ("answer = {}", "failed", "off the protocol"),
    ],
)
def test_whatever_a_receiver_does_the_run_goes_on(folder, tmp_path, conduct, status, message):
    with python(MOCK.format(conduct)) as receiver:
        results = [run_vector(each, receiver) for each in load_vectors(folder)]
    assert [each.status for each in results] == [status, "passed", "unsupported"]
    assert message in results[0].message
    write_junit(results, receiver.name, tmp_path / "junit.xml")
    suite, totals = (
        ElementTree.parse(tmp_path / "junit.xml").find("testsuite"),
        summary(results, ""),
    )
    assert suite.get("name").endswith("mock")
    assert len(suite.findall("*/failure")) == int(suite.get("failures")) == totals["failed"]
    assert len(suite.findall("*/skipped")) == int(suite.get("skipped")) == totals["unsupported"]


def test_a_hung_receiver_is_stopped_and_started_again(folder):
    with python(MOCK.format("time.sleep(600)"), timeout_s=2.0) as receiver:
        hung, next_one, _ = (run_vector(each, receiver) for each in load_vectors(folder))
    assert "no answer within 2 s" in hung.message
    assert (hung.status, next_one.status) == ("failed", "passed")


def test_a_receiver_that_stops_reading_cannot_block_the_run(changed):
    deaf = "import time; print('{\"protocol_version\": 1}', flush=True); time.sleep(600)"
    with python(deaf, timeout_s=1.0) as receiver:
        long = {"inputs": {"octets": "1" * 2**20}, "expect": {"refused": True}}
        result = run_vector(changed("computation", computation="decode_message", **long), receiver)
    assert "no answer" in result.message


def test_a_receiver_that_never_says_hello_is_tried_only_three_times(folder, tmp_path):
    starts = tmp_path / "starts"
    with python(f"open({str(starts)!r}, 'a').write('x'); print(input())") as receiver:
        statuses = [run_vector(each, receiver).status for each in load_vectors(folder) * 2]
    assert (statuses, starts.read_text()) == (["failed"] * 6, "xxx")


def test_under_pytest_an_unsupported_vector_is_skipped(changed):
    with python(MOCK.format("pass")) as receiver, pytest.raises(pytest.skip.Exception):
        assert_conforms(changed("timeline"), receiver)


@pytest.mark.parametrize(
    ("command", "timeout_s"), [("", 1), ("'a", 1), ("./no-such-receiver", 1), ("a", float("nan"))]
)
def test_a_command_that_cannot_run_is_bad_input(changed, command, timeout_s):
    with pytest.raises(GbasError):
        run_vector(changed("computation"), ExternalReceiver(command, timeout_s))
