"""`gbas-air levels`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gbas_air.cli.printing import AsJson, print_json, print_table

_BOUNDS = {"H0": "_h0", "H1": "_h1", "ephemeris": "_eph", "ionosphere": "_iono", "level": ""}


def levels(
    sky: Annotated[
        Path, Argument(help="CSV: azimuth_deg, elevation_deg, and optional L1 sigma_pr_gnd_m.")
    ],
    service: Annotated[str, Option(help="gast-c, gast-d, dfree, ifree or hybrid.")] = "gast-c",
    distance_m: Annotated[float, Option(help="From the station.")] = 5000.0,
    speed_mps: Annotated[float, Option(help="Ground speed.")] = 70.0,
    sigma_vig_mm_km: Annotated[float, Option(help="Nominal ionospheric gradient.")] = 4.0,
    gpa_deg: Annotated[float, Option(help="Glide path angle; 0 is the plain vertical.")] = 0.0,
    course_deg: Annotated[float, Option(help="True course of the approach.")] = 0.0,
    p_value: Annotated[float, Option(help="Ephemeris decorrelation, in m/m.")] = 0.00014,
    kmd_e: Annotated[float, Option(help="The ephemeris bound's multiplier.")] = 5.085,
    kappa: Annotated[float, Option(help="L5 code noise over L1's.")] = 0.5,
    a2_m: Annotated[
        float | None,
        Option(help="Floor of the default GAD-C sigmas: 0.04, or 0 for dual frequency."),
    ] = None,
    refractivity_uncertainty: Annotated[
        float, Option(help="With --height-m, adds the troposphere term.")
    ] = 0.0,
    height_m: Annotated[float, Option(help="Above the station.")] = 0.0,
    as_json: AsJson = False,
) -> None:
    """Protection levels of one sky (AAD B, four reference receivers)."""
    from gbas_air.integrity.one_sky import Situation
    from gbas_air.runs.levels import levels_of_file

    situation = Situation(
        distance_m=distance_m,
        speed_mps=speed_mps,
        height_m=height_m,
        course_deg=course_deg,
        gpa_deg=gpa_deg,
        sigma_vig_m_per_m=sigma_vig_mm_km * 1e-6,
        refractivity_uncertainty=refractivity_uncertainty,
        p_value_m_per_m=p_value,
        kmd_e=kmd_e,
        kmd_e_pos=kmd_e,
        kappa=kappa,
    )
    found = levels_of_file(sky, service, situation, a2_m)
    if as_json:
        print_json(found)
        return
    rows = [
        (name, *(f"{found[f'{axis}{part}_m']:.3f}" for axis in ("vpl", "lpl")))
        for name, part in _BOUNDS.items()
    ]
    header = (str(found["service"]), "vertical m", "lateral m")
    print_table(header, (row for row in rows if "nan" not in row))
