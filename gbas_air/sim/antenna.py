"""The measurement model: what one antenna and its receiver measure, at one epoch or many."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from gbas_air import saving
from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import Axes, from_frame, local_axes, to_geodetic
from gbas_air.gnss.ionosphere import obliquity
from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.orbits import line_of_sight
from gbas_air.gnss.signals import LIGHT_MPS, WAVELENGTH_M, iono_ratio
from gbas_air.gnss.vectors import Vector, add, dot, load, norm, scale, store
from gbas_air.integrity.sigmas import troposphere_m
from gbas_air.jit import Floats, Ints, kernel
from gbas_air.records import Array, Grid, Record
from gbas_air.sim.airframe import Airframe
from gbas_air.sim.correlators.loop import TrackingLoops
from gbas_air.sim.correlators.signals import SIGNALS
from gbas_air.sim.draws import Draws
from gbas_air.sim.fault import AIRCRAFT
from gbas_air.sim.injection import Injector
from gbas_air.sim.noise import CodeErrors
from gbas_air.sim.sky import FLIGHT_TIME_S, Look
from gbas_air.sim.typical import TYPICAL
from gbas_air.sim.world import Stream, World, generator

_CLOCK_PERIOD_S = 6 * 3600.0
_LARGEST_AMBIGUITY = 1000  # cycles
_LARGEST_GALILEO_DELAY_M = 10.0  # against GPS, in one receiver. Our choice
_LOWEST_SINE = 0.05  # carrier noise grows no further below 3 degrees
_DEEPEST_M = -5000.0  # a wild height must not blow up the troposphere's exponential


class Model(Record):
    ground_height_m: float
    lowest_sine: float
    lowest_body_sine: float  # the airframe hides what is further below its wings
    ionosphere_m: float
    iono_ratio: float
    refractivity: float
    scale_height_m: float
    clock_m: float
    clock_phase_rad: float
    code2_bias_m: float
    carrier_noise_m: float


class Channel(Record):
    sv: int
    gradient: Annotated[Floats, 3]
    ambiguity_m: Annotated[Floats, 2]
    delay_m: float  # the receiver's, for this satellite's system
    has_second_band: bool


class Antenna:
    """Number 0 is the aircraft's, and 1 to 4 are the station's."""

    def __init__(self, world: World, number: int, seed: int) -> None:
        self._world, self.number = world, number
        scenario, band = world.scenario, world.scenario.station.second_band
        self._band = band
        fixed, self._code_draws, self._carrier_draws = (
            Draws(generator(seed, stream, number), world.sky.satellites)
            for stream in (Stream.HARDWARE, Stream.CODE, Stream.CARRIER)
        )
        self._model = Model.zeros(1)
        self._model[0] = (
            world.frame.height_m,
            math.sin(math.radians(scenario.sky.tracking_mask_deg)),
            math.sin(math.radians(scenario.sky.airframe_mask_deg)),
            scenario.atmosphere.ionosphere_m,
            iono_ratio(band),
            world.refractivity,
            world.station_config.scale_height_m,
            scenario.errors.clock_m,
            fixed.first.uniform(0.0, math.tau),
            scenario.errors.interfrequency_bias_m if number == AIRCRAFT else 0.0,
            scenario.errors.carrier_noise_m,
        )
        svs = world.sky.svs
        self._channels = Channel.zeros(len(svs))
        self._channels["sv"], self._channels["gradient"][:, :2] = svs, world.gradients[svs]
        cycles = fixed.pairs(_LARGEST_AMBIGUITY)
        self._channels["ambiguity_m"] = cycles * (WAVELENGTH_M["L1"], WAVELENGTH_M[band])
        galileo_delay_m = _LARGEST_GALILEO_DELAY_M * fixed.first.uniform(-1.0, 1.0)
        self._channels["delay_m"] = np.where(fixed.is_gps, 0.0, galileo_delay_m)
        self._channels["has_second_band"] = world.sky.sends(band)
        self._code_errors = CodeErrors(scenario, number == AIRCRAFT, len(svs))
        self._loops, self._tracked = _tracking_loops(world, number == AIRCRAFT, self._code_draws)
        east, north, up = np.array(world.frame.axes)
        self._airframe, self._still = None, np.array([north, east, -up])
        if number == AIRCRAFT and scenario.errors.world == TYPICAL:
            self._airframe = Airframe(scenario.errors.multipath_scale, band, len(svs), fixed.spare)

    def measure(
        self,
        times_s: Floats,
        looks: Grid[Look],
        enu_m: Floats,
        injectors: Sequence[Injector],
        body: Floats | None = None,
    ) -> Grid[Observation]:
        """Observation records, shaped as `looks` is. Another call carries on.

        `enu_m` has a row an epoch, as has `body`: the forward, right and down axes in ECEF.
        With none the antenna is level and points north, and no airframe hides a satellite.
        """
        frame = self._world.frame
        rows, elevation_deg = Observation.grid(*looks.shape), np.empty(looks.shape)
        shocks = self._carrier_draws.standard_normal((*looks.shape, 2))
        down = np.zeros(enu_m.shape) if body is None else body[:, 2].copy()
        place, sights = (frame.origin_m, frame.axes), np.empty((*looks.shape, 3))
        path, found = (times_s, enu_m, down), (rows, elevation_deg, sights)
        _measure(self._model, self._channels, place, *path, looks, shocks, *found)
        if self._airframe:
            body = (
                np.tile(self._still, (len(rows), 1, 1))
                if body is None
                else np.array(body, order="C")
            )
            self._airframe.add_to(rows, sights, body, self._still)
        errors_m = self._code_errors.draw(elevation_deg, times_s, self._code_draws)
        if self._loops:
            band, tracked = int(self._loops.design.band != "L1"), self._tracked
            errors_m[:, tracked, band] = self._loops.draw(elevation_deg.take(tracked, 1))
        rows["code_m"] += errors_m[..., 0]
        rows["code2_m"] += errors_m[..., 1]
        for injector in injectors:
            injector.strike(self.number, times_s, rows, looks, enu_m, self._band)
        return rows

    def restart(self) -> None:
        """Forget the errors' past, so that the next epoch may be at any time."""
        self._code_errors.time_s[0] = -math.inf
        if self._loops:
            self._loops.restart()

    def state(self) -> dict[str, Any]:
        """What changes as it measures, as JSON data."""
        return {
            "code_errors": saving.pack(self._code_errors.state),
            "time_s": saving.pack(self._code_errors.time_s),
            "code_draws": self._code_draws.state(),
            "carrier_draws": self._carrier_draws.state(),
            **({"loops": self._loops.state()} if self._loops else {}),
            **({"wind_up": saving.pack(self._airframe.turns)} if self._airframe else {}),
        }

    def resume(self, state: dict[str, Any]) -> None:
        saving.unpack(state["code_errors"], self._code_errors.state)
        saving.unpack(state["time_s"], self._code_errors.time_s)
        self._code_draws.resume(state["code_draws"])
        self._carrier_draws.resume(state["carrier_draws"])
        if self._loops:
            self._loops.resume(state["loops"])
        if self._airframe:
            saving.unpack(state["wind_up"], self._airframe.turns)


