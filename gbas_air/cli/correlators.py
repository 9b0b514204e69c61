"""`gbas-air correlators`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gbas_air.cli.printing import AsJson, print_json, print_table
from gbas_air.errors import GbasError


def correlators(
    designs: Annotated[
        Path | None,
        Argument(metavar="[DESIGNS.toml]", help="By default pac, eml-0.1, eml-0.2, eml-1.0, l5."),
    ] = None,
    hours: Annotated[
        float | None, Option(help="Of tracking at each elevation; 8 by default.")
    ] = None,
    seed: Annotated[int | None, Option(help="Of the draws, which all designs share.")] = None,
    world: Annotated[
        str | None,
        Option(help="Airliners' multipath (typical, the default) or the standard's (bounding)."),
    ] = None,
    multipath_scale: Annotated[
        float | None, Option(help="Multiplies the airframe's echoes; 1 by default.")
    ] = None,
    multipath_correlation_s: Annotated[
        float | None, Option(help="How slowly those echoes change; 25 by default.")
    ] = None,
    sweep: Annotated[bool, Option(help="Also map spacing and bandwidth.")] = True,
    rinex: Annotated[
        list[Path] | None, Option(help="Measure a recorded receiver instead. Repeat for each.")
    ] = None,
    base: Annotated[
        list[Path] | None,
        Option(help="A RINEX file that corrects them: one for all, or one (or none) for each."),
    ] = None,
    nav: Annotated[
        list[Path] | None, Option(help="A navigation file, for the recordings' elevations.")
    ] = None,
    out: Annotated[Path, Option(help="The folder for the report.")] = Path("gbas-air-out"),
    report: Annotated[bool, Option(help="Write the report, a CSV file and the summary.")] = True,
    as_json: AsJson = False,
) -> None:
    """Compare receiver correlator designs, or recorded receivers, against GAST D's monitors."""
    folder = out if report else None
    airframe = {
        "world": world,
        "multipath_scale": multipath_scale,
        "multipath_correlation_s": multipath_correlation_s,
    }
    if rinex:
        if any(each is not None for each in (designs, hours, seed, *airframe.values())):
            raise GbasError(
                "--rinex takes no designs file, --hours, --seed, --world or --multipath"
            )
        bases = [None if str(each).lower() == "none" else each for each in base or ()]
        _measure(rinex, bases or None, nav or None, folder, as_json)
        return
    if base or nav:
        raise GbasError("--base and --nav go with --rinex")

    from gbas_air.files import prepare_folder
    from gbas_air.studies import correlators as library
    from gbas_air.studies.correlators import tables
    from gbas_air.studies.skies import overridden

    if designs:
        study = library.load_designs(designs)
    else:
        study = library.CorrelatorStudy(environment=library.Environment(world="typical"))
    environment = overridden(study.environment, **airframe)
    study = overridden(study, hours=hours, seed=seed, environment=environment)
    if folder:
        prepare_folder(folder)
    comparison = library.compare_designs(study, sweep=sweep)
    if folder:
        library.write_comparison(comparison, folder)
    summary = comparison.summary
    if as_json:
        print_json(summary)
    else:
        notes = [*tables.reasons(summary["designs"]), "", tables.GRADIENT_NOTE]
        notes += [tables.DEFORMATION_NOTE, tables.verdict(summary)]
        _print(tables.comparison_tables(summary), notes, folder)


def _measure(
    paths: list[Path],
    base: list[Path | None] | None,
    nav: list[Path] | None,
    out: Path | None,
    as_json: bool,
) -> None:
    from gbas_air.studies.correlators import measure_receivers, report, tables

    results = measure_receivers(paths, base=base, navigation=nav)
    if out:
        report.write_receivers(results, out)
    summary = report.receivers_summary(results)
    if as_json:
        print_json(summary)
    else:
        listed = summary["receivers"]
        _print(tables.receiver_tables(listed), tables.receiver_notes(listed), out)


def _print(
    tables: Iterable[tuple[Sequence[str], Sequence[Sequence[str]]]],
    notes: Iterable[str],
    out: Path | None,
) -> None:
    for table in tables:
        print_table(*table)
        print()
    print("\n".join(notes).strip())
    if out:
        print(f"Wrote {out / 'report.html'}, summary.json and a CSV file.")
