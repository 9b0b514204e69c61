"""Puts every design through the same noise and echoes, and judges each against GAST D."""

from typing import Any

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import plain_json
from gbas_air.jit import Floats
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.deformation import Deformation, worst_deformations
from gbas_air.sim.correlators.design import REFERENCE, Design
from gbas_air.studies.correlators import day, trial
from gbas_air.studies.correlators.config import VERSION, CorrelatorStudy
from gbas_air.studies.correlators.overbound import (
    Overbound,
    monitor_failures,
    monitor_summary,
    overbound,
)
from gbas_air.studies.correlators.sweep import Sweep, sweep_designs

_LEAST_LOOP_BANDWIDTH_HZ = 0.125  # Pullen 3.2
_ELEVATION_BANDS = 4


@attrs.frozen(eq=False)
class DesignResult:
    """Arrays hold an rms for each of the comparison's elevations."""

    design: Design
    smoothed_m: Floats
    """The aircraft's code error after 100 s smoothing."""
    dsigma_m: Floats
    dsigma: Overbound
    """Of the corrected ranges, in metres."""
    ccd: Overbound
    """In metres a second."""
    deformations: dict[str, tuple[float, Deformation]]
    """For models A, B and C, the worst error less the station's, and its threat."""

    @property
    def failures(self) -> list[str]:
        """Why it does not fit GAST D. Empty if it does."""
        # One elevation alone is known to 5 %, which is all the margin that the curve leaves.
        bands = np.reshape(self.smoothed_m / day.standard_error_m("B"), (_ELEVATION_BANDS, -1))
        others = {
            "accuracy": bool(np.any(np.mean(bands**2, axis=1) > 1.0)),
            "loop": self.design.loop_bandwidth_hz < _LEAST_LOOP_BANDWIDTH_HZ,
            "signal": self.design.signal != "L1",
        }
        return monitor_failures(self.dsigma, self.ccd) + [key for key in others if others[key]]


@attrs.frozen(eq=False)
class Comparison:
    """`summary` has every figure, as `--json` prints it."""

    study: CorrelatorStudy
    results: tuple[DesignResult, ...]
    reference: DesignResult
    """Of eml-0.1, whether or not the study lists it."""
    sweep: Sweep | None

    @property
    def summary(self) -> dict[str, Any]:
        settings = attrs.asdict(self.study, filter=lambda field, _: field.name != "designs")
        found = {
            "version": VERSION,
            "designs": [self._design_summary(result) for result in self.results],
            "elevations_deg": day.elevations_deg(),
            "aad_a_m": day.standard_error_m("A"),
            "aad_b_m": day.standard_error_m("B"),
            "aad_b_vpl_m": np.median(day.vertical_levels_m(day.standard_error_m("B"))),
            "sweep": self.sweep and attrs.asdict(self.sweep),
            "settings": settings,
        }
        return dict(plain_json(found))

    def _design_summary(self, result: DesignResult) -> dict[str, Any]:
        levels_m, reference_m = (
            day.vertical_levels_m(result.smoothed_m),
            self.reference.dsigma.rms,
        )
        deformations = {
            model: {"error_m": error_m, **attrs.asdict(threat)}
            for model, (error_m, threat) in result.deformations.items()
        }
        return {
            "name": result.design.name,
            **monitor_summary(result.dsigma, result.ccd),
            "dsigma_ratio": result.dsigma.rms / reference_m if reference_m else None,
            "vpl_m": np.median(levels_m),
            "worst_vpl_m": levels_m.max(),
            "deformation_m": max(error_m for error_m, _ in result.deformations.values()),
            "fits_gast_d": not result.failures,
            "failures": result.failures,
            "smoothed_by_elevation_m": result.smoothed_m,
            "dsigma_by_elevation_m": result.dsigma_m,
            "deformations": deformations,
            "lock_m": discriminator(result.design).lock_m,
            "design": attrs.asdict(result.design),
        }


def compare_designs(study: CorrelatorStudy | None = None, *, sweep: bool = False) -> Comparison:
    """`compare_designs().summary["designs"]`. With no study, the built-in designs."""
    study = CorrelatorStudy() if study is None else study
    if not isinstance(study, CorrelatorStudy):
        raise GbasError(f"expected a CorrelatorStudy, as load_designs gives, not {study!r:.60}")
    designs = dict.fromkeys((*study.designs, REFERENCE))
    stations = dict.fromkeys(map(study.station_for, designs))
    station_m = {station: trial.station_dsigma_m(station, study) for station in stations}
    found = trial.side_by_side(
        lambda d: _result(d, study, station_m[study.station_for(d)]), designs
    )
    results = dict(zip(designs, found, strict=True))
    return Comparison(
        study,
        tuple(results[design] for design in study.designs),
        results[REFERENCE],
        sweep_designs(study, station_m[study.station]) if sweep else None,
    )


def _result(design: Design, study: CorrelatorStudy, station_m: Floats) -> DesignResult:
    found = trial.track(design, study)
    dsigma_m = found["dsigma_m"] - station_m
    return DesignResult(
        design,
        trial.rms_by_elevation(found["smoothed_m"]),
        trial.rms_by_elevation(dsigma_m),
        overbound(list(dsigma_m)),
        overbound(list(found["ccd_mps"])),
        worst_deformations(design, study.station_for(design)),
    )
