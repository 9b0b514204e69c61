"""The measurement model: what one antenna and its receiver measure, at one epoch or many."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from gbas_air import saving
from gbas_air.gnss.geodesy import Axes, from_frame, local_axes, to_geodetic
from gbas_air.gnss.ionosphere import obliquity
from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.orbits import line_of_sight
from gbas_air.gnss.signals import LIGHT_MPS, WAVELENGTH_M, iono_ratio
from gbas_air.gnss.vectors import Vector, add, dot, load, scale
from gbas_air.integrity.sigmas import troposphere_m
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Grid, Record
from gbas_air.sim.fault import AIRCRAFT
from gbas_air.sim.injection import Injector
from gbas_air.sim.noise import CodeErrors, tracking_loops
from gbas_air.sim.sky import FLIGHT_TIME_S, Look
from gbas_air.sim.world import Stream, World, generator

_CLOCK_PERIOD_S = 6 * 3600.0
_LARGEST_AMBIGUITY = 1000  # cycles
_LOWEST_SINE = 0.05  # carrier noise grows no further below 3 degrees
_DEEPEST_M = -5000.0  # a wild height must not blow up the troposphere's exponential
UNMASKED = (0.0, 0.0, 0.0)


class Model(Record):
    ground_height_m: float
    lowest_sine: float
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


class Antenna:
    """Number 0 is the aircraft's, and 1 to 4 are the station's."""

    def __init__(self, world: World, number: int, seed: int) -> None:
        self._world, self.number = world, number
        scenario, band = world.scenario, world.scenario.station.second_band
        self._band = band
        fixed = generator(seed, Stream.HARDWARE, number)
        self._model = Model.zeros(1)
        self._model[0] = (
            world.frame.height_m,
            math.sin(math.radians(scenario.sky.tracking_mask_deg)),
            scenario.atmosphere.ionosphere_m,
            iono_ratio(band),
            world.refractivity,
            world.station_config.scale_height_m,
            scenario.errors.clock_m,
            fixed.uniform(0.0, math.tau),
            scenario.errors.interfrequency_bias_m if number == AIRCRAFT else 0.0,
            scenario.errors.carrier_noise_m,
        )
        svs = world.sky.svs
        self._channels = Channel.zeros(len(svs))
        self._channels["sv"], self._channels["gradient"][:, :2] = svs, world.gradients[svs]
        cycles = fixed.integers(-_LARGEST_AMBIGUITY, _LARGEST_AMBIGUITY, (len(svs), 2))
        self._channels["ambiguity_m"] = cycles * (WAVELENGTH_M["L1"], WAVELENGTH_M[band])
        self._code_errors = CodeErrors(scenario, number == AIRCRAFT, len(svs))
        self._code_draws = generator(seed, Stream.CODE, number)
        self._carrier_draws = generator(seed, Stream.CARRIER, number)
        self._loops = tracking_loops(scenario, number == AIRCRAFT, len(svs), self._code_draws)

    def measure(
        self,
        times_s: Floats,
        looks: Grid[Look],
        enu_m: Floats,
        injectors: Sequence[Injector],
        roof: Vector = UNMASKED,
    ) -> Grid[Observation]:
        """Observation records, shaped as `looks` is. Another call carries on.

        `enu_m` has a row an epoch. The airframe hides what is behind the ECEF vector `roof`.
        """
        frame = self._world.frame
        rows, elevation_deg = Observation.grid(*looks.shape), np.empty(looks.shape)
        shocks = self._carrier_draws.standard_normal((*looks.shape, 2))
        place = (frame.origin_m, frame.axes, roof)
        _measure(
            self._model, self._channels, place, times_s, looks, enu_m, shocks, rows, elevation_deg
        )
        errors_m = self._code_errors.draw(elevation_deg, times_s, self._code_draws)
        if self._loops:
            errors_m[..., int(self._loops.design.signal != "L1")] = self._loops.draw(elevation_deg)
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
            "code_draws": self._code_draws.bit_generator.state,
            "carrier_draws": self._carrier_draws.bit_generator.state,
            **({"loops": self._loops.state()} if self._loops else {}),
        }

    def resume(self, state: dict[str, Any]) -> None:
        saving.unpack(state["code_errors"], self._code_errors.state)
        saving.unpack(state["time_s"], self._code_errors.time_s)
        self._code_draws.bit_generator.state = state["code_draws"]
        self._carrier_draws.bit_generator.state = state["carrier_draws"]
        if self._loops:
            self._loops.resume(state["loops"])


@kernel
def _measure(
    models: Array[Model],
    channels: Array[Channel],
    place: tuple[Vector, Axes, Vector],
    times_s: Floats,
    looks: Grid[Look],
    enu_m: Floats,
    shocks: Floats,
    rows: Grid[Observation],
    elevation_deg: Floats,
) -> None:
    """Code and carrier with every error but the code's own (Konno 2-1 and 2-2)."""
    model, (origin_m, axes, roof) = models[0], place
    for epoch in range(len(times_s)):
        local_m = load(enu_m[epoch])
        antenna_m = add(origin_m, from_frame(axes, local_m))
        latitude_deg, longitude_deg, height_m = to_geodetic(antenna_m)
        up = local_axes(latitude_deg, longitude_deg)[2]
        turns = times_s[epoch] % _CLOCK_PERIOD_S / _CLOCK_PERIOD_S
        clock_m = model.clock_m * math.sin(math.tau * turns + model.clock_phase_rad)
        for column in range(len(channels)):
            channel, row, look = channels[column], rows[epoch, column], looks[epoch, column]
            direction, range_m = _path(look, antenna_m, clock_m)
            sine = dot(direction, up)
            elevation_deg[epoch, column] = math.degrees(math.asin(min(sine, 1.0)))
            range_m += clock_m - look.clock_m + _troposphere_m(model, height_m, sine)
            if not (sine >= model.lowest_sine and dot(direction, roof) >= 0.0):
                range_m = math.nan
            iono_m = obliquity(sine) * (model.ionosphere_m + dot(load(channel.gradient), local_m))
            noise_m = model.carrier_noise_m / max(sine, _LOWEST_SINE)
            row.sv, row.code_m = channel.sv, range_m + iono_m
            row.code2_m = range_m + model.iono_ratio * iono_m + model.code2_bias_m
            row.carrier_m = range_m - iono_m + channel.ambiguity_m[0]
            row.carrier2_m = range_m - model.iono_ratio * iono_m + channel.ambiguity_m[1]
            row.carrier_m += noise_m * shocks[epoch, column, 0]
            row.carrier2_m += noise_m * shocks[epoch, column, 1]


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
