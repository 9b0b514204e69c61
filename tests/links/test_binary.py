"""The packets are packed here with `struct`, by the manual's offsets, and by a C compiler."""

import json
import math
import re
import struct
import subprocess
from pathlib import Path

import attrs
import pytest

from gbas_air.links.binary import HEADER, BinaryProtocol, layout
from gbas_air.links.json_protocol import JsonProtocol
from gbas_air.links.session import Session
from gbas_air.links.switches import SWITCHES
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.sim.faults import KINDS
from gbas_air.vdb.fas import FinalApproach
from tests.links.flights import THRESHOLD, binary_packet, json_packet, tuning_word
from tests.links.served import served
from tools.manual import binary as generated

ROOT = Path(__file__).parents[2]
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wpadded", "-Werror", "-O2"]


def new_session(protocol=None):
    live = LiveReceiver(FinalApproach.from_course(*THRESHOLD, 0.0))
    return Session(live, protocol or BinaryProtocol(), lock_step=True)


def ask(session, packet):
    return layout.Answer.from_buffer_copy(*session.receive(packet, 0.0))


def test_the_header_and_the_manual_are_current():
    for path, text in generated.pages().items():
        assert path.read_text("utf-8") == text, "run python -m tools.manual"


def test_version_1_keeps_its_numbers_and_its_layout():
    stored = (ROOT / "tests/fixtures/v1/gbas_air.h").read_text()
    numbers = re.findall(r"^#define .*\n", stored, re.M)
    layouts = re.findall(r"^    \w+ (?!spare)\w+(?:\[\d+\])?;\n|^typedef char .*\n", stored, re.M)
    current = HEADER.read_text().splitlines(keepends=True)
    assert len(layouts) > 50
    assert set(numbers) <= set(current)
    remaining = iter(current)
    assert [each for each in layouts if each not in remaining] == []


def test_every_kind_of_fault_has_a_number_and_every_flag_a_bit():
    assert sorted(each.kind for each in SWITCHES.values()) == sorted(KINDS)
    for kind, size in SWITCHES.values():
        assert size is None or size in attrs.fields_dict(KINDS[kind])
    assert max(Flag) < 2**64


def test_it_answers_what_json_answers():
    binary, text = new_session(), new_session(JsonProtocol())
    slots = [(10, b"", 0.0), (6, b"G05", 0.5)]
    tables = [{"kind": "vdb-loss"}, {"kind": "divergence", "satellite": "G05", "rate_mps": 0.5}]
    for time_s in (0.0, 0.3, 2.0, 5.0, 9.0):
        answer = ask(binary, binary_packet(time_s, options=4, aircraft=9, faults=slots))
        expected = json.loads(*text.receive(json_packet(time_s, faults=tables, arinc429=True), 0))
        for name in (*(field.name for field in layout.MEASURES), "time_s", "gps_time_s"):
            value = getattr(answer, name)
            assert (None if math.isnan(value) else value) == expected[name], name
        names = [answer.path_id.decode(), answer.airport.decode(), answer.runway.decode()]
        assert names == [expected[name] for name in ("path_id", "airport", "runway")]
        assert answer.channel == expected["channel"]
        for name in ("flags", "fallback"):
            assert [f.name.lower() for f in Flag if f & getattr(answer, name)] == expected[name]
        for bus, words in expected["arinc429"].items():
            assert [*filter(None, getattr(answer, f"{bus}_words"))] == [*words.values()]
    assert (answer.aircraft, answer.flags) == (9, Flag.CORRECTIONS_TIMEOUT | Flag.CORRECTIONS_STALE)
    assert binary.aircraft[9].live.faults == text.aircraft[0].live.faults


def test_the_satellites_reasons_lie_by_prn():
    session = new_session()
    answer = ask(session, binary_packet(0.0, options=8))
    used = [f"G{n + 1:02}" for n, reason in enumerate(answer.gps) if reason == Exclusion.USED]
    assert used == [each.satellite for each in session.aircraft[0].output.satellites if each.used]
    assert len(used) == answer.satellites_used > 4
    assert set(answer.galileo) == {Exclusion.NOT_TRACKED}


