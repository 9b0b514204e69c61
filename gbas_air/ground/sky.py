"""The satellites at a frame: their ephemerides, and how far each range is from its model."""

import math

from gbas_air.gnss.ephemeris import VALID_FOR_S
from gbas_air.gnss.orbits import ANY_IOD, find_ephemeris, line_of_sight, transmitter
from gbas_air.gnss.signals import MAX_SV
from gbas_air.gnss.vectors import dot, load
from gbas_air.integrity.sigmas import troposphere_m
from gbas_air.jit import AnyRecord, AnyRecords, Floats, kernel
from gbas_air.smoothing.track import DFREE, FILTERS, LONG, restart, slip_limit_m
from gbas_air.vdb.ephemeris_crc import ephemeris_crc

_EPHEMERIS_CHECK_S = 10.0
_ROUNDING_S = 1e-3
# No atmosphere is this thick. A range so far from the rest would drag the clock, and with it every
# other correction, out of the message's range.
_LARGEST_CORRECTION_M = 200.0


@kernel
def list_satellites(state: AnyRecord, ephemerides: AnyRecords, time_s: float) -> None:
    """Model the range of every healthy satellite, and list those above the mask, highest first."""
    work, sources = state.work, state.memory.sources
    work.count, work.switched = 0, False
    for sv in range(1, MAX_SV + 1):
        tracked = False
        for antenna in state.memory.antennas:
            tracked |= _is_tracked(antenna, sv)
        if not (tracked and _choose_ephemeris(state, sv, ephemerides, time_s)):
            continue
        _model_ranges(state, sv)
        if sources[sv].elevation_deg >= state.settings.mask_deg:
            place = work.count
            while place and sources[work.svs[place - 1]].elevation_deg < sources[sv].elevation_deg:
                work.svs[place] = work.svs[place - 1]
                place -= 1
            work.svs[place] = sv
            work.count += 1


@kernel
def is_modelled(antenna: AnyRecord, sv: int) -> bool:
    """Whether a listed satellite was measured by this antenna for this frame."""
    return bool(antenna.present and antenna.channels[sv].time_s == antenna.time_s)


@kernel
def catch_slips(state: AnyRecord, receiver: int) -> None:
    """The antenna stands still, so a carrier that moves against the others has slipped."""
    work, antenna = state.work, state.memory.antennas[receiver]
    steps_m = work.table[receiver]
    for index in range(work.count):
        channel, steps_m[index] = antenna.channels[work.svs[index]], math.nan
        if is_modelled(antenna, work.svs[index]):
            misfit_m = channel.track.carrier_m - channel.model_m
            if channel.interval_s > 0.0:
                steps_m[index] = misfit_m - channel.carrier_misfit_m
            channel.carrier_misfit_m = misfit_m
    clock_m = _median(steps_m, work.count)
    for index in range(work.count):
        channel = antenna.channels[work.svs[index]]
        if abs(steps_m[index] - clock_m) > slip_limit_m(channel.interval_s):
            restart(channel.track, state.settings.smoothing)
            channel.interval_s = 0.0


@kernel
def enter_raw_corrections(state: AnyRecord, receiver: int) -> None:
    """One antenna's modelled less smoothed ranges, and their rates. Its clock is still in both."""
    work, antenna = state.work, state.memory.antennas[receiver]
    for index in range(work.count):
        channel = antenna.channels[work.svs[index]]
        track, modelled = channel.track, is_modelled(antenna, work.svs[index])
        for kind in range(FILTERS):
            raw_m = rate_mps = math.nan
            if modelled and (kind < DFREE or track.dual_samples > 0):
                raw_m = channel.model_m - track.smoothed_m[kind]
                age_s = track.age_s if kind < DFREE else track.dual_age_s
                if 0.0 < channel.interval_s <= age_s + _ROUNDING_S:
                    rate_mps = (raw_m - channel.raw_m[kind]) / channel.interval_s
                channel.raw_m[kind] = raw_m
            work.raw_m[kind, receiver, index] = raw_m
            work.rates_mps[kind, receiver, index] = rate_mps
    clock_m = _median(work.raw_m[LONG, receiver], work.count)
    for index in range(work.count):
        if abs(work.raw_m[LONG, receiver, index] - clock_m) > _LARGEST_CORRECTION_M:
            for kind in range(FILTERS):
                work.raw_m[kind, receiver, index] = work.rates_mps[kind, receiver, index] = math.nan


