"""Simulates a scenario, runs the receiver on it, and gathers the results."""

from pathlib import Path
from typing import Any

import attrs

from gbas_air.files import PathLike, refuse_overwriting, same_file, write_text
from gbas_air.formats.almanac import read_almanac
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.rinex.writing import write_ephemerides, write_observations
from gbas_air.formats.tables.trajectory import read_trajectory
from gbas_air.gnss.time import gps_seconds
from gbas_air.receiver.output import Table
from gbas_air.receiver.receiver import Receiver, Recording
from gbas_air.runs.fly.notes import tuning_notes
from gbas_air.runs.fly.responses import Flown, radio_responses, responses
from gbas_air.runs.results.gathering import FILES, Run, RunWriter
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import load_scenario, scenario_toml
from gbas_air.sim.simulation import Simulation, simulate_world
from gbas_air.sim.tracks.circuits import circuits_track
from gbas_air.sim.tracks.recorded import recorded_track
from gbas_air.sim.tracks.track import Track, approach_track
from gbas_air.sim.world import World


@attrs.frozen(eq=False)
class SimulatedRun(Run):
    """A `Run` that also holds what was simulated."""

    simulation: Simulation = attrs.field(repr=False, kw_only=True)

    @property
    def recording(self) -> Recording:
        """What the receiver took in, lead-in included."""
        return self.simulation.recording


def as_scenario(scenario: Scenario | PathLike) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)


def flown_as(
    scenario: Scenario | PathLike, channel: int | None, trajectory: PathLike | None
) -> Scenario:
    """The scenario, with `fly`'s arguments in place of its own settings."""
    scenario = as_scenario(scenario)
    if trajectory is not None:
        path = str(Path(trajectory).absolute())
        flight = attrs.evolve(scenario.flight, circuits=(), trajectory=path)
        scenario = attrs.evolve(scenario, flight=flight)
    return scenario.tuned_to(channel)


def new_world(scenario: Scenario, seed: int | None) -> World:
    """Read the scenario's sky file, if it names one. `seed` replaces its own."""
    scenario, sky = (
        attrs.evolve(scenario, seed=scenario.seed if seed is None else seed),
        scenario.sky,
    )
    if sky.navigation is not None:
        systems = max(scenario.receiver.systems, scenario.station.systems, key=len)
        return World(scenario, read_ephemerides([sky.navigation], systems=systems))
    if sky.almanac is not None:
        near_s = gps_seconds(sky.gps_week, 0.0) if sky.gps_week else None
        return World(scenario, read_almanac(sky.almanac, near_s))
    return World(scenario)


def simulate(
    scenario: Scenario | PathLike = "nominal",
    seed: int | None = None,
    *,
    systems: str | None = None,
) -> Simulation:
    """The measurements, broadcast and truth of one flight: `simulate("nominal", seed=7)`."""
    world = new_world(as_scenario(scenario).with_systems(systems), seed)
    return simulate_world(world, track_through(world))


def track_through(world: World) -> Track:
    """What its scenario flies. With a channel that nobody offers, that is still `approach`."""
    scenario, flight = world.scenario, world.scenario.flight
    channel, channels = scenario.receiver.channel or 0, scenario.channels
    if flight.trajectory is not None:
        return recorded_track(flight, read_trajectory(flight.trajectory), world.frame)
    if flight.circuits:
        return circuits_track(flight, channel, channels, world.frame)
    return approach_track(flight, channels.get(channel, scenario.approach), world.frame)


