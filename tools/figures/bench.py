"""A bench in software: `python -m tools.figures.bench [FOLDER]`.

Exports the procedures, flies our receiver from the exported files alone, logs its ARINC 429 words
and scores them. It uses only public names, as someone else's program would.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from gbas_air import Receiver, ReceiverConfig
from gbas_air.formats import (
    gnss_words,
    landing_words,
    read_ephemerides,
    read_observations,
    read_vdb_log,
)

LATENCY_S = 0.3


def outputs(folder):
    """What the receiver gives at each epoch of one exported procedure, with its time."""
    procedure = json.loads((folder / "procedure.json").read_text("utf-8"))
    receiver, start_s = Receiver(ReceiverConfig(**procedure["config"])), procedure["start_s"]
    navigation, bursts = procedure["navigation"], list(read_vdb_log(folder / "vdb.log"))[::-1]
    for epoch in read_observations(folder / "aircraft.obs").observations:
        while navigation and navigation[0]["from_s"] <= epoch.time_s - start_s:
            for ephemeris in read_ephemerides(folder / navigation.pop(0)["file"]):
                receiver.add_ephemeris(ephemeris)
        while bursts and bursts[-1][0] <= epoch.time_s:
            time_s, data = bursts.pop()
            receiver.receive_vdb(data, time_s)
        yield epoch.time_s - start_s, receiver.step(epoch)


def log_words(folder):
    rows = [
        f"{time_s + LATENCY_S:.3f},{bus},{word:08X}\n"
        for time_s, output in outputs(folder)
        for bus, words in (("landing", landing_words(output)), ("gnss", gnss_words(output)))
        for word in words.values()
    ]
    (folder / "log.csv").write_text("time_s,bus,word\n" + "".join(rows), "utf-8")


def main(folder):
    conform = [sys.executable, "-m", "gbas_air", "conform"]
    subprocess.run([*conform, "--export", folder], check=True)
    for manifest in Path(folder).glob("*/procedure.json"):
        log_words(manifest.parent)
    return subprocess.run([*conform, "--score", folder], check=False).returncode


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(sys.argv[1] if sys.argv[1:] else scratch))
