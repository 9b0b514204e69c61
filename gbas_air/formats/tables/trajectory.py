"""Reads the path that an aircraft flew, for the simulator to fly again."""

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.tables.reading import read_table
from gbas_air.gnss.geodesy import to_ecef
from gbas_air.jit import Bools, Floats
from gbas_air.vdb.channels import split_channel

_PLACE = ("latitude_deg", "longitude_deg", "height_m")
_ATTITUDE = ("roll_deg", "pitch_deg", "heading_deg")
_LIMITS = {
    "time_s": (-1e10, 1e10),
    "latitude_deg": (-90.0, 90.0),
    "longitude_deg": (-360.0, 360.0),
    "height_m": (-2e3, 100e3),
    **dict.fromkeys(_ATTITUDE, (-720.0, 720.0)),
}
_LONGEST_STEP_S, _FASTEST_MPS = 30.0, 2000.0


def read_trajectory(path: PathLike) -> dict[str, Floats]:
    """Columns by name. The attitude and `channel` are optional, and NaN where a cell is empty."""
    columns = read_table(path, ("time_s", *_PLACE), (*_ATTITUDE, "channel"))
    try:
        _check(columns)
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None
    # A paused simulator repeats its time.
    later = np.diff(columns["time_s"], prepend=-np.inf) > 0.0
    return {name: values[later] for name, values in columns.items()}


def _check(columns: dict[str, Floats]) -> None:
    for name in filter(columns.__contains__, _LIMITS):
        (low, high), values = _LIMITS[name], columns[name]
        _refuse((values < low) | (values > high), f"{name} must be from {low:g} to {high:g}")
    times_s = columns["time_s"]
    steps_s = np.diff(times_s, prepend=times_s[0])
    _refuse(steps_s < 0.0, "time_s goes back")
    _refuse(steps_s > _LONGEST_STEP_S, f"time_s leaps by over {_LONGEST_STEP_S:g} s")
    if not steps_s.any():
        raise GbasError("a trajectory needs rows of at least two times")
    places_m = np.array(list(map(to_ecef, *(columns[name].tolist() for name in _PLACE))))
    moved_m = np.linalg.norm(np.diff(places_m, axis=0, prepend=places_m[:1]), axis=1)
    _refuse(moved_m > _FASTEST_MPS * steps_s + 1.0, f"it moves at over {_FASTEST_MPS:g} m/s")
    channels = columns.get("channel", np.zeros(0))
    for channel in np.unique(channels[np.isfinite(channels)]).tolist():
        split_channel(int(channel) if channel.is_integer() else channel)


def _refuse(wrong: Bools, why: str) -> None:
    if wrong.any():
        raise GbasError(f"row {wrong.argmax() + 1} under the header: {why}")
