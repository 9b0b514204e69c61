"""Nine satellites that stay above 13 degrees, clear of any receiver's mask."""

import functools
import itertools
import math

import attrs
import numpy as np

from gbas_air.conformance.black_box.stimuli.clock import START_S
from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.gnss.ephemeris import BROADCAST_STEP, Ephemeris, EphemerisRecord, as_records
from gbas_air.gnss.orbits import EARTH_GM_M3_PER_S2, line_of_sight, transmitter
from gbas_air.gnss.vectors import load, store
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array
from gbas_air.vdb.ephemeris_crc import ephemeris_crc

SATELLITES = ("G02", "G05", "G06", "G07", "G11", "G15", "G21", "G26", "G30")
_TOE_S = START_S + 6700.0  # far ahead, as when a set is new, so that every rate term counts
_ALMANAC_S, _GREENWICH_DEG = START_S - 9400.0, 180.0
_UPLOAD_S = -16.0  # how a set that follows an upload moves its toe
# The size of the terms that a nominal orbit lacks, as real satellites have them.
_SIZES = {
    "af0_s": 6e-4,
    "af1_s_per_s": 1e-11,
    "af2_s_per_s2": 1e-16,
    "tgd_s": 1e-8,
    "delta_n_rad_per_s": 5e-9,
    "omega_dot_rad_per_s": 8e-9,
    "idot_rad_per_s": 5e-10,
    "cuc_rad": 5e-6,
    "cus_rad": 8e-6,
    "crc_m": 250.0,
    "crs_m": 90.0,
    "cic_rad": 1e-7,
    "cis_rad": 1e-7,
}


@functools.cache
def ephemerides() -> tuple[Ephemeris, ...]:
    """The sets that the satellites truly follow, in the order of SATELLITES."""
    almanac = nominal_almanac("gps-30", _ALMANAC_S, greenwich_deg=_GREENWICH_DEG)
    plain = {each.satellite: each for each in almanac.ephemerides(_TOE_S, _TOE_S)}
    sets = []
    for number, name in enumerate(SATELLITES, 1):
        terms = {
            term: size * math.sin(2.4 * number + place * number**2)
            for place, (term, size) in enumerate(_SIZES.items())
        }
        terms |= {"eccentricity": 0.001 * number, "omega_rad": 0.6 * number - 3.0}
        terms["m0_rad"] = math.remainder(plain[name].m0_rad - terms["omega_rad"], math.tau)
        sets.append(as_broadcast(plain[name], **terms))
    return tuple(sets)


def after_upload(old: Ephemeris, clock_step_s: float) -> Ephemeris:
    """The next issue: the same orbit about another toe, and a clock that has been corrected."""
    motion = math.sqrt(EARTH_GM_M3_PER_S2) / old.sqrt_a_sqrt_m**3 + old.delta_n_rad_per_s
    issue = (old.iode + 1) % 256
    return as_broadcast(
        attrs.evolve(old, iode=issue, iodc=issue),
        toe_s=old.toe_s + _UPLOAD_S,
        toc_s=old.toc_s + _UPLOAD_S,
        m0_rad=old.m0_rad + motion * _UPLOAD_S,
        omega0_rad=old.omega0_rad + old.omega_dot_rad_per_s * _UPLOAD_S,
        af0_s=old.af0_s + clock_step_s,
    )


def as_broadcast(ephemeris: Ephemeris, **changed: float) -> Ephemeris:
    """With these terms, rounded as they are sent, and a CRC whose two octets are the same.

    Their order is disputed, so only the procedure that is about it may depend on it.
    """
    step = BROADCAST_STEP
    rounded = {name: round(value / step[name]) * step[name] for name, value in changed.items()}
    first = attrs.evolve(ephemeris, **rounded)  # type: ignore[arg-type]
    record = as_records([first])
    for cic, cis in itertools.product(range(256), repeat=2):
        record["cic_rad"] = cic_rad = first.cic_rad + cic * step["cic_rad"]
        record["cis_rad"] = cis_rad = first.cis_rad + cis * step["cis_rad"]
        if ephemeris_crc(record[0]) % 257 == 0:
            return attrs.evolve(first, cic_rad=cic_rad, cis_rad=cis_rad)
    raise LookupError(f"no set near that of {first.satellite} has such a CRC")


def crc_of(ephemeris: Ephemeris) -> int:
    """As Type 1 carries it, with r9 first."""
    return int.from_bytes(int(ephemeris_crc(as_records([ephemeris])[0])).to_bytes(2), "little")


def sight(sets: list[Ephemeris], times_s: Floats, antenna_m: Floats) -> tuple[Floats, Floats]:
    """Error-free pseudoranges and ECEF directions, with a row an epoch and a column a set."""
    ranges_m, directions = (np.empty((len(times_s), len(sets), *more)) for more in ((), (3,)))
    _sight(as_records(sets), START_S + times_s, antenna_m, ranges_m, directions)
    return ranges_m, directions


@kernel
def _sight(
    sets: Array[EphemerisRecord],
    times_s: Floats,
    antenna_m: Floats,
    ranges_m: Floats,
    directions: Floats,
) -> None:
    for column in range(len(sets)):
        code_m = 22e6
        for epoch in range(len(times_s)):
            # Each pass gains five digits of the flight time, and the last epoch's is good to six.
            for _ in range(2 if epoch else 4):
                satellite_m, clock_m = transmitter(sets[column], times_s[epoch], code_m)
                direction, range_m = line_of_sight(satellite_m, load(antenna_m[epoch]))
                code_m = range_m - clock_m
            ranges_m[epoch, column] = code_m
            store(directions[epoch, column], direction)
