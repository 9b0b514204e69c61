"""Judges from a replay's results whether its sigmas fit, and whether its base is where it says."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gbas_air.integrity.sigmas import (
    AIR_MULTIPATH,
    AIR_NOISE,
    MULTIPATH_CORRELATION_S,
    NOISE_CORRELATION_S,
    Curve,
    curve_m,
    variance_gain,
)
from gbas_air.jit import Floats, kernel
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.output import IFREE, SatelliteRecord, Table
from gbas_air.receiver.reasons import Flag
from gbas_air.records import Grid
from gbas_air.runs.results.summary import Spread
from gbas_air.smoothing.filters import LONG_SMOOTHING_S

_UNKNOWNS = 4
_K_95 = 1.96
_FEWEST_RESIDUALS = 30
# Sigmas are called unfit when this share of the residuals is outside 1.96 of them; 5 % is proper.
# One faulty satellite among eight stays under it.
_UNFIT_SHARE = 0.2
_LARGEST_SCALE = 200  # a forest needs 30
_SAMPLED_EPOCHS = 500  # of each stretch
# The atmosphere's delays, taken for a displacement, come to a few metres horizontally.
_LARGEST_SHIFT_M = 15.0
_SMALLEST_OFFSET_M, _OFFSET_SIGMAS = 2.0, 3.0


class Diagnosis:
    """Gathers evidence a table at a time, in bounded memory."""

    def __init__(self, config: ReceiverConfig) -> None:
        self._config = config
        self._scales, self._shifts_m = Spread(), Spread()
        self._errors_m: list[Spread] = []
        self._outside = self.epochs = self.epochs_with_truth = 0
        self._inconsistent = False

    def add(self, table: Table, truth_m: Floats | None) -> None:
        sample = slice(None, None, 1 + len(table) // _SAMPLED_EPOCHS)
        config, satellites = self._config, SatelliteRecord.as_grid(table.satellites.records[sample])
        curves = AIR_NOISE[config.accuracy_designator], AIR_MULTIPATH[config.multipath_designator]
        scales = np.full(satellites.shape, np.nan)
        self._outside += _needed_scales(satellites, *curves, float(config.sigma_scale), scales)
        self._scales.add(scales.ravel())
        self._inconsistent |= bool((table.records["flags"] & Flag.INCONSISTENT_RANGES).any())
        self._shifts_m.add(table.correction_shift_m[sample])
        self.epochs += len(table)
        if truth_m is not None:
            self.epochs_with_truth += int(np.isfinite(truth_m[:, 0]).sum())
            quiet = table.records["service"] != IFREE  # which trebles each code's steady bias
            self._errors_m = self._errors_m or [Spread(), Spread(), Spread()]
            for spread, axis_m, true_m in zip(
                self._errors_m, (table.x_m, table.y_m, table.z_m), truth_m.T, strict=True
            ):
                spread.add(np.where(quiet, axis_m - true_m, np.nan)[sample])

    @property
    def is_troubled(self) -> bool:
        """Whether the ranges disagreed, or the sigmas do not fit them."""
        return self._inconsistent or self._suggested_scale() is not None

    def described(self, *, explained: bool) -> dict[str, Any]:
        """Keys for summary.json. Where the residuals are `explained`, no scale would mend them."""
        count, scale = self._scales.count, self._suggested_scale()
        return {
            "residuals": {
                "sampled": count,
                "outside_95": self._outside / count if count else None,
                "suggested_sigma_scale": None
                if explained or (scale or 0) > _LARGEST_SCALE
                else scale,
            }
        }

    def notes(self) -> Iterator[str]:
        if (scale := self._suggested_scale()) and scale > _LARGEST_SCALE:
            yield (
                "The residuals are far beyond any multipath, so no sigma scale would be right: "
                "check each file's time tags, the base position and the navigation data."
            )
        elif scale:
            yield (
                f"The sigmas do not fit this recording: {self._outside / self._scales.count:.0%} "
                "of the residuals are outside their 95 % limits, so the protection levels cannot "
                f"be trusted. --sigma-scale {scale:g} would fit them."
            )
        if self._inconsistent and (hold_s := self._config.inconsistent_hold_s):
            yield (
                f"Each time the ranges disagreed, the output stayed flagged for {hold_s:g} s more "
                "(the receiver's inconsistent_hold_s)."
            )
        shift_m = self._shifts_m.percentiles(50.0)[0] if self._shifts_m.count else 0.0
        if shift_m > _LARGEST_SHIFT_M:
            yield (
                f"The corrections move the position {shift_m:.0f} m horizontally, more than the "
                "atmosphere explains: the station's position is probably wrong."
            )
        if offset_m := self._steady_offset_m():
            yield (
                f"The errors hold a steady offset of {math.hypot(*offset_m):.1f} m "
                f"(ECEF {' '.join(f'{m:+.1f}' for m in offset_m)}): the base position, or the "
                "truth, is probably wrong by that much."
            )

    def _suggested_scale(self) -> float | None:
        count = self._scales.count
        if count < _FEWEST_RESIDUALS or self._outside <= _UNFIT_SHARE * count:
            return None
        return math.ceil(self._scales.percentiles(95.0)[0])

    def _steady_offset_m(self) -> tuple[float, ...] | None:
        """The median error, if it is more than noise would leave and well over the scatter."""
        if not (self._errors_m and self._errors_m[0].count):
            return None
        low_m, offset_m, high_m = zip(
            *(axis.percentiles(16.0, 50.0, 84.0) for axis in self._errors_m), strict=True
        )
        limit_m = max(_SMALLEST_OFFSET_M, _OFFSET_SIGMAS * 0.5 * math.dist(low_m, high_m))
        return offset_m if math.hypot(*offset_m) > limit_m else None


@kernel
def _needed_scales(
    satellites: Grid[SatelliteRecord], noise: Curve, multipath: Curve, scale: float, needed: Floats
) -> int:
    """The sigma scale that would put each residual at its 95 % limit. Returns how many are over."""
    outside = 0
    for epoch in range(len(satellites)):
        count = 0
        for each in satellites[epoch]:
            count += not math.isnan(each.residual_m + each.sigma_m)
        for index, each in enumerate(satellites[epoch]):
            if count <= _UNKNOWNS or math.isnan(each.residual_m + each.sigma_m):
                continue
            age_s, elevation_deg = each.smoothing_age_s, each.elevation_deg
            air_m2 = curve_m(noise, elevation_deg) ** 2 * variance_gain(
                LONG_SMOOTHING_S, age_s, NOISE_CORRELATION_S
            )
            air_m2 += curve_m(multipath, elevation_deg) ** 2 * variance_gain(
                LONG_SMOOTHING_S, age_s, MULTIPATH_CORRELATION_S
            )
            # The fit absorbs four satellites' worth of the errors.
            variance_m2 = (each.residual_m / _K_95) ** 2 * count / (count - _UNKNOWNS)
            lacking_m2 = variance_m2 - each.sigma_m**2
            outside += lacking_m2 > 0.0
            needed[epoch, index] = math.sqrt(scale**2 + max(lacking_m2, 0.0) / air_m2)
    return outside
