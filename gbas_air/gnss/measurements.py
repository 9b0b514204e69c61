"""Code and carrier ranges: one epoch of them, or many."""

import math
from collections.abc import Iterator, Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.gnss.satellites import satellite_name, sv_of
from gbas_air.jit import Bools, Floats, Ints
from gbas_air.records import Array, Grid, Int32, Record, Structured
from gbas_air.settings import choose


class Observation(Record):
    """One satellite at one epoch. NaN is "not measured"; a 2 marks the second band."""

    code_m: float
    carrier_m: float
    code2_m: float
    carrier2_m: float
    sv: Int32
    lost_lock: bool
    lost_lock2: bool


def blank_rows(epochs: int, svs: Sequence[int] | Ints) -> Grid[Observation]:
    """Nothing measured, with a column for each of `svs`."""
    rows = Observation.grid(epochs, len(svs))
    rows[...] = (math.nan, math.nan, math.nan, math.nan, 0, False, False)
    rows["sv"] = svs
    return rows


def _filled(
    shape: tuple[int, ...], satellites: Sequence[str], **given: ArrayLike | None
) -> Grid[Observation]:
    svs = [sv_of(str(satellite)) for satellite in satellites]
    if len(set(svs)) != len(svs):
        raise GbasError(f"a satellite is listed twice in {list(satellites)}")
    rows = blank_rows(math.prod(shape), svs)
    shape = (*shape, len(svs))
    for name, values in given.items():
        if values is not None:
            array = _numbers(name, values)
            if array.shape != shape:
                raise GbasError(f"{name} has shape {array.shape}, not {shape}")
            rows[name] = array
    return rows


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, np.float64)
    except (TypeError, ValueError) as error:
        raise GbasError(f"{name} must hold numbers: {error}") from None


def _headings(heading_deg: ArrayLike | None, shape: tuple[int, ...]) -> Floats:
    if heading_deg is None:
        return np.full(shape, math.nan)
    array = _numbers("heading_deg", heading_deg)
    if array.shape != shape:
        raise GbasError(f"heading_deg has shape {array.shape}, not {shape}: one number an epoch")
    return array


def checked_time(time_s: float) -> float:
    """A caller's time as a float. NaN passes: the receiver flags it."""
    try:
        return float(time_s)
    except (TypeError, ValueError):
        raise GbasError(f"time_s must be seconds since 1980-01-06, not {time_s!r}") from None


class _Ranges:
    """Named views of Observation records."""

    __slots__ = ()
    rows: Structured

    @property
    def code_m(self) -> Floats:
        return np.asarray(self.rows["code_m"])

    @property
    def carrier_m(self) -> Floats:
        return np.asarray(self.rows["carrier_m"])

    @property
    def lost_lock(self) -> Bools:
        return np.asarray(self.rows["lost_lock"])

    @property
    def code2_m(self) -> Floats:
        return np.asarray(self.rows["code2_m"])

    @property
    def carrier2_m(self) -> Floats:
        return np.asarray(self.rows["carrier2_m"])

    @property
    def lost_lock2(self) -> Bools:
        return np.asarray(self.rows["lost_lock2"])


@attrs.frozen(init=False, eq=False)
class Measurements(_Ranges):
    """One epoch: `Measurements(time_s, ["G05", "G12"], code_m, carrier_m)`.

    `time_s` is the receiver's time tag in seconds since 1980-01-06. Carrier is in metres and
    grows with range. NaN means not measured. The names with a 2 are the second band's.
    `heading_deg` is the antenna's, clockwise from north. Without it the receiver takes carrier
    wind-up from its own track.
    """

    time_s: float
    rows: Array[Observation] = attrs.field(repr=False)
    heading_deg: float = attrs.field(repr=False)

    def __init__(
        self,
        time_s: float,
        satellites: Sequence[str],
        code_m: ArrayLike,
        carrier_m: ArrayLike,
        *,
        lost_lock: ArrayLike | None = None,
        code2_m: ArrayLike | None = None,
        carrier2_m: ArrayLike | None = None,
        lost_lock2: ArrayLike | None = None,
        heading_deg: float | None = None,
    ) -> None:
        first = {"code_m": code_m, "carrier_m": carrier_m, "lost_lock": lost_lock}
        second = {"code2_m": code2_m, "carrier2_m": carrier2_m, "lost_lock2": lost_lock2}
        rows = _filled((), satellites, **first, **second)[0]
        heading_deg = math.nan if heading_deg is None else float(_headings(heading_deg, ()))
        self.__attrs_init__(checked_time(time_s), rows, heading_deg)

    @classmethod
    def from_rows(
        cls, time_s: float, rows: Array[Observation], heading_deg: float = math.nan
    ) -> Self:
        """Wrap contiguous Observation records without copying or checking them."""
        measurements = cls.__new__(cls)
        measurements.__attrs_init__(time_s, rows, heading_deg)
        return measurements

    @property
    def satellites(self) -> tuple[str, ...]:
        return tuple(map(satellite_name, self.rows["sv"].tolist()))


@attrs.frozen(init=False, eq=False)
class Observations(_Ranges):
    """Many epochs of one antenna, as arrays with a row an epoch and a column a satellite.

    The arguments are those of `Measurements`, and iterating gives one of those an epoch.
    """

    time_s: Floats
    satellites: tuple[str, ...]
    second_band: str | None
    rows: Grid[Observation] = attrs.field(repr=False)
    heading_deg: Floats = attrs.field(repr=False)

    def __init__(
        self,
        time_s: ArrayLike,
        satellites: Sequence[str],
        code_m: ArrayLike,
        carrier_m: ArrayLike,
        *,
        lost_lock: ArrayLike | None = None,
        code2_m: ArrayLike | None = None,
        carrier2_m: ArrayLike | None = None,
        lost_lock2: ArrayLike | None = None,
        second_band: str | None = None,
        heading_deg: ArrayLike | None = None,
    ) -> None:
        times_s = _numbers("time_s", time_s).ravel()
        first = {"code_m": code_m, "carrier_m": carrier_m, "lost_lock": lost_lock}
        second = {"code2_m": code2_m, "carrier2_m": carrier2_m, "lost_lock2": lost_lock2}
        rows = _filled(times_s.shape, satellites, **first, **second)
        names = tuple(satellite_name(sv_of(satellite)) for satellite in satellites)
        band = second_band and choose("second band", second_band, ("L2", "L5"))
        self.__attrs_init__(times_s, names, band, rows, _headings(heading_deg, times_s.shape))

    @classmethod
    def from_rows(
        cls,
        time_s: Floats,
        satellites: Sequence[str],
        rows: Grid[Observation],
        second_band: str | None,
        heading_deg: Floats | None = None,
    ) -> Self:
        """Wrap contiguous Observation records without copying or checking them."""
        observations = cls.__new__(cls)
        heading_deg = _headings(heading_deg, time_s.shape)
        observations.__attrs_init__(time_s, tuple(satellites), second_band, rows, heading_deg)
        return observations

    def __len__(self) -> int:
        return len(self.time_s)

    def __iter__(self) -> Iterator[Measurements]:
        return map(
            Measurements.from_rows, self.time_s.tolist(), self.rows, self.heading_deg.tolist()
        )

    def select(self, epochs: slice | Bools) -> Self:
        """A copy that holds only some epochs."""
        time_s, rows = self.time_s[epochs].copy(), self.rows[epochs].copy()
        return self.from_rows(
            time_s, self.satellites, rows, self.second_band, self.heading_deg[epochs]
        )
