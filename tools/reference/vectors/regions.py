"""The approach region and admission to it, Dmax, and the positioning service."""

from collections.abc import Iterator

from ..airport import POSITIONING_CHANNEL, glide
from ..flight import Flight
from ..guidance import REGION_M
from .approach import ENTERING, LATERAL_ONLY, NO_GUIDANCE, roughened
from .checks import Vector, lacks, near
from .timelines import (
    CLOSE,
    VALID,
    at,
    during,
    final,
    flagged,
    just_over,
    just_under,
    span,
    timeline,
    tune,
)

TIMES = span(0, 12, 1)


def regions() -> Iterator[Vector]:
    yield timeline(
        "region-distance",
        "The approach region begins 10 NM from the threshold",
        "approach-region",
        Flight(span(0, 5, 1), ENTERING),
        during(0, 2, **VALID, in_approach_region=False),
        during(3, 5, **VALID, in_approach_region=True),
    )
    # 10 km out, twice full scale is 843 m to the side and 270 m above the path.
    for id, what, path in (
        ("lateral", "laterally", lambda t: glide(10_000, 0, left_m=825 + 9 * t)(t)),
        ("vertical", "fly-down", lambda t: glide(10_000, 0, above_m=264 + 3 * t)(t)),
    ):
        full = 0.31 if id == "lateral" else 0.35
        yield timeline(
            f"region-{id}",
            f"The approach region ends at twice full scale {what}",
            "approach-region",
            Flight(span(0, 4, 1), path),
            at(0, in_approach_region=True, **{f"{id}_ddm": just_under(full)}),
            at(4, in_approach_region=False, **{f"{id}_ddm": just_over(full)}),
        )

    def distance_m(start_m: float) -> float:
        return float(final(Flight([0, 1], glide(start_m)))["station_distance_m"])

    flight = Flight(span(0, 4, 1), glide(tune(distance_m, 20_100, 19_000, 19_500)))
    for id, what, channel in (
        ("approach", "guidance", 21237),
        ("positioning", "positioning", 22059),
    ):
        yield timeline(
            f"dmax-{id}",
            f"There is no {what} beyond a Dmax of 20 km from the station",
            "dmax",
            flight.edit(2, dmax_km=20),
            during(0, 2, **flagged("beyond_dmax"), **NO_GUIDANCE, position_valid=False),
            during(3, 4, **VALID, station_distance_m=just_under(20_000)),
            channel=channel,
        )
    flight = Flight(span(0, 1), glide(60_000)).edit(2, dmax_km=0)
    yield timeline("dmax-zero", "A Dmax of zero is no limit", "dmax", flight, at(1, **VALID))


def admission() -> Iterator[Vector]:
    for gcid in (0, 1, 4, 5, 7):
        is_healthy = gcid in (1, 4)
        yield timeline(
            f"gcid-{gcid}",
            f"A GCID of {gcid} {'admits' if is_healthy else 'does not admit'} the aircraft",
            "station-health",
            Flight(span(0, 5, 1), ENTERING).edit(2, gcid=gcid),
            during(0, 5, **VALID if is_healthy else flagged("station_unhealthy") | NO_GUIDANCE),
        )
    title = "A GCID of 7 heard inside the region raises no flag"
    flight = Flight(TIMES, ENTERING).edit(2, 5, gcid=7)
    yield timeline("gcid-inside", title, "station-health", flight, during(0, 12, **VALID))

    def entering_at(entry_s: float) -> Flight:
        return Flight(span(0, 69, 3, entry_s), glide(REGION_M + 70 * entry_s - 30))

    yield timeline(
        "station-data-fresh",
        "Types 2 and 4 that are 58.5 s old admit the aircraft, and may then grow older",
        "station-data-age",
        entering_at(58).silence(2, 1).silence(4, 1),
        during(0, 69, **VALID),
    )
    for kind in (2, 4):
        yield timeline(
            f"type-{kind}-stale",
            f"A Type {kind} that is 61.5 s old does not admit it, until the next is heard",
            "station-data-age",
            entering_at(61).silence(kind, 1, 66),
            during(0, 60, **VALID),
            during(61, 63, **flagged("station_data_stale"), **NO_GUIDANCE),
            at(69, **VALID),
        )

    for name, flag, checks in (
        ("fasval", "vertical_forbidden", LATERAL_ONLY),
        ("faslal", "approach_forbidden", NO_GUIDANCE),
    ):
        yield timeline(
            f"{name}-forbids",
            f"{name.upper()} 255 heard outside the region raises {flag}",
            "approach-forbidden",
            Flight(TIMES, glide(20_000)).edit(4, 5, **{f"{name}_m": None}),
            during(0, 4, **VALID),
            during(5, 12, **flagged(flag), **checks),
        )
    changes = {"fasval_m": None, "faslal_m": 20.0, "glide_path_angle_deg": 3.2}
    yield timeline(
        "frozen-inside",
        "Inside the region a changed Type 4 is ignored; on leaving it takes effect",
        "approach-frozen",
        Flight(TIMES, glide(REGION_M - 600, -70)).edit(4, 5, **changes),
        during(0, 8, **VALID, glide_path_deg=near(3, 1e-6), lal_m=near(69.15, 0.001)),
        during(10, 12, **flagged("vertical_forbidden"), glide_path_deg=near(3.2, 1e-6)),
    )


def positioning() -> Iterator[Vector]:
    flight = roughened(Flight(TIMES))
    no_approach = NO_GUIDANCE | dict.fromkeys(("lateral_ddm", "vertical_ddm", "val_m"))
    levels = dict.fromkeys(("hpl_m", "lpl_m", "vpl_m", "sigma_major_m"), CLOSE)
    for id, what, channel in (
        ("rsds", "The RSDS", POSITIONING_CHANNEL),
        ("any", "No channel", None),
    ):
        yield timeline(
            f"positioning-{id}",
            f"{what} selects the positioning service",
            "positioning-service station-selection hpl",
            flight,
            during(0, 12, **VALID, position_valid=True, **no_approach),
            at(12, **levels),
            channel=channel,
        )
    yield timeline(
        "positioning-ephemeris",
        "With a large P the HPL is the ephemeris bound, with K_md_e_POS",
        "hpl",
        Flight(TIMES, glide(30_000)).edit(1, ephemeris_decorrelation_m_per_m=1e-3),
        at(12, **levels),
        channel=None,
    )
    for id, what, values, flag in (
        ("not-offered", "RSDS 255", {"rsds": 255}, "no_positioning_service"),
        ("unhealthy", "A GCID of 7", {"gcid": 7}, "station_unhealthy"),
    ):
        yield timeline(
            f"positioning-{id}",
            f"{what} ends the positioning service",
            "positioning-service" + " station-health" * (id == "unhealthy"),
            Flight(TIMES).edit(2, 5, **values),
            during(0, 4, valid=True, flags=lacks(flag)),
            during(5, 12, **flagged(flag), position_valid=False),
            channel=None,
        )


def vectors() -> Iterator[Vector]:
    for part in (regions, admission, positioning):
        yield from part()
