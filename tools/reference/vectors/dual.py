"""Konno's dual-frequency services and their ionosphere monitor."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from ..airport import glide
from ..fields import Record
from ..flight import Flight
from ..station import DFREE_L1, DFREE_SECOND_BAND, IFREE, TYPE_1
from .approach import LEVELS, SLOPES, roughened
from .checks import Computed, Vector, near
from .timelines import (
    CLOSE,
    NO_FLAGS,
    VALID,
    at,
    during,
    final,
    span,
    timeline,
)

TIMES = span(0, 6)
CARRIER_2, CODE_2 = (0, 0, 0, 1), (0, 0, 1, 0)
ON_L5 = {"dfree_on_second_band": True}


def dual(times: Sequence[float] = TIMES, distance_m: float = 6000, **options: Any) -> Flight:
    sets = options.pop("sets", (TYPE_1, DFREE_L1, IFREE))
    path = options.pop("path", glide(distance_m))
    return Flight(times, path, sets=sets, **options).edit(4, fasval_m=25.0)


def active(service: str) -> Record:
    return VALID | {"service": service, "fallback": NO_FLAGS}


def smoothed(
    clean: Flight, t: float, l1_share: float, error_m: float, tolerance_m: float
) -> Record:
    """G05's smoothed range is this far from a combination of its error-free codes."""
    row = clean.rows[t]["G05"]
    code_m = l1_share * row["code_m"] + (1 - l1_share) * row["code2_m"]
    return {"smoothed_m": near(round(code_m + error_m, 4), tolerance_m)}


def solutions() -> Iterator[Vector]:
    second = {"sets": (TYPE_1, DFREE_SECOND_BAND)}
    l2, fast = {"second_band": "L2"}, {"dual_smoothing_s": 30.0}
    for id, what, service, options, settings in (
        ("dfree", "DFree", "dfree", {}, {}),
        ("ifree", "IFree", "ifree", {}, {}),
        ("dfree-l5", "DFree on L5", "dfree", second, ON_L5),
        ("dfree-l2", "DFree on L2", "dfree", second | l2, ON_L5 | l2),
        ("ifree-l2", "IFree with L2", "ifree", l2, l2),
        ("ifree-30-s", "IFree with 30 s smoothing", "ifree", fast, fast),
    ):
        iono = dict.fromkeys(("vpl_iono_m", "lpl_iono_m"), CLOSE if service == "dfree" else None)
        outputs = LEVELS | iono | dict.fromkeys(("x_m", "y_m", "z_m"), Computed(0.01))
        yield timeline(
            f"{id}-approach",
            f"The position and bounds of {what}, with multipath",
            f"sigma-dual dual-bounds dual-sets {service}-smoothing"
            + " vpl-iono" * (service == "dfree"),
            roughened(dual(span(0, 120, 3), 13_000, **options)),
            during(30, 120, **active(service)),
            *(at(t, **outputs, G02=SLOPES, G09=SLOPES) for t in (30, 120)),
            service=service,
            **settings,
        )


def filters() -> Iterator[Vector]:
    times = span(0, 20, 1)
    gamma = dual().gamma
    ifree_share = gamma / (gamma - 1)
    for id, what, service, options, settings, l1_share, error_m in (
        ("dfree", "DFree", "dfree", {}, {}, 1, 2.0),
        ("dfree-l5", "DFree on L5", "dfree", {"sets": (TYPE_1, DFREE_SECOND_BAND)}, ON_L5, 0, 3.6),
        ("ifree", "IFree", "ifree", {}, {}, ifree_share, 0.0),
    ):
        clean = dual(times, **options)
        yield timeline(
            f"{id}-front",
            f"A 400 mm/km front leaves {error_m} m in {what} at 5 km and 70 m/s",
            f"{service}-smoothing",
            dual(times, **options).delay("G05", lambda t: 2 + 0.028 * (20 - t)),
            at(20, G05=smoothed(clean, 20, l1_share, error_m, 0.05 if error_m > 3 else 0.005)),
            origin="published",
            note="Konno 2007, 4-31, 4-33 and 4-39.",
            service=service,
            exclusion=False,
            **settings,
        )
    times = span(0, 162, 3)
    for service, share in (("dfree", 1), ("ifree", ifree_share)):
        error_m = share * (1 - 0.97**20)
        yield timeline(
            f"{service}-step",
            f"A step in the L1 code comes through {service} with a time constant of 100 s",
            f"{service}-smoothing",
            dual(times, 15_000).shift("G05", 1.0, since=105),
            at(162, G05=smoothed(dual(times, 15_000), 162, share, error_m, 0.003)),
            service=service,
        )


def restarts() -> Iterator[Vector]:
    """No output gives a dual filter's age, but its sigma shows it."""
    sigma = {"sigma_m": CLOSE}
    for dt_s in (0.1, 3):
        times = span(0, 3 + 4 * dt_s, dt_s, 1.5 if dt_s > 1 else 0)
        limit_m = round(0.05 + 0.35 * dt_s, 3)
        flight = dual(times).shift("G05", 0.985 * limit_m, since=times[-2], weights=CARRIER_2)
        yield timeline(
            f"dual-step-{round(1000 * dt_s)}-ms",
            f"Over {dt_s} s, carriers may part by just under {limit_m} m, and not just over",
            "dual-restart",
            flight.shift("G05", -1.015 * limit_m, since=times[-1], weights=CARRIER_2),
            *(at(t, G05=sigma) for t in times[-2:]),
            at(times[-1], G05={"smoothing_age_s": near(times[-1], 0.001)}),
            service="ifree",
        )
    for id, what, flight in (
        ("lost-lock", "Loss of lock", dual().track("G05", 5, 5.5, lost_lock2=True)),
        ("jump", "A code jump of 10.2 m", dual().shift("G05", 10.2, since=5, weights=CODE_2)),
    ):
        yield timeline(
            f"dual-{id}",
            f"{what} on the second band restarts the dual filters alone",
            "dual-restart",
            flight,
            at(6, G05=sigma | {"smoothing_age_s": near(6, 0.001)}),
            service="dfree",
        )


