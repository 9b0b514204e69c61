"""Guidance along an approach, its levels against their limits, and the bias approach monitor."""

import math
from collections.abc import Iterator

from ..airport import glide
from ..flight import Flight
from ..guidance import REGION_M
from .checks import Computed, Vector, near
from .timelines import (
    CLOSE,
    VALID,
    at,
    displaced,
    during,
    final,
    flagged,
    just_over,
    just_under,
    span,
    timeline,
)

LEVELS = {
    f"{level}{part}_m": CLOSE for level in ("vpl", "lpl") for part in ("", "_h0", "_h1", "_eph")
}
SIGMAS = dict.fromkeys(("sigma_vertical_m", "sigma_lateral_m", "sigma_major_m"), CLOSE)
GUIDANCE = {
    **dict.fromkeys(("lateral_m", "vertical_m", "val_m", "lal_m"), Computed(0.01)),
    **dict.fromkeys(("threshold_distance_m", "threshold_height_m"), Computed(0.01)),
    **dict.fromkeys(("lateral_ddm", "vertical_ddm"), Computed(2e-4)),
}
SLOPES = dict.fromkeys(("sigma_m", "s_vert", "s_lat"), CLOSE)
LATERAL_ONLY = {"lateral_valid": True, "vertical_valid": False, "position_valid": True}
NO_GUIDANCE = {"lateral_valid": False, "vertical_valid": False}
ENTERING = glide(REGION_M + 190)  # inside from the epoch at 3 s


def roughened(flight: Flight) -> Flight:
    """With multipath-like errors on every code, and B-values on every satellite."""
    for k, name in enumerate(flight.names):
        flight.shift(name, lambda t, k=k: 0.6 * math.sin(t / (4 + k) + k))
        flight.shift(name, lambda t, k=k: 0.3 * math.cos(t / (9 - k % 9) + k), weights=(0, 0, 1, 0))
        for key in flight.sets:
            b_m = [0.1 * (k % 4 - 1), 0.15, -0.1 * (k % 4), None if k == 3 else -0.05]
            if key[0] == 1:
                flight.correct(
                    key, name, b_m=[None if b is None else b * (1 + key[1] / 2) for b in b_m]
                )
    return flight


def landings() -> Iterator[Vector]:
    flight = roughened(Flight(span(0, 228, 2), glide(16_000, left_m=12, above_m=-2)))
    place = dict.fromkeys(("latitude_deg", "longitude_deg"), Computed(1e-7))
    place |= dict.fromkeys(("height_m", "station_distance_m", "course_deg"), Computed(0.01))
    yield timeline(
        "gast-c-approach",
        "Every output of a GAST C approach with multipath, from 16 km to the threshold",
        "vpl-h0 vpl-h1 ephemeris-bound lateral-bounds hpl alert-limits deviations approach-frame",
        flight,
        during(0, 228, **VALID, lateral_valid=True, vertical_valid=True, in_approach_region=True),
        *(
            at(t, **LEVELS, **SIGMAS, **GUIDANCE, **place, hpl_m=CLOSE, G02=SLOPES, G09=SLOPES)
            for t in (20, 140, 200, 228)
        ),
        at(228, vpl_iono_m=None, d_v_m=None, fallback=near([])),
    )
    for count, b_m in (
        (1, [0.0, None, None, None]),
        (2, [0.4, None, -0.4, None]),
        (3, [None, 0.4, -0.1, -0.3]),
    ):
        flight = Flight(span(0, 3, 3)).edit(1, b_m=b_m, sigma_pr_gnd_m=2.0).edit(4, fasval_m=25.0)
        tight = {name: Computed(0.002, 0.0005) for name in LEVELS}
        tight |= dict.fromkeys(("vpl_h1_m", "lpl_h1_m") if count == 1 else ())
        title = f"The receiver takes its multipliers for M = {count} from the B-values in use"
        rules = "k-multipliers receiver-count"
        yield timeline(f"receivers-{count}", title, rules, flight, at(3, **VALID, **tight))
    approach = flight.approach
    gpip_s, garp_s = (round((14_000 + x) / 70, 1) for x in (approach.gpip_m, approach.garp_m))
    edges = [round(t + d, 1) for t in (gpip_s, garp_s) for d in (-0.1, 0.1)]
    yield timeline(
        "roll-out",
        "Vertical guidance ends at GPIP and lateral guidance at GARP",
        "end-of-guidance limits-on-runway",
        Flight(span(0, 249, 3, *edges), glide(14_000)),
        during(195, edges[0], **VALID),
        during(edges[1], edges[2], **flagged("past_gpip"), **LATERAL_ONLY),
        during(201, edges[2], val_m=near(10, 0.001), lal_m=near(40, 0.001)),
        during(edges[3], 249, **flagged("past_garp"), **NO_GUIDANCE, in_approach_region=False),
    )


