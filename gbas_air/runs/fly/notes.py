"""Tells the reader of a flight what was tuned, and why nothing was heard."""

from collections.abc import Iterator

import numpy as np

from gbas_air.receiver.reasons import Flag
from gbas_air.runs.fly.responses import Flown


def tuning_notes(flown: Flown) -> Iterator[str]:
    simulation, table = flown.simulation, flown.table
    scenario, first = simulation.scenario, simulation.scenario.flight.lead_in_epochs
    offered = {
        channel: f"{channel} ({each.airport} {each.runway})"
        for channel, each in scenario.channels.items()
    }
    changes = np.flatnonzero(np.diff(table.channel, prepend=0)).tolist()
    if len(changes) > 1:
        tuned = (
            f"{offered.get(table.channel[each], table.channel[each])} "
            f"at {table.time_s[each] - simulation.zero_s:g} s"
            for each in changes
        )
        yield f"Tuned: {', '.join(tuned)}."
    heard = table.channel[(table.records["flags"] & Flag.NOT_TUNED) == 0]
    unknown = sorted(set(table.channel.tolist()) - set(offered) - set(heard.tolist()))
    choices = ", ".join(offered.values())
    for channel in unknown:
        yield f"No approach has channel {channel}; the scenario offers {choices}."
    if beyond := np.count_nonzero(~simulation.in_range[first:] & ~np.isin(table.channel, unknown)):
        distances_m = np.linalg.norm(simulation.truth_m[first:] - simulation.antennas_m[0], axis=1)
        yield (
            f"For {beyond} epochs the station was out of range or below the horizon. "
            f"The flight was {distances_m.min() / 1e3:.0f} to {distances_m.max() / 1e3:.0f} km "
            f"from {scenario.approach.airport}'s."
        )
