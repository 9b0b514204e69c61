"""Which base files are of one antenna, and where each antenna stands along its recording."""

import itertools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.formats.rinex.parts import Part, Site, with_offset
from gbas_air.formats.rinex.series import Series
from gbas_air.gnss.vectors import Vector, subtract
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.runs.replay.inputs import Orbits, date
from gbas_air.runs.replay.survey import survey

_SAME_SITE_M = 10.0  # a receiver may write its own fix into each file's header
_SAME_PLACE_M, _SURELY_MOVED_M = 0.05, 100.0


def reference_receivers(parts: Sequence[Part], positions: int | None) -> list[Series]:
    """In the order given. `positions` is how many surveyed ones the user has."""
    groups: list[list[Part]] = []
    for part in parts:
        alike = [each for each in groups if _is_alike(each[0], part) and _can_join(each, [part])]
        if alike:
            min(alike, key=lambda group: _apart_m(group[0], part)).append(part)
        else:
            groups.append([part])
    while len(groups) > (positions or 1):
        forced = positions is not None or len(groups) > MAX_RECEIVERS
        pairs = (
            (first, second)
            for first, second in sorted(itertools.combinations(groups, 2), key=_distance_m)
            if (forced or _may_be_one(first[0], second[0])) and _can_join(first, second)
        )
        if (pair := next(pairs, None)) is None:
            break
        pair[0].extend(pair[1])
        groups.remove(pair[1])
    if len(groups) > MAX_RECEIVERS:
        raise GbasError(f"{len(groups)} reference receivers; the limit is {MAX_RECEIVERS}")
    return list(map(Series, groups))


def _apart_m(first: Part, second: Part) -> float:
    """0 if either header has no position."""
    here_m, there_m = first.sites[0].position_m, second.sites[0].position_m
    return math.dist(here_m, there_m) if here_m and there_m else 0.0


def _distance_m(pair: tuple[list[Part], list[Part]]) -> float:
    return _apart_m(pair[0][0], pair[1][0])


def _is_alike(first: Part, second: Part) -> bool:
    same = (first.sites[0].marker, first.receiver) == (second.sites[0].marker, second.receiver)
    return same and _apart_m(first, second) <= _SAME_SITE_M


def _may_be_one(first: Part, second: Part) -> bool:
    return (
        first.sites[0].marker == second.sites[0].marker or _apart_m(first, second) < _SAME_PLACE_M
    )


def _can_join(group: Sequence[Part], others: Sequence[Part]) -> bool:
    return not any(itertools.starmap(_are_rivals, itertools.product(group, others)))


def _are_rivals(first: Part, second: Part) -> bool:
    """Whether they record the same time, and not with the same ranges."""
    time_s = max(first.first_s, second.first_s)
    if time_s > min(first.last_s, second.last_s):
        return False
    ours, theirs = (Series([part]).at(time_s) for part in (first, second))
    ranges_m = [dict(zip(each.satellites, each.code_m[0], strict=True)) for each in (ours, theirs)]
    apart_m = np.array(
        [ranges_m[0][name] - ranges_m[1][name] for name in ranges_m[0] if name in ranges_m[1]]
    )
    if ours.time_s[0] == theirs.time_s[0] and np.isfinite(apart_m).any():
        return bool(np.nanmax(np.abs(apart_m)) > 0.0)
    return bool(np.isfinite(apart_m).any()) and not (
        _is_alike(first, second) and _apart_m(first, second) < _SAME_PLACE_M
    )


@attrs.frozen
class Stand:
    """A base's antenna from some time on. None while it is carried to the next place."""

    from_s: float
    antenna_m: Vector | None