@kernel
def _is_tracked(antenna: AnyRecord, sv: int) -> bool:
    track = antenna.channels[sv].track
    return bool(antenna.present and track.samples > 0 and track.time_s == antenna.time_s)


@kernel
def _choose_ephemeris(state: AnyRecord, sv: int, ephemerides: AnyRecords, time_s: float) -> bool:
    """Move to a newer set only after the delay, unless the old has expired or the new warns.

    One satellite moves in a frame: an aircraft lacks it between the frame's first and last bursts.
    """
    source = state.memory.sources[sv]
    held = source.ephemeris[0]
    current = held.sv == sv and abs(time_s - held.toe_s) <= VALID_FOR_S
    if not current or source.newer_s or time_s - source.checked_s >= _EPHEMERIS_CHECK_S:
        source.checked_s = time_s
        index = find_ephemeris(ephemerides, sv, ANY_IOD, time_s)
        if index < 0:
            return bool(current and held.health == 0)
        best = ephemerides[index]
        if current and (best.iode, best.toe_s, best.health) == (held.iode, held.toe_s, held.health):
            source.newer_s = 0.0
            return bool(held.health == 0)
        if source.newer_s == 0.0:
            source.newer_s = time_s
        waited = time_s - source.newer_s >= state.settings.ephemeris_delay_s
        if (waited and not state.work.switched) or not current or best.health != 0:
            state.work.switched = True
            source.ephemeris[0], source.crc = best, ephemeris_crc(best)
            source.newer_s = source.led_s[LONG] = 0.0
            for antenna in state.memory.antennas:
                antenna.channels[sv].time_s = 0.0  # no rate across the change
    return bool(held.health == 0)


@kernel
def _model_ranges(state: AnyRecord, sv: int) -> None:
    """The troposphere term moves each antenna to the reference point's height."""
    settings, source = state.settings, state.memory.sources[sv]
    sine = 0.0
    for receiver, antenna in enumerate(state.memory.antennas):
        if not _is_tracked(antenna, sv):
            continue
        channel, site = antenna.channels[sv], settings.sites[receiver]
        satellite_m, clock_m = transmitter(
            source.ephemeris[0], antenna.time_s, channel.track.code_m
        )
        direction, range_m = line_of_sight(satellite_m, load(site.position_m))
        sine = dot(direction, load(site.up))
        refractivity, scale_m = settings.refractivity_index, settings.scale_height_m
        channel.model_m = (
            range_m - clock_m - troposphere_m(refractivity, scale_m, site.height_m, sine)
        )
        interval_s = antenna.time_s - channel.time_s
        unbroken = (
            channel.time_s == antenna.frame_time_s
            and interval_s <= channel.track.age_s + _ROUNDING_S
        )
        channel.time_s, channel.interval_s = antenna.time_s, interval_s if unbroken else 0.0
    source.elevation_deg = math.degrees(math.asin(min(sine, 1.0)))


@kernel
def _median(values: Floats, count: int) -> float:
    """Of those that are not NaN. NaN if there are under three, since then none can outvote."""
    for index in range(count):
        below = above = equal = 0
        for other in range(count):
            below += values[other] < values[index]
            above += values[other] > values[index]
            equal += values[other] == values[index]
        if below + above + equal >= 3 and abs(below - above) <= equal:
            return float(values[index])
    return math.nan
