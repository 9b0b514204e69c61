"""`gbas-air study gradient`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from gbas_air.cli.printing import AsJson, print_json, print_table
from gbas_air.cli.runner_flags import Checkpoint, Scheduler, Workers
from gbas_air.errors import GbasError
from gbas_air.files import prepare_folder


def _setting(help_text: str) -> Any:
    return Option(help=help_text, show_default=False)


def gradient(
    method: Annotated[
        str | None, _setting("grid or monte-carlo. By default, that of the preset.")
    ] = None,
    preset: Annotated[
        str | None, _setting("monte-carlo (default), or a grid: coarse, honeywell, indra-navia.")
    ] = None,
    trials: Annotated[float | None, _setting("For Monte Carlo: 1e6, or 1e7 if plain.")] = None,
    seed: Annotated[int, Option(help="For Monte Carlo and the search.")] = 0,
    settings: Annotated[Path | None, _setting("TOML file that changes the preset.")] = None,
    distance_m: Annotated[float | None, _setting("From the station to the threshold.")] = None,
    monitors: Annotated[
        str | None, _setting("With credit, such as dsigma,air-ccd,ground-ccd,igm; or none.")
    ] = None,
    dsigma_sigma_m: Annotated[
        float | None, _setting("DSIGMA's noise, as `correlators` gives it. Moves the threshold.")
    ] = None,
    dsigma_threshold_m: Annotated[float | None, _setting("By default 5.61 sigmas.")] = None,
    air_ccd_sigma_mps: Annotated[float | None, _setting("Airborne CCD noise.")] = None,
    air_ccd_threshold_mps: Annotated[float | None, _setting("Airborne CCD limit.")] = None,
    ground_ccd_sigma_mps: Annotated[float | None, _setting("Ground CCD noise.")] = None,
    ground_ccd_threshold_mps: Annotated[float | None, _setting("Ground CCD limit.")] = None,
    igm_sigma_mm_km: Annotated[float | None, _setting("Gradient monitor noise.")] = None,
    igm_threshold_mm_km: Annotated[float | None, _setting("Gradient monitor limit.")] = None,
    out: Annotated[
        Path | None, _setting("Folder for the report, the summary and the worst scenarios.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    sampling: Annotated[
        str | None, _setting("For Monte Carlo: importance (the default) or plain.")
    ] = None,
    siting: Annotated[
        bool, Option(help="Find the largest distance that meets the limit, Y_EIG and M_EIG.")
    ] = True,
    as_json: AsJson = False,
) -> None:
    """GAST D range errors and missed detection over the ionospheric threat space."""
    from gbas_air.studies.gradient import config, outputs, study

    method = method or study.default_method(preset or "monte-carlo")
    if trials is not None and study.default_preset(method) != "monte-carlo":
        raise GbasError("--trials is for Monte Carlo; a grid runs all of its points")
    changes = {
        "distance_m": distance_m,
        "monitors": monitors,
        "dsigma_sigma_m": dsigma_sigma_m,
        "dsigma_threshold_m": dsigma_threshold_m,
        "air_ccd_sigma_mps": air_ccd_sigma_mps,
        "air_ccd_threshold_mps": air_ccd_threshold_mps,
        "ground_ccd_sigma_mps": ground_ccd_sigma_mps,
        "ground_ccd_threshold_mps": ground_ccd_threshold_mps,
        "igm_sigma_mm_km": igm_sigma_mm_km,
        "igm_threshold_mm_km": igm_threshold_mm_km,
    }
    given = {name: value for name, value in changes.items() if value is not None}
    chosen = config.gradient_config(preset or study.default_preset(method), settings, **given)
    if out is not None:
        prepare_folder(out)
    result = study.gradient_study(
        chosen,
        method=method,
        trials=trials,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=True,
        sampling=sampling,
        siting=siting,
    )
    if out is not None:
        outputs.write_gradient_study(result, out)
    if as_json:
        print_json(result.summary)
        return
    print(outputs.verdict(result), end="\n\n")
    for name, value in outputs.facts(result).items():
        print(f"{name}: {value}")
    if result.worst_cases:
        print()
        print_table(*outputs.case_table(result))
    if out is not None:
        print(f"\nWrote {out / 'report.html'}, summary.json and the worst cases as scenarios.")
