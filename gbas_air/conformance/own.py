"""Our receiver as the subject of vectors."""

import functools
import inspect
from collections.abc import Mapping
from typing import Any

import attrs

from gbas_air.conformance.computations import COMPUTATIONS
from gbas_air.conformance.subject import ReceiverError
from gbas_air.conformance.timelines import Epoch
from gbas_air.errors import GbasError
from gbas_air.integrity.one_sky import Situation
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.output import Output, Table
from gbas_air.receiver.receiver import Receiver, Recording
from gbas_air.settings import structure


class OwnReceiver:
    """Calls the library directly, through `receive_vdb` and `step` as a user would."""

    name = "gbas-air"
    may_omit_outputs = False  # a name that we lack is a misspelling
    _receiver: Receiver
    _output: Output

    def compute(self, computation: str, inputs: Mapping[str, Any]) -> Mapping[str, Any]:
        function, kinds = COMPUTATIONS[computation], input_types(computation)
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

    def run(self, recording: Recording) -> Table:
        """Many epochs at once."""
        return self._receiver.run(recording)

    def outputs(self) -> Mapping[str, Any]:
        return _named_values(self._output)

    def satellites(self) -> Mapping[str, Mapping[str, Any]]:
        return {each.satellite: _named_values(each) for each in self._output.satellites}


@functools.cache
def input_types(computation: str) -> dict[str, Any]:
    """What each input of a computation is checked against."""
    kinds: dict[str, Any] = {}
    for name, parameter in inspect.signature(COMPUTATIONS[computation]).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            kinds |= {field.name: field.type for field in attrs.fields(Situation)}
        else:
            kinds[name] = parameter.annotation
    return kinds


def _named_values(output: Any) -> dict[str, Any]:
    return {name: getattr(output, name) for name in public_names(output.__class__)}


@functools.cache
def public_names(kind: Any) -> list[str]:
    return [field.name for field in attrs.fields(kind) if not field.name.startswith("_")]
