"""Our receiver as the subject of vectors."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from gbas_air.conformance.computations import COMPUTATIONS
from gbas_air.conformance.subject import ReceiverError
from gbas_air.conformance.timelines import Epoch
from gbas_air.errors import GbasError
from gbas_air.integrity.one_sky import Situation
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.output import Output
from gbas_air.receiver.receiver import Receiver
from gbas_air.settings import structure, unknown


class OwnReceiver:
    """Calls the library directly, through `receive_vdb` and `step` as a user would."""

    name = "gbas-air"
    may_omit_outputs = False  # a name that we lack is a misspelling
    _receiver: Receiver
    _output: Output

    def compute(self, computation: str, inputs: Mapping[str, Any]) -> Mapping[str, Any]:
        if computation not in COMPUTATIONS:
            raise ReceiverError(unknown("computation", computation, COMPUTATIONS))
        function = COMPUTATIONS[computation]
        kinds = _input_types(function, inputs)
        try:
            return function(**{name: structure(inputs[name], kinds[name], name) for name in inputs})
        except GbasError as error:
            return {"refused": True, "why": str(error)}

    def start(self, config: Mapping[str, Any]) -> None:
        try:
            self._receiver = Receiver(structure(config, ReceiverConfig, "config"))
        except GbasError as error:
            raise ReceiverError(error) from None

    def step(self, epoch: Epoch) -> None:
        for channel in epoch.channels:
            self._receiver.tune(channel)
        for ephemeris in epoch.ephemerides:
            self._receiver.add_ephemeris(ephemeris)
        for time_s, data, frequency_mhz in epoch.vdb:
            self._receiver.receive_vdb(data, time_s, frequency_mhz)
        self._output = self._receiver.step(epoch.measurements)

    def outputs(self) -> Mapping[str, Any]:
        return _named_values(self._output)

    def satellites(self) -> Mapping[str, Mapping[str, Any]]:
        return {each.satellite: _named_values(each) for each in self._output.satellites}


def _input_types(function: Callable[..., Any], inputs: Mapping[str, Any]) -> dict[str, Any]:
    """A misspelt or missing input is the vector's mistake, and must not pass for a refusal."""
    kinds: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            kinds |= {field.name: field.type for field in attrs.fields(Situation)}
        elif name in inputs or parameter.default is not parameter.empty:
            kinds[name] = parameter.annotation
        else:
            raise ReceiverError(f"{function.__name__} needs the input {name}")
    for name in inputs.keys() - kinds:
        raise ReceiverError(unknown("input", name, kinds))
    return kinds


def _named_values(output: Any) -> dict[str, Any]:
    return {name: getattr(output, name) for name in _public_names(output.__class__)}


@functools.cache
def _public_names(kind: Any) -> list[str]:
    return [field.name for field in attrs.fields(kind) if not field.name.startswith("_")]
