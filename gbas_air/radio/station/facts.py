"""A station's tally as plain data, and as the tables that the page and the terminal share."""

import contextlib
import math
from collections.abc import Mapping
from typing import Any, TypeAlias

from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import FOOT_M, local_axes, to_ecef, to_frame
from gbas_air.gnss.vectors import Vector, subtract
from gbas_air.radio.clock import SLOT_NAMES
from gbas_air.radio.station.tally import Rhythm, StationTally, Tally
from gbas_air.vdb.channels import channel_number
from gbas_air.vdb.records import FRAME_S

Table: TypeAlias = tuple[list[str], list[list[object]]]

_CONTENTS = {
    1: "corrections",
    2: "station data",
    3: "filler",
    4: "approaches",
    5: "availability",
    11: "corrections, 30 s",
    101: "GRAS corrections",
}
_EVERY_FRAME = (1, 11, 101)
_IDENTITY = (
    *("latitude_deg", "longitude_deg", "height_m"),
    *("reference_receivers", "accuracy_designator", "gcid", "sigma_vert_iono_gradient_m_per_m"),
)


def station_facts(name: str, tally: Tally, frequency_mhz: float | None) -> dict[str, Any]:
    station = tally.stations[name]
    first, last = station.frames.first_frame, station.frames.last_frame
    frames = 0 if first is None or last is None else last - first + 1
    blocks = {each["number"]: each for each in station.station.get("additional_data_blocks", ())}
    return {
        "gbas_id": name,
        "ssid": SLOT_NAMES[station.ssids.most_common(1)[0][0]] if station.ssids else None,
        **{key: station.station.get(key) for key in _IDENTITY},
        "dmax_km": blocks.get(1, {}).get("dmax_km"),
        "positioning_channel": _channel(frequency_mhz, blocks.get(1, {}).get("rsds")),
        "slot_group": blocks.get(4, {}).get("slot_group"),
        "test_messages": station.test_messages,
        "frames": frames,
        "satellites": sorted(station.satellites),
        "slots": [
            {"slot": slot, "bursts": rhythm.count, "damaged": tally.damaged[slot]}
            for slot, rhythm in sorted(station.slots.items())
        ],
        "messages": _messages(station, frames),
        "approaches": [
            _approach(each, frequency_mhz) for _, each in sorted(station.approaches.items())
        ],
    }


def _messages(station: StationTally, frames: int) -> list[dict[str, Any]]:
    rows = []
    for (number, measurement_type, second), rhythm in sorted(station.kinds.items()):
        content = _CONTENTS.get(number, "unknown")
        content += f", measurement type {measurement_type}" if measurement_type else ""
        # A set is cut in two only while it is large.
        due = number in _EVERY_FRAME and not second and rhythm.frames
        rows.append(
            {
                "type": number,
                "content": content + (", second of a pair" if second else ""),
                "count": rhythm.count,
                "rate_hz": rhythm.count / (frames * FRAME_S) if frames else None,
                "lost": _lost(station, rhythm, frames) if due else None,
                "longest_gap_s": rhythm.longest_gap * FRAME_S or None,
            }
        )
    return rows


def _lost(station: StationTally, rhythm: Rhythm, frames: int) -> int:
    """The frames without one, but for the first and the last, which the recording may cut."""
    ends = {station.frames.first_frame, station.frames.last_frame}
    return frames - rhythm.frames - len(ends - {rhythm.first_frame, rhythm.last_frame})


def _approach(data_set: Mapping[str, Any], frequency_mhz: float | None) -> dict[str, Any]:
    threshold, far_end = runway_ends(data_set)
    east_m, north_m, _ = seen_from(threshold, far_end)
    return {
        "airport": data_set["airport_id"].strip(),
        "runway": f"{data_set['runway_number']:02d}{data_set['runway_letter']}",
        "path_id": data_set["reference_path_id"].strip(),
        "rpds": data_set["rpds"],
        "channel": _channel(frequency_mhz, data_set["rpds"]),
        "true_course_deg": round(math.degrees(math.atan2(east_m, north_m)), 2) % 360,
        "tch_m": round(data_set["tch"] * (FOOT_M if data_set["tch_unit"] == "ft" else 1.0), 2),
        **{key: data_set[key] for key in ("glide_path_angle_deg", "fasval_m", "faslal_m")},
        "designator": data_set["approach_performance_designator"],
    }


