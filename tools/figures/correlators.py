"""Prints the tables of docs/correlators.md that one comparison does not give.

python -m tools.figures.correlators
"""

from typing import Any

import numpy as np

from gbas_air.sim.correlators.design import AIRCRAFT_DESIGNS
from gbas_air.sim.typical import TYPICAL, WORLDS
from gbas_air.studies.correlators import CorrelatorStudy, Environment, compare_designs
from gbas_air.studies.correlators.day import elevations_deg
from gbas_air.studies.correlators.settled import tail_sigma
from tools.figures.campaign import print_table

PAPERS = AIRCRAFT_DESIGNS[:3]


def designs(seed: int = 1, **environment: Any) -> list[dict[str, Any]]:
    study = CorrelatorStudy(designs=PAPERS, environment=Environment(**environment), seed=seed)
    return list(compare_designs(study).summary["designs"])


def judged(design: dict[str, Any]) -> str:
    return f"{design['dsigma_settled_m']:.3f}, {design['verdict']}"


def evidence(world: str) -> list[str]:
    """Of eml-0.1: what can be set beside the figures that the model was not given."""
    found, alone = designs(world=world)[1], designs(world=world, ground_scale=0.0)[1]
    variances_m2, low = np.square(found["dsigma_by_elevation_m"]), elevations_deg() < 30.0
    return [
        world,
        judged(found),
        f"{tail_sigma(variances_m2[low]) / tail_sigma(variances_m2[~low]):.2f}",
        f"{alone['dsigma_rms_m']:.3f}",
        f"{1e3 * found['ccd_rms_mps']:.2f}, {1e3 * found['ccd_threshold_mps']:.1f}",
        f"{found['false_exclusion']:.1e}",
    ]


def main() -> None:
    names = [design.name for design in PAPERS]
    seeds = ([n, *map(judged, designs(n, world=TYPICAL))] for n in range(1, 6))
    print_table(["Seed", *names], seeds)
    times = (
        [f"{n} s", *map(judged, designs(world=TYPICAL, multipath_correlation_s=n))]
        for n in (10, 25, 100)
    )
    print_table(["Correlation time", *names], times)
    header = ["World", "Sigma", "Low / high", "Aircraft's rms", "CCD rms, threshold", "Exclusion"]
    print_table(header, map(evidence, WORLDS))


if __name__ == "__main__":
    main()
