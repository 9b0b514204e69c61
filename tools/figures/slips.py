"""Unflagged slips among four or five satellites, and hard manoeuvres that must not look like them.

python -m tools.figures.slips [--skies 30] [--seed 0]
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator

import attrs
import numpy as np

from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.signals import WAVELENGTH_M
from gbas_air.jit import Floats
from gbas_air.receiver.output import Table
from gbas_air.receiver.receiver import Receiver
from gbas_air.runs.fly.flying import new_world, track_through
from gbas_air.runs.results.errors import position_errors
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.sections import SkySettings
from gbas_air.sim.simulation import Simulation, simulate_world

RUNS_A_SKY = 20
SIDEREAL_DAY_S = 86_164
LARGEST_SLIP_CYCLES = 52  # a larger one is over `slip_threshold_m`
GRAVITY_MPS2 = 9.80665
_HELD_S = 2.0


def flown(rng: np.random.Generator, largest_g: float = 0.0) -> Simulation:
    """An approach under a random sky. Every 2 s its acceleration jumps, in any direction."""
    sky = SkySettings(tow_s=int(rng.integers(SIDEREAL_DAY_S)))
    world = new_world(Scenario(sky=sky).with_service("gast-c"), int(rng.integers(2**31)))
    track = track_through(world)
    swerves_m = largest_g * GRAVITY_MPS2 * _swerves_s2(track.times_s, rng)
    return simulate_world(world, track._replace(enu_m=track.enu_m + swerves_m))


def _swerves_s2(times_s: Floats, rng: np.random.Generator) -> Floats:
    """Out and back in 8 s, and then 2 s at rest, for accelerations of up to 1."""
    swerves_s2 = np.zeros((len(times_s), 3))
    for start_s in np.arange(0.0, times_s[-1], 5 * _HELD_S):
        way, since_s = rng.standard_normal(3), times_s - start_s - rng.uniform(0.0, 0.5)
        ramps_s2 = [0.5 * (since_s - n * _HELD_S).clip(0.0) ** 2 for n in (0, 1, 3, 4)]
        along_s2 = np.dot((1.0, -2.0, 2.0, -1.0), ramps_s2) * rng.uniform(0.1, 1.0)
        swerves_s2 += np.outer(along_s2, way / np.linalg.norm(way))
    return swerves_s2


def few_of(simulation: Simulation, rng: np.random.Generator, runs: int) -> Iterator[Observations]:
    """L1 alone of four or five satellites that are used throughout."""
    seen = simulation.recording.observations
    used = received(simulation, seen).satellites.used[-len(seen) // 2 :].all(axis=0)
    for run in range(runs):
        kept = np.sort(rng.permutation(np.flatnonzero(used))[: 4 + run % 2])
        names = [seen.satellites[each] for each in kept]
        yield Observations(seen.time_s, names, seen.code_m[:, kept], seen.carrier_m[:, kept])


def received(simulation: Simulation, seen: Observations) -> Table:
    recording = attrs.evolve(simulation.recording, observations=seen)
    return Receiver(simulation.scenario.receiver).run(recording)


def slips(skies: int, rng: np.random.Generator, largest_g: float = 0.0) -> dict[str, float]:
    """One slip a run, of 1 to 52 cycles either way, after the filters have settled."""
    counts, worst = Counter[str](), 0.0
    for _ in range(skies):
        simulation = flown(rng, largest_g)
        for seen in few_of(simulation, rng, RUNS_A_SKY):
            at = rng.integers(simulation.scenario.flight.lead_in_epochs, len(seen))
            cycles = rng.choice((-1, 1)) * rng.integers(1, LARGEST_SLIP_CYCLES + 1)
            column = rng.integers(len(seen.satellites))
            seen.rows["carrier_m"][at:, column] += cycles * WAVELENGTH_M["L1"]
            table = received(simulation, seen)
            errors = position_errors(table, simulation.truth_m)
            shares = np.abs(errors.vertical_m / table.vpl_m)[at:][table.position_valid[at:]]
            counts["runs"] += 1
            counts["runs over the bound"] += bool(errors.over_bound[at:].any())
            worst = shares.max(initial=worst)
    return {**counts, "largest error / VPL": round(float(worst), 2)}


def manoeuvres(skies: int, rng: np.random.Generator, largest_g: float) -> dict[str, float]:
    """No slip at all: any restart is a false one."""
    counts = Counter[str]()
    for _ in range(skies):
        simulation = flown(rng, largest_g)
        for seen in few_of(simulation, rng, RUNS_A_SKY):
            start = simulation.scenario.flight.lead_in_epochs
            ages_s = received(simulation, seen).satellites.smoothing_age_s[start:]
            counts["runs"] += 1
            counts["jumps in acceleration"] += 4 * int(seen.time_s[-1] - seen.time_s[start]) // 10
            counts["restarts"] += int((ages_s == 0.0).sum())
    return dict(counts)


def main() -> int:
    """1 if a slip on a plain approach took a valid output over its bound."""
    parser = argparse.ArgumentParser(description="Slips and manoeuvres among few satellites.")
    parser.add_argument("--skies", type=int, default=30, help=f"each has {RUNS_A_SKY} runs")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    skies, rng = arguments.skies, np.random.default_rng(arguments.seed)
    print("Slips on an approach:", plain := slips(skies, rng))
    for largest_g in (0.3, 3.0):
        print(f"Manoeuvres of up to {largest_g} g:", manoeuvres(skies, rng, largest_g))
        print("Slips during them:", slips(skies, rng, largest_g))
    return int(plain["runs over the bound"] > 0)


if __name__ == "__main__":
    sys.exit(main())
