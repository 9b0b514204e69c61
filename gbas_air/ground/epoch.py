"""The station's epochs, top to bottom: smooth, model, monitor, correct, plan, screen, send."""

import math

from gbas_air.gnss.signals import MAX_SV
from gbas_air.ground.corrections import remove_clocks
from gbas_air.ground.monitors import watch_gradients, watch_rates
from gbas_air.ground.schedule import plan_frame, send_frame
from gbas_air.ground.sets import fill_set
from gbas_air.ground.sky import catch_slips, enter_raw_corrections, list_satellites
from gbas_air.jit import AnyRecord, AnyRecords, Floats, Ints, Octets, kernel
from gbas_air.smoothing.track import FILTERS, LONG, update_track
from gbas_air.vdb.records import FRAME_S, MAX_MEASUREMENTS

# A time tag includes the receiver's clock error, so one this near a frame's start counts as on it.
TAG_TOLERANCE_S = 0.02
_LAST_TIME_S = 1e10


@kernel
def run_epochs(
    states: AnyRecords,
    ephemerides: AnyRecords,
    times_s: Floats,
    spans: Ints,
    seen: AnyRecords,
    out: tuple[Floats, Ints, Octets],
    start: int,
) -> int:
    """Run from epoch `start`. Returns the end, or an epoch whose frame must first be screened.

    At epoch e, antenna a has the tag `times_s[e, a]` (NaN if absent) and the records of `seen`
    from `spans[e, a, 0]` to `spans[e, a, 1]`.
    """
    state = states[0]
    work = state.work
    for epoch in range(start, len(times_s)):
        if not work.unsent:
            time_s = _smooth(state, times_s[epoch], spans[epoch], seen)
            if not _begins_frame(state.memory, time_s):
                continue
            list_satellites(state, ephemerides, time_s)
            if state.settings.screening_interval_s:
                work.count = min(work.count, MAX_MEASUREMENTS)
            for receiver, antenna in enumerate(state.memory.antennas):
                catch_slips(state, receiver)
                enter_raw_corrections(state, receiver)
                if antenna.present:
                    antenna.frame_time_s = antenna.time_s
            watch_rates(state)
            watch_gradients(state)
            for kind in range(FILTERS):
                if state.settings.offered[kind]:
                    remove_clocks(state, kind)
                    fill_set(state, kind, time_s)
            plan_frame(state)
            work.unsent = _needs_screening(state)
            if work.unsent:
                return epoch
        work.unsent = False
        _apply_screening(state)
        send_frame(state, out)
    return len(times_s)


@kernel
def _smooth(state: AnyRecord, times_s: Floats, spans: Ints, seen: AnyRecords) -> float:
    """Run every filter of each antenna that has a later epoch. Returns the first one's time."""
    epoch_s = math.nan
    for receiver in range(state.settings.receivers):
        antenna, time_s = state.memory.antennas[receiver], times_s[receiver]
        antenna.present = antenna.time_s < time_s < _LAST_TIME_S
        if not antenna.present:
            continue
        for index in range(spans[receiver, 0], spans[receiver, 1]):
            each = seen[index]
            if not 1 <= each.sv <= MAX_SV:
                raise IndexError("a PRN is out of range")
            track = antenna.channels[each.sv].track
            update_track(track, each, time_s, antenna.time_s, state.settings.smoothing)
        antenna.time_s = time_s
        if math.isnan(epoch_s):
            epoch_s = time_s
    return epoch_s


@kernel
def _begins_frame(memory: AnyRecord, time_s: float) -> bool:
    """The first epoch of each half second makes a frame: the next to start."""
    if math.isnan(time_s):
        return False
    half_second = math.floor((time_s + TAG_TOLERANCE_S) / FRAME_S)
    frame_s = math.ceil((time_s - TAG_TOLERANCE_S) / FRAME_S) * FRAME_S
    first, memory.half_second = half_second > memory.half_second, half_second
    if not (first and frame_s > memory.frame_s):
        return False
    memory.frame_s = frame_s
    return True


@kernel
def _needs_screening(state: AnyRecord) -> bool:
    """When the last result is old, the satellites change, or a sigma outgrows the one screened."""
    memory, long = state.memory, state.work.sets[LONG]
    if not state.settings.screening_interval_s:
        return False
    satellites, outgrown = 0, False
    for index in range(long.count):
        entry = long.entries[index]
        if not math.isnan(entry.sigma_pr_gnd_m):
            satellites |= 1 << entry.ranging_source_id
            screened_m = memory.sources[entry.ranging_source_id].screened_sigma_m
            outgrown |= entry.sigma_pr_gnd_m > screened_m + 1e-6
    expired = memory.frame_s - memory.screened_s >= state.settings.screening_interval_s
    changed, memory.screened_satellites = satellites != memory.screened_satellites, satellites
    return bool(expired or changed or outgrown)


@kernel
def _apply_screening(state: AnyRecord) -> None:
    long = state.work.sets[LONG]
    for index in range(long.count if state.settings.screening_interval_s else 0):
        entry = long.entries[index]
        if not math.isnan(entry.sigma_pr_gnd_m):
            entry.sigma_pr_gnd_m = state.memory.sources[entry.ranging_source_id].screened_sigma_m
