"""`gbas-air study screening`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from gbas_air.cli.printing import AsJson, print_json, print_table
from gbas_air.cli.runner_flags import Checkpoint, Scheduler, Workers
from gbas_air.errors import GbasError
from gbas_air.files import prepare_folder

_NEWARK = (40.6925, -74.1687)


def screening(
    site: Annotated[
        tuple[float, float], Option(metavar="LAT LON", help="In degrees; Newark by default.")
    ] = _NEWARK,
    method: Annotated[
        str | None, Option(help="none, sigma-vig (the default), targeted or p-value.")
    ] = None,
    c: Annotated[
        float | None, Option("--c", help="Seo's factor on opposed errors, 0 to 1 (the default).")
    ] = None,
    threat: Annotated[
        str | None, Option(help="conus (the default), ramakrishnan, konno, bria or brazil.")
    ] = None,
    almanac: Annotated[str, Option(help="gps-24, gps-30, or a YUMA or SEM file.")] = "gps-24",
    step_s: Annotated[float | None, Option(help="Between epochs; 60 by default.")] = None,
    settings: Annotated[
        Path | None, Option(help="A TOML file of every other setting. Flags override it.")
    ] = None,
    out: Annotated[
        Path | None, Option(help="A folder for report.html, epochs.csv and summary.json.")
    ] = None,
    at_s: Annotated[
        float | None, Option(help="The time that the report shows by subset; the worst by default.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    as_json: AsJson = False,
    systems: Annotated[
        str | None, Option(metavar="G|GE", help="GPS (the default), or with a nominal Galileo.")
    ] = None,
    as_published: Annotated[
        bool, Option("--as-published", help="Protect only the vertical, on the papers' grid.")
    ] = False,
) -> None:
    """Ground geometry screening over a day, and the availability that it leaves."""
    from attrs import evolve

    from gbas_air.ground.screening.config import AS_PUBLISHED
    from gbas_air.studies.screening.day import ScreeningStudy, screen_day
    from gbas_air.studies.screening.report import facts, write_day
    from gbas_air.studies.skies import DAY_S, Location, load_constellation, overridden, read_study

    if at_s is not None and not 0.0 <= at_s <= DAY_S:
        raise GbasError(f"at_s must be from 0 to {DAY_S:g}, not {at_s}")
    study = read_study(settings, ScreeningStudy)
    config = overridden(study.screening, method=method, c=c)
    if as_published:
        config = evolve(config, **AS_PUBLISHED)
    if threat is not None:
        config = evolve(config, threat=threat, own_threat=None)
    study = overridden(study, screening=config, step_s=step_s, systems=systems)
    if out is not None:
        prepare_folder(out)
    day = screen_day(
        Location(*site),
        study,
        load_constellation(almanac),
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=True,
    )
    if out is not None:
        write_day(day, out, at_s)
    if as_json:
        print_json(day.summary)
    else:
        print_table(("Screening at", str(day.site)), facts(day).items())
