"""Finds a vector's own mistakes before a receiver can pass by them, or be blamed for them."""

import inspect
import warnings
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from gbas_air.conformance.computations import COMPUTATIONS
from gbas_air.conformance.own import OwnReceiver, input_types, public_names
from gbas_air.conformance.timelines import SAME_EPOCH_S, Epoch, epochs_of, span_of
from gbas_air.conformance.vectors import Vector
from gbas_air.errors import GbasError, GbasWarning
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.output import SERVICE_NAMES, Output, SatelliteOutput
from gbas_air.receiver.reasons import EXCLUSIONS, Flag
from gbas_air.settings import choose, misspelling, structure, unknown
from gbas_air.vdb.channels import split_channel

_FLAGS = tuple(flag.name.lower() for flag in Flag)
# The outputs whose values are names.
_VOCABULARIES: dict[str, tuple[str, Collection[str]]] = {
    "flags": ("flag", _FLAGS),
    "fallback": ("flag", _FLAGS),
    "service": ("service", SERVICE_NAMES),
    "reason": ("reason", EXCLUSIONS),
    "preferred_reason": ("reason", EXCLUSIONS),
}
_LISTS = ("flags", "fallback")
_SLIP_OF_THE_PEN = 0.85  # the share of letters that a misspelling has in common with the name
_DAY_S = 86_400.0


def check_vector(vector: Vector, *, for_ours: bool) -> None:
    """Raises GbasError. Another receiver may have names that ours lacks: those draw a warning."""
    checker = _Checker(vector, for_ours)
    timeline = vector.content["kind"] == "timeline"
    epochs = list(epochs_of(vector)) if timeline else []
    try:
        if timeline:
            checker.timeline(epochs)
        else:
            checker.computation()
    except GbasError as error:
        raise GbasError(f"{vector.path}: {vector.id}: {error!s:.600}") from None


