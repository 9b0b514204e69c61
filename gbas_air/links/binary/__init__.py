"""Our binary protocol: one fixed little-endian packet each way, as `layout` sets them out."""

import ctypes
import functools
import math
from pathlib import Path
from typing import Any

from gbas_air.errors import GbasError
from gbas_air.formats.runways.geoid import Geoid, geoid_height_m
from gbas_air.gnss.satellites import MAX_PRN, sv_of
from gbas_air.links.binary import layout
from gbas_air.links.binary.layout import Answer, Option, Request, Status
from gbas_air.links.protocol import Frame, Protocol, bus_words, checked, tuning
from gbas_air.links.state import AircraftState
from gbas_air.links.switches import SWITCHES
from gbas_air.receiver.output import SERVICE_NAMES, Output
from gbas_air.receiver.reasons import Exclusion, Flag

HEADER = Path(__file__).with_name("gbas_air.h")
_REQUEST_BYTES = ctypes.sizeof(Request)
_KNOWN_OPTIONS = sum(Option)
_UNKNOWN = {field.name: math.nan for field in layout.ANSWER if field.kind == "double"}


class BinaryProtocol(Protocol):
    """Heights are above the ellipsoid. `geoid_m` serves only ARINC 429's altitude word."""

    def __init__(self, geoid_m: Geoid = geoid_height_m) -> None:
        self._geoid_m = geoid_m

    def parse(self, packet: bytes) -> Frame:
        request = _request(packet)
        if request.magic != layout.REQUEST_MAGIC:
            raise GbasError("not a binary request: it does not begin with GBRQ")
        if request.version != layout.VERSION:
            raise GbasError(f"version must be {layout.VERSION}, not {request.version}")
        if len(packet) != _REQUEST_BYTES:
            raise GbasError(f"a request has {_REQUEST_BYTES} bytes, not {len(packet)}")
        if (options := request.options) & ~_KNOWN_OPTIONS:
            raise GbasError(f"options {options:#x} has a bit that this release does not know")
        place = (request.time_s, request.latitude_deg, request.longitude_deg, request.height_m)
        state = AircraftState(*place, tuple(request.velocity_enu_mps), tuple(request.attitude_deg))
        faults, error = _faults(bytes(request.faults))
        channel, tuning_error = tuning(request.channel or None, request.tuning_word or None)
        return Frame(
            checked(state),
            reposition=bool(options & Option.REPOSITION),
            faults=faults,
            arinc429=bool(options & Option.WANT_ARINC429),
            aircraft=request.aircraft,
            lift_off=bool(options & Option.LIFT_OFF),
            satellites=bool(options & Option.WANT_SATELLITES),
            sequence=request.sequence,
            channel=channel,
            error=tuning_error or error,
        )

    def answer(self, output: Output, frame: Frame) -> list[bytes]:
        answer = _answer(Status.COMMAND_REFUSED if frame.error else Status.OK, frame.error)
        answer.aircraft, answer.sequence = frame.aircraft, frame.sequence
        answer.time_s, answer.gps_time_s = frame.state.time_s, output.time_s
        answer.flags, answer.fallback = _bits(output.flags), _bits(output.fallback)
        answer.service = SERVICE_NAMES.index(output.service)
        answer.channel = output.channel or 0
        for name in ("path_id", "airport", "runway"):
            setattr(answer, name, getattr(output, name).encode("ascii", "replace"))
        for field in layout.MEASURES:
            setattr(answer, field.name, getattr(output, field.name))
        if frame.satellites:
            _add_satellites(answer, output)
        if frame.arinc429:
            for bus, words in bus_words(output, self._geoid_m).items():
                setattr(answer, f"{bus}_words", tuple(words.values()))
        return [bytes(answer)]

    def refusal(self, packet: bytes, reason: str) -> list[bytes]:
        return _without_output(packet, Status.PACKET_REFUSED, reason)

    def late(self, packet: bytes) -> list[bytes]:
        return _without_output(packet, Status.LATE, "time_s is earlier than the last frame's")


def _request(packet: bytes) -> Any:
    return Request.from_buffer_copy(packet.ljust(_REQUEST_BYTES, b"\0"))


@functools.lru_cache(maxsize=64)
def _faults(slots: bytes) -> tuple[tuple[dict[str, Any], ...], str]:
    """The tables of the faults that are known, and what is wrong with any other."""
    tables, error = [], ""
    for start in range(0, len(slots), ctypes.sizeof(layout.FaultSlot)):
        slot = layout.FaultSlot.from_buffer_copy(slots, start)
        if slot.kind in SWITCHES:
            tables.append(SWITCHES[slot.kind].table(slot.satellite.decode("latin-1"), slot.size))
        elif slot.kind:
            error = f"no fault has the number {slot.kind}; they run from 1 to {len(SWITCHES)}"
    return tuple(tables), error


def _answer(status: Status, error: str) -> Any:
    text = error.encode("ascii", "replace")[: Answer.error.size - 1]
    return Answer(layout.ANSWER_MAGIC, layout.VERSION, status, error=text)


def _without_output(packet: bytes, status: Status, reason: str) -> list[bytes]:
    if (request := _request(packet)).magic != layout.REQUEST_MAGIC:
        return []
    answer = _answer(status, reason)
    repeated = {name: getattr(request, name) for name in ("aircraft", "sequence", "time_s")}
    for name, value in (_UNKNOWN | repeated).items():
        setattr(answer, name, value)
    return [bytes(answer)]


def _bits(flags: tuple[str, ...]) -> int:
    return sum(Flag[name.upper()] for name in flags)


def _add_satellites(answer: Any, output: Output) -> None:
    answer.gps = answer.galileo = (Exclusion.NOT_TRACKED,) * len(answer.gps)
    for each in output.satellites:
        system, index = divmod(sv_of(each.satellite) - 1, MAX_PRN)
        (answer.gps, answer.galileo)[system][index] = Exclusion[each.reason.upper()]
