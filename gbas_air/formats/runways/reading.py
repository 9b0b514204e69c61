"""Published approaches, one or an airport's, from a navigation file or a simulator's folder."""

import warnings
from collections.abc import Iterator
from pathlib import Path

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.runways.facts import Facts, Procedure, runway_name
from gbas_air.formats.runways.finding import navigation_file, read_facts, threshold_files
from gbas_air.formats.runways.geoid import check_geoid
from gbas_air.formats.runways.joining import Runway, joined
from gbas_air.settings import choose
from gbas_air.vdb.channels import channel_number
from gbas_air.vdb.layouts import MAX_SELECTOR

MAX_DATABASE_BYTES = 256 * 2**20
# An approach that has no GBAS channel gets one of these, from 21237 on.
_OWN_CHANNELS = [channel_number(108.1, selector) for selector in range(3, MAX_SELECTOR + 1)]


def read_runway(
    path: PathLike,
    airport: str,
    runway: str,
    *,
    geoid_m: float | None = None,
    thresholds: PathLike | None = None,
) -> Runway:
    """`read_runway("earth_nav.dat", "KEWR", "04R", thresholds="runways.csv")`.

    `path` may be a simulator's folder, and `runway` a procedure or a channel. Heights above sea
    level are converted by EGM96, unless the file or `geoid_m` says where sea level is.
    """
    airport, files = _read(path, airport, thresholds, geoid_m)
    # A runway means its GLS if it has one, and else a path with a glide path angle.
    named: dict[str, Procedure] = {}
    for each in _procedures(files):
        named.setdefault(each.runway, each)
        named.setdefault(each.name, each)
        if str(each.channel) == str(runway).strip():
            runway = each.name
    try:
        chosen = named[choose("runway", runway_name(str(runway)) or runway, sorted(named))]
    except GbasError as error:
        raise GbasError(f"{path}: {airport}: {error}") from None
    return joined(airport, chosen, chosen.channel or _OWN_CHANNELS[0], files, geoid_m)


def read_airport(
    path: PathLike,
    airport: str,
    *,
    geoid_m: float | None = None,
    thresholds: PathLike | None = None,
) -> tuple[Runway, ...]:
    """Every GLS approach of an airport, or if it has none, one approach to each of its runways.

    The arguments are `read_runway`'s. An approach that cannot be built is left out, with a warning.
    """
    airport, files = _read(path, airport, thresholds, geoid_m)
    procedures = _procedures(files)
    wanted = [each for each in procedures if each.is_gbas]
    if not wanted:
        first = {each.runway: each for each in reversed(procedures)}
        wanted = [first[runway] for runway in sorted(first)]
    published = {each.channel for each in wanted}
    spare = (channel for channel in _OWN_CHANNELS if channel not in published)
    runways, errors = dict[int, Runway](), list[GbasError]()
    for each in wanted:
        channel = each.channel or next(spare, _OWN_CHANNELS[0])
        try:
            if channel in runways:
                raise GbasError(f"{each.line}: channel {channel} of {each.name} is taken already")
            runways[channel] = joined(airport, each, channel, files, geoid_m)
        except GbasError as error:
            errors.append(error)
    if not runways:
        raise errors[0]
    for problem in errors:
        warnings.warn(f"an approach is left out: {problem}", GbasWarning, stacklevel=2)
    return tuple(runways.values())


def _read(
    path: PathLike, airport: str, thresholds: PathLike | None, geoid_m: float | None
) -> tuple[str, list[Facts]]:
    """The airport's name as files have it; the procedures' file, then those for thresholds."""
    check_geoid(geoid_m)
    airport = airport.strip().upper()
    if not (airport.isalnum() and airport.isascii() and len(airport) <= 4):
        raise GbasError(
            f"an airport is named by up to four letters and digits, not {airport!r:.40}"
        )
    main = navigation_file(Path(path)) if Path(path).is_dir() else path
    files = [read_facts(main, airport, MAX_DATABASE_BYTES) if main else Facts()]
    if thresholds is not None:
        files += _threshold_facts(thresholds, airport, files)
        if len(files) == 1:
            warnings.warn(f"{thresholds}: no threshold of {airport}", GbasWarning, stacklevel=3)
    if Path(path).is_dir() and (len(files) == 1 or not _is_complete(files)):
        files += _threshold_facts(path, airport, files)
    if not _procedures(files):
        raise GbasError(
            f"{path}: nothing of {airport!r} to fly to: no row 14, 15 or 16 as in earth_nav.dat, "
            "no ARINC 424 path point, and no runway end with a latitude and longitude"
            if main
            else f"{path}: no earth_nav.dat in this folder, and no runway of {airport!r}"
        )
    return airport, files


def _threshold_facts(path: PathLike, airport: str, known: list[Facts]) -> list[Facts]:
    """Of a folder's files, which are large, only as many are read as it takes."""
    found: list[Facts] = []
    for each in threshold_files(Path(path), airport) if Path(path).is_dir() else [path]:
        if (facts := read_facts(each, airport, MAX_DATABASE_BYTES)).thresholds:
            found.append(facts)
            if _is_complete(known + found):
                break
    return found


def _is_complete(files: list[Facts]) -> bool:
    placed = {each.runway for file in files for each in file.thresholds}
    return all(each.runway in placed for each in files[0].procedures)


def _procedures(files: list[Facts]) -> list[Procedure]:
    """The best first: GBAS, then SBAS with an angle, then without, and last the bare runways."""
    ranked = sorted(files[0].procedures, key=lambda each: (not each.is_gbas, not each.angle_deg))
    return [*ranked, *_bare_runways(files)]


def _bare_runways(files: list[Facts]) -> Iterator[Procedure]:
    for each in (threshold for file in files for threshold in file.thresholds):
        yield Procedure(name=each.runway, runway=each.runway, line=each.line)
