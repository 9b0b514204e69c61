"""The simulator's coordinates: metres east, north and up of one point, usually the threshold."""

import math

import numpy as np

from gbas_air.gnss.geodesy import local_axes, to_ecef, to_geodetic
from gbas_air.gnss.vectors import load
from gbas_air.jit import Floats
from gbas_air.vdb.fas import FinalApproach


class Frame:
    """A level plane that touches the Earth at one geodetic position."""

    def __init__(self, latitude_deg: float, longitude_deg: float, height_m: float) -> None:
        self.height_m = float(height_m)
        self.origin_m = to_ecef(float(latitude_deg), float(longitude_deg), self.height_m)
        self.axes = local_axes(float(latitude_deg), float(longitude_deg))
        self._origin_m, self._axes = np.array(self.origin_m), np.array(self.axes)

    def to_ecef(self, enu_m: Floats) -> Floats:
        return np.asarray(self._origin_m + enu_m @ self._axes)

    def to_local(self, ecef_m: Floats) -> Floats:
        return np.asarray((ecef_m - self._origin_m) @ self._axes.T)

    def up_at(self, enu_m: Floats) -> Floats:
        """The local vertical at a point, which leans away from the frame's own with distance."""
        latitude_deg, longitude_deg, _ = to_geodetic(load(self.to_ecef(enu_m)))
        return np.asarray(self._axes @ local_axes(latitude_deg, longitude_deg)[2])

    def moved_from(self, other: "Frame", enu_m: Floats) -> Floats:
        """Points of another frame, in this one."""
        return enu_m if other.origin_m == self.origin_m else self.to_local(other.to_ecef(enu_m))


def threshold_frame(approach: FinalApproach) -> Frame:
    return Frame(approach.ltp_latitude_deg, approach.ltp_longitude_deg, approach.ltp_height_m)


def along_course(
    approach: FinalApproach, forward_m: Floats, left_m: Floats, up_m: Floats
) -> Floats:
    """Points given along and across the runway, as rows of east, north and up."""
    alignment_m = to_ecef(
        approach.ltp_latitude_deg + approach.delta_fpap_latitude_deg,
        approach.ltp_longitude_deg + approach.delta_fpap_longitude_deg,
        float(approach.ltp_height_m),
    )
    runway_m = threshold_frame(approach).to_local(np.array(alignment_m))[:2]
    sine, cosine = runway_m / math.hypot(*runway_m)
    east_m, north_m = forward_m * sine - left_m * cosine, forward_m * cosine + left_m * sine
    return np.column_stack((east_m, north_m, up_m))