def levels_against_limits() -> Iterator[Vector]:
    def hovering() -> Flight:
        return Flight(span(0, 6, 3), glide(600, 0)).edit(4, fasval_m=25.0)

    levels = final(hovering())
    for axis, level, flag, rest in (
        ("val", "vpl_m", "vpl_over_limit", LATERAL_ONLY),
        ("lal", "lpl_m", "lpl_over_limit", NO_GUIDANCE | {"position_valid": True}),
    ):
        for side, share, checks in (("under", 1.02, VALID), ("over", 0.98, flagged(flag) | rest)):
            limit_m = round(share * levels[level] / 0.2) * 0.2
            margin = {level: (just_under if side == "under" else just_over)(limit_m)}
            checks = at(6, **checks, **margin, **{f"{axis}_m": near(limit_m, 0.001)})
            yield timeline(
                f"{level[:3]}-{side}-limit",
                f"{level[:3].upper()} is just {side} the broadcast limit",
                "level-over-limit",
                hovering().edit(4, **{f"fas{axis}_m": limit_m}),
                checks,
            )
        yield timeline(
            f"{axis}-capped",
            f"{level[:3].upper()} is just over the aircraft's own cap",
            "limit-caps",
            hovering(),
            checks,
            **{f"max_{axis}_m": round(limit_m, 1)},
        )
    for id, what, flight in (
        ("ephemeris", "ephemeris", Flight(span(0, 1), glide(40_000))),
        ("h1", "H1", Flight(span(0, 1), glide(19_000))),
    ):
        if id == "h1":
            for name, error_m in displaced(flight, 0, 2, 12).items():
                flight.correct(1, name, b_m=[0, 0, error_m + 6.3, 0])
        else:
            flight.edit(1, ephemeris_decorrelation_m_per_m=3e-4)
        levels = final(flight)
        cap_m = round(0.98 * levels[f"vpl_{id[:3]}_m"], 1)
        yield timeline(
            f"{id}-bound-governs",
            f"The {what} bound alone is over the limit",
            "level-over-limit " + ("vpl-h1" if id == "h1" else "ephemeris-bound"),
            flight,
            at(1, **flagged("vpl_over_limit"), vpl_h0_m={"max": cap_m}, vpl_m=CLOSE),
            max_val_m=cap_m,
        )
    yield timeline(
        "no-block-1",
        "Without Type 2 block 1 there is guidance, but no ephemeris bound and no positioning",
        "ephemeris-bound positioning-service",
        Flight(span(0, 1)).edit(2, additional_data_blocks=[]),
        at(1, **VALID, vpl_eph_m=None, lpl_eph_m=None, position_valid=False),
    )


def bias_approach_monitor() -> Iterator[Vector]:
    def biased(since: float = 0) -> Flight:
        flight = Flight(span(0, 5, 1), ENTERING)
        return flight.correct(1, "G02", since, b_m=[-1.5, 4.5, -1.5, -1.5])

    statistic_m = final(Flight(span(0, 3, 1), ENTERING).correct(1, "G02", b_m=[0, 4.5, 0, 0]))[
        "bam_m"
    ]
    fails = flagged("bias_approach_monitor") | LATERAL_ONLY
    for side, share, checks in (("under", 1.02, VALID), ("over", 0.98, fails)):
        fasval_m = round(share * statistic_m, 1)
        yield timeline(
            f"bam-{side}",
            f"On entering the region the bias statistic is just {side} FASVAL",
            "bias-approach-monitor",
            biased().edit(4, fasval_m=fasval_m),
            during(0, 2, **VALID),
            at(3, **checks, bam_m=CLOSE),
        )
    yield timeline(
        "bam-on-change",
        "A bias that appears inside the region is tested only when the satellites change",
        "bias-approach-monitor",
        biased(since=4).edit(4, fasval_m=round(0.9 * statistic_m, 1)).track("G24", 5),
        during(0, 4, **VALID),
        at(5, **fails),
    )
    flight = Flight(span(0, 8, 1), ENTERING)
    for name, error_m in displaced(flight, 3, 2, 12).items():
        for since, until in ((0, 5), (7, math.inf)):
            flight.correct(1, name, since, until, b_m=[0, 0, error_m + 6.3, 0])
    yield timeline(
        "bam-retested",
        "A failure ends when the bias does, and that pass holds when the bias returns",
        "bias-approach-monitor",
        flight,
        during(0, 8, satellites_used=8),
        during(0, 2, **VALID),
        during(3, 4, **fails, bam_m={"min": 12}),
        during(5, 6, **VALID, bam_m={"max": 10}),
        during(7, 8, **VALID, bam_m={"min": 12}),
        note="One receiver's B-values amount to 12 m of height, against a FASVAL of 10 m.",
    )


def vectors() -> Iterator[Vector]:
    for part in (landings, levels_against_limits, bias_approach_monitor):
        yield from part()
