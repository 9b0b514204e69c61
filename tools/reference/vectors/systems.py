"""Two systems together: a clock for each, every service, and losing one."""

from collections.abc import Iterator

from ..airport import glide
from ..flight import Flight
from ..station import DFREE_L1, IFREE, TYPE_1, TYPE_11
from .approach import LEVELS, SLOPES, roughened
from .checks import Computed, Vector, near
from .dual import active, ramp
from .filters import CARRIER, aged
from .galileo import DELAY_M, IN_C, both, case, of_system
from .gast_d import IN_D, in_c
from .monitors import standing
from .timelines import (
    CLOSE,
    NO_POSITION,
    VALID,
    at,
    during,
    final,
    flagged,
    just_under,
    on_track,
    span,
    tune,
)

GAST_D, DUAL = (TYPE_1, TYPE_11), (TYPE_1, DFREE_L1, IFREE)


def counts() -> Iterator[Vector]:
    times = span(0, 1)
    title = "Three GPS satellites and one of Galileo are too few"
    checks = at(1, **NO_POSITION | flagged("too_few_satellites"))
    yield case("systems-3-and-1", title, "system-clocks", both(times, 3, 1), checks)
    flight = both(times, 3, 2)
    untested = {"residual_chi2": near(0, 1e-6), "residual_threshold": None}
    checks = at(1, **on_track(flight, 1, 0.1), satellites_used=5, **untested)
    title = "Three and two give a position, and no residual test"
    yield case("systems-3-and-2", title, "system-clocks", flight, checks)
    # With one degree of freedom, erfc(sqrt(x/2)) = 1e-7.
    for count, threshold, what in ((4, None, "no"), (5, near(28.374, 0.01), "one")):
        flight = both(times, 0, count)
        checks = at(
            1, **on_track(flight, 1, 0.1), satellites_used=count, residual_threshold=threshold
        )
        title = (
            f"Galileo alone has one clock: {count} give a position with {what} degree of freedom"
        )
        yield case(
            f"systems-0-and-{count}", title, "system-clocks system-residual-test", flight, checks
        )
    flight = both(times, 8, 1).correct(1, "E01", add_m=50)
    alone = {"reason": "used"} | dict.fromkeys(("s_vert", "s_lat", "residual_m"), near(0, 0.001))
    checks = at(1, **IN_C, **on_track(flight, 1), satellites_used=9, E01=alone)
    title = "A system's only satellite fixes its clock and nothing else, however wrong it is"
    yield case("systems-8-and-1", title, "system-clocks", flight, checks)
    flight = both(span(0, 4), 4, 2).shift("G02", 3.0, since=3, weights=CARRIER)
    yield case(
        "systems-one-drift",
        "With one clock drift, four and two satellites are enough to tell which has slipped",
        "system-clocks carrier-step",
        flight,
        at(3, velocity_valid=True, **dict.fromkeys(flight.names, aged(3)) | {"G02": aged(0)}),
    )


def residual_tests() -> Iterator[Vector]:
    def faulty(gps: int, galileo: int, name: str, error_m: float) -> Flight:
        return both(span(0, 3, 1), gps, galileo).correct(1, name, since=3, add_m=error_m)

    def chi2(error_m: float) -> float:
        flight = faulty(5, 4, "E11", error_m)
        return float(final(flight, systems="GE", exclusion=False)["residual_chi2"])

    rules, inconsistent = "system-residual-test", flagged("inconsistent_ranges")
    limit = 38.2396  # exp(-x/2) (1 + x/2) = 1e-7: four degrees of freedom
    passed = VALID | {"residual_chi2": just_under(limit), "residual_threshold": near(limit, 0.01)}
    for side, share, checks in (("under", 0.98, passed), ("over", 1.02, inconsistent)):
        yield case(
            f"systems-residual-{side}",
            f"Five and four satellites have four degrees of freedom: a chi-square 2 % {side}",
            rules,
            faulty(5, 4, "E11", tune(chi2, share * limit, 10, 20)),
            at(3, **checks),
        )
    for id, title, flight, dropped in (
        ("six", "Three and three show a fault but cannot drop it", faulty(3, 3, "E01", 150), None),
        ("seven", "Four and three are enough to drop one", faulty(4, 3, "E01", 150), "E01"),
        (
            "pair",
            "Of a system's only two, the faulty cannot be told",
            faulty(8, 2, "E01", 60),
            None,
        ),
    ):
        verdict = {dropped: "residual", **on_track(flight, 3)} if dropped else inconsistent
        yield case(f"systems-residual-{id}", title, rules, flight, at(3, **verdict))
    for gps, reason, what in ((3, "ccd_history", "cannot"), (4, "used", "can")):
        yield case(
            f"systems-ccd-gaps-{gps}-and-2",
            f"The residual test of {gps} GPS and 2 Galileo satellites {what} clear CCD gaps",
            f"{rules} ccd-history",
            both(span(0, 3, 1), gps, 2, sets=GAST_D),
            at(3, G02=standing(reason), E01=standing(reason)),
            service="gast-d",
            dsigma_wait_s=0.0,
        )


