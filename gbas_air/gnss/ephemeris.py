"""A broadcast ephemeris, for users and as a record for kernels."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterable

import attrs

from gbas_air.errors import GbasError
from gbas_air.gnss.satellites import GALILEO, satellite_name, sv_of, system_of
from gbas_air.jit import kernel
from gbas_air.records import Array, Record
from gbas_air.settings import between

Identity = tuple[str, int, float, float]

GPS_PI = 3.1415926535898  # IS-GPS-200 fixes this value for semicircles
# Half the four-hour fit interval, and the three minutes for which a station stays on an old set.
VALID_FOR_S = 7380.0
# Galileo sends a set after its toe, and fits it only from then on.
GALILEO_VALID_FOR_S = LONGEST_VALID_S = 14_400.0


def _canonical(satellite: str) -> str:
    return satellite_name(sv_of(satellite))


@attrs.frozen(kw_only=True, slots=False)
class Ephemeris:
    """Clock and orbit of one satellite. Times are seconds since 1980-01-06.

    For GPS it is LNAV (IS-GPS-200). For Galileo it is one I/NAV or F/NAV record: `iode` and `iodc`
    are both its IODnav, and `tgd_s` is the BGD that belongs to its clock.
    """

    satellite: str = attrs.field(converter=_canonical)
    iode: int = attrs.field(validator=between(0, 1023))
    iodc: int = attrs.field(validator=between(0, 1023))
    health: int = attrs.field(default=0, validator=between(0, 63))
    toc_s: float
    af0_s: float = 0.0
    af1_s_per_s: float = 0.0
    af2_s_per_s2: float = 0.0
    tgd_s: float = 0.0
    toe_s: float
    sqrt_a_sqrt_m: float = attrs.field(validator=between(2530.0, 8192.0))
    eccentricity: float = attrs.field(validator=between(0.0, 0.5))
    m0_rad: float
    delta_n_rad_per_s: float = 0.0
    omega_rad: float
    omega0_rad: float
    omega_dot_rad_per_s: float = 0.0
    i0_rad: float
    idot_rad_per_s: float = 0.0
    cuc_rad: float = 0.0
    cus_rad: float = 0.0
    crc_m: float = 0.0
    crs_m: float = 0.0
    cic_rad: float = 0.0
    cis_rad: float = 0.0
    transmitted_s: float = 0.0
    """When the satellite began to send this set, or 0 if that is not known."""

    def __attrs_post_init__(self) -> None:
        for name, value in zip(_NUMBERS, _numbers_of(self), strict=True):
            if not math.isfinite(value):
                raise GbasError(f"ephemeris of {self.satellite}: {name} is {value}")
        if self.satellite[0] == "G" and self.iode > 255:
            raise GbasError(f"iode must be from 0 to 255, not {self.iode}")


class EphemerisRecord(Record, Ephemeris):
    sv: int
    replaced_s: float  # when other values were first sent under the same issue and toe, or 0


_NUMBERS = [field.name for field in attrs.fields(Ephemeris)[1:]]
_numbers_of = operator.attrgetter(*_NUMBERS)

# The least significant bit of each broadcast value (IS-GPS-200 Tables 20-I and 20-III).
BROADCAST_STEP = {
    "toc_s": 2.0**4,
    "af0_s": 2.0**-31,
    "af1_s_per_s": 2.0**-43,
    "af2_s_per_s2": 2.0**-55,
    "tgd_s": 2.0**-31,
    "toe_s": 2.0**4,
    "sqrt_a_sqrt_m": 2.0**-19,
    "eccentricity": 2.0**-33,
    **dict.fromkeys(("m0_rad", "omega_rad", "omega0_rad", "i0_rad"), GPS_PI * 2.0**-31),
    **dict.fromkeys(
        ("delta_n_rad_per_s", "omega_dot_rad_per_s", "idot_rad_per_s"), GPS_PI * 2.0**-43
    ),
    **dict.fromkeys(("cuc_rad", "cus_rad", "cic_rad", "cis_rad"), 2.0**-29),
    **dict.fromkeys(("crc_m", "crs_m"), 2.0**-5),
}

# Galileo's orbit has the same steps, and its clock finer ones.
GALILEO_STEP = BROADCAST_STEP | {
    "toc_s": 60.0,
    "af0_s": 2.0**-34,
    "af1_s_per_s": 2.0**-46,
    "af2_s_per_s2": 2.0**-59,
    "tgd_s": 2.0**-32,
    "toe_s": 60.0,
}


@kernel
def is_current(ephemeris: EphemerisRecord, time_s: float) -> bool:
    if 0.0 < ephemeris.replaced_s <= time_s:
        return False
    age_s = time_s - ephemeris.toe_s
    if system_of(ephemeris.sv) == GALILEO:
        return 0.0 <= age_s <= GALILEO_VALID_FOR_S
    return abs(age_s) <= VALID_FOR_S


@kernel
def broadcast_iod(ephemeris: EphemerisRecord) -> int:
    """What a correction names it by: GPS's IODE, or the low 8 of the 10 bits of IODnav."""
    return ephemeris.iode % 256


def as_records(ephemerides: Iterable[Ephemeris]) -> Array[EphemerisRecord]:
    sets, sent_s = list(ephemerides), defaultdict[tuple[str, int, float], list[float]](list)
    for each in sets:
        sent_s[each.satellite, each.iode, each.toe_s].append(each.transmitted_s)
    rows = []
    for each in sets:
        later_s = (
            s for s in sent_s[each.satellite, each.iode, each.toe_s] if s > each.transmitted_s
        )
        rows.append((*_numbers_of(each), sv_of(each.satellite), min(later_s, default=0.0)))
    return EphemerisRecord.array(rows)


def identity(ephemeris: Ephemeris) -> Identity:
    """A set that is added takes the place of one with the same identity."""
    return ephemeris.satellite, ephemeris.iode, ephemeris.toe_s, ephemeris.transmitted_s
