"""The satellites at a frame: their ephemerides, and how far each range is from its model."""

import math
from typing import Annotated

from gbas_air.gnss.ephemeris import EphemerisRecord, is_current
from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.orbits import ANY_IOD, find_ephemeris, line_of_sight, transmitter
from gbas_air.gnss.satellites import MAX_PRN, MAX_SV
from gbas_air.gnss.vectors import dot, load
from gbas_air.ground.settings import Settings
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.integrity.sigmas import troposphere_m
from gbas_air.jit import Floats, Ints, kernel
from gbas_air.records import Array, Record
from gbas_air.smoothing.track import (
    FILTERS,
    LONG,
    Smoothing,
    Track,
    follow_ionosphere,
    restart,
    slip_limit_m,
    update_track,
)
from gbas_air.vdb.ephemeris_crc import ephemeris_crc

_EPHEMERIS_CHECK_S = 10.0
_LAST_TIME_S = 1e10
ROUNDING_S = 1e-3


class Channel(Record):
    """One satellite at one antenna. All but the track are as at the antenna's last frame."""

    track: Track
    time_s: float
    interval_s: float  # since the frame before; 0 if the carrier or the ephemeris broke in between
    model_m: float  # what the range should read, but for the receiver's clock and the atmosphere
    carrier_misfit_m: float
    raw_m: Annotated[Floats, FILTERS]


class Antenna(Record):
    time_s: float  # its own tag of its last epoch
    frame_time_s: float  # and of its last epoch that made a frame
    present: bool
    channels: Annotated[Array[Channel], MAX_SV + 1]


class Source(Record):
    """One satellite, as the station as a whole knows it."""

    ephemeris: EphemerisRecord  # a copy of the one in use; its `sv` is 0 until there is one
    crc: int
    checked_s: float  # when a newer one was last looked for
    newer_s: float  # since when there has been one, or 0
    elevation_deg: float
    led_s: Annotated[Floats, FILTERS]  # when it last came first in a message, with its P and CRC


class Sky(Record):
    frame_s: float
    half_second: int  # of the last epoch
    antennas: Annotated[Array[Antenna], MAX_RECEIVERS]
    sources: Annotated[Array[Source], MAX_SV + 1]
    switched: bool  # a satellite has changed its ephemeris in this frame
    count: int
    svs: Annotated[Ints, MAX_PRN]  # those listed of one system, highest first


@kernel
def smooth(settings: Smoothing, time_s: float, seen: Array[Observation], antenna: Antenna) -> None:
    """Run every filter of an antenna, if this epoch is later than its last."""
    antenna.present = antenna.time_s < time_s < _LAST_TIME_S
    if not antenna.present:
        return
    for each in seen:
        if not 1 <= each.sv <= MAX_SV:
            raise IndexError("a satellite's number is out of range")
        track = antenna.channels[each.sv].track
        update_track(track, each, time_s, antenna.time_s, settings)
        follow_ionosphere(track, 0.0)
    antenna.time_s = time_s


@kernel
def list_satellites(
    settings: Settings, ephemerides: Array[EphemerisRecord], system: int, time_s: float, sky: Sky
) -> None:
    """Model the ranges of a system's healthy satellites, and list those above the mask."""
    sky.count = 0
    for sv in range(system * MAX_PRN + 1, (system + 1) * MAX_PRN + 1):
        tracked = False
        for antenna in sky.antennas:
            tracked |= _is_tracked(antenna, sv)
        if not (tracked and _choose_ephemeris(settings, ephemerides, sv, time_s, sky)):
            continue
        _model_ranges(settings, sv, sky.sources[sv], sky.antennas)
        elevation_deg = sky.sources[sv].elevation_deg
        if elevation_deg >= settings.mask_deg:
            place = sky.count
            while place and sky.sources[listed(sky, place - 1)].elevation_deg < elevation_deg:
                sky.svs[place] = sky.svs[place - 1]
                place -= 1
            sky.svs[place] = sv
            sky.count += 1


@kernel
def listed(sky: Sky, index: int) -> int:
    return int(sky.svs[index])


