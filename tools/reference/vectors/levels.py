"""Projections and protection levels: the papers' skies, and one sky taken through every case."""

import math
from collections.abc import Iterator

from ..fields import Record
from .checks import Computed, Vector, computation, near, refusal

EXACT = Computed(2e-4)
QUIET = [0.0] * 4
BOUNDS = [f"{level}_{part}_m" for level in ("vpl", "lpl") for part in ("h0", "h1", "eph")]
SKY: Record = {
    "service": "gast-c",
    "azimuth_deg": [0, 60, 120, 180, 240, 300, 30],
    "elevation_deg": [15, 40, 25, 55, 10, 35, 80],
    "sigma_pr_gnd_m": [0.2] * 7,
    "b_m": [QUIET] * 6 + [[1.2, -0.4, -0.4, -0.4]],
    "course_deg": 90,
    "gpa_deg": 3,
    "distance_m": 5000,
    "speed_mps": 70,
    "height_m": 200,
    "sigma_vig_m_per_m": 4e-6,
    "refractivity_uncertainty": 10,
    "scale_height_m": 7600,
    "p_value_m_per_m": 1.5e-4,
    "kmd_e": 5,
    "kmd_e_pos": 6,
    "kappa": 0.5,
}
GAST_D: Record = {
    "service": "gast-d",
    "sigma_pr_gnd_30_m": [0.3] * 7,
    "dsigma_m": [-0.3, 0, 0, 0, 0, 0, 0.2],
}
PAPERS = SKY | {"b_m": [QUIET] * 7, "course_deg": 0, "gpa_deg": 0, "refractivity_uncertainty": 0}


def projections() -> Iterator[Vector]:
    rows = [
        (0.0225, 0.9951, -0.0966, 3.8865),
        (0.6750, -0.6900, -0.2612, 1.4377),
        (0.0723, -0.6601, -0.7477, 0.8604),
        (-0.9398, 0.2553, -0.2269, 1.6383),
        (-0.5907, -0.7539, -0.2877, 1.3229),
        (-0.3236, -0.0354, -0.9455, 0.8434),
        (-0.6748, 0.4356, -0.5957, 0.8963),
        (0.0938, -0.7004, -0.7075, 0.8669),
        (0.5571, 0.3088, -0.7709, 0.8573),
        (0.6622, 0.6958, -0.2780, 1.3616),
    ]
    for which, part, sigma_m in (("first", rows[:5], 2.5577), ("second", rows[5:], 2.5760)):
        sky = {
            "azimuth_deg": [round(math.degrees(math.atan2(-e, -n)) % 360, 4) for e, n, *_ in part],
            "elevation_deg": [round(math.degrees(math.asin(-row[2])), 4) for row in part],
            "sigma_m": [round(math.sqrt(row[3]), 5) for row in part],
        }
        yield computation(
            f"blanch-{which}",
            f"The vertical sigma of the {which} constellation in Blanch's example",
            "projection",
            "projection",
            sky | {"course_deg": 0, "gpa_deg": 0},
            {"sigma_vert_m": near(sigma_m, 0.001)},
            "published",
            "Blanch et al., advanced RAIM user algorithm, as two open implementations quote it. "
            "The angles come from its four-digit direction cosines.",
        )

    # Zenith and three satellites 120 degrees apart at 30 degrees: S can be written down.
    tripod = {
        "azimuth_deg": [0, 0, 120, 240],
        "elevation_deg": [90, 30, 30, 30],
        "sigma_m": [1] * 4,
    }
    along = [0, *(k / math.sqrt(27) for k in (-4, 2, 2))]
    for gpa_deg in (0, 3):
        slope = math.tan(math.radians(gpa_deg))
        s_vert = [z + x * slope for z, x in zip([-2, 2 / 3, 2 / 3, 2 / 3], along, strict=True)]
        yield computation(
            f"projection-tripod-{gpa_deg}",
            f"The slopes of a symmetric sky on a {gpa_deg} degree path",
            "approach-frame projection",
            "projection",
            tripod | {"course_deg": 0, "gpa_deg": gpa_deg},
            {"s_vert": near(s_vert, 1e-6), "s_lat": near([0, 0, 2 / 3, -2 / 3], 1e-6)},
        )
    ring = tripod | {"azimuth_deg": [0, 90, 180, 270], "elevation_deg": [30] * 4}
    title = "Four satellites at one elevation fix no position"
    inputs = ring | {"course_deg": 0, "gpa_deg": 3}
    yield refusal("projection-singular", title, "enough-satellites", "projection", inputs)


