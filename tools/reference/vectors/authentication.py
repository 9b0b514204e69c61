"""Authentication of the broadcast by its slots."""

import math
from collections.abc import Iterator

from ..flight import Flight
from ..station import SLOT_LETTERS, SLOT_S
from .approach import NO_GUIDANCE
from .checks import Vector, lacks
from .gast_d import case, in_c, warmed, without_block
from .messages import inverted
from .timelines import (
    VALID,
    at,
    during,
    flagged,
    timeline,
)


def in_slot(flight: Flight, slot: int, kind: int | None = None, since: float = 0) -> Flight:
    for sent in flight.sent(kind, since, math.inf):
        sent.time_s += slot * SLOT_S
    return flight


def with_ssid(flight: Flight, ssid: int, since: float = 0, until: float = math.inf) -> Flight:
    for sent in flight.sent(None, since, until):
        sent.ssid = ssid
    return flight


def vectors() -> Iterator[Vector]:
    passed = during(0, 3, valid=True, fallback=lacks("not_authenticated", "authentication_failed"))
    denied = flagged("authentication_failed") | NO_GUIDANCE
    for slot, letter in enumerate(SLOT_LETTERS):
        flight = warmed(3).edit(4, reference_path_id=f"{letter}12A")
        flight.edit(2, slot_group="ABCDEFGH"[slot])
        title = f"The letter {letter} names slot {'ABCDEFGH'[slot]}"
        flight = with_ssid(in_slot(flight, slot), slot)
        yield case(f"slot-letter-{letter.lower()}", title, "authentication", flight, passed)
    for id, what, flight in (
        ("wrong-slot", "heard only in another slot", in_slot(warmed(3), 1)),
        (
            "slot-not-listed",
            "that does not list the named slot",
            warmed(3).edit(2, slot_group="BC"),
        ),
    ):
        title = f"A block 4 {what} denies the approach"
        yield case(
            id, title, "authentication", flight, during(0, 3, **denied, position_valid=False)
        )
    yield case(
        "wrong-ssid",
        "One burst with another SSID denies the approach for good",
        "authentication",
        with_ssid(with_ssid(warmed(15), 0), 1, 6, 9),
        during(0, 3, valid=True),
        during(6, 15, **denied),
    )
    yield case(
        "no-block-4",
        "Without block 4 GAST D is not authenticated, and GAST C guides",
        "authentication",
        without_block(warmed(204), 4),
        at(204, **in_c("not_authenticated")),
    )
    astray = with_ssid(in_slot(warmed(3), 4), 4)
    title = "A GAST C receiver does not authenticate"
    yield timeline("gast-c-any-slot", title, "authentication", astray, during(0, 3, **VALID))
    yield case(
        "letter-g",
        "The letter G names no slot: the approach is not denied, but there is no GAST D",
        "authentication",
        warmed(204).edit(4, reference_path_id="G12A"),
        at(204, **in_c("not_authenticated")),
    )
    flight = with_ssid(with_ssid(warmed(9), 0), 1, 6, 9)
    for sent in flight.sent(None, 6, 9):
        sent.damage = inverted(7, 20)
    title = "The SSID of a burst that had to be repaired is not judged"
    yield case("repaired-ssid", title, "authentication", flight, during(0, 9, **VALID))
    for slot, where, checks in ((1, "in", VALID), (2, "outside", flagged("corrections_timeout"))):
        yield case(
            f"slot-{where}-group",
            f"Corrections from a slot {where} the group are {'used' if slot == 1 else 'dropped'}",
            "slot-group",
            in_slot(warmed(9), slot, kind=1, since=3),
            at(6, **checks),
            at(6, flags=lacks("authentication_failed")),
        )
