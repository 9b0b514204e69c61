"""GAST D's monitors: DSIGMA, CCD, the reference receiver fault monitor and geometry screening."""

from collections.abc import Callable, Iterator

from ..airport import SKY, glide
from ..fields import Record
from ..flight import Error, Flight
from ..guidance import REGION_M
from ..station import TYPE_1, TYPE_11
from .checks import Computed, Vector, near
from .gast_d import IN_D, case, in_c, warmed
from .timelines import at, between, displaced, during, final, fly, just_over, just_under, tune

START_S = 1_400_000_000
CCD = {"ccd_mps": Computed(1e-4)}
Directions = list[tuple[float, float]]


def standing(reason: str) -> Record:
    return {"preferred_reason": reason}


def diverging(rate_mps: float, for_s: float = 1e9) -> Error:
    """A delay on G05, seen by the ground too, that parts code and carrier at this rate."""
    return lambda name, t: (name == "G05") * rate_mps / 2 * min(t, for_s)


def dsigma_waits() -> Iterator[Vector]:
    waiting = {"reason": "used", "preferred_reason": "dsigma_wait"}
    yield case(
        "dsigma-wait",
        "GAST C guides until DSIGMA has watched the satellites for 200 s",
        "dsigma-wait gast-d-fallback",
        warmed(204),
        during(0, 198, **in_c("too_few_satellites"), G05=waiting),
        at(204, **IN_D, G05="used"),
    )
    yield case(
        "dsigma-wait-restart",
        "A satellite whose filters restart waits 200 s again",
        "dsigma-wait",
        warmed(234).track("G05", 30, 33, lost_lock=True),
        during(204, 228, **IN_D, G05="dsigma_wait"),
        at(234, **IN_D, G05="used"),
    )
    yield case(
        "dsigma-wait-late-type-11",
        "The 200 s count from the first Type 11, not from the first measurement",
        "dsigma-wait",
        warmed(234).silence(11, until=30),
        during(30, 228, service="gast-c", G05=waiting),
        at(234, **IN_D),
    )


def dsigmas() -> Iterator[Vector]:
    flight, checks = warmed(219, glide(19_000)), []
    for t, size_m in ((207, 0.96), (210, 0.99), (213, -0.96), (216, -0.99), (219, 0)):
        flight.correct(11, "G05", t, t + 3, add_m=-size_m)
        reason = "dsigma" if abs(size_m) > 0.976 else "used"
        checks.append(at(t, **IN_D, G05={"reason": reason, "dsigma_m": near(size_m, 0.002)}))
    title = "A DSIGMA of 0.96 m passes, 0.99 m of either sign excludes, and nothing is latched"
    yield case("dsigma-threshold", title, "dsigma", flight, *checks)
    title = "With exclusion off, DSIGMA only reports"
    kept = at(210, **IN_D, G05={"reason": "used", "dsigma_m": near(0.99, 0.002)})
    yield case("dsigma-report-only", title, "report-only", flight, kept, exclusion=False)
    yield case(
        "dsigma-front",
        "A front that only the aircraft meets is caught by DSIGMA before CCD",
        "dsigma",
        warmed(246, glide(19_000)).delay("G05", lambda t: 0.045 * max(t - 204, 0)),
        during(204, 228, **IN_D, G05="used"),
        *(at(t, G05={"dsigma_m": Computed(0.002)} | CCD) for t in (228, 246)),
        at(246, **IN_D, G05="dsigma"),
    )


def gates() -> Iterator[Vector]:
    def apart(last_s: float, distance_m: float, speed_mps: float = 70) -> Flight:
        return warmed(last_s, glide(distance_m, speed_mps)).correct(11, "G05", 204, add_m=1.2)

    def divergent(last_s: float, distance_m: float, speed_mps: float = 70) -> Flight:
        return warmed(last_s, glide(distance_m, speed_mps), ionosphere=diverging(0.1))

    for reason, faulty, edge_m in (("dsigma", apart, 5556), ("ccd", divergent, REGION_M)):
        name, rules = reason.upper(), f"{reason}-gates"
        yield case(
            f"{reason}-distance",
            f"{name} excludes only within {edge_m / 1852:.0f} NM of the threshold",
            rules,
            faulty(213, edge_m + 70 * 210),
            at(207, **IN_D, G05="used", threshold_distance_m=just_over(edge_m)),
            at(213, **IN_D, G05=reason, threshold_distance_m=just_under(edge_m)),
        )
        for knots, verdict in ((29.4, "used"), (30.6, reason)):
            yield case(
                f"{reason}-{'slow' if knots < 30 else 'fast'}",
                f"At {knots} kt {name} {'does not exclude' if knots < 30 else 'excludes'}",
                rules,
                faulty(207, 8000, knots * 1852 / 3600),
                during(204, 207, **IN_D, G05=verdict),
            )
        yield case(
            f"{reason}-lift-off",
            f"{name} excludes only from 300 s after lift-off",
            rules,
            faulty(216, 19_000),
            during(204, 207, **IN_D, G05="used"),
            during(213, 216, **IN_D, G05=reason),
            liftoff_time_s=START_S - 90.0,
        )


