"""What the station and every aircraft have in common: the place, the sky and the weather."""

import enum
import math
import statistics

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.almanac import Almanac, nominal_almanac
from gbas_air.gnss.signals import MAX_SV
from gbas_air.gnss.time import gps_seconds, week_and_tow
from gbas_air.ground.station import Station
from gbas_air.sim.frame import threshold_frame
from gbas_air.sim.scenario import Scenario, checked_seed
from gbas_air.sim.sections import SkySettings
from gbas_air.sim.sky import Orbits, Sky

DEFAULT_WEEK, DEFAULT_TOW_S = 2400, 31_200.0  # eight satellites over the default runway


class Stream(enum.IntEnum):
    """Each use of chance has its own generator, so that adding a fault changes no noise."""

    WEATHER, HARDWARE, CODE, CARRIER, RADIO = range(5)


def generator(seed: int, stream: Stream, number: int = 0) -> np.random.Generator:
    sequence = np.random.SeedSequence(checked_seed(seed), spawn_key=(int(stream), number))
    return np.random.Generator(np.random.PCG64(sequence))


class World:
    """A scenario made concrete. `orbits` is the content of its sky file, if any."""

    def __init__(self, scenario: Scenario, orbits: Orbits | None = None) -> None:
        self.scenario, self.seed = scenario, scenario.seed
        approach, atmosphere = scenario.approach, scenario.atmosphere
        self.frame = threshold_frame(approach)
        self.zero_s = _time_zero_s(scenario.sky, orbits)
        self.sky = Sky(_in_service(scenario.sky, orbits), self.frame)
        self.antennas_enu_m = scenario.site.antennas_enu_m(approach)
        self.antennas_m = self.frame.to_ecef(self.antennas_enu_m)
        self.station_config = scenario.station
        if not atmosphere.troposphere:
            self.station_config = attrs.evolve(scenario.station, scale_height_m=0.0)
        weather = generator(self.seed, Stream.WEATHER)
        index = scenario.station.refractivity_index
        self.refractivity = weather.normal(index, atmosphere.refractivity_error)
        self.gradients = weather.normal(0.0, 1e-6 * atmosphere.gradient_mm_km, (MAX_SV + 1, 2))

    def new_station(self) -> Station:
        return Station(self.station_config, self.antennas_m, [self.scenario.approach])


def _time_zero_s(settings: SkySettings, orbits: Orbits | None) -> float:
    """By default an almanac's reference time, or the middle of a navigation file."""
    week, tow_s = DEFAULT_WEEK, DEFAULT_TOW_S
    if isinstance(orbits, Almanac):
        week, tow_s = week_and_tow(math.floor(orbits.time_s))
    elif orbits:
        week, tow_s = week_and_tow(statistics.median_low(each.toe_s for each in orbits))
    return gps_seconds(
        settings.gps_week or week, tow_s if settings.tow_s is None else settings.tow_s
    )


def _in_service(settings: SkySettings, orbits: Orbits | None) -> Orbits:
    if orbits is None:
        if settings.almanac or settings.navigation:
            raise GbasError("the scenario names a sky file, but its orbits were not given")
        week_s = gps_seconds(settings.gps_week or DEFAULT_WEEK, 0.0)
        orbits = nominal_almanac(settings.constellation, week_s)
    if isinstance(orbits, Almanac):
        kept = tuple(each for each in orbits.orbits if each.satellite not in settings.without)
        return Almanac(kept, orbits.time_s)
    return [each for each in orbits if each.satellite not in settings.without]
