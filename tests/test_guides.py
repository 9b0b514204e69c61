"""Follows each guide as its reader would, in an empty folder that has only `examples`.

Every `sh` and `python` block is run, in order, but for the lines that install. The Python blocks
are separate programs. A `text` block is output of the block before it: its lines must be printed,
in that order, and `...` stands for anything. A comment on the line above a block changes this:

    <!-- file: NAME -->       it is saved under that name
    <!-- exits: 1 -->         it ends with that status
    <!-- needs: PROGRAM -->   the guide is skipped without that outside program
    <!-- not run: REASON -->  it is passed over
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^(?:<!-- ([a-z ]+): ([^\n]*) -->\n)?```(\w+)\n(.*?)^```", re.S | re.M)
INSTALLING = re.compile(r"^(git clone|pip install) .*", re.M)
PRELUDE = 'python() { "$PYTHON" "$@"; }; gbas-air() { python -m gbas_air "$@"; }\n'


def run(language, code, folder):
    shell = ["bash", "-euo", "pipefail", "-c", PRELUDE + INSTALLING.sub("", code)]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        shell if language == "sh" else [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | {"PYTHON": sys.executable, "PATH": path, "COLUMNS": "120"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )


def not_printed(shown, printed):
    """The first line of `shown` that `printed` lacks, or has out of order."""
    remaining = iter(" ".join(line.split()) for line in printed.splitlines())
    for line in shown.splitlines():
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
        if line.strip(" .") and not any(re.fullmatch(pattern, each) for each in remaining):
            return line
    return None


def follow(page, folder, program):
    """The number of outputs that were compared."""
    program("bash")
    (folder / "examples").symlink_to(ROOT / "examples")
    printed, compared = "", 0
    for how, what, language, code in BLOCK.findall(page):
        assert how in ("", "file", "exits", "needs", "not run")
        if how == "needs":
            program(what)
        if how == "file":
            (folder / what).parent.mkdir(parents=True, exist_ok=True)
            (folder / what).write_text(code, "utf-8")
        elif how != "not run" and language in ("sh", "python"):
            done = run(language, code, folder)
            printed = done.stdout
            assert done.returncode == (int(what) if how == "exits" else 0), code + printed
        elif how != "not run" and language == "text":
            assert not_printed(code, printed) is None, printed
            compared += 1
    return compared


@pytest.mark.parametrize(
    "guide", sorted((ROOT / "docs/guides").glob("*.md")), ids=lambda path: path.stem
)
def test_a_guide_runs_and_prints_what_it_shows(guide, tmp_path, program):
    assert follow(guide.read_text("utf-8"), tmp_path, program)


def test_output_that_was_not_printed_is_noticed(tmp_path, program):
    page = "```sh\necho VPL 4.2 m\n```\n\n```text\nVPL 4.1 ...\n```\n"
    with pytest.raises(AssertionError, match=r"VPL 4\.2 m"):
        follow(page, tmp_path, program)