def ccds() -> Iterator[Vector]:
    for id, sign in (("rising", 1), ("falling", -1)):
        under, over = (
            between(*sorted(sign * 0.0415 * k for k in ks)) for ks in ((0.96, 1), (1, 1.04))
        )
        flight = warmed(243, ionosphere=diverging(0.06 * sign))
        yield case(
            f"ccd-{id}",
            f"A {id} delay is excluded when the filtered divergence passes 0.0415 m/s",
            "ccd",
            flight,
            at(60, G05=CCD),
            at(228, **IN_D, G05={"reason": "used", "ccd_mps": under}),
            at(243, **IN_D, G05={"reason": "ccd", "ccd_mps": over}),
            at(243, G05=CCD),
        )
    title = "With exclusion off, CCD only reports"
    kept = at(243, **IN_D, G05={"reason": "used", "ccd_mps": over})
    yield case("ccd-report-only", title, "report-only", flight, kept, exclusion=False)

    passing = diverging(0.25, for_s=60)
    flight = warmed(270, ionosphere=passing)
    over_s = max(t for t, a in fly(flight).items() if a["satellites"]["G05"]["ccd_mps"] > 0.0415)
    yield case(
        "ccd-before-monitoring",
        "A CCD failure that ended within 300 s of lift-off does not count",
        "ccd-gates",
        flight,
        during(over_s + 12, 270, **IN_D, G05="used"),
        liftoff_time_s=START_S + over_s + 9 - 300,
    )
    yield case(
        "ccd-history",
        "A CCD failure counts for 1,200 s, whatever the residual test says",
        "ccd ccd-history",
        warmed(over_s + 1215, glide(29_000, 18), ionosphere=passing, sky_time_s=700),
        during(600, over_s + 1188, **IN_D, G05="ccd"),
        at(over_s + 1215, **IN_D, G05="used"),
    )
    for gap_s, what in ((96, "keep their state"), (104, "start again from zero")):
        flight = warmed(180, None, 60 + gap_s, ionosphere=diverging(0.06))
        yield case(
            f"ccd-gap-{gap_s}-s",
            f"After a gap of {gap_s} s the CCD filters {what}",
            "ccd-state",
            flight.track("G05", 61, 60 + gap_s),
            at(180, G05=CCD),
        )

    too_few = in_c("too_few_satellites")
    four = {prn: SKY[prn] for prn in (2, 9, 20, 24)}
    for id, what, sky, missing_s, reason in (
        ("29-s", "Four satellites may lack 29 s of CCD history", four, 29, "used"),
        ("31-s", "Four satellites may not lack 31 s of it", four, 31, "ccd_history"),
        ("cleared", "Five are cleared by the residual test", four | {5: SKY[5]}, 31, "used"),
    ):
        yield case(
            f"ccd-missing-{id}",
            what,
            "ccd-history",
            warmed(207, None, 0.25, sky=sky),
            during(204, 207, G02=standing(reason), **IN_D if reason == "used" else too_few),
            liftoff_time_s=START_S - 300.0 - missing_s,
        )
    yield case(
        "ccd-missing-while-barred",
        "Missing CCD history is not judged while a message rule bars GAST D",
        "ccd-history",
        warmed(210, None, 0.25, sky=four).silence(11, 207),
        at(204, G02=standing("ccd_history"), **too_few),
        at(210, G02=standing("no_solution"), **in_c("corrections_timeout")),
        liftoff_time_s=START_S - 300.0 - 31,
    )


