"""The same overbounds from recordings, a RINEX file a receiver."""

import contextlib
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, plain_json
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.rinex.observations import ObservationFile, path_list, read_observations
from gbas_air.gnss.ephemeris import EphemerisRecord, as_records
from gbas_air.gnss.geodesy import local_axes, to_geodetic
from gbas_air.gnss.measurements import Observation, Observations
from gbas_air.gnss.orbits import ANY_IOD, find_ephemeris, line_of_sight, satellite_at
from gbas_air.gnss.vectors import Vector, dot
from gbas_air.jit import Bools, Floats, kernel
from gbas_air.records import Array, Grid
from gbas_air.studies.correlators.aligning import in_common, matching
from gbas_air.studies.correlators.config import MAX_DESIGNS
from gbas_air.studies.correlators.overbound import (
    BLOCK_S,
    Overbound,
    monitor_failures,
    monitor_summary,
    overbound,
)
from gbas_air.studies.correlators.statistics import RECEIVER, Monitors, Statistics

_SPARSEST_S = 30.0
_FEW_HOURS = 10.0


@attrs.frozen(eq=False)
class ReceiverResult:
    """One recording's DSIGMA and CCD statistics."""

    name: str
    receiver: str
    interval_s: float
    corrected: bool
    """Whether a base station's DSIGMA was taken off."""
    dsigma: Overbound
    ccd: Overbound
    dsigma_m: Floats = attrs.field(repr=False)
    """Every sample."""
    elevation_deg: Floats = attrs.field(repr=False)
    """Of each sample. NaN with no navigation file."""
    apart: bool = False
    """Whether the receivers had too little in common, so that this one has all its own samples."""

    @property
    def satellite_hours(self) -> float:
        return len(self.dsigma_m) * self.interval_s / 3600.0

    @property
    def notes(self) -> list[str]:
        """What makes these figures unlike a flight test's."""
        notes = {
            "on its own samples, since the receivers share no settled satellite": self.apart,
            "no base, so the ionosphere's divergence is in DSIGMA": not self.corrected,
            "no navigation file, so no elevation mask": np.isnan(self.elevation_deg).all(),
            f"epochs {self.interval_s:g} s apart are noisier to smooth": self.interval_s > 1.5,
            "too short to show the tails": self.satellite_hours < _FEW_HOURS,
        }
        return [note for note, holds in notes.items() if holds]

    @property
    def summary(self) -> dict[str, Any]:
        """Every figure, as `--json` prints it."""
        found = {
            "name": self.name,
            "receiver": self.receiver,
            **monitor_summary(self.dsigma, self.ccd),
            "failures": monitor_failures(self.dsigma, self.ccd),
            "interval_s": self.interval_s,
            "satellite_hours": self.satellite_hours,
            "notes": self.notes,
        }
        return dict(plain_json(found))


@attrs.frozen(eq=False)
class _Recording:
    path: PathLike
    file: ObservationFile
    observations: Observations
    interval_s: float
    statistics: Grid[Statistics]


@attrs.frozen(eq=False)
class _Samples:
    """One receiver's, by epoch and satellite."""

    own: _Recording
    corrected: bool
    dsigma_m: Floats
    elevation_deg: Floats
    usable: Bools


def measure_receivers(
    paths: PathLike | Sequence[PathLike],
    *,
    base: PathLike | Sequence[PathLike | None] | None = None,
    navigation: PathLike | Sequence[PathLike] | None = None,
) -> list[ReceiverResult]:
    """`measure_receivers(["a.obs", "b.obs"], base="base.obs", navigation="gps.nav")`, on GPS L1.

    All are judged on the satellites and epochs that they share. `base` is one for all, or a list
    with a base, or None, for each.
    """
    listed = path_list(paths)
    if len(listed) > MAX_DESIGNS:
        raise GbasError(f"there are {len(listed)} receivers; the limit is {MAX_DESIGNS}")
    bases = [base] if base is None or isinstance(base, str | os.PathLike) else list(base)
    if len(bases) not in (1, len(listed)):
        raise GbasError(f"there are {len(bases)} bases; give one, or one a receiver: {len(listed)}")
    names = [Path(path).name for path in listed]
    if len(set(names)) < len(names):
        names = [str(path) for path in listed]
    ephemerides = None if navigation is None else as_records(read_ephemerides(navigation))
    stations = {path: None if path is None else _read(path) for path in dict.fromkeys(bases)}
    own_bases = [stations[bases[index % len(bases)]] for index in range(len(listed))]
    pairs = zip(listed, own_bases, strict=True)
    samples = [_samples(_read(path), station, ephemerides) for path, station in pairs]
    shared = _shared(samples, own_bases, ephemerides) if len(samples) > 1 else samples
    pairs_of = zip(names, shared or samples, strict=True)
    return [_result(name, each, apart=not shared) for name, each in pairs_of]


