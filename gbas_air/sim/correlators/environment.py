"""The signal strength and the echoes at an antenna, the same whatever receiver is behind it."""

import functools

import attrs
import numpy as np

from gbas_air.integrity.sigmas import (
    AIR_MULTIPATH,
    GROUND_CORRELATION_S,
    MULTIPATH_CORRELATION_S,
    curve_m,
    sigma_ground_m,
    variance_gain,
)
from gbas_air.jit import Floats
from gbas_air.records import Array, Record
from gbas_air.settings import between
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.design import REFERENCE

MAX_SCALE = 2.0
_STRONGEST_ECHOES = 0.9  # together, against the direct signal: more could cancel it
_GAD_C = 2
ECHOES = 5


class Echo(Record):
    """It comes `delay_m` late, plus 2 sin(elevation) times the height over a level mirror."""

    delay_m: float
    height_m: float
    amplitude: float
    correlation_s: float


@attrs.frozen(kw_only=True)
class Environment:
    """The defaults are a clean spectrum, and an airframe as bad as the standard curve allows."""

    cn0_horizon_dbhz: float = attrs.field(default=38.0, validator=between(25.0, 60.0))
    cn0_zenith_dbhz: float = attrs.field(default=48.0, validator=between(25.0, 60.0))
    """Between the two, C/N0 follows the sine of the elevation."""
    noise_scale: float = attrs.field(default=1.0, validator=between(0.0, MAX_SCALE))
    multipath_scale: float = attrs.field(default=1.0, validator=between(0.0, MAX_SCALE))
    """Multiplies the amplitude of the aircraft's echoes."""
    ground_scale: float = attrs.field(default=1.0, validator=between(0.0, MAX_SCALE))
    """Multiplies the station's noise and echoes."""
    multipath_correlation_s: float = attrs.field(
        default=MULTIPATH_CORRELATION_S, validator=between(10.0, 200.0)
    )
    """Of the airframe's echoes."""

    def cn0_dbhz(self, elevation_deg: Floats) -> Floats:
        rise_db = self.cn0_zenith_dbhz - self.cn0_horizon_dbhz
        return self.cn0_horizon_dbhz + rise_db * np.sin(np.radians(elevation_deg))

    def echoes(self, airborne: bool) -> Array[Echo]:
        """Four scatterers whose echoes weaken in proportion to their delay, and the ground.

        These are our choice. On final approach the ground is far, weak and quick to fade.
        """
        if airborne:
            nearest_m, correlation_s = 5.0, self.multipath_correlation_s
            ground = (0.0, 150.0, 0.25, 0.5)
        else:
            nearest_m, correlation_s = 10.0, GROUND_CORRELATION_S
            ground = (0.0, 2.5, 1.0, correlation_s)
        scatterers = [(nearest_m * n, 0.0, 1.0 / n, correlation_s) for n in (1, 2, 4, 8)]
        return Echo.array([*scatterers, ground])


@functools.lru_cache(maxsize=16)
def echo_strengths(environment: Environment, airborne: bool) -> Floats:
    """What multiplies the echoes' amplitudes at each whole degree of elevation, 0 to 90.

    This is the only calibration: smoothed for 100 s, the reference design's multipath meets
    curve A in the air, and accuracy C on the ground.
    """
    degrees, echoes = np.arange(91.0), environment.echoes(airborne)
    if airborne:
        wanted_m = [environment.multipath_scale * curve_m(AIR_MULTIPATH["A"], e) for e in degrees]
    else:
        wanted_m = [environment.ground_scale * sigma_ground_m(_GAD_C, e, 1, 0.0) for e in degrees]
    delays_m = echoes["delay_m"] + 2.0 * np.outer(np.sin(np.radians(degrees)), echoes["height_m"])
    # A weak echo moves the lock point by its own discriminator output, times a cosine.
    swings_m = echoes["amplitude"] * discriminator(REFERENCE).output_m(-delays_m)
    unsmoothed = np.array([variance_gain(0.0, 0.0, each) for each in echoes["correlation_s"]])
    unit_m = np.sqrt(0.5 * (swings_m**2 / unsmoothed).sum(axis=1))
    strengths: Floats = np.minimum(wanted_m / unit_m, _STRONGEST_ECHOES / echoes["amplitude"].sum())
    return strengths
