"""Times `run`, `step` and the first flight here and in another checkout, turn about.

    python -m tools.figures.release FOLDER

FOLDER holds an earlier release. Each starts with nothing compiled, so it takes a few minutes.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parents[2]
ROUNDS = 5


def epoch_times_us():
    """The processor's time for an epoch of 12 satellites, in whichever release is imported."""
    import attrs

    from gbas_air import FinalApproach, Flight, Receiver, Scenario, SkySettings, simulate

    sky = SkySettings(constellation="gps-30", tow_s=28_200, tracking_mask_deg=5.5)
    base = Scenario(
        approach=FinalApproach.from_course(0, 0, 0, 0), sky=sky, flight=Flight(duration_s=300.0)
    )
    for service in ("gast-c", "gast-d", "hybrid"):
        scenario = base.with_service(service)
        station = attrs.evolve(scenario.station, services=(service,))
        recording = simulate(attrs.evolve(scenario, station=station)).recording
        rest, epochs = recording.broadcast, []
        for each in recording.observations:
            heard, rest = rest.split(each.time_s + recording.latency_s)
            epochs.append((list(heard), each))
        for way in (run, step):
            spent_s = []
            for _ in range(40):
                receiver, started_s = Receiver(scenario.receiver), time.process_time()
                way(receiver, recording, epochs)
                spent_s.append(time.process_time() - started_s)
            yield f"`{way.__name__}`, {service}, µs", 1e6 * min(spent_s) / len(epochs)


def run(receiver, recording, epochs):
    assert receiver.run(recording).satellites_used[-1] == 12


def step(receiver, recording, epochs):
    for ephemeris in recording.ephemerides:
        receiver.add_ephemeris(ephemeris)
    for heard, measurements in epochs:
        for time_s, data in heard:
            receiver.receive_vdb(data, time_s)
        output = receiver.step(measurements)
    assert output.valid


def measured(checkout, cache, scratch):
    environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": str(cache)}
    options, figures = {"cwd": scratch, "env": environment, "stderr": subprocess.DEVNULL}, {}
    if not cache.exists():
        before = os.times()
        subprocess.check_output([sys.executable, "-m", "gbas_air", "fly"], **options)
        spent_s = [late - early for early, late in zip(before, os.times(), strict=True)]
        figures = {"First `fly`, s": spent_s[4], "The same, processor's s": sum(spent_s[2:4])}
    return figures | json.loads(
        subprocess.check_output([sys.executable, "-P", __file__], **options)
    )


def main(other):
    best = {}, {}
    with tempfile.TemporaryDirectory() as scratch:
        for _ in range(ROUNDS):
            for number, checkout in enumerate((Path(other).resolve(), HERE)):
                cache = Path(scratch, str(number))
                for name, figure in measured(checkout, cache, scratch).items():
                    best[number][name] = min(figure, best[number].get(name, figure))
    print("| What | There | Here | Ratio |\n| --- | --- | --- | --- |")
    for name, here in best[1].items():
        print(f"| {name} | {best[0][name]:.1f} | {here:.1f} | {here / best[0][name]:.2f} |")


if __name__ == "__main__":
    if sys.argv[1:]:
        main(*sys.argv[1:])
    else:
        print(json.dumps(dict(epoch_times_us())))
