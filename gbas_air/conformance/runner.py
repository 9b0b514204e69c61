"""Runs one vector on one receiver, and says how it went."""

import math
import time
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from gbas_air.conformance.checks import Mismatch, mismatches
from gbas_air.conformance.own import OwnReceiver
from gbas_air.conformance.subject import ReceiverError, Subject, UnsupportedError
from gbas_air.conformance.timelines import epochs_of
from gbas_air.conformance.vectors import Vector

PASSED, FAILED, UNSUPPORTED = "passed", "failed", "unsupported"
_SAME_EPOCH_S = 1e-3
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

    @property
    def message(self) -> str:
        """The reasons, a line each."""
        lines = [self.problem, *map(str, self.mismatches[:_MOST_SHOWN])]
        if len(self.mismatches) > _MOST_SHOWN:
            lines.append(f"and {len(self.mismatches) - _MOST_SHOWN} more")
        return "\n".join(filter(None, lines))


def run_vector(vector: Vector, receiver: Subject | None = None) -> Result:
    """Run a vector on our receiver, or on an `ExternalReceiver`. A bad file raises GbasError."""
    subject, started_s = receiver or OwnReceiver(), time.perf_counter()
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
    return Result(vector, status, tuple(wrong), problem, time.perf_counter() - started_s)


def assert_conforms(vector: Vector, receiver: Subject | None = None) -> None:
    """For pytest: fails with the reasons, and skips a vector that the receiver does not support."""
    __tracebackhide__ = True
    result = run_vector(vector, receiver)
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
    met_an_epoch: bool = False
    settled: bool = False
    found: list[Mismatch] = attrs.Factory(list)

    @classmethod
    def of(cls, content: Mapping[str, Any]) -> "_Expectation":
        times_s = [content[key] for key in ("at_s", "from_s", "to_s", "by_s") if key in content]
        return cls(content, times_s[0] - _SAME_EPOCH_S, times_s[-1] + _SAME_EPOCH_S)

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
        self.met_an_epoch = True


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
    for number, each in enumerate(expectations):
        yield from each.found
        if not each.met_an_epoch:
            raise ReceiverError(f"expect[{number}] meets no epoch of the timeline")
