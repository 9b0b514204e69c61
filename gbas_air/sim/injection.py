"""Puts faults into measurements and bursts. Simulated and recorded data take the same path."""

import math
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.geodesy import to_geodetic
from gbas_air.gnss.measurements import Observation, Observations
from gbas_air.gnss.satellites import MAX_PRN, MAX_SV, satellite_name, sv_of
from gbas_air.jit import Floats, Ints
from gbas_air.records import Array, Grid
from gbas_air.sim.fault import (
    CHOICES,
    GROUPS,
    PLACES,
    Burst,
    Fault,
    RadioFault,
    RangeFault,
    Signals,
)
from gbas_air.sim.faults import MAX_FAULTS, fault_from_table, fault_table
from gbas_air.sim.frame import Frame
from gbas_air.sim.sky import Look, Sky
from gbas_air.sim.world import Stream, generator
from gbas_air.vdb.broadcast import Broadcast

_LOWEST_SINE = math.sin(math.radians(15.0))
_EARLY_S = 1e-5  # GPS seconds are rounded, and an epoch at a fault's very start must count


class _Aimed(NamedTuple):
    fault: RangeFault
    sv: int
    onset: Array[Look]  # at its start, by `sv`


class Injector:
    """Faults on one clock, whose zero is the GPS time `zero_s`."""

    def __init__(self, faults: Iterable[Fault], sky: Sky, zero_s: float, seed: int) -> None:
        self.faults: tuple[Fault, ...] = ()
        self._sky, self._zero_s = sky, zero_s
        self._aimed: list[_Aimed] = []
        self._last_s = [-math.inf] * len(PLACES["everywhere"])
        self._draws = generator(seed, Stream.RADIO)
        for fault in faults:
            self.add(fault)

    def add(self, fault: Fault) -> None:
        if len(self.faults) >= MAX_FAULTS:
            raise GbasError(f"the limit is {MAX_FAULTS} faults at once")
        if isinstance(fault, RangeFault):
            self._aimed.append(self._aim(fault))
        self.faults += (fault,)

    def keep(self, faults: Sequence[Fault]) -> None:
        """Remove all others."""
        self.faults = tuple(fault for fault in self.faults if fault in faults)
        self._aimed = [each for each in self._aimed if each.fault in faults]

    def satellite_of(self, fault: Fault) -> str | None:
        """The satellite that a fault strikes, with "highest" and "lowest" worked out."""
        svs = [each.sv for each in self._aimed if each.fault == fault and each.sv]
        return satellite_name(svs[0]) if svs else None

    def strike(
        self,
        antenna: int,
        times_s: Floats,
        rows: Grid[Observation],
        looks: Grid[Look],
        enu_m: Floats,
        band: str,
    ) -> None:
        """Change one antenna's measurements in place. Another call carries on."""
        for fault, sv, onset in self._aimed:
            start_s, end_s = (self._zero_s + edge_s - _EARLY_S for edge_s in fault.span_s)
            if antenna not in PLACES[fault.at] or times_s[-1] < start_s or times_s[0] >= end_s:
                continue
            epochs = slice(*times_s.searchsorted((start_s, end_s)))
            svs: Ints = rows["sv"][0]
            columns = slice(None) if fault.strikes_all else _columns(svs, fault.satellite, sv)
            if epochs.start < epochs.stop:
                signals = Signals(
                    rows[epochs, columns],
                    looks[epochs, columns],
                    enu_m[epochs, None],
                    times_s[epochs, None] - (self._zero_s + fault.start_s),
                    self._last_s[antenna] < start_s,
                    onset[svs[columns]],
                    onset[sv],
                    band,
                )
                fault.apply(signals)
        self._last_s[antenna] = float(times_s[-1])

    def garble(self, bursts: Iterable[Burst]) -> list[Burst]:
        """What an aircraft hears of these bursts, in order of time."""
        radio_faults = [fault for fault in self.faults if isinstance(fault, RadioFault)]
        if not radio_faults:
            return list(bursts)
        heard = []
        for burst in bursts:
            versions, time_s = [burst], burst[0] - self._zero_s + _EARLY_S
            for fault in radio_faults:
                if fault.span_s[0] <= time_s < fault.span_s[1]:
                    versions = [new for old in versions for new in fault.garble(old, self._draws)]
            heard += versions
        return sorted(heard, key=lambda burst: burst[0])

    def broadcast(self, broadcast: Broadcast) -> Broadcast:
        """`garble` for a whole broadcast."""
        if any(isinstance(fault, RadioFault) for fault in self.faults):
            return Broadcast.of(self.garble(broadcast))
        return broadcast

    def state(self) -> dict[str, Any]:
        """The faults and how far they have gone, as JSON data."""
        return {
            "faults": [fault_table(fault) for fault in self.faults],
            "last_s": self._last_s,
            "draws": self._draws.bit_generator.state,
        }

    def resume(self, state: dict[str, Any]) -> None:
        self.keep(())
        for table in state["faults"]:
            self.add(fault_from_table(table))
        self._last_s, self._draws.bit_generator.state = list(state["last_s"]), state["draws"]

    def _aim(self, fault: RangeFault) -> _Aimed:
        start_s = np.array([self._zero_s + fault.start_s])
        onset = self._sky.look(start_s, np.arange(MAX_SV + 1))[0]
        sines = np.nan_to_num(onset["direction"][:, 2], nan=-math.inf)
        if fault.satellite in GROUPS:
            return _Aimed(fault, 0, onset)
        if fault.satellite not in CHOICES:
            sv = sv_of(fault.satellite)
        elif fault.satellite == "highest":
            sv = int(sines.argmax())
        else:
            sv = int(np.where(sines > _LOWEST_SINE, sines, math.inf).argmin())
        where = f"{fault.kind} at {fault.start_s:g} s"
        if sines[sv] == -math.inf:
            raise GbasError(f"{where}: satellite {fault.satellite} has no orbit at that time")
        if sines[sv] < 0.0:
            in_view = ", ".join(map(satellite_name, np.flatnonzero(sines > 0.0).tolist()))
            message = f"{where}: {fault.satellite} is below the horizon; in view are {in_view}"
            warnings.warn(message, GbasWarning, stacklevel=2)
        return _Aimed(fault, sv, onset)


