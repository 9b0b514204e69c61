"""The station's epochs, top to bottom: smooth, model, monitor, correct, plan, screen, send."""

import math

from gbas_air.gnss.ephemeris import EphemerisRecord
from gbas_air.gnss.measurements import Observation
from gbas_air.ground.corrections import enter_raw_corrections, remove_clocks
from gbas_air.ground.monitors import watch_gradients, watch_rates
from gbas_air.ground.schedule import plan_frame, send_frame
from gbas_air.ground.screened import apply_screening, needs_screening
from gbas_air.ground.sets import fill_set
from gbas_air.ground.settings import Settings
from gbas_air.ground.sky import Sky, catch_slips, list_satellites, smooth
from gbas_air.ground.state import State
from gbas_air.jit import Floats, Ints, Octets, kernel
from gbas_air.records import Array
from gbas_air.smoothing.track import FILTERS, LONG
from gbas_air.vdb.records import FRAME_S, MAX_MEASUREMENTS

# A time tag includes the receiver's clock error, so one this near a frame's start counts as on it.
TAG_TOLERANCE_S = 0.02


@kernel
def run_epochs(
    states: Array[State],
    ephemerides: Array[EphemerisRecord],
    times_s: Floats,
    spans: Ints,
    seen: Array[Observation],
    out: tuple[Floats, Ints, Octets],
    start: int,
) -> int:
    """Run from epoch `start`. Returns the end, or an epoch whose frame must first be screened.

    At epoch e, antenna a has the tag `times_s[e, a]` (NaN if absent) and the records of `seen`
    from `spans[e, a, 0]` to `spans[e, a, 1]`.
    """
    state = states[0]
    settings, sky, sets = state.settings, state.sky, state.sets
    for epoch in range(start, len(times_s)):
        if not state.unsent:
            time_s = _smooth_all(settings, times_s[epoch], spans[epoch], seen, sky)
            if not _begins_frame(time_s, sky):
                continue
            _make_frame(state, ephemerides, time_s)
            interval_s = settings.screening_interval_s
            if interval_s and needs_screening(sets[LONG], sky.frame_s, interval_s, state.screened):
                state.unsent = True
                return epoch
        state.unsent = False
        if settings.screening_interval_s:
            apply_screening(state.screened, sets[LONG])
        send_frame(settings, sets, state.screened, sky, state.schedule, state.plan, out)
    return len(times_s)


@kernel
def _make_frame(state: State, ephemerides: Array[EphemerisRecord], time_s: float) -> None:
    state.sky.switched = False
    for each in state.sets:
        each.count = 0
    for system in range(state.settings.system_count):
        _correct(state, ephemerides, system, time_s)
    for antenna in state.sky.antennas:
        if antenna.present:
            antenna.frame_time_s = antenna.time_s
    plan_frame(state.settings, state.sets, state.schedule, state.plan)


@kernel
def _correct(state: State, ephemerides: Array[EphemerisRecord], system: int, time_s: float) -> None:
    """From one system's smoothed ranges to its corrections.

    Each receiver delays the two systems differently, so each system has clocks of its own.
    """
    settings, sky, tables, watches = state.settings, state.sky, state.tables, state.watches
    list_satellites(settings, ephemerides, system, time_s, sky)
    if settings.screening_interval_s:
        sky.count = min(sky.count, MAX_MEASUREMENTS - state.sets[LONG].count)
    for receiver, antenna in enumerate(sky.antennas):
        catch_slips(settings.smoothing, sky.svs[: sky.count], tables.scratch[0], antenna)
        enter_raw_corrections(sky.svs[: sky.count], receiver, antenna, tables)
    watch_rates(settings, sky, watches)
    watch_gradients(settings, sky, tables.scratch[0], watches)
    for kind in range(FILTERS):
        if settings.offered[kind]:
            remove_clocks(settings, sky, kind, tables, watches)
            fill_set(settings, sky, tables, watches, kind, time_s, state.sets[kind])


@kernel
def _smooth_all(
    settings: Settings, times_s: Floats, spans: Ints, seen: Array[Observation], sky: Sky
) -> float:
    """Returns the time of the first antenna that has a later epoch."""
    epoch_s = math.nan
    for receiver in range(settings.receivers):
        antenna, own = sky.antennas[receiver], seen[spans[receiver, 0] : spans[receiver, 1]]
        smooth(settings.smoothing, times_s[receiver], own, antenna)
        if antenna.present and math.isnan(epoch_s):
            epoch_s = antenna.time_s
    return epoch_s


@kernel
def _begins_frame(time_s: float, sky: Sky) -> bool:
    """The first epoch of each half second makes a frame: the next to start."""
    if math.isnan(time_s):
        return False
    half_second = math.floor((time_s + TAG_TOLERANCE_S) / FRAME_S)
    frame_s = math.ceil((time_s - TAG_TOLERANCE_S) / FRAME_S) * FRAME_S
    first, sky.half_second = half_second > sky.half_second, half_second
    if not (first and frame_s > sky.frame_s):
        return False
    sky.frame_s = frame_s
    return True
