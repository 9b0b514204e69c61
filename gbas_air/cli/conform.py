"""`gbas-air conform`."""

import contextlib
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from gbas_air.cli.printing import AsJson, print_json, print_table
from gbas_air.errors import GbasError
from gbas_air.files import prepare_folder, refuse_overwriting
from gbas_air.settings import choose

if TYPE_CHECKING:
    from gbas_air.conformance import Allowance, Result, Vector

_WHITE_BOX, _BLACK_BOX = "white-box", "black-box"
_MOST_NAMED = 5


def conform(
    path: Annotated[
        Path | None, Argument(help="A vector file or a folder of them. Default: the built-in set.")
    ] = None,
    only: Annotated[
        list[str] | None, Option(help="A vector or rule id, with * for any text. May be repeated.")
    ] = None,
    receiver: Annotated[
        str | None, Option(help="A command that speaks the protocol, to test instead of ours.")
    ] = None,
    timeout_s: Annotated[float, Option(help="How long that command may take to answer.")] = 10.0,
    junit: Annotated[Path | None, Option(help="Also write the results as JUnit XML.")] = None,
    by_rule: Annotated[bool, Option("--by-rule", help="Print a table of rules.")] = False,
    as_json: AsJson = False,
    profile: Annotated[
        str | None, Option(help="white-box (the default), or black-box: only what a bus shows.")
    ] = None,
    standing: Annotated[
        list[str] | None, Option(help="Only sourced, unconfirmed or our-choice. May be repeated.")
    ] = None,
    report: Annotated[Path | None, Option(help="Also write the results as an HTML page.")] = None,
    export: Annotated[
        Path | None, Option(help="Write the black-box procedures to this folder, for a bench.")
    ] = None,
    score: Annotated[Path | None, Option(help="Judge the bench's logs in this folder.")] = None,
    columns: Annotated[
        Path | None, Option(help="The map of those logs' columns. Default: its columns.toml.")
    ] = None,
    latency_s: Annotated[
        float | None, Option(help="Black box: how late an output may be. Default: 0.4.")
    ] = None,
    position_m: Annotated[
        float | None, Option(help="Black box: how far a position may be off. Default: 0.1.")
    ] = None,
) -> None:
    """Run conformance vectors on this receiver or another."""
    from gbas_air.conformance import Allowance, load_procedures, load_vectors
    from gbas_air.conformance.reports.totals import summary, write_junit
    from gbas_air.conformance.vectors import rules_of

    profile = choose(
        "profile",
        profile or (_BLACK_BOX if export or score else _WHITE_BOX),
        (_WHITE_BOX, _BLACK_BOX),
    )
    given = {"PATH": path, "--receiver": receiver, "--junit": junit, "--report": report}
    given |= {"--export": export, "--score": score, "--columns": columns}
    allowed = {"latency_s": latency_s, "position_m": position_m}
    given |= {f"--{name.replace('_', '-')}": value for name, value in allowed.items()}  # type: ignore[misc]
    _refuse_mixtures(profile, {flag for flag, value in given.items() if value is not None})
    allowance = Allowance(**{name: value for name, value in allowed.items() if value is not None})
    if profile == _BLACK_BOX:
        vectors = load_procedures(only or (), standing=standing or ())
    else:
        vectors = load_vectors(path, only or (), standing=standing or ())
    if export:
        _export(vectors, export, as_json)
        return
    outputs = [each for each in (junit, report) if each]
    refuse_overwriting({file for each in vectors for file in each.files}, outputs)
    for each in outputs:
        prepare_folder(each.parent)
    if score:
        name, results = _score(vectors, score, columns, allowance, outputs)
    else:
        name, results = _run(vectors, receiver, timeout_s, allowance)
    granted = allowance if profile == _BLACK_BOX else None
    totals = summary(results, name, granted)
    if junit:
        write_junit(results, name, junit)
    if report:
        from gbas_air.conformance.reports.page import write_page

        write_page(results, name, rules_of(path), granted, report)
    if as_json:
        print_json(totals)
    else:
        _print(results, totals, by_rule)
    if totals["failed"] or not totals["passed"]:
        raise Exit(1)


