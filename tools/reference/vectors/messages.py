"""Tuning, which messages count, and how correction sets replace each other."""

import math
from collections.abc import Callable, Iterator

from ..airport import FAS, HEADER
from ..flight import Flight
from ..messages import TEST, crc32, encode_message
from .checks import Vector, near
from .timelines import (
    NO_POSITION,
    VALID,
    at,
    during,
    flagged,
    list_only,
    listed,
    on_track,
    resend,
    span,
    timeline,
)

# The set that is due at epoch t has the Z-count t - 0.5 and is received at t - 0.46875.
TIMES = span(0, 6)


def damaged(
    kind: int, since: float, damage: Callable[[bytes], bytes], as_burst: bool = False
) -> Flight:
    flight = Flight(TIMES)
    for sent in flight.sent(kind, since, math.inf):
        sent.damage, sent.ssid = damage, 0 if as_burst else None
    return flight


def inverted(*indices: int) -> Callable[[bytes], bytes]:
    return lambda data: bytes(byte ^ 0x10 * (i in indices) for i, byte in enumerate(data))


def with_bad_fas_crc(block: bytes) -> bytes:
    body = inverted(42)(block[:-4])
    return body + crc32(body)


def tuning() -> Iterator[Vector]:
    untuned = during(0, 6, **NO_POSITION | flagged("not_tuned"))
    title = "A station that offers another selector is not tuned"
    yield timeline(
        "other-selector", title, "station-selection", Flight(TIMES).edit(4, rpds=4), untuned
    )
    title = "A path whose own CRC fails is not selected"
    yield timeline(
        "bad-fas-crc", title, "message-screening", damaged(4, 0, with_bad_fas_crc), untuned
    )
    yield timeline(
        "no-type-2",
        "There is no position until a Type 2 is heard",
        "station-data",
        Flight(TIMES).silence(2, until=5),
        during(0, 4.5, **NO_POSITION | flagged("no_station_data")),
        during(5, 6, **VALID),
    )
    yield timeline(
        "no-type-1",
        "There is no position until corrections are heard",
        "needs-correction",
        Flight(TIMES).silence(1, until=3),
        during(0, 2.5, **NO_POSITION | flagged("no_corrections")),
        during(3, 6, **VALID),
    )
    other = FAS | {"rpds": 9, "glide_path_angle_deg": 3.5}
    yield timeline(
        "second-data-set",
        "The channel picks its path from among several",
        "station-selection",
        Flight(span(0, 1)).edit(4, data_sets=[other, FAS, other | {"rpds": 10}]),
        at(1, **VALID, glide_path_deg=near(3.0, 1e-6)),
    )
    flight = Flight(TIMES)
    for sent in flight.sent(2, 0, math.inf):
        resend(flight, sent, 0.01, gbas_id="ELSE", gcid=7, height_m=100.0)
    for sent in flight.sent(1, 0, math.inf):
        resend(flight, sent, 0.01, gbas_id="ELSE", measurements=[])
    yield timeline(
        "other-station",
        "Another station's alarms on the same frequency are ignored",
        "station-selection",
        flight,
        during(0, 6, **VALID),
        at(6, **on_track(flight, 6)),
    )


def screening() -> Iterator[Vector]:
    filler = encode_message(HEADER | {"type": 3, "filler_octets": "AAAA"})
    unknown = encode_message(HEADER | {"type": 77, "filler_octets": "0102"})
    for id, what, rules, flight in (
        ("test-blocks", "Test blocks", "message-screening", Flight(TIMES).edit(1, 2, mbi=TEST)),
        ("bad-crc", "Blocks that fail their CRC", "message-screening", damaged(1, 2, inverted(16))),
        (
            "after-bad-block",
            "Good blocks after a bad one",
            "message-screening",
            damaged(1, 2, lambda block: inverted(6)(filler) + block),
        ),
        (
            "bursts-beyond-repair",
            "Bursts with four wrong symbols",
            "burst-repair",
            damaged(1, 2, inverted(20, 30, 40, 50), as_burst=True),
        ),
        (
            "other-measurement-type",
            "Corrections of another measurement type",
            "newest-set",
            Flight(TIMES).edit(1, 2, measurement_type=4),
        ),
    ):
        lost = during(5, 6, **flagged("corrections_timeout"))
        yield timeline(id, f"{what} count as silence", rules, flight, during(0, 4.5, **VALID), lost)

    with_block_9 = Flight(TIMES)
    for sent in with_block_9.sent(2, 0, math.inf):
        sent.message["additional_data_blocks"].insert(1, {"number": 9, "data_octets": "FFFFFF"})
    for id, title, rules, flight in (
        ("unknown-block", "An unknown Type 2 block is skipped", "message-screening", with_block_9),
        (
            "unknown-type",
            "Filler and an unknown type are skipped, and the block after them is used",
            "message-screening",
            damaged(1, 0, lambda block: filler + unknown + block),
        ),
        (
            "before-bad-block",
            "A good block before a bad one is used",
            "message-screening",
            damaged(1, 0, lambda block: block + inverted(6)(filler)),
        ),
        (
            "bursts-repaired",
            "Bursts with three wrong symbols are used",
            "burst-repair",
            damaged(1, 0, inverted(20, 30, 40), as_burst=True),
        ),
    ):
        yield timeline(
            id, title, rules, flight, during(0, 6, **VALID), at(6, **on_track(flight, 6))
        )


