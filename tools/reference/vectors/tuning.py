"""The channel's frequency, and what a change of channel forgets and keeps."""

import math
from collections.abc import Iterator

from ..airport import APPROACH_CHANNEL, FAS, glide
from ..flight import Flight
from ..station import TYPE_1, TYPE_11
from .checks import Vector, lacks, near
from .filters import aged
from .gast_d import IN_D, case, in_c, warmed
from .monitors import diverging
from .timelines import (
    CLOSE,
    NO_POSITION,
    VALID,
    at,
    displaced,
    during,
    flagged,
    on_track,
    resend,
    span,
    timeline,
)

FREQUENCY_MHZ = 108.1
STEEP_CHANNEL, NEIGHBOUR_CHANNEL = APPROACH_CHANNEL + 411, APPROACH_CHANNEL + 1
STEEP = FAS | {"rpds": 4, "reference_path_id": "A12B", "glide_path_angle_deg": 3.2}
NEIGHBOUR = FAS | {"airport_id": "YYY", "runway_number": 4, "runway_letter": ""}
NEIGHBOUR |= {"reference_path_id": "G04", "glide_path_angle_deg": 2.8}
UNTUNED = NO_POSITION | flagged("not_tuned")
UNNAMED = dict.fromkeys(("path_id", "airport", "runway"), "")
FIRST = {"channel": APPROACH_CHANNEL, "path_id": "A12A", "airport": "ZZZZ", "runway": "12L"}
SECOND = FIRST | {"channel": STEEP_CHANNEL, "path_id": "A12B"}
TIMES = span(0, 11)  # Types 4 and 2 are due at 0, 5 and 10 s


def sent_on(flight: Flight, frequency_mhz: float) -> Flight:
    for sent in flight.broadcast:
        sent.frequency_mhz = frequency_mhz
    return flight


def retuned(flight: Flight, t: float = 3, channel: int | None = STEEP_CHANNEL) -> Flight:
    """The station offers both approaches, and the aircraft changes channel."""
    flight.retunes[t] = channel
    return flight.edit(4, data_sets=[FAS.copy(), STEEP.copy()])  # later edits are made in place


def frequencies() -> Iterator[Vector]:
    for offset_khz in (12.4, -12.4, 12.5, -12.6, 25):
        is_heard, side = abs(offset_khz) < 12.5, "above" if offset_khz > 0 else "below"
        yield timeline(
            f"frequency-{round(1000 * abs(offset_khz))}-hz-{side}",
            f"Bursts {abs(offset_khz)} kHz {side} the channel's frequency are "
            + ("heard" if is_heard else "not heard"),
            "channel-frequency",
            sent_on(Flight(span(0, 1)), round(FREQUENCY_MHZ + offset_khz / 1000, 6)),
            during(0, 1, **VALID | FIRST if is_heard else UNTUNED | UNNAMED),
        )
    yield timeline(
        "frequency-any",
        "With no channel, any frequency is heard",
        "channel-frequency",
        sent_on(Flight(span(0, 1)), 117.975),
        during(0, 1, **VALID, channel=None, **UNNAMED),
        channel=None,
    )
    flight = sent_on(Flight(span(0, 6)), FREQUENCY_MHZ)
    for sent in flight.sent(1, 2, math.inf):
        sent.frequency_mhz = FREQUENCY_MHZ + 0.025
    yield timeline(
        "frequency-after-tuning",
        "The tuned station's own corrections count as silence on the next frequency",
        "channel-frequency",
        flight,
        during(0, 4.5, **VALID),
        during(5, 6, **flagged("corrections_timeout")),
    )


def retunes() -> Iterator[Vector]:
    flight = retuned(Flight(TIMES))
    yield timeline(
        "retune-approach",
        "Another channel is not tuned until its Type 4 comes, and the filters run on",
        "retuning approach-names",
        flight,
        during(0, 2.5, **VALID, **FIRST, glide_path_deg=near(3.0, 1e-6)),
        during(3, 4.5, **UNTUNED, **UNNAMED, channel=STEEP_CHANNEL),
        during(5, 11, **VALID, **SECOND, glide_path_deg=near(3.2, 1e-6)),
        at(5, **on_track(flight, 5), G05=aged(5)),
    )
    flight = sent_on(Flight(TIMES, retunes={3: NEIGHBOUR_CHANNEL}), FREQUENCY_MHZ)
    for sent in flight.sent(None, 0, math.inf):
        paths = {"data_sets": [NEIGHBOUR]} if sent.message["type"] == 4 else {}
        resend(flight, sent, -0.01, gbas_id="ELSE", **paths).frequency_mhz = FREQUENCY_MHZ + 0.025
    yield timeline(
        "retune-airport",
        "Two stations have the same selector, and the frequency tells them apart",
        "retuning channel-frequency approach-names",
        flight,
        during(0, 2.5, **VALID, **FIRST),
        during(3, 4.5, **UNTUNED),
        during(5, 11, **VALID, path_id="G04", airport="YYY", runway="04"),
        at(5, glide_path_deg=near(2.8, 1e-6)),
    )
    for id, title, channel, checks in (
        ("same", "Tuning the same channel forgets nothing", APPROACH_CHANNEL, (3, VALID | FIRST)),
        ("unoffered", "A channel that nobody offers stays not tuned", 39999, (3, UNTUNED)),
        ("none", "Tuning no channel selects positioning", None, (5, VALID | UNNAMED)),
    ):
        flight = retuned(Flight(TIMES), channel=channel)
        yield timeline(
            f"retune-{id}", title, "retuning", flight, during(checks[0], 11, **checks[1])
        )


