"""What the airborne CCD monitor remembers of a satellite: its last failure, and its gaps."""

from typing import Annotated

from gbas_air.jit import Floats, kernel
from gbas_air.records import Record

_GAPS = 32


class CcdHistory(Record):
    """All zeros is one open gap since the beginning of time."""

    failed_s: float
    last_output_s: float
    gaps: int
    gap_start_s: Annotated[Floats, _GAPS]
    gap_end_s: Annotated[Floats, _GAPS]


@kernel
def record_output(history: CcdHistory, time_s: float, last_epoch_s: float, failed: bool) -> None:
    """Note an output of the monitor, which covers the time since the last epoch."""
    if history.last_output_s < last_epoch_s:
        if history.gaps == _GAPS:
            _join_oldest_gaps(history)
        history.gap_start_s[history.gaps] = history.last_output_s
        history.gap_end_s[history.gaps] = last_epoch_s
        history.gaps += 1
    history.last_output_s = time_s
    if failed:
        history.failed_s = time_s


@kernel
def missing_s(history: CcdHistory, start_s: float, time_s: float) -> float:
    """How much of the window from `start_s` to now has no outputs."""
    total_s = time_s - max(history.last_output_s, start_s)
    for gap in range(history.gaps):
        total_s += max(0.0, history.gap_end_s[gap] - max(history.gap_start_s[gap], start_s))
    return total_s


@kernel
def clear_gaps(history: CcdHistory, time_s: float) -> None:
    """Fault detection has vouched for the satellite. A threshold crossing still stands."""
    history.gaps, history.last_output_s = 0, time_s


@kernel
def _join_oldest_gaps(history: CcdHistory) -> None:
    """Move the oldest gap up against the next, which can only keep it in the window longer."""
    oldest_s = history.gap_end_s[0] - history.gap_start_s[0]
    history.gaps -= 1
    for gap in range(history.gaps):
        history.gap_start_s[gap] = history.gap_start_s[gap + 1]
        history.gap_end_s[gap] = history.gap_end_s[gap + 1]
    history.gap_start_s[0] -= oldest_s
