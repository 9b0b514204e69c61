"""Smoothing, what restarts it, the velocity, and the sigma of a young filter."""

import math
from collections.abc import Iterator

import numpy as np

from ..airport import SKY, glide
from ..bounds import geometry_matrix, projection
from ..fields import Record
from ..flight import Flight
from ..geodesy import east_north_up
from ..tracking import MILLISECOND_M
from .checks import Vector, lacks, near
from .timelines import CLOSE, NO_POSITION, VALID, at, during, flagged, on_track, span, timeline

CARRIER = (0, 1, 0, 0)


def smoothed(clean: Flight, t: float, error_m: float, tolerance_m: float = 0.002) -> Record:
    """G05's smoothed range is this far from its error-free code."""
    return {"smoothed_m": near(round(clean.rows[t]["G05"]["code_m"] + error_m, 4), tolerance_m)}


def aged(age_s: float) -> Record:
    return {"smoothing_age_s": near(age_s, 0.001)}


def smoothing() -> Iterator[Vector]:
    times = span(0, 5)
    yield timeline(
        "smoothing-start",
        "An error in the first sample fades as 1/n",
        "smoothing-start",
        Flight(times).shift("G05", 2.0, until=0.5),
        *(
            at(t, G05=smoothed(Flight(times), t, 2 / n) | aged(t))
            for n, t in ((1, 0), (2, 0.5), (4, 1.5), (11, 5))
        ),
    )
    times, path = span(0, 200, 2), glide(20_000)
    clean = Flight(times, path)
    yield timeline(
        "smoothing-step",
        "A step in the code comes through with a time constant of 100 s",
        "smoothing",
        Flight(times, path).shift("G05", 2.0, since=102),
        *(
            at(100 + 2 * k, G05=smoothed(clean, 100 + 2 * k, 2 - 2 * 0.98**k))
            for k in (0, 1, 15, 50)
        ),
    )
    times, path = span(0, 810, 3), glide(5000, 0)
    yield timeline(
        "smoothing-front",
        "A 400 mm/km front leaves 7.43 m in a single-frequency range at 5 km and 70 m/s",
        "smoothing",
        Flight(times, path).delay("G05", lambda t: 2 + 0.028 * (810 - t)),
        at(810, G05=smoothed(Flight(times, path), 810, 4e-4 * (5000 + 2 * 97 * 70), 0.005)),
        note="Konno 2007, 4-20, gives 7.6 m for a continuous filter. Sampled every 3 s the lag is "
        "2 (tau - 3 s) times the rate.",
        exclusion=False,
    )


def restarts() -> Iterator[Vector]:
    times = span(0, 5)
    for id, what, flight, restart_s in (
        ("lost-lock", "Loss of lock", Flight(times).track("G05", 3, 3.5, lost_lock=True), 3),
        ("no-carrier", "A missing carrier", Flight(times).track("G05", 2.5, 3, carrier_m=None), 3),
        ("absent", "An epoch without the satellite", Flight(times).track("G05", 2.5, 3), 3),
        ("jump-over", "A jump of 10.2 m", Flight(times).shift("G05", 10.2, since=3), 3),
        ("jump-down", "A jump of -10.2 m", Flight(times).shift("G05", -10.2, since=3), 3),
        ("jump-under", "A jump of 9.8 m", Flight(times).shift("G05", 9.8, since=3), 0),
    ):
        yield timeline(
            f"restart-{id}",
            f"{what} {'restarts' if restart_s else 'does not restart'} one satellite's filters",
            "filter-restart",
            flight,
            at(3, G05=aged(3 - restart_s)),
            at(5, G05=aged(5 - restart_s), G12=aged(5)),
        )
    yield timeline(
        "restart-gap",
        "Gaps of 3.4 s and 3.5 s are bridged, and one of 3.6 s is not",
        "filter-restart",
        Flight([0, 0.5, 4, 7.4, 11, 11.5]),
        at(7.4, G05=aged(7.4)),
        at(11.5, G05=aged(0.5)),
    )
    flight = Flight(times)
    flight.rows[2] = {}
    yield timeline(
        "nothing-tracked",
        "An epoch with nothing tracked has no position, and restarts every filter",
        "filter-restart enough-satellites",
        flight,
        at(2, **NO_POSITION | flagged("too_few_satellites")),
        at(3, **VALID, G05=aged(0.5)),
    )
    flight = Flight(times, clock_m=lambda t: 150_000 - MILLISECOND_M * (t >= 3))
    for name in flight.names:
        flight.shift(name, MILLISECOND_M, since=3, weights=CARRIER)
    yield timeline(
        "clock-step",
        "A millisecond step in the codes alone restarts nothing and moves nothing",
        "clock-step",
        flight,
        *(at(t, **VALID, **on_track(flight, t), G05=aged(t)) for t in (3, 5)),
    )


def seen_share(sky: dict[int, tuple[float, float]], prn: int = 5) -> float:
    """The standardised residual that a slip of 1 m leaves on its satellite."""
    geometry, row = geometry_matrix(*np.array(list(sky.values())).T, 0.0), list(sky).index(prn)
    return math.sqrt(1 - (geometry @ projection(geometry, np.ones(1)))[row, row])