def runway_ends(data_set: Mapping[str, Any]) -> tuple[Vector, Vector]:
    """The latitude, longitude and height of the threshold and of the alignment point."""
    latitude_deg, longitude_deg = data_set["ltp_latitude_deg"], data_set["ltp_longitude_deg"]
    return (latitude_deg, longitude_deg, data_set["ltp_height_m"]), (
        latitude_deg + data_set["delta_fpap_latitude_deg"],
        longitude_deg + data_set["delta_fpap_longitude_deg"],
        data_set["ltp_height_m"],
    )


def seen_from(origin: Vector, place: Vector) -> Vector:
    """East, north and up, in metres."""
    origin, place = ((float(a), float(b), float(c)) for a, b, c in (origin, place))
    return to_frame(local_axes(*origin[:2]), subtract(to_ecef(*place), to_ecef(*origin)))


def _channel(frequency_mhz: float | None, selector: int | None) -> int | None:
    if frequency_mhz is not None and selector is not None:
        with contextlib.suppress(GbasError):
            return channel_number(frequency_mhz, selector)
    return None


def tables(facts: Mapping[str, Any]) -> dict[str, Table]:
    """By title. Each column is a heading, a key and a format."""
    columns = {
        "slots": [("Slot", "slot", ""), ("Bursts", "bursts", ""), ("Damaged", "damaged", "")],
        "messages": [
            ("Message", "content", ""),
            ("Type", "type", ""),
            ("Count", "count", ""),
            ("A second", "rate_hz", ".2f"),
            ("Lost", "lost", ""),
            ("Longest gap (s)", "longest_gap_s", ".1f"),
        ],
        "approaches": [
            ("Approach", "path_id", ""),
            ("Airport", "airport", ""),
            ("Runway", "runway", ""),
            ("RPDS", "rpds", ""),
            ("Channel", "channel", ""),
            ("Course (true)", "true_course_deg", ".1f"),
            ("Angle", "glide_path_angle_deg", ".2f"),
            ("TCH (m)", "tch_m", ".1f"),
            ("VAL (m)", "fasval_m", ".1f"),
            ("LAL (m)", "faslal_m", ".1f"),
        ],
    }
    return {
        name.capitalize(): (
            [heading for heading, _, _ in shown],
            [
                ["-" if row[key] is None else format(row[key], spec) for _, key, spec in shown]
                for row in facts[name]
            ],
        )
        for name, shown in columns.items()
        if facts[name]
    }


def identity(facts: Mapping[str, Any]) -> dict[str, str]:
    """The headline figures that the station gave."""
    shown = {"First slot (SSID)": facts["ssid"], "Slot group": facts["slot_group"]}
    if facts["gcid"] is not None:
        place = "{latitude_deg:.6f}, {longitude_deg:.6f}, {height_m:.2f} m".format_map(facts)
        shown |= {
            "Reference point": place,
            "Reference receivers": facts["reference_receivers"],
            "Accuracy designator": facts["accuracy_designator"],
            "GCID": "7, unhealthy" if facts["gcid"] == 7 else facts["gcid"],
            "Sigma vig": f"{1e6 * facts['sigma_vert_iono_gradient_m_per_m']:.1f} mm/km",
            "Dmax": f"{facts['dmax_km']:g} km" if facts["dmax_km"] else None,
            "Positioning channel": facts["positioning_channel"],
        }
    shown |= {
        "Satellites": len(facts["satellites"]),
        "Frames": facts["frames"] or None,
        "Test messages": facts["test_messages"] or None,
    }
    return {name: str(value) for name, value in shown.items() if value is not None}
