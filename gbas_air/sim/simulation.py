"""A whole flight at once: the aircraft's measurements, the station's, and its broadcast."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.measurements import Observation, Observations
from gbas_air.gnss.time import week_and_tow
from gbas_air.ground.station import GroundMonitor, Station
from gbas_air.jit import Bools, Floats
from gbas_air.receiver.receiver import Recording
from gbas_air.sim.antenna import Antenna
from gbas_air.sim.attitude import bodies
from gbas_air.sim.facility import Facility, heard_at
from gbas_air.sim.fault import AIRCRAFT
from gbas_air.sim.injection import Injector
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.tracks.track import Track
from gbas_air.sim.typical import antenna_heading_deg
from gbas_air.sim.world import World
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.channels import split_channel

_CHUNK_EPOCHS = 2048


@attrs.frozen(eq=False)
class Simulation:
    """One seeded flight. Every array begins with the lead-in."""

    scenario: Scenario
    recording: Recording
    """What the receiver takes in."""
    truth_m: Floats
    """The aircraft's antenna in ECEF, a row an epoch."""
    base_observations: tuple[Observations, ...]
    antennas_m: Floats
    """The station's antennas in ECEF."""
    zero_s: float
    """The GPS time of the scenario's time zero."""
    faulty_satellites: tuple[str | None, ...]
    """For each of the scenario's faults, the one satellite it is aimed at."""
    monitors: tuple[GroundMonitor, ...]
    """What the station's monitors saw."""
    in_range: Bools
    """The epochs at which some station on the tuned frequency could be heard."""


class _Placed(NamedTuple):
    antenna: Antenna
    enu_m: Floats  # a row an epoch
    body: Floats | None = None  # an aircraft's axes at each


def simulate_world(world: World, track: Track) -> Simulation:
    """Fly this track through the world."""
    scenario, sky, own = world.scenario, world.sky, world.facilities[0]
    times_s, truth_m = world.zero_s + track.times_s, world.frame.to_ecef(track.enu_m)
    injector = Injector(scenario.faults, sky, world.zero_s, world.seed)
    flying = _Placed(
        Antenna(world, AIRCRAFT, world.seed), track.enu_m, bodies(truth_m, track.attitude_deg)
    )
    aircraft, *bases = _measure_all(
        world, injector, times_s, [flying, *_standing(world, own, times_s)]
    )
    if not aircraft.satellites:
        week, tow_s = week_and_tow(world.zero_s)
        raise GbasError(f"the sky has no satellite in view at GPS week {week}, {tow_s:g} s")
    heading_deg = antenna_heading_deg(scenario.errors.world, track.attitude_deg[:, 2])
    aircraft = Observations.from_rows(
        times_s, aircraft.satellites, aircraft.rows, aircraft.second_band, heading_deg
    )
    ephemerides = tuple(sky.ephemerides(times_s[0], times_s[-1]))
    station = _stocked(own, ephemerides)
    # A channel is dialled at an epoch, so that each epoch's bursts are of one frequency.
    retunes = [
        (float(times_s[epoch]), channel)
        for time_s, channel in track.retunes
        if (epoch := track.times_s.searchsorted(time_s)) < len(times_s)
    ]
    own_broadcast, heard = station.run(bases), []
    in_range = np.zeros(len(times_s), bool)
    for number, listening in _listening(world, retunes, times_s, truth_m).items():
        in_range |= listening
        sent = _sent_by(world, number, times_s, ephemerides) if number else own_broadcast
        heard.append(sent if listening.all() else Broadcast.of(heard_at(sent, times_s, listening)))
    broadcast = heard[0] if len(heard) == 1 else Broadcast.of(itertools.chain(*heard))
    return Simulation(
        scenario,
        Recording(aircraft, injector.broadcast(broadcast), ephemerides, retunes=retunes),
        truth_m,
        tuple(bases),
        own.antennas_m,
        world.zero_s,
        tuple(map(injector.satellite_of, scenario.faults)),
        station.monitors,
        in_range,
    )


def _listening(
    world: World, retunes: list[tuple[float, int]], times_s: Floats, truth_m: Floats
) -> dict[int, Bools]:
    """By facility, the epochs at which the aircraft is on its frequency and within its reach."""
    assert world.scenario.receiver.channel
    frequency_mhz = np.full(len(truth_m), split_channel(world.scenario.receiver.channel)[0])
    for time_s, channel in retunes:
        frequency_mhz[times_s >= time_s] = split_channel(channel)[0]
    listening = {
        number: (frequency_mhz == each) & world.facilities[number].is_heard(truth_m)
        for each in np.unique(frequency_mhz).tolist()
        for number in world.on_frequency(each)
    }
    return {number: epochs for number, epochs in listening.items() if epochs.any()}


def _sent_by(
    world: World, number: int, times_s: Floats, ephemerides: Sequence[Ephemeris]
) -> Broadcast:
    """The whole broadcast of another airport's station."""
    facility = world.facilities[number]
    injector = Injector(world.scenario.faults, world.sky, world.zero_s, facility.seed)
    bases = _measure_all(world, injector, times_s, _standing(world, facility, times_s))
    return _stocked(facility, ephemerides).run(bases)


def _stocked(facility: Facility, ephemerides: Sequence[Ephemeris]) -> Station:
    station = facility.new_station()
    for ephemeris in ephemerides:
        station.add_ephemeris(ephemeris)
    return station


def _standing(world: World, facility: Facility, times_s: Floats) -> list[_Placed]:
    return [
        _Placed(Antenna(world, number, facility.seed), np.tile(enu_m, (len(times_s), 1)))
        for number, enu_m in enumerate(facility.antennas_enu_m, 1)
    ]


def _measure_all(
    world: World, injector: Injector, times_s: Floats, placed: Sequence[_Placed]
) -> list[Observations]:
    """What each antenna measures, with a column for each satellite that any of them tracks."""
    rows = [Observation.grid(len(times_s), len(world.sky.svs)) for _ in placed]
    for first in range(0, len(times_s), _CHUNK_EPOCHS):
        chunk = slice(first, first + _CHUNK_EPOCHS)
        looks = world.sky.look(times_s[chunk], world.sky.svs)
        for own, (antenna, enu_m, body) in zip(rows, placed, strict=True):
            body = None if body is None else body[chunk]
            own[chunk] = antenna.measure(times_s[chunk], looks, enu_m[chunk], [injector], body)
    columns = np.flatnonzero(np.isfinite([each["code_m"] for each in rows]).any(axis=(0, 1)))
    names = [world.sky.satellites[column] for column in columns]
    tracked = (Observation.as_grid(each.take(columns, 1)) for each in rows)
    band = world.scenario.station.second_band
    return [Observations.from_rows(times_s, names, each, band) for each in tracked]
