"""Runs the receiver on recordings: a rover's RINEX, with base RINEX or a VDB log."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, refuse_overwriting
from gbas_air.formats.rinex.observations import path_list
from gbas_air.formats.tables.truth import Truth, read_truth
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.receiver import Receiver, Recording
from gbas_air.runs.replay.diagnosis import Diagnosis
from gbas_air.runs.replay.faults import ReplayFaults
from gbas_air.runs.replay.inputs import Cursor, Orbits, open_antennas
from gbas_air.runs.replay.notes import described_inputs, input_notes, overlap_notes, truth_notes
from gbas_air.runs.replay.radio import BaseStation, Log, in_step
from gbas_air.runs.replay.settings import ReplaySettings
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
    nav: Paths,
    *,
    base: Paths = (),
    base_ecef_m: ArrayLike | None = None,
    vdb: PathLike | None = None,
    service: str | None = None,
    channel: int | None = None,
    second_band: str | None = None,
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
    `on_recording` is shown each stretch of what the receiver takes in.
    """
    if bool(base) == (vdb is not None):
        raise GbasError("give either base recordings (--base) or a VDB log (--vdb)")
    if vdb is not None and not (base_ecef_m is None and base_sigma_scale is None):
        raise GbasError("a VDB log takes no base position or base sigma scale: they are in it")
    rovers, navs, base_files = path_list(rover), path_list(nav), path_list(base) if base else []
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
            "second_band": second_band,
            "sigma_scale": sigma_scale,
        },
        {"sigma_scale": base_sigma_scale},
    )
    known = truth if truth is None or isinstance(truth, Truth) else read_truth(truth)
    streams = open_antennas(rovers, base_files, asked.second_band)
    orbits = Orbits(navs)
    aircraft, *bases = map(Cursor, streams)
    radio = BaseStation(aircraft, bases, base_ecef_m, orbits, asked) if vdb is None else Log(vdb)
    config = asked.receiver(streams[0].second_band, aircraft.interval_s, radio.interval_s)
    injected = ReplayFaults(faults, aircraft, radio.antennas_m, orbits, known)
    parts = radio.parts(aircraft.first_s - LEAD_IN_S, injected.reference)

    receiver, diagnosis = Receiver(config), Diagnosis(config)
    with RunWriter(out, f"Replay of {Path(aircraft.name).name}, {config.service}") as writer:
        for epochs, heard in in_step(aircraft, map(injected.broadcast, parts), latency_s):
            ephemerides = orbits.during(*epochs.time_s[[0, -1]]) if len(epochs) else ()
            recording = Recording(injected.rover(epochs), heard, ephemerides, latency_s)
            if on_recording:
                on_recording(config, recording)
            table = receiver.run(recording)
            truth_m = None if known is None else known.at(table.time_s)
            diagnosis.add(table, truth_m)
            writer.add(table, heard, truth_m)
        notes = [
            *overlap_notes(aircraft, radio.sources, orbits, config),
            *input_notes(aircraft, radio, config),
            *truth_notes(aircraft, known, diagnosis.epochs_with_truth, diagnosis.epochs),
            *diagnosis.notes(),
            *injected.notes(),
        ]
        extra = {
            **described_inputs(aircraft, radio),
            **diagnosis.described(),
            "faults": injected.described(),
            "radio": attrs.asdict(receiver.counts),
            "receiver": attrs.asdict(config),
        }
        return writer.finish(notes, extra)
