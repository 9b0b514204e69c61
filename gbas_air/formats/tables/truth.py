"""Reads where an antenna really was: a fixed point, or a track."""

import functools
import json
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.tables.reading import parse_table, table_text
from gbas_air.gnss.geodesy import to_ecef
from gbas_air.gnss.time import WEEK_S
from gbas_air.jit import Bools, Floats

_ECEF = ("x_m", "y_m", "z_m")
_GEODETIC = ("latitude_deg", "longitude_deg", "height_m")
_TIMES = ("gps_week", "tow_s", "gps_tow_s", "time_s")
_LONGEST_STEP = 2.5  # times the usual one: a single missing row is bridged
_REACH_S = 0.02  # past the end of a track, for time tags a few milliseconds off the second


@attrs.frozen(eq=False)
class Truth:
    """ECEF positions with shape (n, 3) at rising times. Without times, one fixed point."""

    positions_m: Floats
    times_s: Floats | None = None

    def __attrs_post_init__(self) -> None:
        radii_m = np.hypot.reduce(self.positions_m, axis=1)
        if not ((radii_m > 6.3e6) & (radii_m < 6.5e6)).all():
            raise GbasError("a true position is not near the Earth's surface; ECEF is in metres")
        if self.times_s is not None and not (np.diff(self.times_s) > 0.0).all():
            raise GbasError("two true positions have the same time, or are out of order")

    @classmethod
    def fixed(cls, position_m: ArrayLike) -> "Truth":
        """An antenna that stands still."""
        return cls(np.array(position_m, np.float64).reshape(1, 3))

    def at(self, times_s: ArrayLike) -> Floats:
        """Linear between rows. NaN outside the track and in its gaps."""
        wanted_s, known_s = np.asarray(times_s, np.float64).ravel(), self.times_s
        if known_s is None:
            return np.repeat(self.positions_m, len(wanted_s), axis=0)
        found_m = np.full((len(wanted_s), 3), np.nan)
        nearest = np.searchsorted(known_s, wanted_s - 1e-3).clip(max=len(known_s) - 1)
        on_row = np.abs(known_s[nearest] - wanted_s) <= 1e-3
        found_m[on_row] = self.positions_m[nearest[on_row]]
        for shift_s in (-_REACH_S, _REACH_S, 0.0):
            after = np.searchsorted(known_s, wanted_s + shift_s)
            inside = self._bridged[after]
            before = after[inside] - 1
            share = (wanted_s[inside] - known_s[before]) / (known_s[before + 1] - known_s[before])
            start_m, end_m = self.positions_m[before], self.positions_m[before + 1]
            found_m[inside] = start_m + share[:, None] * (end_m - start_m)
        return found_m

    @functools.cached_property
    def _bridged(self) -> Bools:
        """Whether the track is known just before each row, and after the last."""
        steps_s = np.diff(np.asarray(self.times_s))
        usual_s = np.median(steps_s) if len(steps_s) else 0.0
        return np.concatenate(([False], steps_s <= _LONGEST_STEP * usual_s, [False]))


def read_truth(path: PathLike) -> Truth:
    """A CSV track or point, or JSON that holds `rover_ecef_m` or names `rover_truth_csv`."""
    text = table_text(path)
    if not text.lstrip().startswith("{"):
        return _from_table(text, path)
    try:
        facts = {key.lower(): value for key, value in json.loads(text).items()}
    except (ValueError, RecursionError) as error:
        raise GbasError(f"{path}: not valid JSON: {error}") from None
    if isinstance(name := facts.get("rover_truth_csv"), str):
        if Path(name).name != name or not name.isprintable():
            raise GbasError(f"{path}: rover_truth_csv must name a file in the same folder")
        track = Path(path).parent / name
        return _from_table(table_text(track), track)
    try:
        return Truth.fixed(facts["rover_ecef_m"])
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None
    except (KeyError, TypeError, ValueError, OverflowError):
        raise GbasError(f"{path}: needs rover_ecef_m (three numbers) or rover_truth_csv") from None


def _from_table(text: str, path: PathLike) -> Truth:
    columns = parse_table(text, path, (), (*_TIMES, *_ECEF, *_GEODETIC))
    try:
        positions_m, times_s = _positions_m(columns), _times_s(columns)
        known = ~np.isnan(positions_m).any(axis=1)
        if not known.any():
            raise GbasError("no row holds a whole position")
        if times_s is None:
            if known.sum() > 1:
                raise GbasError("a track needs the columns gps_week and tow_s, or time_s")
            return Truth(positions_m[known])
        if len(bad := np.flatnonzero(known & ~((times_s >= 0.0) & (times_s < 1e10)))):
            raise GbasError(f"row {bad[0] + 1} under the header has no GPS time")
        rows = np.unique(np.column_stack((times_s, positions_m))[known], axis=0)
        return Truth(rows[:, 1:], rows[:, 0].copy())
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None


def _positions_m(columns: dict[str, Floats]) -> Floats:
    if all(name in columns for name in _ECEF):
        return np.column_stack([columns[name] for name in _ECEF])
    if not all(name in columns for name in _GEODETIC):
        raise GbasError(f"needs the columns {', '.join(_ECEF)}, or {', '.join(_GEODETIC)}")
    if (np.abs(columns["latitude_deg"]) > 90.0).any():
        raise GbasError("latitude_deg must be from -90 to 90")
    return np.array(list(map(to_ecef, *(columns[name].tolist() for name in _GEODETIC))))


def _times_s(columns: dict[str, Floats]) -> Floats | None:
    tow_s = columns.get("tow_s", columns.get("gps_tow_s"))
    if tow_s is not None and "gps_week" in columns:
        return np.asarray(columns["gps_week"].clip(-1e6, 1e6) * WEEK_S + tow_s)
    return columns.get("time_s")
