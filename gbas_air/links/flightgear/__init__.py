"""FlightGear's generic protocol, as the XML files beside this one lay it out."""

import math
from pathlib import Path

from gbas_air.errors import GbasError
from gbas_air.formats.runways.geoid import Geoid, sea_level_m
from gbas_air.gnss.geodesy import FOOT_M
from gbas_air.links.protocol import Frame, Protocol, checked, needles, tuning
from gbas_air.links.state import AircraftState
from gbas_air.receiver.output import Output

XML_FOLDER = Path(__file__).parent
_FIELDS = 10  # and then the channel, which older copies of the XML file do not send


class FlightGearProtocol(Protocol):
    """FlightGear's heights are above sea level, which is `geoid_m` above the ellipsoid."""

    def __init__(self, geoid_m: Geoid = 0.0) -> None:
        self._geoid_m, self._time_s = geoid_m, math.nan

    def parse(self, packet: bytes) -> Frame:
        """While it is paused, FlightGear goes on sending, but its clock stands still."""
        try:
            values = [float(field) for field in packet.split(b",")]
        except ValueError:
            values = []
        if len(values) not in (_FIELDS, _FIELDS + 1) or not all(map(math.isfinite, values)):
            raise GbasError("not a line of numbers, as gbas-air-state.xml lays it out")
        time_s, latitude_deg, longitude_deg, altitude_ft = values[:4]
        east_fps, north_fps, down_fps, roll_deg, pitch_deg, heading_deg = values[4:_FIELDS]
        state = AircraftState(
            time_s,
            latitude_deg,
            longitude_deg,
            altitude_ft * FOOT_M + sea_level_m(self._geoid_m, latitude_deg, longitude_deg),
            (east_fps * FOOT_M, north_fps * FOOT_M, -down_fps * FOOT_M),
            (roll_deg, pitch_deg, heading_deg),
        )
        channel, error = tuning(next(filter(None, values[_FIELDS:]), None), None)
        frame = Frame(checked(state), channel=channel, paused=time_s == self._time_s, error=error)
        self._time_s = time_s
        return frame

    def answer(self, output: Output, frame: Frame) -> list[bytes]:
        right, down = needles(output, 1.0)
        distance_m = output.threshold_distance_m if output.lateral_valid else 0.0
        flags = f"{output.lateral_valid:d},{output.vertical_valid:d}"
        # FlightGear's glide slope needle is positive for fly up.
        return [f"{right:.5f},{-down:.5f},{flags},{distance_m:.1f},{output.service}\n".encode()]

    def farewell(self) -> list[bytes]:
        return [b"0,0,0,0,0,none\n"]
