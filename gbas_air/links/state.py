"""One frame of a flight simulator, as every link hands it to the receiver."""

from typing import NamedTuple

from gbas_air.gnss.geodesy import from_frame, local_axes, to_ecef, to_geodetic
from gbas_air.gnss.vectors import Vector, add, scale


class AircraftState(NamedTuple):
    """The arguments of `LiveReceiver.update`, in order: `receiver.update(*state)`."""

    time_s: float
    latitude_deg: float
    longitude_deg: float
    height_m: float
    velocity_enu_mps: Vector
    attitude_deg: Vector
    """Roll, pitch and true heading."""


def carried(state: AircraftState, age_s: float) -> AircraftState:
    """The state so much later, at the same velocity."""
    axes = local_axes(state.latitude_deg, state.longitude_deg)
    moved_m = scale(from_frame(axes, state.velocity_enu_mps), age_s)
    place = to_geodetic(add(to_ecef(*state[1:4]), moved_m))
    return AircraftState(state.time_s + age_s, *place, *state[4:])
