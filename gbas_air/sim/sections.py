"""The tables of a scenario that describe the world: sky, station site, atmosphere and errors."""

import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.satellites import satellite_name, sv_of
from gbas_air.gnss.time import WEEK_S
from gbas_air.integrity.sigmas import MULTIPATH_CORRELATION_S
from gbas_air.jit import Floats
from gbas_air.settings import between, one_of
from gbas_air.sim.correlators.correlation import as_weights
from gbas_air.sim.correlators.design import Design, as_design
from gbas_air.sim.frame import along_course
from gbas_air.sim.typical import BOUNDING, WORLDS
from gbas_air.vdb.fas import FinalApproach
from gbas_air.vdb.records import FRAME_S

# A cross with unequal arms, so that the baselines see a gradient from any direction.
_ANTENNA_PATTERN = np.array([(0.5, 0.0), (-0.5, 0.0), (0.0, 0.45), (0.0, -0.45)])


def ranged(default: float | None, low: float, high: float) -> Any:
    """An attrs field for a number in a closed range."""
    return attrs.field(default=default, validator=between(low, high))


def _satellites(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(satellite_name(sv_of(name)) for name in names)


def _design(given: Design | str | None) -> Design | None:
    return None if given is None else as_weights(as_design(given))


@attrs.frozen(kw_only=True)
class SkySettings:
    """Which satellites there are, and when the flight takes place."""

    constellation: str = one_of(
        "constellation", "gps-24", "gps-30", "gps-30-mixed", default="gps-24"
    )
    """GPS, when no file is named. Its tabulated epoch is the start of `gps_week`."""
    almanac: str | None = None
    """A YUMA or SEM file."""
    navigation: str | None = None
    """A RINEX navigation file."""
    gps_week: int | None = ranged(None, 1, 9999)
    """With `tow_s`, the scenario's time zero. None suits the file, or the built-in sky."""
    tow_s: float | None = ranged(None, 0.0, WEEK_S)
    without: tuple[str, ...] = attrs.field(default=(), converter=_satellites)
    """Satellites that are out of service."""
    tracking_mask_deg: float = ranged(3.0, 0.0, 90.0)
    """No antenna tracks a lower satellite."""
    airframe_mask_deg: float = ranged(-20.0, -90.0, 90.0)
    """Nor does the aircraft's track one that is lower than this against the plane of its wings."""

    def __attrs_post_init__(self) -> None:
        if self.almanac is not None and self.navigation is not None:
            raise GbasError("give almanac or navigation, not both")
        if self.tow_s is not None and self.tow_s % FRAME_S:
            raise GbasError(f"tow_s must be a whole or half second, not {self.tow_s}")


@attrs.frozen(kw_only=True)
class Site:
    """Where the station stands, seen from the threshold, and how far it is heard."""

    forward_m: float = ranged(1500.0, -50e3, 50e3)
    """Their centre, along the runway."""
    left_m: float = ranged(400.0, -50e3, 50e3)
    up_m: float = ranged(2.0, -1e3, 1e3)
    reference_receivers: int = ranged(4, 1, 4)
    spacing_m: float = ranged(200.0, 1.0, 2e3)
    """The longest baseline. It lies along the runway; the third and fourth antennas lie across."""
    range_m: float = ranged(80e3, 0.0, math.inf)
    """The broadcast is not heard further from here than this."""
    horizon: bool = True
    """Nor from below the radio horizon."""

    def antennas_enu_m(self, approach: FinalApproach) -> Floats:
        pattern = _ANTENNA_PATTERN[: self.reference_receivers]
        forward_m, left_m = self.spacing_m * (pattern - pattern.mean(axis=0)).T
        up_m = np.full(len(pattern), self.up_m)
        return along_course(approach, self.forward_m + forward_m, self.left_m + left_m, up_m)


@attrs.frozen(kw_only=True)
class Atmosphere:
    """A quiet day. Storms are faults."""

    ionosphere_m: float = ranged(5.0, 0.0, 100.0)
    """The vertical L1 delay."""
    gradient_mm_km: float = ranged(1.0, 0.0, 100.0)
    """The sigma of each satellite's vertical gradient, east and north."""
    troposphere: bool = True
    """False removes it, and the station then broadcasts none."""
    refractivity_error: float = ranged(10.0, 0.0, 100.0)
    """The sigma of the true refractivity index about the broadcast one."""


@attrs.frozen(kw_only=True)
class MeasurementErrors:
    """How the measurements err. The scales multiply the sizes that `world` gives."""

    world: str = one_of("world", *WORLDS, default=BOUNDING)
    """The aircraft errs as much as its accuracy designators allow, or as airliners typically do."""
    noise_scale: float = ranged(1.0, 0.0, 100.0)
    """The aircraft's code noise."""
    multipath_scale: float = ranged(1.0, 0.0, 100.0)
    """The aircraft's code multipath, and its antenna's group delay."""
    multipath_correlation_s: float = ranged(MULTIPATH_CORRELATION_S, 10.0, 200.0)
    """How slowly the aircraft's multipath changes."""
    ground_scale: float = ranged(1.0, 0.0, 100.0)
    """Each reference receiver's code noise and multipath."""
    carrier_noise_m: float = ranged(0.0005, 0.0, 0.1)
    """White carrier noise at the zenith. It grows as one over the sine of the elevation."""
    clock_m: float = ranged(100e3, 0.0, 300e3)
    """How far each receiver's clock swings, over six hours."""
    interfrequency_bias_m: float = ranged(0.0, -1e3, 1e3)
    """The aircraft's second-band code delay, less its L1 code delay."""
    aircraft_design: Design | None = attrs.field(default=None, converter=_design)
    """A correlator design, or a built-in's name. Its tracking loop makes its signal's errors."""
    station_design: Design | None = attrs.field(default=None, converter=_design)
    """The same for every reference receiver."""
