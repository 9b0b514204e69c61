"""The time-outs and age limits of Type 1."""

from collections.abc import Iterator

from ..airport import POSITIONING_CHANNEL
from ..flight import Flight
from .checks import Vector, lacks
from .timelines import (
    NO_POSITION,
    VALID,
    at,
    during,
    flagged,
    redate,
    span,
    timeline,
)

GUIDANCE_LOST = {"lateral_valid": False, "vertical_valid": False, "position_valid": True}


def vectors() -> Iterator[Vector]:
    last_s = 1.03125
    times = span(0, 10, 0.5, *(last_s + silence_s for silence_s in (3.5, 3.5625, 6.875)))
    yield timeline(
        "timeout-approach",
        "Guidance holds for exactly 3.5 s of silence; the position stays valid after that",
        "timeout-approach",
        Flight(times).silence(1, 2, 8.5),
        during(0, last_s + 3.5, **VALID),
        during(last_s + 3.5625, 8, **flagged("corrections_timeout"), **GUIDANCE_LOST),
        during(8.5, 10, **VALID),
    )
    times = span(0, 10, 0.5, 8.375, 8.6875)
    for id, what, channel, holds in (
        ("positioning", "Positioning", POSITIONING_CHANNEL, VALID),
        ("approach-position", "An approach's position", 21237, {"position_valid": True}),
    ):
        yield timeline(
            f"timeout-{id}",
            f"{what} holds for 7.5 s of silence, and then there is none",
            "timeout-positioning",
            Flight(times).silence(1, 2),
            during(0, 8.5, **holds),
            during(8.6875, 10, **NO_POSITION | flagged("corrections_timeout")),
            channel=channel,
        )
    yield timeline(
        "timeout-positioning-silence",
        "The 7.5 s of silence count even when the Z-count is younger",
        "timeout-positioning",
        redate(Flight(times), 1, 0.9).silence(1, 2),
        during(0, 8.5, **VALID),
        at(8.6875, **NO_POSITION | flagged("corrections_timeout")),
        channel=POSITIONING_CHANNEL,
    )

    times = [0, 0.5, 1, 1.125]
    yield timeline(
        "age-approach",
        "Freshly received corrections 6 s old give guidance, and 6.125 s old do not",
        "correction-age",
        redate(Flight(times), 1, -5.5),
        during(0, 1, **VALID),
        at(1.125, **flagged("corrections_stale"), **GUIDANCE_LOST),
        at(1.125, flags=lacks("corrections_timeout")),
    )
    yield timeline(
        "age-positioning",
        "Freshly received corrections 7.5 s old give a position, and 7.625 s old do not",
        "timeout-positioning",
        redate(Flight(times), 1, -7),
        during(0, 1, **VALID),
        at(1.125, **NO_POSITION | flagged("corrections_stale")),
        channel=POSITIONING_CHANNEL,
    )
    for id, ahead_s, checks in (
        ("under", 0.98, VALID),
        ("over", 1.02, flagged("corrections_stale")),
    ):
        times = [round(t + 1.1 - ahead_s, 2) for t in (0, 1, 2)]
        yield timeline(
            f"z-count-ahead-{id}",
            f"Corrections dated {ahead_s} s ahead are {'used' if checks is VALID else 'flagged'}",
            "z-count-ahead",
            redate(Flight(times), 1, 1.6),
            during(0, 2.5, **checks),
        )
