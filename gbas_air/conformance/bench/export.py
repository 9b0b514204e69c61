"""Writes procedures as a laboratory's GNSS and VDB generators take them. No radio samples."""

import functools
import json
import operator
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gbas_air.conformance.bench import instructions
from gbas_air.conformance.black_box.catalogue import script_of
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.procedures import EDITION
from gbas_air.conformance.black_box.stimuli.airport import FREQUENCY_MHZ
from gbas_air.conformance.black_box.stimuli.clock import START_S
from gbas_air.conformance.black_box.stimuli.messages import SLOTS, broadcast, bursts
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.conformance.vectors import Vector
from gbas_air.errors import GbasError
from gbas_air.files import prepare_folder, read_text, write_text, written_whole
from gbas_air.formats.buses.fix import utc
from gbas_air.formats.rinex.writing import write_ephemerides, write_observations
from gbas_air.formats.tables.writing import Column, write_rows
from gbas_air.formats.vdb.log import LOG_HEADER, log_lines
from gbas_air.gnss.geodesy import KNOT_MPS
from gbas_air.gnss.time import week_and_tow
from gbas_air.vdb.records import FRAME_S, SLOT_S

FORMAT_VERSION = 1
MANIFEST = "procedure.json"
_MINUTE_STEPS = 10**7  # 0.2 mm: a generator differentiates the track, so it must be smooth


def export(procedures: Sequence[Vector], folder: Path) -> None:
    """A folder each, and a page on the whole bench. Logs that are already there stay."""
    page, text = folder / "README.md", instructions.bench_page(procedures)
    if page.is_file() and not read_text(page).startswith(text.partition("\n")[0]):
        raise GbasError(f"{page} is not from an export, and would be lost: choose another folder")
    prepare_folder(folder)
    for vector in procedures:
        _export_one(vector, script_of(vector), folder / vector.id)
    write_text(page, text)


def _export_one(vector: Vector, run: Script, folder: Path) -> None:
    _write_trajectory(run, folder / "trajectory.csv")
    write_text(folder / "trajectory.nmea", _nmea(run))
    _write_ranges(run, folder / "ranges.csv")
    write_observations(
        folder / "aircraft.obs", run.observations(), run.truth_m[0], marker=vector.id
    )
    navigation = {}
    for from_s, sets in run.issues().items():
        name = f"gps-from-{from_s:g}-s.nav" if from_s else "gps.nav"
        write_ephemerides(folder / name, sets)
        navigation[name] = from_s
    write_text(folder / "messages.csv", _messages(run))
    with written_whole(folder / "vdb.log") as stream:
        stream.write(LOG_HEADER + log_lines(broadcast(run.streams)))
    write_text(folder / "instructions.md", instructions.procedure_page(vector, run, navigation))
    write_text(folder / MANIFEST, json.dumps(_manifest(vector, run, navigation), indent=2) + "\n")


def _manifest(vector: Vector, run: Script, navigation: dict[str, float]) -> dict[str, Any]:
    week, tow_s = week_and_tow(START_S)
    return {
        "format_version": FORMAT_VERSION,
        "edition": EDITION,
        "id": vector.id,
        "title": vector.title,
        "rules": vector.rules,
        "standing": vector.standing,
        "config": run.config,
        "frequency_mhz": FREQUENCY_MHZ,
        "start_s": START_S,
        "gps_week": week,
        "tow_s": tow_s,
        "duration_s": run.end_s,
        "navigation": [{"file": name, "from_s": from_s} for name, from_s in navigation.items()],
    }


def _write_table(path: Path, columns: dict[str, Column]) -> None:
    with written_whole(path) as stream:
        stream.write(f"{','.join(columns)}\n".encode())
        write_rows(stream, list(columns.values()))


def _write_trajectory(run: Script, path: Path) -> None:
    names = ["latitude_deg", "longitude_deg", "height_m", "x_m", "y_m", "z_m"]
    names += ["east_mps", "north_mps", "up_mps"]
    values = np.column_stack((run.geodetic, run.truth_m, run.velocity_mps)).T
    columns = {"time_s": Column(run.times_s, 1)}
    for name, each in zip(names, values, strict=True):
        columns[name] = Column(each, 10 if name.endswith("deg") else 4)
    _write_table(path, columns)


def _write_ranges(run: Script, path: Path) -> None:
    epochs, columns = np.indices(run.tracked.shape).reshape(2, -1)
    table = {
        "time_s": Column(run.times_s[epochs], 1),
        "satellite": Column(columns, names=SATELLITES),
        "signal_on": Column(run.tracked.ravel()),
        "code_m": Column(run.code_m.ravel(), 4),
        "carrier_m": Column(run.carrier_m.ravel(), 4),
    }
    _write_table(path, table)


def _messages(run: Script) -> str:
    rows = (
        f"{time_s:.4f},{SLOTS[round(time_s % FRAME_S / SLOT_S)]},{ssid},{blocks.hex().upper()}\n"
        for time_s, ssid, blocks in bursts(run.streams)
    )
    return "time_s,slot,ssid,blocks\n" + "".join(rows)


def _nmea(run: Script) -> str:
    """GGA and RMC. The geoid's separation is zero, so the altitude is the ellipsoidal height."""
    east, north = run.velocity_mps[:, :2].T
    motions = np.column_stack(
        (np.hypot(east, north) / KNOT_MPS, np.degrees(np.arctan2(east, north)))
    )
    bodies = []
    for time_s, (latitude, longitude, height_m), (speed_kt, track_deg) in zip(
        run.times_s.tolist(), run.geodetic.tolist(), motions.tolist(), strict=True
    ):
        when = utc(START_S + time_s)
        assert when
        clock = f"{when:%H%M%S}.{when.microsecond // 10_000:02d}"
        place = f"{_angle(latitude, 2, 'NS')},{_angle(longitude, 3, 'EW')}"
        bodies.append(f"GPGGA,{clock},{place},1,09,1.0,{height_m:.3f},M,0,M,,")
        motion = f"{speed_kt:.2f},{round(track_deg, 2) % 360:.2f}"
        bodies.append(f"GPRMC,{clock},A,{place},{motion},{when:%d%m%y},,,A")
    return "".join(
        f"${each}*{functools.reduce(operator.xor, each.encode()):02X}\r\n" for each in bodies
    )


def _angle(angle_deg: float, width: int, hemispheres: str) -> str:
    degrees, steps = divmod(round(abs(angle_deg) * 60 * _MINUTE_STEPS), 60 * _MINUTE_STEPS)
    return f"{degrees:0{width}d}{steps / _MINUTE_STEPS:010.7f},{hemispheres[angle_deg < 0]}"
