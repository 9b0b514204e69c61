"""`gbas-air serve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from gbas_air.cli.printing import AsJson, print_json
from gbas_air.cli.run_summary import print_run
from gbas_air.errors import GbasError

if TYPE_CHECKING:
    from gbas_air.vdb.fas import FinalApproach


def serve(
    scenario: Annotated[
        str, typer.Argument(help="The sky, station and faults: a TOML file or a built-in name.")
    ] = "nominal",
    protocol: Annotated[str, Option(help="json, flightgear or xplane.")] = "json",
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(help="The UDP port to listen on; 0 takes a free one.")] = 5500,
    simulator: Annotated[
        str | None,
        Option(
            metavar="[HOST:]PORT",
            help="Where to answer. [default: json the sender, flightgear 5501, xplane 49000]",
        ),
    ] = None,
    lock_step: Annotated[
        bool, Option("--lock-step", help="Take the time from the packets, and answer each once.")
    ] = False,
    rate_hz: Annotated[float, Option(help="Answers a second in real time.")] = 20.0,
    nmea: Annotated[
        str | None, Option(metavar="[HOST:]PORT", help="Also send NMEA 0183 there, by UDP.")
    ] = None,
    service: Annotated[
        str | None,
        Option(help="gast-c, gast-d, dfree, ifree or hybrid. [default: the scenario's]"),
    ] = None,
    seed: Annotated[int | None, Option(help="[default: the scenario's]")] = None,
    runway: Annotated[
        tuple[Path, str, str] | None,
        Option(metavar="FILE AIRPORT RUNWAY", help="From earth_nav.dat or ARINC 424 records."),
    ] = None,
    threshold: Annotated[
        tuple[float, float, float, float, float] | None,
        Option(
            metavar="LAT LON HEIGHT COURSE ANGLE",
            help="Any runway: ellipsoidal height in metres, true course and glide path angle.",
        ),
    ] = None,
    geoid_m: Annotated[
        float | None,
        Option(help="Sea level's height above the ellipsoid. [default: the runway file's, or 0]"),
    ] = None,
    duration_s: Annotated[float | None, Option(help="Stop after this long.")] = None,
    out: Annotated[Path | None, Option(help="A folder for the result files.")] = None,
    no_report: Annotated[bool, Option("--no-report", help="Skip report.html.")] = False,
    as_json: AsJson = False,
) -> None:
    """Run a live receiver for a flight simulator, over UDP, until Ctrl-C."""
    import attrs

    from gbas_air.links import serving
    from gbas_air.sim.scenario_file import load_scenario

    chosen = load_scenario(scenario).with_service(service)
    approach, geoid_m = _approach(runway, threshold, geoid_m, protocol.lower() != "json")
    chosen = chosen.with_approach(approach) if approach else chosen
    link = serving.Link(
        protocol=protocol,
        host=host,
        port=port,
        simulator=simulator,
        nmea=nmea,
        lock_step=lock_step,
        rate_hz=rate_hz,
        geoid_m=geoid_m,
        duration_s=duration_s,
    )
    seeded = chosen if seed is None else attrs.evolve(chosen, seed=seed)
    counts, run = serving.serve(seeded, link, out)
    if run and out and not no_report:
        from gbas_air.report import write_report

        write_report(run, out / "report.html")
    if as_json:
        print_json(run.summary if run else {"packets": attrs.asdict(counts)})
        return
    print(f"{counts.frames} frames; ignored {counts.bad} bad and {counts.late} late packets")
    if run:
        print_run(run, as_json=False)
    elif out:
        print("Nothing was flown, so no files were written")


def _approach(
    runway: tuple[Path, str, str] | None,
    threshold: tuple[float, float, float, float, float] | None,
    geoid_m: float | None,
    needs_geoid: bool,
) -> "tuple[FinalApproach | None, float | None]":
    from gbas_air.formats.runways.reading import read_runway
    from gbas_air.vdb.fas import FinalApproach

    if runway is None:
        return FinalApproach.from_course(*threshold) if threshold else None, geoid_m
    if threshold is not None:
        raise GbasError("give --runway or --threshold, not both")
    found = read_runway(*runway, geoid_m=geoid_m)
    if needs_geoid and found.geoid_m is None:
        raise GbasError(
            f"{runway[0]} has the threshold above the ellipsoid only, but the simulator's heights "
            "are above sea level: give --geoid-m"
        )
    return found.approach, found.geoid_m
