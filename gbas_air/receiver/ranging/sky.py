"""The satellites at this epoch: their filters, their ephemerides, and how they look from here."""

import math
from typing import Annotated

from gbas_air.gnss.ephemeris import EphemerisRecord, broadcast_iod, is_current
from gbas_air.gnss.geodesy import to_frame, to_geodetic
from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.orbits import ANY_IOD, find_ephemeris, line_of_sight, transmitter
from gbas_air.gnss.satellites import MAX_SV, system_of
from gbas_air.gnss.vectors import Vector, load, norm, store, subtract
from gbas_air.integrity.sigmas import curve_m, troposphere_m
from gbas_air.jit import Floats, Ints, kernel
from gbas_air.receiver.guidance.approach import axes_of
from gbas_air.receiver.radio.corrections import Corrections, CorrectionSet, is_listed
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array, Record
from gbas_air.smoothing.track import LONG, Track, update_track
from gbas_air.vdb.ephemeris_crc import crc_field, ephemeris_crc

# A wild trial position must not blow up the troposphere's exponential.
_LOWEST_M = -5000.0


class View(Record):
    """One satellite at this epoch, as every service sees it."""

    located: bool
    fault: int  # the Exclusion that its tracking or its ephemeris earns
    moved_from_m: Annotated[Floats, 3]  # its position and clock at the last epoch
    last_clock_m: float
    direction: Annotated[Floats, 3]
    range_m: float
    elevation_deg: float
    troposphere_m: float
    troposphere_variance_m2: float
    noise_m: float
    multipath_m: float
    iono_alarm: int  # the Exclusion that an ionosphere-rate monitor asks for


class Channel(Record):
    sv: int
    track: Track
    ephemeris: int  # where the last one was found; checked before use
    crc: int
    located_s: float  # the last epoch at which it had an ephemeris, and the result
    position_m: Annotated[Floats, 3]
    clock_m: float
    now: View


class Sky(Record):
    time_s: float
    last_epoch_s: float
    count: int
    svs: Annotated[Ints, MAX_SV]  # those of this epoch, in the order of its measurements
    position_m: Annotated[Floats, 3]  # the trial position, from which they are viewed
    station_distance_m: float
    channels: Annotated[Array[Channel], MAX_SV + 1]


@kernel
def channel_at(sky: Sky, index: int) -> Channel:
    """The channel of this epoch's `index`th measurement."""
    return sky.channels[int(sky.svs[index])]


@kernel
def smooth(settings: Settings, time_s: float, seen: Array[Observation], sky: Sky) -> None:
    """Move the clock on, and run every filter of every satellite measured."""
    sky.last_epoch_s, sky.time_s, sky.count = sky.time_s, time_s, len(seen)
    for index, each in enumerate(seen):
        sky.svs[index], channel = each.sv, sky.channels[each.sv]
        channel.now.elevation_deg, channel.now.iono_alarm = math.nan, Exclusion.USED
        channel.now.fault = Exclusion.SYSTEM_OFF
        if system_of(each.sv) < settings.system_count:
            channel.now.fault = Exclusion.NOT_TRACKED
            update_track(channel.track, each, time_s, sky.last_epoch_s, settings.smoothing)


@kernel
def locate(
    settings: Settings, held: Corrections, ephemerides: Array[EphemerisRecord], sky: Sky
) -> int:
    """Place each satellite by the ephemeris that the station uses, and check that it is the same.

    Returns a flag if the CRCs show only that the octet order is set wrongly.
    """
    agreeing = swapped = 0
    for index in range(sky.count):
        channel = channel_at(sky, index)
        view, source = channel.now, held.sources[channel.sv]
        view.located = False
        if channel.track.samples == 0:
            continue
        view.located = _choose_ephemeris(held.sets[LONG], ephemerides, sky.time_s, channel)
        view.fault = Exclusion.USED if view.located else Exclusion.NO_EPHEMERIS
        if not view.located:
            continue
        ephemeris = ephemerides[channel.ephemeris]
        _move(ephemeris, sky.time_s, sky.last_epoch_s, channel)
        if source.has_crc and source.crc_iod == broadcast_iod(ephemeris):
            ours = source.crc == crc_field(channel.crc, settings.r9_first)
            other = source.crc == crc_field(channel.crc, not settings.r9_first)
            agreeing += ours and not other
            swapped += other and not ours
            view.fault = Exclusion.USED if ours else Exclusion.EPHEMERIS_CRC
        if ephemeris.health != 0:
            view.fault = Exclusion.UNHEALTHY
    return Flag.EPHEMERIS_CRC_ORDER.value if swapped > 0 and agreeing == 0 else 0


@kernel
def look(settings: Settings, radio: Radio, position_m: Vector, sky: Sky) -> None:
    """Directions, ranges and elevation-dependent errors, as seen from a trial position."""
    station, axes = radio.station, axes_of(radio.approach)
    height_m = max(to_geodetic(position_m)[2] - station.height_m, _LOWEST_M)
    store(sky.position_m, position_m)
    sky.station_distance_m = norm(subtract(position_m, load(radio.reference_m)))
    for index in range(sky.count):
        channel = channel_at(sky, index)
        view = channel.now
        if not view.located:
            continue
        direction, view.range_m = line_of_sight(load(channel.position_m), position_m)
        store(view.direction, to_frame(axes, direction))
        view.elevation_deg = math.degrees(math.asin(min(view.direction[2], 1.0)))
        per_unit_m = troposphere_m(1.0, station.scale_height_m, height_m, view.direction[2])
        view.troposphere_m = station.refractivity_index * per_unit_m
        view.troposphere_variance_m2 = (station.refractivity_uncertainty * per_unit_m) ** 2
        view.noise_m = curve_m(load(settings.noise_curve), view.elevation_deg)
        view.multipath_m = curve_m(load(settings.multipath_curve), view.elevation_deg)


@kernel
def _choose_ephemeris(
    corrections: CorrectionSet, ephemerides: Array[EphemerisRecord], time_s: float, channel: Channel
) -> bool:
    """The set with the broadcast IOD. An uncorrected satellite has the one that it now sends."""
    iod = corrections.by_sv[channel.sv].iod if is_listed(corrections, channel.sv) else ANY_IOD
    if 0 <= channel.ephemeris < len(ephemerides):
        held = ephemerides[channel.ephemeris]
        if iod == broadcast_iod(held) and is_current(held, time_s):
            return True
    found = find_ephemeris(ephemerides, channel.sv, iod, time_s)
    if found != channel.ephemeris:
        channel.ephemeris, channel.located_s = found, 0.0
        if found >= 0:
            channel.crc = ephemeris_crc(ephemerides[found])
    return found >= 0


@kernel
def _move(ephemeris: EphemerisRecord, time_s: float, last_epoch_s: float, channel: Channel) -> None:
    """Advance the satellite, keeping its last place by the same ephemeris for the velocity."""
    track, view = channel.track, channel.now
    last_m, view.last_clock_m = load(channel.position_m), channel.clock_m
    if channel.located_s != last_epoch_s and track.samples > 1:
        last_code_m = track.code_m - track.carrier_step_m
        last_m, view.last_clock_m = transmitter(ephemeris, last_epoch_s, last_code_m)
    store(view.moved_from_m, last_m)
    position_m, channel.clock_m = transmitter(ephemeris, time_s, track.code_m)
    store(channel.position_m, position_m)
    channel.located_s = time_s
