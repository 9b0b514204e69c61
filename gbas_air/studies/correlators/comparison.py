"""Puts every design through the same noise and echoes, and judges each against GAST D."""

import functools
import math
from typing import Any

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import plain_json
from gbas_air.jit import Floats
from gbas_air.records import Structured
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.deformation import Deformation, worst_deformations
from gbas_air.sim.correlators.design import REFERENCE, Design
from gbas_air.studies.correlators import consequences, day, trial, verdict
from gbas_air.studies.correlators.config import VERSION, CorrelatorStudy
from gbas_air.studies.correlators.merits import CORRELATIONS_S, Merits, sigma_by_correlation_m
from gbas_air.studies.correlators.overbound import (
    CCD_LIMIT_MPS,
    DSIGMA_LIMIT_M,
    Overbound,
    monitor_summary,
    overbound,
)
from gbas_air.studies.correlators.region import region_summary
from gbas_air.studies.correlators.settled import Estimate, estimate, tail_sigma
from gbas_air.studies.correlators.sweep import Sweep, sweep_designs

_ELEVATION_BANDS = 4
_DESIGNS_AT_ONCE = 6  # share one fading; more would only take memory


@attrs.frozen(eq=False)
class DesignResult:
    """Arrays hold an rms for each of the comparison's elevations."""

    design: Design
    smoothed_m: Floats
    """The aircraft's code error after 100 s smoothing, with its antenna's group delay."""
    dsigma_m: Floats
    dsigma: Overbound
    """Of the corrected ranges, in metres."""
    ccd: Overbound
    """In metres a second."""
    deformations: dict[str, tuple[float, Deformation]]
    """For models A, B and C, the worst error less the station's, and its threat."""
    settled_dsigma_m: Estimate
    settled_ccd_mps: Estimate
    accuracy: Estimate
    """The smoothed error over AAD B's, in the worst band of elevations."""
    false_exclusion: float
    merits: Merits

    @property
    def checks(self) -> list[verdict.Check]:
        monitors = (
            ("dsigma", self.settled_dsigma_m, self.dsigma, DSIGMA_LIMIT_M, " m"),
            ("ccd", self.settled_ccd_mps, self.ccd, CCD_LIMIT_MPS, " m/s"),
        )
        checks = []
        for name, settled, samples, limit, unit in monitors:
            check = verdict.noise_check(name, f"a {name.upper()} sigma", settled, limit, unit)
            checks.append(verdict.with_tails(check, samples, limit))
        checks.append(
            verdict.noise_check("accuracy", "a smoothed error", self.accuracy, 1.0, " times AAD B")
        )
        return checks + verdict.broken_rules(self.design)

    @property
    def failures(self) -> list[str]:
        """The checks that it fails. An undecided one is not among them."""
        return [each.name for each in self.checks if each.verdict == verdict.FAILS]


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
        found = {
            "version": VERSION,
            "designs": trial.side_by_side(self._design_summary, self.results),
            "elevations_deg": day.elevations_deg(),
            "correlations_s": CORRELATIONS_S,
            "aad_a_m": day.standard_error_m("A"),
            "aad_b_m": day.standard_error_m("B"),
            "aad_b_vpl_m": np.median(day.vertical_levels_m(day.standard_error_m("B"))),
            "allowed_region": region_summary(),
            "sweep": self.sweep and attrs.asdict(self.sweep),
            "settings": {key: each for key, each in _table(self.study).items() if key != "designs"},
        }
        return dict(plain_json(found))

    def _design_summary(self, result: DesignResult) -> dict[str, Any]:
        design, whole = result.design, verdict.overall(result.checks)
        levels_m, reference_m = day.vertical_levels_m(result.smoothed_m), self.reference.dsigma.rms
        rivals = [each.merits for each in self.results if each.design.signal == design.signal]
        availability, gradient_error_m = _in_service(result.settled_dsigma_m.value, design.band)
        environment, response = self.study.environment, discriminator(design)
        return {
            "name": design.name,
            "verdict": whole.verdict,
            "margin": whole.margin,
            "reason": whole.reason,
            "checks": [attrs.asdict(each) for each in result.checks],
            "dsigma_settled_m": result.settled_dsigma_m.value,
            "dsigma_settled_interval_m": result.settled_dsigma_m[1:],
            "ccd_settled_mps": result.settled_ccd_mps.value,
            "ccd_settled_interval_mps": result.settled_ccd_mps[1:],
            **monitor_summary(result.dsigma, result.ccd),
            "dsigma_ratio": result.dsigma.rms / reference_m if reference_m else None,
            "vpl_m": np.median(levels_m),
            "worst_vpl_m": levels_m.max(),
            "availability": availability,
            "false_exclusion": result.false_exclusion,
            "gradient_error_m": gradient_error_m,
            **attrs.asdict(result.merits),
            "unbeaten": not any(each.beats(result.merits) for each in rivals),
            "fits_gast_d": whole.verdict == verdict.FITS,
            "failures": result.failures,
            "smoothed_by_elevation_m": result.smoothed_m,
            "dsigma_by_elevation_m": result.dsigma_m,
            "dsigma_by_correlation_m": sigma_by_correlation_m(design, environment, result.dsigma_m),
            "deformations": {
                model: {"error_m": error_m, **attrs.asdict(threat)}
                for model, (error_m, threat) in result.deformations.items()
            },
            "lock_m": response.lock_m,
            "false_locks_m": response.false_locks_m,
            "design": _table(design),
        }