def replacing_sets() -> Iterator[Vector]:
    for id, what, z_shift_s in (("older-set", "An older set", -1), ("repeat", "A repeat", 0)):
        flight = Flight(TIMES)
        (sent,) = flight.sent(1, 3, 3.5)
        z_count_s = sent.message["modified_z_count_s"] + z_shift_s
        resend(flight, sent, 0.0625, modified_z_count_s=z_count_s).message["measurements"][0][
            "prc_m"
        ] += 4
        title = f"{what} with another PRC does not replace the set in use"
        yield timeline(id, title, "newest-set", flight, at(3, **VALID, **on_track(flight, 3)))
    flight = Flight(TIMES).silence(1, 2)
    (last,) = flight.sent(1, 1.5, 2)
    for delay_s in span(0.5, 4.5):
        resend(flight, last, delay_s)
    yield timeline(
        "stuck-station",
        "Repeats of one set do not put off the time-out",
        "newest-set timeout-approach",
        flight,
        during(0, 4.5, **VALID),
        during(5, 6, **flagged("corrections_timeout")),
    )

    withdrawn = NO_POSITION | flagged("no_corrections")
    yield timeline(
        "empty-set",
        "An empty message withdraws the corrections at once, until a new set comes",
        "empty-set",
        Flight(TIMES).edit(1, 2, 4, measurements=[]),
        during(0, 1.5, **VALID),
        during(2, 3.5, **withdrawn),
        during(4, 6, **VALID),
    )
    flight = Flight(TIMES)
    resend(flight, *flight.sent(1, 3, 3.5), 0.0625, measurements=[])
    title = "An empty message acts even with the Z-count of the set in use"
    yield timeline("empty-repeat", title, "empty-set", flight, at(3, **withdrawn), at(3.5, **VALID))
    yield timeline(
        "invalid-sigma",
        "An invalid sigma withdraws one satellite",
        "invalid-sigma",
        Flight(TIMES).correct(1, "G05", 2, 4, sigma_pr_gnd_m=None),
        during(2, 3.5, **VALID, G05="ground_invalid", satellites_used=7),
        during(4, 6, G05="used"),
    )
    for id, what, values in (
        ("repeat", "a repeat", {}),
        ("half", "a lone half", {"additional_message_flag": 1, "modified_z_count_s": 802.6}),
    ):
        flight = Flight(TIMES)
        resend(flight, *flight.sent(1, 3, 3.5), 0.0625, **values)
        yield timeline(
            f"invalid-sigma-{id}",
            f"An invalid sigma acts at once even in {what}",
            "invalid-sigma",
            flight.correct(1, "G05", 3.01, 3.1, sigma_pr_gnd_m=None),
            at(3, **VALID, G05="ground_invalid", satellites_used=7),
            at(3.5, G05="used"),
        )


def linked_pairs() -> Iterator[Vector]:
    def linked(is_lost: Callable[[float, int], bool]) -> Flight:
        flight = Flight(TIMES)
        whole = flight.sent(1, 0, math.inf)
        flight.silence(1)
        for sent in whole:
            for flag, delay_s, names in ((1, 0, listed(sent)[:5]), (3, 0.0625, listed(sent)[5:])):
                if not is_lost(sent.due_s, flag):
                    half = resend(flight, sent, delay_s, additional_message_flag=flag)
                    list_only(flight, half, names)
        return flight

    flight = linked(lambda t, flag: False)
    yield timeline(
        "linked-pair",
        "The two halves of a linked pair make one set",
        "linked-pair",
        flight,
        during(0, 6, **VALID, satellites_used=8),
        at(6, **on_track(flight, 6)),
    )
    for id, what, flight in (
        ("half-lost", "First halves alone", linked(lambda t, flag: t >= 2 and flag == 3)),
        (
            "mixed-z-counts",
            "Halves of different Z-counts",
            linked(lambda t, flag: t >= 2 and (flag == 3) == (t % 1 == 0)),
        ),
    ):
        yield timeline(
            f"linked-{id}",
            f"{what} leave the last whole set in use, until it times out",
            "linked-pair",
            flight,
            during(0, 4.5, **VALID, satellites_used=8),
            during(5, 6, **flagged("corrections_timeout")),
        )


def vectors() -> Iterator[Vector]:
    for part in (tuning, screening, replacing_sets, linked_pairs):
        yield from part()