def position_monitors() -> Iterator[Vector]:
    for axis, name in ((2, "vertical"), (1, "lateral")):
        # A large sigma_pr_gnd_D keeps the reference receiver fault monitor out of it.
        flight = warmed(213, glide(25_000)).edit(11, sigma_pr_gnd_d_m=1.2)
        for t, size_m in ((207, 1.96), (210, -2.04)):
            for satellite, error_m in displaced(flight, t, axis, size_m).items():
                flight.correct(11, satellite, t, t + 3, add_m=error_m)
        d = f"d_{name[0]}_m"
        yield case(
            f"position-dsigma-{name}",
            f"A {name} difference of 1.96 m passes, and 2.04 m ends GAST D while it lasts",
            "position-dsigma gast-d-fallback gast-d-return",
            flight,
            at(207, **IN_D, **{d: near(1.96, 0.015)}),
            at(210, **in_c() | {"fallback": near(["position_dsigma"])}),
            at(213, **IN_D),
        )

        flight = warmed(213, glide(25_000)).edit(11, sigma_pr_gnd_d_m=0.8)
        limit_m = final(flight, service="gast-d")[f"rrfm_{name}_threshold_m"]
        for t, share in ((207, 0.98), (210, -1.02)):
            for satellite, b in displaced(flight, t, axis, share * limit_m).items():
                flight.correct(1, satellite, t, t + 3, b_m=[-b / 3, -b / 3, -b / 3, b])
        yield case(
            f"rrfm-{name}",
            f"A {name} B-value error 2 % under the threshold passes, and 2 % over ends GAST D",
            "rrfm gast-d-fallback",
            flight,
            at(207, **IN_D, **{f"rrfm_{name}_m": just_under(limit_m)}),
            at(207, **{f"rrfm_{name}_threshold_m": Computed(0.002, 0.002)}),
            at(210, **in_c() | {"fallback": near(["reference_receiver_fault"])}),
            at(213, **IN_D),
        )


def geometries() -> Iterator[Vector]:
    """Each sky has one parameter, an angle, and breaks only one of the four limits."""

    def ring(elevation: float) -> Directions:
        return [(azimuth, elevation) for azimuth in (15.0, 87.0, 159.0, 231.0, 303.0)]

    on_course = [(120.0, 15.0), (300.0, 15.0), (120.0, 80.0), (300.0, 80.0), (120.0, 89.5)]
    skies: list[tuple[str, int, float, Callable[[float], Directions], float]] = [
        ("s_vert", 1, 4, lambda angle: [(0.0, 89.0), *ring(angle)], 48),
        ("s_vert", 2, 6, lambda angle: [(30.0, 88.0), (210.0, 88.0), *ring(angle)], 56),
        ("s_lat", 1, 4, lambda angle: [(30.0, angle), *on_course], 75),
        ("s_lat", 2, 6, lambda angle: [(20.0, angle), (40.0, angle), *on_course], 80),
    ]
    for slope, count, limit, directions, guess in skies:

        def sky(angle: float, directions: Callable[[float], Directions] = directions) -> Record:
            return {"sky": dict(enumerate(directions(angle), 1)), "sky_time_s": 204}

        def steepest(angle: float, slope: str = slope, count: int = count) -> float:
            flight = Flight([0, 201, 204], glide(24_000), sets=(TYPE_1, TYPE_11), **sky(angle))
            unscreened = {f"s_{axis}{n}_limit": 99 for axis in ("vert", "lat") for n in ("", "2")}
            patient = {"service": "gast-d", "max_gap_s": 300, "p_value_age_s": 300}
            answer = final(flight.edit(4, fasval_m=25.0), **patient, **unscreened)
            return float(sum(sorted(abs(answer[name][slope]) for name in flight.names)[-count:]))

        for side, share in (("under", 0.98), ("over", 1.02)):
            angle = tune(steepest, share * limit, guess, guess + 1)
            screened = {"service": "gast-c", "fallback": near(["geometry_screening"])}
            yield case(
                f"geometry-{slope[2:]}-{count}-{side}",
                f"The {'largest' if count == 1 else 'sum of the two largest'} {slope} "
                f"is 2 % {side} {limit}",
                "geometry-screening",
                warmed(204, glide(24_000), **sky(angle)).edit(4, fasval_m=25.0),
                at(204, **IN_D if side == "under" else screened),
            )


def vectors() -> Iterator[Vector]:
    for part in (dsigma_waits, dsigmas, gates, ccds, position_monitors, geometries):
        yield from part()
