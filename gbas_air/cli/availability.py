"""`gbas-air study availability`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from gbas_air.cli.printing import AsJson, print_json, print_table
from gbas_air.cli.runner_flags import Checkpoint, Scheduler, Workers
from gbas_air.errors import GbasError
from gbas_air.files import prepare_folder


def availability(
    site: Annotated[
        tuple[float, float] | None,
        Option(metavar="LAT LON", help="One site, in degrees. Without it, a map."),
    ] = None,
    service: Annotated[
        str | None, Option(help="gast-c (the default), gast-d, dfree, ifree or hybrid.")
    ] = None,
    kappa: Annotated[float | None, Option(help="L5 code noise over L1's; 0.5 by default.")] = None,
    almanac: Annotated[
        str, Option(help="gps-24, gps-30, gps-30-mixed, or a YUMA or SEM file.")
    ] = "gps-24",
    galileo: Annotated[bool, Option("--galileo", help="The same as --systems GE.")] = False,
    region: Annotated[
        tuple[float, float, float, float] | None,
        Option(metavar="SOUTH NORTH WEST EAST", help="The map's box; CONUS by default."),
    ] = None,
    grid_deg: Annotated[float, Option(help="The map's spacing.")] = 2.0,
    step_s: Annotated[float | None, Option(help="Between epochs; 300 by default.")] = None,
    fronts: Annotated[
        bool, Option("--fronts", help="With --site: find pierce points that could hide a front.")
    ] = False,
    settings: Annotated[
        Path | None, Option(help="A TOML file of every other setting. Flags override it.")
    ] = None,
    out: Annotated[
        Path | None, Option(help="A folder for report.html, sites.csv and summary.json.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    as_json: AsJson = False,
    systems: Annotated[
        str | None, Option(metavar="G|GE", help="GPS (the default), or with a nominal Galileo.")
    ] = None,
) -> None:
    """A service's availability with satellite outages, at one site or as a map."""
    from gbas_air.studies.availability import report
    from gbas_air.studies.availability.config import AvailabilityStudy
    from gbas_air.studies.availability.fronts import find_hideouts
    from gbas_air.studies.availability.region import box_sites, conus_sites
    from gbas_air.studies.availability.survey import survey_sites
    from gbas_air.studies.skies import Location, load_constellation, overridden, read_study

    if site and region:
        raise GbasError("give --site or --region, not both")
    if fronts and not site:
        raise GbasError("--fronts needs --site")
    study = read_study(settings, AvailabilityStudy)
    study = overridden(study, service=service, kappa=kappa, step_s=step_s, systems=systems)
    if site:
        sites = [Location(*site)]
    else:
        sites = box_sites(*region, grid_deg) if region else conus_sites(grid_deg)
    orbits, hideouts = load_constellation(almanac, galileo), None
    if out is not None:
        prepare_folder(out)
    found = survey_sites(
        sites,
        study,
        orbits,
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=True,
    )
    if fronts:
        usable = study.usable(found.almanac)
        hideouts = find_hideouts(
            sites[0], usable, reach_m=study.distance_m, mask_deg=study.mask_deg
        )
    if out is not None:
        report.write_survey(found, out, hideouts)
    summary = report.summary_of(found, hideouts)
    if as_json:
        print_json(summary)
    else:
        print_table((report.title_of(found), ""), report.facts(summary).items())
