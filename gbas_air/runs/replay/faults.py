"""Faults put into a replay's recordings and broadcast. Without any, the simulator is not loaded."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.tables.truth import Truth
from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.vectors import Vector
from gbas_air.runs.replay.inputs import Cursor, Orbits
from gbas_air.vdb.broadcast import Broadcast

if TYPE_CHECKING:
    from gbas_air.sim.fault import Fault
    from gbas_air.sim.injection import RecordingInjector

_ROVER = 0
_PLACED_KINDS = ("iono-front", "ephemeris-error")  # their errors grow with the rover's distance


class ReplayFaults:
    """Times count from the rover's first epoch, and the first base stands for the threshold."""

    def __init__(
        self,
        faults: "PathLike | Sequence[Fault]",
        rover: Cursor,
        antennas_m: Sequence[Vector],
        orbits: Orbits,
        truth: Truth | None,
    ) -> None:
        self._rover, self._antennas_m, self._truth = rover, antennas_m, truth
        self._injector: RecordingInjector | None = None
        if not faults:
            return
        from gbas_air.sim import faults as tables
        from gbas_air.sim import injection

        listed = tables.read_faults(faults) if isinstance(faults, str | os.PathLike) else faults
        for fault in listed:
            _check_reach(fault, len(antennas_m))
        place_m = rover.series.site.antenna_m if truth is None else truth.positions_m[0]
        if place_m is None:
            raise GbasError(
                f"{rover.name}: faults need its place: give --truth, as its header has none"
            )
        self._place_m = np.array(place_m)
        origin_m = antennas_m[0] if antennas_m else self._place_m
        self._injector = injection.RecordingInjector(listed, orbits.all, origin_m, rover.first_s)

    def rover(self, epochs: Observations) -> Observations:
        if self._injector is None or not len(epochs):
            return epochs
        return self._injector.observations(epochs, _ROVER, self._places_m(epochs))

    def reference(self, epochs: Observations, index: int) -> Observations:
        if self._injector is None:
            return epochs
        return self._injector.observations(epochs, index + 1, self._antennas_m[index])

    def broadcast(self, sent: Broadcast) -> Broadcast:
        return sent if self._injector is None else self._injector.broadcast(sent)

    def described(self) -> list[dict[str, Any]]:
        """Each fault's table, with "highest" and "lowest" worked out."""
        if self._injector is None:
            return []
        from gbas_air.sim.faults import fault_table

        struck = ((each, self._injector.satellite_of(each)) for each in self._injector.faults)
        return [fault_table(each) | ({"satellite": name} if name else {}) for each, name in struck]

    def notes(self) -> list[str]:
        notes, length_s = [], self._rover.last_s - self._rover.first_s
        for fault in self.described():
            on = f" on {fault['satellite']}" if "satellite" in fault else ""
            note = f"Injected: {fault['kind']}{on} at {fault['start_s']:g} s"
            if fault["start_s"] > length_s:
                note += f", which is after the recording's end at {length_s:g} s"
            elif fault["kind"] in _PLACED_KINDS and self._truth is None:
                note += ", with the rover taken to stand at its header's position"
            notes.append(f"{note}.")
        return notes

    def _places_m(self, epochs: Observations) -> np.ndarray[Any, Any]:
        """The truth, straight across its gaps: a fault must not make a range NaN."""
        truth = self._truth
        if truth is None or truth.times_s is None:
            return self._place_m
        times_s = truth.times_s
        return np.column_stack(
            [np.interp(epochs.time_s, times_s, axis) for axis in truth.positions_m.T]
        )


def _check_reach(fault: "Fault", receivers: int) -> None:
    place = getattr(fault, "at", "")
    if fault.reaches_station and not receivers:
        raise GbasError(
            f"the {fault.kind} fault strikes the station, whose corrections are already in the "
            "log: replay with --base, or set at = 'aircraft'"
        )
    if place.startswith("reference-") and int(place[-1]) > receivers:
        raise GbasError(
            f"the {fault.kind} fault is at {place}, but the station has only {receivers}"
        )
