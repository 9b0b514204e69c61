"""Which way round a station sends the ephemeris CRC's two octets, which the sources dispute."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from gbas_air.gnss.ephemeris import Ephemeris, as_records
from gbas_air.gnss.satellites import MAX_PRN, satellite_name
from gbas_air.vdb.ephemeris_crc import ephemeris_crc

_SAME_DAY_S = 6 * 3600.0  # within this, a satellite does not use an IODE twice
_ORDERS = ("r9-first", "r1-first")


def crc_order(
    crcs: Mapping[tuple[int, int, str], float | None], ephemerides: Sequence[Ephemeris]
) -> dict[str, Any]:
    """The `order`, and how many GPS ephemerides speak for each. Galileo's CRC is only ours."""
    votes: Counter[str] = Counter()
    for (source, iod, octets), time_s in crcs.items():
        if not 1 <= source <= MAX_PRN:
            continue
        name, sent = satellite_name(source), bytes.fromhex(octets)
        named = [
            each
            for each in ephemerides
            if (each.satellite, each.iode) == (name, iod)
            and (time_s is None or abs(each.toe_s - time_s) < _SAME_DAY_S)
        ]
        ours = {int(ephemeris_crc(record)).to_bytes(2, "little") for record in as_records(named)}
        if not ours:
            votes["not_in_file"] += 1
        elif sent in ours:
            votes["r1-first"] += sent != sent[::-1]  # two equal octets say nothing
        else:
            votes["r9-first" if sent[::-1] in ours else "neither"] += 1
    found = [order for order in _ORDERS if votes[order]]
    decided = len(found) == 1 and votes[found[0]] > votes["neither"]
    counts = {name: votes[name] for name in (*_ORDERS, "neither", "not_in_file")}
    return {"order": found[0] if decided else "undecided", **counts}


def crc_sentence(found: Mapping[str, Any]) -> str:
    return (
        f"The ephemeris CRC's octet order is {found['order']}: {found['r9-first']} ephemerides "
        f"match r9-first, {found['r1-first']} r1-first and {found['neither']} neither, and "
        f"{found['not_in_file']} are not in the navigation file."
    )
