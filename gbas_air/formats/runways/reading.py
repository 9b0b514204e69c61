"""Published approaches, from X-Plane's earth_nav.dat or from ARINC 424 records."""

import contextlib
import math
import re
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike, read_text
from gbas_air.formats.runways import arinc424
from gbas_air.gnss.geodesy import FOOT_M
from gbas_air.settings import choose
from gbas_air.vdb.channels import FIRST_CHANNEL, LAST_CHANNEL, split_channel
from gbas_air.vdb.fas import FinalApproach

MAX_DATABASE_BYTES = 256 * 2**20
MAX_GEOID_M = 120.0
_DEFAULT_CHANNEL = 21237
_ALIGNMENT, _STATION, _THRESHOLD = "14", "15", "16"


@attrs.frozen
class Runway:
    """A published approach, ready for our station to broadcast."""

    approach: FinalApproach
    channel: int
    """The published GBAS channel, or without one the default channel."""
    geoid_m: float | None
    """Sea level's height above the ellipsoid at the threshold, if it is known."""


class _Entry(NamedTuple):
    line: int
    kind: str  # an X-Plane row code, or "primary" or "continuation"
    procedure: str
    runway: str
    text: str


def read_runway(
    path: PathLike, airport: str, runway: str, *, geoid_m: float | None = None
) -> Runway:
    """`read_runway("earth_nav.dat", "KEWR", "04R")`. `runway` may also name a procedure.

    X-Plane's heights are above sea level: `geoid_m`, by default zero, is added to them.
    """
    if geoid_m is not None and not abs(geoid_m) <= MAX_GEOID_M:
        raise GbasError(f"geoid_m must be within {MAX_GEOID_M:g} m of zero, not {geoid_m}")
    entries = list(_entries(read_text(path, MAX_DATABASE_BYTES).upper(), airport.strip().upper()))
    if not entries:
        raise GbasError(f"{path}: no row 14, 15 or 16, and no path point record, of {airport!r}")
    names = sorted({name for each in entries for name in (each.runway, each.procedure)})
    spelt = re.fullmatch(r"(?:RWY?)? ?([0-9]{1,2})([LCR]?)", runway.strip().upper())
    with _blaming(f"{path}: {airport}"):
        name = choose("runway", spelt[1].zfill(2) + spelt[2] if spelt else runway, names)
    same_runway = {each.runway for each in entries if name in (each.runway, each.procedure)}
    # The procedure that was named comes first, then the GBAS ones.
    entries = sorted(
        (each for each in entries if each.runway in same_runway),
        key=lambda each: (each.procedure != name, not _is_gbas(each)),
    )
    from_xplane = entries[0].kind.isdigit()
    return (_from_xplane if from_xplane else _from_arinc)(path, entries, geoid_m)


def _entries(text: str, airport: str) -> Iterator[_Entry]:
    for number, line in enumerate(text.split("\n"), start=1):
        if airport not in line:
            continue
        cells = line.split()
        if len(cells) > 10 and cells[0] in (_ALIGNMENT, _STATION, _THRESHOLD):
            if cells[8] == airport:
                yield _Entry(number, cells[0], cells[7], cells[10], line)
        elif (found := arinc424.PATH_POINT.match(line)) and found["airport"].strip() == airport:
            kind = "primary" if arinc424.is_primary(line) else "continuation"
            yield _Entry(number, kind, found["procedure"].strip(), found["runway"].strip(), line)


def _is_gbas(entry: _Entry) -> bool:
    if entry.kind.isdigit():
        return entry.text.split()[4].startswith(("2", "3"))
    return not arinc424.is_sbas(entry.text)


def _first(entries: list[_Entry], kind: str, procedure: str | None = None) -> _Entry | None:
    matching = (e for e in entries if e.kind == kind and procedure in (None, e.procedure))
    return next(matching, None)


