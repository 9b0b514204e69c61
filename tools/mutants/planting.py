"""Shows that the vectors bite: `python -m tools.mutants [--black-box] [--only PATTERN]`.

Each mistake of mistakes.toml is planted in the receiver, and each default is moved by 5 % either
way, one at a time. A mistake is caught if a vector that is no snapshot then fails. With
--black-box the procedures hunt instead, and must catch just those that unseen.toml does not list.

Compiling the receiver for each would take hours. So a copy of the package gets them all at once,
each expression becoming `wrong if planted(n) else right`, and is compiled once.
"""

import argparse
import ast
import contextlib
import fnmatch
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PLANTED_IN = ("gnss", "integrity", "smoothing", "vdb", "receiver")


class Mistake(NamedTuple):
    name: str
    function: str
    right: str
    wrong: str


def mistakes():
    groups = tomllib.loads(Path(__file__).with_name("mistakes.toml").read_text("utf-8"))
    return [Mistake(name, *how) for group in groups.values() for name, how in group.items()]


def unseen():
    """For each pattern of names, its group in unseen.toml and the reason."""
    groups = tomllib.loads(Path(__file__).with_name("unseen.toml").read_text("utf-8"))
    return {name: (group, why) for group, each in groups.items() for name, why in each.items()}


def planted_sources(listed):
    """The new text of each file that takes a mistake. Mistake n is switched on by number n + 1."""
    paths = [path for name in PLANTED_IN for path in (ROOT / "gbas_air" / name).rglob("*.py")]
    trees = {path: ast.parse(path.read_bytes()) for path in sorted(paths)}
    functions = defaultdict(list)
    for path, tree in trees.items():
        for node in tree.body:
            if isinstance(node, ast.FunctionDef):
                functions[node.name].append((path, node))
    switches, lost = defaultdict(lambda: defaultdict(list)), []
    for number, mistake in enumerate(listed, 1):
        right = _expression(mistake.right)
        places = [
            (path, node)
            for path, function in functions[mistake.function]
            for statement in function.body
            for node in ast.walk(statement)
            if type(node) is type(right) and ast.dump(node) == ast.dump(right)
        ]
        if len({path for path, _ in places}) != 1:
            lost.append(f"{mistake.name}: no one {mistake.function}() holds `{mistake.right}`")
        for path, node in places:
            switches[path][node].append((number, mistake.wrong))
    if lost:
        raise LookupError("mistakes.toml no longer fits the code:\n" + "\n".join(lost))
    return {
        path.relative_to(ROOT): "from tools.mutants.switch import planted\n"
        + ast.unparse(_Planter(nodes).visit(trees[path]))
        for path, nodes in switches.items()
    }


class _Planter(ast.NodeTransformer):
    def __init__(self, switches):
        self._switches = switches

    def visit(self, node):
        planted = self.generic_visit(node)
        for number, wrong in self._switches.get(node, ()):
            planted = ast.IfExp(_expression(f"planted({number})"), _expression(wrong), planted)
        return planted


def _expression(text):
    return ast.parse(text, mode="eval").body


def matching(names, patterns):
    return [n for n in names if any(fnmatch.fnmatch(n.lower(), p.lower()) for p in patterns)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--black-box", action="store_true", help="procedures, not vectors")
    parser.add_argument("--only", action="append", default=[], help="such as '*dsigma*'")
    parser.add_argument("--work", type=Path, help="keeps the copy, and its compiled code, here")
    options = parser.parse_args()
    sources = planted_sources(mistakes())
    with contextlib.ExitStack() as stack:
        work = (options.work or Path(stack.enter_context(tempfile.TemporaryDirectory()))).resolve()
        copy = work / "gbas-air-with-mistakes"
        shutil.rmtree(copy, ignore_errors=True)
        for name in ("gbas_air", "tools", "vectors"):
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        for path, text in sources.items():
            (copy / path).write_text(text, encoding="utf-8")
        hunter = "tools.mutants.bus_hunt" if options.black_box else "tools.mutants.hunt"
        command = [sys.executable, "-m", hunter, *options.only]
        environment = os.environ | {"PYTHONPATH": str(copy), "NUMBA_CACHE_DIR": str(work / "cache")}
        return subprocess.run(command, cwd=copy, env=environment, check=False).returncode
