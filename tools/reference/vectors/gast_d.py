"""GAST D as a service: its solution, when it is offered, its time-outs and its return."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from ..airport import Path, glide
from ..fields import Record
from ..flight import Flight
from ..station import TYPE_1, TYPE_11
from .approach import GUIDANCE, LEVELS, SIGMAS, SLOPES, roughened
from .checks import Computed, Vector, has, near
from .filters import smoothed
from .timelines import (
    CLOSE,
    NO_FLAGS,
    VALID,
    at,
    during,
    flagged,
    list_only,
    listed,
    on_track,
    redate,
    span,
    timeline,
)

case = partial(timeline, service="gast-d")
IN_D = VALID | {"service": "gast-d", "fallback": NO_FLAGS}
JUST_HIGH_M, JUST_LOW_M = 62.5, 59.5


def in_c(*causes: str) -> Record:
    return VALID | {"service": "gast-c", "fallback": has(*causes)}


def warmed(last_s: float, path: Path | None = None, *more: float, **options: Any) -> Flight:
    """An epoch every 3 s, so that GAST D's 200 s are over at the 68th."""
    times = span(0, last_s, 3, *more)
    return Flight(times, path or glide(22_000), sets=(TYPE_1, TYPE_11), **options)


def levelling_at(height_m: float, climb_from_s: float = math.inf) -> Path:
    def path(t: float) -> tuple[float, float, float]:
        x, y, z = glide(15_600, above_m=-45)(t)
        return x, y, max(z, height_m) + max(t - climb_from_s, 0)

    return path


def without_block(flight: Flight, number: int) -> Flight:
    for sent in flight.sent(2, 0, math.inf):
        blocks = sent.message["additional_data_blocks"]
        blocks[:] = [block for block in blocks if block["number"] != number]
    return flight


def solutions() -> Iterator[Vector]:
    statistics = ["d_v_m", "d_l_m", "s_vert_max", "s_vert2", "hpl_m", "bam_m"]
    statistics += [f"rrfm_{a}{b}_m" for a in ("vertical", "lateral") for b in ("", "_threshold")]
    outputs = LEVELS | SIGMAS | GUIDANCE | dict.fromkeys(statistics, CLOSE)
    seen = SLOPES | {"dsigma_m": Computed(0.002), "corrected_m": Computed(0.003)}
    yield case(
        "gast-d-approach",
        "Every output of a GAST D approach with multipath, down to the threshold",
        "gast-d-weights gast-d-bounds rrfm smoothing-30",
        roughened(warmed(285, glide(20_000, left_m=-8, above_m=1))),
        during(204, 285, **IN_D),
        *(at(t, **outputs, G02=seen, G09=seen) for t in (210, 255, 285)),
    )
    yield case(
        "gast-d-young",
        "With no wait, GAST D's weights and bounds allow for young filters",
        "gast-d-weights gast-d-bounds sigma-young-filter",
        roughened(warmed(45)),
        *(at(t, **IN_D, **LEVELS, G02=SLOPES, G09=SLOPES) for t in (15, 45)),
        dsigma_wait_s=0.0,
    )
    yield case(
        "gast-d-residual",
        "GAST D's residual test uses the 30 s sigmas, and drops a fault in Type 11",
        "residual-test gast-d-weights",
        warmed(210).correct(11, "G05", 207, add_m=1.5).correct(11, "G05", 210, add_m=20),
        at(207, **IN_D, residual_chi2=Computed(0.01, 0.01)),
        at(210, **IN_D, G05="residual"),
    )
    clean = warmed(234)
    yield case(
        "smoothing-30-step",
        "A step in the code reaches GAST D's range in 30 s, and DSIGMA shows the difference",
        "smoothing-30 dsigma",
        warmed(234).shift("G05", 0.8, since=207),
        *(
            at(
                t,
                **IN_D,
                G05=smoothed(clean, t, 0.8 - 0.8 * 0.9**k) | {"dsigma_m": near(gap, 0.002)},
            )
            for k, t in ((1, 207), (10, 234))
            for gap in [0.8 * (0.9**k - 0.97**k)]
        ),
    )
    flight = warmed(210, drift=lambda name, t: 0.02 * (int(name[1:]) % 7 - 3) * t)
    yield case(
        "type-11-rrc",
        "Type 11's RRC carries its corrections through 3 s of silence",
        "corrected-range smoothing-30",
        flight.silence(None, 210),
        at(210, **IN_D, **on_track(flight, 210), d_v_m=near(0, 0.03)),
    )
    flight = warmed(216).correct(11, "G05", 207, 210, sigma_pr_gnd_d_m=None)
    flight.correct(11, "G05", 210, 213, sigma_pr_gnd_30_m=None)
    for sent in flight.sent(11, 213, 216):
        list_only(flight, sent, listed(sent, without="G12"))
    yield case(
        "type-11-satellites",
        "Either invalid sigma in Type 11, or no entry there, takes a satellite out of GAST D",
        "gast-d-satellites",
        flight.correct(1, "G15", 216, sigma_pr_gnd_m=None),
        during(207, 210, **IN_D, G05="ground_invalid", satellites_used=7),
        at(213, **IN_D, G12="no_correction"),
        at(216, **IN_D, G15="ground_invalid"),
    )
    yield case(
        "gast-d-roll-out",
        "GAST D goes on guiding laterally past GPIP",
        "gast-d-fallback end-of-guidance",
        warmed(240, glide(15_000)),
        during(204, 216, **IN_D),
        during(219, 240, service="gast-d", lateral_valid=True, flags=near(["past_gpip"])),
    )
    yield case(
        "gast-d-over-limit",
        "When GAST D's VPL is over the limit and GAST C's is not, GAST C guides",
        "gast-d-fallback level-over-limit",
        warmed(210, glide(16_000)).edit(11, 207, sigma_pr_gnd_d_m=2.5),
        at(204, **IN_D),
        during(207, 210, **in_c("vpl_over_limit"), vpl_m={"max": 10}),
    )


