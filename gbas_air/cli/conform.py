"""`gbas-air conform`."""

import contextlib
import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from gbas_air.cli.printing import AsJson, print_json, print_table
from gbas_air.files import refuse_overwriting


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
) -> None:
    """Run conformance vectors on this receiver or another."""
    from gbas_air.conformance import ExternalReceiver, load_vectors, run_vector
    from gbas_air.conformance.own import OwnReceiver
    from gbas_air.conformance.reports import STATUSES, summary, write_junit

    vectors, results = load_vectors(path, only or ()), []
    refuse_overwriting({each.path for each in vectors}, [junit] if junit else [])
    own = contextlib.nullcontext(OwnReceiver())
    with own if receiver is None else ExternalReceiver(receiver, timeout_s) as subject:
        for vector in vectors:
            results.append(result := run_vector(vector, subject))
            if result.message and not as_json:
                print(f"{result.status.upper()} {vector.id}: {vector.title}")
                print(textwrap.indent(result.message, "    "), flush=True)
    totals = summary(results, subject.name)
    if junit:
        write_junit(results, subject.name, junit)
    if as_json:
        print_json(totals)
    else:
        if by_rule:
            rows = ((rule, *counts.values()) for rule, counts in totals["rules"].items())
            print_table(("rule", *STATUSES), rows)
        print(f"{subject.name}:", ", ".join(f"{totals[status]} {status}" for status in STATUSES))
    if totals["failed"] or not totals["passed"]:
        raise Exit(1)