@attrs.frozen
class _Checker:
    vector: Vector
    for_ours: bool

    def computation(self) -> None:
        content = self.vector.content
        name, inputs, expect = content["computation"], content["inputs"], content["expect"]
        for output, check in expect.items():
            _check_range(output, check)
        if not self._knows("computation", name, COMPUTATIONS):
            return
        kinds = input_types(name)
        ours = {key: value for key, value in inputs.items() if self._knows("input", key, kinds)}
        for each in inspect.signature(COMPUTATIONS[name]).parameters.values():
            if (
                each.default is each.empty
                and each.kind is not each.VAR_KEYWORD
                and each.name not in ours
            ):
                raise GbasError(f"{name} needs the input {each.name}")
        if "refused" not in expect:
            for key, value in ours.items():
                structure(value, kinds[key], key)
        outputs = {"refused": False, **OwnReceiver().compute(name, ours)}
        if not outputs["refused"]:
            wanted = {
                key: check.get("value") if isinstance(check, dict) else check
                for key, check in expect.items()
            }
            self._keys(wanted, outputs)

    def timeline(self, epochs: list[Epoch]) -> None:
        content = self.vector.content
        settings = attrs.fields_dict(ReceiverConfig)
        ours = {
            key: value
            for key, value in content["config"].items()
            if self._is_setting(key, settings)
        }
        try:
            structure(ours, ReceiverConfig, "config")
        except GbasError as error:
            self._doubt(error, "config" if self.for_ours else "")
        for retune in content.get("retunes", ()):
            if retune["channel"] is not None:
                split_channel(retune["channel"])
        times_s = np.array([each.measurements.time_s for each in epochs]) - content["start_s"]
        for number, expectation in enumerate(content["expect"]):
            first_s, last_s = span_of(expectation)
            met = np.flatnonzero(
                (times_s >= first_s - SAME_EPOCH_S) & (times_s <= last_s + SAME_EPOCH_S)
            )
            if not len(met):
                lie = (
                    f"they run from {times_s.min():g} to {times_s.max():g} s"
                    if epochs
                    else "there are none"
                )
                raise GbasError(f"expect[{number}] meets no epoch: counted from start_s, {lie}")
            self._checks(expectation.get("outputs", {}), Output)
            for satellite, checks in expectation.get("satellites", {}).items():
                listed = {name for each in met for name in epochs[each].measurements.satellites}
                if satellite not in listed:
                    raise unknown(f"satellite in expect[{number}]", satellite, sorted(listed))
                self._checks(checks, SatelliteOutput)
        heard_s = [burst.time_s for each in epochs for burst in each.vdb]
        if heard_s and max(heard_s) < epochs[0].measurements.time_s - _DAY_S:
            self._warn(f"all of {content['vdb']} is long before the epochs: use GPS seconds")

    def _checks(self, checks: Mapping[str, Any], kind: type) -> None:
        for output, check in checks.items():
            _check_range(output, check)
            if not self._knows("output", output, public_names(kind)):
                continue
            check = check if isinstance(check, dict) else {"value": check}
            _check_kind(output, check, attrs.fields_dict(kind)[output].type)
            if output in _VOCABULARIES:
                what, known = _VOCABULARIES[output]
                for name in _names_in(check):
                    self._knows(what, name, known)

    def _keys(self, wanted: Any, found: Any) -> None:
        """Those of a decoded message too."""
        if isinstance(wanted, dict) and isinstance(found, Mapping):
            for key, each in wanted.items():
                if self._knows("output", key, found):
                    self._keys(each, found[key])
        elif isinstance(wanted, list) and isinstance(found, list):
            for each, other in zip(wanted, found, strict=False):
                self._keys(each, other)

    def _is_setting(self, key: str, settings: Collection[str]) -> bool:
        try:
            return bool(choose("setting", key, settings))
        except GbasError:
            return self._knows("setting", key, settings)

    def _knows(self, what: str, name: object, known: Collection[str]) -> bool:
        if name not in known and not (name in self.vector.own_names and not self.for_ours):
            near = misspelling(str(name), known, _SLIP_OF_THE_PEN)
            self._doubt(unknown(what, name, known), near or self.for_ours)
        return name in known

    def _doubt(self, error: GbasError, certain: object) -> None:
        if certain:
            raise error
        self._warn(f"{str(error).partition('; choose from')[0]} (sent to your receiver as it is)")

    def _warn(self, message: str) -> None:
        warnings.warn(f"{self.vector.path}: {message}", GbasWarning, stacklevel=2)


def _names_in(check: Mapping[str, Any]) -> Iterator[object]:
    for key in ("value", "includes", "excludes"):
        names = check.get(key, [])
        yield from map(str, names if isinstance(names, list) else [names])


def _check_range(output: str, check: Any) -> None:
    if not isinstance(check, dict):
        return
    if check.get("min", -np.inf) > check.get("max", np.inf):
        raise GbasError(f"{output}: min is above max, which nothing can pass")
    if both := set(check.get("includes", ())) & set(check.get("excludes", ())):
        raise GbasError(f"{output}: {min(both)!r} is both included and excluded")


def _check_kind(output: str, check: Mapping[str, Any], annotation: object) -> None:
    """A check that no value of this output could pass, such as "true" in quotes."""
    value, kind = check.get("value"), getattr(annotation, "__name__", "")
    if kind in ("Real", "Whole"):
        wanted, fits = "a number", value is None or type(value) in (int, float)
    elif kind == "Truth":
        wanted, fits = "true or false", isinstance(value, bool) and len(check) == 1
    elif output in _VOCABULARIES:
        wanted, form = ("a list of names", list) if output in _LISTS else ("a name", str)
        fits = isinstance(check.get("value", form()), form) and not check.keys() & {"min", "max"}
    else:
        return
    if not fits or (output not in _VOCABULARIES and check.keys() & {"includes", "excludes"}):
        raise GbasError(f"{output} is {wanted}, so it cannot pass {dict(check)}")
