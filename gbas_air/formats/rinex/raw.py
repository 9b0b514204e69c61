"""Receivers' own logs. They are known by their framing; RTKLIB's convbin makes them RINEX."""

import functools
import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from pathlib import Path

import attrs

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import PathLike
from gbas_air.formats.compression import read_blocks
from gbas_air.gnss.time import WEEK_S, from_calendar, to_calendar

HEAD_BYTES = 2**17
_FEWEST_FRAMES, _LEAST_SHARE = 3, 0.05
_SLOWEST_BYTES_PER_S = 50_000
_UNIX_EPOCH_S = from_calendar(datetime(1970, 1, 1))
_RTCM_GPS_EPHEMERIS, _RTCM_GPS_MSM, _RTCM_OTHER_MSM = 1019, range(1071, 1078), range(1081, 1138)
_LARGEST_MENDED_BYTES = 2**28


@attrs.frozen
class RawFormat:
    title: str
    option: str  # convbin's name for it
    sync: bytes
    length: Callable[[bytes], int]  # of a frame, from its first eight bytes

    def frames(self, data: bytes) -> Iterator[bytes]:
        """Those that end where another begins."""
        at = data.find(self.sync)
        while 0 <= at < len(data) - 8:
            end = at + self.length(data[at : at + 8])
            chained = end > at + 6 and data.startswith(self.sync, end)
            if chained:
                yield data[at:end]
            at = end if chained else data.find(self.sync, at + 1)


_RTCM = RawFormat(
    "RTCM 3", "rtcm3", b"\xd3", lambda at: 6 + at[2] + 256 * at[1] if at[1] < 4 else 0
)
_FORMATS = (
    RawFormat("u-blox UBX", "ubx", b"\xb5\x62", lambda at: 8 + at[4] + 256 * at[5]),
    RawFormat("Septentrio SBF", "sbf", b"$@", lambda at: at[6] + 256 * at[7]),
    _RTCM,
)


def raw_format(head: bytes) -> RawFormat | None:
    """The format whose frames fill most of a file's first bytes. Other output may lie between."""
    found, most = None, _LEAST_SHARE * len(head)
    for form in _FORMATS if b"\0" in head else ():
        sizes = list(map(len, form.frames(head)))
        if len(sizes) >= _FEWEST_FRAMES and sum(sizes) > most:
            found, most = form, sum(sizes)
    return found


def converted(
    blocks: Iterable[bytes], form: RawFormat, name: str, path: PathLike, near_s: float | None
) -> Iterator[Iterator[bytes]]:
    """The log's observations and its ephemerides, as the RINEX files that there are of them."""
    program = shutil.which("convbin")
    if program is None:
        raise GbasError(
            f"{name}: this is a {form.title} log, which is read through RTKLIB's convbin. Install "
            "that (`apt install rtklib`, or from rtklib.com) and put it on the PATH"
        )
    with tempfile.TemporaryDirectory() as folder:
        log, outputs = Path(folder, "log"), (Path(folder, "out.obs"), Path(folder, "out.nav"))
        with log.open("wb") as stream:
            stream.writelines(blocks)
        command = [program, "-r", form.option, "-v", "3.04", "-od", "-f", "5"]
        if form is _RTCM:
            date = to_calendar(_rtcm_time_s(log, name, path, near_s))
            command += ["-tr", f"{date:%Y/%m/%d}", f"{date:%H:%M:%S}"]
        command += ["-o", outputs[0].name, "-n", outputs[1].name, log.name]
        _run(command, log, f"{name}: convbin failed on this {form.title} log")
        if form is _RTCM and _lacks_gps(outputs[0]) and log.stat().st_size < _LARGEST_MENDED_BYTES:
            log.write_bytes(b"".join(_gps_alone(log.read_bytes())) or log.read_bytes())
            _run(command, log, f"{name}: convbin failed on this {form.title} log")
        if not any(map(Path.exists, outputs)):
            raise GbasError(
                f"{name}: convbin finds no raw measurements or ephemerides in this {form.title} "
                "log; the receiver must be set to record them"
            )
        for output in filter(Path.exists, outputs):
            with output.open("rb") as rinex:
                yield read_blocks(rinex, 2**20)


def _run(command: list[str], log: Path, failure: str) -> None:
    limit_s = 60.0 + log.stat().st_size / _SLOWEST_BYTES_PER_S
    try:
        subprocess.run(command, cwd=log.parent, capture_output=True, check=True, timeout=limit_s)
    except (OSError, subprocess.SubprocessError) as error:
        raise GbasError(f"{failure}: {error}") from None


def _lacks_gps(rinex: Path) -> bool:
    if not rinex.exists():
        return False
    with rinex.open("rb") as stream:
        return b"\nG  " not in stream.read(HEAD_BYTES)


def _gps_alone(data: bytes) -> Iterator[bytes]:
    """Some receivers tag another system's message on the wrong time scale, and convbin then drops
    all that came before it in the epoch. So those go, and GPS's is marked as the epoch's last.
    """
    for frame in _RTCM.frames(data):
        if _rtcm_type(frame) in _RTCM_GPS_MSM and len(frame) > 12 and frame[9] & 2:
            bit = 8 * (len(frame) - 10) + 1  # of "more follow", from the end
            flipped = int.from_bytes(frame) ^ 1 << bit ^ _crc_24q_of_bit(bit)
            yield flipped.to_bytes(len(frame))
        elif _rtcm_type(frame) not in _RTCM_OTHER_MSM:
            yield frame


@functools.cache
def _crc_24q_of_bit(bit: int) -> int:
    """A CRC is linear, so this is what flipping that bit does to it."""
    remainder = 1
    for _ in range(bit):
        remainder = remainder << 1 ^ (0x1864CFB if remainder >> 23 else 0)
    return remainder


def _rtcm_type(frame: bytes) -> int:
    return int.from_bytes(frame[3:5]) >> 4


def _rtcm_time_s(log: Path, name: str, path: PathLike, near_s: float | None) -> float:
    """RTCM measurements do not say their week. An ephemeris gives ten bits of it."""
    with log.open("rb") as stream:
        frames = _RTCM.frames(stream.read(32 * HEAD_BYTES))
    now_s = _UNIX_EPOCH_S + time.time()
    for frame in frames:
        if len(frame) == 67 and _rtcm_type(frame) == _RTCM_GPS_EPHEMERIS:
            week, toc_s = int.from_bytes(frame[5:7]) >> 4 & 1023, 16 * int.from_bytes(frame[10:12])
            if 7000 < toc_s < WEEK_S:  # a week's first set is sent in the week before
                time_s = week * WEEK_S + toc_s
                return time_s + 1024 * WEEK_S * ((now_s + WEEK_S - time_s) // (1024 * WEEK_S))
    if near_s is not None:
        return near_s
    message = f"{name}: RTCM 3 does not say its week; the one nearest the file's date is taken"
    warnings.warn(message, GbasWarning, stacklevel=2)
    return max(_UNIX_EPOCH_S + Path(path).stat().st_mtime, 0.0)