def compare_designs(study: CorrelatorStudy | None = None, *, sweep: bool = False) -> Comparison:
    """`compare_designs().summary["designs"]`. With no study, `CorrelatorStudy()`."""
    study = CorrelatorStudy() if study is None else study
    if not isinstance(study, CorrelatorStudy):
        raise GbasError(f"expected a CorrelatorStudy, as load_designs gives, not {study!r:.60}")
    designs = list(dict.fromkeys((*study.designs, REFERENCE)))
    station_m = trial.stations_dsigma_m(list(dict.fromkeys(map(study.station_for, designs))), study)

    def judged(some: list[Design]) -> list[DesignResult]:
        pairs = zip(some, trial.track(some, study), strict=True)
        return [_result(d, study, found, station_m[study.station_for(d)]) for d, found in pairs]

    size = min(_DESIGNS_AT_ONCE, -(-len(designs) // trial.THREADS))
    groups = trial.side_by_side(
        judged, (designs[at:][:size] for at in range(0, len(designs), size))
    )
    results = {each.design: each for group in groups for each in group}
    return Comparison(
        study,
        tuple(results[design] for design in study.designs),
        results[REFERENCE],
        sweep_designs(study, station_m[study.station]) if sweep else None,
    )


def _result(
    design: Design, study: CorrelatorStudy, found: Structured, station_m: Floats
) -> DesignResult:
    dsigma_m, ccd_mps = found["dsigma_m"] - station_m, found["ccd_mps"]
    delay_m, allowed_m = (
        study.environment.group_delay_m(day.elevations_deg()),
        day.standard_error_m("B"),
    )

    def over_allowed(variances_m2: Floats) -> Floats:
        shares = (variances_m2 + delay_m**2) / allowed_m**2
        bands = shares.reshape(*shares.shape[:-1], _ELEVATION_BANDS, -1).mean(axis=-1)
        return np.asarray(np.sqrt(bands.max(axis=-1)))

    return DesignResult(
        design,
        np.hypot(trial.rms_by_elevation(found["smoothed_m"]), delay_m),
        trial.rms_by_elevation(dsigma_m),
        overbound(list(dsigma_m)),
        overbound(list(ccd_mps)),
        worst_deformations(design, study.station_for(design)),
        estimate(tail_sigma, dsigma_m),
        estimate(tail_sigma, ccd_mps),
        estimate(over_allowed, found["smoothed_m"]),
        consequences.false_exclusion(dsigma_m, ccd_mps),
        Merits.of(design, study),
    )


@functools.lru_cache(maxsize=64)
def _in_service(dsigma_sigma_m: float, band: str) -> tuple[float, float]:
    """The gradient study's threats and monitors are L1's, and say nothing of another band."""
    error_m = consequences.gradient_error_m(dsigma_sigma_m) if band == "L1" else math.nan
    return consequences.availability(dsigma_sigma_m), error_m


def _table(settings: Design | CorrelatorStudy) -> dict[str, Any]:
    """A user's function goes by its name."""

    def named(_owner: object, _field: object, value: object) -> object:
        return f"function {getattr(value, '__name__', '')}".strip() if callable(value) else value

    return attrs.asdict(settings, value_serializer=named)
