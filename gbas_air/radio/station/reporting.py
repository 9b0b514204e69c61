"""Reads a capture or a log into a station report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, prepare_folder, refuse_overwriting
from gbas_air.formats.captures.names import is_capture
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.vdb.log import vdb_log_parts
from gbas_air.formats.vdb.text import decode_octets
from gbas_air.radio.clock import SLOT_NAMES
from gbas_air.radio.station.crc_order import crc_order
from gbas_air.radio.station.facts import station_facts
from gbas_air.radio.station.tally import Arrival, Quality, Tally
from gbas_air.radio.stream import BurstStream, date_of
from gbas_air.vdb.channels import channel_number
from gbas_air.vdb.records import SLOT_S

_EARLY_S = 1e-3  # as in the receiver, a burst tagged this much before its slot counts as in it


def station_report(
    source: BurstStream | PathLike,
    out: PathLike | None = None,
    *,
    nav: PathLike | Sequence[PathLike] = (),
    frequency_mhz: float | None = None,
) -> dict[str, Any]:
    """What each station in a capture or a VDB log sent, as data, and as an HTML page at `out`.

    Navigation files show the ephemeris CRC's octet order. Channel numbers need the VDB's carrier,
    `frequency_mhz`, unless the capture states its own centre.
    """
    if frequency_mhz is not None:
        channel_number(frequency_mhz, 0)
    ephemerides = read_ephemerides(nav) if nav else None
    if not isinstance(source, BurstStream) and is_capture(Path(source)):
        source = BurstStream(source)
    if out is not None:
        read = source._paths if isinstance(source, BurstStream) else [source]
        refuse_overwriting([*read, *(nav if isinstance(nav, list | tuple) else [nav])], [out])
        if Path(out).resolve() in (Path(each).resolve() for each in read):
            raise GbasError(f"{out}: the log and the page need a file each")
        prepare_folder(Path(out).parent)
    tally = Tally()
    summary = _hear(source, tally) if isinstance(source, BurstStream) else _read(source, tally)
    frequency_mhz = summary["frequency_mhz"] = frequency_mhz or summary.get("frequency_mhz")
    summary["stations"] = [
        station_facts(name, tally, frequency_mhz)
        | {"ephemeris_crc": None if ephemerides is None else crc_order(station.crcs, ephemerides)}
        for name, station in sorted(tally.stations.items())
    ]
    if frequency_mhz is None and any(each["approaches"] for each in summary["stations"]):
        summary["notes"].append("Channel numbers need the carrier: give --frequency-mhz.")
    if out is not None:
        from gbas_air.radio.station.document import write_page

        write_page(summary, tally, out)
    return summary


def _hear(stream: BurstStream, tally: Tally) -> dict[str, Any]:
    for burst in stream:
        tally.add(Arrival(burst.frame, burst.slot, burst.time_s, burst.ssid, burst.messages))
        measured = burst.level_dbfs, burst.offset_hz, burst.error_vector_percent
        quality = Quality(burst.capture_s, burst.slot, *measured, bool(burst.data))
        tally.add_signal(quality, burst.symbols)
    return stream.summary


def _read(path: PathLike, tally: Tally) -> dict[str, Any]:
    counts = dict.fromkeys(("bursts", "damaged", "messages"), 0)
    first_s = first_frame = None
    for part in vdb_log_parts(path):
        for time_s, data in part:
            frame, slot = divmod(int((time_s + _EARLY_S) / SLOT_S), len(SLOT_NAMES))
            if first_frame is None:
                first_s, first_frame = time_s, frame
            try:
                messages = decode_octets(data)
            except GbasError:
                messages = []
            ssid = messages[0].get("ssid") if messages else None
            tally.add(Arrival(frame - first_frame, SLOT_NAMES[slot], time_s, ssid, messages))
            counts["bursts" if messages else "damaged"] += 1
            counts["messages"] += len(messages)
    if first_s is None:
        raise GbasError(f"{path}: the log holds no burst")
    diagnosis = None if counts["bursts"] else "every burst of the log is damaged"
    span = {"start": date_of(first_s), "end": date_of(time_s)}
    return {"name": str(path), **span, **counts, "notes": [], "diagnosis": diagnosis}
