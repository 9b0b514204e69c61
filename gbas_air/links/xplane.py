"""X-Plane's UDP interface: RPOS positions in, and DREF writes to the first navigation receiver.

RPOS has the position in double precision. Read as datarefs, it would come in steps of a metre.
"""

import math
import struct

from gbas_air.errors import GbasError
from gbas_air.formats.runways.geoid import Geoid, sea_level_m
from gbas_air.links.protocol import Frame, Protocol, checked, needles
from gbas_air.links.state import AircraftState
from gbas_air.receiver.output import Output

_POSITION = struct.Struct("<4sx3d10f")
_DATAREF = struct.Struct("<4sxf500s")
_REQUEST, _REPLY = struct.Struct("<4sxii400s"), struct.Struct("<4sxif")
_OVERRIDE = "sim/operation/override/override_nav1_needles"
_PAUSED, _PAUSED_INDEX = "sim/time/paused", 1
_FULL_SCALE_DOTS, _STOP_DOTS = 2.0, 2.5
_POSITIONS_HZ = 60
_PAUSE_REPEATS = 3  # fewer may come from a simulator that draws only 20 frames a second
_MOVING_MPS = 1.0


class XPlaneProtocol(Protocol):
    """X-Plane's heights are above sea level, which is `geoid_m` above the ellipsoid."""

    def __init__(self, geoid_m: Geoid = 0.0) -> None:
        self._geoid_m = geoid_m
        self._last: AircraftState | None = None
        self._said_paused, self._repeats = False, 0

    def parse(self, packet: bytes) -> Frame | None:
        """It is paused if it says so, or if a moving aircraft stays where it is."""
        if len(packet) == _REPLY.size and packet.startswith(b"RREF"):
            _, index, value = _REPLY.unpack(packet)
            if index == _PAUSED_INDEX:
                self._said_paused = value > 0.0
            return Frame(self._last, paused=True) if self._last and self._said_paused else None
        last, self._last = self._last, self._state(packet)
        is_moving = math.hypot(*self._last.velocity_enu_mps) > _MOVING_MPS
        repeated = last is not None and last[1:4] == self._last[1:4] and is_moving
        self._repeats = self._repeats + 1 if repeated else 0
        return Frame(self._last, paused=self._said_paused or self._repeats >= _PAUSE_REPEATS)

    def _state(self, packet: bytes) -> AircraftState:
        if len(packet) != _POSITION.size or not packet.startswith(b"RPOS"):
            raise GbasError(f"not an RPOS packet of {_POSITION.size} bytes")
        _, longitude_deg, latitude_deg, altitude_m, _, *motion = _POSITION.unpack(packet)
        pitch_deg, heading_deg, roll_deg, east_mps, up_mps, south_mps = motion[:6]
        state = AircraftState(
            math.nan,
            latitude_deg,
            longitude_deg,
            altitude_m + sea_level_m(self._geoid_m, latitude_deg, longitude_deg),
            (east_mps, -south_mps, up_mps),
            (roll_deg, pitch_deg, heading_deg),
        )
        return checked(state)

    def answer(self, output: Output, frame: Frame) -> list[bytes]:
        right, down = needles(output, _STOP_DOTS / _FULL_SCALE_DOTS)
        return [
            _dataref(_OVERRIDE, 1),
            _dataref("sim/cockpit/radios/nav1_hdef_dot", right * _FULL_SCALE_DOTS),
            _dataref("sim/cockpit/radios/nav1_vdef_dot", down * _FULL_SCALE_DOTS),
            _dataref("sim/cockpit/radios/nav1_fromto", output.lateral_valid),  # 1 to, 0 flagged
            _dataref("sim/cockpit/radios/glideslope_signal_valid[0]", output.vertical_valid),
        ]

    def greeting(self) -> list[bytes]:
        return [b"RPOS\0%d\0" % _POSITIONS_HZ, _pause_request(_POSITIONS_HZ)]

    def farewell(self) -> list[bytes]:
        return [b"RPOS\0%d\0" % 0, _dataref(_OVERRIDE, 0), _pause_request(0)]


def _pause_request(rate_hz: int) -> bytes:
    return _REQUEST.pack(b"RREF", rate_hz, _PAUSED_INDEX, _PAUSED.encode())


def _dataref(name: str, value: float) -> bytes:
    return _DATAREF.pack(b"DREF", value, name.encode())