@kernel
def is_modelled(antenna: Antenna, sv: int) -> bool:
    """Whether a listed satellite was measured by this antenna for this frame."""
    return antenna.present and antenna.channels[sv].time_s == antenna.time_s


@kernel
def catch_slips(settings: Smoothing, svs: Ints, steps_m: Floats, antenna: Antenna) -> None:
    """The antenna stands still, so a carrier that moves against the others has slipped."""
    for index, sv in enumerate(svs):
        channel, steps_m[index] = antenna.channels[int(sv)], math.nan
        if is_modelled(antenna, sv):
            misfit_m = channel.track.carrier_m - channel.model_m
            if channel.interval_s > 0.0:
                steps_m[index] = misfit_m - channel.carrier_misfit_m
            channel.carrier_misfit_m = misfit_m
    clock_m = median(steps_m, len(svs))
    for index, sv in enumerate(svs):
        channel = antenna.channels[int(sv)]
        if abs(steps_m[index] - clock_m) > slip_limit_m(channel.interval_s):
            restart(channel.track, settings)
            channel.interval_s = 0.0


@kernel
def _is_tracked(antenna: Antenna, sv: int) -> bool:
    track = antenna.channels[sv].track
    return antenna.present and track.samples > 0 and track.time_s == antenna.time_s


@kernel
def _choose_ephemeris(
    settings: Settings, ephemerides: Array[EphemerisRecord], sv: int, time_s: float, sky: Sky
) -> bool:
    """Move to a newer set only after the delay, unless the old has expired or the new warns.

    One satellite moves in a frame: an aircraft lacks it between the frame's first and last bursts.
    """
    source = sky.sources[sv]
    held = source.ephemeris
    current = held.sv == sv and is_current(held, time_s)
    if not current or source.newer_s or time_s - source.checked_s >= _EPHEMERIS_CHECK_S:
        source.checked_s = time_s
        index = find_ephemeris(ephemerides, sv, ANY_IOD, time_s)
        if index < 0:
            return current and held.health == 0
        best = ephemerides[index]
        same = (best.iode, best.toe_s, best.health) == (held.iode, held.toe_s, held.health)
        if current and same and best.transmitted_s == held.transmitted_s:
            source.newer_s = 0.0
            return held.health == 0
        if source.newer_s == 0.0:
            source.newer_s = time_s
        waited = time_s - source.newer_s >= settings.ephemeris_delay_s
        if (waited and not sky.switched) or not current or best.health != 0:
            sky.switched = True
            source.ephemeris, source.crc = best, ephemeris_crc(best)
            source.newer_s = source.led_s[LONG] = 0.0
            for antenna in sky.antennas:
                antenna.channels[sv].time_s = 0.0  # no rate across the change
    return held.health == 0


@kernel
def _model_ranges(settings: Settings, sv: int, source: Source, antennas: Array[Antenna]) -> None:
    """The troposphere term moves each antenna to the reference point's height."""
    sine = 0.0
    for receiver, antenna in enumerate(antennas):
        if not _is_tracked(antenna, sv):
            continue
        channel, site = antenna.channels[sv], settings.sites[receiver]
        satellite_m, clock_m = transmitter(source.ephemeris, antenna.time_s, channel.track.code_m)
        direction, range_m = line_of_sight(satellite_m, load(site.position_m))
        sine = dot(direction, load(site.up))
        refractivity, scale_m = settings.refractivity_index, settings.scale_height_m
        channel.model_m = (
            range_m - clock_m - troposphere_m(refractivity, scale_m, site.height_m, sine)
        )
        interval_s = antenna.time_s - channel.time_s
        unbroken = (
            channel.time_s == antenna.frame_time_s
            and interval_s <= channel.track.age_s + ROUNDING_S
        )
        channel.time_s, channel.interval_s = antenna.time_s, interval_s if unbroken else 0.0
    source.elevation_deg = math.degrees(math.asin(min(sine, 1.0)))


@kernel
def median(values: Floats, count: int) -> float:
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
