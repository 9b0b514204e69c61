"""What the server needs of a simulator's protocol. A protocol does no I/O of its own."""

import abc
import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeGuard

from gbas_air.errors import GbasError
from gbas_air.formats.buses.arinc429 import gnss_words, landing_words, tuned_channel
from gbas_air.formats.runways.geoid import Geoid, sea_level_m
from gbas_air.links.state import AircraftState
from gbas_air.receiver.guidance.approach import LATERAL_FULL_SCALE_DDM, VERTICAL_FULL_SCALE_DDM
from gbas_air.receiver.output import Output

MAX_PACKET_BYTES = 8192
MAX_AIRCRAFT_ID = 2**32 - 1


class Frame(NamedTuple):
    """One packet's content. The state's time is NaN if the packet has none."""

    state: AircraftState
    reposition: bool = False
    faults: Sequence[Any] | None = None
    """Tables that replace the faults in force, or None to leave them."""
    arinc429: bool = False
    """The answer is to carry the words of both buses."""
    aircraft: int = 0
    channel: int | None = None
    lift_off: bool = False
    paused: bool = False
    """In real time, the simulator stands still although it goes on sending."""
    satellites: bool = False
    """The answer is to say which satellites are used."""
    sequence: int = 0
    """The sender's own number for the packet, which the answer repeats."""
    error: str = ""
    """Why one of its commands cannot be obeyed. The state is flown all the same."""

    def in_place_of(self, earlier: "Frame") -> "Frame":
        """With the commands of a frame that is passed over, where this one has none of its own."""
        return self._replace(
            reposition=self.reposition or earlier.reposition,
            lift_off=self.lift_off or earlier.lift_off,
            faults=earlier.faults if self.faults is None else self.faults,
            channel=earlier.channel if self.channel is None else self.channel,
            error=self.error or earlier.error,
        )


class Protocol(abc.ABC):
    """Turns packets into frames and outputs into packets."""

    @abc.abstractmethod
    def parse(self, packet: bytes) -> Frame | None:
        """None for a good packet with no state. Raises GbasError, and nothing else, if bad."""

    @abc.abstractmethod
    def answer(self, output: Output, frame: Frame) -> list[bytes]:
        """The packets that carry the output for `frame` to the simulator."""

    def refusal(self, packet: bytes, reason: str) -> list[bytes]:
        """The answer to a bad packet. Noise gets none, and neither does one of our own answers."""
        return []

    def late(self, packet: bytes) -> list[bytes]:
        """The answer to a packet that a later one has overtaken."""
        return []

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


def tuning(channel: object, word: Any) -> tuple[int | None, str]:
    """The channel that a packet names, outright or in a tuning word, and what is wrong with it."""
    if word is not None:
        if channel is not None:
            return None, "give channel or tuning_word, not both"
        try:
            tuned = tuned_channel(word)
        except GbasError as error:
            return None, f"tuning_word: {error}"
        return tuned, "tuning_word selects no GLS channel, so the last one stays" * (tuned is None)
    if channel is None:
        return None, ""
    return (int(channel), "") if is_whole(channel) else (None, "channel must be a whole number")


def is_whole(value: object) -> TypeGuard[float]:
    """Some JSON writers put a point after every number."""
    return type(value) is int or (type(value) is float and value.is_integer())


def sea_level_below_m(output: Output, geoid: Geoid) -> float:
    """Sea level's height at the receiver's position, or zero if it has none."""
    place_deg = output.latitude_deg, output.longitude_deg
    return sea_level_m(geoid, *place_deg) if output.position_valid else 0.0


def bus_words(output: Output, geoid: Geoid) -> dict[str, dict[str, int]]:
    """Both ARINC 429 buses."""
    gnss = gnss_words(output, sea_level_below_m(output, geoid))
    return {"landing": landing_words(output), "gnss": gnss}


def needles(output: Output, stop: float) -> tuple[float, float]:
    """Fly right and fly down, in full scales up to `stop`. A flagged needle is centred."""
    right = output.lateral_ddm / LATERAL_FULL_SCALE_DDM if output.lateral_valid else 0.0
    down = output.vertical_ddm / VERTICAL_FULL_SCALE_DDM if output.vertical_valid else 0.0
    return min(max(right, -stop), stop), min(max(down, -stop), stop)
