"""The instructor's fault switches, as packets, an FMU's inputs and the panel work them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gbas_air.errors import GbasError
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.sim.fault import Fault
from gbas_air.sim.faults import MAX_FAULTS, fault_from_table


class Switch(NamedTuple):
    """A kind of fault, and the setting that stands for its size where there is room for one."""

    kind: str
    size: str | None

    def table(self, satellite: str = "", size: float = 0.0) -> dict[str, Any]:
        """The fault's table. An empty satellite and a size of zero leave the defaults."""
        table: dict[str, Any] = {"kind": self.kind}
        if satellite:
            table["satellite"] = satellite
        if size:
            table[self.size or "size"] = size
        return table


# Harnesses are compiled against these numbers, so a new kind goes at the end.
SWITCHES = {
    1: Switch("iono-front", "gradient_mm_km"),
    2: Switch("iono-ramp", "rate_mps"),
    3: Switch("reference-bias", "bias_m"),
    4: Switch("ephemeris-error", "across_m"),
    5: Switch("clock-ramp", "rate_mps"),
    6: Switch("divergence", "rate_mps"),
    7: Switch("cycle-slip", "cycles"),
    8: Switch("satellite-loss", None),
    9: Switch("frequency-loss", None),
    10: Switch("vdb-loss", "probability"),
    11: Switch("bit-errors", "probability"),
    12: Switch("foreign-station", "error_m"),
}
BY_KIND = {switch.kind: switch for switch in SWITCHES.values()}


class Switchboard:
    """Keeps the faults in force equal to those that the aircraft of one station list.

    A fault that is listed again carries on, so a list may be repeated in every packet. One that
    reaches the station is switched on once, however many aircraft list it, until none does.
    """

    def __init__(self) -> None:
        self._listed: dict[LiveReceiver, dict[Fault, Fault]] = {}  # as listed, and as added

    def switch(self, live: LiveReceiver, tables: Sequence[Any]) -> str:
        """Replace one aircraft's list. Returns the first problem, and obeys the rest."""
        if len(tables) > MAX_FAULTS:
            return f"faults: {len(tables)} are listed; the limit is {MAX_FAULTS}"
        wanted, problems = {}, []
        for number, table in enumerate(tables, 1):
            try:
                wanted[fault_from_table(table, f"fault {number}")] = number
            except GbasError as error:
                problems.append(str(error))
        listed = self._listed.setdefault(live, {})
        for fault in [each for each in listed if each not in wanted]:
            added = listed.pop(fault)
            if self._shared(fault) is None and added in live.faults:
                live.remove_faults(added)
        for fault in [each for each in wanted if each not in listed]:
            try:
                listed[fault] = self._shared(fault) or live.add_fault(fault)
            except GbasError as error:
                problems.append(f"fault {wanted[fault]}: {error}")
        return problems[0] if problems else ""

    def _shared(self, fault: Fault) -> Fault | None:
        """The same fault of the station, if some aircraft has it switched on."""
        lists = self._listed.values() if fault.reaches_station else ()
        return next((listed[fault] for listed in lists if fault in listed), None)
