"""The corrected range, why a satellite is left out, and the tests on the solution."""

import math
from collections.abc import Iterator

from .. import orbits
from ..airport import SKY, glide
from ..flight import Flight
from .checks import Computed, Vector, near
from .timelines import (
    CLOSE,
    NO_POSITION,
    VALID,
    at,
    displaced,
    during,
    final,
    flagged,
    just_over,
    just_under,
    list_only,
    listed,
    on_track,
    span,
    timeline,
    tune,
)

TIMES = span(0, 6)


def first_of_sky(count: int) -> dict[int, tuple[float, float]]:
    return dict(list(SKY.items())[:count])


def drifting(satellite: str, t: float) -> float:
    return 0.1 * (int(satellite[1:]) % 7 - 3) * t


def corrected_ranges() -> Iterator[Vector]:
    flight = Flight(TIMES, glide(30_000))
    seen = {"corrected_m": Computed(0.003), "residual_m": near(0, 0.01)}
    seen |= dict.fromkeys(("azimuth_deg", "elevation_deg"), Computed(0.01))
    yield timeline(
        "corrected-range",
        "From 1,600 m up, PRC, TC and the satellite clock give the true position",
        "corrected-range troposphere-correction satellite-clock satellite-orbit",
        flight,
        during(0, 6, **VALID, satellites_used=8, service="gast-c"),
        at(0, **on_track(flight, 0)),
        at(6, **on_track(flight, 6), clock_m=near(1620, 0.03), G02=seen, G20=seen),
    )
    for id, title, rules, start_s in (
        ("rrc", "RRC carries the corrections through 3 s of silence", "corrected-range", 0),
        ("z-count-wrap", "The same across the Z-count's wrap", "z-count corrected-range", 384),
        ("week-wrap", "The same across the end of the GPS week", "z-count", 111_984),
    ):
        flight = Flight(span(13, 19), start_s=1_400_000_000 + start_s, drift=drifting)
        checks = (at(t, **VALID, **on_track(flight, t, 0.04)) for t in (14, 17.5, 19))
        yield timeline(id, title, rules, flight.silence(1, 15.5, 18), *checks)
    flight = Flight(span(13, 19), start_s=1_400_000_384, drift=drifting)
    for sent in flight.broadcast:
        sent.time_s += 2
    flight.rows = {t: rows for t, rows in flight.rows.items() if t >= 15}
    yield timeline(
        "heard-late",
        "RRC runs from the Z-count, though each set is heard 2 s later, some after the wrap",
        "corrected-range z-count",
        flight,
        during(15, 19, **VALID),
        *(at(t, **on_track(flight, t, 0.04)) for t in (16.5, 18, 19)),
    )


def ephemerides() -> Iterator[Vector]:
    flight = Flight(TIMES)
    old = flight.ephemerides[1]
    new = old | {"iode": 77, "iodc": 77, "af0_s": old["af0_s"] + 2**-26, "received_s": 1400000001}
    flight.ephemerides[1] = new
    flight.correct(1, "G05", since=3, iod=77, add_m=-orbits.LIGHT_MPS * 2**-26)
    for sent in flight.sent(1, 3, math.inf):
        list_only(flight, sent, listed(sent))
    flight.ephemerides[1:2] = [old]
    flight.ephemerides.append(new)
    yield timeline(
        "iod-change",
        "The old ephemeris is used until the station changes to the new",
        "issue-of-data",
        flight,
        during(0, 6, **VALID, G05="used"),
        *(at(t, **on_track(flight, t)) for t in (2.5, 3, 6)),
    )
    yield timeline(
        "iod-unknown",
        "A correction for an ephemeris that is not held is not used",
        "issue-of-data",
        Flight(TIMES).correct(1, "G05", 2, 4, iod=77),
        during(2, 3.5, **VALID, G05="no_ephemeris", satellites_used=7),
        during(4, 6, G05="used"),
    )
    for id, what, rules, values, reason in (
        ("iodc-differs", "whose IODC differs", "issue-of-data", {"iodc": 46}, "no_ephemeris"),
        ("unhealthy", "marked unhealthy", "ephemeris-validity", {"health": 1}, "unhealthy"),
    ):
        flight = Flight(span(0, 2))
        flight.ephemerides[1] |= values
        checks = during(0, 2, **VALID, G05=reason, satellites_used=7)
        yield timeline(id, f"An ephemeris {what} is not used", rules, flight, checks)
    yield timeline(
        "ephemeris-age",
        "An ephemeris is used from 7,380 s before its toe to 7,380 s after",
        "ephemeris-validity",
        Flight(span(0, 15, 1.5), toe_s={5: -7376, 12: 7392}),
        during(0, 3, G05="used"),
        during(4.5, 15, G05="no_ephemeris"),
        during(0, 10.5, G12="no_ephemeris"),
        during(13.5, 15, G12="used"),
    )


