"""Joins one procedure to its threshold and height, and keeps an account of their sources."""

import math
import warnings
from collections.abc import Sequence

import attrs

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.runways.facts import (
    AT_THRESHOLD_M,
    BESIDE_RUNWAY_M,
    ON_AIRPORT_M,
    Elevation,
    Facts,
    Place,
    Procedure,
    Threshold,
    course_and_distance,
    moved,
)
from gbas_air.formats.runways.geoid import geoid_height_m
from gbas_air.gnss.geodesy import FOOT_M
from gbas_air.vdb.channels import split_channel
from gbas_air.vdb.fas import FinalApproach

_USUAL_ANGLE_DEG, _USUAL_TCH_M, _USUAL_LENGTH_M = 3.0, 50 * FOOT_M, 3000.0
_FARTHEST_STATION_M = 20e3
_COURSE_TOLERANCE_DEG = 0.3
_GEOID_TOLERANCE_M = 5.0  # more than EGM96's error and a national datum's offset together


@attrs.frozen
class Runway:
    """A published approach, ready for our station to broadcast."""

    approach: FinalApproach
    channel: int
    """The published GBAS channel, or without one a channel of our own."""
    geoid_m: float
    """Sea level's height above the ellipsoid at the threshold."""
    sources: tuple[str, ...] = attrs.field(default=(), eq=False)
    """What was taken from where, a line each."""


def joined(
    airport: str, procedure: Procedure, channel: int, files: Sequence[Facts], geoid_m: float | None
) -> Runway:
    """`files` holds the procedure's own file, and then those that were given for thresholds."""
    title, whole = f"{airport} {procedure.runway}", procedure.whole
    thresholds = _thresholds(procedure, files)
    threshold = thresholds[0]
    elevation = _elevation(title, threshold, files, trusted=whole is not None)
    sea_level_m, sea_level = _sea_level(title, threshold, elevation, geoid_m)
    # A height that was surveyed above the ellipsoid stays, whatever is said of sea level.
    height_m = elevation.elevation_m + (
        sea_level_m if elevation.geoid_m is None else elevation.geoid_m
    )
    with procedure.line.blamed():
        if whole is None:
            approach, taken = _approach(airport, procedure, thresholds, height_m)
        else:
            approach, taken = whole, [f"the whole path: {procedure.line}"]
        approach = attrs.evolve(approach, rpds=split_channel(channel)[1])
    published = procedure.line if procedure.channel else "our own"
    sources = (
        f"channel {channel} and identifier {approach.path_id}: {published}",
        *taken,
        f"elevation {elevation.elevation_m:.1f} m: that of {elevation.of}, {elevation.line}",
        f"sea level {sea_level_m:+.1f} m from the ellipsoid: {sea_level}",
    )
    return Runway(approach, channel, sea_level_m, sources)


def _thresholds(procedure: Procedure, files: Sequence[Facts]) -> list[Threshold]:
    """The procedure's own first, then that of a path at the same angle, then the others."""
    angles = {each.name: each.angle_deg for each in files[0].procedures}
    found = [each for file in files for each in file.thresholds if each.runway == procedure.runway]
    found.sort(
        key=lambda each: (
            each.procedure != procedure.name,
            angles.get(each.procedure, math.nan) != procedure.angle_deg,
        )
    )
    with procedure.line.blamed():
        if not found:
            raise GbasError(
                f"runway {procedure.runway} has no row 16, so the threshold of {procedure.name} "
                f"(channel {procedure.channel}, course {procedure.course_deg}, angle "
                f"{procedure.angle_deg}) is unknown. Give the simulator's folder, or as "
                "--thresholds an apt.dat, OurAirports' runways.csv or ARINC 424 records"
            )
        _, distance_m = course_and_distance(found[0].place, procedure.station or found[0].place)
        if distance_m > _FARTHEST_STATION_M:
            raise GbasError(
                f"the station is {distance_m / 1e3:.0f} km from the threshold in {found[0].line}"
            )
    return found


