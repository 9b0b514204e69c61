"""Screens every epoch of a day at one site, and counts what stays available."""

import functools
import logging
import math
from typing import Any

import attrs
import numpy as np

from gbas_air.files import PathLike
from gbas_air.gnss.almanac import Almanac, nominal_almanac
from gbas_air.gnss.satellites import SYSTEM_LETTERS
from gbas_air.ground.screening.config import AS_PUBLISHED, ScreeningConfig
from gbas_air.ground.screening.geometry import K_MD_E, Geometry, geometry_of
from gbas_air.ground.screening.hazard import Outcome
from gbas_air.ground.screening.parameters import Parameters
from gbas_air.ground.screening.screen import inflate
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.integrity.sigmas import GROUND_A2_M, sigma_ground_m
from gbas_air.jit import Floats, Ints
from gbas_air.records import Array, Record
from gbas_air.settings import between, one_of
from gbas_air.studies.checkpoint import Checkpoint
from gbas_air.studies.runner import run_chunks
from gbas_air.studies.skies import VERSION, Location, day_s, motion, systems_in, with_systems

_GROUND_MODELS = ("seo", *(f"gad-{letter}{count}" for letter in "abc" for count in "234"))
_EPOCHS_A_CHUNK = 24


class Epoch(Record):
    """Levels, errors and approvals are at the design distance; unsafe subsets count anywhere."""

    elapsed_s: float
    satellites: int
    subsets: int
    nominal_approved: int
    nominal_unsafe: int
    nominal_vpl_m: float  # of all in view
    nominal_miev_m: float  # the worst among the approved subsets
    approved: int
    unsafe: int
    vpl_m: float
    miev_m: float
    available: bool
    withdrawn: bool
    sigma_vig_mm_km: float
    largest_sigma_pr_gnd_m: float
    largest_p_value: float


@attrs.frozen(kw_only=True)
class ScreeningStudy:
    """The station before inflation. The defaults are Seo's."""

    screening: ScreeningConfig = attrs.field(factory=ScreeningConfig)
    step_s: float = attrs.field(default=60.0, validator=between(1.0, 86_400.0))
    mask_deg: float = attrs.field(default=5.0, validator=between(0.0, 90.0))
    sigma_vig_mm_km: float = attrs.field(default=6.4, validator=between(0.0, 25.5))
    p_value: float | None = attrs.field(default=None, validator=between(0.0, 0.001275))
    """None is 0.00014, or 0.00018 to assist sigma-vig."""
    k_md_e: float = attrs.field(default=K_MD_E, validator=between(0.0, 12.75))
    ground: str = one_of("ground model", *_GROUND_MODELS, default="seo")
    """sigma_pr_gnd: seo, or an accuracy designator with its receivers, such as gad-c3."""
    systems: str = one_of("systems", "G", "GE", default="G")
    """GE adds a nominal Galileo to an almanac that has none."""

    def problem(
        self,
        site: Location,
        satellites_m: Floats,
        velocities_mps: Floats,
        systems: Ints | None = None,
    ) -> tuple[Geometry, Ints]:
        """One epoch's geometry and nominal broadcast steps, from the whole constellation."""
        elevations_deg = site.elevations_deg(satellites_m)
        seen = elevations_deg >= self.mask_deg
        if self.ground == "seo":  # what his Table 1 shows of his Figure 7
            receivers, sigmas_m = MAX_RECEIVERS, np.where(elevations_deg < 40.0, 0.26, 0.24)
        else:
            grade, receivers = "abc".index(self.ground[-2]), int(self.ground[-1])
            sigmas_m = np.array(
                [sigma_ground_m(grade, e, receivers, GROUND_A2_M[grade]) for e in elevations_deg]
            )
        p_value = self.p_value
        if p_value is None:
            p_value = 0.00018 if self.screening.method == "sigma-vig" else 0.00014
        geometry = geometry_of(
            self.screening,
            site.position_m,
            satellites_m[seen],
            velocities_mps[seen],
            k_md_e=self.k_md_e,
            receivers=receivers,
            systems=None if systems is None else systems[seen].tolist(),
        )
        return geometry, Parameters(1e-6 * self.sigma_vig_mm_km, sigmas_m[seen], p_value).steps()


@attrs.frozen(eq=False)
class ScreenedDay:
    """`epochs` is a structured array with a row an epoch."""

    site: Location
    study: ScreeningStudy
    almanac: Almanac
    epochs: Array[Epoch]

    @property
    def summary(self) -> dict[str, Any]:
        epochs, screening = self.epochs, self.study.screening
        subsets = max(int(epochs["subsets"].sum()), 1)
        return {
            "version": VERSION,
            **attrs.asdict(self.site),
            "systems": systems_in(self.almanac),
            "grid_only": screening.grid_only,
            "lateral": math.isfinite(screening.lateral_tel_m),
            "method": screening.method,
            "threat": "own" if screening.own_threat else screening.threat,
            "c": screening.c,
            "epochs": len(epochs),
            "availability": float(epochs["available"].mean()),
            "approved_subsets": int(epochs["approved"].sum()) / subsets,
            "unsafe_remaining": int(epochs["unsafe"].sum()),
            "unsafe_before": int(epochs["nominal_unsafe"].sum()),
            "epochs_needing_inflation": int(np.count_nonzero(epochs["nominal_unsafe"])),
            "epochs_withdrawn": int(epochs["withdrawn"].sum()),
        }

    def problem_at(self, elapsed_s: float) -> tuple[Geometry, Ints]:
        """The geometry and nominal steps at any time."""
        positions_m, velocities_mps = motion(self.almanac, np.array([elapsed_s]))
        return self.study.problem(
            self.site, positions_m[0], velocities_mps[0], _systems(self.almanac)
        )


