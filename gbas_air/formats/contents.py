"""Says what a RINEX file, a receiver's log, an almanac or a VDB log holds."""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.formats.almanac import almanac_form, read_almanac
from gbas_air.formats.rinex.codes import checked_systems
from gbas_air.formats.rinex.navigation import Navigation
from gbas_air.formats.rinex.parts import read_parts
from gbas_air.formats.rinex.pieces import Piece, pieces
from gbas_air.formats.rinex.series import Series
from gbas_air.formats.vdb.log import HEADING_LINES, is_comment, is_log_heading
from gbas_air.formats.vdb.text import decode_file
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.satellites import satellite_name
from gbas_air.gnss.time import gps_seconds, to_calendar, week_and_tow
from gbas_air.vdb.sources import sv_of_source

_HEAD_BYTES = 8192
_HEX_LINE = re.compile(r"[0-9A-Fa-fxX\s\"',;:_-]{20,}(#.*)?")


def describe(path: PathLike, systems: str = "G") -> dict[str, Any]:
    """A file's `kind`, its number of `epochs`, its `satellites` of `systems`, and more."""
    navigation = Navigation(systems)
    with contextlib.closing(pieces(path)) as found:
        first = next(found, None)
        head = first.text.peek(_HEAD_BYTES).decode("latin-1").replace("\r", "") if first else ""
        if not Path(path).is_file():
            raise GbasError(f"{path}: it must be read twice, which a pipe cannot be; give a file")
        kinds = _rinex_kinds(itertools.chain([first] if first else [], found), navigation)
    if "O" in kinds:
        raw = {"raw_format": first.raw_format} if first and first.raw_format else {}
        return _observations(path, systems, raw)
    if kinds:
        return _navigation(navigation.ephemerides(str(path)))
    if form := almanac_form(head):
        return _almanac(path, form)
    lines = [line for line in head.split("\n") if line.strip()][:HEADING_LINES]
    text = next((line for line in lines if not is_comment(line)), "")
    if any(map(is_log_heading, lines)) or _HEX_LINE.fullmatch(text):
        return _broadcast(path, systems)
    raise GbasError(
        f"{path}: not a RINEX file, a YUMA or SEM almanac, or VDB messages, "
        "nor a u-blox, Septentrio or RTCM 3 log"
    )


def _rinex_kinds(found: Iterator[Piece], navigation: Navigation) -> set[str]:
    """Up to the first observations. Navigation data is taken in on the way."""
    kinds = set()
    for piece in found:
        if piece.kind == "O":
            return {"O"}
        if piece.is_navigation:
            navigation.add(piece)
            kinds.add("N")
    return kinds


def _observations(path: PathLike, systems: str, raw: dict[str, str]) -> dict[str, Any]:
    navigation = Navigation(systems)
    series = Series(read_parts([path], checked_systems(systems), None, navigation.add))
    band, first = series.second_band(None), series.parts[0]
    series.check(band)
    satellites: set[str] = set()
    steps_ms: Counter[float] = Counter()
    epochs = ranges = lost_locks = 0
    last_s: list[float] = []
    for chunk in (table.observations(band) for table in series.tables(band)):
        satellites.update(chunk.satellites)
        epochs, ranges = epochs + len(chunk), ranges + int(np.isfinite(chunk.code_m).sum())
        lost_locks += int(chunk.lost_lock.sum())
        steps_ms.update(np.round(1e3 * np.diff([*last_s, *chunk.time_s])).tolist())
        last_s = [chunk.time_s[-1]]
    usual_ms = max(steps_ms, key=lambda step: (steps_ms[step], -step), default=0.0)
    return {
        "kind": "rinex-observation",
        "version": first.version,
        "epochs": epochs,
        **_span(series.first_s, last_s[0]),
        "interval_s": usual_ms / 1e3 or None,
        "gaps": sum(count for step, count in steps_ms.items() if step > 1.5 * usual_ms),
        "satellites": sorted(satellites),
        "satellites_per_epoch": round(ranges / epochs, 1),
        "lost_locks": lost_locks,
        "codes": {name: str(tracking) for name, tracking in series.codes(band).items()},
        "satellites_by_band": {name: round(mean, 1) for name, mean in series.bands.items()},
        "marker": series.sites[0].marker,
        "receiver": first.receiver,
        "position_m": series.site.position_m,
        "antenna_offset_enu_m": series.site.antenna_offset_m,
        **raw,
        **({"ephemerides": len(navigation.ephemerides(str(path)))} if navigation else {}),
    }


def _navigation(ephemerides: list[Ephemeris]) -> dict[str, Any]:
    return {
        "kind": "rinex-navigation",
        "epochs": len({each.toe_s for each in ephemerides}),
        **_span(ephemerides[0].toe_s, ephemerides[-1].toe_s),
        "ephemerides": len(ephemerides),
        "satellites": sorted({each.satellite for each in ephemerides}),
        "unhealthy": sorted({each.satellite for each in ephemerides if each.health}),
    }


def _almanac(path: PathLike, form: str) -> dict[str, Any]:
    almanac = read_almanac(path)
    week, toa_s = week_and_tow(almanac.time_s)
    return {
        "kind": "almanac",
        "form": form,
        "epochs": 1,
        "ten_bit_week": week % 1024,
        "toa_s": toa_s,
        "satellites": sorted(almanac.satellites),
        "unhealthy": sorted(orbit.satellite for orbit in almanac.orbits if orbit.health),
    }


def _broadcast(path: PathLike, systems: str) -> dict[str, Any]:
    types: Counter[int] = Counter()
    stations, sources, z_counts = set[str](), set[int](), dict[str, float]()
    epochs: Counter[str] = Counter()
    times_s: list[float] = []
    damaged = 0
    for message in decode_file(path):
        if isinstance(message, GbasError):
            damaged += 1
            continue
        types[message["type"]] += 1
        stations.add(station := message["gbas_id"].strip())
        if "tow_s" in message:
            times_s[1:] = [gps_seconds(message["gps_week"], message["tow_s"])]
        if "measurements" in message:
            sources.update(each["ranging_source_id"] for each in message["measurements"])
            epochs[station] += z_counts.get(station) != message["modified_z_count_s"]
            z_counts[station] = message["modified_z_count_s"]
    tracked = sorted(filter(None, map(sv_of_source, sources)))
    return {
        "kind": "vdb",
        "epochs": max(epochs.values(), default=0),
        **(_span(times_s[0], times_s[-1]) if times_s else {}),
        "stations": sorted(stations),
        "messages": {f"type {kind}": count for kind, count in sorted(types.items())},
        "damaged": damaged,
        "satellites": [name for name in map(satellite_name, tracked) if name[0] in systems.upper()],
    }


def _span(start_s: float, end_s: float) -> dict[str, str]:
    """As calendar dates in GPS time."""
    ends = {"start": start_s, "end": end_s}
    return {
        name: to_calendar(time_s + 5e-4).isoformat(" ", "milliseconds").removesuffix(".000")
        for name, time_s in ends.items()
    }
