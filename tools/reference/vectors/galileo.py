"""Galileo: its orbits, its source IDs, and which of its ephemerides are used."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from .. import ephemerides, orbits
from ..airport import GALILEO_SKY, SKY
from ..flight import Flight
from ..station import source_id
from .checks import Computed, Vector, computation, near
from .dual import active
from .monitors import START_S
from .timelines import (
    CLOSE,
    at,
    during,
    list_only,
    listed,
    on_track,
    span,
    timeline,
)

case = partial(timeline, systems="GE")
TIMES = span(0, 7)
DELAY_M = 37.0  # of Galileo against GPS, in the aircraft's receiver
IN_C = active("gast-c")
E11 = 9  # its place in a whole sky


def both(times: Sequence[float] = TIMES, gps: int = 8, galileo: int = 5, **options: Any) -> Flight:
    """With this many satellites of each system."""
    sky = dict(list(SKY.items())[:gps] + list(GALILEO_SKY.items())[:galileo])
    flight = Flight(times, sky=sky, **options).edit(4, fasval_m=25.0)
    for name in of_system(flight, "E"):
        flight.shift(name, DELAY_M, weights=(1, 1, 1, 1))
    return flight


def of_system(flight: Flight, system: str) -> list[str]:
    return [name for name in flight.names if name.startswith(system)]


def computations() -> Iterator[Vector]:
    held = both([0, 1]).ephemerides
    expect = dict.fromkeys(("x_m", "y_m", "z_m"), Computed(0.003)) | {"clock_m": Computed(0.001)}
    for ephemeris, since_s in ((held[E11], 600), (held[-1], 14_400)):
        name = ephemeris["satellite"]
        yield computation(
            f"orbit-{name.lower()}",
            f"The position and clock of {name}, {since_s:,} s after its toe",
            "galileo-orbit",
            "satellite_state",
            {"ephemeris": ephemeris, "time_s": ephemeris["toe_s"] + since_s},
            expect,
        )
        yield computation(
            f"ephemeris-crc-{name.lower()}",
            f"The CRC of {name}'s 25 values, with IODnav {ephemeris['iodc']}",
            "galileo-crc",
            "ephemeris_crc",
            {"order": "r9-first", "ephemeris": ephemeris},
            {"octets": ephemerides.crc(ephemeris)},
            "reference",
        )
    week_s, axis_m = 2314 * 604_800, 5440.5**2
    circle = dict.fromkeys(held[0], 0) | {"satellite": "E01", "sqrt_a_sqrt_m": 5440.5}
    circle |= {"toe_s": week_s, "toc_s": week_s, "af0_s": 1e-4, "tgd_s": 1e-8}
    angle = (math.sqrt(3.986004418e14 / axis_m**3) - 7.2921151467e-5) * 14_400
    place = {"x_m": axis_m * math.cos(angle), "y_m": axis_m * math.sin(angle)}
    yield computation(
        "orbit-galileo-circle",
        "Four hours along a circular orbit, where GPS's GM would err by 3.9 m; BGD is taken off",
        "galileo-orbit",
        "satellite_state",
        {"ephemeris": circle, "time_s": week_s + 14_400},
        {name: near(round(value, 4), 0.003) for name, value in place.items()}
        | {"clock_m": near(299792458 * (1e-4 - 1e-8), 0.001)},
    )


def sources() -> Iterator[Vector]:
    flight = both()
    yield case(
        "galileo-position",
        "Source IDs 75 to 110 are E01 to E36, and a delay between the systems moves nothing",
        "galileo-source-ids system-clocks",
        flight,
        during(0, 7, **IN_C, satellites_used=13, E01="used", E36="used", G24="used", E24="used"),
        at(7, **on_track(flight, 7), clock_m=near(1640, 0.03), E11={"residual_m": near(0, 0.01)}),
    )
    flight = both(span(0, 1)).correct(1, "E01", ranging_source_id=74)
    yield case(
        "galileo-spare-ids",
        "Source IDs 74 and 111 are nobody's",
        "galileo-source-ids",
        flight.correct(1, "E36", ranging_source_id=111),
        at(1, **IN_C, satellites_used=11, E01="no_correction", E36="no_correction"),
    )
    flight = both().correct(1, "E11", sigma_pr_gnd_m=None).track("E18", 0, code_m=None)
    off = dict.fromkeys(of_system(flight, "E"), "system_off")
    yield timeline(
        "galileo-off",
        "By default Galileo is passed over, and system_off comes before any other reason",
        "system-off",
        flight,
        during(0, 7, **IN_C, satellites_used=8, **off),
        at(7, **on_track(flight, 7), vpl_m=CLOSE, E01={"smoothing_age_s": None}),
    )


def issues() -> Iterator[Vector]:
    flight = both()
    old = flight.ephemerides[E11] | {"iode": 511, "iodc": 511}
    new = old | {"iode": 512, "iodc": 512, "af0_s": old["af0_s"] + 2**-26}
    flight.correct(1, "E11", until=3, iod=255)
    flight.correct(1, "E11", since=3, iod=0, add_m=-orbits.LIGHT_MPS * 2**-26)
    for sent in flight.sent(1, 0, math.inf):
        flight.ephemerides[E11] = old if sent.due_s < 3 else new
        list_only(flight, sent, ["E11", *listed(sent, without="E11")])
    flight.ephemerides[E11 : E11 + 1] = [old, new | {"received_s": START_S + 1}]
    yield case(
        "galileo-iod-change",
        "IODnav 511 is IOD 255, and is used until the station changes to 512, which is IOD 0",
        "galileo-iod",
        flight.correct(1, "E18", 2, 4, iod=59),
        during(0, 7, **IN_C, E11="used"),
        during(2, 3.5, E18="no_ephemeris"),
        *(at(t, **on_track(flight, t)) for t in (2.5, 3, 7)),
    )
    held = both([0, 1]).ephemerides[E11]
    for id, what, values in (
        ("clock", "one step in af0", {"af0_s": held["af0_s"] + 2**-34}),
        ("bgd", "one step in BGD", {"tgd_s": held["tgd_s"] + 2**-32}),
        ("iodnav", "the top bits of IODnav", dict.fromkeys(("iode", "iodc"), held["iodc"] - 256)),
    ):
        flight = both()
        flight.ephemerides[E11] |= values
        yield case(
            f"galileo-crc-{id}",
            f"An ephemeris that differs by {what} is dropped when its CRC arrives",
            "galileo-crc ephemeris-crc-match",
            flight,
            during(0, 4, E11="used"),
            during(4.5, 7, **IN_C, E11="ephemeris_crc", satellites_used=12),
        )
    flight = both(span(38, 42), toe_s={source_id("E11"): 40, source_id("E18"): 40 - 14_400})
    flight.ephemerides[-1]["health"] = 1
    yield case(
        "galileo-validity",
        "An ephemeris is used from its toe to 14,400 s after it, if it is healthy",
        "galileo-validity",
        flight,
        during(38, 39.5, E11="no_ephemeris", E18="used", E36="unhealthy"),
        at(40, E11="used", E18="used"),
        during(40.5, 42, E11="used", E18="no_ephemeris"),
    )


def vectors() -> Iterator[Vector]:
    for part in (computations, sources, issues):
        yield from part()