def _columns(svs: Ints, satellite: str, sv: int) -> slice:
    """Of one satellite or one system, whose columns always lie together."""
    found = np.flatnonzero(svs == sv if sv else np.isin((svs - 1) // MAX_PRN, GROUPS[satellite]))
    return slice(found[0], found[-1] + 1) if len(found) else slice(0)


class RecordingInjector(Injector):
    """Faults for real recordings. `origin_m`, in ECEF, stands for the threshold: use the base."""

    def __init__(
        self,
        faults: Iterable[Fault],
        ephemerides: Sequence[Ephemeris],
        origin_m: ArrayLike,
        zero_s: float,
        seed: int = 0,
    ) -> None:
        x_m, y_m, z_m = np.asarray(origin_m, float).tolist()
        sky = Sky(list(ephemerides), Frame(*to_geodetic((x_m, y_m, z_m))))
        super().__init__(faults, sky, zero_s, seed)

    def observations(
        self, observations: Observations, antenna: int, position_m: ArrayLike
    ) -> Observations:
        """A faulty copy. `antenna` is 0 for the rover; `position_m` is ECEF, or that an epoch."""
        if not (self._aimed and observations.rows.size):
            return observations
        faulty = observations.select(slice(None))
        times_s = np.fmax.accumulate(faulty.time_s)
        looks = self._sky.look(times_s, faulty.rows["sv"][0].astype(np.int64))
        enu_m = self._sky.frame.to_local(np.asarray(position_m, float))
        enu_m = np.broadcast_to(enu_m, (len(times_s), 3))
        self.strike(antenna, times_s, faulty.rows, looks, enu_m, faulty.second_band or "L5")
        return faulty
