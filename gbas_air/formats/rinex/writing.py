"""Writes observations and ephemerides as RINEX 3.04."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, write_text, written_whole
from gbas_air.formats.rinex.codes import CODES
from gbas_air.formats.rinex.header import FIRST_LABEL, LAST_LABEL
from gbas_air.formats.rinex.records import E1_INAV, E5B_CLOCK, RECORD
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.measurements import Observations
from gbas_air.gnss.signals import WAVELENGTH_M
from gbas_air.gnss.time import to_calendar, week_and_tow

_EPOCHS_AT_ONCE = 1000
_LAST_S = 3.78e9  # in 2099
_UNKNOWN_TIME_S = 0.9999e9  # as RINEX has it


def write_observations(
    path: PathLike, observations: Observations, position_m: ArrayLike, *, marker: str = "UNKNOWN"
) -> None:
    """Code to the millimetre and carrier to a thousandth of a cycle, with loss-of-lock flags."""
    times_s = observations.time_s
    if not (len(times_s) and times_s.min() >= 0.0 and times_s.max() < _LAST_S):
        raise GbasError(f"{path}: RINEX needs at least one epoch, all from 1980 to 2099")
    position = np.asarray(position_m, np.float64)
    if position.shape != (3,) or not (np.abs(position) < 1e8).all():
        raise GbasError(f"{path}: the position must be three ECEF coordinates in metres")
    bands = ["L1", observations.second_band] if observations.second_band else ["L1"]
    systems = _systems(observations.satellites)
    header = _observation_header(times_s[0], systems, bands, position.tolist(), marker)
    with written_whole(path) as stream:
        stream.write(header.encode())
        for start in range(0, len(times_s), _EPOCHS_AT_ONCE):
            part = observations.select(slice(start, start + _EPOCHS_AT_ONCE))
            stream.write("".join(_epoch_lines(part, bands, path)).encode())


def write_ephemerides(path: PathLike, ephemerides: Iterable[Ephemeris]) -> None:
    """A navigation file. Accuracy and fit interval are nominal."""
    ordered = sorted(ephemerides, key=lambda each: (each.toe_s, each.satellite))
    if not ordered:
        raise GbasError(f"{path}: there is no ephemeris to write")
    systems = _systems([each.satellite for each in ordered])
    header = _header("N: GNSS NAV DATA", systems, ordered[0].toc_s, [])
    write_text(path, header + "".join(map(_navigation_record, ordered)))


def _systems(satellites: Sequence[str]) -> str:
    return "GE" if any(name[0] == "E" for name in satellites) else "G"


def _header(kind: str, systems: str, time_s: float, lines: Sequence[tuple[str, str]]) -> str:
    """Dated by its data, so that the same input gives the same file."""
    first = f"{3.04:9.2f}{'':11}{kind:20}{'G: GPS' if systems == 'G' else 'M: MIXED'}", FIRST_LABEL
    program = f"{'gbas-air':40}{to_calendar(time_s):%Y%m%d %H%M%S} GPS", "PGM / RUN BY / DATE"
    return "".join(
        f"{text:60.60}{label}\n" for text, label in (first, program, *lines, ("", LAST_LABEL))
    )


def _observation_header(
    time_s: float, systems: str, bands: list[str], position_m: list[float], marker: str
) -> str:
    types, shifts = [], []
    for system in systems:
        codes = [CODES[system][band][0] for band in bands if band in CODES[system]]
        names = "".join(f" {code} L{code[1:]}" for code in codes)
        types.append((f"{system}{2 * len(codes):5d}{names}", "SYS / # / OBS TYPES"))
        shifts += [(f"{system} L{code[1:]}  0.00000", "SYS / PHASE SHIFT") for code in codes]
    minute, second = _minute_and_second(time_s)
    date = "".join(f"{part:6d}" for part in minute.timetuple()[:5])
    lines = [
        ("".join(each if " " <= each <= "~" else "?" for each in marker), "MARKER NAME"),
        ("", "OBSERVER / AGENCY"),
        (f"{'':20}gbas-air", "REC # / TYPE / VERS"),
        ("", "ANT # / TYPE"),
        ("".join(f"{each:14.4f}" for each in position_m), "APPROX POSITION XYZ"),
        (f"{0.0:14.4f}" * 3, "ANTENNA: DELTA H/E/N"),
        *types,
        *shifts,
        (f"{date}{second:13.7f}     GPS", "TIME OF FIRST OBS"),
    ]
    return _header("OBSERVATION DATA", systems, time_s, lines)


def _minute_and_second(time_s: float) -> tuple[datetime, float]:
    minutes, second = divmod(time_s, 60.0)
    if round(second, 7) == 60.0:
        minutes, second = minutes + 1, 0.0
    return to_calendar(60.0 * minutes), second


def _epoch_lines(part: Observations, bands: list[str], path: PathLike) -> Iterator[str]:
    columns = [part.code_m, part.carrier_m / WAVELENGTH_M["L1"]]
    if len(bands) == 2:
        columns += [part.code2_m, part.carrier2_m / WAVELENGTH_M[bands[1]]]
    values = np.stack(columns, axis=-1)
    values[:, [bands[-1] not in CODES[name[0]] for name in part.satellites], 2:] = np.nan
    if ((values <= -999_999_999.999) | (values >= 9_999_999_999.999)).any():
        raise GbasError(f"{path}: a measurement does not fit RINEX's 14 columns")
    lost = np.zeros(values.shape, bool)
    lost[..., 1::2] = np.stack([part.lost_lock, part.lost_lock2][: len(bands)], axis=-1)
    measured = ~np.isnan(values).all(axis=-1)
    records = zip(
        np.nonzero(measured)[1].tolist(),
        values[measured].tolist(),
        lost[measured].tolist(),
        strict=True,
    )
    for time_s, count in zip(part.time_s.tolist(), measured.sum(axis=1).tolist(), strict=True):
        minute, second = _minute_and_second(time_s)
        yield f"> {minute:%Y %m %d %H %M}{second:11.7f}  0{count:3d}\n"
        for _ in range(count):
            column, numbers, flags = next(records)
            yield f"{part.satellites[column]}{''.join(map(_field, numbers, flags)).rstrip()}\n"


def _field(value: float, lost_lock: bool) -> str:
    return " " * 16 if math.isnan(value) else f"{value:14.3f}{'1 ' if lost_lock else '  '}"


def _navigation_record(ephemeris: Ephemeris) -> str:
    week, toe_s = week_and_tow(ephemeris.toe_s)
    values = attrs.asdict(ephemeris) | {"toe_s": toe_s, "week": week, "accuracy_m": 2.0}
    sent_s = ephemeris.transmitted_s
    sent_s = toe_s + (sent_s - ephemeris.toe_s) if sent_s else _UNKNOWN_TIME_S
    values |= {"l2_codes": 1, "l2_p_flag": 0, "transmitted_s": sent_s, "fit_interval_h": 4}
    if ephemeris.satellite[0] == "E":
        values |= {"sources": E1_INAV | E5B_CLOCK, "accuracy_m": 3.12}
        values |= dict.fromkeys(("bgd_e5a_s", "bgd_e5b_s"), ephemeris.tgd_s)
    record = RECORD[ephemeris.satellite[0]]
    lines = ["".join(f"{values[name]:19.12E}" for name in names) for names in record]
    start = f"{ephemeris.satellite} {to_calendar(ephemeris.toc_s):%Y %m %d %H %M %S}"
    return start + "\n    ".join([lines[0][19:], *lines[1:]]) + "\n"
