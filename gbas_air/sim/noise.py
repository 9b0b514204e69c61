"""Code noise and multipath: Markov processes that the 100 s filter brings to the designators."""

import math
from typing import Annotated

import numpy as np

from gbas_air.integrity.sigmas import (
    AIR_MULTIPATH,
    AIR_NOISE,
    GROUND_CORRELATION_S,
    MULTIPATH_CORRELATION_S,
    NOISE_CORRELATION_S,
    curve_m,
    sigma_ground_m,
    variance_gain,
)
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Record
from gbas_air.sim.correlators.loop import TrackingLoops
from gbas_air.sim.scenario import Scenario

_AIRBORNE = -1


class Process(Record):
    curve: Annotated[Floats, 3]  # in the air
    ground_designator: int  # or _AIRBORNE
    scale: float
    correlation_s: float


class CodeErrors:
    """One antenna's code errors, independent between satellites and between bands."""

    def __init__(self, scenario: Scenario, airborne: bool, satellites: int) -> None:
        config = scenario.receiver if airborne else scenario.station
        self._kappa = float(config.kappa or (0.5 if config.second_band == "L5" else 1.0))
        self._processes = _processes(scenario, airborne)
        self.state = np.zeros((satellites, 2, len(self._processes)))
        self.time_s = np.full(1, -math.inf)

    def draw(
        self, elevation_deg: Floats, times_s: Floats, generator: np.random.Generator
    ) -> Floats:
        """Metres by epoch, satellite and band. Another call carries on."""
        shocks = generator.standard_normal((len(times_s), *self.state.shape))
        errors_m = np.zeros((*elevation_deg.shape, 2))
        state, kappa = self.state, self._kappa
        _draw(self._processes, state, self.time_s, times_s, elevation_deg, shocks, kappa, errors_m)
        return errors_m


def tracking_loops(
    scenario: Scenario, airborne: bool, satellites: int, generator: np.random.Generator
) -> TrackingLoops | None:
    """The loops of this end's correlator design, if it has one."""
    design = scenario.errors.aircraft_design if airborne else scenario.errors.station_design
    if design is None:
        return None
    environment, interval_s = scenario.environment(airborne), scenario.flight.interval_s
    own = generator.spawn(1)[0]
    return TrackingLoops(design, environment, airborne, satellites, interval_s, own)


def _processes(scenario: Scenario, airborne: bool) -> Array[Process]:
    errors, receiver = scenario.errors, scenario.receiver
    if not airborne:
        designator = "ABC".index(scenario.station.accuracy_designator)
        return Process.array([(0.0, designator, errors.ground_scale, GROUND_CORRELATION_S)])
    noise = AIR_NOISE[receiver.accuracy_designator]
    multipath = AIR_MULTIPATH[receiver.multipath_designator]
    rows = [
        (noise, _AIRBORNE, errors.noise_scale, NOISE_CORRELATION_S),
        (multipath, _AIRBORNE, errors.multipath_scale, MULTIPATH_CORRELATION_S),
    ]
    return Process.array(rows)


@kernel
def _draw(
    processes: Array[Process],
    state: Floats,
    last_s: Floats,
    times_s: Floats,
    elevation_deg: Floats,
    shocks: Floats,
    kappa: float,
    errors_m: Floats,
) -> None:
    """Each process has unit variance, and is scaled by the curve at the present elevation."""
    for epoch in range(len(times_s)):
        for index in range(len(processes)):
            process = processes[index]
            kept = math.exp((last_s[0] - times_s[epoch]) / process.correlation_s)
            fresh = math.sqrt(1.0 - kept**2)
            unsmoothed = process.scale * math.sqrt(variance_gain(0.0, 0.0, process.correlation_s))
            curve = (process.curve[0], process.curve[1], process.curve[2])
            for column in range(len(state)):
                elevation = max(elevation_deg[epoch, column], 0.0)
                if process.ground_designator == _AIRBORNE:
                    sigma_m = unsmoothed * curve_m(curve, elevation)
                else:
                    designator = process.ground_designator
                    sigma_m = unsmoothed * sigma_ground_m(designator, elevation, 1, 0.0)
                for band in range(2):
                    value = kept * state[column, band, index]
                    value += fresh * shocks[epoch, column, band, index]
                    state[column, band, index] = value
                    errors_m[epoch, column, band] += value * sigma_m * (kappa if band else 1.0)
        last_s[0] = times_s[epoch]
