"""Code and carrier ranges: one epoch of them, or many."""

import math
from collections.abc import Iterator, Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.gnss.signals import prn_of, satellite_name
from gbas_air.jit import Bools, Floats, Records, layout
from gbas_air.settings import choose

# One satellite at one epoch. NaN is "not measured"; the fields with a 2 are the second band's.
OBSERVATION = layout(
    code_m=float,
    carrier_m=float,
    code2_m=float,
    carrier2_m=float,
    prn=np.int32,
    lost_lock=bool,
    lost_lock2=bool,
)


def blank_rows(shape: tuple[int, ...], prns: ArrayLike) -> Records:
    """OBSERVATION records with nothing measured, the last axis running over `prns`."""
    rows = np.empty(shape, OBSERVATION)
    rows[...] = (math.nan, math.nan, math.nan, math.nan, 0, False, False)
    rows["prn"] = prns
    return rows


def _filled(
    shape: tuple[int, ...], satellites: Sequence[str], **given: ArrayLike | None
) -> Records:
    prns = [prn_of(str(satellite)) for satellite in satellites]
    if len(set(prns)) != len(prns):
        raise GbasError(f"a satellite is listed twice in {list(satellites)}")
    rows = blank_rows((*shape, len(prns)), prns)
    for name, values in given.items():
        if values is not None:
            array = _numbers(name, values)
            if array.shape != rows.shape:
                raise GbasError(f"{name} has shape {array.shape}, not {rows.shape}")
            rows[name] = array
    return rows


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, np.float64)
    except (TypeError, ValueError) as error:
        raise GbasError(f"{name} must hold numbers: {error}") from None


def checked_time(time_s: float) -> float:
    """A caller's time as a float. NaN passes: the receiver flags it."""
    try:
        return float(time_s)
    except (TypeError, ValueError):
        raise GbasError(f"time_s must be seconds since 1980-01-06, not {time_s!r}") from None


class _Ranges:
    """Named views of OBSERVATION records."""

    __slots__ = ()
    rows: Records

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
    """

    time_s: float
    rows: Records = attrs.field(repr=False)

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
    ) -> None:
        first = {"code_m": code_m, "carrier_m": carrier_m, "lost_lock": lost_lock}
        second = {"code2_m": code2_m, "carrier2_m": carrier2_m, "lost_lock2": lost_lock2}
        self.__attrs_init__(checked_time(time_s), _filled((), satellites, **first, **second))

    @classmethod
    def from_rows(cls, time_s: float, rows: Records) -> Self:
        """Wrap contiguous OBSERVATION records without copying or checking them."""
        measurements = cls.__new__(cls)
        measurements.__attrs_init__(time_s, rows)
        return measurements

    @property
    def satellites(self) -> tuple[str, ...]:
        return tuple(map(satellite_name, self.rows["prn"].tolist()))


@attrs.frozen(init=False, eq=False)
class Observations(_Ranges):
    """Many epochs of one antenna, as arrays with a row an epoch and a column a satellite.

    The arguments are those of `Measurements`, and iterating gives one of those an epoch.
    """

    time_s: Floats
    satellites: tuple[str, ...]
    second_band: str | None
    rows: Records = attrs.field(repr=False)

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
    ) -> None:
        times_s = _numbers("time_s", time_s).ravel()
        first = {"code_m": code_m, "carrier_m": carrier_m, "lost_lock": lost_lock}
        second = {"code2_m": code2_m, "carrier2_m": carrier2_m, "lost_lock2": lost_lock2}
        rows = _filled(times_s.shape, satellites, **first, **second)
        names = tuple(satellite_name(prn_of(satellite)) for satellite in satellites)
        band = second_band and choose("second band", second_band, ("L2", "L5"))
        self.__attrs_init__(times_s, names, band, rows)

    @classmethod
    def from_rows(
        cls, time_s: Floats, satellites: Sequence[str], rows: Records, second_band: str | None
    ) -> Self:
        """Wrap contiguous OBSERVATION records without copying or checking them."""
        observations = cls.__new__(cls)
        observations.__attrs_init__(time_s, tuple(satellites), second_band, rows)
        return observations

    def __len__(self) -> int:
        return len(self.time_s)

    def __iter__(self) -> Iterator[Measurements]:
        return map(Measurements.from_rows, self.time_s.tolist(), self.rows)

    def select(self, epochs: slice | Bools) -> Self:
        """A copy that holds only some epochs."""
        time_s, rows = self.time_s[epochs].copy(), self.rows[epochs].copy()
        return self.from_rows(time_s, self.satellites, rows, self.second_band)
