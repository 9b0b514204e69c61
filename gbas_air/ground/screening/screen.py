"""Chooses what to broadcast for one sky."""

from collections.abc import Sequence

from gbas_air.errors import GbasError
from gbas_air.gnss.satellites import GPS
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.ground.screening.geometry import K_MD_E, Geometry, geometry_of
from gbas_air.ground.screening.parameters import MAX_SIGMA_STEPS, SIGMAS, Parameters
from gbas_air.ground.screening.places import Path
from gbas_air.ground.screening.stepwise import inflate_p_values, inflate_sigma_vig
from gbas_air.ground.screening.targeted import inflate_targeted
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.jit import Floats, Ints


def screen(
    config: ScreeningConfig,
    station_m: Floats,
    satellites_m: Floats,
    velocities_mps: Floats,
    nominal: Parameters,
    *,
    k_md_e: float = K_MD_E,
    receivers: int = MAX_RECEIVERS,
    paths: Sequence[Path] = (),
    hold_s: float = 0.0,
    systems: Sequence[int] | None = None,
) -> Parameters | None:
    """Values with which an aircraft refuses every unsafe subset, or None: withdraw the service.

    Positions and velocities are ECEF, a row for each corrected satellite. The result holds for
    each of `paths`, now and `hold_s` later. Send it as it is: a larger sigma moves the weights.
    `systems` has 0 for each GPS satellite and 1 for each of Galileo; None is all GPS.
    """
    if not len(satellites_m) == len(velocities_mps) == len(nominal.sigma_pr_gnd_m):
        raise GbasError("screening needs a position, a velocity and a sigma for each satellite")
    geometry = geometry_of(
        config,
        station_m,
        satellites_m,
        velocities_mps,
        k_md_e=k_md_e,
        receivers=receivers,
        paths=paths,
        hold_s=hold_s,
        systems=systems,
    )
    steps = inflate(config, geometry, nominal.steps())
    return None if steps is None else Parameters.from_steps(steps)


def inflate(config: ScreeningConfig, geometry: Geometry, nominal: Ints) -> Ints | None:
    """Run the configured method. sigma_vig stands behind the other two (Seo IV.B)."""
    if config.method == "none" or not geometry.hazards(nominal):
        return nominal
    steps = None
    if config.method == "targeted":
        steps = inflate_targeted(geometry, nominal)
    elif config.method == "p-value":
        steps = inflate_p_values(geometry, nominal, config)
    steps = inflate_sigma_vig(geometry, nominal) if steps is None else steps
    return _giving_up_galileo(config, geometry, nominal) if steps is None else steps


def _giving_up_galileo(config: ScreeningConfig, geometry: Geometry, nominal: Ints) -> Ints | None:
    """A weak geometry of Galileo alone must not cost everyone the service."""
    steps = nominal.copy()
    steps[SIGMAS][geometry.views["clock"][0] != GPS] = MAX_SIGMA_STEPS
    return None if (steps == nominal).all() else inflate(config, geometry, steps)