def ramp(flight: Flight, satellite: str, rate_mps: float, until_s: float = math.inf) -> Flight:
    return flight.delay(satellite, lambda t: rate_mps * max(min(t, until_s) - 2, 0))


def iono_monitor() -> Iterator[Vector]:
    times = span(0, 62, 1)
    limits, flight, checks = final(dual(times, 9000), service="dfree"), dual(times, 9000), {}
    for name, share in (("G05", 0.98), ("G12", 1.02), ("G09", -0.98), ("G20", -1.02)):
        ramp(flight, name, share * limits[name]["iono_rate_threshold_mps"])
        checks[name] = {
            "reason": "iono_rate" if abs(share) > 1 else "used",
            "iono_rate_mps": Computed(4e-5),
            "iono_rate_threshold_mps": Computed(1e-5),
        }
    yield timeline(
        "iono-rate-threshold",
        "Rates of either sign 2 % under the threshold pass, and 2 % over it exclude",
        "iono-rate",
        flight,
        at(62, **active("dfree"), **checks),
        service="dfree",
    )
    flight = ramp(dual(span(0, 30)), "G05", 0.028, until_s=7)
    yield timeline(
        "iono-rate-front",
        "At 2 Hz a front trips the monitor within seconds, and the alarm ends after it",
        "iono-rate",
        flight,
        during(0, 2.5, G05="used"),
        during(4.5, 15, **active("dfree"), G05="iono_rate"),
        *(at(t, G05={"iono_rate_mps": Computed(4e-5)}) for t in (3, 7, 15)),
        at(30, G05="used"),
        service="dfree",
    )
    for id, title, rules, settings in (
        ("ifree", "IFree keeps a satellite under that alarm", "iono-rate", {"service": "ifree"}),
        (
            "report-only",
            "With exclusion off, the monitor only reports",
            "report-only",
            {"service": "dfree", "exclusion": False},
        ),
    ):
        kept = during(0, 30, **active(settings["service"]), G05="used")
        yield timeline(f"iono-rate-{id}", title, rules, flight, kept, **settings)
    flight = dual().correct(DFREE_L1, "G05", 2, 4, sigma_pr_gnd_m=None)
    for service, reason in (("dfree", "ground_iono_rate"), ("ifree", "used")):
        yield timeline(
            f"ground-alarm-{service}",
            f"Under the ground's ionosphere alarm a satellite of {service} is {reason}",
            "ground-iono-rate",
            flight,
            during(2, 3.5, **active(service), G05=reason),
            during(4, 6, G05="used"),
            service=service,
        )
    flight = dual().track("G05", 2, code2_m=None, carrier2_m=None).correct(IFREE, "G12", 2, iod=9)
    yield timeline(
        "dual-admission",
        "A satellite needs the second band, and Type 1's IOD, but not a valid Type 1 sigma",
        "dual-sets",
        flight.correct(TYPE_1, "G29", 2, sigma_pr_gnd_m=None),
        during(2, 6, satellites_used=6, G05="no_second_frequency", G29="used"),
        service="ifree",
    )


def iono_restarts() -> Iterator[Vector]:
    """A front from 2 s to 11 s, and a break at 12 s. At 1 Hz the filter's weight is 0.1."""

    def broken(**columns: Any) -> Flight:
        return ramp(dual(span(0, 16, 1)), "G05", 0.028, until_s=11).track("G05", 12, 13, **columns)

    def rate(rate_mps: float, reason: str) -> Record:
        return {"iono_rate_mps": near(rate_mps, 4e-5), "reason": reason}

    reached_mps = 0.028 * (1 - 0.9**9)
    for id, band, column in (("l1", "L1", "lost_lock"), ("l5", "L5", "lost_lock2")):
        yield timeline(
            f"iono-rate-kept-{id}",
            f"Loss of lock on {band} keeps the filtered rate, and so the alarm",
            "iono-rate-restart iono-rate",
            broken(**{column: True}),
            during(11, 12, G05=rate(reached_mps, "iono_rate")),
            *(at(12 + k, G05=rate(reached_mps * 0.9**k, "iono_rate")) for k in (1, 4)),
            service="dfree",
        )
    yield timeline(
        "iono-rate-zeroed",
        "An epoch without the second band zeroes the filtered rate, and so ends the alarm",
        "iono-rate-restart iono-rate",
        broken(code2_m=None, carrier2_m=None),
        at(11, G05=rate(reached_mps, "iono_rate")),
        at(12, G05="no_second_frequency"),
        during(13, 16, G05=rate(0.0, "used")),
        service="dfree",
    )


def vectors() -> Iterator[Vector]:
    for part in (solutions, filters, restarts, iono_monitor, iono_restarts):
        yield from part()
