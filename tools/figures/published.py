"""Sets the papers' screening and availability figures beside ours, in docs/published-figures.md.

`python -m tools.figures.published` takes about three minutes of processor time.
"""

import functools
from pathlib import Path

import attrs
import numpy as np

from gbas_air.files import write_text
from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.ground.screening.config import AS_PUBLISHED, ScreeningConfig
from gbas_air.ground.screening.parameters import Parameters
from gbas_air.ground.screening.screen import inflate
from gbas_air.ground.screening.targeted import adjust, candidates
from gbas_air.integrity.projection import VERTICAL
from gbas_air.studies.availability.config import AvailabilityStudy
from gbas_air.studies.availability.fronts import STEP_S, find_hideouts
from gbas_air.studies.availability.region import conus_sites
from gbas_air.studies.availability.survey import survey_sites
from gbas_air.studies.screening.day import ScreeningStudy, screen_day, vpl_m
from gbas_air.studies.skies import Location, motion

PAGE = Path(__file__).parents[2] / "docs" / "published-figures.md"
START, END = "<!-- table -->\n", "<!-- end of table -->\n"
SITES = {
    "Newark": Location(40.6925, -74.1687),
    "Memphis": Location(35.0424, -89.9767),
    "La Plata": Location(-34.9655, -57.8954),
    "JFK": Location(40.6413, -73.7781),
    "Los Angeles": Location(33.9416, -118.4085),
}
SEO_S, KONNO_GREENWICH_DEG = 47_467.79, 291.187
METHODS = ("sigma-vig", "targeted")
TABLE_1_M = (0.84, 0.72, 0.26, 1.08, 0.28, 0.26, 0.26)


def listed(values, form=".2f"):
    return ", ".join(format(value, form) for value in values)


def percent(*shares, digits=1):
    return "; ".join(f"{100 * share:.{digits}f}" for share in shares) + " %"


def study_of(method, **settings):
    return ScreeningStudy(screening=ScreeningConfig(method=method, **AS_PUBLISHED, **settings))


@functools.cache
def day(site, method, c=1.0):
    return screen_day(SITES[site], study_of(method, c=c), progress=True).summary


def seo_epoch(method):
    study = study_of(method, c=0.5)
    (satellites_m,), (velocities_mps,) = motion(nominal_almanac(), np.array([SEO_S]))
    geometry, nominal = study.problem(SITES["Newark"], satellites_m, velocities_mps)
    return geometry, nominal, inflate(study.screening, geometry, nominal)


def levels_of(geometry, steps):
    in_view = geometry.at_design(steps)[0]
    return listed((in_view["h0_m"], in_view["ephemeris_m"]))


def seo_inflation():
    geometry, nominal, targeted = seo_epoch("targeted")
    found, sent = geometry.at_design(nominal), Parameters.from_steps(targeted)
    counts = (~found["approved"]).sum(), (found["miev_m"] > 28.78).sum(), found["hazard"].sum()
    yield "Seo Fig. 3: subsets refused, over TEL, unsafe", "7, 10, 3", listed(counts, "d"), "a"
    yield "Seo Table 1: sigma_pr_gnd (m)", listed(TABLE_1_M), listed(sent.sigma_pr_gnd_m), "b"
    yield "Seo Table 1: largest P (1e-6)", "140", f"{1e6 * sent.p_values.max():.0f}", ""
    steps = candidates(geometry, nominal)[1000.0]
    adjust(geometry, steps)
    sent = Parameters.from_steps(steps)
    paper = "0.28, 0.28, 0.26, 0.58, 0.28, 0.26, 0.26"
    yield "Seo Table 2: sigma_pr_gnd (m)", paper, listed(sent.sigma_pr_gnd_m), "b, c"
    paper = "705, 825, 400, 705, 395, 765, 330"
    yield "Seo Table 2: P (1e-6)", paper, listed(1e6 * sent.p_values, ".0f"), "c"
    yield "Seo Table 2: VPL (m)", "9.17", f"{vpl_m(geometry.at_design(steps))[0]:.2f}", "c"
    vig = seo_epoch("sigma-vig")[2]
    yield "Seo III.E: inflated sigma_vig (mm/km)", "14.1", f"{vig[0] / 10:.1f}", "i"
    for name, paper, steps, note in (
        ("nominal", "5.45, 6.27", nominal, ""),
        ("sigma_vig as we inflate it", "7.71, 8.82", vig, "i"),
        ("targeted as we inflate it", "5.67, 6.34", targeted, "b"),
    ):
        yield f"Seo Table 3: VPL_H0, VPL_eph (m), {name}", paper, levels_of(geometry, steps), note


