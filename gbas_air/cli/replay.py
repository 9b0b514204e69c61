"""`gbas-air replay`: the receiver on recorded data."""

import functools
import itertools
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from gbas_air.cli.printing import AsJson
from gbas_air.cli.run_summary import (
    CompareFlag,
    print_comparison,
    print_run,
    refuse_with_compare,
    save_report,
)
from gbas_air.errors import GbasError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def replay(
    rover: Annotated[
        list[str], typer.Argument(metavar="ROVER...", help="The rover's RINEX files or raw logs.")
    ],
    nav: Annotated[
        list[str] | None, _option("NAV...", "Navigation files, unless the logs hold ephemerides.")
    ] = None,
    base: Annotated[
        list[str] | None, _option("OBS...", "Observation files of 1 to 4 reference receivers.")
    ] = None,
    base_ecef: Annotated[
        tuple[float, float, float] | None,
        _option("X Y Z", "The base antenna in metres, once for each. Default: its header's."),
    ] = None,
    vdb: Annotated[Path | None, _option("LOG", "A VDB log, in place of --base.")] = None,
    service: Annotated[
        str | None, _option("S", "gast-c (the default), gast-d, dfree, ifree or hybrid.")
    ] = None,
    channel: Annotated[
        int | None, _option("N", "Selects an approach. Default: the positioning service.")
    ] = None,
    second_band: Annotated[
        str | None, _option("BAND", "L5 or L2. Default: the one with more satellites.")
    ] = None,
    systems: Annotated[
        str | None, _option("G|GE", "GPS (the default), or GPS and Galileo.")
    ] = None,
    sigma_scale: Annotated[
        float | None, _option("K", "Multiplies the rover's noise and multipath sigmas.")
    ] = None,
    base_sigma_scale: Annotated[float | None, _option("K", "The same for the base.")] = None,
    settings: Annotated[
        Path | None, _option("FILE", "TOML with the tables receiver, station and approach.")
    ] = None,
    latency_s: Annotated[
        float | None, _option("SECONDS", "How long an epoch waits for bursts. Default: 0.499.")
    ] = None,
    truth: Annotated[
        Path | None, _option("FILE", "The rover's true track or place: adds errors.")
    ] = None,
    faults: Annotated[Path | None, _option("FILE", "TOML with faults to inject.")] = None,
    compare: CompareFlag = False,
    out: Annotated[Path | None, _option("DIR", "Write the result files and report here.")] = None,
    snapshot: Annotated[
        Path | None,
        _option("FILE", "Also record the run as a conformance vector, NAME.vectors.json."),
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip report.html.")] = False,
    as_json: AsJson = False,
) -> None:
    """Run the receiver on recordings, with base recordings or a VDB log for its corrections."""
    from gbas_air.runs.replay import replaying as library

    if compare:
        refuse_with_compare(service, snapshot)
    if snapshot is not None:
        from gbas_air.conformance.snapshot import snapshot_name, write_snapshot

        snapshot_name(snapshot)
    nav, base, kept = nav or [], base or [], list[tuple[Any, Any]]()
    for flag, paths in (("--nav", nav), ("--base", base)):
        _claim(flag, paths, rover)
    positions_m = [list(map(float, words[:3])) for words in _words_after("--base-ecef")]
    replay_with = functools.partial(
        library.replay,
        rover,
        nav,
        base=base,
        base_ecef_m=positions_m if len(positions_m) > 1 else base_ecef,
        vdb=vdb,
        channel=channel,
        second_band=second_band,
        systems=systems,
        sigma_scale=sigma_scale,
        base_sigma_scale=base_sigma_scale,
        settings=settings,
        latency_s=library.LATENCY_S if latency_s is None else latency_s,
        truth=truth,
        faults=faults or (),
        on_recording=None if snapshot is None else functools.partial(_keep, kept),
    )
    if compare:
        print_comparison(
            lambda each, folder: replay_with(service=each, out=folder), out, no_report, as_json
        )
        return
    run = replay_with(service=service, out=out)
    if snapshot is not None:
        write_snapshot(snapshot, kept[0][0], [recording for _, recording in kept], run.title)
    save_report(run, no_report)
    print_run(run, as_json)


def _keep(kept: list[tuple[Any, Any]], config: Any, recording: Any) -> None:
    """Hold the receiver's inputs for a snapshot, and refuse a long one before it fills memory."""
    from gbas_air.conformance.snapshot import MAX_EPOCHS

    kept.append((config, recording))
    if sum(len(each.observations) for _, each in kept) > MAX_EPOCHS:
        raise GbasError(f"--snapshot takes a recording of at most {MAX_EPOCHS} epochs")


def _words_after(flag: str) -> list[list[str]]:
    """The words from each use of a flag to the next flag. Typer keeps only a fixed number."""
    words: list[str] = []
    for word in sys.argv:
        words += word.split("=", 1) if word.startswith("--") else [word]
    return [
        list(itertools.takewhile(lambda word: not word.startswith("--"), words[at + 1 :]))
        for at, each in enumerate(words)
        if each == flag
    ]


def _claim(flag: str, paths: list[str], rover: list[str]) -> None:
    """Give `--base a b` its second file, which the parser took for one of the rover's."""
    for first, *more in filter(None, _words_after(flag)):
        if more and rover[0] not in more:
            after = paths.index(first) + 1
            paths[after:after] = more
            rover[:] = [path for path in rover if path not in more]
