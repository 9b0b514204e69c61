"""What the page is told about one aircraft, as JSON data."""

import bisect
from typing import Any

from gbas_air.links.panel.log import WINDOW_S, Log
from gbas_air.links.protocol import needles
from gbas_air.links.switches import BY_KIND
from gbas_air.receiver.output import Output
from gbas_air.sim.fault import Fault
from gbas_air.sim.faults import KINDS

_SAMPLES_AT_ONCE = 50  # a page that has just opened catches up over several requests
_NEEDLE_STOP = 1.2
_SHOWN = (
    *("path_id", "airport", "runway"),
    *("service", "lateral_valid", "vertical_valid", "lateral_m", "vertical_m"),
    *("threshold_distance_m", "threshold_height_m", "course_deg", "glide_path_deg"),
    *("vpl_m", "val_m", "lpl_m", "lal_m"),
)


def switches() -> list[dict[str, Any]]:
    """The faults that the page offers, with their defaults."""
    return [
        {"kind": kind, "size_name": size, "meaning": (KINDS[kind].__doc__ or "").split("\n")[0]}
        | _settings(KINDS[kind]())
        for kind, size in BY_KIND.values()
    ]


def view(log: Log, output: Output, since_s: float) -> dict[str, Any]:
    """With the samples that are later than `since_s`."""
    live, samples = log.aircraft.live, list(log.samples)
    time_s = output.time_s - live.zero_s
    first = bisect.bisect_right(samples, since_s, key=lambda sample: sample.time_s)
    return {
        **{name: getattr(output, name) for name in _SHOWN},
        "log": log.serial,
        "channel": live.receiver.config.channel,  # as dialled, even during a pause
        "time_s": time_s,
        "window_s": WINDOW_S,
        "needles": needles(output, _NEEDLE_STOP),
        "flags": [each.message for each in output.flags],
        "fallback": [each.message for each in output.fallback],
        "satellites": [
            (each.satellite, each.azimuth_deg, each.elevation_deg, each.used, each.reason.message)
            for each in output.satellites
        ],
        "faults": [
            {"kind": each.kind, "due_s": each.start_s - time_s, **_settings(each)}
            for each in live.faults
            if time_s < each.span_s[1]
        ],
        "samples": samples[first : first + _SAMPLES_AT_ONCE],
        "events": list(log.events),
    }


def _settings(fault: Fault) -> dict[str, Any]:
    size = BY_KIND[fault.kind].size or ""
    return {"satellite": getattr(fault, "satellite", None), "size": getattr(fault, size, None)}