def first_satellite_data() -> Iterator[Vector]:
    flight = Flight(TIMES)
    flight.ephemerides[6]["cic_rad"] += 2**-29
    yield timeline(
        "ephemeris-crc-differs",
        "An ephemeris with one bit changed is used until its CRC arrives, and then dropped",
        "ephemeris-crc-match",
        flight,
        during(0, 2.5, G24="used"),
        during(3, 6, **VALID, G24="ephemeris_crc", satellites_used=7),
    )
    flight = Flight(TIMES)
    for sent in flight.sent(1, 0, math.inf):
        octets = sent.message["ephemeris_crc_octets"]
        sent.message["ephemeris_crc_octets"] = octets[2:] + octets[:2]
    yield timeline(
        "ephemeris-crc-swapped",
        "A station that sends the CRC's octets the other way round is named as the cause",
        "ephemeris-crc-order",
        flight,
        during(4, 6, **flagged("ephemeris_crc_order"), G05="ephemeris_crc"),
    )
    yield timeline(
        "ephemeris-crc-r1-first",
        "The same station is usable with the order set to r1-first",
        "ephemeris-crc-order",
        flight,
        during(0, 6, **VALID, satellites_used=8),
        ephemeris_crc_order="r1-first",
    )
    flight = Flight(TIMES).edit(1, ephemeris_decorrelation_m_per_m=5e-5)
    yield timeline(
        "p-value-stand-in",
        "G05's large P stands in for the others until their own arrive",
        "p-value ephemeris-bound",
        flight.edit(1, 0.5, 1, ephemeris_decorrelation_m_per_m=6e-4),
        *(at(t, vpl_eph_m=CLOSE, lpl_eph_m=CLOSE) for t in (0, 1, 4)),
    )
    flight = Flight(TIMES).edit(1, ephemeris_decorrelation_m_per_m=5e-5)
    for sent in flight.sent(1, 0, math.inf):
        list_only(flight, sent, flight.names)
    yield timeline(
        "p-value-largest-ever",
        "G02's large P still stands in for the others after a small one has replaced it",
        "p-value ephemeris-bound",
        flight.edit(1, 0, 1, ephemeris_decorrelation_m_per_m=6e-4),
        *(at(t, vpl_eph_m=CLOSE, lpl_eph_m=CLOSE) for t in (0, 1, 4)),
    )
    flight = Flight(span(0, 132, 3), glide(17_000))
    for sent in flight.sent(1, 6, 129):
        later = [name for name in listed(sent) if name in ("G05", "G24")]
        list_only(flight, sent, [name for name in listed(sent) if name not in later] + later)
    (sent,) = flight.sent(1, 129, 130)
    list_only(flight, sent, ["G05", *listed(sent, without="G05")])
    yield timeline(
        "p-value-age",
        "A satellite is dropped 120 s after its last P, or after it was first listed",
        "p-value-age",
        flight,
        during(0, 117, G05="used", G24="used"),
        at(120, G05="used", G24="p_value_stale"),
        during(123, 126, **VALID, G05="p_value_stale"),
        at(129, G05="used"),
    )


def admission() -> Iterator[Vector]:
    flight = Flight(TIMES)
    for sent in flight.sent(1, 2, 4):
        list_only(flight, sent, listed(sent, without="G05"))
    yield timeline(
        "no-correction",
        "A satellite that the newest set leaves out is not used",
        "needs-correction newest-set",
        flight,
        during(2, 3.5, **VALID, G05="no_correction", satellites_used=7),
        during(4, 6, G05="used"),
    )
    yield timeline(
        "elevation-mask",
        "A satellite just under 5 degrees is left out, and one just over is used",
        "elevation-mask",
        Flight(span(0, 1), sky=SKY | {7: (30.0, 4.9), 31: (210.0, 5.1)}),
        at(1, G07={"reason": "below_mask", "elevation_deg": just_under(5)}),
        at(1, G31={"reason": "used", "elevation_deg": just_over(5)}),
    )
    flight = Flight(TIMES, sky={n: SKY[n] for n in (2, 9, 20, 24)}).edit(4, fasval_m=25.0)
    yield timeline(
        "four-satellites",
        "Four satellites give a position, and three do not",
        "enough-satellites",
        flight.track("G09", 3, code_m=None, carrier_m=None),
        at(2.5, **VALID, **on_track(flight, 2.5), satellites_used=4),
        during(3, 6, **NO_POSITION | flagged("too_few_satellites")),
        at(3, G09="not_tracked", G02="no_solution"),
    )
    flight = Flight(span(0, 1), sky=first_of_sky(4))
    flight.ephemerides[3] = flight.ephemerides[2] | {"satellite": "G12"}
    flight.rows = {t: flight.measure(t) for t in flight.times}
    flight.broadcast = list(flight.transmit())
    yield timeline(
        "singular-geometry",
        "Four satellites of which two are in one place give no position",
        "enough-satellites",
        flight,
        during(0, 1, **NO_POSITION | flagged("singular_geometry")),
    )


