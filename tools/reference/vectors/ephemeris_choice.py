"""Which of a satellite's ephemerides is taken, and the reason of one that is not listed.

G05 is mostly left out of the corrections, so that its reason shows the health of the set taken.
"""

import math
from collections.abc import Iterator

from ..fields import Record
from ..flight import Flight
from ..station import DFREE_L1
from .checks import Vector
from .dual import dual
from .monitors import START_S
from .timelines import NO_POSITION, VALID, at, during, list_only, listed, span, timeline

TIMES = span(0, 12, 2)
HEALTHY, UNHEALTHY = "no_correction", "unhealthy"


def unlisted(flight: Flight, *names: str) -> Flight:
    for sent in flight.sent(1, 0, math.inf):
        list_only(flight, sent, [name for name in listed(sent) if name not in names])
    return flight


def issue(iod: int, toe_s: int, health: int = 0, sent_s: float | None = None) -> Record:
    """A set of G05's, with times from the start."""
    ephemeris = Flight([0, 1], toe_s={5: toe_s}).ephemerides[1]
    dated = {} if sent_s is None else {"transmitted_s": START_S + sent_s}
    return ephemeris | {"iode": iod, "iodc": iod, "health": health} | dated


def holding(*sets: Record) -> Flight:
    flight = unlisted(Flight(TIMES), "G05")
    flight.ephemerides[1:2] = sets
    return flight


def reasons() -> Iterator[Vector]:
    def lacking(flight: Flight) -> Flight:
        flight.ephemerides[2]["health"] = 1
        del flight.ephemerides[1]
        return flight

    causes = {"G05": "no_ephemeris", "G09": "unhealthy", "G12": "no_correction"}
    yield timeline(
        "unlisted-reasons",
        "A satellite that the corrections lack is named for its ephemeris, once they are in use",
        "unlisted-reason",
        lacking(unlisted(Flight(span(0, 3)), *causes).silence(1, until=2)),
        during(0, 1.5, **NO_POSITION, **dict.fromkeys(causes, "no_correction")),
        during(2, 3, **causes),
    )
    flight = dual(span(0, 1))
    for sent in flight.sent(DFREE_L1, 0, math.inf):
        list_only(flight, sent, [name for name in listed(sent) if name not in causes])
    yield timeline(
        "unlisted-reasons-dfree",
        "The same holds for one that only DFree's own set lacks",
        "unlisted-reason",
        lacking(flight),
        at(1, **{name: {"preferred_reason": cause} for name, cause in causes.items()}),
        service="dfree",
    )


def choices() -> Iterator[Vector]:
    for id, title, sets, before, after in (
        (
            "nearest",
            "Of sets with no time of sending, the nearest toe is taken, at every epoch anew",
            (issue(1, -1600), issue(2, 1616, 1)),
            HEALTHY,
            UNHEALTHY,
        ),
        (
            "last-added",
            "Of two such with one toe, the last added is taken",
            (issue(1, 1600), issue(2, 1600, 1) | {"received_s": START_S + 9}),
            HEALTHY,
            UNHEALTHY,
        ),
        (
            "latest-sent",
            "The set last sent is taken from that time on, though another's toe is nearer",
            (issue(2, 7200, 1, sent_s=10), issue(1, 0, sent_s=-7000)),
            HEALTHY,
            UNHEALTHY,
        ),
        (
            "undated-nearer",
            "A set with no time of sending beats the last sent when its toe is nearer",
            (issue(1, -1600, sent_s=-7000), issue(2, 1616, 1)),
            HEALTHY,
            UNHEALTHY,
        ),
        (
            "all-ahead",
            "If every set is yet to be sent, the first to be sent is taken",
            (issue(1, 3200, 1, sent_s=20), issue(2, 1600, sent_s=30)),
            UNHEALTHY,
            UNHEALTHY,
        ),
        (
            "expired",
            "When the last sent expires, an earlier one that is still current is taken",
            (issue(1, 1600, sent_s=-7000), issue(2, -7376, 1, sent_s=-100)),
            None,
            HEALTHY,
        ),
    ):
        checks = [during(0, 6, G05=before) if before else during(0, 4, G05=UNHEALTHY)]
        checks += [during(10, 12, **VALID, G05=after)]
        yield timeline(f"choice-{id}", title, "ephemeris-choice", holding(*sets), *checks)


def listed_choices() -> Iterator[Vector]:
    flight = Flight(TIMES)
    held = flight.ephemerides[1]
    held["transmitted_s"] = START_S - 5000
    flight.ephemerides.append(held | {"health": 1, "transmitted_s": START_S + 6})
    yield timeline(
        "choice-health-change",
        "A set in use is replaced when another with its IOD and toe is sent",
        "ephemeris-choice ephemeris-validity",
        flight,
        during(0, 4, G05="used"),
        during(6, 12, **VALID, G05="unhealthy"),
    )
    flight = Flight(TIMES)
    nearer = issue(flight.ephemerides[1]["iode"], 0, 1, sent_s=4) | {"received_s": START_S + 4}
    flight.ephemerides[1]["transmitted_s"] = START_S - 5000
    flight.ephemerides.append(nearer)
    yield timeline(
        "choice-kept",
        "A listed satellite keeps its set, though a later one has the same IOD and another toe",
        "ephemeris-choice issue-of-data",
        flight,
        during(0, 12, **VALID, G05="used"),
    )


def vectors() -> Iterator[Vector]:
    for part in (reasons, choices, listed_choices):
        yield from part()