def seo_given_values():
    """Tables 3 and 4 from the paper's own broadcast values."""
    geometry, nominal, _ = seo_epoch("none")
    geometry, nominal = (
        attrs.evolve(geometry, places=geometry.design),
        Parameters.from_steps(nominal),
    )
    cases = {
        "nominal": (
            nominal,
            None,
            (0.3708, 0.3787, 0.3252, 0.3325, 0.6314, 0.3353, 0.3461),
            (0.1007, 0.2395, 1.8193, 0.0756, 0.8997, 0.4594, 1.1647),
        ),
        "his sigma_vig": (
            attrs.evolve(nominal, sigma_vig=14.1e-6, p_values=0.00018),
            "7.71, 8.82",
            (0.5311, 0.5531, 0.4231, 0.4481, 0.9795, 0.4570, 0.4903),
            (0.0517, 0.4031, 1.9563, 0.1317, 0.8102, 0.4921, 1.1550),
        ),
        "his Table 1": (
            attrs.evolve(nominal, sigma_pr_gnd_m=TABLE_1_M),
            "5.67, 6.34",
            (0.8806, 0.7709, 0.3403, 1.1043, 0.6399, 0.3499, 0.3602),
            (0.0554, 0.0871, 1.6720, 0.0205, 0.9547, 0.5668, 1.2319),
        ),
    }
    for name, (sent, levels, sigmas_m, slopes) in cases.items():
        if levels:
            ours = levels_of(geometry, sent.steps())
            yield f"Seo Table 3: VPL_H0, VPL_eph (m), {name}", levels, ours, ""
        rows = geometry.solve(0, 0, sent.steps())[0]
        for label, paper, ours, note in (
            ("sigma_i (m)", sigmas_m, np.sqrt(rows["variance_m2"]), ""),
            ("abs(S_vert)", slopes, abs(rows["s"][:, VERTICAL]), "e"),
        ):
            yield f"Seo Table 4: {label}, {name}", listed(paper, ".3f"), listed(ours, ".3f"), note


def seo_days():
    for site, paper in (("Newark", 0.951), ("Memphis", 0.954)):
        ours = percent(day(site, "none")["approved_subsets"], digits=2)
        yield f"Seo Table 5: {site}, subsets approved without inflation", percent(paper), ours, ""
    for site, c, approved, available in (
        ("Newark", 1.0, (0.832, 0.866), "97.4; 100 %"),
        ("Newark", 0.5, (0.909, 0.905), "100; 100 %"),
        ("Memphis", 1.0, (0.817, 0.862), "like Newark"),
        ("Memphis", 0.5, (0.911, 0.903), "like Newark"),
    ):
        both, case = [day(site, method, c) for method in METHODS], f"{site}, c = {c:g}"
        ours = percent(*(each["approved_subsets"] for each in both))
        yield f"Seo Table 5: {case}, sigma_vig; targeted", percent(*approved), ours, "d"
        ours = percent(*(each["availability"] for each in both), digits=2)
        yield f"Seo IV.A: availability, {case}, sigma_vig; targeted", available, ours, "d"
    shares = (day("Newark", "none", c)["epochs_needing_inflation"] / 1440 for c in (1.0, 0.5))
    yield "Seo III.D: epochs needing inflation, c = 1; 0.5", "60 %", percent(*shares), "f"


