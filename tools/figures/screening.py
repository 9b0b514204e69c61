"""Prints the tables of docs/screening.md and docs/availability.md.

`python -m tools.figures.screening` takes about four minutes of processor time. Name `safety`,
`galileo` or `availability` to run only that.
"""

import sys

import attrs
import numpy as np

from gbas_air.ground.screening.config import AS_PUBLISHED, ScreeningConfig
from gbas_air.ground.screening.parameters import Parameters
from gbas_air.ground.screening.screen import inflate
from gbas_air.receiver.config import SERVICES
from gbas_air.studies.availability import AvailabilityStudy, conus_sites, survey_sites
from gbas_air.studies.screening import Location, ScreeningStudy, load_constellation
from gbas_air.studies.skies import day_s, motion
from tools.plain.studies import Sky

NEWARK = (40.6925, -74.1687)
METHODS = ("sigma-vig", "targeted", "p-value")
DISTANCES = 20  # an epoch, each with 50 decision points


def print_row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def screened(config, step_s, galileo=False):
    """The day's shares of all in view, of GPS alone and of subsets approved; the worst errors."""
    site, study = Location(*NEWARK), ScreeningStudy(screening=config)
    almanac, generator = load_constellation("gps-24", galileo), np.random.default_rng(0)
    systems = np.array([name[0] == "E" for name in almanac.satellites])
    counts, worst = [], []
    for satellites_m, velocities_mps in zip(*motion(almanac, day_s(step_s)), strict=True):
        geometry, nominal = study.problem(site, satellites_m, velocities_mps, systems)
        if (steps := inflate(config, geometry, nominal)) is None:
            counts.append((0, 0, 0, len(geometry.subsets)))
            continue
        seen = site.elevations_deg(satellites_m) >= study.mask_deg
        approved, second = geometry.at_design(steps)["approved"], systems[seen]
        gps = (geometry.subsets == ~second).all(axis=1)
        counts.append((approved[0], approved[gps].any(), approved.sum(), len(approved)))
        sky = satellites_m[seen], velocities_mps[seen]
        plain = Sky(NEWARK, *sky, galileo=second if galileo else None)
        sent = attrs.astuple(Parameters.from_steps(steps))
        worst.append(plain.worst_at_random(generator, 4 if galileo else DISTANCES, *sent))
    in_view, alone, approved, subsets = np.mean(counts, axis=0)
    shares = (f"{100 * each:.1f} %" for each in (in_view, alone, approved / subsets))
    return *shares, *(f"{each:.3f}" for each in np.max(worst, axis=0))


def safety():
    for method in METHODS:
        for name, settings in (("the papers' grid", AS_PUBLISHED), ("the default", {})):
            in_view, _, *rest = screened(ScreeningConfig(method=method, **settings), 300.0)
            print_row(f"`{method}`", name, in_view, *rest)


def galileo():
    for method in METHODS:
        print_row(f"`{method}`", *screened(ScreeningConfig(method=method), 900.0, galileo=True))


def availability():
    sites = conus_sites(8.0)
    print(len(sites), "points")
    for service in SERVICES:
        cells = []
        for name in ("gps-24", "gps-30-mixed"):
            for systems in ("G", "GE"):
                study = AvailabilityStudy(service=service, systems=systems, step_s=600.0)
                summary = survey_sites(sites, study, load_constellation(name)).summary
                mean, worst = summary["availability"], summary["worst"]["availability"]
                cells.append(f"{100 * mean:.4f} ({100 * worst:.3f})")
        print_row(f"`{service}`", *cells)


if __name__ == "__main__":
    parts = {each.__name__: each for each in (safety, galileo, availability)}
    for name in sys.argv[1:] or parts:
        parts[name]()
