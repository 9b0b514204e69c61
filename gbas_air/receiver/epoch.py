"""One epoch, top to bottom as the block diagram reads. `step` and `run` both come through here."""

from gbas_air.gnss.signals import MAX_SV
from gbas_air.gnss.vectors import load
from gbas_air.jit import AnyRecord, AnyRecords, Floats, Ints, Octets, kernel
from gbas_air.receiver.gast_d.satellites import watch_divergence
from gbas_air.receiver.guidance.needles import guide
from gbas_air.receiver.output import DFREE, GAST_C, GAST_D
from gbas_air.receiver.position.fitting import held_flags
from gbas_air.receiver.position.solving import fix, predict, watch_ionosphere
from gbas_air.receiver.publishing import (
    BLANK_EPOCH,
    BLANK_SATELLITE,
    publish_satellites,
    publish_solution,
)
from gbas_air.receiver.radio.conditions import follow_region, station_flags, tune
from gbas_air.receiver.radio.inbox import LAST_TIME_S, receive
from gbas_air.receiver.ranging.ranges import enter_range
from gbas_air.receiver.ranging.sky import locate, smooth
from gbas_air.receiver.ranging.velocity import measure_velocity
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.services import choose_service, lose_gast_d
from gbas_air.smoothing.track import LONG


@kernel
def run_epochs(
    states: AnyRecords,
    ephemerides: AnyRecords,
    times_s: Floats,
    seen: AnyRecords,
    bursts_s: Floats,
    offsets: Ints,
    octets: Octets,
    latency_s: float,
    outputs: AnyRecords,
    satellites: AnyRecords,
) -> None:
    """Hear each burst and solve each epoch, in order of time."""
    heard = 0
    for epoch in range(len(times_s) + 1):
        last = epoch == len(times_s)
        while heard < len(bursts_s) and (last or bursts_s[heard] <= times_s[epoch] + latency_s):
            receive(states, octets[offsets[heard] : offsets[heard + 1]], bursts_s[heard])
            heard += 1
        if not last:
            _step_epoch(states, ephemerides, times_s[epoch], seen[epoch], satellites[epoch])
            outputs[epoch] = states[0].flight.output[0]


@kernel
def _step_epoch(
    states: AnyRecords,
    ephemerides: AnyRecords,
    time_s: float,
    seen: AnyRecords,
    satellites: AnyRecords,
) -> None:
    """Solve one epoch into the state's `output` and into `satellites`."""
    state = states[0]
    out = state.flight.output[0]
    if not _begin(state, time_s, seen, satellites):
        return
    smooth(state, seen)
    out.flags = tune(state)
    crc_flags = locate(state, ephemerides)
    state.flight.has_fix = _navigate(state) if out.flags == 0 else _go_uncorrected(state)
    if state.settings.service == GAST_D:
        watch_divergence(state)
    active = preferred = GAST_C
    if state.flight.has_fix:
        follow_region(state)
        alarm = state.settings.service >= DFREE and watch_ionosphere(state)
        active, preferred = choose_service(state, out, alarm)
        out.flags = station_flags(state)
    else:
        lose_gast_d(state.flight)
    solution = state.work.solutions[active]
    out.flags |= crc_flags | solution.flags | held_flags(state, active)
    if solution.solved:
        publish_solution(state, active, out)
        guide(state, out, load(solution.position_m))
    publish_satellites(state, active, preferred, satellites)


@kernel
def _begin(state: AnyRecord, time_s: float, seen: AnyRecords, satellites: AnyRecords) -> bool:
    """Blank the outputs and move the clock on. An epoch that is not later changes nothing."""
    flight = state.flight
    if len(seen) > MAX_SV:
        raise IndexError("more satellites than there are PRNs")
    flight.output[0] = BLANK_EPOCH[0]
    flight.output[0].time_s = time_s
    for index, each in enumerate(seen):
        if not 1 <= each.sv <= MAX_SV:
            raise IndexError("a PRN is out of range")
        satellites[index] = BLANK_SATELLITE[0]
        satellites[index].sv = each.sv
        satellites[index].reason = satellites[index].preferred_reason = Exclusion.NO_SOLUTION
    if not flight.time_s < time_s < LAST_TIME_S:
        flight.output[0].flags = Flag.BAD_TIME
        return False
    flight.last_epoch_s, flight.time_s = flight.time_s, time_s
    state.work.velocity_valid = False
    return True


@kernel
def _navigate(state: AnyRecord) -> bool:
    """Velocity, then position: the sigmas depend on speed. A cold start needs a position first."""
    predict(state)
    if not (state.flight.has_fix or fix(state)):
        return False
    measure_velocity(state)
    return fix(state)


@kernel
def _go_uncorrected(state: AnyRecord) -> bool:
    """With no corrections there is no solution, but the filters' outputs are still shown."""
    solution = state.work.solutions[GAST_C]
    solution.solved, solution.flags = False, 0
    for index in range(state.work.count):
        tracked = state.flight.channels[state.work.views[index].sv].track.samples > 0
        reason = Exclusion.NO_CORRECTION if tracked else Exclusion.NOT_TRACKED
        enter_range(state, solution, index, LONG, state.radio.sets[LONG], reason.value)
    return False
