"""The receiver on 12 satellites, VDB decoding included, beside the plain reference."""

import time

import attrs
import numpy as np
import pytest

from gbas_air import FinalApproach, Flight, Receiver, Scenario, SkySettings, simulate
from tools import reference

SERVICES = ("gast-c", "gast-d", "hybrid")
TWELVE_IN_VIEW = Scenario(
    approach=FinalApproach.from_course(0.0, 0.0, 0.0, 0.0),
    sky=SkySettings(constellation="gps-30", tow_s=28_200, tracking_mask_deg=5.5),
    flight=Flight(duration_s=300.0),
)


def flown(service):
    """The station sends what the service needs, as a real one would."""
    scenario = TWELVE_IN_VIEW.with_service(service)
    station = attrs.evolve(scenario.station, services=(service,))
    recording = simulate(attrs.evolve(scenario, station=station)).recording
    observations, rest, epochs = recording.observations, recording.broadcast, []
    for each in observations:
        heard, rest = rest.split(each.time_s + recording.latency_s)
        epochs.append((list(heard), each))
    return scenario.receiver, recording, epochs


def reference_us(config, recording, epochs):
    """The last 100 epochs, in which every monitor is at work."""
    receiver = reference.Receiver(service=config.service, channel=config.channel)
    ephemerides, spent_s = [attrs.asdict(each) for each in recording.ephemerides], []
    for heard, seen in epochs[:600]:
        names = ("code_m", "carrier_m", "code2_m", "carrier2_m")
        rows = [
            {"satellite": satellite, **{name: float(row[name]) for name in names}}
            for satellite, row in zip(seen.satellites, seen.rows, strict=True)
        ]
        bursts = [{"time_s": time_s, "hex": data.hex()} for time_s, data in heard]
        started_s = time.perf_counter()
        answer = receiver.epoch(seen.time_s, ephemerides, bursts, rows)
        spent_s.append(time.perf_counter() - started_s)
        ephemerides = []
    assert answer["outputs"]["satellites_used"] == 12
    return 1e6 * np.mean(spent_s[-100:])


@pytest.mark.parametrize("service", SERVICES)
def test_run(benchmark, service):
    config, recording, epochs = flown(service)

    def fresh():
        return (Receiver(config), recording), {}

    table = benchmark.pedantic(Receiver.run, setup=fresh, rounds=50, warmup_rounds=1)
    assert table.valid[-1]
    assert table.satellites_used[-1] == 12
    ours_us = 1e6 * benchmark.stats["min"] / len(epochs)
    theirs_us = reference_us(config, recording, epochs)
    benchmark.extra_info.update(us=ours_us, reference_us=theirs_us, ratio=theirs_us / ours_us)


def test_run_with_galileo(benchmark):
    """The nominal skies have 24 in view only down to the horizon."""
    scenario = TWELVE_IN_VIEW.with_service("hybrid").with_systems("GE")
    scenario = attrs.evolve(
        scenario,
        sky=attrs.evolve(scenario.sky, tow_s=45_600, tracking_mask_deg=0.0),
        receiver=attrs.evolve(scenario.receiver, mask_deg=0.0),
        station=attrs.evolve(scenario.station, mask_deg=0.0, services=("hybrid",)),
    )
    recording = simulate(scenario).recording

    def fresh():
        return (Receiver(scenario.receiver), recording), {}

    table = benchmark.pedantic(Receiver.run, setup=fresh, rounds=50, warmup_rounds=1)
    assert table.valid[-1]
    assert np.median(table.satellites_used) == 24
    benchmark.extra_info.update(us=1e6 * benchmark.stats["min"] / len(table))


@pytest.mark.parametrize("service", SERVICES)
def test_step(benchmark, service):
    config, recording, epochs = flown(service)

    def fresh():
        receiver = Receiver(config)
        for ephemeris in recording.ephemerides:
            receiver.add_ephemeris(ephemeris)
        return (receiver,), {}

    def step(receiver):
        for heard, measurements in epochs:
            for time_s, data in heard:
                receiver.receive_vdb(data, time_s)
            output = receiver.step(measurements)
        return output

    assert benchmark.pedantic(step, setup=fresh, rounds=20, warmup_rounds=1).valid
    benchmark.extra_info.update(us=1e6 * benchmark.stats["min"] / len(epochs))
