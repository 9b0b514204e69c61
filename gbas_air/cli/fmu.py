"""`gbas-air fmu`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from gbas_air.cli import runway_flags as flags
from gbas_air.cli.printing import AsJson, print_json
from gbas_air.cli.scenario_flags import ChannelFlag, ServiceFlag, SystemsFlag
from gbas_air.files import refuse_overwriting


def fmu(
    scenario: Annotated[
        str, typer.Argument(help="The sky, station and faults: a TOML file or a built-in name.")
    ] = "nominal",
    out: Annotated[Path, Option(metavar="FILE", help="The unit to write.")] = Path("GbasAir.fmu"),
    service: ServiceFlag = None,
    systems: SystemsFlag = None,
    channel: ChannelFlag = None,
    runway: flags.RunwayFlag = None,
    airport: flags.AirportFlag = None,
    thresholds: flags.ThresholdsFlag = None,
    threshold: flags.ThresholdFlag = None,
    geoid_m: flags.GeoidFlag = None,
    as_json: AsJson = False,
) -> None:
    """Write the receiver as an FMI 2.0 co-simulation unit."""
    from gbas_air.links.fmu.building import write_fmu
    from gbas_air.sim.scenario_file import load_scenario

    sources = [each[0] for each in (runway, airport) if each]
    refuse_overwriting([scenario, thresholds, *sources], [out])
    chosen = load_scenario(scenario).with_service(service).with_systems(systems)
    chosen, _ = flags.at_runway(chosen, runway, airport, thresholds, threshold, geoid_m)
    variables = write_fmu(chosen.tuned_to(channel), out)
    if as_json:
        print_json({"out": str(out), "variables": [each._asdict() for each in variables]})
        return
    counts = Counter(each.causality for each in variables)
    print(f"Wrote {out}: {', '.join(f'{n} {causality}s' for causality, n in counts.items())}")
    print("The tool that loads it needs a Python with gbas-air installed")
