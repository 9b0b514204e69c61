"""The GAST C, DFree and IFree solutions, and the fix about which all services are linearised."""

from gbas_air.gnss.geodesy import from_frame
from gbas_air.gnss.vectors import Vector, add, load, norm, scale, store
from gbas_air.jit import kernel
from gbas_air.receiver.guidance.approach import axes_of
from gbas_air.receiver.output import DFREE, GAST_C, HYBRID, IFREE
from gbas_air.receiver.position.fitting import UNKNOWNS, fit_consistent
from gbas_air.receiver.position.solution import Solution, leave_out
from gbas_air.receiver.position.velocity import Motion
from gbas_air.receiver.radio.conditions import service_flags
from gbas_air.receiver.radio.corrections import positioning_flags
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.ranging.ranges import correct_range
from gbas_air.receiver.ranging.sky import Sky, channel_at, look
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array
from gbas_air.smoothing import track

# Over this distance the troposphere correction of the lowest satellite changes by 1 mm.
_CONVERGED_M = 0.3
# A satellite just at the mask or the residual limit can keep the position hopping this far.
_HOPPING_M = 100.0
_MOST_ITERATIONS = 8
_LONGEST_PREDICTION_S = 60.0


@kernel
def predict(reference_m: Vector, interval_s: float, motion: Motion) -> Vector:
    """Where to start from: the last fix moved by its velocity, or with none the station."""
    motion.has_fix &= interval_s <= _LONGEST_PREDICTION_S
    moved_m = add(load(motion.fix_m), scale(load(motion.velocity_mps), interval_s))
    return moved_m if motion.has_fix else reference_m


@kernel
def fix(
    settings: Settings, radio: Radio, sky: Sky, solutions: Array[Solution], motion: Motion
) -> bool:
    """Move the trial position onto GAST C's; or, if a front has taken its ranges, a dual one's."""
    start_m = load(sky.position_m)
    for service in (GAST_C, IFREE, DFREE):
        if service != GAST_C and settings.wanted not in (service, HYBRID):
            continue
        if _converge(settings, radio, service, sky, solutions[service], motion):
            return True
        look(settings, radio, start_m, sky)
    return False


@kernel
def solve(
    settings: Settings, radio: Radio, sky: Sky, speed_mps: float, service: int, solution: Solution
) -> None:
    """Correct, fit and test one service's ranges. HYBRID here is strategy I's mixture."""
    kind, solution.count = filter_of(settings, service), sky.count
    for index in range(sky.count):
        correct_range(settings, radio, sky, speed_mps, kind, index, solution)
    if service in (DFREE, HYBRID):
        _heed_iono_alarms(settings, radio, sky, speed_mps, service, solution)
    solution.solved = False
    solution.flags = positioning_flags(settings, radio.corrections.sets[kind], sky.time_s)
    if solution.flags == 0:
        solution.flags = fit_consistent(settings, radio.approach.tan_gpa, solution)
    if service != GAST_C and _dual_satellites(sky) < UNKNOWNS:
        solution.flags |= Flag.SECOND_FREQUENCY_LOST


@kernel
def filter_of(settings: Settings, service: int) -> int:
    if service == GAST_C:
        return track.LONG
    return track.IFREE if service == IFREE else settings.dfree_filter


@kernel
def _converge(
    settings: Settings, radio: Radio, service: int, sky: Sky, solution: Solution, motion: Motion
) -> bool:
    for iterations in range(1, _MOST_ITERATIONS + 1):
        solve(settings, radio, sky, motion.speed_mps, service, solution)
        close_enough_m = _CONVERGED_M if iterations < _MOST_ITERATIONS else _HOPPING_M
        if not solution.solved:
            return False
        offset_m = from_frame(axes_of(radio.approach), load(solution.offset_m))
        store(motion.fix_m, add(load(sky.position_m), offset_m))
        if norm(offset_m) <= close_enough_m:
            return True
        look(settings, radio, load(motion.fix_m), sky)
    solution.solved, solution.flags = False, Flag.SINGULAR_GEOMETRY
    return False


@kernel
def _heed_iono_alarms(
    settings: Settings, radio: Radio, sky: Sky, speed_mps: float, service: int, solution: Solution
) -> None:
    """DFree loses a caught satellite. Strategy I takes its IFree range, while those are fresh."""
    late = service_flags(settings, radio, track.IFREE, sky.time_s, settings.approach_timeout_s)
    for index in range(sky.count):
        alarm, each = channel_at(sky, index).now.iono_alarm, solution.ranges[index]
        if alarm == Exclusion.USED:
            continue
        if service == HYBRID and not late:
            correct_range(settings, radio, sky, speed_mps, track.IFREE, index, solution)
            each.corrected_m -= settings.ifree_bias_m
            each.misfit_m -= settings.ifree_bias_m
        elif solution.rows[index].used:
            leave_out(solution, index, alarm)


@kernel
def _dual_satellites(sky: Sky) -> int:
    count = 0
    for index in range(sky.count):
        count += channel_at(sky, index).track.dual_samples > 0
    return count