def _shared(
    alone: Sequence[_Samples],
    bases: Sequence[_Recording | None],
    ephemerides: Array[EphemerisRecord] | None,
) -> list[_Samples]:
    """The samples that every receiver has. Empty if there are none."""
    cuts = in_common([each.own.observations for each in alone])
    with contextlib.suppress(GbasError):  # each passed alone, so it is the cut that is too small
        found = [
            _samples(_filtered(each.own.path, each.own.file, cut), base, ephemerides)
            for each, cut, base in zip(alone, cuts, bases, strict=True)
        ]
        if (usable := np.all([each.usable for each in found], axis=0)).any():
            return [attrs.evolve(each, usable=usable) for each in found]
    return []


def _read(path: PathLike) -> _Recording:
    file = read_observations(path, "none")
    return _filtered(path, file, file.observations)


def _filtered(path: PathLike, file: ObservationFile, observations: Observations) -> _Recording:
    times_s, rows, wait_s = observations.time_s, observations.rows, RECEIVER.dsigma_wait_s
    interval_s = _interval_s(times_s, 0.0)
    if interval_s > _SPARSEST_S:
        raise GbasError(f"{path}: its epochs are {interval_s:g} s apart; the limit is 30 s")
    gap_s = max(RECEIVER.max_gap_s, 1.5 * interval_s)
    found = Monitors(rows.shape[1], wait_s, gap_s, RECEIVER.slip_threshold_m).run(times_s, rows)
    if np.isnan(found["dsigma_m"]).all():
        raise GbasError(f"{path}: no GPS satellite has L1 code and carrier for {wait_s:g} s on end")
    return _Recording(path, file, observations, interval_s, found)


def _interval_s(times_s: Floats, default_s: float) -> float:
    return round(float(np.median(np.diff(times_s))), 2) if len(times_s) > 1 else default_s


def _samples(
    own: _Recording, base: _Recording | None, ephemerides: Array[EphemerisRecord] | None
) -> _Samples:
    dsigma_m = own.statistics["dsigma_m"] - (_base_dsigma_m(base, own) if base else 0.0)
    elevation_deg, usable = np.full(dsigma_m.shape, np.nan), np.isfinite(dsigma_m)
    if base and not usable.any():
        raise GbasError(f"{own.path}: it shares no settled satellite and epoch with {base.path}")
    if ephemerides is not None:
        _find_elevations(own, ephemerides, elevation_deg)
        usable &= elevation_deg >= RECEIVER.mask_deg
        if not usable.any():
            raise GbasError(f"{own.path}: the navigation file puts none of its satellites in view")
    return _Samples(own, base is not None, dsigma_m, elevation_deg, usable)


def _result(name: str, samples: _Samples, apart: bool) -> ReceiverResult:
    own, kept, times_s = samples.own, samples.usable, samples.own.observations.time_s
    starts = np.flatnonzero(np.diff((times_s - times_s[0]) // BLOCK_S)) + 1

    def bound(values: Floats) -> Overbound:
        spans = np.split(np.where(kept, values, np.nan), starts)
        return overbound([each for span in spans for each in span.T])

    return ReceiverResult(
        name,
        own.file.receiver,
        _interval_s(times_s[kept.any(axis=1)], own.interval_s),  # a sparser base thins the samples
        samples.corrected,
        bound(samples.dsigma_m),
        bound(own.statistics["ccd_mps"]),
        samples.dsigma_m[kept],
        samples.elevation_deg[kept],
        apart,
    )


def _base_dsigma_m(base: _Recording, own: _Recording) -> Floats:
    """The base's statistic at another receiver's epochs and satellites, NaN where it has none."""
    theirs, ours = base.observations, own.observations
    epochs, present = matching(theirs.time_s, ours.time_s)
    found_m = np.full(ours.rows.shape, np.nan)
    for column, satellite in enumerate(ours.satellites):
        if satellite in theirs.satellites:
            their_column = theirs.satellites.index(satellite)
            found_m[present, column] = base.statistics["dsigma_m"][epochs[present], their_column]
    return found_m


def _find_elevations(
    own: _Recording, ephemerides: Array[EphemerisRecord], elevation_deg: Floats
) -> None:
    if (place_m := own.file.antenna_m) is None:
        raise GbasError(f"{own.path}: elevations need the header's APPROX POSITION XYZ")
    up, observations = local_axes(*to_geodetic(place_m)[:2])[2], own.observations
    _elevations(ephemerides, place_m, up, observations.time_s, observations.rows, elevation_deg)


@kernel
def _elevations(
    ephemerides: Array[EphemerisRecord],
    place_m: Vector,
    up: Vector,
    times_s: Floats,
    rows: Grid[Observation],
    out: Floats,
) -> None:
    for column in range(rows.shape[1]):
        index, chosen_s = -1, -math.inf
        for epoch in range(len(times_s)):
            time_s = times_s[epoch]
            if time_s - chosen_s > BLOCK_S:  # any current orbit is good enough for an elevation
                index = find_ephemeris(ephemerides, rows[epoch, column].sv, ANY_IOD, time_s)
                chosen_s = time_s
            if index >= 0:
                orbit = ephemerides[index]
                direction = line_of_sight(satellite_at(orbit, time_s - orbit.toe_s)[0], place_m)[0]
                out[epoch, column] = math.degrees(math.asin(min(dot(direction, up), 1.0)))
