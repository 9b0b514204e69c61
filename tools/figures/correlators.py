"""Prints the tables of docs/correlators.md that one comparison does not give.

python -m tools.figures.correlators [../shared/data]
"""

import functools
import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gbas_air.sim.correlators.design import AIRCRAFT_DESIGNS
from gbas_air.sim.range_faults import IonoRamp
from gbas_air.sim.typical import TYPICAL, WORLDS
from gbas_air.studies.correlators import (
    CorrelatorStudy,
    Design,
    Environment,
    compare_designs,
    measure_receivers,
)
from gbas_air.studies.correlators.comparison import DesignResult
from gbas_air.studies.correlators.day import elevations_deg
from gbas_air.studies.correlators.verdict import overall
from gbas_air.studies.gradient.config import DSIGMA_K_FFD
from tools.figures.campaign import print_table
from tools.figures.replay import PAIRS, replay_pair

AT_THE_LIMIT = Design(name="0.12 chip, 8 MHz", spacing_chips=0.12, bandwidth_mhz=8.0)
DESIGNS = (*AIRCRAFT_DESIGNS[:3], AT_THE_LIMIT)
_FRONT_S = 100  # and epochs, at 1 Hz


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


def recording(folder: Path) -> list[str]:
    listed = json.loads((folder / "truth.json").read_text())["files"]
    files = {role: folder / name for role, name in listed.items()}
    (found,) = measure_receivers(files["rover"], base=files["base"], navigation=files["nav"])
    return [
        folder.name,
        f"{found.interval_s:g} s",
        f"{found.satellite_hours:.1f}",
        f"{found.dsigma.rms:.3f}",
        f"{found.dsigma.sigma:.2f}",
        f"{1e3 * found.ccd.sigma:.1f}",
    ]


def wind_up(folder: Path) -> Iterator[list[object]]:
    """DFree in a car that drives in circles, and how soon it loses satellites to a front."""
    for removed in (False, True):
        settings = {"receiver": {"remove_wind_up": removed}}
        summary = replay_pair(folder, service="dfree", settings=settings).summary
        yield [f"remove_wind_up = {removed}", f"{summary['valid_epochs']} of {summary['epochs']}"]
    for satellite in ("highest", "all"):
        ramp = IonoRamp(satellite=satellite, start_s=_FRONT_S)
        table = replay_pair(folder, service="dfree", faults=[ramp]).table
        caught = (table.satellites.preferred_reason[_FRONT_S:] == "iono_rate").sum(axis=1)
        yield [f"front on {satellite}: excluded, by second", caught[:8].tolist()]


def main() -> None:
    names = [design.name for design in DESIGNS]
    print_table(["Seed", *names], ([n, *map(judged, results(n, TYPICAL))] for n in range(1, 6)))
    times = (
        [f"{n} s", *map(judged, results(1, TYPICAL, multipath_correlation_s=n))] for n in (10, 100)
    )
    print_table(["Correlation time", *names], times)
    header = ["pac, low / high", "Aircraft's rms, m", "CCD threshold, mm/s", "False exclusion"]
    print_table(["World", *names[:3], *header], map(evidence, WORLDS))
    for data in map(Path, sys.argv[1:]):
        header = ["Interval", "Satellite hours", "DSIGMA rms, m", "Overbound, m", "CCD, mm/s"]
        print_table(["Recording", *header], (recording(data / name) for name in PAIRS))
        print_table(["DFree", "Result"], wind_up(data / PAIRS[0]))


if __name__ == "__main__":
    main()
