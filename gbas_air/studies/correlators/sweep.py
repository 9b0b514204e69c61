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

    def rms_m(designs: list[Design]) -> Floats:
        airborne_m = track(designs, short)["dsigma_m"]
        corrected_m = airborne_m - station_m[: airborne_m.shape[1]]
        return np.asarray(np.sqrt(np.mean(corrected_m**2, axis=(1, 2, 3))))

    def row(place: tuple[str, float]) -> tuple[Floats, list[float]]:
        first = attrs.evolve(REFERENCE, discriminator=place[0], bandwidth_mhz=place[1])
        designs = [attrs.evolve(first, spacing_chips=each) for each in SPACINGS_CHIPS]
        worst = (worst_deformations(design, study.station).values() for design in designs)
        return rms_m(designs) / reference_m, [max(m for m, _ in each) for each in worst]

    reference_m = rms_m([REFERENCE])[0] or np.nan
    axes = (DISCRIMINATORS, BANDWIDTHS_MHZ, SPACINGS_CHIPS)
    rows = np.array(side_by_side(row, itertools.product(*axes[:2])))
    return Sweep(*axes, *rows.swapaxes(0, 1).reshape(2, *map(len, axes)))
