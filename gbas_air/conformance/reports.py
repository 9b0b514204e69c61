"""Results as totals, as a table by rule, and as JUnit XML."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import attrs

from gbas_air.conformance.runner import FAILED, PASSED, UNSUPPORTED, Result
from gbas_air.conformance.vectors import SUFFIX
from gbas_air.files import PathLike, written_whole

STATUSES = (PASSED, FAILED, UNSUPPORTED)
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def summary(results: Sequence[Result], receiver_name: str) -> dict[str, Any]:
    """What `conform --json` prints."""
    by_rule: dict[str, list[Result]] = {}
    for result in results:
        for rule in result.vector.rules:
            by_rule.setdefault(rule, []).append(result)
    return {
        "receiver": receiver_name,
        **_counts(results),
        "rules": {rule: _counts(by_rule[rule]) for rule in sorted(by_rule)},
        "vectors": list(map(_entry, results)),
    }


def write_junit(results: Sequence[Result], receiver_name: str, path: PathLike) -> None:
    """A test case a vector. An unsupported one is skipped."""
    counts, root = _counts(results), ElementTree.Element("testsuites")
    suite = _add(
        root,
        "testsuite",
        name=f"gbas-air conform: {receiver_name}",
        tests=len(results),
        failures=counts[FAILED],
        errors=0,
        skipped=counts[UNSUPPORTED],
        time=f"{sum(result.elapsed_s for result in results):.3f}",
    )
    for result in results:
        vector, group = result.vector, result.vector.path.name.removesuffix(SUFFIX)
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


def _counts(results: Sequence[Result]) -> dict[str, int]:
    counted = Counter(result.status for result in results)
    return {status: counted[status] for status in STATUSES}


def _entry(result: Result) -> dict[str, Any]:
    entry = {"id": result.vector.id, "origin": result.vector.origin, "status": result.status}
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