def _elevation(
    title: str, threshold: Threshold, files: Sequence[Facts], *, trusted: bool
) -> Elevation:
    """The one that most sources bear out. A file given for thresholds has the casting vote."""
    votes = {
        each: (1.5 if index else 1.0) / (4 if each.tolerance_m == ON_AIRPORT_M else 1)
        for index, file in enumerate(files)
        for each in file.elevations
        if each.runway == threshold.runway
    }
    if not votes:
        with threshold.line.blamed():
            raise GbasError(f"no elevation is given for runway {threshold.runway}")
    ranked = sorted(
        votes,
        key=lambda each: (
            each.tolerance_m,
            each.line != threshold.line,
            each.line.path != threshold.line.path,
        ),
    )

    def support(one: Elevation) -> float:
        """The rows of one kind in a file vote once, as they share a survey."""
        agreeing = [each for each in ranked if _agree(one, each)]
        return sum({(each.line.path, each.of): votes[each] for each in agreeing}.values())

    own = [each for each in ranked if each.tolerance_m == AT_THRESHOLD_M]
    beside = [each for each in ranked if each.tolerance_m == BESIDE_RUNWAY_M]
    rivals = own + [each for each in beside if not any(_agree(each, one) for one in own)]
    chosen = ranked[0] if trusted or not rivals else max(rivals, key=support)
    for other in ranked:
        if not _agree(chosen, other):
            _warn(f"{title}: the heights disagree: took {_told(chosen)}, not {_told(other)}")
    if not own:
        _warn(
            f"{title}: no file gives the threshold's own elevation, so the path may be metres too "
            f"high or low: took {_told(chosen)}"
        )
    return chosen


def _agree(one: Elevation, other: Elevation) -> bool:
    return abs(one.elevation_m - other.elevation_m) <= max(one.tolerance_m, other.tolerance_m)


def _told(elevation: Elevation) -> str:
    return f"{elevation.elevation_m:.1f} m for {elevation.of} in {elevation.line}"


def _sea_level(
    title: str, threshold: Threshold, elevation: Elevation, given_m: float | None
) -> tuple[float, str]:
    modelled_m, surveyed_m = geoid_height_m(*threshold.place), elevation.geoid_m
    if given_m is not None:
        return given_m, "as given"
    if surveyed_m is None or math.isclose(surveyed_m, modelled_m, abs_tol=1e-5):
        return modelled_m, "EGM96"
    if abs(surveyed_m - modelled_m) > _GEOID_TOLERANCE_M:
        _warn(
            f"{title}: the heights disagree: took sea level at {surveyed_m:+.1f} m from the "
            f"ellipsoid in {elevation.line}, not EGM96's {modelled_m:+.1f} m"
        )
    return surveyed_m, str(elevation.line)


def _approach(
    airport: str, procedure: Procedure, thresholds: list[Threshold], height_m: float
) -> tuple[FinalApproach, list[str]]:
    threshold, angle_deg = thresholds[0], procedure.angle_deg or _USUAL_ANGLE_DEG
    crossing = next((each for each in thresholds if each.tch_m), None)
    tch_m = crossing.tch_m if crossing and crossing.tch_m else _USUAL_TCH_M
    (latitude_deg, longitude_deg), (far_end, course) = (
        threshold.place,
        _far_end(procedure, threshold),
    )
    approach = FinalApproach(
        airport=airport,
        runway=procedure.runway,
        path_id=procedure.name if procedure.is_gbas else f"A{procedure.runway}",
        ltp_latitude_deg=latitude_deg,
        ltp_longitude_deg=math.remainder(longitude_deg, 360.0),
        ltp_height_m=height_m,
        delta_fpap_latitude_deg=far_end[0] - latitude_deg,
        delta_fpap_longitude_deg=math.remainder(far_end[1] - longitude_deg, 360.0),
        tch_m=tch_m,
        glide_path_angle_deg=angle_deg,
    )
    return approach, [
        f"angle {angle_deg:g}: {procedure.line if procedure.angle_deg else 'assumed'}",
        f"true course {course_and_distance(threshold.place, far_end)[0]:.2f}: {course}",
        f"threshold {threshold.place[0]:.6f} {threshold.place[1]:.6f}: {threshold.line}",
        f"crossing height {tch_m:.1f} m: {crossing.line if crossing else 'assumed'}",
    ]


def _far_end(procedure: Procedure, threshold: Threshold) -> tuple[Place, str]:
    """The alignment point: the procedure's own, or else the runway's length down its course."""
    course_deg, source, length_m = procedure.course_deg, str(procedure.line), _USUAL_LENGTH_M
    if threshold.far_end:
        if course_deg is None or threshold.procedure == procedure.name:
            return threshold.far_end, str(threshold.line)
        axis_deg, length_m = course_and_distance(threshold.place, threshold.far_end)
        if abs(math.remainder(course_deg - axis_deg, 360.0)) > _COURSE_TOLERANCE_DEG:
            source += f", though {threshold.line} has {axis_deg:.2f}"
    if course_deg is None:
        raise GbasError(f"neither the course nor the far end of runway {procedure.runway} is given")
    return moved(threshold.place, course_deg, length_m), source


def _warn(message: str) -> None:
    warnings.warn(message, GbasWarning, stacklevel=2)
