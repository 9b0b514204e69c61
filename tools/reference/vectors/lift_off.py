"""Noticing lift-off. G05 always has too large a DSIGMA, so its standing shows the gate."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from ..airport import APPROACH_CHANNEL
from ..fields import Record
from ..flight import Flight
from ..station import TYPE_1, TYPE_11
from .checks import Vector
from .monitors import START_S, standing
from .timelines import during, span, timeline
from .tuning import retuned

SLOW_MPS, FAST_MPS = (knots * 1852 / 3600 for knots in (29.4, 30.6))
# No wait, and 10 s for the 300 s, keep the flights short.
case = partial(timeline, service="gast-d", dsigma_wait_s=0.0, monitor_airborne_s=10.0)


def flown(times: Sequence[float], *legs: tuple[float, float, float]) -> Flight:
    """Each leg is its start, its ground speed and its rate of climb."""
    ends_s = [start_s for start_s, _, _ in legs[1:]] + [math.inf]

    def path(t: float) -> tuple[float, float, float]:
        x, z = -3000.0, 100.0
        for (start_s, speed_mps, climb_mps), end_s in zip(legs, ends_s, strict=True):
            flown_s = max(min(t, end_s) - start_s, 0)
            x, z = x + speed_mps * flown_s, z + climb_mps * flown_s
        return x, 0.0, z

    return Flight(times, path, sets=(TYPE_1, TYPE_11)).correct(11, "G05", add_m=1.2)


def take_off(climb_mps: float = 2.06, last_s: float = 20) -> Flight:
    """Slow until the epoch at 3 s, and climbing from that at 6 s."""
    return flown(span(0, last_s, 1), (0, SLOW_MPS, 0), (3, FAST_MPS, 0), (5, FAST_MPS, climb_mps))


def watching(from_s: float, to_s: float) -> Record:
    return during(from_s, to_s, G05=standing("dsigma"))


def resting(from_s: float, to_s: float) -> Record:
    return during(from_s, to_s, G05=standing("used"))


def noticing() -> Iterator[Vector]:
    yield case(
        "lift-off-noticed",
        "The first climb at 2.06 m/s after a slow run is the lift-off, and acts at the next epoch",
        "lift-off dsigma-gates",
        take_off(),
        resting(1, 3),
        watching(4, 6),
        resting(7, 16),
        watching(17, 20),
    )
    times = span(0, 10, 1)
    for id, what, flight in (
        ("shallow", "A climb at 1.94 m/s", take_off(1.94, 10)),
        ("sinking", "A descent at 3 m/s", take_off(-3, 10)),
        ("never-slow", "A climb with no slow epoch before it", flown(times, (0, FAST_MPS, 3))),
        ("slow-climb", "A climb under 30 kt", flown(times, (0, SLOW_MPS, 3), (3, FAST_MPS, 0))),
    ):
        yield case(f"lift-off-{id}", f"{what} is no lift-off", "lift-off", flight, watching(4, 10))
    for run_s, verdict, expect in ((120, "is a", resting), (121, "is no", watching)):
        times, legs = span(0, 129, 3, 2 + run_s, 3 + run_s), [(0, SLOW_MPS, 0), (3, FAST_MPS, 0)]
        yield case(
            f"lift-off-after-{run_s}-s",
            f"A climb {run_s} s after the last slow epoch {verdict} lift-off",
            "lift-off",
            flown(times, *legs, (2 + run_s, FAST_MPS, 3)),
            watching(6, 3 + run_s),
            expect(126, 129),
        )
    legs = [(0, SLOW_MPS, 0), (2, FAST_MPS, 3), (15, SLOW_MPS, 0), (17, FAST_MPS, 3)]
    yield case(
        "lift-off-twice",
        "After another slow run, a second lift-off is noticed",
        "lift-off",
        flown(span(0, 30, 1), *legs),
        resting(4, 13),
        watching(14, 15),
        resting(19, 28),
        watching(29, 30),
    )


def given() -> Iterator[Vector]:
    for id, title, given_s, until_s in (
        ("earlier", "A noticed lift-off replaces an earlier one that was given", 2, 16),
        ("later", "A later lift-off that was given stands", 8, 18),
    ):
        checks = resting(1, until_s), watching(until_s + 1, 20)
        time_s = float(START_S + given_s)
        yield case(
            f"lift-off-given-{id}", title, "lift-off", take_off(), *checks, liftoff_time_s=time_s
        )
    yield case(
        "lift-off-retune",
        "A noticed lift-off outlasts a retune",
        "retuning lift-off",
        retuned(take_off(), 8, APPROACH_CHANNEL + 411),
        resting(10, 16),
        watching(17, 20),
    )


def vectors() -> Iterator[Vector]:
    yield from noticing()
    yield from given()