def forgetting() -> Iterator[Vector]:
    for kind, flag in ((2, "no_station_data"), (1, "no_corrections")):
        yield timeline(
            f"retune-forgets-type-{kind}",
            f"The Type {kind} from before a retune is not used after it, even of the same station",
            "retuning",
            retuned(Flight(TIMES), 4.5).silence(kind, 5, 10),
            during(5, 9.5, **NO_POSITION | flagged(flag), **SECOND),
            during(10, 11, **VALID),
        )
    yield timeline(
        "retune-forgets-admission",
        "After a retune inside the region, the aircraft must be admitted again",
        "retuning station-health",
        retuned(Flight(TIMES), 7).edit(2, 5, gcid=7),
        during(0, 6.5, **VALID),
        during(10, 11, **flagged("station_unhealthy"), in_approach_region=True),
    )
    flight = retuned(Flight(TIMES), 7)
    for satellite, b in displaced(flight, 5, 2, 5.0).items():
        flight.correct(1, satellite, 5, b_m=[b, -b / 3, -b / 3, -b / 3])
    yield timeline(
        "retune-forgets-bias-pass",
        "The bias approach monitor's pass does not outlast a retune",
        "retuning bias-approach-monitor",
        flight.edit(4, fasval_m=8.0),
        during(5, 6.5, flags=lacks("bias_approach_monitor"), bam_m={"min": 8}),
        during(10, 11, **flagged("bias_approach_monitor")),
    )
    flight = retuned(Flight(TIMES)).edit(1, ephemeris_decorrelation_m_per_m=5e-5)
    yield timeline(
        "retune-forgets-p",
        "A large P from before a retune stands in for nothing after it",
        "retuning p-value",
        flight.edit(1, 0, 3, ephemeris_decorrelation_m_per_m=6e-4),
        *(at(t, vpl_eph_m=CLOSE) for t in (2.5, 5)),
    )
    flight = retuned(Flight(TIMES, sets=(TYPE_1, TYPE_11))).edit(11, 5, 7, measurements=[])
    yield case(
        "retune-forgets-gast-d",
        "After a retune GAST D's activation is a first one, with no dwell",
        "retuning gast-d-dwell",
        flight,
        during(0.5, 2.5, **IN_D),
        during(5, 6.5, **in_c("no_corrections")),
        during(7, 11, **IN_D),
        dsigma_wait_s=0.0,
        gast_d_dwell_s=30.0,
    )
    flight = retuned(Flight(TIMES, sets=(TYPE_1, TYPE_11))).edit(11, 1.5, 2, measurements=[])
    yield case(
        "retune-forgets-dwell",
        "A dwell that is running ends with a retune",
        "retuning gast-d-dwell",
        flight,
        at(1, **IN_D),
        during(2, 2.5, **in_c("gast_d_dwell")),
        during(3, 4.5, **UNTUNED),
        during(5, 11, **IN_D),
        dsigma_wait_s=0.0,
        gast_d_dwell_s=30.0,
    )


def keeping() -> Iterator[Vector]:
    yield case(
        "retune-keeps-monitors",
        "DSIGMA's wait and a CCD failure outlast a retune",
        "retuning dsigma-wait ccd",
        retuned(warmed(222, glide(18_000), ionosphere=diverging(0.22, for_s=60)), 213),
        during(204, 210, **IN_D, G05="ccd"),
        at(213, **UNTUNED),
        during(216, 222, **IN_D, **SECOND, G02="used", G05="ccd"),
        at(222, G05={"ccd_mps": {"max": 0.0415}}),
    )


def vectors() -> Iterator[Vector]:
    for part in (frequencies, retunes, forgetting, keeping):
        yield from part()
