"""`gbas-air fly`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gbas_air.cli.printing import AsJson, print_json
from gbas_air.cli.run_summary import (
    CompareFlag,
    print_comparison,
    print_run,
    refuse_with_compare,
    save_report,
)
from gbas_air.cli.runway_flags import (
    AirportFlag,
    RunwayFlag,
    ThresholdFlag,
    ThresholdsFlag,
    at_runway,
)
from gbas_air.cli.scenario_flags import ChannelFlag, ServiceFlag, SystemsFlag

if TYPE_CHECKING:
    from gbas_air.sim.scenario import Scenario


def fly(
    scenario: Annotated[
        str, typer.Argument(help="A TOML file, or a built-in name: see --list.")
    ] = "nominal",
    service: ServiceFlag = None,
    seed: Annotated[int | None, typer.Option(help="[default: the scenario's]")] = None,
    channel: ChannelFlag = None,
    trajectory: Annotated[
        Path | None, typer.Option(help="Follow this CSV file of times and positions instead.")
    ] = None,
    systems: SystemsFlag = None,
    compare: CompareFlag = False,
    runway: RunwayFlag = None,
    airport: AirportFlag = None,
    thresholds: ThresholdsFlag = None,
    threshold: ThresholdFlag = None,
    out: Annotated[Path, typer.Option(help="The folder for the result files.")] = Path(
        "gbas-air-out"
    ),
    rinex: Annotated[
        bool, typer.Option("--rinex", help="Also write the measurements as RINEX 3.")
    ] = False,
    snapshot: Annotated[
        Path | None,
        typer.Option(help="Also record the run as a conformance vector, NAME.vectors.json."),
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip report.html.")] = False,
    list_scenarios: Annotated[
        bool, typer.Option("--list", help="List the built-in scenarios, and fly none.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Simulate an approach and run the receiver on it."""
    if list_scenarios:
        _print_scenarios(as_json)
        return
    from gbas_air.runs.fly import flying

    if compare:
        refuse_with_compare(service, snapshot)
    if snapshot is not None:
        from gbas_air.conformance.snapshot import snapshot_name, write_snapshot

        snapshot_name(snapshot)
    chosen: Scenario | str = scenario
    if runway or airport or thresholds or threshold:
        chosen, _ = at_runway(flying.as_scenario(scenario), runway, airport, thresholds, threshold)

    def fly_as(service: str | None, folder: Path | None) -> flying.SimulatedRun:
        return flying.fly(
            chosen, service, seed, folder, channel=channel, trajectory=trajectory, systems=systems
        )

    if compare:
        if rinex:
            flying.write_rinex(fly_as(None, None).simulation, out)
        print_comparison(fly_as, out, no_report, as_json)
        return
    run = fly_as(service, out)
    if rinex:
        flying.write_rinex(run.simulation, out)
    if snapshot is not None:
        write_snapshot(snapshot, run.simulation.scenario.receiver, [run.recording], run.title)
    save_report(run, no_report)
    print_run(run, as_json)


def _print_scenarios(as_json: bool) -> None:
    from gbas_air.sim.scenario_file import built_in_scenarios, load_scenario

    described = {name: load_scenario(name).description for name in built_in_scenarios()}
    if as_json:
        print_json(described)
        return
    for name, description in described.items():
        print(f"{name:18}{description}")
