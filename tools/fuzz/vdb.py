"""Fuzzes the VDB parsers with bounds checks on: `python -m tools.fuzz.vdb --minutes 3`.

Blocks of nonsense under good CRCs must read alike in the kernels and in Python. A damaged burst
must never yield another message. A damaged file is accepted or refused by name, and nothing else.
"""

import argparse
import json
import random
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

from tools.fuzz.files import case, outcome  # first, because it turns the bounds checks on

# isort: split
from gbas_air.errors import GbasWarning
from gbas_air.formats.vdb.log import read_vdb_log
from gbas_air.formats.vdb.text import FORMS, decode_file, encode_file
from gbas_air.vdb.messages import decode_block
from tests.vdb import samples

LOG = Path(__file__).parents[2] / "tests" / "fixtures" / "v1" / "vdb.log"
ODD_VALUES = (None, True, -1, 0, 1, 2, 1.5, 1e400, 10**30, "", "m", "AA", [], [[]], [{}], {})


def odd_message(chance):
    """A good message with one key removed, or given a value of any type."""
    message = part = decode_block(chance.choice(list(samples.BLOCKS.values())))
    message |= {"line": 1, "ssid": 0, "gps_week": 2300, "tow_s": 1.0}
    while True:
        key = chance.choice(list(part) if isinstance(part, dict) else range(len(part)))
        if not (isinstance(part[key], dict | list) and part[key] and chance.random() < 0.9):
            break
        part = part[key]
    if chance.random() < 0.1:
        del part[key]
    else:
        part[key] = chance.choice(ODD_VALUES)
    return json.dumps(message).encode()


def targets(chance, path):
    lines = b"\n".join(json.dumps(each).encode() for each in decode_file(LOG))
    path.write_bytes(lines)
    texts = ["\n".join(encode_file(path, form)).encode() for form in FORMS]

    def on_file(reader, data):
        path.write_bytes(data)
        return outcome(reader, path)

    def encoded(path):
        list(encode_file(path, chance.choice(FORMS)))

    return {
        "blocks": lambda: samples.check_block(samples.mangled_block(chance)),
        "bursts": lambda: samples.check_corruption(chance),
        "logs": lambda: on_file(read_vdb_log, case(texts[-1], chance)),
        "decode": lambda: on_file(
            lambda p: list(decode_file(p)), case(chance.choice(texts), chance)
        ),
        "encode": lambda: on_file(
            encoded, chance.choice([case(lines, chance), odd_message(chance)])
        ),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=1.0, help="of CPU time, in all")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", GbasWarning)
    outcomes = set()
    with tempfile.TemporaryDirectory() as folder:
        trials = targets(random.Random(options.seed), Path(folder, "case"))
        for name, trial in trials.items():
            counts = Counter()
            end_s = time.process_time() + 60.0 * options.minutes / len(trials)
            while time.process_time() < end_s:
                counts[trial()] += 1
            print(f"{name}: {dict(counts)}", flush=True)
            outcomes |= set(counts)
    return 1 if outcomes - {"accepted", "refused", "out of range", "caught by the CRC"} else 0


if __name__ == "__main__":
    sys.exit(main())
