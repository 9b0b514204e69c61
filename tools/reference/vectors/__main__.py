"""Write the vectors: `python -m tools.reference.vectors [GROUP ...] [--check]`.

Every vector is first held against the reference implementation, and a group in which one misses
its stated intent is not written.
"""

import argparse
import csv
import gzip
import importlib
import io
import json
import shutil
import sys
from pathlib import Path

from ..fields import Record
from .checks import Vector

FOLDER = Path(__file__).parents[3] / "vectors"
GROUPS = [
    "broadcast",
    "models",
    "levels",
    "guidance",
    "filters",
    "slips",
    "satellites",
    "ephemeris_choice",
    "messages",
    "timeouts",
    "approach",
    "regions",
    "gast_d",
    "authentication",
    "monitors",
    "dual",
    "hybrid",
    "wind_up",
    "tuning",
    "lift_off",
    "options",
    "galileo",
    "systems",
]


def as_csv(rows: list[Record]) -> str:
    text = io.StringIO()
    columns = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: int(v) if isinstance(v, bool) else v for k, v in row.items()})
    return text.getvalue()


def group_files(group: str, vectors: list[Vector]) -> dict[str, str]:
    """Text by path. A data file is named for the first vector that uses it."""
    paths: dict[str, str] = {}
    lines = []
    for vector in vectors:
        entry = vector.as_json()
        for table in ("ephemerides", "vdb", "measurements") if vector.kind == "timeline" else ():
            path = f"data/{group}/{vector.id}.{table}.csv.gz"
            entry[table] = paths.setdefault(as_csv(entry[table]), path)
        text = json.dumps(entry)
        for start in ('"rules"', '"computation":', '"config"', '"expect"', '{"at_s"', '{"from_s"'):
            text = text.replace(f", {start}", f",\n  {start}")
        lines.append(text)
    listing = '{"format_version": 1, "vectors": [\n' + ",\n".join(lines) + "\n]}\n"
    return {f"{group}.vectors.json": listing} | {path: text for text, path in paths.items()}


def stored_text(path: Path) -> str | None:
    if not path.exists():
        return None
    return (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes()).decode()


def write_group(group: str, files: dict[str, str]) -> None:
    shutil.rmtree(FOLDER / "data" / group, ignore_errors=True)
    for name, text in files.items():
        path, data = FOLDER / name, text.encode()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)


def main() -> int:
    parser = argparse.ArgumentParser(description="Write the conformance vectors.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--check", action="store_true", help="compare instead of writing")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no such group: {', '.join(sorted(unknown))}")
    rules = {rule["id"] for rule in json.loads((FOLDER / "rules.json").read_text())["rules"]}
    has_failed = False
    for group in arguments.groups or GROUPS:
        vectors = list(importlib.import_module(f"{__package__}.{group}").vectors())
        problems = [f"{v.id}: {problem}" for v in vectors for problem in v.problems]
        problems += [f"{v.id}: no rule {r}" for v in vectors for r in set(v.rules.split()) - rules]
        files = group_files(group, vectors)
        if arguments.check:
            problems += [f"{n} differs" for n in files if stored_text(FOLDER / n) != files[n]]
        elif not problems:
            write_group(group, files)
        print(f"{group}: {len(vectors)} vectors", *problems, sep="\n  ", flush=True)
        has_failed |= bool(problems)
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
