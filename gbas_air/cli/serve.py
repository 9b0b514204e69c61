"""`gbas-air serve`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from gbas_air.cli.printing import AsJson, print_json
from gbas_air.cli.run_summary import print_run
from gbas_air.cli.runway_flags import (
    AirportFlag,
    GeoidFlag,
    RunwayFlag,
    ThresholdFlag,
    ThresholdsFlag,
    at_runway,
)
from gbas_air.cli.scenario_flags import ChannelFlag, ServiceFlag, SystemsFlag


def serve(
    scenario: Annotated[
        str, typer.Argument(help="The sky, station and faults: a TOML file or a built-in name.")
    ] = "nominal",
    protocol: Annotated[str, Option(help="json, binary, flightgear or xplane.")] = "json",
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(help="The UDP port to listen on; 0 takes a free one.")] = 5500,
    simulator: Annotated[
        str | None,
        Option(
            metavar="[HOST:]PORT",
            help="Where to answer. [default: the sender; flightgear 5501; xplane 49000]",
        ),
    ] = None,
    lock_step: Annotated[
        bool, Option("--lock-step", help="Take the time from the packets, and answer each once.")
    ] = False,
    rate_hz: Annotated[float, Option(help="Answers a second in real time.")] = 20.0,
    panel: Annotated[
        bool, Option("--panel", help="Serve the instructor's web page, on this machine only.")
    ] = False,
    panel_port: Annotated[int | None, Option(help="Its TCP port. [default: as --port]")] = None,
    nmea: Annotated[
        str | None, Option(metavar="[HOST:]PORT", help="Also send NMEA 0183 there, by UDP.")
    ] = None,
    service: ServiceFlag = None,
    systems: SystemsFlag = None,
    channel: ChannelFlag = None,
    seed: Annotated[int | None, Option(help="[default: the scenario's]")] = None,
    runway: RunwayFlag = None,
    airport: AirportFlag = None,
    thresholds: ThresholdsFlag = None,
    threshold: ThresholdFlag = None,
    geoid_m: GeoidFlag = None,
    duration_s: Annotated[float | None, Option(help="Stop after this long.")] = None,
    out: Annotated[Path | None, Option(help="A folder for the result files.")] = None,
    no_report: Annotated[bool, Option("--no-report", help="Skip report.html.")] = False,
    as_json: AsJson = False,
) -> None:
    """Run a live receiver for a flight simulator, over UDP, until Ctrl-C."""
    import attrs

    from gbas_air.links import serving
    from gbas_air.sim.scenario_file import load_scenario

    chosen = load_scenario(scenario).with_service(service).with_systems(systems)
    chosen, geoid = at_runway(chosen, runway, airport, thresholds, threshold, geoid_m)
    chosen = chosen.tuned_to(channel)
    link = serving.Link(
        protocol=protocol,
        host=host,
        port=port,
        simulator=simulator,
        nmea=nmea,
        lock_step=lock_step,
        rate_hz=rate_hz,
        geoid_m=geoid,
        duration_s=duration_s,
        panel_port=port if panel and panel_port is None else panel_port,
    )
    seeded = chosen if seed is None else attrs.evolve(chosen, seed=seed)
    counts, runs = serving.serve(seeded, link, out)
    for run in () if no_report else runs:
        from gbas_air.report import write_report

        write_report(run, Path(run.out or "", "report.html"))
    if as_json:
        print_json(runs[0].summary if runs else {"packets": attrs.asdict(counts)})
        return
    print(f"{counts.frames} frames; ignored {counts.bad} bad and {counts.late} late packets")
    for run in runs:
        print_run(run, as_json=False)
    if out and not runs:
        print("Nothing was flown, so no files were written")
