"""What a replay has to say about its files: their times, signals and positions."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.formats.tables.truth import Truth
from gbas_air.ground.station import GroundMonitor
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.runs.replay.inputs import Cursor, Orbits, Span, date, period
from gbas_air.runs.replay.radio import BaseStation, Log
from gbas_air.runs.replay.slips import SLIPPED
from gbas_air.runs.replay.survey import survey, tag_error_s

_TAG_EPOCHS, _MOVED_M = 5, 10.0
_ANYWHERE_M = (6.4e6, 0.0, 0.0)  # a fix converges from here
_MONITOR_TITLES = {
    "ccd": "CCD monitor",
    "gradient": "gradient monitor",
    "iono_rate": "ionosphere-rate monitor",
    "b_value": "B-value check",
}


def overlap_notes(
    rover: Cursor, sources: Sequence[Span], orbits: Orbits, config: ReceiverConfig
) -> Iterator[str]:
    """Refuse a file that has no time in common with the rover, and name any that falls short."""
    slack_s = config.positioning_timeout_s
    for source in (*sources, orbits):
        apart = source.first_s > rover.last_s + 1.0 or source.last_s < rover.first_s - slack_s
        if apart or (source is orbits and not orbits.during(rover.first_s, rover.last_s)):
            covers = period(source) if apart else "other times"
            raise GbasError(
                f"{source.name} and {rover.name} do not overlap in time: "
                f"the first covers {covers}, and the rover {period(rover)}"
            )
        if source.first_s > rover.first_s + slack_s or source.last_s < rover.last_s - slack_s:
            yield f"{source.name} covers only {period(source)} of the rover's {period(rover)}."


def truth_notes(rover: Cursor, truth: Truth | None, covered: int, epochs: int) -> Iterator[str]:
    """Error figures from a part of the run must not pass for those of the whole."""
    if truth is None or truth.times_s is None:
        return
    if not covered:
        raise GbasError(
            "the truth and the rover do not overlap in time: the truth covers "
            f"{date(truth.times_s[0])} to {date(truth.times_s[-1])}, and the rover {period(rover)}"
        )
    if covered < epochs:
        yield f"The truth covers only {covered} of the {epochs} epochs; the errors are of those."


def tag_notes(recordings: Sequence[Cursor], orbits: Orbits) -> Iterator[str]:
    """The rover comes first. Two epochs of its span must show the same error."""
    rover = recordings[0]
    times_s = np.linspace(rover.first_s, rover.last_s, _TAG_EPOCHS).tolist()
    for each in recordings:
        near_m = each.series.site.position_m or _ANYWHERE_M
        found_s = filter(
            None, (tag_error_s(each.series.at(at_s), near_m, orbits) for at_s in times_s)
        )
        for first_s, late_s in itertools.pairwise(found_s):
            if math.isclose(first_s, late_s, rel_tol=0.05):
                yield (
                    f"The time tags of {each.name} do not fit its ranges: they are "
                    f"{abs(late_s):.3g} s {'late' if late_s > 0.0 else 'early'}. Correct them, or "
                    "the time system in its header's TIME OF FIRST OBS: UTC is behind GPS time by "
                    "18 s since 2017, and BDT by 14 s."
                )
                break


def input_notes(rover: Cursor, radio: BaseStation | Log, config: ReceiverConfig) -> Iterator[str]:
    """Which signals were used, and whatever about the station a user would want to check."""
    signals = f"Rover signals: {_signals(rover)}."
    if isinstance(radio, BaseStation):
        yield f"{signals} Base: {'; '.join(dict.fromkeys(map(_signals, radio.sources)))}."
        yield from radio.notes
        yield from _monitor_notes(radio)
    else:
        unstated = f" The log does not name its second band; {config.second_band} is assumed."
        yield signals + unstated * (rover.second_band is not None)
    for each in (rover, *radio.sources):
        if isinstance(each, Cursor) and each.slowest_s > 2.0 * each.interval_s:
            yield (
                f"The epochs of {each.name} are mostly {each.interval_s:g} s apart, but for a time "
                f"{each.slowest_s:g} s. The limits that depend on it are set for the longer."
            )
    if config.positioning_timeout_s > ReceiverConfig().positioning_timeout_s:
        yield (
            f"Frames are up to {radio.interval_s:g} s apart, and corrections may be used up to "
            f"{config.positioning_timeout_s:g} s old, which no aircraft would allow."
        )


def described_inputs(rover: Cursor, radio: BaseStation | Log) -> dict[str, Any]:
    """Keys for summary.json."""
    described: dict[str, Any] = {"rover": _described(rover)}
    if isinstance(radio, BaseStation):
        described["bases"] = [
            {**_described(base), "position_m": antenna_m, "own_fix": fix and attrs.asdict(fix)}
            for base, antenna_m, fix in zip(
                radio.sources, radio.antennas_m, radio.surveys, strict=True
            )
        ]
        described["station"] = attrs.asdict(radio.station.config)
        described["ground_monitors"] = [attrs.asdict(each) for each in radio.monitors]
    return described


def _signals(recording: Cursor) -> str:
    named = (f"{band} " * (band[0] == "E") + str(each) for band, each in recording.codes.items())
    return ", ".join(named)


def _described(recording: Cursor) -> dict[str, Any]:
    codes = {band: str(tracking) for band, tracking in recording.codes.items()}
    slips = recording.slips.steps[:, SLIPPED].sum()
    return {"codes": codes, "interval_s": recording.interval_s, "unflagged_slips": int(slips)}


def position_notes(rover: Cursor, radio: BaseStation, orbits: Orbits) -> Iterator[str]:
    """Each base is judged by its own ranges where it was first used, and where last."""
    for base, fix, antenna_m in zip(radio.sources, radio.surveys, radio.antennas_m, strict=True):
        if fix and not fix.disagrees:
            before = base.series.times_s[base.series.times_s <= rover.last_s]
            end = survey(base.series.at(before[-1]), antenna_m, orbits) if len(before) else None
            if end and end.disagrees and math.dist(end.position_m, fix.position_m) > _MOVED_M:
                yield (
                    f"The base seems to have moved: by the end the ranges of {base.name} put it "
                    f"about {end.offset_m:.0f} m away, and the bounds do not show that. Replay "
                    "each occupation apart."
                )
        if fix and fix.disagrees:
            yield (
                f"The base position looks wrong: the ranges of {base.name} put it about "
                f"{fix.offset_m:.0f} m away, near {' '.join(f'{m:.0f}' for m in fix.position_m)}. "
                "The rover is off by as much, unseen by its bounds. Give the surveyed position "
                "with --base-ecef X Y Z."
            )
    if not radio.surveyed:
        yield (
            "The base position is its RINEX header's, which is often metres off and moves the "
            "rover by as much. Give the surveyed one with --base-ecef X Y Z."
            + " The gradient monitor needs that, and did not act."
            * (len(radio.sources) > 1)
        )


def _monitor_notes(radio: BaseStation) -> Iterator[str]:
    services, caught = radio.station.config.services, list[GroundMonitor]()
    for each in radio.monitors:
        if each.alarms and (each.monitor != "iono_rate" or "dfree" in services):
            caught.append(each)
    for monitor, title in _MONITOR_TITLES.items():
        if names := dict.fromkeys(each.satellite for each in caught if each.monitor == monitor):
            yield f"The station's {title} caught {', '.join(names)}."
