"""A final approach segment as a user states it, and as Type 4 carries it."""

import math
import re
from collections.abc import Mapping
from typing import Any, Self

import attrs

from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import from_frame, local_axes, to_ecef, to_geodetic
from gbas_air.gnss.vectors import add
from gbas_air.settings import between
from gbas_air.vdb.division import as_octets
from gbas_air.vdb.layouts import MAX_SELECTOR
from gbas_air.vdb.messages import encode_block
from gbas_air.vdb.reading import read_fas
from gbas_air.vdb.records import FasBlock

_GBAS_ONLY = 14
_SHORTEST_RUNWAY_DEG = 1e-4


def _runway(name: str) -> str:
    spelt = re.fullmatch(r"(?:RWY?)? ?([0-9]{1,2}) ?([LCR]?)", str(name).strip().upper())
    if not spelt or int(spelt[1]) > 36:
        raise GbasError(f"runway must be like 09 or 27L, not {name!r}")
    return f"{int(spelt[1]):02d}{spelt[2]}"


@attrs.frozen(kw_only=True)
class FinalApproach:
    """One approach path. The default has the geometry of Annex 10's example (Table D-9)."""

    airport: str = "LFBO"
    runway: str = attrs.field(default="15R", converter=_runway)
    rpds: int = attrs.field(default=3, validator=between(0, MAX_SELECTOR))
    """The selector that a channel number names."""
    path_id: str = "A15R"
    """For GAST D, the first letter names the station's first slot: AXZJCVPT for A to H."""
    ltp_latitude_deg: float = 43.6441075
    """The landing threshold point."""
    ltp_longitude_deg: float = 1.34594
    ltp_height_m: float = 197.3
    """Above the ellipsoid."""
    delta_fpap_latitude_deg: float = -0.025145
    """From the threshold to the alignment point, at the runway's far end."""
    delta_fpap_longitude_deg: float = 0.026175
    tch_m: float = 15.0
    """Threshold crossing height."""
    glide_path_angle_deg: float = attrs.field(default=3.0, validator=between(0.01, 89.99))
    course_width_m: float = 105.0
    """Full-scale lateral deviation at the threshold."""
    fasval_m: float = 10.0
    faslal_m: float = 40.0
    designator: int = attrs.field(default=2, validator=between(0, 7))
    """Approach performance designator: 1 offers GAST C, and 2 GAST D too."""

    def __attrs_post_init__(self) -> None:
        _block(self.data_set())  # refuses whatever Type 4 cannot carry
        length_deg = math.hypot(self.delta_fpap_latitude_deg, self.delta_fpap_longitude_deg)
        if length_deg < _SHORTEST_RUNWAY_DEG:
            raise GbasError("the alignment point (delta_fpap) is too near the threshold")

    @classmethod
    def from_course(
        cls,
        latitude_deg: float,
        longitude_deg: float,
        height_m: float,
        course_deg: float,
        glide_path_angle_deg: float = 3.0,
        *,
        runway_length_m: float = 3000.0,
        **others: Any,
    ) -> Self:
        """From a threshold and true course: `FinalApproach.from_course(47.45, 8.54, 480, 274)`."""
        for name, value, low, high in (
            ("latitude_deg", latitude_deg, -90, 90),
            ("longitude_deg", longitude_deg, -180, 360),
            ("height_m", height_m, -512, 6041.5),
            ("course_deg", course_deg, -360, 360),
            ("runway_length_m", runway_length_m, 100, 20_000),
        ):
            if not low <= value <= high:
                raise GbasError(f"{name} must be from {low} to {high}, not {value!r}")
        longitude_deg = math.remainder(longitude_deg, 360.0)
        threshold = float(latitude_deg), longitude_deg, float(height_m)
        course = math.radians(course_deg)
        runway_m = runway_length_m * math.sin(course), runway_length_m * math.cos(course), 0.0
        offset_m = from_frame(local_axes(*threshold[:2]), runway_m)
        far_latitude_deg, far_longitude_deg, _ = to_geodetic(add(to_ecef(*threshold), offset_m))
        runway = _runway(others.pop("runway", str(round(course_deg / 10) % 36 or 36)))
        return cls(
            ltp_latitude_deg=threshold[0],
            ltp_longitude_deg=threshold[1],
            ltp_height_m=threshold[2],
            delta_fpap_latitude_deg=far_latitude_deg - latitude_deg,
            delta_fpap_longitude_deg=math.remainder(far_longitude_deg - longitude_deg, 360.0),
            glide_path_angle_deg=glide_path_angle_deg,
            runway=runway,
            **{"airport": "ZZZZ", "path_id": f"A{runway}", **others},
        )

    def data_set(self) -> dict[str, Any]:
        """An entry for the `data_sets` of a Type 4 message."""
        return {
            "operation_type": 0,
            "sbas_provider": _GBAS_ONLY,
            "airport_id": self.airport,
            "runway_number": int(self.runway[:2]),
            "runway_letter": self.runway[2:],
            "approach_performance_designator": self.designator,
            "route_indicator": " ",
            "rpds": self.rpds,
            "reference_path_id": self.path_id,
            "ltp_latitude_deg": self.ltp_latitude_deg,
            "ltp_longitude_deg": self.ltp_longitude_deg,
            "ltp_height_m": self.ltp_height_m,
            "delta_fpap_latitude_deg": self.delta_fpap_latitude_deg,
            "delta_fpap_longitude_deg": self.delta_fpap_longitude_deg,
            "tch": self.tch_m,
            "tch_unit": "m",
            "glide_path_angle_deg": self.glide_path_angle_deg,
            "course_width_m": self.course_width_m,
            "delta_length_offset_m": 0,
            "fasval_m": self.fasval_m,
            "faslal_m": self.faslal_m,
        }

    def record(self) -> FasBlock:
        """The record that a receiver gets, with each value rounded as it is broadcast."""
        return broadcast_record(self.data_set())


def broadcast_record(data_set: Mapping[str, Any]) -> FasBlock:
    """The record that a receiver reads from a Type 4 message with this data set."""
    block, record = as_octets(_block(data_set)), FasBlock.zeros(1)[0]
    if read_fas(block, int(data_set.get("rpds", -1)), record) != 1:
        raise GbasError("the data set is not a final approach segment")
    return record


def _block(data_set: Mapping[str, Any]) -> bytes:
    try:
        return encode_block({"gbas_id": "NONE", "type": 4, "data_sets": [data_set]})
    except GbasError as error:
        raise GbasError(str(error).removeprefix("data_sets[0]: ")) from None
