"""Runs the receiver on recordings: a rover's RINEX, with base RINEX or a VDB log."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, refuse_overwriting
from gbas_air.formats.rinex.navigation import Navigation
from gbas_air.formats.rinex.parts import read_parts
from gbas_air.formats.rinex.pieces import path_list
from gbas_air.formats.rinex.series import Series
from gbas_air.formats.tables.truth import Truth, read_truth
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.receiver import Receiver, Recording
from gbas_air.runs.replay.bases import reference_receivers
from gbas_air.runs.replay.diagnosis import Diagnosis
from gbas_air.runs.replay.faults import ReplayFaults
from gbas_air.runs.replay.inputs import Cursor, Orbits, common_band
from gbas_air.runs.replay.losses import Baseline, Losses, carrier_notes
from gbas_air.runs.replay.notes import (
    described_inputs,
    input_notes,
    overlap_notes,
    position_notes,
    tag_notes,
    truth_notes,
)
from gbas_air.runs.replay.radio import BaseStation, Log, in_step, stated_positions
from gbas_air.runs.replay.settings import DUAL_SERVICES, ReplaySettings
from gbas_air.runs.results.gathering import FILES, Run, RunWriter

if TYPE_CHECKING:
    from gbas_air.sim.fault import Fault

Paths: TypeAlias = PathLike | Sequence[PathLike]

# Just under a frame, so that each epoch is solved with the corrections made from that same epoch.
LATENCY_S = 0.499
# Base data from before the rover's start is used this far back, which settles every ground filter.
LEAD_IN_S = 1200.0


def replay(
    rover: Paths,
    nav: Paths = (),
    *,
    base: Paths = (),
    base_ecef_m: ArrayLike | None = None,
    vdb: PathLike | None = None,
    service: str | None = None,
    channel: int | None = None,
    second_band: str | None = None,
    systems: str | None = None,
    sigma_scale: float | None = None,
    base_sigma_scale: float | None = None,
    settings: PathLike | Mapping[str, Any] | None = None,
    latency_s: float = LATENCY_S,
    truth: PathLike | Truth | None = None,
    faults: "PathLike | Sequence[Fault]" = (),
    out: PathLike | None = None,
    on_recording: Callable[[ReceiverConfig, Recording], None] | None = None,
) -> Run:
    """`replay("rover.obs", "base.nav", base="base.obs", service="gast-d")`.

    Give either `base`, the files of one to four reference receivers, or `vdb`, a log. `settings`
    holds the tables `receiver`, `station` and `approach`; the other arguments override them.
    `on_recording` is shown each stretch of what the receiver takes in. Raw logs and archives may
    bring their own ephemerides, in place of `nav`.
    """
    if bool(base) == (vdb is not None):
        raise GbasError("give either base recordings (--base) or a VDB log (--vdb)")
    if vdb is not None and not (base_ecef_m is None and base_sigma_scale is None):
        raise GbasError("a VDB log takes no base position or base sigma scale: they are in it")
    rovers = path_list(rover)
    navs, base_files = (path_list(each) if each else [] for each in (nav, base))
    if out is not None:
        inputs = (*rovers, *navs, *base_files, vdb, settings, truth, faults)
        refuse_overwriting(inputs, [Path(out, name) for name in FILES])
    if not 0.0 <= latency_s <= 1.0:
        raise GbasError(f"latency_s must be from 0 to 1, not {latency_s!r}")
    asked = ReplaySettings(
        settings,
        {
            "service": service,
            "channel": channel,
            "systems": systems,
            "second_band": second_band,
            "sigma_scale": sigma_scale,
        },
        {"systems": systems, "sigma_scale": base_sigma_scale},
    )
    known = truth if truth is None or isinstance(truth, Truth) else read_truth(truth)
    aircraft, radio, orbits = _opened(rovers, navs, base_files, base_ecef_m, vdb, asked)
    config = asked.receiver(aircraft.second_band, aircraft.slowest_s, radio.interval_s)
    injected = ReplayFaults(faults, aircraft, radio.antennas_m, orbits, known)
    parts = radio.parts(aircraft.first_s - LEAD_IN_S, injected.reference)

    receiver, diagnosis, losses = Receiver(config), Diagnosis(config), Losses(config)
    baseline = Baseline(config) if config.service in DUAL_SERVICES else None
    with RunWriter(out, f"Replay of {Path(aircraft.name).name}, {config.service}") as writer:
        for epochs, heard in in_step(aircraft, map(injected.broadcast, parts), latency_s):
            ephemerides = orbits.during(*epochs.time_s[[0, -1]]) if len(epochs) else ()
            recording = Recording(injected.rover(epochs), heard, ephemerides, latency_s)
            if on_recording:
                on_recording(config, recording)
            table = receiver.run(recording)
            truth_m = None if known is None else known.at(table.time_s)
            diagnosis.add(table, truth_m)
            losses.add(recording, table)
            if baseline:
                baseline.add(recording, table)
            writer.add(table, heard, truth_m)
        notes = [*overlap_notes(aircraft, radio.sources, orbits, config)]
        notes += input_notes(aircraft, radio, config)
        notes += truth_notes(aircraft, known, diagnosis.epochs_with_truth, diagnosis.epochs)
        notes += carrier_notes(aircraft, config.max_gap_s)
        bases = radio.sources if isinstance(radio, BaseStation) else ()
        if isinstance(radio, BaseStation):
            for each in bases:
                notes += carrier_notes(each, radio.station.config.max_gap_s)
        troubled = diagnosis.is_troubled or losses.has_flags
        if mistimed := [*tag_notes([aircraft, *bases], orbits)] if troubled else []:
            notes += mistimed  # all else that went wrong comes of that
        else:
            if isinstance(radio, BaseStation):
                notes += position_notes(aircraft, radio, orbits)
            notes += [*diagnosis.notes(), *losses.notes(orbits.name)]
            notes += baseline.notes() if baseline else ()
        notes += injected.notes()
        extra = {
            **described_inputs(aircraft, radio),
            **diagnosis.described(explained=bool(mistimed)),
            "faults": injected.described(),
            "radio": attrs.asdict(receiver.counts),
            "receiver": attrs.asdict(config),
        }
        return writer.finish(notes, extra)


def _opened(
    rovers: Sequence[PathLike],
    navs: Sequence[PathLike],
    base_files: Sequence[PathLike],
    base_ecef_m: ArrayLike | None,
    vdb: PathLike | None,
    asked: ReplaySettings,
) -> tuple[Cursor, BaseStation | Log, Orbits]:
    navigation, systems = Navigation(asked.systems), asked.systems
    stated_m = None if base_ecef_m is None else stated_positions(base_ecef_m)
    navigation.read(navs)
    antennas = [Series(read_parts(rovers, systems, navigation.middle_s, navigation.add))]
    if base_files:
        parts = read_parts(base_files, systems, antennas[0].first_s, navigation.add)
        antennas += reference_receivers(parts, len(stated_m) if stated_m else None)
    if not (navs or navigation):
        raise GbasError("the recordings hold no ephemeris: give a navigation file with --nav")
    name = ", ".join(dict.fromkeys(map(str, navs or (*rovers, *base_files))))
    orbits = Orbits(name, navigation.ephemerides(name))
    band = common_band(antennas, asked.second_band)
    aircraft = Cursor(antennas[0], band)
    if vdb is not None:
        return aircraft, Log(vdb), orbits
    span_s = aircraft.first_s - LEAD_IN_S, aircraft.last_s
    bases = [Cursor(each, band, span_s) for each in antennas[1:]]
    return aircraft, BaseStation(aircraft, bases, stated_m, orbits, asked), orbits
