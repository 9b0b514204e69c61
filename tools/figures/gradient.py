"""Measures the figures of docs/gradient.md, and prints them.

`python -m tools.figures.gradient` takes about five minutes of processor time. Name parts to run
only those. `plain` (1e9 plain trials) takes a quarter of an hour more, and runs only if named.
"""

import sys

import numpy as np

from gbas_air.studies.gradient import (
    gradient_config,
    gradient_siting,
    gradient_study,
    worst_gradient_cases,
)
from gbas_air.studies.gradient.result import SIGMAS

ERRORS_M = (1.0, 1.5, 2.0, 2.2, 2.4, 2.5, 2.6, 2.75)
SEEDS = 20


def curve_at(result):
    """P(HMI) and its standard error at each of ERRORS_M."""
    errors_m, *curves = result.risk_curve()
    return np.array(curves)[:, np.searchsorted(errors_m, ERRORS_M)]


def print_curve(result):
    for error_m, (p_hmi, spread) in zip(ERRORS_M, curve_at(result).T, strict=True):
        print(f"  {error_m} m: {p_hmi:.3g} +/- {SIGMAS * spread:.2g}")
    keys = ("trials_worst_error_m", "error_at_risk_m", "error_at_risk_interval_m")
    print(" ", {key: result.summary[key] for key in keys})


def importance():
    print_curve(gradient_study())


def plain():
    print_curve(gradient_study(sampling="plain", trials=1e9, progress=True))


def coverage():
    """How often a seed's interval holds the mean of all the others."""
    p_hmi, spread = np.stack(
        [curve_at(gradient_study(seed=n, workers=1)) for n in range(SEEDS)], axis=1
    )
    others = (p_hmi.sum(axis=0) - p_hmi) / (SEEDS - 1)
    print("  errors:", ERRORS_M, "\n  means:", p_hmi.mean(axis=0))
    for sigmas in (2.0, SIGMAS):
        held = (np.abs(p_hmi - others) <= sigmas * spread).sum(axis=0)
        print(f"  held by {sigmas:g} standard errors, of {SEEDS}:", held)


def grids():
    """Of the two large ones, only the steepest slope."""
    steepest = {"gradient_mm_km": (500, 500, 20)}
    for preset, change in (("coarse", {}), ("honeywell", steepest), ("indra-navia", steepest)):
        summary = gradient_study(gradient_config(preset, **change), method="grid").summary
        print(f"  {preset}: {summary['trials']:,} points, {summary['trials_worst_error_m']:.3f} m")


def changes():
    for change in (
        {},
        {"preset": "indra-navia"},
        {"duration_s": 410},
        {"dsigma_sigma_m": 0.131},
        {"igm_baseline_m": 600},
        {"igm_baseline_m": 1300},
        {"igm_bearings_deg": (0, 90)},
        {"monitors": "dsigma,igm"},
        {"monitors": "ground-ccd,igm"},
        {"monitors": "dsigma,ground-ccd"},
    ):
        config = gradient_config(**change)
        print(f"  {change}: {abs(worst_gradient_cases(config)[0].error_m):.3f} m,", end=" ")
        print(gradient_siting(config), flush=True)
    for km in (0, 1, 2, 3, 4, 6, 10):
        worst = worst_gradient_cases(gradient_config(distance_m=1e3 * km))[0]
        print(f"  {km} km: {abs(worst.error_m):.3f} m")
    print("  Out to 20 km:", gradient_siting(gradient_config(distance_m=20e3)))


if __name__ == "__main__":
    parts = {each.__name__: each for each in (importance, changes, grids, coverage, plain)}
    for name in sys.argv[1:] or list(parts)[:-1]:
        print(name, flush=True)
        parts[name]()