def _tracking_loops(
    world: World, airborne: bool, draws: Draws
) -> tuple[TrackingLoops | None, Ints]:
    """The loops of this end's correlator design, and the satellites that send its signal."""
    scenario = world.scenario
    design = scenario.errors.aircraft_design if airborne else scenario.errors.station_design
    if design is None:
        return None, np.zeros(0, np.int64)
    columns = np.flatnonzero(draws.is_gps == SIGNALS[design.signal].on_gps)
    if not len(columns):
        raise GbasError(f"design {design.name!r} tracks {design.signal}, which this sky lacks")
    environment, interval_s = scenario.environment(airborne), scenario.flight.interval_s
    loops = TrackingLoops(design, environment, airborne, len(columns), interval_s, draws.spare)
    return loops, columns


@kernel
def _measure(
    models: Array[Model],
    channels: Array[Channel],
    place: tuple[Vector, Axes],
    times_s: Floats,
    enu_m: Floats,
    down: Floats,
    looks: Grid[Look],
    shocks: Floats,
    rows: Grid[Observation],
    elevation_deg: Floats,
    sights: Floats,
) -> None:
    """Code and carrier with every error but the code's own (Konno 2-1 and 2-2)."""
    model, (origin_m, axes) = models[0], place
    for epoch in range(len(times_s)):
        local_m = load(enu_m[epoch])
        antenna_m = add(origin_m, from_frame(axes, local_m))
        latitude_deg, longitude_deg, height_m = to_geodetic(antenna_m)
        up = local_axes(latitude_deg, longitude_deg)[2]
        lowest_body_sine = model.lowest_body_sine if norm(load(down[epoch])) else 0.0
        turns = times_s[epoch] % _CLOCK_PERIOD_S / _CLOCK_PERIOD_S
        clock_m = model.clock_m * math.sin(math.tau * turns + model.clock_phase_rad)
        for column in range(len(channels)):
            channel, row, look = channels[column], rows[epoch, column], looks[epoch, column]
            direction, range_m = _path(look, antenna_m, clock_m)
            store(sights[epoch, column], direction)
            sine, body_sine = dot(direction, up), -dot(direction, load(down[epoch]))
            elevation_deg[epoch, column] = math.degrees(math.asin(min(sine, 1.0)))
            range_m += clock_m - look.clock_m + _troposphere_m(model, height_m, sine)
            range_m += channel.delay_m
            if not (sine >= model.lowest_sine and body_sine >= lowest_body_sine):
                range_m = math.nan
            iono_m = obliquity(sine) * (model.ionosphere_m + dot(load(channel.gradient), local_m))
            noise_m = model.carrier_noise_m / max(sine, _LOWEST_SINE)
            row.sv, row.code_m = channel.sv, range_m + iono_m
            row.code2_m = range_m + model.iono_ratio * iono_m + model.code2_bias_m
            row.carrier_m = range_m - iono_m + channel.ambiguity_m[0]
            row.carrier2_m = range_m - model.iono_ratio * iono_m + channel.ambiguity_m[1]
            row.carrier_m += noise_m * shocks[epoch, column, 0]
            row.carrier2_m += noise_m * shocks[epoch, column, 1]
            if not channel.has_second_band:
                row.code2_m = row.carrier2_m = math.nan


@kernel
def _path(look: Look, antenna_m: Vector, clock_m: float) -> tuple[Vector, float]:
    """From where the satellite was when the signal left. A fast clock measures early."""
    satellite_m = load(look.position_m)
    range_m = line_of_sight(satellite_m, antenna_m)[1]
    later_s = FLIGHT_TIME_S - (range_m + clock_m) / LIGHT_MPS
    return line_of_sight(add(satellite_m, scale(load(look.velocity_mps), later_s)), antenna_m)


@kernel
def _troposphere_m(model: Model, height_m: float, sine: float) -> float:
    """The whole exponential atmosphere, less the part below the antenna."""
    above_ground_m = max(height_m - model.ground_height_m, _DEEPEST_M)
    whole_m = troposphere_m(model.refractivity, model.scale_height_m, math.inf, sine)
    return whole_m - troposphere_m(model.refractivity, model.scale_height_m, above_ground_m, sine)