def stands(
    base: Series, surveyed_m: Vector | None, span_s: tuple[float, float], orbits: Orbits
) -> tuple[list[Stand], list[str]]:
    """From the one in force when the rover's span begins; and notes of what changed."""
    moves, notes = [attrs.evolve(base.site, from_s=-math.inf)], list[str]()
    for before, site in itertools.pairwise(base.sites):
        if site.from_s > span_s[1]:
            break
        event = f"{base.name} {_event(before, site)} at {date(site.from_s)}"
        if site.moving and any(not each.moving for each in base.sites if each.from_s > site.from_s):
            moves.append(site)
            notes.append(f"{event}, and is not used until it stands again.")
        elif (moves[-1].moving and site.by_event) or _has_moved(base, before, site, orbits):
            moves.append(site)
            notes.append(f"{event}, and the station starts again there.")
        elif site.by_event and (site.moving or site.marker != before.marker):
            notes.append(f"{event}, but gives no new position. If it did move, the bounds fail.")
    moves = moves[sum(site.from_s <= span_s[0] for site in moves) - 1 :]
    first = next((site for site in moves if not site.moving), moves[0])
    found = [
        Stand(site.from_s, _antenna_m(base, site, first, surveyed_m))
        if not site.moving or site is moves[-1]
        else Stand(site.from_s, None)
        for site in moves
    ]
    if surveyed_m and _is_the_marker(surveyed_m, first):
        notes.append(
            f"--base-ecef is the marker in {base.name}'s header, and is taken as the antenna: the "
            f"header's ANTENNA: DELTA H/E/N ({first.antenna_offset_m[2]:g} m up) is not added, so "
            f"the rover is off by as much. The antenna is at {_words(first.antenna_m)}."
        )
    return found, notes


def _event(before: Site, site: Site) -> str:
    if site.moving:
        return "says that its antenna starts moving"
    if site.position_m == before.position_m and site.marker == before.marker:
        return f"has a new occupation, with the antenna {site.antenna_offset_m[2]:g} m up,"
    known = before.position_m and site.position_m
    far = (
        f", {math.dist(before.position_m or (), site.position_m or ()):.1f} m away,"
        if known
        else ""
    )
    return f"has a new occupation, {site.marker!r}{far}"


def _has_moved(base: Series, before: Site, site: Site, orbits: Orbits) -> bool:
    """An event is believed. Headers often hold a receiver's own fix, so there the ranges decide."""
    if site.by_event and site.antenna_offset_m != before.antenna_offset_m:
        return True
    if not (before.position_m and site.position_m) or before.position_m == site.position_m:
        return False
    if site.by_event and site.marker != before.marker:
        return True
    claimed_m = subtract(site.position_m, before.position_m)
    if math.hypot(*claimed_m) <= _SAME_SITE_M:
        return False
    last_s = base.times_s[max(int(np.searchsorted(base.times_s, site.from_s)) - 1, 0)]
    old = survey(base.at(last_s), before.position_m, orbits)
    new = old and survey(base.at(site.from_s), old.position_m, orbits)
    if not (old and new):
        return math.hypot(*claimed_m) > _SURELY_MOVED_M
    return math.dist(subtract(new.position_m, old.position_m), claimed_m) < 0.5 * new.offset_m


def _antenna_m(base: Series, site: Site, first: Site, surveyed_m: Vector | None) -> Vector:
    if surveyed_m is None:
        if site.antenna_m is None:
            raise GbasError(f"{base.name}: its header gives no position; give --base-ecef X Y Z")
        return site.antenna_m
    if site is first:
        return surveyed_m
    if site.position_m != first.position_m:
        raise GbasError(
            f"{base.name} {_event(first, site)} at {date(site.from_s)}, and --base-ecef is one "
            "place: replay each occupation apart, or leave it out to take the file's positions"
        )
    return with_offset(surveyed_m, subtract(site.antenna_offset_m, first.antenna_offset_m))


def _is_the_marker(surveyed_m: Vector, site: Site) -> bool:
    """Published coordinates are the marker's."""
    if not (site.position_m and site.antenna_m):
        return False
    return math.dist(surveyed_m, site.position_m) < 0.1 * math.dist(surveyed_m, site.antenna_m)


def _words(position_m: Vector | None) -> str:
    return " ".join(f"{each:.4f}" for each in position_m or ())