def services() -> Iterator[Vector]:
    outputs = LEVELS | dict.fromkeys(("x_m", "y_m", "z_m", "clock_m"), Computed(0.01))
    outputs |= {"hpl_m": CLOSE, "bam_m": CLOSE, "residual_chi2": Computed(0.01, 0.01)}
    gast_d = ["d_v_m", "d_l_m", "s_vert2", "rrfm_vertical_m", "rrfm_vertical_threshold_m"]
    for service, sets, more in (
        ("gast-c", (TYPE_1,), []),
        ("gast-d", GAST_D, [*gast_d, "iono_error_vertical_m"]),
        ("dfree", DUAL, ["vpl_iono_m", "lpl_iono_m"]),
        ("ifree", DUAL, []),
    ):
        checks = outputs | dict.fromkeys(more, CLOSE)
        yield case(
            f"galileo-{service}",
            f"The position and bounds of {service} from both systems, with multipath",
            "galileo-services system-clocks",
            roughened(both(span(0, 45, 3), sets=sets)),
            during(15, 45, **active(service), satellites_used=13),
            *(at(t, **checks, G09=SLOPES, E01=SLOPES, E24=SLOPES) for t in (15, 45)),
            service=service,
            **{"dsigma_wait_s": 0.0} if service == "gast-d" else {},
        )
    flight = both(
        span(0, 60, 3),
        path=glide(8000),
        sets=GAST_D,
        ionosphere=lambda name, t: (name == "E18") * 0.25 * t,
    )
    yield case(
        "galileo-gast-d-monitors",
        "DSIGMA, its wait and CCD act on Galileo's satellites",
        "galileo-services",
        flight.correct(11, "E11", 54, add_m=1.0).track("E36", 51, 54, lost_lock=True),
        at(21, **IN_D, satellites_used=13),
        during(54, 60, **IN_D, E11="dsigma", E18="ccd", E36="dsigma_wait", satellites_used=10),
        service="gast-d",
        dsigma_wait_s=15.0,
    )
    flight = ramp(both(path=glide(6000), sets=DUAL), "E11", 0.028)
    flight.correct(DFREE_L1, "E18", 5, sigma_pr_gnd_m=None)
    alarms = {"E11": standing("iono_rate"), "E18": standing("ground_iono_rate")}
    for strategy, service in (("I", "hybrid"), ("III", "ifree")):
        yield case(
            f"galileo-strategy-{len(strategy)}",
            f"Ionosphere alarms on Galileo's satellites switch the hybrid's strategy {strategy}",
            "galileo-services hybrid-strategies",
            flight,
            during(0, 2, **active("dfree")),
            at(7, **active(service), **on_track(flight, 7), **alarms, satellites_used=13),
            at(7, vpl_m=CLOSE),
            service="hybrid",
            strategy=strategy,
            **{"interfrequency_bias_m": 0.0} if strategy == "I" else {},
        )


def losses() -> Iterator[Vector]:
    for system, flag, left, clock_m in (
        ("G", "gps_lost", 5, 1560 + DELAY_M),
        ("E", "galileo_lost", 8, 1560),
    ):
        flight = both()
        for name in of_system(flight, system):
            flight.track(name, 3, 5)
        yield case(
            flag.replace("_", "-"),
            f"The service goes on without a step while {flag} is announced",
            "system-lost",
            flight,
            during(0, 2.5, **IN_C),
            during(3, 4.5, **IN_C | {"fallback": near([flag])}, satellites_used=left),
            at(3, **on_track(flight, 3), clock_m=near(clock_m, 0.03), vpl_m=CLOSE),
            during(5, 7, **IN_C, satellites_used=13),
        )
    flight = both(span(0, 3), sets=GAST_D).edit(11, 3, measurements=[])
    for name in of_system(flight, "E"):
        flight.correct(11, name, 1, 2, sigma_pr_gnd_d_m=None)
        flight.correct(1, name, 3, sigma_pr_gnd_m=None)
    yield case(
        "galileo-lost-gast-d",
        "The loss is the active solution's, and is listed beside a fall back to GAST C",
        "system-lost",
        flight,
        during(1, 1.5, **IN_D | {"fallback": near(["galileo_lost"])}, E11={"residual_m": None}),
        during(2, 2.5, **IN_D),
        at(3, **in_c("no_corrections", "galileo_lost")),
        service="gast-d",
        dsigma_wait_s=0.0,
    )
    flight = both(span(0, 1), sets=DUAL, second_band="L2")
    for name in of_system(flight, "E"):
        flight.track(name, 0, code2_m=None, carrier2_m=None)
    yield case(
        "galileo-l2",
        "With L2 as the second band, DFree is GPS's alone",
        "system-lost galileo-services",
        flight,
        at(1, **active("dfree") | {"fallback": near(["galileo_lost"])}, E11="no_second_frequency"),
        service="dfree",
        second_band="L2",
    )


def vectors() -> Iterator[Vector]:
    for part in (counts, residual_tests, services, losses):
        yield from part()
