"""A scenario: everything that decides a simulated flight."""

import numbers
from collections.abc import Iterable
from typing import Self

import attrs

from gbas_air.errors import GbasError
from gbas_air.ground.config import StationConfig
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.environment import Environment
from gbas_air.sim.fault import PLACES, Fault, RangeFault
from gbas_air.sim.flight import Flight
from gbas_air.sim.sections import Atmosphere, MeasurementErrors, Site, SkySettings
from gbas_air.vdb.channels import channel_number, split_channel
from gbas_air.vdb.fas import FinalApproach

MAX_SEED = 2**63 - 1  # the largest whole number of TOML
# No message carries these, so the two ends must be set alike.
AGREED = ("second_band", "dual_smoothing_s", "dfree_on_second_band")
_FREQUENCY_MHZ = 108.1


def checked_seed(seed: int) -> int:
    if not (isinstance(seed, numbers.Integral) and 0 <= seed <= MAX_SEED):
        raise GbasError(f"seed must be a whole number from 0 to 2**63 - 1, not {seed!r}")
    return int(seed)


def _faults(faults: Iterable[Fault]) -> tuple[Fault, ...]:
    return tuple(faults)


@attrs.frozen(kw_only=True)
class Scenario:
    """`Scenario(flight=Flight(speed_mps=80), faults=[IonoFront(start_s=100)])`.

    A receiver with no channel is tuned to the approach.
    """

    name: str = "scenario"
    description: str = ""
    seed: int = attrs.field(default=1, converter=checked_seed)
    approach: FinalApproach = attrs.field(factory=FinalApproach)
    receiver: ReceiverConfig = attrs.field(factory=lambda: ReceiverConfig(service="gast-d"))
    station: StationConfig = attrs.field(factory=StationConfig)
    site: Site = attrs.field(factory=Site)
    sky: SkySettings = attrs.field(factory=SkySettings)
    flight: Flight = attrs.field(factory=Flight)
    atmosphere: Atmosphere = attrs.field(factory=Atmosphere)
    errors: MeasurementErrors = attrs.field(factory=MeasurementErrors)
    faults: tuple[Fault, ...] = attrs.field(default=(), converter=_faults)

    def __attrs_post_init__(self) -> None:
        channel, rpds, errors = self.receiver.channel, self.approach.rpds, self.errors
        if rpds == self.station.rsds:
            raise GbasError(f"the approach's rpds and the station's rsds are both {rpds}")
        if channel is None:
            tuned = attrs.evolve(self.receiver, channel=channel_number(_FREQUENCY_MHZ, rpds))
            object.__setattr__(self, "receiver", tuned)
        elif (selector := split_channel(channel)[1]) not in (rpds, self.station.rsds):
            raise GbasError(
                f"channel {channel} selects {selector}, but the approach's rpds is {rpds} "
                f"and the station's rsds is {self.station.rsds}"
            )
        for name in AGREED:
            if getattr(self.receiver, name) != getattr(self.station, name):
                raise GbasError(f"the receiver and the station must have the same {name}")
        for fault in self.faults:
            self.check_fault(fault)
        for airborne, design in ((True, errors.aircraft_design), (False, errors.station_design)):
            if design is not None:
                self._check_design(design, airborne)

    def _check_design(self, design: Design, airborne: bool) -> None:
        if design.signal not in ("L1", band := self.station.second_band):
            raise GbasError(f"design {design.name!r} tracks {design.signal}, not {band}")
        try:
            self.environment(airborne)
        except GbasError as error:
            raise GbasError(f"with a correlator design, {error}") from None
        discriminator(design)  # refuses one that cannot track

    def environment(self, airborne: bool) -> Environment:
        """What drives one end's tracking loops, if it has a design."""
        errors = self.errors
        if airborne:
            return Environment(
                noise_scale=errors.noise_scale, multipath_scale=errors.multipath_scale
            )
        return Environment(ground_scale=errors.ground_scale)

    def check_fault(self, fault: Fault) -> None:
        """Refuse a fault that could not happen here."""
        if not isinstance(fault, Fault):
            raise GbasError(f"expected a fault, not {fault!r}")
        receivers = self.site.reference_receivers
        if isinstance(fault, RangeFault) and min(PLACES[fault.at]) > receivers:
            raise GbasError(f"{fault.kind} is at {fault.at}, but the site has only {receivers}")

    def with_service(self, service: str | None) -> Self:
        """The same flight with another service selected. None changes nothing."""
        chosen = self.receiver.service if service is None else service
        return attrs.evolve(self, receiver=attrs.evolve(self.receiver, service=chosen))

    def with_approach(self, approach: FinalApproach) -> Self:
        """The same flight to another runway: the station moves too, and the receiver retunes."""
        station = self.station
        if approach.rpds == station.rsds:
            station = attrs.evolve(station, rsds=abs(station.rsds - 1))
        receiver = attrs.evolve(self.receiver, channel=None)
        return attrs.evolve(self, approach=approach, receiver=receiver, station=station)
