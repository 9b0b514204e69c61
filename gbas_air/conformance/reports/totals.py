"""Results as totals, as a table by rule, and as JUnit XML."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import attrs

from gbas_air.conformance.black_box.judging import Allowance
from gbas_air.conformance.runner import FAILED, PASSED, UNSUPPORTED, Result
from gbas_air.conformance.vectors import STANDINGS, SUFFIX
from gbas_air.files import PathLike, written_whole

STATUSES = (PASSED, FAILED, UNSUPPORTED)
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def summary(
    results: Sequence[Result], receiver_name: str, allowance: Allowance | None = None
) -> dict[str, Any]:
    """What `conform --json` prints. Only the black-box profile has an allowance."""
    return {
        "receiver": receiver_name,
        "profile": "black-box" if allowance else "white-box",
        **({"allowance": attrs.asdict(allowance)} if allowance else {}),
        **counts(results),
        "missing_outputs": sorted({name for each in results for name in each.missing}),
        "standings": {name: counts(group) for name, group in by_standing(results).items()},
        "rules": {rule: counts(group) for rule, group in by_rule(results).items()},
        "vectors": list(map(_entry, results)),
    }


def by_rule(results: Sequence[Result]) -> dict[str, list[Result]]:
    rules = sorted({rule for each in results for rule in each.vector.rules})
    return {rule: [each for each in results if rule in each.vector.rules] for rule in rules}


def by_standing(results: Sequence[Result]) -> dict[str, list[Result]]:
    """The most certain first."""
    groups = {
        name: [each for each in results if each.vector.standing == name] for name in STANDINGS
    }
    return {name: group for name, group in groups.items() if group}


def write_junit(results: Sequence[Result], receiver_name: str, path: PathLike) -> None:
    """A test case a vector. An unsupported one is skipped."""
    totals, root = counts(results), ElementTree.Element("testsuites")
    suite = _add(
        root,
        "testsuite",
        name=f"gbas-air conform: {receiver_name}",
        tests=len(results),
        failures=totals[FAILED],
        errors=0,
        skipped=totals[UNSUPPORTED],
        time=f"{sum(result.elapsed_s for result in results):.3f}",
    )
    for result in results:
        vector, group = (
            result.vector,
            result.vector.path.name.removesuffix(SUFFIX).removesuffix(".py"),
        )
        case = _add(
            suite, "testcase", classname=group, name=vector.id, time=f"{result.elapsed_s:.3f}"
        )
        if result.status != PASSED:
            tag = "failure" if result.status == FAILED else "skipped"
            verdict = _add(case, tag, message=result.message.partition("\n")[0])
            verdict.text = _xml_text(f"{vector.title}\n{result.message}")
    ElementTree.indent(root)
    with written_whole(path) as stream:
        ElementTree.ElementTree(root).write(stream, "utf-8", xml_declaration=True)


def counts(results: Sequence[Result]) -> dict[str, int]:
    counted = Counter(result.status for result in results)
    return {status: counted[status] for status in STATUSES}


def _entry(result: Result) -> dict[str, Any]:
    vector = result.vector
    entry: dict[str, Any] = {"id": vector.id, "origin": vector.origin, "status": result.status}
    entry |= {"title": vector.title, "rules": vector.rules, "standing": vector.standing}
    entry |= {"missing_outputs": result.missing} if result.missing else {}
    if result.status == PASSED:
        return entry
    mismatches = [attrs.asdict(each) for each in result.mismatches]
    return entry | {"message": result.message, "mismatches": mismatches}


def _add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
    texts = {name: _xml_text(value) for name, value in attributes.items()}
    return ElementTree.SubElement(parent, tag, texts)


def _xml_text(value: object) -> str:
    """XML cannot carry control characters, even escaped."""
    return _NOT_XML.sub("?", str(value))
