"""What noticed a fault, and when: where a flight departs from its fault-free twin.

The twin has the same noise, so every difference is the faults' doing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from gbas_air.jit import Bools
from gbas_air.receiver.output import SERVICE_NAMES, Table
from gbas_air.receiver.radio.heard import RadioCounts
from gbas_air.receiver.reasons import EXCLUSIONS, Exclusion, flag_reasons
from gbas_air.sim.simulation import Simulation


class Flown(NamedTuple):
    simulation: Simulation
    table: Table
    """From time zero on."""
    counts: RadioCounts


class Response(NamedTuple):
    time_s: float  # on the scenario's clock
    what: str
    satellite: str | None = None


def responses(faulty: Flown, twin: Flown) -> list[Response]:
    """The first of each kind of response, in order of time."""
    times_s = faulty.table.time_s - faulty.simulation.zero_s
    found = list(_ground_alarms(faulty.simulation, twin.simulation))
    for what, satellite, epochs in _departures(faulty.table, twin.table):
        if epochs.any():
            found.append(Response(float(times_s[epochs.argmax()]), str(what), satellite))
    first: dict[str, Response] = {}
    for response in sorted(found, key=lambda each: each.time_s):
        first.setdefault(response.what, response)
    return list(first.values())


def radio_responses(faulty: Flown, twin: Flown) -> dict[str, int]:
    """How many more bursts and messages were mended or dropped."""
    extra = {
        name: n - getattr(twin.counts, name) for name, n in attrs.asdict(faulty.counts).items()
    }
    return {name: n for name, n in extra.items() if n > 0 and name not in ("bursts", "messages")}


def _ground_alarms(faulty: Simulation, twin: Simulation) -> Iterator[Response]:
    anyway = {(each.satellite, each.monitor, each.first_alarm_s) for each in twin.monitors}
    for each in faulty.monitors:
        if each.first_alarm_s and (each.satellite, each.monitor, each.first_alarm_s) not in anyway:
            time_s = each.first_alarm_s - faulty.zero_s
            yield Response(time_s, f"station_{each.monitor}", each.satellite)


def _departures(table: Table, twin: Table) -> Iterator[tuple[str, str | None, Bools]]:
    yield from _satellite_departures(table, twin)
    for field in ("flags", "fallback"):
        new = table.records[field] & ~twin.records[field]
        bits = int(np.bitwise_or.reduce(new))
        for bit in (1 << place for place in range(bits.bit_length()) if bits >> place & 1):
            yield flag_reasons(bit)[0], None, new & bit != 0
    service = table.records["service"]
    for code, name in enumerate(SERVICE_NAMES):
        yield f"service_{name}", None, (service == code) & (twin.records["service"] != code)
    yield "vpl_h1_governs", None, (table.vpl_h1_m == table.vpl_m) & (twin.vpl_h1_m != twin.vpl_m)


def _satellite_departures(table: Table, twin: Table) -> Iterator[tuple[str, str, Bools]]:
    for column, name in enumerate(table.satellites.names):
        own = table.satellites.records[:, column]
        other = twin.satellites.records[:, twin.satellites.names.index(name)]
        restarted = (own["smoothing_age_s"] == 0.0) & (other["smoothing_age_s"] > 0.0)
        yield "filter_restart", name, restarted
        for field in ("reason", "preferred_reason"):
            changed = own[field] != other[field]
            for code in set(own[field][changed].tolist()) - {Exclusion.USED, Exclusion.NO_SOLUTION}:
                yield EXCLUSIONS[code], name, changed & (own[field] == code)
