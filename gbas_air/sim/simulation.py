"""A whole flight at once: the aircraft's measurements, the station's, and its broadcast."""

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.measurements import Observation, Observations
from gbas_air.gnss.time import week_and_tow
from gbas_air.ground.station import GroundMonitor
from gbas_air.jit import Floats
from gbas_air.receiver.receiver import Recording
from gbas_air.records import Grid
from gbas_air.sim.antenna import Antenna
from gbas_air.sim.fault import AIRCRAFT
from gbas_air.sim.injection import Injector
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.world import World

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


def simulate_world(world: World) -> Simulation:
    """Fly the world's scenario."""
    scenario, sky = world.scenario, world.sky
    elapsed_s = scenario.flight.times_s()
    times_s = world.zero_s + elapsed_s
    track_m = scenario.flight.track_enu_m(scenario.approach, elapsed_s)
    injector = Injector(scenario.faults, sky, world.zero_s, world.seed)
    rows = _measure_all(world, injector, times_s, track_m)
    columns = np.flatnonzero(np.isfinite([each["code_m"] for each in rows]).any(axis=(0, 1)))
    if not len(columns):
        week, tow_s = week_and_tow(world.zero_s)
        raise GbasError(f"the sky has no satellite in view at GPS week {week}, {tow_s:g} s")
    names = [sky.satellites[column] for column in columns]
    tracked = (Observation.as_grid(each.take(columns, 1)) for each in rows)
    band = scenario.station.second_band
    aircraft, *bases = (Observations.from_rows(times_s, names, each, band) for each in tracked)
    ephemerides = tuple(sky.ephemerides(times_s[0], times_s[-1]))
    station = world.new_station()
    for ephemeris in ephemerides:
        station.add_ephemeris(ephemeris)
    return Simulation(
        scenario,
        Recording(aircraft, injector.broadcast(station.run(bases)), ephemerides),
        world.frame.to_ecef(track_m),
        tuple(bases),
        world.antennas_m,
        world.zero_s,
        tuple(map(injector.satellite_of, scenario.faults)),
        station.monitors,
    )


def _measure_all(
    world: World, injector: Injector, times_s: Floats, track_m: Floats
) -> list[Grid[Observation]]:
    """Each antenna's measurements, the aircraft's first."""
    places_m = [track_m, *(np.tile(each, (len(times_s), 1)) for each in world.antennas_enu_m)]
    antennas = [Antenna(world, number, world.seed) for number in range(AIRCRAFT, len(places_m))]
    rows = [Observation.grid(len(times_s), len(world.sky.svs)) for _ in antennas]
    for first in range(0, len(times_s), _CHUNK_EPOCHS):
        chunk = slice(first, first + _CHUNK_EPOCHS)
        looks = world.sky.look(times_s[chunk], world.sky.svs)
        for antenna, enu_m in zip(antennas, places_m, strict=True):
            measured = antenna.measure(times_s[chunk], looks, enu_m[chunk], [injector])
            rows[antenna.number][chunk] = measured
    return rows