def residual_tests() -> Iterator[Vector]:
    def faulty(count: int = 8, **errors_m: float) -> Flight:
        flight = Flight(span(0, 3), sky=first_of_sky(count))
        for name, error_m in errors_m.items():
            flight.correct(1, name, since=3, add_m=error_m)
        return flight

    def chi2(error_m: float) -> float:
        return float(final(faulty(G05=error_m), exclusion=False)["residual_chi2"])

    limit = 38.2396  # exp(-x/2) (1 + x/2) = 1e-7: four degrees of freedom
    yield timeline(
        "residual-under",
        "A chi-square 2 % under the threshold passes",
        "residual-test",
        faulty(G05=tune(chi2, 0.98 * limit, 10, 20)),
        at(3, **VALID, residual_chi2=just_under(limit), residual_threshold=near(limit, 0.01)),
        at(3, residual_chi2=CLOSE, G05={"reason": "used", "residual_m": CLOSE}),
    )
    yield timeline(
        "residual-over",
        "A chi-square 2 % over it fails, and so small a fault cannot be singled out",
        "residual-test",
        faulty(G05=tune(chi2, 1.02 * limit, 10, 20)),
        at(3, **flagged("inconsistent_ranges"), position_valid=False, lateral_valid=False),
    )
    for id, title, flight, dropped in (
        ("one", "A large fault is dropped", faulty(G05=60), ["G05"]),
        ("two", "Two large faults are dropped", faulty(G05=200, G15=-60), ["G05", "G15"]),
        ("six", "Six satellites are enough to drop one", faulty(6, G02=150), ["G02"]),
    ):
        checks = at(3, **on_track(flight, 3), valid=True, **dict.fromkeys(dropped, "residual"))
        yield timeline(f"residual-{id}", title, "residual-test", flight, checks)
    sky = SKY | {7: (0.0, 45.0), 31: (120.0, 25.0)}
    three = Flight(span(0, 3), sky=sky)
    for name, error_m in (("G05", 300), ("G15", -110), ("G12", 40)):
        three.correct(1, name, since=3, add_m=error_m)
    for id, title, flight in (
        ("three", "A third fault is not dropped, but flagged", three),
        ("five", "Five satellites show a fault but cannot drop it", faulty(5, G02=150)),
    ):
        checks = at(3, **flagged("inconsistent_ranges"))
        yield timeline(f"residual-{id}", title, "residual-test", flight, checks)
    flight = Flight(TIMES, sky=first_of_sky(5)).correct(1, "G02", 2, 2.5, add_m=150)
    for id, what, until_s, settings in (
        ("not-held", "By default the flag ends with the fault", 2, {}),
        ("held", "With a hold of 2.1 s the flag outlasts it", 4, {"inconsistent_hold_s": 2.1}),
    ):
        checks = during(2, until_s, **flagged("inconsistent_ranges")), at(until_s + 0.5, **VALID)
        yield timeline(f"residual-{id}", what, "residual-test", flight, *checks, **settings)
    yield timeline(
        "residual-report-only",
        "With exclusion off a large fault is reported and kept",
        "report-only",
        faulty(G05=60),
        at(3, valid=True, G05="used", residual_chi2=CLOSE),
        exclusion=False,
    )


def correction_magnitudes() -> Iterator[Vector]:
    def shifted(size_m: float, axes: tuple[int, ...]) -> Flight:
        parts = [displaced(Flight([0, 1]), 0, axis, size_m) for axis in axes]
        return Flight(span(0, 1), drift=lambda name, t: round(sum(p[name] for p in parts), 2))

    def shift_m(size_m: float) -> float:
        return float(final(shifted(size_m, (0, 1)))["correction_shift_m"])

    refused = flagged("correction_magnitude") | {"position_valid": False}
    for target_m, checks in ((196, VALID), (204, refused)):
        yield timeline(
            f"correction-shift-{target_m}",
            f"Corrections that move the position by {target_m} m are "
            + ("used" if checks is VALID else "flagged"),
            "correction-magnitude",
            shifted(tune(shift_m, target_m, 130, 150), (0, 1)),
            at(1, **checks, correction_shift_m=near(target_m, 0.5)),
        )
    title = "Corrections that move only the height, by 250 m, are used"
    checks = at(1, **VALID)
    yield timeline("correction-shift-up", title, "correction-magnitude", shifted(250, (2,)), checks)


def vectors() -> Iterator[Vector]:
    yield from corrected_ranges()
    yield from ephemerides()
    yield from first_satellite_data()
    yield from admission()
    yield from residual_tests()
    yield from correction_magnitudes()
