"""Code noise and multipath as Markov processes, of the bounding size or of the typical one."""

import functools
import math
from typing import Annotated

import numpy as np

from gbas_air.integrity.sigmas import (
    AIR_MULTIPATH,
    AIR_NOISE,
    GROUND_CORRELATION_S,
    NOISE_CORRELATION_S,
    Curve,
    curve_m,
    sigma_ground_m,
    variance_gain,
)
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Record
from gbas_air.sim import typical
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.design import REFERENCES
from gbas_air.sim.correlators.environment import DEGREES, Environment
from gbas_air.sim.draws import Draws
from gbas_air.sim.scenario import Scenario

_CURVE, _TABLE = -1, -2


class Process(Record):
    sized_by: int  # _CURVE, _TABLE or the station's accuracy designator
    scale: float
    kappa: float
    correlation_s: float
    curve: Annotated[Floats, 3]
    table_m: Annotated[Floats, (2, len(DEGREES))]  # by band and elevation


class CodeErrors:
    """One antenna's code errors, independent between satellites and between bands."""

    def __init__(self, scenario: Scenario, airborne: bool, satellites: int) -> None:
        self._processes = Process.array(_processes(scenario, airborne))
        self.state = np.zeros((satellites, 2, len(self._processes)))
        self.time_s = np.full(1, -math.inf)

    def draw(
        self, elevation_deg: Floats, times_s: Floats, generator: np.random.Generator | Draws
    ) -> Floats:
        """Metres by epoch, satellite and band. Another call carries on."""
        shocks = generator.standard_normal((len(times_s), *self.state.shape))
        errors_m = np.zeros((*elevation_deg.shape, 2))
        _draw(self._processes, self.state, self.time_s, times_s, elevation_deg, shocks, errors_m)
        return errors_m


def _processes(scenario: Scenario, airborne: bool) -> list[tuple[object, ...]]:
    """No flight test describes a station, so it is at its designator in either world."""
    errors, receiver = scenario.errors, scenario.receiver
    config = receiver if airborne else scenario.station
    kappa = config.kappa or (0.5 if config.second_band == "L5" else 1.0)

    def bounding(sized_by: int, curve: Curve, scale: float, tau_s: float) -> tuple[object, ...]:
        return sized_by, scale * _unsmoothed(tau_s), kappa, tau_s, curve, 0.0

    if not airborne:
        designator = "ABC".index(scenario.station.accuracy_designator)
        return [bounding(designator, (0.0, 0.0, 0.0), errors.ground_scale, GROUND_CORRELATION_S)]
    multipath_s = errors.multipath_correlation_s
    if errors.world == typical.BOUNDING:
        noise = AIR_NOISE[receiver.accuracy_designator]
        multipath = AIR_MULTIPATH[receiver.multipath_designator]
        return [
            bounding(_CURVE, noise, errors.noise_scale, NOISE_CORRELATION_S),
            bounding(_CURVE, multipath, errors.multipath_scale, multipath_s),
        ]
    noise_m, multipath_m = _typical_m(config.second_band)
    multipath_scale = errors.multipath_scale * _unsmoothed(multipath_s)
    return [
        (_TABLE, errors.noise_scale, 1.0, REFERENCES["L1"].loop_time_s, 0.0, noise_m),
        (_TABLE, multipath_scale, 1.0, multipath_s, 0.0, multipath_m),
    ]


def _unsmoothed(correlation_s: float) -> float:
    """A Markov error's sigma, over what the 100 s filter leaves of it."""
    return math.sqrt(variance_gain(0.0, 0.0, correlation_s))


@functools.cache
def _typical_m(second_band: str) -> tuple[Floats, Floats]:
    """The reference designs' thermal noise and the smoothed multipath, by band and elevation."""
    bands, airliner = ("L1", "L5" if second_band == "L5" else "L1"), Environment(world="typical")
    cn0_dbhz = airliner.cn0_dbhz(DEGREES)
    return (
        np.array([discriminator(REFERENCES[band]).noise_sigma_m(cn0_dbhz) for band in bands]),
        np.array([airliner.multipath_m(band) for band in bands]),
    )


@kernel
def _draw(
    processes: Array[Process],
    state: Floats,
    last_s: Floats,
    times_s: Floats,
    elevation_deg: Floats,
    shocks: Floats,
    errors_m: Floats,
) -> None:
    """Each process has unit variance, and is scaled by its sigma at the present elevation."""
    for epoch in range(len(times_s)):
        for index, process in enumerate(processes):
            kept = math.exp((last_s[0] - times_s[epoch]) / process.correlation_s)
            fresh = math.sqrt(1.0 - kept**2)
            for column in range(len(state)):
                sigmas_m = _sigmas_m(process, max(elevation_deg[epoch, column], 0.0))
                for band in range(2):
                    value = kept * state[column, band, index]
                    value += fresh * shocks[epoch, column, band, index]
                    state[column, band, index] = value
                    sigma_m = process.scale * sigmas_m[band]
                    errors_m[epoch, column, band] += value * sigma_m * (1.0, process.kappa)[band]
        last_s[0] = times_s[epoch]


@kernel
def _sigmas_m(process: Process, elevation_deg: float) -> tuple[float, float]:
    if process.sized_by == _TABLE:
        row = int(elevation_deg) if elevation_deg < 89.0 else 89  # NaN is a satellite with no orbit
        share, table_m = elevation_deg - row, process.table_m
        return (
            table_m[0, row] + share * (table_m[0, row + 1] - table_m[0, row]),
            table_m[1, row] + share * (table_m[1, row + 1] - table_m[1, row]),
        )
    if process.sized_by == _CURVE:
        sigma_m = curve_m((process.curve[0], process.curve[1], process.curve[2]), elevation_deg)
    else:
        sigma_m = sigma_ground_m(process.sized_by, elevation_deg, 1, 0.0)
    return sigma_m, sigma_m
