"""One epoch, top to bottom as the block diagram reads. `step` and `run` both come through here."""

from gbas_air.gnss.ephemeris import EphemerisRecord
from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.satellites import MAX_SV
from gbas_air.gnss.vectors import Vector, load
from gbas_air.jit import Floats, Ints, Octets, kernel
from gbas_air.receiver.gast_d.satellites import notice_liftoff, watch_divergence
from gbas_air.receiver.guidance.approach import axes_of
from gbas_air.receiver.guidance.needles import carry_on, guide
from gbas_air.receiver.guidance.region import follow_region
from gbas_air.receiver.output import DFREE, GAST_C, GAST_D, EpochRecord, SatelliteRecord
from gbas_air.receiver.position.fitting import held_flags
from gbas_air.receiver.position.solving import fix, predict
from gbas_air.receiver.position.turning import turns_since
from gbas_air.receiver.position.velocity import measure_velocity
from gbas_air.receiver.publishing import (
    BLANK_EPOCH,
    BLANK_SATELLITE,
    publish_channel,
    publish_ranges,
    publish_solution,
)
from gbas_air.receiver.radio.conditions import station_flags, tune
from gbas_air.receiver.radio.inbox import LAST_TIME_S, receive
from gbas_air.receiver.ranging.ionosphere import filter_rates, watch_ionosphere
from gbas_air.receiver.ranging.ranges import enter_uncorrected
from gbas_air.receiver.ranging.sky import locate, look, smooth
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.services import choose_service, lose_gast_d, lost_systems
from gbas_air.receiver.state import State
from gbas_air.records import Array, Grid
from gbas_air.smoothing.track import LONG


@kernel
def run_epochs(
    states: Array[State],
    ephemerides: Array[EphemerisRecord],
    times_s: Floats,
    seen: Grid[Observation],
    headings_deg: Floats,
    bursts_s: Floats,
    offsets: Ints,
    octets: Octets,
    latency_s: float,
    outputs: Array[EpochRecord],
    satellites: Grid[SatelliteRecord],
) -> None:
    """Hear each burst and solve each epoch, in order of time."""
    state, heard = states[0], 0
    for epoch in range(len(times_s) + 1):
        last = epoch == len(times_s)
        while heard < len(bursts_s) and (last or bursts_s[heard] <= times_s[epoch] + latency_s):
            hear(states, octets[offsets[heard] : offsets[heard + 1]], bursts_s[heard])
            heard += 1
        if not last:
            if _begin(state, times_s[epoch], seen[epoch], satellites[epoch]):
                active, preferred = _solve_epoch(
                    state, ephemerides, times_s[epoch], seen[epoch], headings_deg[epoch]
                )
                _publish(state, active, preferred, satellites[epoch])
                notice_liftoff(state.settings, state.output, state.gast_d)
            outputs[epoch] = state.output


@kernel
def hear(states: Array[State], octets: Octets, time_s: float) -> None:
    state = states[0]
    receive(state.settings, octets, time_s, state.region.admitted, state.inbox, state.radio)


@kernel
def extrapolate(
    states: Array[State], time_s: float, offset_m: Vector, outputs: Array[EpochRecord]
) -> None:
    state = states[0]
    outputs[0], velocity_mps = state.output, load(state.motion.velocity_mps)
    carry_on(state.settings, state.radio, velocity_mps, time_s, offset_m, outputs[0])


@kernel
def _begin(
    state: State, time_s: float, seen: Array[Observation], satellites: Array[SatelliteRecord]
) -> bool:
    """Blank the outputs. False for an epoch that is not later, which changes nothing else."""
    if len(seen) > MAX_SV:
        raise IndexError("more measurements than there are satellites")
    state.output = BLANK_EPOCH[0]
    state.output.time_s, state.output.channel = time_s, state.settings.tuned_channel
    for index, each in enumerate(seen):
        if not 1 <= each.sv <= MAX_SV:
            raise IndexError("a satellite's number is out of range")
        satellites[index] = BLANK_SATELLITE[0]
        satellites[index].sv = each.sv
        satellites[index].reason = satellites[index].preferred_reason = Exclusion.NO_SOLUTION
    later = state.sky.time_s < time_s < LAST_TIME_S
    state.output.flags = 0 if later else Flag.BAD_TIME.value
    return later


@kernel
def _solve_epoch(
    state: State,
    ephemerides: Array[EphemerisRecord],
    time_s: float,
    seen: Array[Observation],
    heading_deg: float,
) -> tuple[int, int]:
    """Returns the active service and the preferred one."""
    settings, radio, sky, motion = state.settings, state.radio, state.sky, state.motion
    sets, out = radio.corrections.sets, state.output
    smooth(settings, time_s, seen, sky)
    unusable = tune(settings, time_s, state.region.admitted, radio)
    out.flags = unusable | locate(settings, radio.corrections, ephemerides, sky)
    if unusable:
        enter_uncorrected(sets[LONG], unusable, sky, state.solutions[GAST_C])
    motion.has_fix = not unusable and _navigate(state)
    measured = motion.has_fix and motion.velocity_valid
    velocity_mps = load(motion.velocity_mps) if measured else (0.0, 0.0, 0.0)
    turns = turns_since(motion.turning, heading_deg, axes_of(radio.approach), velocity_mps)
    filter_rates(settings.wind_up_m * turns, sky)
    if settings.wanted == GAST_D:
        watch_divergence(settings, sky, state.gast_d.watches)
    if not motion.has_fix:
        lose_gast_d(state.gast_d, time_s)
        return GAST_C, GAST_C
    out.flags |= follow_region(settings, radio, time_s, load(motion.fix_m), state.region)
    out.flags |= station_flags(settings, radio, time_s, sky.station_distance_m)
    dual = settings.wanted >= DFREE
    return choose_service(
        state, dual and watch_ionosphere(settings, sets[settings.dfree_filter], sky)
    )


@kernel
def _navigate(state: State) -> bool:
    """Velocity, then position: the sigmas depend on speed. A cold start needs a position first."""
    settings, radio, sky, motion = state.settings, state.radio, state.sky, state.motion
    motion.velocity_valid = False
    start_m = predict(load(radio.reference_m), sky.time_s - sky.last_epoch_s, motion)
    look(settings, radio, start_m, sky)
    if not (motion.has_fix or fix(settings, radio, sky, state.solutions, motion)):
        return False
    measure_velocity(settings, axes_of(radio.approach), sky, state.carriers, motion)
    return fix(settings, radio, sky, state.solutions, motion)


@kernel
def _publish(state: State, active: int, preferred: int, satellites: Array[SatelliteRecord]) -> None:
    settings, radio, sky, motion = state.settings, state.radio, state.sky, state.motion
    solution, out = state.solutions[active], state.output
    out.names = radio.approach.names
    tested = solution.flags | state.solutions[GAST_C].flags
    out.flags |= solution.flags | held_flags(settings, sky.time_s, tested, state.inconsistency)
    if solution.solved:
        out.velocity_valid, out.in_approach_region = motion.velocity_valid, state.region.inside
        out.fallback |= lost_systems(settings.system_count, solution)
        publish_solution(settings, radio, sky.station_distance_m, active, solution, out)
        guide(settings, radio, load(solution.position_m), load(motion.velocity_mps), out)
    publish_ranges(solution, state.solutions[preferred], satellites)
    for each in satellites:
        channel, watch = sky.channels[each.sv], state.gast_d.watches[each.sv]
        publish_channel(settings, radio.approach.course_deg, channel, watch, each)
