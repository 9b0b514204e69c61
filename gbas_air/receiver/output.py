"""What the receiver says: an `Output` for one epoch, a `Table` of arrays for many.

Each quantity is declared once, and the kernels' records are derived from these declarations.
A quantity that does not apply at an epoch is NaN.
"""

import math
import struct
from collections.abc import Iterator
from typing import Generic, Self, TypeAlias, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from gbas_air.gnss.satellites import satellite_name
from gbas_air.jit import Bools, Floats, Ints
from gbas_air.receiver.config import SERVICES
from gbas_air.receiver.guidance.names import ApproachNames, spelt
from gbas_air.receiver.reasons import EXCLUSIONS, Reason, flag_reasons
from gbas_air.records import Array, Grid, Int8, Int32, Record

Names: TypeAlias = NDArray[np.object_]
Real = TypeVar("Real", float, Floats)
Whole = TypeVar("Whole", int, Ints)
Truth = TypeVar("Truth", bool, Bools)

SERVICE_NAMES = ("none", *SERVICES)
NONE, GAST_C, GAST_D, DFREE, IFREE, HYBRID = range(len(SERVICE_NAMES))


@attrs.define(eq=False, slots=False)
class _Epoch(Generic[Real, Whole, Truth]):
    time_s: Real
    """The measurements' time tag, in seconds since 1980-01-06."""
    valid: Truth
    """No flag is raised: the guidance, or without an approach the position, may be used."""
    lateral_valid: Truth
    """The lateral deviation may be used."""
    vertical_valid: Truth
    """The vertical deviation may be used."""
    position_valid: Truth
    """The position and `hpl_m` meet the positioning service's conditions."""
    velocity_valid: Truth
    """The velocity was measured at this epoch. Otherwise it is the last known, or zero."""
    in_approach_region: Truth
    """Inside the precision approach region."""
    satellites_used: Whole
    """In the active solution."""
    x_m: Real
    """ECEF position."""
    y_m: Real
    z_m: Real
    latitude_deg: Real
    """WGS 84 position; the height is ellipsoidal."""
    longitude_deg: Real
    height_m: Real
    east_mps: Real
    """Velocity from the carriers: the mean since the last epoch."""
    north_mps: Real
    up_mps: Real
    clock_m: Real
    """The receiver's clock against the station's reference for GPS, or without GPS for Galileo."""
    vpl_m: Real
    """The vertical level, and the bounds it is the largest of."""
    vpl_h0_m: Real
    vpl_h1_m: Real
    vpl_eph_m: Real
    vpl_iono_m: Real
    lpl_m: Real
    """The lateral level and its bounds. Without an approach, `lpl_m` is `hpl_m`."""
    lpl_h0_m: Real
    lpl_h1_m: Real
    lpl_eph_m: Real
    lpl_iono_m: Real
    hpl_m: Real
    """The horizontal protection level."""
    val_m: Real
    """The alert limits at this point of the approach."""
    lal_m: Real
    sigma_vertical_m: Real
    """Fault-free sigmas: vertical, lateral, and along the horizontal ellipse's major axis."""
    sigma_lateral_m: Real
    sigma_major_m: Real
    lateral_ddm: Real
    """Positive left of the course: fly right."""
    vertical_ddm: Real
    """Positive above the path: fly down."""
    lateral_m: Real
    """The rectilinear deviations, with the same signs."""
    vertical_m: Real
    threshold_distance_m: Real
    """Horizontal distance to the landing threshold."""
    threshold_height_m: Real
    """Height above the threshold's level plane."""
    station_distance_m: Real
    """Slant distance to the station's reference point."""
    course_deg: Real
    """The approach's true course and glide path angle."""
    glide_path_deg: Real
    residual_chi2: Real
    """The residual consistency test of the active solution, after any exclusion."""
    residual_threshold: Real
    correction_shift_m: Real
    """How far the corrections move the horizontal position."""
    bam_m: Real
    """The bias approach monitor's statistic (a stand-in), which is held against FASVAL."""
    d_v_m: Real
    """GAST D: the 30 s minus the 100 s position, vertically and laterally, as magnitudes."""
    d_l_m: Real
    rrfm_vertical_m: Real
    """GAST D: the reference receiver fault monitor's statistics and thresholds."""
    rrfm_vertical_threshold_m: Real
    rrfm_lateral_m: Real
    rrfm_lateral_threshold_m: Real
    s_vert_max: Real
    """GAST D: the largest vertical slope, and the sum of the two largest."""
    s_vert2: Real
    e_ig_m: Real
    """GAST D: the station's bound on an undetected ionospheric range error at the threshold."""
    iono_error_vertical_m: Real
    """The largest position errors that this allows, if it strikes two satellites."""
    iono_error_lateral_m: Real
    vpl_dfree_m: Real
    """The two levels that the hybrid chooses between."""
    vpl_ifree_m: Real


@attrs.define(eq=False, slots=False)
class _Satellite(Generic[Real]):
    azimuth_deg: Real
    """Where the satellite is, against the level plane of the threshold or the station."""
    elevation_deg: Real
    smoothing_age_s: Real
    """Time since the L1 filters started."""
    smoothed_m: Real
    """The smoothed range of the active service, before corrections."""
    corrected_m: Real
    """That range with PRC, RRC, troposphere and satellite clock added."""
    residual_m: Real
    """The corrected range less the solution's."""
    sigma_m: Real
    """The sigma of the bounds."""
    s_vert: Real
    """Position error for each metre of error in this range."""
    s_lat: Real
    dsigma_m: Real
    """GAST D: the 100 s minus the 30 s corrected range."""
    ccd_mps: Real
    """Filtered code-carrier divergence."""
    iono_rate_mps: Real
    """Filtered rate of the L1 delay, from two carriers, and its threshold."""
    iono_rate_threshold_mps: Real


