"""What an aircraft may add to GAST D: a dwell before it returns, and screening on E_IG."""

import math
from collections.abc import Iterator
from functools import partial

from ..airport import FAS, TYPE_2, Path, glide
from ..flight import Flight
from ..geodesy import to_ecef
from ..station import TYPE_1, TYPE_11
from .checks import Vector, near
from .gast_d import IN_D, JUST_LOW_M, in_c
from .timelines import CLOSE, VALID, at, during, final, span, timeline

case = partial(timeline, service="gast-d", dsigma_wait_s=0.0)
DWELLING = in_c() | {"fallback": near(["gast_d_dwell"])}


def short(last_s: float, path: Path | None = None, *more: float) -> Flight:
    flight = Flight(span(0, last_s, 1, *more), path or glide(9000), sets=(TYPE_1, TYPE_11))
    return flight.edit(4, fasval_m=25.0)


def withdrawn(flight: Flight, since: float, until: float) -> Flight:
    return flight.edit(11, since, until, measurements=[])


def dwells() -> Iterator[Vector]:
    yield case(
        "dwell",
        "With a dwell of 30 s, GAST D returns exactly 30 s after its last flag",
        "gast-d-dwell gast-d-return",
        withdrawn(short(36, None, 33.875), 3, 5),
        during(1, 2, **IN_D),
        during(3, 4, **in_c() | {"fallback": near(["no_corrections"])}),
        during(5, 33.875, **DWELLING),
        during(34, 36, **IN_D),
        gast_d_dwell_s=30.0,
    )
    dwelling = partial(case, gast_d_dwell_s=5.0)
    yield dwelling(
        "dwell-first",
        "The first activation has no dwell",
        "gast-d-dwell",
        withdrawn(short(10), 0, 3),
        during(0, 2, **in_c("no_corrections")),
        during(3, 10, **IN_D),
    )
    yield dwelling(
        "dwell-again",
        "A flag during the dwell starts it again",
        "gast-d-dwell",
        withdrawn(withdrawn(short(12), 3, 4), 6, 7),
        during(7, 10, **DWELLING),
        during(11, 12, **IN_D),
    )
    yield dwelling(
        "dwell-no-position",
        "An epoch without a position starts the dwell too",
        "gast-d-dwell",
        short(9).edit(1, 3, 4, measurements=[]),
        at(3, service="none"),
        during(4, 7, **DWELLING),
        during(8, 9, **IN_D),
    )
    yield dwelling(
        "dwell-passing-200-ft",
        "If the dwell has not ended on passing 200 ft, GAST D does not return",
        "gast-d-dwell gast-d-return",
        withdrawn(short(11, glide(1270)), 3, 4),
        at(2, **IN_D),
        at(5, **DWELLING, threshold_height_m={"min": 60.96}),
        during(6, 7, service="gast-c", threshold_height_m={"max": 60.96}),
        during(8, 11, **in_c("no_return_below_200_ft")),
    )
    yield case(
        "first-below-200-ft",
        "A first activation is no return, so it may come below 200 ft",
        "gast-d-return",
        withdrawn(short(6, lambda t: (-900.0, 0.0, JUST_LOW_M)), 0, 3),
        during(0, 2, **in_c("no_corrections")),
        during(3, 6, **IN_D),
    )


def iono_errors() -> Iterator[Vector]:
    threshold = to_ecef(FAS["ltp_latitude_deg"], FAS["ltp_longitude_deg"], FAS["ltp_height_m"])
    errors = dict.fromkeys(("iono_error_vertical_m", "iono_error_lateral_m"), CLOSE)
    for id, what, values in (
        ("near", "a station 1.2 km from the threshold", {"y_eig_m": 1.0, "m_eig_m_per_km": 0.3}),
        (
            "far",
            "one 5.1 km away and 900 m higher, with both fields at their largest",
            {"y_eig_m": 3.1, "m_eig_m_per_km": 0.7, "longitude_deg": -99.945, "height_m": 1500.0},
        ),
    ):
        site = TYPE_2 | values
        apart_m = math.dist(
            threshold, to_ecef(site["latitude_deg"], site["longitude_deg"], site["height_m"])
        )
        e_ig_m = values["y_eig_m"] + values["m_eig_m_per_km"] * apart_m / 1000
        yield case(
            f"e-ig-{id}",
            f"E_IG and the errors that it allows, for {what}",
            "e-ig e-ig-screening",
            short(3).edit(2, **values),
            at(3, **IN_D, e_ig_m=near(round(e_ig_m, 5), 0.001), **errors),
        )
    flight = short(3)
    for axis in ("vertical", "lateral"):
        error_m = final(flight, service="gast-d", dsigma_wait_s=0.0)[f"iono_error_{axis}_m"]
        screened = in_c() | {"fallback": near(["iono_error_over_limit"])}
        for side, share, checks in (("under", 0.98, IN_D), ("over", 1.02, screened)):
            yield case(
                f"e-ig-{axis}-{side}",
                f"The {axis} error that E_IG allows is 2 % {side} the aircraft's limit",
                "e-ig-screening",
                flight,
                at(3, **checks),
                **{f"max_iono_error_{axis}_m": round(error_m / share, 3)},
            )
    strict = {"max_iono_error_vertical_m": 0.1, "max_iono_error_lateral_m": 0.1}
    nothing = dict.fromkeys(("e_ig_m", *errors))
    title = "Without an approach there is no E_IG, and no screening on it"
    checks = at(3, **IN_D, **nothing)
    yield case("e-ig-positioning", title, "e-ig", flight, checks, channel=None, **strict)
    checks = at(3, **VALID, **nothing)
    yield timeline(
        "e-ig-gast-c", "GAST C takes no notice of E_IG", "e-ig", flight, checks, **strict
    )


def vectors() -> Iterator[Vector]:
    yield from dwells()
    yield from iono_errors()