def other_days():
    grid = {"decision_distances_m": range(2000, 6001, 1000), "ten_channels": True, "tel_m": 28.0}
    grid |= {"approach_distances_m": (0, 1000, 2000, 3000, 7000), "threat": "ramakrishnan"}
    own = {"step_s": 300.0, "ground": "gad-c3", "sigma_vig_mm_km": 4.0}
    memphis = screen_day(SITES["Memphis"], attrs.evolve(study_of("p-value", **grid), **own))
    ours = percent(memphis.summary["availability"], digits=2)
    yield "Ramakrishnan Table 1: availability at Memphis, 6 km", "100 %", ours, "g"
    counts = [(memphis.epochs[name] > 28.0).sum() for name in ("nominal_miev_m", "miev_m")]
    name = "Ramakrishnan Fig. 10: epochs of 288 over 28 m, before and after"
    yield name, "nearly 100, 0", listed(counts, "d"), "g"
    grid = {"decision_distances_m": [6000], "approach_distances_m": [0], "threat": "bria"}
    own = {"sigma_vig_mm_km": 4.0, "ground": "gad-c4", "p_value": 0.0}
    study = attrs.evolve(study_of("sigma-vig", **grid, tel_m=29.0), **own)
    for name in ("gps-24", "gps-30"):
        summary = screen_day(SITES["La Plata"], study, nominal_almanac(name)).summary
        ours = percent(summary["availability"], digits=2)
        yield f"Bria 5: availability at La Plata, {name}", "100 %", ours, "h"


def konno_maps():
    def mapped(almanac="gps-24", **settings):
        study = AvailabilityStudy(**settings)
        orbits = nominal_almanac(almanac, greenwich_deg=KONNO_GREENWICH_DEG)
        return survey_sites(conus_sites(), study, orbits, progress=True)

    for name, paper, settings in (
        ("5.6: IFree, kappa 1", "worst over 96 %", {"service": "ifree", "kappa": 1.0}),
        ("5.7: IFree, kappa 0.5", "under 50 % above 99.9; worst over 96 %", {"service": "ifree"}),
        ("6.15: DFree", "over 85; over 70; about 98 %", {"service": "dfree"}),
        ("6.16: DFree on L5", "low everywhere", {"service": "dfree", "dfree_on_second_band": True}),
        (
            "5.8: IFree, kappa 1, 30 slots",
            "a wide region above 99.99 %",
            {"service": "ifree", "kappa": 1.0, "almanac": "gps-30"},
        ),
        ("6.17: DFree, 30 slots", "a broad region high", {"service": "dfree", "almanac": "gps-30"}),
    ):
        summary = mapped(**settings).summary
        shares = percent(*summary["share_above"].values(), digits=0)
        ours = f"{shares}; worst {percent(summary['worst']['availability'])}"
        yield f"Konno Fig. {name}", paper, ours, "j"
    sites = mapped(service="hybrid").sites
    ours = percent((sites["advantaged"] > sites["disadvantaged"]).mean())
    yield "Konno Fig. 7.5: share of CONUS with more advantaged sub-geometries", "100 %", ours, "j"


def konno_fronts():
    almanac = nominal_almanac(greenwich_deg=KONNO_GREENWICH_DEG)
    for site, paper in (("Memphis", 17), ("JFK", 14), ("Los Angeles", 17)):
        found = [
            find_hideouts(SITES[site], almanac, start_s=start_s).summary
            for start_s in np.arange(0.0, STEP_S, 10.0)
        ]
        for kind, published in (("pairs", paper), ("triplets", 0)):
            counts = [each[f"hidden_{kind}"] for each in found]
            ours = f"{np.mean(counts):.1f} ({min(counts)} to {max(counts)})"
            source = "Table C-1" if kind == "pairs" else "C.2"
            yield f"Konno {source}: {kind} at {site}", str(published), ours, "k"
        clear = percent(np.mean([not each["hidden_triplets"] for each in found]), digits=0)
        yield f"The same: starting times that find no triplet at {site}", "", clear, "k"


def main():
    parts = seo_inflation, seo_given_values, seo_days, other_days, konno_maps, konno_fronts
    lines = ["| Figure | Paper | Ours | Notes |\n", "| --- | --- | --- | --- |\n"]
    for part in parts:
        for row in part():
            lines.append(f"| {' | '.join(row)} |\n")
            print(lines[-1], end="", flush=True)
    head, _, rest = PAGE.read_text().partition(START)
    write_text(PAGE, head + START + "".join(lines) + END + rest.partition(END)[2])


if __name__ == "__main__":
    main()
