"""DSIGMA's noise and the worst deformation error, over spacing and bandwidth."""

import itertools

import attrs
import numpy as np

from gbas_air.jit import Floats
from gbas_air.sim.correlators.deformation import worst_deformations
from gbas_air.sim.correlators.design import REFERENCE, Design
from gbas_air.studies.correlators.config import CorrelatorStudy
from gbas_air.studies.correlators.trial import side_by_side, track

SPACINGS_CHIPS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
BANDWIDTHS_MHZ = (4.0, 8.0, 12.0, 16.0, 24.0)
DISCRIMINATORS = ("early-minus-late", "double-delta")
_HOURS = 0.5  # enough for a ratio, whose two sides have the same draws


@attrs.frozen(eq=False)
class Sweep:
    """Arrays by discriminator, bandwidth and spacing. All else is as in the reference design."""

    discriminators: tuple[str, ...]
    bandwidths_mhz: tuple[float, ...]
    spacings_chips: tuple[float, ...]
    dsigma_ratio: Floats
    """DSIGMA's rms over the reference design's."""
    deformation_m: Floats


def sweep_designs(study: CorrelatorStudy, station_m: Floats) -> Sweep:
    """`station_m` is the L1 station's part of DSIGMA."""
    short = attrs.evolve(study, hours=_HOURS)

    def rms_m(design: Design) -> float:
        airborne_m = track(design, short)["dsigma_m"]
        return float(np.sqrt(np.mean((airborne_m - station_m[: len(airborne_m)]) ** 2)))

    def cell(place: tuple[str, float, float]) -> tuple[float, float]:
        kind, bandwidth_mhz, spacing_chips = place
        design = attrs.evolve(
            REFERENCE, discriminator=kind, bandwidth_mhz=bandwidth_mhz, spacing_chips=spacing_chips
        )
        worst_m = max(error_m for error_m, _ in worst_deformations(design, study.station).values())
        return rms_m(design) / reference_m if reference_m else np.nan, worst_m

    reference_m, axes = rms_m(REFERENCE), (DISCRIMINATORS, BANDWIDTHS_MHZ, SPACINGS_CHIPS)
    cells = side_by_side(cell, itertools.product(*axes))
    return Sweep(*axes, *np.reshape(np.transpose(cells), (2, *map(len, axes))))
