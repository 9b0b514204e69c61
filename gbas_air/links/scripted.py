"""A scenario's own flight, as the frames that a simulator would send."""

import numpy as np

from gbas_air.gnss.geodesy import local_axes, to_geodetic
from gbas_air.links.protocol import Frame
from gbas_air.links.state import AircraftState
from gbas_air.runs.fly.flying import new_world, track_through
from gbas_air.sim.scenario import Scenario


class Script:
    """The track that `fly` flies, at any time between its epochs."""

    def __init__(self, scenario: Scenario) -> None:
        # Slow to import, and plain `serve` has no use for it.
        from scipy.interpolate import CubicSpline

        world = new_world(scenario, None)
        self._track = track = track_through(world)
        self.duration_s = float(track.times_s[-1])
        times_s, places_m = track.times_s, world.frame.to_ecef(track.enu_m)
        if len(times_s) == 1:  # a curve needs two points
            times_s, places_m = np.array([0.0, 1.0]), places_m[[0, 0]]
        self._path = CubicSpline(times_s, places_m)

    def frame(self, time_s: float) -> Frame:
        track, place = self._track, to_geodetic(tuple(self._path(time_s).tolist()))
        velocity_mps = np.array(local_axes(*place[:2])) @ self._path(time_s, 1)
        attitude_deg = track.attitude_deg[track.times_s.searchsorted(time_s, "right") - 1]
        state = AircraftState(
            time_s, *place, tuple(velocity_mps.tolist()), tuple(attitude_deg.tolist())
        )
        dialled = [channel for at_s, channel in track.retunes if at_s <= time_s]
        return Frame(state, channel=dialled[-1] if dialled else None)
