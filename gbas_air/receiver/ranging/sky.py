"""The satellites at this epoch: their filters, their ephemerides, and how they look from here."""

import math

from gbas_air.gnss.ephemeris import VALID_FOR_S
from gbas_air.gnss.geodesy import to_frame, to_geodetic
from gbas_air.gnss.orbits import ANY_IOD, find_ephemeris, line_of_sight, transmitter
from gbas_air.gnss.vectors import load, norm, store, subtract
from gbas_air.integrity.sigmas import curve_m, troposphere_m
from gbas_air.jit import AnyRecord, AnyRecords, kernel
from gbas_air.receiver.guidance.approach import axes_of
from gbas_air.receiver.radio.corrections import is_listed
from gbas_air.receiver.reasons import Exclusion, Flag
from gbas_air.receiver.state import IN_USE
from gbas_air.smoothing.track import LONG, update_track
from gbas_air.vdb.ephemeris_crc import crc_field, ephemeris_crc

# A wild trial position must not blow up the troposphere's exponential.
_LOWEST_M = -5000.0


@kernel
def smooth(state: AnyRecord, seen: AnyRecords) -> None:
    """Run every filter of every satellite measured."""
    flight, settings = state.flight, state.settings.smoothing
    state.work.count = len(seen)
    for index, each in enumerate(seen):
        view = state.work.views[index]
        view.sv, view.elevation_deg, view.dsigma_m = each.sv, math.nan, math.nan
        view.iono_alarm = Exclusion.USED
        track = flight.channels[each.sv].track
        update_track(track, each, flight.time_s, flight.last_epoch_s, settings)


@kernel
def locate(state: AnyRecord, ephemerides: AnyRecords) -> int:
    """Place each satellite by the ephemeris that the station uses, and check that it is the same.

    Returns a flag if the CRCs show only that the octet order is set wrongly.
    """
    agreeing = swapped = 0
    for view in state.work.views[: state.work.count]:
        channel, source = state.flight.channels[view.sv], state.radio.sources[view.sv]
        view.located = channel.track.samples > 0 and _choose_ephemeris(state, view, ephemerides)
        view.fault = Exclusion.USED if view.located else Exclusion.NO_EPHEMERIS
        if not view.located:
            continue
        ephemeris = ephemerides[channel.ephemeris]
        _move(state.flight, view, channel, ephemeris)
        if source.has_crc and source.crc_iod == ephemeris.iode:
            ours = source.crc == crc_field(channel.crc, state.settings.r9_first)
            other = source.crc == crc_field(channel.crc, not state.settings.r9_first)
            agreeing += ours and not other
            swapped += other and not ours
            view.fault = Exclusion.USED if ours else Exclusion.EPHEMERIS_CRC
        if ephemeris.health != 0:
            view.fault = Exclusion.UNHEALTHY
    return Flag.EPHEMERIS_CRC_ORDER.value if swapped > 0 and agreeing == 0 else 0


@kernel
def look(state: AnyRecord) -> None:
    """Directions, ranges and elevation-dependent errors, as seen from the trial position."""
    settings, station = state.settings, state.radio.station[0]
    position_m, axes = load(state.flight.position_m), axes_of(state.radio.approaches[IN_USE])
    height_m = max(to_geodetic(position_m)[2] - station.height_m, _LOWEST_M)
    state.work.station_distance_m = norm(subtract(position_m, load(state.radio.reference_m)))
    for view in state.work.views[: state.work.count]:
        if not view.located:
            continue
        satellite_m = load(state.flight.channels[view.sv].position_m)
        direction, view.range_m = line_of_sight(satellite_m, position_m)
        store(view.direction, to_frame(axes, direction))
        view.elevation_deg = math.degrees(math.asin(min(view.direction[2], 1.0)))
        per_unit_m = troposphere_m(1.0, station.scale_height_m, height_m, view.direction[2])
        view.troposphere_m = station.refractivity_index * per_unit_m
        view.troposphere_variance_m2 = (station.refractivity_uncertainty * per_unit_m) ** 2
        view.noise_m = curve_m(load(settings.noise_curve), view.elevation_deg)
        view.multipath_m = curve_m(load(settings.multipath_curve), view.elevation_deg)


@kernel
def _choose_ephemeris(state: AnyRecord, view: AnyRecord, ephemerides: AnyRecords) -> bool:
    """The set with the broadcast IOD. Any set will do to show an uncorrected satellite's place."""
    channel, corrections = state.flight.channels[view.sv], state.radio.sets[LONG]
    iod = corrections.by_sv[view.sv].iod if is_listed(corrections, view.sv) else ANY_IOD
    if 0 <= channel.ephemeris < len(ephemerides):
        held = ephemerides[channel.ephemeris]
        if iod in (ANY_IOD, held.iode) and abs(state.flight.time_s - held.toe_s) <= VALID_FOR_S:
            return True
    channel.ephemeris = find_ephemeris(ephemerides, view.sv, iod, state.flight.time_s)
    channel.located_s = 0.0
    if channel.ephemeris >= 0:
        channel.crc = ephemeris_crc(ephemerides[channel.ephemeris])
    return bool(channel.ephemeris >= 0)


@kernel
def _move(flight: AnyRecord, view: AnyRecord, channel: AnyRecord, ephemeris: AnyRecord) -> None:
    """Advance the satellite, keeping its last place by the same ephemeris for the velocity."""
    track = channel.track
    last_m, view.last_clock_m = load(channel.position_m), channel.clock_m
    if channel.located_s != flight.last_epoch_s and track.samples > 1:
        last_code_m = track.code_m - track.carrier_step_m
        last_m, view.last_clock_m = transmitter(ephemeris, flight.last_epoch_s, last_code_m)
    store(view.moved_from_m, last_m)
    position_m, channel.clock_m = transmitter(ephemeris, flight.time_s, track.code_m)
    store(channel.position_m, position_m)
    channel.located_s = flight.time_s