def _from_xplane(path: PathLike, entries: list[_Entry], geoid_m: float | None) -> Runway:
    threshold = _first(entries, _THRESHOLD)
    if threshold is None:
        raise GbasError(
            f"{path}: line {entries[0].line}: runway {entries[0].runway} has no row 16, "
            "so its threshold is unknown; give the threshold and the course instead"
        )
    latitude_deg, longitude_deg, height_ft, channel, tch_ft, packed = _numbers(path, threshold)
    station = _first(entries, _STATION)
    if station and not _is_gbas(threshold):
        channel = _numbers(path, station)[3]
    geometry: dict[str, Any] = {"tch_m": tch_ft * FOOT_M}
    if alignment := _first(entries, _ALIGNMENT, threshold.procedure):
        far_latitude_deg, far_longitude_deg, *_ = _numbers(path, alignment)
        geometry["delta_fpap_latitude_deg"] = far_latitude_deg - latitude_deg
        geometry["delta_fpap_longitude_deg"] = math.remainder(
            far_longitude_deg - longitude_deg, 360
        )
    hundredths_deg, course_deg = divmod(packed, 1000.0)  # 325123.456 is 3.25 down on 123.456
    with _blaming(f"{path}: line {threshold.line}"):
        approach = FinalApproach.from_course(
            latitude_deg,
            longitude_deg,
            height_ft * FOOT_M + (geoid_m or 0.0),
            course_deg,
            hundredths_deg / 100.0,
            airport=threshold.text.split()[8],
            runway=threshold.runway,
        )
        return _tuned(attrs.evolve(approach, **geometry), int(channel), geoid_m or 0.0)


def _numbers(path: PathLike, row: _Entry) -> list[float]:
    cells = row.text.split()[1:7]
    for cell in cells:
        if not re.fullmatch(r"[+-]?[0-9]{1,9}(\.[0-9]*)?", cell):
            raise GbasError(f"{path}: line {row.line}: {cell!r} is not a number")
    return list(map(float, cells))


def _from_arinc(path: PathLike, entries: list[_Entry], geoid_m: float | None) -> Runway:
    primary = _first(entries, "primary")
    if primary is None:
        raise GbasError(
            f"{path}: line {entries[0].line}: a continuation without its primary record"
        )
    where, record = f"{path}: line {primary.line}", primary.text
    with _blaming(where):
        fields, crc = arinc424.path_point_fields(record), arinc424.path_point_crc(record)
        if crc != record[115:123]:
            problem = f"the record gives the CRC {crc}, but states {record[115:123]}"
            if arinc424.is_sbas(record):
                raise GbasError(problem)
            # No published GBAS record was at hand to prove our packing of one.
            warnings.warn(f"{where}: {problem}", GbasWarning, stacklevel=3)
        copied = {key: fields[key] for key in attrs.fields_dict(FinalApproach) if key in fields}
        approach = FinalApproach(
            airport=fields["airport_id"],
            runway=primary.runway,
            path_id=f"A{primary.runway}",
            tch_m=fields["tch"] * (FOOT_M if fields["tch_unit"] == "ft" else 1.0),
            **copied,
        )
    altitude_m = channel = None
    if more := _first(entries, "continuation", primary.procedure):
        with _blaming(f"{path}: line {more.line}"):
            altitude_m, channel = arinc424.continuation_fields(more.text)
    if geoid_m is None and altitude_m is not None:
        geoid_m = round(approach.ltp_height_m - altitude_m, 1)
    with _blaming(where):
        return _tuned(approach, channel or 0, geoid_m)


def _tuned(approach: FinalApproach, channel: int, geoid_m: float | None) -> Runway:
    """An SBAS approach's channel selects nothing on a GBAS receiver."""
    if not FIRST_CHANNEL <= channel <= LAST_CHANNEL:
        channel = _DEFAULT_CHANNEL
    return Runway(attrs.evolve(approach, rpds=split_channel(channel)[1]), channel, geoid_m)


@contextlib.contextmanager
def _blaming(where: str) -> Iterator[None]:
    try:
        yield
    except GbasError as error:
        raise GbasError(f"{where}: {error}") from None
