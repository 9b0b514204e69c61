"""Finds the navigation files in a simulator's folder, and tells their formats apart."""

import contextlib
import itertools
import re
from pathlib import Path

from gbas_air.errors import GbasError
from gbas_air.files import PathLike, decode_text
from gbas_air.formats.packing import text_blocks
from gbas_air.formats.runways import apt_dat, cifp, earth_nav, ourairports
from gbas_air.formats.runways.facts import Facts

# X-Plane's updated data go before its own. Then come FlightGear's, and a plain folder's.
_DATA_FOLDERS = ("Custom Data", "Resources/default data", ".")
_NAVIGATION = (
    *(f"{folder}/earth_nav.dat" for folder in _DATA_FOLDERS),
    "Navaids/nav.dat*",
    "data/Navaids/nav.dat*",
)
_SCENERY = (
    "Custom Scenery/*/Earth nav data/apt.dat",
    "Global Scenery/Global Airports/Earth nav data/apt.dat",
    "Resources/default scenery/default apt dat/Earth nav data/apt.dat",
    "Airports/apt.dat*",
    "data/Airports/apt.dat*",
    "Earth nav data/apt.dat",
    "runways.csv",
    "apt.dat*",
)


def navigation_file(folder: Path) -> Path | None:
    return next((path for pattern in _NAVIGATION for path in sorted(folder.glob(pattern))), None)


def threshold_files(folder: Path, airport: str) -> list[Path]:
    """The best first: coded procedures have each threshold's elevation, and scenery has not."""
    coded = [folder / each / "CIFP" / f"{airport}.dat" for each in _DATA_FOLDERS]
    scenery = [path for pattern in _SCENERY for path in sorted(folder.glob(pattern))]
    scenery.sort(key=lambda path: "Global Airports" in path.parts[-3:])  # add-ons go before it
    return [path for path in (*coded, *scenery) if path.is_file()]


def read_facts(path: PathLike, airport: str, max_bytes: int) -> Facts:
    """What a file of any of the formats, compressed or not, says about the airport.

    An apt.dat is read as a stream, so `max_bytes` does not apply to it.
    """
    with contextlib.closing(text_blocks(path)) as blocks:
        data = bytearray(next(blocks, b""))
        if apt_dat.HEADER.search(b"\n" + data):
            return apt_dat.read_apt_dat(itertools.chain([bytes(data)], blocks), airport, path)
        while len(data) <= max_bytes and (block := next(blocks, None)) is not None:
            data += block
    if len(data) > max_bytes:
        raise GbasError(f"{path}: larger than the limit of {max_bytes / 2**20:g} MiB")
    text = decode_text(bytes(data), path).upper()
    if ourairports.has_header(text):
        return ourairports.read_ourairports(text, airport, path)
    if text.startswith("RWY:") or "\nRWY:" in text:
        return cifp.read_xplane_cifp(text, airport, path)
    if re.search(rf"^[ST].{{3}}P {re.escape(airport)}", text, re.MULTILINE):
        return cifp.read_arinc424(text, airport, path)
    return earth_nav.read_earth_nav(text, airport, path)