@pytest.mark.parametrize(("lost", "kept"), [("gps", "galileo"), ("galileo", "gps")])
def test_a_fault_may_be_aimed_at_a_whole_system(lost, kept):
    live = LiveReceiver(FinalApproach.from_course(*THRESHOLD, 0.0), systems="GE")
    session = Session(live, BinaryProtocol(), lock_step=True)
    before = ask(session, binary_packet(0.0, options=8, faults=[(8, lost.encode(), 0.0)]))
    after = ask(session, binary_packet(2.0, options=8, faults=[(8, lost.encode(), 0.0)]))
    assert Exclusion.USED in getattr(before, lost)
    assert Exclusion.USED not in getattr(after, lost)
    assert [*getattr(after, kept)].count(Exclusion.USED) == after.satellites_used > 4
    assert after.fallback & Flag[f"{lost.upper()}_LOST"]


def test_the_channel_and_the_tuning_word_retune_and_the_bus_names_the_approach():
    session = Session(LiveReceiver("newark"), BinaryProtocol(), lock_step=True)

    def tuned(time_s, **tuning):
        packet = bytearray(binary_packet(time_s, options=4, **tuning))
        packet[24:72] = struct.pack("<6d", 40.64, -74.2, 250.0, 0, 0, 0)
        return ask(session, bytes(packet))

    first = tuned(0.0, channel=21494)
    assert (first.channel, first.path_id, first.runway) == (21494, b"G22A", b"22L")
    assert tuned(1.0, word=tuning_word(22727)).channel == 22727
    second = tuned(3.0)
    assert (second.path_id, second.airport, second.runway) == (b"G04A", b"KEWR", b"04L")
    assert tuning_word(22727) in second.landing_words


@pytest.mark.parametrize(
    ("packet", "status", "message"),
    [
        (binary_packet(2.0, faults=[(99, b"", 0.0)]), 1, "no fault has the number 99"),
        (binary_packet(2.0, faults=[(8, b"G35", 0.0)]), 1, "G35 has no orbit"),
        (binary_packet(2.0, faults=[(8, b"\xff\xfe<>", 0.0)]), 1, "satellite"),
        (binary_packet(2.0, faults=[(5, b"", math.nan)]), 1, "rate_mps must be"),
        (binary_packet(2.0, channel=7), 1, "from 20001"),
        (binary_packet(2.0, word=3), 1, "parity"),
        (binary_packet(2.0)[:-1], 2, "320 bytes, not 319"),
        (binary_packet(2.0, version=2), 2, "version must be 1"),
        (binary_packet(2.0, options=256), 2, "options 0x100"),
        (binary_packet(2.0)[:24] + struct.pack("<d", math.nan) + bytes(288), 2, "latitude_deg"),
        (binary_packet(0.5), 3, "earlier"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_request_is_answered_and_a_bad_one_says_why(packet, status, message):
    session = new_session()
    ask(session, binary_packet(1.0))
    answer = ask(session, packet[:12] + struct.pack("<I", 77) + packet[16:])
    assert (answer.status, answer.sequence, answer.valid) == (status, 77, status == 1)
    assert math.isnan(answer.lateral_ddm) == (status != 1)
    assert message in answer.error.decode()
    assert session.receive(bytes(answer), 0.0) == []


def test_the_c_example_flies_to_the_threshold_as_c_and_as_cpp(program, tmp_path):
    compilers = [[program("gcc"), "-std=c99"], [program("g++"), "-std=c++11", "-xc++"]]
    options = "--protocol binary --lock-step --threshold 40 -74 10 0 3"
    with served(*options.split()) as server:
        assert str(HEADER) in server.notices
        for compiler in compilers:
            source, built = ROOT / "examples/binary_approach.c", tmp_path / "approach"
            subprocess.run(
                [*compiler, *STRICT, "-I", HEADER.parent, source, "-o", built], check=True
            )
            done = subprocess.run([built, str(server.port)], capture_output=True, text=True)
            assert (done.returncode, done.stderr) == (0, "")
            assert re.search(r"50 s.*corrections_timeout.*\n.*60 s.*left", done.stdout)
            crossing = re.search(r"threshold (\S+) m up and (\S+) m right", done.stdout)
            assert [*map(float, crossing.groups())] == pytest.approx([15.0, 0.0], abs=1.5)
