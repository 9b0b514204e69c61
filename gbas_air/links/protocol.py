"""What the server needs of a simulator's protocol. A protocol does no I/O of its own."""

import abc
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from gbas_air.errors import GbasError
from gbas_air.links.state import AircraftState
from gbas_air.receiver.guidance.approach import LATERAL_FULL_SCALE_DDM, VERTICAL_FULL_SCALE_DDM
from gbas_air.receiver.output import Output

MAX_PACKET_BYTES = 8192


class Frame(NamedTuple):
    """One packet's content. The state's time is NaN if the packet has none."""

    state: AircraftState
    reposition: bool = False
    faults: Sequence[Any] | None = None
    """Tables that replace the faults in force, or None to leave them."""
    arinc429: bool = False
    """The answer is to carry the words of both buses."""


class Protocol(abc.ABC):
    """Turns packets into frames and outputs into packets."""

    @abc.abstractmethod
    def parse(self, packet: bytes) -> Frame:
        """Raises GbasError, and nothing else, for a bad packet."""

    @abc.abstractmethod
    def answer(self, output: Output, frame: Frame) -> list[bytes]:
        """The packets that carry the output for `frame` to the simulator."""

    def greeting(self) -> list[bytes]:
        """Sent each second for as long as the simulator is silent."""
        return []

    def farewell(self) -> list[bytes]:
        return []


def checked(state: AircraftState) -> AircraftState:
    """The state, if an aircraft could be in it."""
    for name, values, low, high in (
        ("time_s", [0.0 if math.isnan(state.time_s) else state.time_s], -1e10, 1e10),
        ("latitude_deg", [state.latitude_deg], -90.0, 90.0),
        ("longitude_deg", [state.longitude_deg], -180.0, 360.0),
        ("height_m", [state.height_m], -1e3, 3e4),
        ("velocity_enu_mps", state.velocity_enu_mps, -1e3, 1e3),
        ("attitude_deg", state.attitude_deg, -360.0, 360.0),
    ):
        for value in values:
            if not low <= value <= high:
                raise GbasError(f"{name} must be from {low:g} to {high:g}, not {value:g}")
    return state


def needles(output: Output, stop: float) -> tuple[float, float]:
    """Fly right and fly down, in full scales up to `stop`. A flagged needle is centred."""
    right = output.lateral_ddm / LATERAL_FULL_SCALE_DDM if output.lateral_valid else 0.0
    down = output.vertical_ddm / VERTICAL_FULL_SCALE_DDM if output.vertical_valid else 0.0
    return min(max(right, -stop), stop), min(max(down, -stop), stop)
