"""Records a run as a timeline vector, which later shows whether anything has changed."""

import gzip
import itertools
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs

from gbas_air.conformance.own import OwnReceiver
from gbas_air.conformance.timelines import LOCKS, MAX_CSV_BYTES, RANGES, Burst, Epoch, deal
from gbas_air.conformance.vectors import FORMAT_VERSION, SUFFIX
from gbas_air.errors import GbasError
from gbas_air.files import PathLike, write_text, written_whole
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.measurements import Measurements
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.receiver import Recording

MAX_EPOCHS = 20_000
_SAMPLED_EPOCHS = 100
_MEASUREMENT_COLUMNS = ("time_s", "heading_deg", "satellite", *RANGES, *LOCKS)
_STATE = ("service", "valid", "position_valid", "flags", "fallback", "satellites_used")
# Wide enough for another machine's sines and cosines, and far inside any change that matters.
_TOLERANCES = {
    **dict.fromkeys(("x_m", "y_m", "z_m", "vpl_m", "lpl_m", "hpl_m", "val_m", "lal_m"), 1e-3),
    **dict.fromkeys(("east_mps", "north_mps", "up_mps", "lateral_m", "vertical_m"), 1e-3),
    **dict.fromkeys(("lateral_ddm", "vertical_ddm"), 1e-5),
}


def snapshot_name(path: PathLike) -> str:
    """The id that a snapshot at this path gets. Commands ask first, so as not to run in vain."""
    name = Path(path).name.removesuffix(".json").removesuffix(".vectors")
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]*", name):
        raise GbasError(f"{path}: a vector's name takes only letters, digits and . _ -")
    return name


def write_snapshot(
    path: PathLike, config: ReceiverConfig, recordings: Iterable[Recording], title: str
) -> Path:
    """Write NAME.vectors.json and three data files beside it, from a run's inputs in order.

    The service, flags and satellite count are held at every epoch, and the numbers at about 100.
    """
    name = snapshot_name(path)
    ephemerides, bursts, seen, latency_s, retunes = _gathered(recordings)
    files = {
        "ephemerides": _csv(list(attrs.fields_dict(Ephemeris)), map(attrs.astuple, ephemerides)),
        "vdb": _csv(["time_s", "hex"], ((b.time_s, b.data.hex().upper()) for b in bursts)),
        "measurements": _csv(_MEASUREMENT_COLUMNS, _measurement_rows(seen)),
    }
    settings, start_s = _changed_settings(config), math.floor(seen[0].time_s)
    epochs = deal([(-math.inf, each) for each in ephemerides], bursts, seen, latency_s, retunes)
    dialled = [{"at_s": time_s - start_s, "channel": channel} for time_s, channel in retunes]
    vector = {
        "id": name,
        "kind": "timeline",
        "title": title,
        "rules": [],
        "origin": "snapshot",
        "config": settings,
        "start_s": start_s,
        **({"latency_s": latency_s} if latency_s else {}),
        **({"retunes": dialled} if dialled else {}),
        **{part: f"{name}.{part}.csv.gz" for part in files},
    }
    lines = ",\n".join(map(json.dumps, _expectations(settings, list(epochs), start_s)))
    target = Path(path).with_name(name + SUFFIX)
    for part, data in files.items():
        with written_whole(target.with_name(str(vector[part]))) as stream:
            stream.write(gzip.compress(data, 6, mtime=0))
    head = json.dumps({"format_version": FORMAT_VERSION, "vectors": [vector]}).removesuffix("}]}")
    write_text(target, f'{head}, "expect": [\n{lines}]}}]}}\n')
    return target


def _gathered(
    recordings: Iterable[Recording],
) -> tuple[list[Ephemeris], list[Burst], list[Measurements], float, list[tuple[float, int]]]:
    ephemerides, bursts, seen = dict[Ephemeris, None](), [], list[Measurements]()
    latency_s, retunes = 0.0, list[tuple[float, int]]()
    for recording in recordings:
        if len(seen) + len(recording.observations) > MAX_EPOCHS:
            raise GbasError(f"a snapshot holds at most {MAX_EPOCHS} epochs; record a shorter run")
        ephemerides |= dict.fromkeys(recording.ephemerides)
        bursts += [Burst(*each) for each in recording.broadcast]
        retunes += recording.retunes
        seen += recording.observations
        latency_s = recording.latency_s
    times_s = [0.0, *(each.time_s for each in seen), math.inf]
    if not seen or not all(earlier < later for earlier, later in itertools.pairwise(times_s)):
        raise GbasError("a snapshot needs epochs, with times that rise")
    return list(ephemerides), bursts, seen, latency_s, retunes


def _changed_settings(config: ReceiverConfig) -> dict[str, Any]:
    defaults = attrs.asdict(ReceiverConfig())
    changed = {name: v for name, v in attrs.asdict(config).items() if v != defaults[name]}
    return {name: sys.float_info.max if v == math.inf else v for name, v in changed.items()}


def _measurement_rows(epochs: Sequence[Measurements]) -> Iterable[Sequence[object]]:
    for epoch in epochs:
        when = epoch.time_s, epoch.heading_deg if math.isfinite(epoch.heading_deg) else ""
        rows = epoch.rows[[*RANGES, *LOCKS]].tolist()
        for satellite, row in zip(epoch.satellites, rows, strict=True):
            ranges_m = ("" if math.isnan(value) else value for value in row[: len(RANGES)])
            yield *when, satellite, *ranges_m, *map(int, row[len(RANGES) :])
        if not rows:
            yield *when, *[""] * (1 + len(RANGES) + len(LOCKS))


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    data = "".join(",".join(map(str, row)) + "\n" for row in (header, *rows)).encode()
    if len(data) > MAX_CSV_BYTES:
        raise GbasError(f"a vector's file holds at most {MAX_CSV_BYTES >> 20} MiB; record less")
    return data


def _expectations(
    settings: dict[str, Any], epochs: list[Epoch], start_s: float
) -> list[dict[str, Any]]:
    receiver, every = OwnReceiver(), math.ceil(len(epochs) / _SAMPLED_EPOCHS)
    receiver.start(settings)
    spans: list[dict[str, Any]] = []
    samples = []
    for index, epoch in enumerate(epochs):
        receiver.step(epoch)
        at_s, outputs = round(epoch.measurements.time_s - start_s, 6), receiver.outputs()
        state = {name: _check(outputs[name]) for name in _STATE}
        if not spans or spans[-1]["outputs"] != state:
            spans.append({"from_s": at_s, "to_s": at_s, "outputs": state})
        spans[-1]["to_s"] = at_s
        if (len(epochs) - 1 - index) % every == 0:
            numbers = {name: _check(outputs[name], limit) for name, limit in _TOLERANCES.items()}
            reasons = {name: {"reason": of["reason"]} for name, of in receiver.satellites().items()}
            samples.append({"at_s": at_s, "outputs": numbers})
            if reasons:
                samples[-1]["satellites"] = reasons
    return spans + samples


def _check(value: Any, tolerance: float = 0.0) -> Any:
    if isinstance(value, float):
        return {"value": round(value, 7), "tolerance": tolerance} if math.isfinite(value) else None
    return {"value": list(value)} if isinstance(value, tuple) else value