def offers() -> Iterator[Vector]:
    for id, what, flight in (
        ("gcid-1", "A GCID of 1", warmed(204).edit(2, gcid=1)),
        ("no-block-3", "A Type 2 without block 3", without_block(warmed(204), 3)),
        ("designator-1", "Designator 1", warmed(204).edit(4, approach_performance_designator=1)),
        ("designator-5", "Designator 5", warmed(204).edit(4, approach_performance_designator=5)),
    ):
        checks = at(204, **in_c("gast_d_not_offered"))
        yield case(f"offer-{id}", f"{what} does not offer GAST D", "gast-d-offered", flight, checks)
    flight = warmed(204).edit(2, gcid=4).edit(4, approach_performance_designator=4)
    title = "A GCID and a designator of 4 offer GAST D"
    yield case("offer-4", title, "gast-d-offered", flight, at(204, **IN_D))
    yield case(
        "offer-withdrawn",
        "A GCID of 7 inside the region ends GAST D, and GAST C goes on",
        "gast-d-offered station-health",
        warmed(210).edit(2, 207, gcid=7),
        at(204, **IN_D),
        at(210, **in_c("gast_d_not_offered")),
    )


def timeouts() -> Iterator[Vector]:
    last_s = 203.53125
    for kind, height_m, limit_s in (
        (11, JUST_HIGH_M, 3.5),
        (1, JUST_HIGH_M, 3.5),
        (11, JUST_LOW_M, 1.5),
        (1, JUST_LOW_M, 1.5),
    ):
        edge_s, where = last_s + limit_s, "above" if limit_s > 2 else "below"
        late_s = edge_s + 0.03125
        after = in_c("corrections_timeout")
        if (kind, where) == (1, "above"):
            after |= flagged("corrections_timeout")
        yield case(
            f"type-{kind}-silent-{where}-200-ft",
            f"Just {where} 200 ft, GAST D holds for exactly {limit_s} s without Type {kind}",
            "gast-d-timeout gast-d-fallback",
            warmed(204, levelling_at(height_m), edge_s, late_s).silence(kind, 204.1),
            during(204, edge_s, **IN_D),
            at(late_s, **after),
        )
    yield case(
        "gast-d-age",
        "Corrections 6 s old give GAST D, and 6.125 s old do not",
        "gast-d-timeout correction-age",
        redate(redate(warmed(204, None, 204.125), 1, -5.5), 11, -5.5),
        at(204, **IN_D),
        at(204.125, valid=False, service="gast-c", fallback=has("corrections_stale")),
    )
    for height_m, limit_s in ((JUST_HIGH_M, 3.5), (JUST_LOW_M, 1.5)):
        edge_s = last_s + limit_s
        flight = warmed(204, levelling_at(height_m), 204.5, edge_s, edge_s + 0.03125)
        yield case(
            f"z-count-mismatch-{'above' if limit_s > 2 else 'below'}-200-ft",
            f"With Types 1 and 11 out of step, their last pair is used for {limit_s} s",
            "gast-d-pair",
            redate(flight, 11, -0.1, since=204.1).correct(11, "G05", 204.1, add_m=0.5),
            at(edge_s, **IN_D, **on_track(flight, edge_s)),
            at(edge_s + 0.03125, **in_c("z_count_mismatch")),
        )
    yield case(
        "type-11-empty",
        "An empty Type 11 ends GAST D at once, and the next set brings it back",
        "empty-set gast-d-fallback gast-d-return",
        warmed(210).edit(11, 207, 210, measurements=[]),
        at(204, **IN_D),
        at(207, **in_c("no_corrections")),
        at(210, **IN_D),
    )


