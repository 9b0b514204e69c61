"""What the runner asks of a receiver under test, and the two ways in which it may decline."""

from collections.abc import Mapping
from typing import Any, Protocol

from gbas_air.conformance.timelines import Epoch


class UnsupportedError(Exception):
    """The receiver does not do what this vector asks."""


class ReceiverError(Exception):
    """The receiver reported an error, hung, crashed or made no sense. The vector fails."""


class Subject(Protocol):
    """The requests of the protocol in docs/vectors.md."""

    name: str
    may_omit_outputs: bool

    def compute(self, computation: str, inputs: Mapping[str, Any]) -> Mapping[str, Any]:
        """The outputs of one computation."""

    def start(self, config: Mapping[str, Any]) -> None:
        """Forget everything, and begin a timeline."""

    def step(self, epoch: Epoch) -> None:
        """Tune as the epoch says, and take it."""

    def outputs(self) -> Mapping[str, Any]:
        """Those of the last epoch."""

    def satellites(self) -> Mapping[str, Mapping[str, Any]]:
        """Each satellite's outputs at the last epoch, by its name."""
