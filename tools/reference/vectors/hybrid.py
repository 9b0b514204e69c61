"""The hybrid's switch, and the way back to GAST C."""

from collections.abc import Iterator

from ..airport import glide
from ..flight import Flight
from ..station import DFREE_L1, IFREE
from .checks import Vector, has, near
from .dual import CODE_2, active, dual, ramp
from .timelines import (
    CLOSE,
    VALID,
    at,
    during,
    final,
    flagged,
    on_track,
    span,
    timeline,
    tune,
)


def hybrids() -> Iterator[Vector]:
    def hovering(distance_m: float, last_s: float = 6) -> Flight:
        return dual(span(0, last_s, 3), path=glide(distance_m, 0))

    def ratio(distance_m: float) -> float:
        levels = final(hovering(distance_m), service="hybrid")
        return float(levels["vpl_dfree_m"] / levels["vpl_ifree_m"])

    both = {"vpl_dfree_m": CLOSE, "vpl_ifree_m": CLOSE, "vpl_m": CLOSE}
    for service, share in (("dfree", 0.98), ("ifree", 1.02)):
        yield timeline(
            f"strategy-2-{service}",
            f"Strategy II takes {service}, whose VPL is 2 % smaller",
            "hybrid-strategies",
            hovering(tune(ratio, share, 10_000, 15_000)),
            at(6, **active(service), **both),
            service="hybrid",
        )
    yield timeline(
        "strategy-2-flagged",
        "Strategy II takes the larger VPL when the smaller is flagged",
        "hybrid-strategies timeout-approach",
        dual().silence(DFREE_L1, 2),
        during(0, 4.5, **active("dfree")),
        during(5, 6, **active("ifree")),
        service="hybrid",
    )
    ground = dual().correct(DFREE_L1, "G05", 4.5, 5.5, sigma_pr_gnd_m=None)
    for id, flight, last_s in (("ground", ground, 5), ("air", ramp(dual(), "G05", 0.028), 6)):
        yield timeline(
            f"strategy-3-{id}",
            f"Strategy III takes IFree during an alarm from the {id}",
            "hybrid-strategies",
            flight,
            during(0, 2, **active("dfree")),
            during(4.5, last_s, **active("ifree"), satellites_used=8),
            at(5, G05={"preferred_reason": "iono_rate" if id == "air" else "ground_iono_rate"}),
            service="hybrid",
            strategy="III",
        )
    for name in ground.names:
        ground.shift(name, 3.0, weights=CODE_2)
    yield timeline(
        "strategy-1",
        "Strategy I gives the alarmed satellite its IFree range, less the receiver's bias",
        "hybrid-strategies",
        ground,
        at(5, **active("hybrid"), **on_track(ground, 5), satellites_used=8),
        at(5, G05={"sigma_m": CLOSE}, G12={"sigma_m": CLOSE}),
        at(6, **active("dfree")),
        service="hybrid",
        strategy="I",
        interfrequency_bias_m=3.0,
    )


def fallbacks() -> Iterator[Vector]:
    flight = dual()
    for name, since in zip(("G05", "G12", "G15", "G29", "G24"), (2, 2, 2, 2, 4), strict=True):
        flight.track(name, since, code2_m=None, carrier2_m=None)
    for service in ("dfree", "hybrid"):
        yield timeline(
            f"second-band-lost-{service}",
            f"With three satellites left on the second band, {service} gives way to GAST C",
            "dual-fallback",
            flight,
            during(2, 3.5, **active("dfree"), satellites_used=4),
            during(4, 6, **VALID, service="gast-c", fallback=has("second_frequency_lost")),
            service=service,
        )
    yield timeline(
        "dual-set-silent",
        "After 3.5 s without its own set, IFree gives way to GAST C",
        "dual-fallback timeout-approach",
        dual().silence(IFREE, 2),
        during(0, 4.5, **active("ifree")),
        during(5, 6, **VALID, service="gast-c", fallback=near(["corrections_timeout"])),
        service="ifree",
    )
    flight = dual()
    for name in flight.names[:5]:
        flight.correct(DFREE_L1, name, 3, sigma_pr_gnd_m=None)
    yield timeline(
        "no-fallback-in-alarm",
        "During an ionosphere alarm DFree is flagged rather than replaced by GAST C",
        "dual-fallback",
        flight,
        during(3, 6, **flagged("too_few_satellites"), service="none"),
        service="dfree",
    )
    yield timeline(
        "both-flagged",
        "When GAST C is flagged too, DFree stays active",
        "dual-fallback",
        dual().silence(None, 2),
        during(5, 6, **flagged("corrections_timeout"), service="dfree"),
        service="dfree",
    )


def vectors() -> Iterator[Vector]:
    for part in (hybrids, fallbacks):
        yield from part()
