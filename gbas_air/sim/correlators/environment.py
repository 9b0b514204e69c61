"""The signal strength and the echoes at an antenna, the same whatever receiver is behind it."""

import functools
from collections.abc import Iterable

import attrs
import numpy as np

from gbas_air.errors import GbasError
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
from gbas_air.settings import between, one_of
from gbas_air.sim import typical
from gbas_air.sim.correlators.correlation import Discriminator, discriminator
from gbas_air.sim.correlators.design import REFERENCES, Design
from gbas_air.sim.correlators.interference import Interference, interfered

DEGREES = np.arange(91.0)  # of elevation
MAX_SCALE = 2.0
MAX_INTERFERERS = 16
_STRONGEST_ECHOES = 0.9  # together, against the direct signal: more could cancel it
_GAD_C = 2
ECHOES = 5


class Echo(Record):
    """It comes `delay_m` late, plus 2 sin(elevation) times the height over a level mirror."""

    delay_m: float
    height_m: float
    amplitude: float
    correlation_s: float


def _interferers(given: Iterable[Interference] | Interference) -> tuple[Interference, ...]:
    listed = tuple(given) if isinstance(given, Iterable) else (given,)
    if len(listed) > MAX_INTERFERERS or not all(isinstance(each, Interference) for each in listed):
        raise GbasError(f"interference is a list of up to {MAX_INTERFERERS} Interference")
    return listed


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
    """Of the airframe's echoes. We found no published figure."""
    world: str = one_of("world", *typical.WORLDS, default=typical.BOUNDING)
    """Whether the airframe is as bad as the standard allows, or as airliners were found to be."""
    interference: tuple[Interference, ...] = attrs.field(default=(), converter=_interferers)
    """At the aircraft."""

    def response(self, design: Design, airborne: bool) -> Discriminator:
        """The design's discriminator, with the noise that it has here."""
        return interfered(discriminator(design), self.interference if airborne else ())

    def multipath_m(self, band: str) -> Floats:
        """The airframe's, at DEGREES, in the reference design and smoothed for 100 s."""
        curve = typical.MULTIPATH[band] if self.world == typical.TYPICAL else AIR_MULTIPATH["A"]
        return np.array([self.multipath_scale * curve_m(curve, each) for each in DEGREES])

    def group_delay_m(self, degrees: Floats) -> Floats:
        """The sigma of the aircraft antenna's. The standard's curve has it inside the multipath."""
        scale = self.multipath_scale * (self.world == typical.TYPICAL)
        return np.array([scale * curve_m(typical.GROUP_DELAY, each) for each in degrees])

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


def echo_variances_m2(response: Discriminator, echoes: Array[Echo], degrees: Floats) -> Floats:
    """What each echo leaves after 100 s of smoothing, by elevation, if it is weak.

    A weak echo moves the lock point by its own discriminator output, times a cosine.
    """
    delays_m = echoes["delay_m"] + 2.0 * np.outer(np.sin(np.radians(degrees)), echoes["height_m"])
    swings_m = echoes["amplitude"] * response.output_m(-delays_m)
    unsmoothed = np.array([variance_gain(0.0, 0.0, each) for each in echoes["correlation_s"]])
    return np.asarray(0.5 * swings_m**2 / unsmoothed)


@functools.lru_cache(maxsize=32)
def echo_strengths(environment: Environment, airborne: bool, band: str) -> Floats:
    """What multiplies the echoes' amplitudes at each of DEGREES.

    This is the only calibration: smoothed for 100 s, a reference design's multipath meets the
    world's curve in the air, and accuracy C on the ground. Only the typical world has one for L5.
    """
    echoes = environment.echoes(airborne)
    band = band if airborne and environment.world == typical.TYPICAL else "L1"
    if airborne:
        wanted_m = environment.multipath_m(band)
    else:
        station_m = [sigma_ground_m(_GAD_C, each, 1, 0.0) for each in DEGREES]
        wanted_m = environment.ground_scale * np.array(station_m)
    unit_m = np.sqrt(echo_variances_m2(discriminator(REFERENCES[band]), echoes, DEGREES).sum(1))
    strengths: Floats = np.minimum(wanted_m / unit_m, _STRONGEST_ECHOES / echoes["amplitude"].sum())
    return strengths
