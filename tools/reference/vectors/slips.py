"""Slips that leave hardly any residual, and show only against the motion before them."""

from collections.abc import Iterator

import numpy as np

from ..airport import SKY, glide
from ..bounds import geometry_matrix, projection
from ..flight import Flight
from .checks import Vector
from .filters import CARRIER, aged, seen_share
from .satellites import first_of_sky
from .timelines import at, span, timeline, tune

FOUR, STILL = first_of_sky(4), glide(3000, 0)


def slipping(flight: Flight, since: float | None = None, **slips_m: float) -> Flight:
    """By default at the last epoch."""
    for name, slip_m in slips_m.items():
        flight.shift(name, slip_m, since or flight.times[-1], weights=CARRIER)
    return flight


def four(dt_s: float = 0.5) -> Flight:
    return Flight(span(0, 4 * dt_s, dt_s), STILL, FOUR)


def case(id: str, title: str, flight: Flight, restarted: str = "") -> Vector:
    """At the last epoch this satellite restarts, and none other has since the first."""
    t = flight.times[-1]
    ages = {name: aged(0 if name == restarted else t) for name in flight.names}
    checks = at(t, velocity_valid=len(flight.names) - bool(restarted) >= 4, **ages)
    return timeline(f"surprise-{id}", title, "carrier-surprise", flight, checks)


def thresholds() -> Iterator[Vector]:
    clock_row = projection(geometry_matrix(*np.array(list(FOUR.values())).T, 0.0), np.ones(1))[3]
    g02, _, g09, _ = np.abs(clock_row) / np.linalg.norm(clock_row)
    # G02 and G09 pull the clock opposite ways: this solves x = 0.01 + 2 (3 g09 - x g02).
    edge_m = float((0.01 + 6 * g09) / (1 + 2 * g02))

    def with_g12_at(elevation_deg: float) -> dict[int, tuple[float, float]]:
        return first_of_sky(5) | {12: (SKY[12][0], elevation_deg)}

    for side, share in (("under", 0.98), ("over", 1.02)):
        is_under = share < 1
        for dt_s in (0.1, 3):
            limit_m = 0.25 + 0.5 * dt_s
            yield case(
                f"{round(1000 * dt_s)}-ms-{side}",
                f"Among four, over {dt_s} s, a slip 2 % {side} {limit_m} m",
                slipping(four(dt_s), G05=-share * limit_m),
                "" if is_under else "G05",
            )
        yield case(
            f"half-{side}",
            f"Another satellite's surprise is 2 % {side} half of the largest",
            slipping(four(), G02=3.0, G05=-1.5 * share),
            "G02" if is_under else "",
        )
        yield case(
            f"clock-{side}",
            f"Another satellite's surprise is 2 % {side} 0.01 m plus twice the clock's",
            slipping(four(), G09=3.0, G02=edge_m * share),
            "G09" if is_under else "",
        )
        flight = Flight(span(0, 2), STILL, FOUR, clock_m=lambda t: 20 * t + 4 * t * t)
        yield case(
            f"changing-drift-{side}",
            f"A steadily changing drift is no surprise: 2 % {side} 0.01 m plus twice the clock's",
            slipping(flight, G09=3.0, G02=edge_m * share),
            "G09" if is_under else "",
        )
        angle_deg = tune(lambda a: seen_share(with_g12_at(a), 12) ** 2, 0.25 * share, 42, 43)
        yield case(
            f"redundancy-{side}",
            f"Among five, the redundancy of a satellite that slips 0.8 m is 2 % {side} 0.25",
            slipping(Flight(span(0, 2), STILL, with_g12_at(angle_deg)), G12=0.8),
            "G12" if is_under else "",
        )


def motions() -> Iterator[Vector]:
    for id, what, options in (
        (
            "pull-up",
            "A sudden climb of 10 m/s",
            {"path": lambda t: (-3000, 0, 200 + 5 * (t > 1.7))},
        ),
        ("swerve", "A sudden swerve of 40 m/s", {"path": lambda t: (-3000, 20 * (t > 1.7), 200)}),
        ("clock-jump", "A jump of 30 m in the clock", {"clock_m": lambda t: 30.0 * (t > 1.7)}),
    ):
        yield case(id, f"{what} restarts nothing", Flight(span(0, 4), sky=FOUR, **options))
    flight = Flight(
        [0, 1, 2, 2.5, 4],
        lambda t: (70 * t - 3000, 4 * t * t, 200),
        FOUR,
        clock_m=lambda t: 20 * t + 0.25 * t * t,
    )
    title = "Under a steady acceleration, at uneven epochs, a slip of 1.1 m is found"
    yield case("accelerating", title, slipping(flight, G12=1.1), "G12")
    flight = Flight(span(0, 2), STILL, FOUR, clock_m=lambda t: 20 * t - 4 * t * t)
    title = "While the clock's drift changes by 8 m/s each second, a slip of 0.6 m is found"
    yield case("changing-drift", title, slipping(flight, G12=0.6), "G12")
    flight = slipping(Flight(span(0, 1), sky=FOUR), G02=3.0)
    title = "After one measured velocity, the rates are expected to stay as they were"
    yield case("second-step", title, flight, "G02")
    flight = slipping(Flight(span(0, 0.5), sky=FOUR), G02=3.0)
    yield case("first-step", "With no velocity before it, a slip is not found", flight)
    flight = slipping(Flight(span(0, 3), sky=FOUR).track("G05", 2.5, 3, lost_lock=True), G02=3.0)
    yield timeline(
        "surprise-after-break",
        "Nor is one found just after an epoch that gave no velocity",
        "carrier-surprise",
        flight,
        at(2.5, velocity_valid=False),
        at(3, velocity_valid=True, G02=aged(3)),
    )


def vectors() -> Iterator[Vector]:
    yield from thresholds()
    yield from motions()
