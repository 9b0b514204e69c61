"""Flies many seeded approaches, and prints the tables of docs/performance.md.

python -m tools.figures.campaign nominal [--approaches 1000] [--service gast-d] [--world typical]
python -m tools.figures.campaign faults [--approaches 20]
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import attrs
import numpy as np

from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.gnss.measurements import Observation, Observations
from gbas_air.gnss.time import gps_seconds
from gbas_air.receiver.config import SERVICES
from gbas_air.runs.fly.flying import receive, simulate, track_through
from gbas_air.runs.fly.responses import Flown, radio_responses, responses
from gbas_air.runs.results.errors import position_errors
from gbas_air.sim.antenna import Antenna
from gbas_air.sim.attitude import bodies
from gbas_air.sim.fault import AIRCRAFT
from gbas_air.sim.range_faults import IonoFront
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import built_in_scenarios, load_scenario
from gbas_air.sim.sections import MeasurementErrors, SkySettings
from gbas_air.sim.simulation import Simulation
from gbas_air.sim.typical import WORLDS, antenna_heading_deg
from gbas_air.sim.world import DEFAULT_WEEK, World
from gbas_air.studies.skies import Location

SIDEREAL_DAY_S = 86_164
FAULT_SERVICES = ("gast-c", "gast-d", "hybrid")
MONITORS = {"dsigma", "ccd", "residual", "iono_rate", "ground_iono_rate", "ground_invalid"}


@attrs.define
class Tally:
    """One service over many approaches. The counters count approaches, not epochs."""

    approaches: int = 0
    valid_epochs: int = 0
    over_bound: int = 0
    worst_share: float = 0.0  # of a protection level that an error took up
    worst_vertical_m: float = 0.0
    squares: float = 0.0  # of vertical errors in sigmas
    valid_throughout: int = 0
    in_service_throughout: int = 0
    exclusions: Counter[str] = attrs.Factory(Counter)
    flags: Counter[str] = attrs.Factory(Counter)

    @property
    def rms_sigmas(self) -> float:
        return (self.squares / self.valid_epochs) ** 0.5

    def add(self, flown: Flown) -> None:
        table, valid = flown.table, flown.table.valid
        errors = position_errors(table, flown.simulation.truth_m[-len(table) :])
        vertical_m, lateral_m = np.abs(errors.vertical_m), np.abs(errors.lateral_m)
        shares = np.maximum(vertical_m / table.vpl_m, lateral_m / table.lpl_m)[valid]
        self.approaches += 1
        self.valid_epochs += int(valid.sum())
        self.over_bound += int(errors.over_bound.sum())
        self.worst_share = shares.max(initial=self.worst_share)
        self.worst_vertical_m = vertical_m[valid].max(initial=self.worst_vertical_m)
        self.squares += ((vertical_m / table.sigma_vertical_m)[valid] ** 2).sum()
        self.valid_throughout += valid.all()
        self.in_service_throughout += valid.all() and not any(table.fallback)
        reasons = {*table.satellites.reason.ravel(), *table.satellites.preferred_reason.ravel()}
        self.exclusions.update(reasons & MONITORS)
        self.flags.update({flag for each in {*table.flags, *table.fallback} for flag in each})


def nominal(
    approaches: int, services: Sequence[str] = SERVICES, worlds: Sequence[str] = WORLDS, **keys: Any
) -> dict[tuple[str, str], Tally]:
    """Each approach has its own seed, and they are spread evenly over one day's skies.

    `keys` are those of `MeasurementErrors`. The tallies go by world and service.
    """
    tallies = {(world, service): Tally() for world in worlds for service in services}
    first, *others = (MeasurementErrors(world=world, **keys) for world in worlds)
    approach = Scenario().approach
    almanac = nominal_almanac(SkySettings().constellation, gps_seconds(DEFAULT_WEEK, 0.0))
    site = Location(approach.ltp_latitude_deg, approach.ltp_longitude_deg)
    tows_s = np.floor(np.arange(approaches) * SIDEREAL_DAY_S / approaches)
    # Most of the work would go into satellites that stay under the horizon throughout.
    unseen = site.elevations_deg(almanac.positions_m(almanac.time_s + tows_s)) < -1.0
    for seed, tow_s in enumerate(tows_s.tolist()):
        sky = SkySettings(tow_s=tow_s, without=compress(almanac.satellites, unseen[seed]))
        simulation = simulate(Scenario(sky=sky, errors=first), seed)
        for each in (simulation, *(with_aircraft(simulation, errors) for errors in others)):
            for service in services:
                tallies[each.scenario.errors.world, service].add(receive(each, service))
    return tallies


def with_aircraft(simulation: Simulation, errors: MeasurementErrors) -> Simulation:
    """The same approach in another world. The station is most of the work, and is the same."""
    world = World(attrs.evolve(simulation.scenario, errors=errors))
    track, seen = track_through(world), simulation.recording.observations
    looks = world.sky.look(seen.time_s, world.sky.svs)
    body = bodies(simulation.truth_m, track.attitude_deg)
    rows = Antenna(world, AIRCRAFT, world.seed).measure(seen.time_s, looks, track.enu_m, [], body)
    rows = Observation.as_grid(rows.take(list(map(world.sky.satellites.index, seen.satellites)), 1))
    heading_deg = antenna_heading_deg(errors.world, track.attitude_deg[:, 2])
    seen = Observations.from_rows(seen.time_s, seen.satellites, rows, seen.second_band, heading_deg)
    recording = attrs.evolve(simulation.recording, observations=seen)
    return attrs.evolve(simulation, scenario=world.scenario, recording=recording)


@attrs.define
class Catches:
    """One fault and service over many seeds: the delay of each first response, by its name."""

    tally: Tally = attrs.Factory(Tally)
    delays_s: dict[str, list[float]] = attrs.Factory(dict)

    def add(self, flown: Flown, twin: Flown) -> None:
        self.tally.add(flown)
        if found := responses(flown, twin):
            name, delay_s = found[0].what, found[0].time_s - _onset_s(flown, twin)
        else:
            name, delay_s = " and ".join(radio_responses(flown, twin)) or "nothing", np.nan
        self.delays_s.setdefault(name, []).append(delay_s)

    def described(self) -> str:
        return "; ".join(
            f"`{name}` in {len(each)}" + ("" if np.isnan(each[0]) else f", {_span(each)} s")
            for name, each in sorted(self.delays_s.items(), key=lambda item: -len(item[1]))
        )


def faults(approaches: int, names: Iterable[str]) -> dict[tuple[str, str], Catches]:
    """The built-in scenarios that hold a fault, each beside its fault-free twin."""
    catches: dict[tuple[str, str], Catches] = {}
    for scenario in map(load_scenario, names):
        for seed in range(approaches if scenario.faults else 0):
            pair = simulate(scenario, seed), simulate(attrs.evolve(scenario, faults=()), seed)
            for service in FAULT_SERVICES:
                catch = catches.setdefault((scenario.name, service), Catches())
                catch.add(*(receive(each, service) for each in pair))
    return catches


def _onset_s(flown: Flown, twin: Flown) -> float:
    """The first fault's start; for a front, the last epoch before it touches the aircraft."""
    simulation = flown.simulation
    fault = min(simulation.scenario.faults, key=lambda each: each.start_s)
    if not isinstance(fault, IonoFront):
        return fault.start_s
    faulty, clean = simulation.recording.observations, twin.simulation.recording.observations
    touched = (np.abs(faulty.code_m - clean.code_m) > 0.0).any(axis=1)
    # A front that was there in the lead-in counts from the first output.
    return max(faulty.time_s[max(touched.argmax() - 1, 0)] - simulation.zero_s, 0.0)


