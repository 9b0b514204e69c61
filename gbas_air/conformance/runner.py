"""Runs one vector on one receiver, and says how it went."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from gbas_air.conformance.black_box.catalogue import script_of
from gbas_air.conformance.black_box.flying import fly
from gbas_air.conformance.black_box.judging import Allowance, Findings, judge
from gbas_air.conformance.checks import Mismatch, mismatches
from gbas_air.conformance.own import OwnReceiver
from gbas_air.conformance.subject import ReceiverError, Subject, UnsupportedError
from gbas_air.conformance.timelines import SAME_EPOCH_S, epochs_of, span_of
from gbas_air.conformance.vectors import BUILT_IN, Vector
from gbas_air.conformance.written.names import check_vector

PASSED, FAILED, UNSUPPORTED = "passed", "failed", "unsupported"
_MOST_SHOWN = 5


@attrs.frozen
class Result:
    """The outcome of one vector."""

    vector: Vector
    status: str
    """passed, failed or unsupported."""
    mismatches: tuple[Mismatch, ...] = ()
    """For each expectation that failed, those of its first bad epoch."""
    problem: str = ""
    """What else went wrong, such as a crash, or why the vector is unsupported."""
    elapsed_s: float = 0.0
    missing: tuple[str, ...] = ()
    """The outputs that a procedure would also have checked, had the receiver given them."""
    findings: Findings | None = attrs.field(default=None, repr=False)

    @property
    def message(self) -> str:
        """The reasons, a line each."""
        lines = [self.problem, *map(str, self.mismatches[:_MOST_SHOWN])]
        if len(self.mismatches) > _MOST_SHOWN:
            lines.append(f"and {len(self.mismatches) - _MOST_SHOWN} more")
        return "\n".join(filter(None, lines))


def run_vector(
    vector: Vector, receiver: Subject | None = None, allowance: Allowance | None = None
) -> Result:
    """Run a vector or a procedure on our receiver, or on an `ExternalReceiver`.

    A mistake in the vector or its files raises GbasError. `allowance` is for procedures.
    """
    return next(run_vectors([vector], receiver or OwnReceiver(), allowance or Allowance()))


def run_vectors(
    vectors: Sequence[Vector], subject: Subject, allowance: Allowance
) -> Iterator[Result]:
    """All are checked before any is run. The built-in ones are checked by our own tests."""
    for vector in vectors:
        if vector.content["kind"] != "procedure" and BUILT_IN not in vector.path.parents:
            check_vector(vector, for_ours=not subject.may_omit_outputs)
    for vector in vectors:
        started_s, is_procedure = time.perf_counter(), vector.content["kind"] == "procedure"
        result = (
            _procedure(vector, subject, allowance) if is_procedure else _stored(vector, subject)
        )
        yield attrs.evolve(result, elapsed_s=time.perf_counter() - started_s)


def result_of(vector: Vector, findings: Findings) -> Result:
    """A procedure passes only if each of its statements could be judged."""
    if wrong := findings.mismatches():
        return Result(vector, FAILED, wrong, missing=findings.missing, findings=findings)
    status = UNSUPPORTED if findings.unproven else PASSED
    return Result(
        vector, status, problem="; ".join(findings.unproven[:3]), missing=findings.missing
    )


def _procedure(vector: Vector, subject: Subject, allowance: Allowance) -> Result:
    script = script_of(vector)
    try:
        trace = fly(subject, script.config, script.recordings())
    except UnsupportedError as error:
        return Result(vector, UNSUPPORTED, problem=str(error))
    except ReceiverError as error:
        return Result(vector, FAILED, problem=str(error))
    return result_of(vector, judge(script.statements, trace, allowance))


def _stored(vector: Vector, subject: Subject) -> Result:
    run = _timeline if vector.content["kind"] == "timeline" else _computation
    found, status, problem = [], PASSED, ""
    try:
        for mismatch in run(vector, subject):
            found.append(mismatch)  # kept even if the receiver then gives up
    except UnsupportedError as error:
        status, problem = UNSUPPORTED, str(error)
    except ReceiverError as error:
        status, problem = FAILED, str(error)
    wrong = [each for each in found if not (each.absent and subject.may_omit_outputs)]
    if wrong:
        status = FAILED
    elif found and status == PASSED:
        absent = ", ".join(dict.fromkeys(each.field for each in found))
        status, problem = UNSUPPORTED, f"the receiver gives no {absent:.300}"
    return Result(vector, status, tuple(wrong), problem)


def assert_conforms(
    vector: Vector, receiver: Subject | None = None, allowance: Allowance | None = None
) -> None:
    """For pytest: fails with the reasons, and skips a vector that the receiver does not support."""
    __tracebackhide__ = True
    result = run_vector(vector, receiver, allowance)
    if result.status == UNSUPPORTED:
        import pytest

        pytest.skip(f"{vector.id}: {result.message}")
    if result.status == FAILED:
        raise AssertionError(f"{vector.id}: {vector.title}\n{result.message}")


def _computation(vector: Vector, subject: Subject) -> Iterator[Mismatch]:
    content = vector.content
    outputs = {"refused": False, **subject.compute(content["computation"], content["inputs"])}
    if outputs["refused"] and "refused" not in content["expect"]:
        raise ReceiverError(
            f"the inputs were refused: {outputs.get('why', 'no reason given')!s:.300}"
        )
    return mismatches(content["expect"], outputs)


@attrs.define(eq=False)
class _Expectation:
    """One entry of a timeline's `expect`, and how it stands so far."""

    content: Mapping[str, Any]
    first_s: float
    last_s: float
    settled: bool = False
    found: list[Mismatch] = attrs.Factory(list)

    @classmethod
    def of(cls, content: Mapping[str, Any]) -> "_Expectation":
        first_s, last_s = span_of(content)
        return cls(content, first_s - SAME_EPOCH_S, last_s + SAME_EPOCH_S)

    def see(self, subject: Subject, epoch_s: float) -> None:
        found = list(mismatches(self.content.get("outputs", {}), subject.outputs()))
        satellites = subject.satellites() if "satellites" in self.content else {}
        for name, checks in self.content.get("satellites", {}).items():
            found += mismatches(checks, satellites.get(name, {}), f"{name}.")
        found = [attrs.evolve(each, epoch_s=epoch_s) for each in found]
        wrong = not all(each.absent for each in found)
        if "by_s" in self.content:  # one good epoch settles it; with none, the last is shown
            self.found, self.settled = found, not wrong
        else:
            self.found, self.settled = found or self.found, wrong


def _timeline(vector: Vector, subject: Subject) -> Iterator[Mismatch]:
    expectations = [_Expectation.of(each) for each in vector.content["expect"]]
    epochs = epochs_of(vector)
    subject.start(vector.content["config"])
    latest_s, waiting, active = math.inf, list[_Expectation](), list[_Expectation]()
    for epoch in epochs:
        epoch_s = epoch.measurements.time_s - vector.content["start_s"]
        try:
            subject.step(epoch)
        except ReceiverError as error:
            raise ReceiverError(f"at {epoch_s:.3f} s, {error}") from None
        except UnsupportedError:
            yield from (found for each in expectations if each.settled for found in each.found)
            raise
        if epoch_s < latest_s:  # at the start, and wherever a vector turns time back
            waiting, active = sorted(expectations, key=lambda each: -each.first_s), []
        latest_s = epoch_s
        while waiting and waiting[-1].first_s <= epoch_s:
            active.append(waiting.pop())
        active = [each for each in active if epoch_s <= each.last_s and not each.settled]
        for each in active:
            each.see(subject, epoch_s)
    for each in expectations:
        yield from each.found
