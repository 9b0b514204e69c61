"""A trajectory that was logged at any rate, brought to the scenario's epochs."""

from collections.abc import Mapping

import numpy as np

from gbas_air.gnss.geodesy import to_ecef
from gbas_air.jit import Floats
from gbas_air.sim.flight import Flight, flown_back_m
from gbas_air.sim.frame import Frame
from gbas_air.sim.tracks.track import Track

_MOVING_MPS = 1.0  # slower, the track says nothing of the heading


def recorded_track(flight: Flight, columns: Mapping[str, Floats], frame: Frame) -> Track:
    """`columns` are `read_trajectory`'s. The first row is time zero."""
    from scipy.interpolate import CubicSpline

    logged_s = columns["time_s"] - columns["time_s"][0]
    places = (columns[name].tolist() for name in ("latitude_deg", "longitude_deg", "height_m"))
    logged_m = frame.to_local(np.array(list(map(to_ecef, *places))))
    path = CubicSpline(logged_s, logged_m)
    times_s = flight.times_s(logged_s[-1])
    flown_s, first_mps = times_s.clip(0.0), path(0.0, 1)
    up = frame.up_at(logged_m[0])
    climb_mps = up * (first_mps @ up)
    enu_m = path(flown_s) - flown_back_m(first_mps - climb_mps, climb_mps, flown_s - times_s)

    east_mps, north_mps, _ = path(logged_s, 1).T
    moving = np.hypot(east_mps, north_mps) > _MOVING_MPS
    track_deg = np.where(moving, np.degrees(np.arctan2(east_mps, north_mps)), np.nan)
    attitude_deg = np.column_stack(
        [
            _angle_deg(times_s, logged_s, columns.get(name), otherwise)
            for name, otherwise in (
                ("roll_deg", None),
                ("pitch_deg", None),
                ("heading_deg", track_deg),
            )
        ]
    )
    attitude_deg[times_s < 0.0, :2] = 0.0
    dialled_s = np.concatenate((times_s[:1], logged_s[1:]))  # the first row's holds for the lead-in
    return Track(times_s, enu_m, attitude_deg, _retunes(dialled_s, columns.get("channel")))


def _angle_deg(times_s: Floats, logged_s: Floats, *choices: Floats | None) -> Floats:
    """From the first choice that has a value, the short way round. Otherwise zero."""
    for logged_deg in choices:
        if logged_deg is not None and (known := np.isfinite(logged_deg)).any():
            return np.interp(times_s, logged_s[known], np.unwrap(logged_deg[known], period=360.0))
    return np.zeros(len(times_s))


def _retunes(logged_s: Floats, channels: Floats | None) -> tuple[tuple[float, int], ...]:
    if channels is None:
        return ()
    known = np.isfinite(channels)
    changes = np.diff(channels[known], prepend=0.0) != 0.0
    times_s, dialled = logged_s[known][changes], channels[known][changes].astype(int)
    return tuple(zip(times_s.tolist(), dialled.tolist(), strict=True))
