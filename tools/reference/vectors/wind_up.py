"""Taking the antenna's turns out of the ionosphere rate. At 1 Hz its filter's weight is 0.1."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ..airport import GALILEO_SKY, SKY, Path, glide
from ..fields import Record
from ..flight import Flight
from .checks import Vector, near
from .dual import dual, ramp
from .timelines import at, during, span, timeline

case = partial(timeline, service="dfree")
TIMES = span(0, 22, 1)
TURN_M = {"L5": -0.08135, "L2": -0.08334}  # (lambda_1 - lambda_2) / (gamma - 1)
STILL = glide(6000, 0)


def turning(rate_deg_per_s: float) -> Callable[[float], float]:
    """Degrees to the right, in a turn that starts at 2 s."""
    return lambda t: rate_deg_per_s * max(t - 2, 0)


def circling(rate_deg_per_s: float, speed_mps: float) -> Path:
    radius_m = speed_mps / math.radians(rate_deg_per_s)

    def path(t: float) -> tuple[float, float, float]:
        angle = math.radians(turning(rate_deg_per_s)(t))
        x = speed_mps * min(t, 2) + radius_m * math.sin(angle) - 6000
        return x, radius_m * (math.cos(angle) - 1), 330.0

    return path


def turn(rate_deg_per_s: float, speed_mps: float = 30, **options: Any) -> Flight:
    """The nose follows the track."""
    flight = dual(TIMES, path=circling(rate_deg_per_s, speed_mps), **options)
    return flight.wind_up(turning(rate_deg_per_s))


def told(flight: Flight, turned_deg: Callable[[float], float], first_deg: float = 120) -> Flight:
    flight.headings_deg = {t: (first_deg + turned_deg(t)) % 360 for t in flight.times}
    return flight


def rate(rate_mps: float, reason: str = "used") -> Record:
    return {"iono_rate_mps": near(round(rate_mps, 6), 3e-5), "preferred_reason": reason}


def left_in(rate_deg_per_s: float) -> float:
    """The filtered rate after 20 s of a turn that is not removed."""
    return TURN_M["L5"] * rate_deg_per_s / 360 * (1 - 0.9**20)


def by_track() -> Iterator[Vector]:
    for id, what, flight, settings in (
        ("right", "A right turn", turn(8), {}),
        ("left", "A left turn through north", turn(-8), {}),
        ("positioning", "With no approach, a turn", turn(6), {"channel": None}),
        ("gast-c", "In GAST C too, a turn", turn(6), {"service": "gast-c"}),
    ):
        checks = during(0, 22, G02={"preferred_reason": "used"}), at(22, G02=rate(0), G20=rate(0))
        title = f"{what} is removed by its track"
        yield case(f"wind-up-{id}", title, "wind-up", flight, *checks, **settings)
    yield case(
        "wind-up-galileo",
        "A turn is removed from Galileo's rates alike",
        "wind-up galileo-services",
        turn(6, sky=SKY | GALILEO_SKY),
        at(22, E01=rate(0), E24=rate(0)),
        systems="GE",
    )
    yield case(
        "wind-up-kept",
        "With the removal off, a turn of 8 degrees a second trips the monitor near the zenith",
        "wind-up iono-rate",
        turn(8),
        at(22, G02=rate(left_in(8), "iono_rate"), G20=rate(left_in(8))),
        remove_wind_up=False,
    )
    for speed_mps, rate_mps in ((0.51, 0.0), (0.49, left_in(4))):
        yield case(
            f"wind-up-{round(100 * speed_mps)}-cm-per-s",
            f"At {speed_mps} m/s the track {'is not' if rate_mps else 'is'} followed",
            "wind-up",
            turn(4, speed_mps),
            at(22, G20=rate(rate_mps)),
        )
    yield case(
        "wind-up-reversing",
        "Reversing is no turn",
        "wind-up",
        dual(TIMES, path=lambda t: (-6000 - abs(t - 10), 0.0, 330.0)),
        during(0, 22, G02=rate(0)),
    )
    flight = turn(6)
    for name in flight.names:
        ramp(flight, name, 0.01)
    front = rate(0.01 * (1 - 0.9**20), "iono_rate")
    yield case(
        "wind-up-front",
        "A front on every satellite during a turn is seen in full",
        "wind-up iono-rate",
        flight,
        at(22, **dict.fromkeys(flight.names, front)),
    )
    yield case(
        "wind-up-no-position",
        "The turns into and out of an epoch without a position stay in the rate",
        "wind-up",
        turn(6).edit(1, 20, 21, measurements=[]),
        at(22, G20=rate(TURN_M["L5"] * 6 / 360 * 0.1 * (0.9**2 + 0.9))),
    )


def by_heading() -> Iterator[Vector]:
    for band, rate_deg_per_s in (("L5", 170), ("L2", -170)):
        spin = turning(rate_deg_per_s)
        yield case(
            f"wind-up-heading-{band.lower()}",
            f"With {band}, turning on the spot by {rate_deg_per_s} degrees an epoch is removed",
            "wind-up",
            told(dual(TIMES, path=STILL, second_band=band).wind_up(spin), spin),
            during(0, 22, G02=rate(0)),
            second_band=band,
        )
    yield case(
        "wind-up-heading-first",
        "A steady heading outranks a track that turns",
        "wind-up",
        told(dual(TIMES, path=circling(6, 30)), turning(0)),
        during(0, 22, G02=rate(0)),
    )
    flight = told(dual(TIMES, path=STILL).wind_up(turning(6)), turning(6), first_deg=300)
    del flight.headings_deg[20]
    yield case(
        "wind-up-heading-missing",
        "With no track, the turns either side of a missing heading are not made up later",
        "wind-up",
        flight,
        at(19, G20=rate(0)),
        at(22, G20=rate(TURN_M["L5"] * 6 / 360 * 0.1 * (0.9**2 + 0.9))),
    )
    flight = told(turn(6), turning(6))
    flight.headings_deg = {t: flight.headings_deg[t] for t in TIMES[::2]}
    title = "A heading at every other epoch leaves it to the track"
    yield case("wind-up-heading-sparse", title, "wind-up", flight, at(22, G02=rate(0)))


def vectors() -> Iterator[Vector]:
    yield from by_track()
    yield from by_heading()