def carrier_steps() -> Iterator[Vector]:
    for dt_s in (0.1, 3):
        limit_m, times = 0.25 + 0.5 * dt_s, span(0, 6 * dt_s, dt_s)
        flight = Flight(times, glide(3000, 0))
        flight.shift("G05", 0.98 * limit_m / seen_share(SKY), since=times[3], weights=CARRIER)
        flight.shift("G05", 1.02 * limit_m / seen_share(SKY), since=times[5], weights=CARRIER)
        yield timeline(
            f"carrier-step-{round(1000 * dt_s)}-ms",
            f"Over {dt_s} s, a misfit 2 % under {limit_m} m passes and one 2 % over it restarts",
            "carrier-step",
            flight,
            at(times[4], G05=aged(times[4])),
            at(times[6], G05=aged(dt_s), G12=aged(times[6])),
        )

    four, five, six = (dict(list(SKY.items())[:count]) for count in (4, 5, 6))
    flight, slip_m = Flight(span(0, 4), glide(3000, 0), five), 0.5 / seen_share(five, 2)
    flight.shift("G02", 0.98 * slip_m, since=1.5, weights=CARRIER)
    flight.shift("G02", 1.02 * slip_m, since=3, weights=CARRIER)
    yield timeline(
        "carrier-step-5-satellites",
        "Among 5, a misfit 2 % under 0.5 m passes; 2 % over, all restart and there is no velocity",
        "carrier-step velocity",
        flight,
        *(
            at(t, velocity_valid=is_measured, **dict.fromkeys(flight.names, aged(age_s)))
            for t, is_measured, age_s in (
                (1.5, True, 1.5),
                (2.5, True, 2.5),
                (3, False, 0),
                (3.5, True, 0.5),
            )
        ),
    )
    for sky, result in ((four, "no velocity"), (six, "a velocity")):
        flight = Flight(span(0, 4), sky=sky).shift("G02", 3.0, since=3, weights=CARRIER)
        ages = dict.fromkeys(flight.names, aged(3)) | {"G02": aged(0)}
        yield timeline(
            f"carrier-step-{len(sky)}-satellites",
            f"Among {len(sky)} satellites a silent 3 m slip restarts one, and {result} is measured",
            "carrier-step" if sky is six else "carrier-surprise",
            flight,
            at(3, velocity_valid=sky is six, **ages),
            at(4, G02=aged(1)),
        )

    flight = Flight(span(0, 2), lambda t: (70 * t - 9000, 4 * t * t, 500 - 3.5 * t))
    mean = east_north_up(flight.position(2)) @ (flight.position(2) - flight.position(1.5)) / 0.5
    axes = ("east_mps", "north_mps", "up_mps")
    speeds = {name: near(round(v, 3), 0.03) for name, v in zip(axes, mean.tolist(), strict=True)}
    yield timeline(
        "velocity",
        "In a turn the velocity is the mean since the last epoch; at the first it is zero",
        "velocity",
        flight,
        at(0, velocity_valid=False, **dict.fromkeys(axes, near(0, 1e-6))),
        at(2, velocity_valid=True, **speeds),
    )


def odd_inputs() -> Iterator[Vector]:
    codes_m = {name: row["code_m"] for name, row in Flight([0, 1]).rows[0].items()}
    for pick, code_km, reason in (
        (min, 980, "not_tracked"),
        (min, 1020, "used"),
        (max, 99_800, "used"),
        (max, 100_200, "not_tracked"),
    ):
        name = pick(codes_m, key=codes_m.__getitem__)
        offset_m = round(1000 * code_km - codes_m[name])
        yield timeline(
            f"code-{code_km}-km",
            f"With the receiver's clock far off, a code of {code_km:,} km is {reason}",
            "code-limits",
            Flight(span(0, 1), clock_m=lambda t, offset_m=offset_m: offset_m),
            at(1, **VALID, **{name: reason}),
        )
    flight = Flight(span(0, 3))
    flight.rows = {t: flight.rows[t] for t in (0, 0.5, 1, 2, 1.5, 2.5, 3)}
    yield timeline(
        "time-backwards",
        "An epoch out of order is flagged and changes nothing",
        "time-order",
        flight,
        at(1.5, **flagged("bad_time")),
        during(2, 3, valid=True, flags=lacks("bad_time")),
        at(3, **on_track(flight, 3), G05=aged(3)),
    )


def young_sigmas() -> Iterator[Vector]:
    sigmas = {name: {"sigma_m": CLOSE} for name in ("G02", "G20")}
    yield timeline(
        "sigma-settling",
        "The sigmas fall as the filters settle",
        "sigma-young-filter sigma-total sigma-ionosphere sigma-troposphere",
        Flight(span(0, 300, 3), glide(25_000)),
        *(at(t, **sigmas, vpl_h0_m=CLOSE) for t in (0, 6, 48, 99, 105, 198, 300)),
    )
    yield timeline(
        "sigma-settings",
        "AAD A, AMD B and a scale of 2, with no allowance for divergence",
        "sigma-air sigma-air-amd-b sigma-young-filter",
        Flight(span(0, 12, 3)),
        at(12, **sigmas),
        accuracy_designator="A",
        multipath_designator="B",
        sigma_scale=2.0,
        divergence_rate_mps=0.0,
    )


def vectors() -> Iterator[Vector]:
    for part in (smoothing, restarts, carrier_steps, odd_inputs, young_sigmas):
        yield from part()