def screen_day(
    site: Location,
    study: ScreeningStudy | None = None,
    almanac: Almanac | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = False,
) -> ScreenedDay:
    """`screen_day(Location(40.6925, -74.1687)).summary["availability"]`."""
    study, almanac = study or ScreeningStudy(), almanac or nominal_almanac()
    almanac, elapsed_s = with_systems(almanac, study.systems), day_s(study.step_s)
    chunks = np.split(elapsed_s, range(_EPOCHS_A_CHUNK, len(elapsed_s), _EPOCHS_A_CHUNK))
    if checkpoint is not None:
        study = _as_begun(checkpoint, site, study, almanac, chunks)
    work = functools.partial(_screen_epochs, site, study, almanac)
    parts: list[Array[Epoch]] = run_chunks(
        work,
        chunks,
        lambda done, part: [*done, part],
        [],
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )
    return ScreenedDay(
        site, study, almanac, Epoch.array([row for part in parts for row in part.tolist()])
    )


def vpl_m(outcomes: Array[Outcome]) -> Floats:
    """The larger of VPL_H0 and VPL_eph."""
    return np.asarray(np.maximum(outcomes["h0_m"], outcomes["ephemeris_m"]))


def _as_begun(
    checkpoint: PathLike,
    site: Location,
    study: ScreeningStudy,
    almanac: Almanac,
    chunks: list[Floats],
) -> ScreeningStudy:
    """What this call meant with the first release's defaults, if that began the file."""
    earlier = attrs.evolve(study, screening=attrs.evolve(study.screening, **AS_PUBLISHED))
    work = functools.partial(_screen_epochs, site, earlier, almanac)
    if earlier == study or not Checkpoint(checkpoint, (work, chunks)).is_begun():
        return study
    logging.getLogger("gbas_air").warning(
        "Going on as %s began: with the vertical alone, at the grid's points only.", checkpoint
    )
    return earlier


def _systems(almanac: Almanac) -> Ints:
    return np.array([SYSTEM_LETTERS.index(name[0]) for name in almanac.satellites])


def _screen_epochs(
    site: Location, study: ScreeningStudy, almanac: Almanac, times_s: Floats
) -> Array[Epoch]:
    epochs = Epoch.zeros(len(times_s))
    for name, (kind, *_) in (Epoch.dtype.fields or {}).items():
        if kind == np.float64:
            epochs[name] = np.nan
    epochs["elapsed_s"] = times_s
    systems = _systems(almanac)
    for epoch, satellites_m, velocities_mps in zip(epochs, *motion(almanac, times_s), strict=True):
        geometry, nominal = study.problem(site, satellites_m, velocities_mps, systems)
        epoch.subsets, epoch.satellites = geometry.subsets.shape
        if not len(geometry.subsets):
            continue
        steps: Ints | None = nominal
        epoch.nominal_unsafe = _unsafe(geometry, nominal)
        _count(epoch, "nominal_", geometry, nominal)
        if epoch.nominal_unsafe:
            steps = inflate(study.screening, geometry, nominal)
        if steps is None:
            epoch.withdrawn = True
            continue
        epoch.unsafe = epoch.nominal_unsafe if steps is nominal else _unsafe(geometry, steps)
        epoch.available = _count(epoch, "", geometry, steps)
        sent = Parameters.from_steps(steps)
        epoch.sigma_vig_mm_km = 1e6 * sent.sigma_vig
        epoch.largest_sigma_pr_gnd_m = sent.sigma_pr_gnd_m.max()
        epoch.largest_p_value = sent.p_values.max()
    return epochs


def _unsafe(geometry: Geometry, steps: Ints) -> int:
    return int(geometry.assess(steps)["hazard"].any(axis=0).sum())


def _count(epoch: Epoch, prefix: str, geometry: Geometry, steps: Ints) -> bool:
    """Enter what these steps let an aircraft do. Returns whether it approves all in view."""
    outcomes = geometry.at_design(steps)
    approved = outcomes["approved"]
    setattr(epoch, f"{prefix}approved", approved.sum())
    setattr(epoch, f"{prefix}vpl_m", vpl_m(outcomes)[0])
    worst_m = outcomes["miev_m"][approved].max() if approved.any() else np.nan
    setattr(epoch, f"{prefix}miev_m", worst_m)
    return bool(approved[0])