class EpochRecord(Record, _Epoch[float, int, bool]):
    service: int
    flags: int
    fallback: int
    channel: int  # 0 for none
    names: ApproachNames


class SatelliteRecord(Record, _Satellite[float]):
    sv: Int32
    reason: Int8
    preferred_reason: Int8


EPOCH_FIELDS = tuple(attrs.fields_dict(_Epoch))
SATELLITE_FIELDS = tuple(attrs.fields_dict(_Satellite))
# Four times as quick as numpy's `item`. After the fields come four numbers, and the four names.
_EPOCH_LAYOUT = struct.Struct("".join(EpochRecord.dtype[n].char for n in EPOCH_FIELDS) + "8q")


@attrs.frozen(eq=False, slots=False)
class SatelliteOutput(_Satellite[float]):
    """One satellite at one epoch."""

    satellite: str
    """Such as `"G05"`. A table has `names` instead."""
    reason: Reason
    """`"used"`, or why it is not in the active solution."""
    preferred_reason: Reason
    """The same for the solution that the receiver would rather use: GAST D, or a hybrid's DFree."""

    @property
    def used(self) -> bool:
        return self.reason == "used"


@attrs.frozen(eq=False, slots=False)  # with slots, a frozen class takes twice as long to make
class Output(_Epoch[float, int, bool]):
    """The receiver's output at one epoch."""

    service: str
    """The active service, or `"none"` when there is no position."""
    flags: tuple[Reason, ...]
    """Why the output, or a part of it, is not valid."""
    fallback: tuple[Reason, ...]
    """Why it has less than was selected: GAST C for a better service, or one system for two."""
    channel: int | None
    """The channel that is tuned."""
    path_id: str
    """Its approach's identifier, airport and runway: G04A, KEWR, 04L. Empty until one is heard."""
    airport: str
    runway: str
    _satellite_records: bytes = attrs.field(repr=False)

    @classmethod
    def from_records(cls, epoch: bytes, satellites: bytes) -> Self:
        """From the bytes of an `EpochRecord` and of `SatelliteRecord`s."""
        values = _EPOCH_LAYOUT.unpack(epoch)
        service, flags, fallback, channel = values[-8:-4]
        names = SERVICE_NAMES[service], flag_reasons(flags), flag_reasons(fallback)
        return cls(*values[:-8], *names, channel or None, *spelt(values[-4:]), satellites)  # type: ignore[call-arg]

    @property
    def satellites(self) -> tuple[SatelliteOutput, ...]:
        """Every satellite of the measurements, in their order."""
        return tuple(
            SatelliteOutput(*values, satellite_name(sv), EXCLUSIONS[reason], EXCLUSIONS[preferred])  # type: ignore[call-arg]
            for *values, sv, reason, preferred in np.frombuffer(
                self._satellite_records, SatelliteRecord.dtype
            ).tolist()
        )

    @property
    def ground_speed_mps(self) -> float:
        return math.hypot(self.east_mps, self.north_mps)


@attrs.frozen(eq=False)
class SatelliteTable(_Satellite[Floats]):
    """`SatelliteOutput` as arrays with a row an epoch and a column a satellite."""

    names: tuple[str, ...]
    records: Grid[SatelliteRecord] = attrs.field(repr=False)

    @property
    def reason(self) -> Names:
        return _looked_up(EXCLUSIONS, self.records["reason"])

    @property
    def preferred_reason(self) -> Names:
        return _looked_up(EXCLUSIONS, self.records["preferred_reason"])

    @property
    def used(self) -> Bools:
        return np.asarray(self.records["reason"] == 0)


@attrs.frozen(eq=False)
class Table(_Epoch[Floats, Ints, Bools]):
    """`Output` as arrays with an element an epoch. Indexing or iterating gives `Output`s."""

    satellites: SatelliteTable
    records: Array[EpochRecord] = attrs.field(repr=False)

    @classmethod
    def from_records(
        cls, epochs: Array[EpochRecord], satellites: Grid[SatelliteRecord], names: tuple[str, ...]
    ) -> Self:
        """`satellites` has a column for each of `names`."""
        columns = {name: satellites[name] for name in SATELLITE_FIELDS}
        by_satellite = SatelliteTable(**columns, names=names, records=satellites)
        return cls(
            **{name: epochs[name] for name in EPOCH_FIELDS}, satellites=by_satellite, records=epochs
        )

    @property
    def service(self) -> Names:
        return _looked_up(SERVICE_NAMES, self.records["service"])

    @property
    def flags(self) -> list[tuple[Reason, ...]]:
        return list(map(flag_reasons, self.records["flags"].tolist()))

    @property
    def fallback(self) -> list[tuple[Reason, ...]]:
        return list(map(flag_reasons, self.records["fallback"].tolist()))

    @property
    def channel(self) -> Ints:
        """Zero where none is tuned."""
        return np.asarray(self.records["channel"])

    @property
    def path_id(self) -> Names:
        return self._spelt()[:, 0]

    @property
    def airport(self) -> Names:
        return self._spelt()[:, 1]

    @property
    def runway(self) -> Names:
        return self._spelt()[:, 2]

    def _spelt(self) -> Names:
        return np.array(list(map(spelt, self.records["names"].tolist())), object).reshape(-1, 3)

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, index: int) -> Output:
        satellites = self.satellites.records[index].tobytes()
        return Output.from_records(self.records[index : index + 1 or None].tobytes(), satellites)

    def __iter__(self) -> Iterator[Output]:
        return map(self.__getitem__, range(len(self)))


def _looked_up(names: tuple[str, ...], codes: Ints) -> Names:
    return np.array(names, object)[codes]
