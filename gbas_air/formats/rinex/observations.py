"""Reads the code and carrier of RINEX 2, 3 and 4 observation files, and of receivers' logs."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.rinex.codes import Tracking, checked_systems
from gbas_air.formats.rinex.parts import read_parts, with_offset
from gbas_air.formats.rinex.pieces import path_list as path_list
from gbas_air.formats.rinex.series import Series
from gbas_air.gnss.measurements import Observations, blank_rows
from gbas_air.gnss.satellites import sv_of
from gbas_air.gnss.vectors import Vector

MAX_EPOCHS_AT_ONCE = 2_000_000


@attrs.frozen(eq=False)
class _Facts:
    version: float
    marker: str
    receiver: str
    position_m: Vector | None
    """The header's approximate ECEF position of the marker, if it gives one."""
    antenna_offset_m: Vector
    """From the marker to the antenna: east, north, up."""
    bands: dict[str, float]
    """Each declared band, and the mean number of satellites on it."""
    codes: dict[str, Tracking]
    """What is read on L1, and on the second band. Galileo's are under `"E1"` and `"E5a"`."""
    second_band: str | None
    start_s: float

    @property
    def antenna_m(self) -> Vector | None:
        """The header's position with its antenna offset added."""
        return self.position_m and with_offset(self.position_m, self.antenna_offset_m)


@attrs.frozen(eq=False)
class ObservationFile(_Facts):
    """A whole recording, and what its header says."""

    observations: Observations


@attrs.frozen(eq=False, init=False)
class ObservationStream(_Facts):
    """A recording of any length. Iterating gives `Observations`, a few thousand epochs each.

    Several files are one recording, in any order. `second_band` is `"L2"`, `"L5"` or `"none"`;
    by default it is the one with more satellites. `systems` is `"G"`, or `"GE"` to add Galileo.
    """

    paths: tuple[PathLike, ...]
    _series: Series = attrs.field(repr=False)

    def __init__(
        self,
        paths: PathLike | Sequence[PathLike],
        second_band: str | None = None,
        *,
        systems: str = "G",
    ) -> None:
        series = Series(read_parts(path_list(paths), checked_systems(systems)))
        second_band, first = series.second_band(second_band), series.parts[0]
        series.check(second_band)
        self.__attrs_init__(
            version=first.version,
            marker=series.sites[0].marker,
            receiver=first.receiver,
            position_m=series.site.position_m,
            antenna_offset_m=series.site.antenna_offset_m,
            bands=series.bands,
            codes=series.codes(second_band),
            second_band=second_band,
            start_s=series.first_s,
            paths=series.paths,
            series=series,
        )

    def __iter__(self) -> Iterator[Observations]:
        band = self.second_band
        return (table.observations(band) for table in self._series.tables(band))


def read_observations(
    paths: PathLike | Sequence[PathLike], second_band: str | None = None, *, systems: str = "G"
) -> ObservationFile:
    """A whole recording: `read_observations("rover.obs.gz").observations`.

    The arguments are those of `ObservationStream`.
    """
    stream = ObservationStream(paths, second_band, systems=systems)
    chunks, epochs = [], 0
    for chunk in stream:
        chunks.append(chunk)
        if (epochs := epochs + len(chunk)) > MAX_EPOCHS_AT_ONCE:
            raise GbasError(
                f"{stream.paths[0]}: over the limit of {MAX_EPOCHS_AT_ONCE} epochs in memory; "
                "use ObservationStream"
            )
    facts = [getattr(stream, field.name) for field in attrs.fields(_Facts)]
    return ObservationFile(*facts, joined(chunks))  # type: ignore[call-arg]


def joined(chunks: Sequence[Observations]) -> Observations:
    """Consecutive chunks as one, with a column for every satellite in any of them."""
    if len(chunks) == 1:
        return chunks[0]
    names = sorted({name for chunk in chunks for name in chunk.satellites}, key=sv_of)
    times_s = np.concatenate([chunk.time_s for chunk in chunks])
    rows = blank_rows(len(times_s), list(map(sv_of, names)))
    start = 0
    for chunk in chunks:
        rows[start : start + len(chunk), list(map(names.index, chunk.satellites))] = chunk.rows
        start += len(chunk)
    return Observations.from_rows(times_s, names, rows, chunks[0].second_band)