def _span(values: Sequence[float]) -> str:
    return f"{min(values):g}" + (f" to {max(values):g}" if max(values) > min(values) else "")


def _counted(counts: Counter[str]) -> str:
    return ", ".join(f"`{name}` {count}" for name, count in counts.most_common()) or "none"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def _print_nominal(found: dict[tuple[str, str], Tally]) -> None:
    tallies = {f"{service}, {world}": tally for (world, service), tally in found.items()}
    print_table(
        ("Service", "Valid epochs", "Over the bound", "Largest error / level", "RMS error / sigma"),
        (
            (name, t.valid_epochs, t.over_bound, f"{t.worst_share:.2f}", f"{t.rms_sigmas:.2f}")
            for name, t in tallies.items()
        ),
    )
    print_table(
        ("Service", "Valid throughout", "And never on a fallback", "False exclusions", "Flags"),
        (
            (
                name,
                f"{100 * t.valid_throughout / t.approaches:.1f} %",
                f"{100 * t.in_service_throughout / t.approaches:.1f} %",
                _counted(t.exclusions),
                _counted(t.flags),
            )
            for name, t in tallies.items()
        ),
    )


def _print_faults(catches: dict[tuple[str, str], Catches]) -> None:
    print_table(
        ("Scenario", "Service", "First response", "Largest vertical error", "Over the bound"),
        (
            (*key, each.described(), f"{each.tally.worst_vertical_m:.1f} m", each.tally.over_bound)
            for key, each in catches.items()
        ),
    )


def main() -> int:
    """1 if any valid epoch of a nominal approach had its error over its bound."""
    parser = argparse.ArgumentParser(description="Fly many seeded approaches.")
    parser.add_argument("campaign", choices=("nominal", "faults"))
    parser.add_argument("--approaches", type=int, help="default: 1000 nominal, 20 for each fault")
    parser.add_argument("--scale", type=float, default=1.0, help="of the nominal code errors")
    parser.add_argument("--world", choices=WORLDS, action="append", help="default: both")
    parser.add_argument("--correlation-s", type=float, default=25.0, help="of their multipath")
    parser.add_argument("--design", help="the aircraft's correlator; the station then has one too")
    parser.add_argument("--service", choices=SERVICES, action="append", help="default: all")
    arguments = parser.parse_args()
    if arguments.campaign == "faults":
        _print_faults(faults(arguments.approaches or 20, built_in_scenarios()))
        return 0
    tallies = nominal(
        arguments.approaches or 1000,
        arguments.service or SERVICES,
        arguments.world or WORLDS,
        multipath_correlation_s=arguments.correlation_s,
        aircraft_design=arguments.design,
        station_design=arguments.design and "station",
        noise_scale=arguments.scale,
        multipath_scale=arguments.scale,
        ground_scale=arguments.scale,
    )
    _print_nominal(tallies)
    return int(any(tally.over_bound for tally in tallies.values()))


if __name__ == "__main__":
    sys.exit(main())
