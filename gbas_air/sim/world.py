"""What the station and every aircraft have in common: the place, the sky and the weather."""

import enum
import math
import statistics

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.almanac import Almanac, nominal_almanac
from gbas_air.gnss.satellites import MAX_SV
from gbas_air.gnss.time import gps_seconds, week_and_tow
from gbas_air.ground.config import StationConfig
from gbas_air.sim.airport import Airport, free_rsds
from gbas_air.sim.facility import Facility
from gbas_air.sim.frame import threshold_frame
from gbas_air.sim.scenario import MAX_SEED, Scenario, checked_seed
from gbas_air.sim.sections import SkySettings
from gbas_air.sim.sky import Orbits, Sky
from gbas_air.vdb.channels import SAME_FREQUENCY_MHZ

DEFAULT_WEEK, DEFAULT_TOW_S = 2400, 31_200.0  # eight satellites over the default runway
_SEED_STEP = 0x9E3779B97F4A7C15
_LEAST_INDEX, _GREATEST_INDEX = 16.0, 781.0  # of refractivity, that Type 2 can carry


class Stream(enum.IntEnum):
    """Each use of chance has its own generator, so that adding a fault changes no noise."""

    WEATHER, HARDWARE, CODE, CARRIER, RADIO = range(5)


def generator(seed: int, stream: Stream, number: int = 0) -> np.random.Generator:
    sequence = np.random.SeedSequence(checked_seed(seed), spawn_key=(int(stream), number))
    return np.random.Generator(np.random.PCG64(sequence))


def nth_seed(seed: int, number: int) -> int:
    """For one of several stations or aircraft. The steps lead far from users' own seeds."""
    return (seed + number * _SEED_STEP) % MAX_SEED if number else seed


class World:
    """A scenario made concrete. `orbits` is the content of its sky file, if any."""

    def __init__(self, scenario: Scenario, orbits: Orbits | None = None) -> None:
        self.scenario, self.seed = scenario, scenario.seed
        approach, atmosphere = scenario.approach, scenario.atmosphere
        self.frame = threshold_frame(approach)
        self.zero_s = _time_zero_s(scenario.sky, orbits)
        self.sky = Sky(_in_service(scenario, orbits), self.frame)
        self.station_config = scenario.station
        if not atmosphere.troposphere:
            self.station_config = attrs.evolve(scenario.station, scale_height_m=0.0)
        weather = generator(self.seed, Stream.WEATHER)
        index = scenario.station.refractivity_index
        self.refractivity = weather.normal(index, atmosphere.refractivity_error)
        self.gradients = weather.normal(0.0, 1e-6 * atmosphere.gradient_mm_km, (MAX_SV + 1, 2))
        self.facilities = tuple(
            Facility(each, self._config_at(each), self.frame, nth_seed(self.seed, number))
            for number, each in enumerate(scenario.airports)
        )

    def on_frequency(self, frequency_mhz: float) -> list[int]:
        """The numbers of the facilities that send on it."""
        steps = (abs(each.airport.frequency_mhz - frequency_mhz) for each in self.facilities)
        return [number for number, step_mhz in enumerate(steps) if step_mhz < SAME_FREQUENCY_MHZ]

    def _config_at(self, airport: Airport) -> StationConfig:
        """There is one atmosphere, so a station that stands higher reports thinner air."""
        config, index = self.station_config, self.station_config.refractivity_index
        if config.scale_height_m:
            higher_m = airport.approaches[0].ltp_height_m - self.frame.height_m
            index *= math.exp(-higher_m / config.scale_height_m)
        return attrs.evolve(
            config,
            gbas_id=airport.gbas_id,
            frequency_mhz=airport.frequency_mhz,
            rsds=free_rsds(config.rsds, airport.approaches),
            refractivity_index=min(max(index, _LEAST_INDEX), _GREATEST_INDEX),
        )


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


def _in_service(scenario: Scenario, orbits: Orbits | None) -> Orbits:
    """Galileo is there if either end uses it: a navigation file's, or else the nominal one."""
    settings, systems = scenario.sky, scenario.receiver.systems + scenario.station.systems
    if orbits is None:
        if settings.almanac or settings.navigation:
            raise GbasError("the scenario names a sky file, but its orbits were not given")
        week_s = gps_seconds(settings.gps_week or DEFAULT_WEEK, 0.0)
        orbits = nominal_almanac(settings.constellation, week_s)
    if isinstance(orbits, Almanac):
        if "E" in systems:
            orbits += nominal_almanac("galileo", orbits.time_s)
        kept = tuple(each for each in orbits.orbits if each.satellite not in settings.without)
        return Almanac(kept, orbits.time_s)
    if "E" in systems and not any(each.satellite[0] == "E" for each in orbits):
        raise GbasError(f"{settings.navigation} has no Galileo ephemerides, which systems GE needs")
    wanted = (each for each in orbits if each.satellite[0] in systems)
    return [each for each in wanted if each.satellite not in settings.without]
