"""X-Plane's UDP interface: RPOS positions in, and DREF writes to the first navigation receiver.

RPOS has the position in double precision. Read as datarefs, it would come in steps of a metre.
"""

import math
import struct

from gbas_air.errors import GbasError
from gbas_air.links.protocol import Frame, Protocol, checked, needles
from gbas_air.links.state import AircraftState
from gbas_air.receiver.output import Output

_POSITION = struct.Struct("<4sx3d10f")
_DATAREF = struct.Struct("<4sxf500s")
_OVERRIDE = "sim/operation/override/override_navneedles"
_FULL_SCALE_DOTS, _STOP_DOTS = 2.0, 2.5
_POSITIONS_HZ = 60


class XPlaneProtocol(Protocol):
    """X-Plane's heights are above sea level, which is `geoid_m` above the ellipsoid."""

    def __init__(self, geoid_m: float = 0.0) -> None:
        self._geoid_m = geoid_m

    def parse(self, packet: bytes) -> Frame:
        if len(packet) != _POSITION.size or not packet.startswith(b"RPOS"):
            raise GbasError(f"not an RPOS packet of {_POSITION.size} bytes")
        _, longitude_deg, latitude_deg, altitude_m, _, *motion = _POSITION.unpack(packet)
        pitch_deg, heading_deg, roll_deg, east_mps, up_mps, south_mps = motion[:6]
        state = AircraftState(
            math.nan,
            latitude_deg,
            longitude_deg,
            altitude_m + self._geoid_m,
            (east_mps, -south_mps, up_mps),
            (roll_deg, pitch_deg, heading_deg),
        )
        return Frame(checked(state))

    def answer(self, output: Output, frame: Frame) -> list[bytes]:
        right, down = needles(output, _STOP_DOTS / _FULL_SCALE_DOTS)
        return [
            _dataref(_OVERRIDE, 1),
            _dataref("sim/cockpit/radios/nav1_hdef_dot", right * _FULL_SCALE_DOTS),
            _dataref("sim/cockpit/radios/nav1_vdef_dot", down * _FULL_SCALE_DOTS),
            _dataref("sim/cockpit/radios/nav1_fromto", output.lateral_valid),  # 1 to, 0 flagged
            _dataref("sim/cockpit/radios/nav1_CDI", output.vertical_valid),  # glide slope heard
        ]

    def greeting(self) -> list[bytes]:
        return [b"RPOS\0%d\0" % _POSITIONS_HZ]

    def farewell(self) -> list[bytes]:
        return [b"RPOS\0%d\0" % 0, _dataref(_OVERRIDE, 0)]


def _dataref(name: str, value: float) -> bytes:
    return _DATAREF.pack(b"DREF", value, name.encode())
