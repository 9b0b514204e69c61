"""The steps of the simulator's guide that need a running `serve`, here on free ports."""

import json
import re
import runpy
import time
from pathlib import Path

import pytest

from tests.links.served import request, served
from tests.test_guides import BLOCK, not_printed

BLOCKS = BLOCK.findall((Path(__file__).parents[2] / "docs/guides/simulator.md").read_text("utf-8"))
FILES = {name: code for how, name, _, code in BLOCKS if how == "file"}
COMMANDS = [
    code.split("gbas-air serve")[1].split() for _, why, _, code in BLOCKS if "Ctrl-C" in why
]
SHOWN = [code for *_, language, code in BLOCKS if language == "console"]
NEEDLE = re.compile(r"[+-]\d\.\d")


def as_shown(notices):
    return re.sub(r"127\.0\.0\.1:\d+", "127.0.0.1:5500", notices)


def test_the_demonstration_says_what_the_guide_shows_and_swings_to_the_parallel_runway():
    with served(*COMMANDS[0]) as server:
        assert not_printed(SHOWN[0], as_shown(server.notices)) is None
        tuned = request(
            server, "/command", '{"channel": 22727}', {"Content-Type": "application/json"}
        )
        assert tuned == (200, "{}")
        state = {"runway": None}
        while not (state["runway"] == "04L" and state["lateral_valid"]):
            time.sleep(0.2)
            state = json.loads(request(server, "/state")[1])
            assert state["time_s"] < 60
        assert state["needles"][0] < -0.3  # fly left


def test_the_script_moves_the_needles_at_the_readers_airport(tmp_path, monkeypatch, capsys):
    (tmp_path / "runways.csv").write_text(FILES["runways.csv"])
    monkeypatch.setattr("time.sleep", lambda _: None)
    with served(*COMMANDS[1], cwd=tmp_path) as server:
        assert not_printed(SHOWN[1], as_shown(server.notices)) is None, server.notices
        (script := tmp_path / "weave.py").write_text(
            FILES["weave.py"].replace("5500", str(server.port))
        )
        runpy.run_path(script)
    printed = capsys.readouterr().out
    assert NEEDLE.sub("", printed) == NEEDLE.sub("", SHOWN[2])
    needles, shown = ([*map(float, NEEDLE.findall(each))] for each in (printed, SHOWN[2]))
    assert needles == pytest.approx(shown, abs=0.11)  # noise may tip the last digit
