"""Flies a scratch aircraft through every fault, so that no real frame waits for code to load."""

import collections
import contextlib

import attrs

from gbas_air.errors import GbasError
from gbas_air.jit import ahead
from gbas_air.runs.live.aircraft import Aircraft
from gbas_air.runs.live.pose import checked_pose
from gbas_air.runs.live.station import Ground
from gbas_air.sim.faults import KINDS
from gbas_air.sim.scenario import Scenario

_REHEARSED: collections.deque[object] = collections.deque(maxlen=16)


def rehearse(scenario: Scenario) -> None:
    """Once in a process for the settings that decide which code runs."""
    settings = scenario.station, scenario.errors, scenario.sky
    if settings in _REHEARSED:
        return
    with contextlib.suppress(GbasError):  # the real flight will say so, if it meets the same
        _fly(attrs.evolve(scenario, faults=()))
    if scenario.station.screening:  # some of its kernels are reached only under an unsafe sky
        ahead.load("ground.screening")
    _REHEARSED.append(settings)


def _fly(scenario: Scenario) -> None:
    approach, flight, still = scenario.approach, scenario.flight, (0.0, 0.0, 0.0)
    place = 0.0, approach.ltp_latitude_deg, approach.ltp_longitude_deg, approach.ltp_height_m
    pose = checked_pose(place, still, still)
    aircraft = Aircraft(Ground(scenario, None), scenario.receiver, 1, (1.0, 0.0, 0.0))
    aircraft.start(pose, flight.lead_in_epochs)
    for kind in KINDS.values():
        aircraft.injector.keep(())
        aircraft.injector.add(kind(start_s=pose.time_s))
        last, pose = pose, pose._replace(time_s=pose.time_s + max(1.0, flight.interval_s))
        aircraft.advance(last, pose)
