"""An airport of a scenario: a station on one frequency, and the approaches that it sends."""

import collections
from collections.abc import Iterable, Mapping

import attrs

from gbas_air.errors import GbasError
from gbas_air.ground.config import NO_RSDS, StationConfig
from gbas_air.sim.sections import Site
from gbas_air.vdb.channels import channel_number, split_channel
from gbas_air.vdb.fas import FinalApproach
from gbas_air.vdb.layouts import MAX_SELECTOR


def as_approaches(given: Iterable[FinalApproach]) -> tuple[FinalApproach, ...]:
    approaches = tuple(given) if isinstance(given, Iterable) else (given,)
    for each in approaches:
        if not isinstance(each, FinalApproach):
            raise GbasError(f"expected a FinalApproach, not {each!r}")
    return approaches


def checked_gbas_id(text: str) -> str:
    return StationConfig(gbas_id=text).gbas_id


@attrs.frozen(kw_only=True)
class Airport:
    """`Airport(gbas_id="KEWR", frequency_mhz=114.525, approaches=[approach])`.

    Its station is set like the scenario's own in everything else.
    """

    gbas_id: str = attrs.field(converter=checked_gbas_id)
    frequency_mhz: float
    approaches: tuple[FinalApproach, ...] = attrs.field(converter=as_approaches)
    site: Site = attrs.field(factory=Site)
    """Seen from the threshold of the first approach."""

    def __attrs_post_init__(self) -> None:
        if not self.approaches:
            raise GbasError(f"airport {self.gbas_id} has no approach")
        if len(self.channels) < len(self.approaches):
            rpds = collections.Counter(each.rpds for each in self.approaches).most_common(1)[0][0]
            raise GbasError(f"two approaches of {self.gbas_id} have the rpds {rpds}")

    @property
    def channels(self) -> dict[int, FinalApproach]:
        """Its approaches, by the channel that tunes each."""
        return {channel_number(self.frequency_mhz, each.rpds): each for each in self.approaches}


def free_rsds(wanted: int, approaches: Iterable[FinalApproach]) -> int:
    """A selector for the positioning service that no approach has: `wanted`, if it can be."""
    taken = {each.rpds for each in approaches}
    choices = (wanted, *range(wanted - 1, -1, -1), *range(MAX_SELECTOR + 1), NO_RSDS)
    return next(each for each in choices if each not in taken)


def airports_of(channels: Mapping[int, FinalApproach], site: Site) -> list[Airport]:
    """A station for each airport and frequency, in the order in which they first appear."""
    groups = collections.defaultdict(list)
    for channel, approach in zip(channels, as_approaches(channels.values()), strict=True):
        frequency_mhz, rpds = split_channel(channel)
        groups[approach.airport, frequency_mhz].append(attrs.evolve(approach, rpds=rpds))
    return [
        Airport(gbas_id=_as_id(name), frequency_mhz=frequency_mhz, approaches=group, site=site)
        for (name, frequency_mhz), group in groups.items()
    ]


def _as_id(airport: str) -> str:
    return "".join(filter(str.isalnum, airport)).ljust(3, "0")