def newark() -> Iterator[Vector]:
    sky = PAPERS | {
        "azimuth_deg": [308.77, 60.73, 91.79, 181.68, 38.95, 260.81, 205.41],
        "elevation_deg": [37.65, 34.43, 66.94, 54.71, 6.42, 51.72, 43.28],
        "sigma_pr_gnd_m": [0.26, 0.26, 0.24, 0.24, 0.26, 0.24, 0.24],
        "distance_m": 6000,
        "sigma_vig_m_per_m": 6.4e-6,
        "p_value_m_per_m": 1.4e-4,
        "kmd_e": 5.085,
    }
    sigmas_m = [0.3708, 0.3787, 0.3252, 0.3325, 0.6314, 0.3353, 0.3461]
    steeper = {"sigma_vig_m_per_m": 14.1e-6, "p_value_m_per_m": 1.8e-4}
    targeted = {"sigma_pr_gnd_m": [0.84, 0.72, 0.26, 1.08, 0.28, 0.26, 0.26]}
    for id, what, changes, h0_m, eph_m, more in (
        ("nominal", "without inflation", {}, 5.45, 6.27, {"sigma_m": near(sigmas_m, 3e-4)}),
        ("sigma-vig", "with sigma_vig inflated (and P at 0.00018)", steeper, 7.71, 8.82, {}),
        ("targeted", "with targeted inflation", targeted, 5.67, 6.34, {}),
    ):
        yield computation(
            f"seo-{id}",
            f"The Newark sky {what}",
            "vpl-h0 ephemeris-bound sigma-total sigma-ionosphere",
            "protection_levels",
            sky | changes,
            {"vpl_h0_m": near(h0_m, 0.01), "vpl_eph_m": near(eph_m, 0.01)} | more,
            "published",
            "Seo et al. 2012, Tables 1, 3 and 4. The paper prints no sky: this one was recovered "
            "from its Table 4, and is the 24-slot constellation seen from Newark.",
        )


def san_francisco() -> Iterator[Vector]:
    elevations = [33.00, 15.14, 42.37, 67.93, 12.46, 41.90, 15.70]
    gad_c4_m = [(0.15 + 0.84 * math.exp(-e / 15.5) if e >= 35 else 0.24) / 2 for e in elevations]
    sky = PAPERS | {
        "azimuth_deg": [311.67, 156.00, 89.19, 26.11, 192.02, 167.23, 246.75],
        "elevation_deg": elevations,
    }
    yield computation(
        "konno-ifree",
        "VPL_IFree of the San Francisco sky",
        "dual-bounds sigma-dual",
        "protection_levels",
        sky | {"service": "ifree", "sigma_pr_gnd_m": [round(2.3468 * s, 5) for s in gad_c4_m]},
        {"vpl_h0_m": near(9.09, 0.005), "vpl_iono_m": None},
        "published",
        "Konno 2007, Tables 6-4 and 7-1, with his GAD-C4, which has no a2 term.",
    )
    yield computation(
        "konno-dfree",
        "VPL_iono of the San Francisco sky, by Konno's equation 6-22",
        "vpl-iono dual-bounds",
        "protection_levels",
        sky | {"service": "dfree", "sigma_pr_gnd_m": [round(s, 5) for s in gad_c4_m]},
        {"vpl_h0_m": near(3.910, 0.001), "vpl_iono_m": near(8.727, 0.001)},
        "reference",
        "Konno 2007 prints 9.12 m, which his equation does not give. Two separate "
        "recomputations agree on these figures.",
    )


