"""The flags that move a scenario to a real runway or airport, and say where sea level is."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gbas_air.errors import GbasError

if TYPE_CHECKING:
    from gbas_air.formats.runways.geoid import Geoid
    from gbas_air.sim.scenario import Scenario

RunwayFlag = Annotated[
    tuple[Path, str, str] | None,
    Option(
        metavar="FILE AIRPORT RUNWAY",
        help="One approach, from earth_nav.dat, ARINC 424 records or a simulator's folder.",
    ),
]
AirportFlag = Annotated[
    tuple[Path, str] | None,
    Option(metavar="FILE AIRPORT", help="All of an airport's approaches, from the same sources."),
]
ThresholdsFlag = Annotated[
    Path | None,
    Option(metavar="FILE", help="An apt.dat, OurAirports' runways.csv or ARINC 424 records."),
]
ThresholdFlag = Annotated[
    tuple[float, float, float, float, float] | None,
    Option(
        metavar="LAT LON HEIGHT COURSE ANGLE",
        help="Any runway: ellipsoidal height in metres, true course and glide path angle.",
    ),
]
GeoidFlag = Annotated[
    float | None,
    Option(help="Sea level's height above the ellipsoid. [default: the runway file's, or EGM96]"),
]

_log = logging.getLogger("gbas_air")


def at_runway(
    scenario: "Scenario",
    runway: RunwayFlag,
    airport: AirportFlag,
    thresholds: ThresholdsFlag,
    threshold: ThresholdFlag,
    geoid_m: GeoidFlag = None,
) -> "tuple[Scenario, Geoid]":
    """The scenario as the flags move it, and the sea level that agrees with its runways."""
    from gbas_air.formats.runways.geoid import geoid_height_m, geoid_through
    from gbas_air.formats.runways.reading import read_airport, read_runway
    from gbas_air.vdb.fas import FinalApproach

    if sum(each is not None for each in (runway, airport, threshold)) > 1:
        raise GbasError("give only one of --runway, --airport and --threshold")
    if runway:
        found = [read_runway(*runway, geoid_m=geoid_m, thresholds=thresholds)]
    elif airport:
        found = [*read_airport(*airport, geoid_m=geoid_m, thresholds=thresholds)]
    elif thresholds:
        raise GbasError("--thresholds needs --runway or --airport")
    else:
        if threshold:
            scenario = scenario.with_approach(FinalApproach.from_course(*threshold))
        return scenario, geoid_height_m if geoid_m is None else geoid_m
    for each in found:
        _log.info(
            "%s %s\n  %s", each.approach.airport, each.approach.runway, "\n  ".join(each.sources)
        )
    first = found[0].approach
    surveyed = geoid_through(first.ltp_latitude_deg, first.ltp_longitude_deg, found[0].geoid_m)
    moved = scenario.with_channels({each.channel: each.approach for each in found})
    return moved, surveyed if geoid_m is None else geoid_m