def _refuse_mixtures(profile: str, flags: set[str]) -> None:
    """A flag that would do nothing must not seem to have been heeded."""
    black_box = {"--export", "--score", "--latency-s", "--position-m"}
    clashes = {
        "the black-box profile": {"PATH"} if profile == _BLACK_BOX else set(),
        "the white-box profile: add --profile black-box": black_box
        if profile == _WHITE_BOX
        else set(),
        "--export": flags - {"--export"} if "--export" in flags else set(),
        "--score": {"--receiver"} if "--score" in flags else set(),
        "anything but --score": set() if "--score" in flags else {"--columns"},
    }
    for what, barred in clashes.items():
        if flags & barred:
            raise GbasError(f"{min(flags & barred)} does not go with {what}")


def _export(procedures: "Sequence[Vector]", folder: Path, as_json: bool) -> None:
    from gbas_air.conformance.bench.export import export

    export(procedures, folder)
    if as_json:
        print_json({"folder": str(folder), "procedures": [each.id for each in procedures]})
    else:
        count = f"{len(procedures)} procedure{'s' * (len(procedures) > 1)}"
        print(f"Wrote {count} to {folder}. Start with its README.md.")


def _score(
    procedures: "Sequence[Vector]",
    folder: Path,
    columns: Path | None,
    allowance: "Allowance",
    outputs: list[Path],
) -> "tuple[str, list[Result]]":
    from gbas_air.conformance.bench.logs import Bench

    bench = Bench(folder, columns)
    refuse_overwriting(bench.inputs, outputs)
    return f"the logs in {folder}", _counted(bench.score(procedures, allowance), len(procedures))


def _run(
    vectors: "Sequence[Vector]", command: str | None, timeout_s: float, allowance: "Allowance"
) -> "tuple[str, list[Result]]":
    from gbas_air.conformance import ExternalReceiver
    from gbas_air.conformance.own import OwnReceiver
    from gbas_air.conformance.runner import run_vectors

    own = contextlib.nullcontext(OwnReceiver())
    with own if command is None else ExternalReceiver(command, timeout_s) as subject:
        results = _counted(run_vectors(vectors, subject, allowance), len(vectors))
    return subject.name, results


def _counted(results: "Iterable[Result]", total: int) -> "list[Result]":
    """On a terminal, shows how far a slow receiver has come."""
    done = []
    for result in results:
        done.append(result)
        if sys.stderr.isatty():
            count = f"{len(done)} of {total}" if len(done) < total else ""
            print(f"{count:20}", end="\r", file=sys.stderr, flush=True)
    return done


def _print(results: "Sequence[Result]", totals: dict[str, Any], by_rule: bool) -> None:
    from gbas_air.conformance.reports.totals import STATUSES, by_standing

    _print_unsupported([each for each in results if each.status == "unsupported"])
    for standing, group in reversed(by_standing(results).items()):
        failed = [each for each in group if each.status == "failed"]
        if failed and standing != "unstated":
            print(f"Failures of rules that are {standing}:")
        for each in failed:
            print(f"FAILED {each.vector.id}: {each.vector.title}")
            print(textwrap.indent(each.message, "    "))
    if by_rule:
        rows = ((rule, *counts.values()) for rule, counts in totals["rules"].items())
        print_table(("rule", *STATUSES), rows)
    elif totals["profile"] == _BLACK_BOX or (totals["failed"] and len(totals["standings"]) > 1):
        rows = ((name, *counts.values()) for name, counts in totals["standings"].items())
        print_table(("standing", *STATUSES), rows)
    if totals["missing_outputs"]:
        print("Not given, so not checked:", ", ".join(totals["missing_outputs"]))
    print(f"{totals['receiver']}:", ", ".join(f"{totals[status]} {status}" for status in STATUSES))


def _print_unsupported(results: "Sequence[Result]") -> None:
    """Many share one cause, which is said once."""
    for cause in dict.fromkeys(each.message for each in results):
        first, *others = (each.vector for each in results if each.message == cause)
        names = ", ".join(each.id for each in [first, *others][:_MOST_NAMED])
        more = f" and {len(others) + 1 - _MOST_NAMED} more" if len(others) >= _MOST_NAMED else ""
        print(f"UNSUPPORTED {names}{more}" + ("" if others else f": {first.title}"))
        print(textwrap.indent(cause, "    "))
