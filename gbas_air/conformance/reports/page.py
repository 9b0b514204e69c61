"""The results as one offline page, rule by rule, with a plot of each failure."""

from collections.abc import Mapping, Sequence

from gbas_air.conformance.black_box.judging import Allowance
from gbas_air.conformance.reports import plots
from gbas_air.conformance.reports.totals import STATUSES, by_rule, by_standing, counts
from gbas_air.conformance.runner import FAILED, PASSED, UNSUPPORTED, Result
from gbas_air.conformance.vectors import UNSTATED, Rule
from gbas_air.files import PathLike
from gbas_air.formats.page import Page

_MEANINGS = {
    "sourced": "These rules were read in the public document named.",
    "unconfirmed": "These rules are recalled or inferred, so a failure may be the rule's.",
    "our choice": "The public texts are silent here, so a receiver may differ without being wrong.",
    UNSTATED: "No rules.json defines these rules.",
}


def write_page(
    results: Sequence[Result],
    receiver_name: str,
    rules: Mapping[str, Rule],
    allowance: Allowance | None,
    path: PathLike,
) -> None:
    """`allowance` is that of the black-box profile, or None for vectors."""
    noun = "procedure" if allowance else "vector"
    page = Page(f"Conformance of {receiver_name}")
    _verdict(page, results, noun)
    facts: dict[str, object] = {**counts(results)}
    if allowance:
        facts["latency allowed"] = f"{allowance.latency_s:g} s"
        facts["position error allowed"] = f"{allowance.position_m:g} m"
    page.facts(facts)
    page.text(
        f"The {noun}s are modelled on the kind of tests in DO-253. They are not RTCA's, and "
        f"passing them shows no compliance. A {noun} has the standing of its least certain rule."
    )
    if missing := sorted({name for each in results for name in each.missing}):
        page.text(f"The receiver gave no {', '.join(missing)}, so no check on those was made.")
    for standing, group in by_standing(results).items():
        _failures(page, standing, [each for each in group if each.status == FAILED])
    _rules(page, results, rules)
    page.heading(f"Every {noun}")
    rows = (
        (each.vector.id, each.vector.title, each.vector.standing, _outcome(each))
        for each in results
    )
    page.table((noun.title(), "Tests", "Standing", "Result"), rows)
    page.write(path)


def _verdict(page: Page, results: Sequence[Result], noun: str) -> None:
    total, groups = counts(results), by_standing(results)
    failed = {standing: counts(group)[FAILED] for standing, group in groups.items()}
    text = f"{total[PASSED]} of {len(results)} {noun}s passed."
    if total[FAILED]:
        text += (
            " Failed: " + ", ".join(f"{n} {standing}" for standing, n in failed.items() if n) + "."
        )
    if total[UNSUPPORTED]:
        text += f" {total[UNSUPPORTED]} could not be judged."
    certain = failed.get("sourced") or failed.get(UNSTATED)
    page.verdict(text, "bad" if certain else "good" if total[PASSED] == len(results) else "caution")


def _failures(page: Page, standing: str, failed: list[Result]) -> None:
    if failed:
        page.heading(f"Failures: {standing}")
        page.text(_MEANINGS[standing])
    for result in failed:
        vector = result.vector
        tone = "bad" if standing in ("sourced", UNSTATED) else "caution"
        page.verdict(f"{vector.id}: {vector.title}", tone)  # type: ignore[arg-type]
        for line in (f"Rules: {', '.join(vector.rules) or 'none'}.", *result.message.splitlines()):
            page.text(line)
        if result.mismatches:
            page.figure(plots.failure(result), f"{vector.id}: expected against got")


def _rules(page: Page, results: Sequence[Result], rules: Mapping[str, Rule]) -> None:
    groups = by_rule(results)
    for standing, meaning in _MEANINGS.items():
        rows = []
        for name, group in groups.items():
            rule = rules.get(name, Rule(name, "", UNSTATED, ""))
            if rule.standing == standing:
                failed = ", ".join(each.vector.id for each in group if each.status == FAILED)
                rows.append((name, rule.statement, rule.source, *counts(group).values(), failed))
        if rows:
            page.heading(f"Rules: {standing}")
            page.text(meaning)
            page.table(("Rule", "Statement", "Source", *map(str.title, STATUSES), "Failures"), rows)


def _outcome(result: Result) -> str:
    if result.status == UNSUPPORTED:
        return f"{UNSUPPORTED}: {result.problem}"
    return result.status + (f", without {', '.join(result.missing)}" if result.missing else "")
