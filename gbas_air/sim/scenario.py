"""A scenario: everything that decides a simulated flight."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any, Self

import attrs

from gbas_air.errors import GbasError
from gbas_air.ground.config import StationConfig
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.sim.airport import Airport, airports_of, as_approaches, free_rsds
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.environment import Environment
from gbas_air.sim.fault import PLACES, Fault, RangeFault
from gbas_air.sim.flight import Flight
from gbas_air.sim.sections import Atmosphere, MeasurementErrors, Site, SkySettings
from gbas_air.vdb.channels import split_channel
from gbas_air.vdb.fas import FinalApproach

MAX_SEED = 2**63 - 1  # the largest whole number of TOML
# No message carries these, so the two ends must be set alike.
AGREED = ("second_band", "dual_smoothing_s", "dfree_on_second_band")
_FREQUENCY_MHZ = 108.1
# Where a scenario's two ends differ from a bare receiver and station. Dmax is typically 23 NM.
RECEIVER_DEFAULTS: dict[str, Any] = {"service": "gast-d", "gast_d_dwell_s": 30.0}
STATION_DEFAULTS: dict[str, Any] = {"dmax_m": 42e3}


def checked_seed(seed: int) -> int:
    if not (isinstance(seed, numbers.Integral) and 0 <= seed <= MAX_SEED):
        raise GbasError(f"seed must be a whole number from 0 to 2**63 - 1, not {seed!r}")
    return int(seed)


def _airports(given: Iterable[Airport]) -> tuple[Airport, ...]:
    airports = tuple(given)
    for each in airports:
        if not isinstance(each, Airport):
            raise GbasError(f"expected an Airport, not {each!r}")
    return airports


def _faults(faults: Iterable[Fault]) -> tuple[Fault, ...]:
    return tuple(faults)


@attrs.frozen(kw_only=True)
class Scenario:
    """`Scenario(flight=Flight(speed_mps=80), faults=[IonoFront(start_s=100)])`.

    A station with no frequency takes that of the receiver's channel, and a receiver with no
    channel is tuned to `approach`.
    """

    name: str = "scenario"
    description: str = ""
    seed: int = attrs.field(default=1, converter=checked_seed)
    approach: FinalApproach = attrs.field(factory=FinalApproach)
    receiver: ReceiverConfig = attrs.field(factory=lambda: ReceiverConfig(**RECEIVER_DEFAULTS))
    station: StationConfig = attrs.field(factory=lambda: StationConfig(**STATION_DEFAULTS))
    site: Site = attrs.field(factory=Site)
    sky: SkySettings = attrs.field(factory=SkySettings)
    flight: Flight = attrs.field(factory=Flight)
    atmosphere: Atmosphere = attrs.field(factory=Atmosphere)
    errors: MeasurementErrors = attrs.field(factory=MeasurementErrors)
    faults: tuple[Fault, ...] = attrs.field(default=(), converter=_faults)
    other_approaches: tuple[FinalApproach, ...] = attrs.field(default=(), converter=as_approaches)
    """The station sends these too."""
    other_airports: tuple[Airport, ...] = attrs.field(default=(), converter=_airports)

    def __attrs_post_init__(self) -> None:
        self._settle_channel()
        errors = self.errors
        if self.flight.circuits:
            self._check_circuits()
        for name in AGREED:
            if getattr(self.receiver, name) != getattr(self.station, name):
                raise GbasError(f"the receiver and the station must have the same {name}")
        for fault in self.faults:
            self.check_fault(fault)
        for airborne, design in ((True, errors.aircraft_design), (False, errors.station_design)):
            if design is not None:
                self._check_design(design, airborne)

    @property
    def airports(self) -> tuple[Airport, ...]:
        """Its own, and then the others."""
        own = Airport(
            gbas_id=self.station.gbas_id,
            frequency_mhz=self.station.frequency_mhz or _FREQUENCY_MHZ,
            approaches=(self.approach, *self.other_approaches),
            site=self.site,
        )
        return own, *self.other_airports

    @property
    def channels(self) -> dict[int, FinalApproach]:
        """Every approach, by its channel. Of two airports that share a channel, the first's."""
        channels: dict[int, FinalApproach] = {}
        for airport in self.airports:
            channels |= {n: each for n, each in airport.channels.items() if n not in channels}
        return channels

    def _settle_channel(self) -> None:
        channel, station = self.receiver.channel, self.station
        if any(each.rpds == station.rsds for each in (self.approach, *self.other_approaches)):
            raise GbasError(f"an approach's rpds and the station's rsds are both {station.rsds}")
        if station.frequency_mhz is None:
            frequency_mhz = split_channel(channel)[0] if channel else _FREQUENCY_MHZ
            object.__setattr__(self, "station", attrs.evolve(station, frequency_mhz=frequency_mhz))
        first = next(iter(self.channels))
        object.__setattr__(self, "receiver", attrs.evolve(self.receiver, channel=channel or first))

    def _check_circuits(self) -> None:
        offered = self.airports[0].channels
        for channel in (self.receiver.channel, *self.flight.circuits):
            if channel not in offered:
                raise GbasError(
                    f"circuits keep to the scenario's own airport, which has no channel {channel}; "
                    f"choose from {', '.join(map(str, offered))}"
                )

    def _check_design(self, design: Design, airborne: bool) -> None:
        if design.band not in ("L1", band := self.station.second_band):
            raise GbasError(f"design {design.name!r} tracks {design.signal}, not {band}")
        try:
            self.environment(airborne)
        except GbasError as error:
            raise GbasError(f"with a correlator design, {error}") from None
        discriminator(design)  # refuses one that cannot track

    def environment(self, airborne: bool) -> Environment:
        """What drives one end's tracking loops, if it has a design."""
        errors = self.errors
        if not airborne:
            return Environment(ground_scale=errors.ground_scale)
        return Environment(
            world=errors.world,
            noise_scale=errors.noise_scale,
            multipath_scale=errors.multipath_scale,
            multipath_correlation_s=errors.multipath_correlation_s,
        )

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

    def with_systems(self, systems: str | None) -> Self:
        """The same flight with "G" or "GE" at both ends. None changes nothing."""
        if systems is None:
            return self
        receiver, station = (
            attrs.evolve(self.receiver, systems=systems),
            attrs.evolve(self.station, systems=systems),
        )
        return attrs.evolve(self, receiver=receiver, station=station)

    def tuned_to(self, channel: int | None) -> Self:
        """The same world, flying the approach of another channel. None changes nothing."""
        chosen = self.receiver.channel if channel is None else channel
        return attrs.evolve(self, receiver=attrs.evolve(self.receiver, channel=chosen))

    def with_approach(self, approach: FinalApproach) -> Self:
        """The same flight to another runway: the station moves too, and the receiver retunes."""
        return self._moved(attrs.evolve(self.airports[0], approaches=(approach,)), ())

    def with_channels(
        self, channels: Mapping[int, FinalApproach], channel: int | None = None
    ) -> Self:
        """The same flight among these approaches, tuned to `channel` or else to the first.

        Each airport gets a station, whose frequency and selectors are those of its channels.
        """
        if not (isinstance(channels, Mapping) and channels):
            raise GbasError(f"expected approaches by their channels, not {channels!r}")
        ordered = dict(sorted(channels.items(), key=lambda item: item[0] != channel))
        own, *others = airports_of(ordered, self.site)
        return self._moved(own, others).tuned_to(channel)

    def _moved(self, own: Airport, others: Iterable[Airport]) -> Self:
        station = attrs.evolve(
            self.station,
            gbas_id=own.gbas_id,
            frequency_mhz=own.frequency_mhz,
            rsds=free_rsds(self.station.rsds, own.approaches),
        )
        offered = list(own.channels)
        circuits = [each if each in offered else offered[0] for each in self.flight.circuits]
        return attrs.evolve(
            self,
            flight=attrs.evolve(self.flight, circuits=circuits),
            approach=own.approaches[0],
            other_approaches=own.approaches[1:],
            other_airports=others,
            station=station,
            receiver=attrs.evolve(self.receiver, channel=None),
        )
