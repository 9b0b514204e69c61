"""What every kind of flight comes to, and the plain kind: straight down one approach."""

import math
from typing import NamedTuple

import numpy as np

from gbas_air.jit import Floats
from gbas_air.sim.flight import Flight
from gbas_air.sim.frame import Frame, along_course, threshold_frame
from gbas_air.vdb.fas import FinalApproach


class Track(NamedTuple):
    """A row an epoch, from the start of the lead-in."""

    times_s: Floats  # on the scenario's clock
    enu_m: Floats  # the antenna, in the world's frame
    attitude_deg: Floats  # roll, pitch and true heading
    retunes: tuple[tuple[float, int], ...] = ()  # when the pilot dials which channel


def approach_track(flight: Flight, approach: FinalApproach, frame: Frame) -> Track:
    """Wings level, and heading along the course."""
    times_s = flight.times_s()
    enu_m = frame.moved_from(threshold_frame(approach), flight.track_enu_m(approach, times_s))
    east, north, _ = along_course(approach, *np.eye(3))[0]
    attitude_deg = (0.0, 0.0, math.degrees(math.atan2(east, north)))
    return Track(times_s, enu_m, np.tile(attitude_deg, (len(times_s), 1)))
