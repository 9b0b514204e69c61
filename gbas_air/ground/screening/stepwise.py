"""Inflation a broadcast step at a time: of sigma_vig, or Ramakrishnan's of sigma_pr_gnd and P."""

import attrs
import numpy as np

from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.ground.screening.geometry import Geometry
from gbas_air.ground.screening.parameters import P_VALUES, SIGMAS, VIG, highest, steps_up
from gbas_air.integrity.projection import VERTICAL
from gbas_air.jit import Ints


def inflate_sigma_vig(geometry: Geometry, nominal: Ints) -> Ints | None:
    """The smallest sigma_vig that leaves no hazard (Seo II.B), or None if there is none."""
    steps = nominal.copy()
    return steps if _lift_together(geometry, steps, VIG, highest(steps)) else None


def inflate_p_values(geometry: Geometry, nominal: Ints, config: ScreeningConfig) -> Ints | None:
    """sigma_pr_gnd protects the near runways, where P has little lever, and P the far ones."""
    near = attrs.evolve(geometry, places=geometry.near)
    steps = nominal.copy()
    common, single = (
        np.minimum(steps_up(nominal.astype(float), 1.0 / factor).astype(np.int64), highest(nominal))
        for factor in (config.common_factor, config.single_factor)
    )
    for part, protected in ((SIGMAS, near), (P_VALUES, geometry)):
        # Ramakrishnan's three steps, in his Figure 7.
        if not _lift_together(protected, steps, part, common):
            _lift_singly(protected, steps, part, single)
            if not _lift_together(protected, steps, part, highest(steps)):
                return None
    return steps


def _lift_together(geometry: Geometry, steps: Ints, part: slice, limits: Ints) -> bool:
    """Raise one kind of value on all satellites. A step is passed only if it leaves a hazard."""
    ceiling = np.zeros_like(steps)
    ceiling[part] = limits[part]
    while hazards := geometry.hazards(steps):
        if not all(geometry.lift(place, subset, steps, ceiling) for place, subset in hazards):
            return False
    return True


def _lift_singly(geometry: Geometry, steps: Ints, part: slice, limits: Ints) -> None:
    """For each hazard, raise first the satellites that matter more to it than to all in view."""
    for place, subset in geometry.hazards(steps):
        in_view = np.abs(geometry.solve(place, 0, steps)[0]["s"][:, VERTICAL])
        slopes = np.abs(geometry.solve(place, subset, steps)[0]["s"][:, VERTICAL])
        ceiling = np.zeros_like(steps)
        for satellite in np.argsort(-np.arctan2(slopes, in_view))[: np.count_nonzero(slopes)]:
            ceiling[part][satellite] = limits[part][satellite]
            if geometry.lift(place, subset, steps, ceiling):
                break
