"""Feeds damaged files to the file readers: `python -m tools.fuzz.files --minutes 5 [SAMPLE ...]`.

A reader may accept a file, warn, or raise GbasError. Anything else is a finding, and so is a slow
answer or a result that breaks the reader's promises. Kernels run with bounds checks.
"""

import argparse
import bz2
import gzip
import io
import os
import random
import re
import sys
import tarfile
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

os.environ["NUMBA_BOUNDSCHECK"] = "1"
# Checked kernels must not replace the ordinary ones in the cache.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(tempfile.gettempdir(), "gbas-air-fuzz")))

import hatanaka
import ncompress
import numpy as np

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats import packing
from gbas_air.formats.almanac import read_almanac
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.rinex.observations import read_observations
from gbas_air.formats.tables.truth import read_truth
from tests.formats.rinex import samples

SLOW_S = 2.0
SAMPLE_BYTES = 20_000
TOKENS = (
    *(b"nan", b"inf", b"-1", b"0", b"999", b"1e308", b"1D999", b"9" * 14, b"*" * 14, b"-", b"."),
    *(b"\n", b"\r", b"\0", b"\xff", b"\xb2", b" ", b"\t", b">", b"G", b",", b";", b'"', b"{", b"["),
)


def observations(path: Path) -> None:
    read = read_observations(path, systems="GE")
    assert (np.diff(read.observations.time_s) > 0.0).all()
    assert not np.isinf(read.observations.carrier_m).any()
    assert np.isfinite(read.antenna_m or 0.0).all()


def navigation(path: Path) -> None:
    assert read_ephemerides(path, systems="GE")


def almanac(path: Path) -> None:
    read = read_almanac(path)
    assert np.isfinite(read.positions_m(read.time_s + 1e5)).all()
    assert read.ephemerides(read.time_s, read.time_s)


def truth(path: Path) -> None:
    assert not np.isinf(read_truth(path).at([samples.START_S + 0.5])).any()


def built_in_samples() -> list[bytes]:
    records = {"G05": (2e7, (1e8, 1), 2e7, 8e7, None, 45.0), "E07": [2e7] * 6, "G31": [2e7] * 6}
    lines = (
        samples.labelled("  6378137.0000        0.0000        0.0000", "APPROX POSITION XYZ"),
        samples.labelled("        2.0000        0.1000        0.3000", "ANTENNA: DELTA H/E/N"),
        samples.labelled("G   10   1 S1C", "SYS / SCALE FACTOR"),
        samples.labelled(f"{'GLO':>51}", "TIME OF FIRST OBS"),
        samples.type_lines(["C1C"] * 6, system="E"),
        samples.labelled("    18", "LEAP SECONDS"),
    )
    texts = [samples.YUMA, samples.SEM, '{"rover_ecef_m": [6378137, 0, 0]}']
    for version, types, epoch, start in (
        (2, "C1 L1 P2 L2 C5 S1", samples.epoch_2, " 5 21  9 22  8  0  0.0"),
        (3, "C1C L1C C2W L2W C5Q S1C", samples.epoch, "G05 2021 09 22 08 00 00"),
    ):
        head = samples.header(types.split(), *lines, version=version)
        epochs = [epoch(second, records) for second in range(4)]
        change = samples.event(samples.type_lines(types.split()[::-1], version), version=version)
        texts += [head + "".join(epochs), head + change.join(epochs)]
        texts += [head + "".join(epochs[1:]) + head + "".join(epochs[:2])]
        texts += [samples.navigation_header(version) + samples.navigation_record(start) * 2]
    texts += [samples.navigation_header() + samples.galileo_record() * 2]
    texts += [
        "gps_week,tow_s,x_m,y_m,z_m\n2176,282600,6378137,0,0\n2176,282601,6378137,70.5,0\n",
        "A title\ntime_s;latitude_deg;longitude_deg;height_m\n1;47,5;8;1.400,5\n2;47,6;8;400\n",
    ]
    return [text.encode() for text in texts]


def damaged(data: bytes, chance: random.Random) -> bytes:
    at, token = chance.randrange(len(data) + 1), chance.choice(TOKENS)
    lines = data.splitlines(keepends=True) or [b""]
    line = chance.randrange(len(lines))
    match chance.randrange(8):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + token + data[at:]
        case 2:
            return data[:at] + token + data[at + len(token) :]
        case 3:
            return data[:at] + chance.randbytes(1) + data[at + 1 :]
        case 4:
            return data[:at] + data[at + chance.randrange(1, 100) :]
        case 5:
            return b"".join(lines[:line] + lines[line + 1 :])
        case 6:
            return b"".join([*lines[:line], chance.choice(lines), *lines[line:]])
    number = re.compile(rb"[-+.\dED]+").search(data, at)
    start, end = number.span() if number else (at, at)
    return data[:start] + token.rjust(end - start) + data[end:]


def zipped(data: bytes) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("file", data)
    return buffer.getvalue()


def tarred(data: bytes) -> bytes:
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name in ("first", "second"):
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def case(sample: bytes, chance: random.Random) -> bytes:
    """Damage inside the packing or, one time in ten, to the packing too."""
    for _ in range(chance.choice((1, 1, 2, 3, 8))):
        sample = damaged(sample, chance)
    if chance.random() > 0.1:
        return sample
    wide = [lambda data: data.decode("latin-1").encode("utf-16")]
    pack = chance.choice([gzip.compress, bz2.compress, ncompress.compress, zipped, tarred, *wide])
    return damaged(pack(sample), chance)


def outcome(reader: Callable[[Path], None], path: Path) -> str:
    started_s = time.process_time()
    try:
        reader(path)
        result = "accepted"
    except GbasError as error:
        result = "refused" if str(path) in str(error) else f"no file is named: {error}"
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        result = f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}"
    return "slow" if time.process_time() - started_s > SLOW_S else result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", nargs="*", type=Path, help="more files to start from")
    parser.add_argument("--minutes", type=float, default=1.0, help="of CPU time, for each reader")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("findings"))
    options = parser.parse_args()
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", GbasWarning)
    pool = built_in_samples()
    pool += [hatanaka.rnx2crx(pool[3]), hatanaka.rnx2crx(pool[7])]
    pool += [pool[-1] + pool[-2]]
    pool += [packing.read_unpacked(path, 2**30)[:SAMPLE_BYTES] for path in options.samples]
    chance, findings = random.Random(options.seed), 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case")
        for reader in (observations, navigation, almanac, truth):
            sound = [each for each in pool if path.write_bytes(each) and _reads(reader, path)]
            counts: Counter[str] = Counter()
            end_s = time.process_time() + 60.0 * options.minutes
            while time.process_time() < end_s:
                packing.BLOCK_BYTES = chance.choice((200, 1000, 2**20))
                path.write_bytes(data := case(chance.choice(sound), chance))
                counts[result := outcome(reader, path)] += 1
                if result not in ("accepted", "refused") and counts[result] == 1:
                    findings += 1
                    options.out.mkdir(parents=True, exist_ok=True)
                    (options.out / f"{reader.__name__}-{findings}").write_bytes(data)
            print(f"{reader.__name__}, from {len(sound)} samples: {dict(counts)}", flush=True)
    return 1 if findings else 0


def _reads(reader: Callable[[Path], None], path: Path) -> bool:
    return outcome(reader, path) in ("accepted", "slow")  # the first call compiles


if __name__ == "__main__":
    sys.exit(main())
