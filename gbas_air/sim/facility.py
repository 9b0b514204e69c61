"""An airport's station as it stands in the world, and from where it can be heard."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from gbas_air.ground.config import StationConfig
from gbas_air.ground.station import Station
from gbas_air.jit import Bools, Floats
from gbas_air.sim.airport import Airport
from gbas_air.sim.fault import Burst
from gbas_air.sim.frame import Frame, threshold_frame

_EARTH_RADIUS_M = 6371e3
_RADIO_RADIUS_M = 4.0 / 3.0 * _EARTH_RADIUS_M  # the air bends VHF a little round the Earth
_MAST_M = 10.0  # the transmitting antenna, over the reference antennas
_ROUNDING_S = 1e-5


class Facility:
    """`antennas_m` are its reference antennas in ECEF, and `antennas_enu_m` in `world_frame`."""

    def __init__(
        self, airport: Airport, config: StationConfig, world_frame: Frame, seed: int
    ) -> None:
        self.airport, self.config, self.seed = airport, config, seed
        self._frame = threshold_frame(airport.approaches[0])
        local_m = airport.site.antennas_enu_m(airport.approaches[0])
        self.antennas_m = self._frame.to_ecef(local_m)
        self.antennas_enu_m = world_frame.moved_from(self._frame, local_m)
        self._centre_m = local_m.mean(axis=0)

    def new_station(self) -> Station:
        return Station(self.config, self.antennas_m, self.airport.approaches)

    def is_heard(self, positions_m: Floats) -> Bools:
        """Within its range, and in line of sight over a smooth Earth. A row an ECEF position."""
        east_m, north_m, up_m = (self._frame.to_local(positions_m) - self._centre_m).T
        level_m2, site = east_m**2 + north_m**2, self.airport.site
        reach_m = site.range_m
        if site.horizon:
            height_m = np.maximum(up_m + level_m2 / (2.0 * _EARTH_RADIUS_M), 0.0)
            horizon_m = math.sqrt(2.0 * _RADIO_RADIUS_M) * (math.sqrt(_MAST_M) + np.sqrt(height_m))
            reach_m = np.minimum(reach_m, horizon_m)
        return np.asarray(np.sqrt(level_m2 + up_m**2) <= reach_m)


def heard_at(bursts: Iterable[Burst], times_s: Floats, listening: Bools) -> list[Burst]:
    """Those that begin during an epoch for which `listening` is true."""
    bursts = list(bursts)
    if listening.all():
        return bursts
    epochs = times_s.searchsorted([time_s + _ROUNDING_S for time_s, _ in bursts]) - 1
    return list(itertools.compress(bursts, listening[epochs.clip(0)]))
