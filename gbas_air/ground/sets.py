"""Each correction set as it will be broadcast: its satellites, their values and their sigmas."""

import math
from typing import Annotated

from gbas_air.gnss.ephemeris import broadcast_iod
from gbas_air.gnss.satellites import MAX_SV
from gbas_air.ground.corrections import Tables, average, b_value_m
from gbas_air.ground.monitors import CCD, GRADIENT, IONO_RATE, Watch, is_caught
from gbas_air.ground.settings import Settings
from gbas_air.ground.sky import Sky, listed
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.integrity.sigmas import (
    GROUND_CORRELATION_S,
    sigma_divergence_m,
    sigma_ground_m,
    variance_gain,
)
from gbas_air.jit import Ints, kernel
from gbas_air.records import Array, Record
from gbas_air.smoothing.track import DFREE, IFREE, LONG, SHORT
from gbas_air.vdb.records import MeasurementBlock
from gbas_air.vdb.sources import source_id

SIGMA_STEP_M = 0.02
_LARGEST_SIGMA_M = 5.08
_LARGEST_PRC_M = 327.67
_LARGEST_RRC_MPS = 32.767


class CorrectionSet(Record):
    count: int
    svs: Annotated[Ints, MAX_SV]
    entries: Annotated[Array[MeasurementBlock], MAX_SV]


@kernel
def fill_set(
    settings: Settings,
    sky: Sky,
    tables: Tables,
    watches: Array[Watch],
    kind: int,
    time_s: float,
    filled: CorrectionSet,
) -> None:
    """Add each listed satellite's correction, carried from `time_s` to the frame's start.

    In Types 1 and 11 an unusable satellite is listed with the invalid sigma. In a DFree set that
    code means an ionosphere-rate alarm, so the dual-frequency sets leave such a satellite out.
    """
    for index in range(sky.count):
        entry, sv = filled.entries[filled.count], listed(sky, index)
        filled.svs[filled.count] = sv
        mean_m, receivers = average(tables.raw_m[kind], index)
        entry.ranging_source_id, entry.iod = source_id(sv), broadcast_iod(sky.sources[sv].ephemeris)
        entry.rrc_m_per_s = average(tables.rates_mps[kind], index)[0]
        entry.prc_m = mean_m + entry.rrc_m_per_s * (sky.frame_s - time_s)
        for receiver in range(MAX_RECEIVERS):
            own_m = tables.raw_m[kind, receiver, index]
            entry.b_m[receiver] = b_value_m(own_m, mean_m, receivers)
        # Type 11 bounds the 100 s range, and gives the 30 s range's sigma only as a weight.
        entry.sigma_pr_gnd_m = _sigma_m(
            settings, sky, tables, LONG if kind == SHORT else kind, index
        )
        entry.sigma_pr_gnd_30_m = (
            _sigma_m(settings, sky, tables, kind, index) if kind == SHORT else 0.0
        )
        fits = abs(entry.prc_m) <= _LARGEST_PRC_M and abs(entry.rrc_m_per_s) <= _LARGEST_RRC_MPS
        usable = fits and not math.isnan(entry.sigma_pr_gnd_m + entry.sigma_pr_gnd_30_m)
        if not fits:
            entry.prc_m = entry.rrc_m_per_s = 0.0
        caught = _is_barred(settings, sky.frame_s, kind, watches[sv])
        if caught or not usable:
            entry.sigma_pr_gnd_m = entry.sigma_pr_gnd_30_m = math.nan
        filled.count += usable or caught or kind < DFREE


@kernel
def rounded_up(value: float, step: float) -> float:
    """A bound goes out at the next step above, never the nearest."""
    return step * math.ceil(value / step - 1e-9)


@kernel
def _is_barred(settings: Settings, frame_s: float, kind: int, watch: Watch) -> bool:
    monitors = watch.monitors
    if kind >= DFREE:
        return kind != IFREE and is_caught(settings, frame_s, monitors[IONO_RATE])
    diverged = is_caught(settings, frame_s, monitors[CCD])
    return diverged or is_caught(settings, frame_s, monitors[GRADIENT])


@kernel
def _sigma_m(settings: Settings, sky: Sky, tables: Tables, kind: int, index: int) -> float:
    """The designator's curve, raised for short or young filters. NaN if too large to send."""
    sv = listed(sky, index)
    smoothing_s, gain, youngest_s, receivers = settings.smoothing_s[kind], 0.0, math.inf, 0
    for receiver in range(MAX_RECEIVERS):
        if not math.isnan(tables.raw_m[kind, receiver, index]):
            track = sky.antennas[receiver].channels[sv].track
            age_s = track.age_s if kind < DFREE else track.dual_age_s
            gain += variance_gain(smoothing_s, age_s, GROUND_CORRELATION_S)
            youngest_s, receivers = min(youngest_s, age_s), receivers + 1
    if receivers == 0:
        return math.nan
    elevation_deg = sky.sources[sv].elevation_deg
    curve_m = sigma_ground_m(settings.designator, elevation_deg, receivers, 0.0)
    variance_m2 = (curve_m * settings.sigma_scale * settings.noise_ratios[kind]) ** 2
    variance_m2 = variance_m2 * gain / receivers + settings.sigma_floor_m**2
    if kind < DFREE:
        variance_m2 += (
            sigma_divergence_m(settings.divergence_rate_mps, smoothing_s, youngest_s) ** 2
        )
    sigma_m = math.sqrt(variance_m2)
    return rounded_up(sigma_m, SIGMA_STEP_M) if sigma_m <= _LARGEST_SIGMA_M else math.nan