def one_sky() -> Iterator[Vector]:
    def case(id: str, title: str, rules: str, changes: Record, more: Record) -> Vector:
        expect = dict.fromkeys(["sigma_m", "s_vert", *BOUNDS, "hpl_m"], EXACT) | more
        return computation(f"levels-{id}", title, rules, "protection_levels", SKY | changes, expect)

    def worked(names: list[str], values: list[float]) -> Record:
        return {name: near(value, 1e-4) for name, value in zip(names, values, strict=True)}

    def b_values(others: list[float | None], last: list[float | None]) -> Record:
        return {"b_m": [others] * 6 + [last]}

    # The figures given here come from a third implementation, and so also check this one.
    figures = worked([*BOUNDS, "hpl_m"], [2.7932, 2.7824, 3.2139, 1.4214, 0.927, 1.5448, 2.4619])
    rules = "vpl-h0 vpl-h1 ephemeris-bound lateral-bounds hpl k-multipliers"
    yield case("gast-c", "Every GAST C bound of one sky", rules, {}, figures)
    monitors = ["d_v_m", "d_l_m", "s_vert_max", "s_vert2"]
    monitors += [
        f"rrfm_{a}{end}" for a in ("vertical", "lateral") for end in ("_m", "_threshold_m")
    ]
    figures = worked(BOUNDS, [3.1617, 3.0183, 3.5049, 1.5217, 0.9766, 1.5897])
    figures |= worked(monitors, [0.3513, 0.0861, 1.0005, 1.5842, 1.5519, 1.7717, 0.2308, 0.8802])
    rules = "gast-d-bounds gast-d-weights rrfm geometry-screening"
    yield case("gast-d", "Every GAST D bound and statistic of one sky", rules, GAST_D, figures)

    one = b_values([None] * 4, [None] * 4)
    two = b_values([0, 0, None, None], [0.9, -0.9, None, None])
    three = b_values([0, None, 0, 0], [-0.6, None, 1.2, -0.6])
    mixed = {"b_m": [QUIET, [None, 0.2, -0.2, None]] * 3 + [[None, 1.0, -0.5, -0.5]]}
    unmatched = {"b_m": [[0.6, -0.2, -0.2, -0.2]] * 3 + [QUIET] * 3 + [[None, 0.1, 0, -0.1]]}
    no_h1 = {"vpl_h1_m": None, "lpl_h1_m": None}
    rules = "k-multipliers vpl-h1 receiver-count"
    yield case("one-receiver", "One reference receiver: 6.86, and no H1", rules, one, no_h1)
    yield case("two-receivers", "Two reference receivers", rules, two, {})
    yield case("three-receivers", "Three reference receivers", rules, three, {})
    rules = "receiver-count vpl-h1"
    yield case("mixed-receivers", "M differs between satellites", rules, mixed, {})
    yield case("unused-receiver", "The faulty receiver misses a satellite", rules, unmatched, {})
    steep = GAST_D | mixed | {"speed_mps": 110, "sigma_vig_m_per_m": 2e-5}
    title = "GAST D with a steep sigma_vig and differing M"
    yield case("gast-d-steep", title, "rrfm gast-d-weights", steep, dict.fromkeys(monitors, EXACT))

    biased = {"b_m": [[6.0, -2.0, -2.0, -2.0]] + [QUIET] * 6}
    yield case("hpl-h1", "A large B-value governs the HPL", "hpl", biased, {})
    far = {"distance_m": 40_000, "p_value_m_per_m": 4e-4, "height_m": 2500, "gpa_deg": 4.5}
    yield case("hpl-ephemeris", "Far out, the ephemeris bound governs the HPL", "hpl", far, {})

    iono = {"vpl_iono_m": EXACT, "lpl_iono_m": EXACT}
    dfree, rules = {"service": "dfree"}, "vpl-iono dual-bounds sigma-dual"
    yield case("dfree", "Every DFree bound of one sky", rules, dfree, iono)
    lone = {"azimuth_deg": [0, 60, 120, 180, 240, 300, 0], "elevation_deg": [20] * 6 + [90]}
    title = "One satellite outweighs every pair in VPL_iono"
    yield case("dfree-lone-satellite", title, "vpl-iono", dfree | lone, iono)
    title = "With one reference receiver the standard's 6.86 exceeds Konno's 6.673"
    yield case("dfree-one-receiver", title, "dual-bounds", dfree | one, no_h1)
    ifree = {"service": "ifree", "kappa": 1.0, "sigma_pr_gnd_m": [0.5] * 7}
    title = "IFree with kappa 1 has no ionosphere term"
    yield case("ifree", title, "sigma-dual dual-bounds", ifree, {"vpl_iono_m": None})


def vectors() -> Iterator[Vector]:
    for part in (projections, newark, san_francisco, one_sky):
        yield from part()
