"""Prints the tables of docs/correlators.md that one comparison does not give.

python -m tools.figures.correlators
"""

import functools

import numpy as np

from gbas_air.sim.correlators.design import AIRCRAFT_DESIGNS
from gbas_air.sim.typical import TYPICAL, WORLDS
from gbas_air.studies.correlators import CorrelatorStudy, Design, Environment, compare_designs
from gbas_air.studies.correlators.comparison import DesignResult
from gbas_air.studies.correlators.day import elevations_deg
from gbas_air.studies.correlators.verdict import overall
from gbas_air.studies.gradient.config import DSIGMA_K_FFD
from tools.figures.campaign import print_table

AT_THE_LIMIT = Design(name="0.12 chip, 8 MHz", spacing_chips=0.12, bandwidth_mhz=8.0)
DESIGNS = (*AIRCRAFT_DESIGNS[:3], AT_THE_LIMIT)


@functools.cache
def results(seed: int, world: str, **keys: float) -> tuple[DesignResult, ...]:
    environment = Environment(world=world, **keys)
    study = CorrelatorStudy(designs=DESIGNS, environment=environment, seed=seed)
    return compare_designs(study).results


def judged(result: DesignResult) -> str:
    return f"{result.settled_dsigma_m.value:.3f}, {overall(result.checks).verdict}"


def evidence(world: str) -> list[str]:
    """What can be set beside the figures that the model was not given."""
    found, alone = results(1, world), results(1, world, ground_scale=0.0)
    pac_m, low = found[0].dsigma_m, elevations_deg() < 30.0
    return [
        world,
        *map(judged, found[:3]),
        f"{np.sqrt(np.mean(pac_m[low] ** 2) / np.mean(pac_m[~low] ** 2)):.2f}",
        f"{alone[1].dsigma.rms:.3f}",
        f"{1e3 * DSIGMA_K_FFD * found[1].settled_ccd_mps.value:.1f}",
        f"{found[1].false_exclusion:.1e}",
    ]


def main() -> None:
    names = [design.name for design in DESIGNS]
    print_table(["Seed", *names], ([n, *map(judged, results(n, TYPICAL))] for n in range(1, 6)))
    times = (
        [f"{n} s", *map(judged, results(1, TYPICAL, multipath_correlation_s=n))] for n in (10, 100)
    )
    print_table(["Correlation time", *names], times)
    header = ["pac, low / high", "Aircraft's rms, m", "CCD threshold, mm/s", "False exclusion"]
    print_table(["World", *names[:3], *header], map(evidence, WORLDS))


if __name__ == "__main__":
    main()