def fly(
    scenario: Scenario | PathLike = "nominal",
    service: str | None = None,
    seed: int | None = None,
    out: PathLike | None = None,
    *,
    channel: int | None = None,
    trajectory: PathLike | None = None,
    systems: str | None = None,
) -> SimulatedRun:
    """Fly an approach: `fly("iono-front", service="hybrid")`. Files are written only to `out`.

    `channel` chooses among the scenario's approaches, and `trajectory` is a CSV file to follow.
    `systems="GE"` adds Galileo.
    """
    source, scenario = scenario, flown_as(scenario, channel, trajectory).with_service(service)
    if out is not None:
        refuse_overwriting([scenario.flight.trajectory], [Path(out, name) for name in FILES])
    with RunWriter(out, f"{scenario.name}, {scenario.receiver.service}") as writer:
        simulation = simulate(scenario, seed, systems=systems)
        scenario, flown = simulation.scenario, receive(simulation)
        truth_m = simulation.truth_m[scenario.flight.lead_in_epochs :]
        writer.add(flown.table, simulation.recording.broadcast, truth_m)
        extra = {
            "scenario": scenario.name,
            "seed": scenario.seed,
            "radio": attrs.asdict(flown.counts),
            "receiver": attrs.asdict(scenario.receiver),
        }
        notes, faults = _account_of_faults(flown)
        run = writer.finish([*tuning_notes(flown), *notes], extra | faults)
    # A user's own scenario.toml, flown where it lies, keeps its comments.
    if out is not None and (
        isinstance(source, Scenario) or not same_file(source, Path(out) / "scenario.toml")
    ):
        write_text(Path(out) / "scenario.toml", scenario_toml(scenario))
    return SimulatedRun(*attrs.astuple(run, recurse=False), simulation=simulation)


def receive(simulation: Simulation, service: str | None = None) -> Flown:
    """Run the scenario's receiver through the whole recording."""
    receiver = Receiver(simulation.scenario.with_service(service).receiver)
    whole, first = receiver.run(simulation.recording), simulation.scenario.flight.lead_in_epochs
    satellites = whole.satellites
    table = Table.from_records(whole.records[first:], satellites.records[first:], satellites.names)
    return Flown(simulation, table, receiver.counts)


def write_rinex(simulation: Simulation, out: PathLike) -> None:
    """RINEX 3 files: rover.obs, base1.obs and so on with their true positions, and gps.nav."""
    folder, recording = Path(out), simulation.recording
    refuse_overwriting([simulation.scenario.sky.navigation], [folder / "gps.nav"])
    rover_m = simulation.truth_m[0]
    write_observations(folder / "rover.obs", recording.observations, rover_m, marker="AIRCRAFT")
    bases = zip(simulation.base_observations, simulation.antennas_m, strict=True)
    for number, (observations, antenna_m) in enumerate(bases, 1):
        name = f"base{number}"
        write_observations(folder / f"{name}.obs", observations, antenna_m, marker=name.upper())
    write_ephemerides(folder / "gps.nav", recording.ephemerides)


def _account_of_faults(flown: Flown) -> tuple[list[str], dict[str, Any]]:
    """The faults and what responded to them, as notes and as keys of the summary."""
    scenario = flown.simulation.scenario
    if not scenario.faults:
        return [], {"faults": [], "responses": []}
    twin = receive(simulate(attrs.evolve(scenario, faults=())))
    found = responses(flown, twin)
    aimed = list(zip(scenario.faults, flown.simulation.faulty_satellites, strict=True))
    injected = [_phrase(fault.kind, satellite, fault.timing) for fault, satellite in aimed]
    noticed = [_phrase(each.what, each.satellite, f"at {each.time_s:g} s") for each in found]
    noticed += [f"{count} {name}" for name, count in radio_responses(flown, twin).items()]
    notes = [
        f"Injected: {', '.join(injected)}.",
        f"Responses: {', '.join(noticed) or 'no monitor or flag'}.",
    ]
    faults = [{"kind": f.kind, "satellite": name, "start_s": f.start_s} for f, name in aimed]
    return notes, {"faults": faults, "responses": [each._asdict() for each in found]}


def _phrase(what: str, satellite: str | None, when: str) -> str:
    return f"{what} on {satellite} {when}" if satellite else f"{what} {when}"
