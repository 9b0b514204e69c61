"""GAST D's monitors of single satellites: DSIGMA and CCD (Pullen 3.1, 3.2)."""

import math
from typing import Annotated, NamedTuple

from gbas_air.gnss.satellites import GALILEO, MAX_SV
from gbas_air.gnss.vectors import load
from gbas_air.integrity.projection import count_used
from gbas_air.jit import kernel
from gbas_air.receiver.gast_d.ccd_history import CcdHistory, clear_gaps, missing_s, record_output
from gbas_air.receiver.guidance.approach import deviation
from gbas_air.receiver.output import EpochRecord
from gbas_air.receiver.position.solution import Solution, leave_out
from gbas_air.receiver.position.velocity import Motion
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.ranging.sky import Sky, channel_at
from gbas_air.receiver.reasons import Exclusion
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array, Record

_ROUNDING_S = 1e-4  # of time tags, so that 200 s of epochs count as 200 s
_LONGEST_ROLL_S = 120.0


class Watch(Record):
    """What the monitors know of one satellite."""

    dsigma_m: float  # NaN unless computed at this epoch
    dsigma_from_age_s: float  # the filters' age when DSIGMA began; NaN until then
    ccd: CcdHistory


class GastD(Record):
    liftoff_s: float
    taxied_s: float  # when it was last too slow to be flying
    active: bool
    barred_s: float  # since it was last active, when it last raised a flag
    lost: bool  # on the way below 200 ft
    watches: Annotated[Array[Watch], MAX_SV + 1]


class Gates(NamedTuple):
    """Which monitors may exclude at this epoch, and the window of the CCD history."""

    dsigma: bool
    ccd: bool
    window_start_s: float
    time_s: float


@kernel
def watch_divergence(settings: Settings, sky: Sky, watches: Array[Watch]) -> None:
    """The CCD monitor runs at all times, whether or not GAST D can use its verdict."""
    for index in range(sky.count):
        channel = channel_at(sky, index)
        watch = watches[channel.sv]
        watch.dsigma_m = math.nan
        if channel.track.samples > 1:
            failed = abs(channel.track.ccd_mps) > settings.ccd_threshold_mps
            record_output(watch.ccd, sky.time_s, sky.last_epoch_s, failed)
        else:
            watch.dsigma_from_age_s = math.nan


@kernel
def notice_liftoff(settings: Settings, out: EpochRecord, gast_d: GastD) -> None:
    """A receiver with no word from the landing gear: a climb that follows a slow ground speed."""
    if not out.velocity_valid:
        return
    if math.hypot(out.east_mps, out.north_mps) <= settings.monitor_speed_mps:
        gast_d.taxied_s = out.time_s
    elif (
        out.up_mps > settings.liftoff_climb_mps and out.time_s - gast_d.taxied_s <= _LONGEST_ROLL_S
    ):
        gast_d.liftoff_s, gast_d.taxied_s = max(gast_d.liftoff_s, out.time_s), 0.0


@kernel
def open_gates(
    settings: Settings,
    radio: Radio,
    motion: Motion,
    in_region: bool,
    liftoff_s: float,
    time_s: float,
) -> Gates:
    """Taxiing and just after take-off, ground multipath would trip the monitors for nothing."""
    airborne = time_s - liftoff_s > settings.monitor_airborne_s
    flying = settings.exclusion and airborne and motion.speed_mps > settings.monitor_speed_mps
    distance_m = 0.0
    if radio.has_approach:
        distance_m = deviation(radio.approach, load(motion.fix_m)).threshold_distance_m
    return Gates(
        flying and distance_m < settings.dsigma_distance_m,
        flying and (in_region or not radio.has_approach),
        max(time_s - settings.ccd_history_s, liftoff_s + settings.monitor_airborne_s),
        time_s,
    )


@kernel
def monitor_ranges(
    settings: Settings, sky: Sky, gates: Gates, watches: Array[Watch], solution: Solution
) -> None:
    """Leave out the satellites that DSIGMA or CCD bars."""
    for index, row in enumerate(solution.rows[: solution.count]):
        if row.used:
            channel = channel_at(sky, index)
            reason = _monitor(settings, gates, channel.track.age_s, watches[channel.sv])
            if reason != Exclusion.USED:
                leave_out(solution, index, reason)


@kernel
def settle_histories(
    settings: Settings, gates: Gates, vouched: bool, watches: Array[Watch], solution: Solution
) -> bool:
    """Clear the CCD gaps of satellites that passed fault detection; bar the others that have gaps.

    True if that changed the solution's satellites.
    """
    changed, rows, galileo = False, solution.rows[: solution.count], 0
    for row in rows:
        galileo += row.used and row.clock == GALILEO
    # A satellite that is alone in its system only sets a clock, and no test can see its faults.
    accompanied = count_used(rows) - galileo > 1, galileo > 1
    for index, row in enumerate(rows):
        history = watches[solution.ranges[index].sv].ccd
        if row.used and vouched and accompanied[row.clock]:
            clear_gaps(history, gates.time_s)
        elif row.used and gates.ccd:
            gaps_s = missing_s(history, gates.window_start_s, gates.time_s)
            if gaps_s > settings.ccd_missing_s + _ROUNDING_S:
                leave_out(solution, index, Exclusion.CCD_HISTORY.value)
                changed = True
    return changed


@kernel
def _monitor(settings: Settings, gates: Gates, age_s: float, watch: Watch) -> int:
    if math.isnan(watch.dsigma_from_age_s):
        watch.dsigma_from_age_s = age_s
    if age_s - watch.dsigma_from_age_s < settings.dsigma_wait_s - _ROUNDING_S:
        return Exclusion.DSIGMA_WAIT.value
    if gates.dsigma and abs(watch.dsigma_m) > settings.dsigma_threshold_m:
        return Exclusion.DSIGMA.value
    if gates.ccd and watch.ccd.failed_s >= gates.window_start_s:
        return Exclusion.CCD.value
    return Exclusion.USED.value