def bars() -> Iterator[Vector]:
    monitors = ["d_v_m", "d_l_m", "s_vert_max", "s_vert2"]
    monitors += [f"rrfm_{a}{b}_m" for a in ("vertical", "lateral") for b in ("", "_threshold")]
    for id, what, flag, flight in (
        ("timeout", "a late Type 11", "corrections_timeout", warmed(210).silence(11, 207)),
        ("not-offered", "a GCID of 1", "gast_d_not_offered", warmed(210).edit(2, 207, gcid=1)),
    ):
        yield case(
            f"barred-{id}",
            f"Barred by {what}, GAST D is not solved, and a satellite fit for it is no_solution",
            "gast-d-barred gast-d-fallback",
            flight.track("G12", 207, 210, lost_lock=True),
            at(204, **IN_D, G05={"preferred_reason": "used"}),
            at(
                210,
                **in_c(flag),
                **dict.fromkeys(monitors),
                G05={"reason": "used", "preferred_reason": "no_solution"},
                G12={"reason": "used", "preferred_reason": "dsigma_wait"},
            ),
        )


def returns() -> Iterator[Vector]:
    def interrupted(path: Path) -> Flight:
        return warmed(204, path, *span(205, 212, 1)).edit(11, 205, 207, measurements=[])

    lost, barred = during(205, 206, service="gast-c"), in_c("no_return_below_200_ft")
    yield case(
        "return-above-200-ft",
        "Lost just above 200 ft, GAST D returns",
        "gast-d-return",
        interrupted(levelling_at(JUST_HIGH_M)),
        lost,
        during(207, 212, **IN_D),
    )
    yield case(
        "return-below-200-ft",
        "Lost just below 200 ft, GAST D does not return until the aircraft has climbed",
        "gast-d-return",
        interrupted(levelling_at(JUST_LOW_M, climb_from_s=209)),
        at(204, **IN_D),
        lost,
        during(207, 209, **barred),
        at(212, **IN_D),
    )
    yield case(
        "return-passing-200-ft",
        "Lost above 200 ft and still lost on passing it, GAST D does not return",
        "gast-d-return",
        interrupted(glide(15_262)),
        at(205, service="gast-c", threshold_height_m={"min": 60.96}),
        at(206, service="gast-c", threshold_height_m={"max": 60.96}),
        during(207, 212, **barred),
    )


def vectors() -> Iterator[Vector]:
    for part in (solutions, offers, timeouts, bars, returns):
        yield from part()
