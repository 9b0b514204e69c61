"""One frame of a flight simulator, as every link hands it to the receiver."""

from typing import NamedTuple

from gbas_air.gnss.vectors import Vector


class AircraftState(NamedTuple):
    """The arguments of `LiveReceiver.update`, in order: `receiver.update(*state)`."""

    time_s: float
    latitude_deg: float
    longitude_deg: float
    height_m: float
    velocity_enu_mps: Vector
    attitude_deg: Vector
    """Roll, pitch and true heading."""
