"""The live object's frames and memory, and the scripted flight."""

import resource
import time
from pathlib import Path

import numpy as np
import pymap3d
import pytest
from scipy.interpolate import CubicSpline

from gbas_air.runs.fly.flying import fly, new_world, track_through
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.sim.range_faults import IonoFront
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.sections import SkySettings

RATE_HZ = 60
# Hovering on the default approach, 3.5 km out: a frame costs the same wherever it is.
POSE = (43.67, 1.32, 400.0, (0.0, 0.0, 0.0), (1.0, 2.0, 143.0))


def started(service):
    scenario = Scenario(sky=SkySettings(constellation="gps-30"))
    live = LiveReceiver(scenario, service, lever_arm_m=(12.0, 0.0, -3.0))
    live.warm_start(0.0, *POSE)
    return live


def resident_mb():
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * resource.getpagesize() / 1e6


@pytest.mark.parametrize(
    ("service", "front"), [("gast-d", False), ("hybrid", False), ("hybrid", True)]
)
def test_ten_minutes_of_frames_at_60_hz(benchmark, service, front):
    live = started(service)
    if front:
        live.add_fault(IonoFront())

    def frames_us():
        edges_ns = [time.perf_counter_ns()]
        for frame in range(1, 600 * RATE_HZ + 1):
            live.update(frame / RATE_HZ, *POSE)
            edges_ns.append(time.perf_counter_ns())
        return np.diff(edges_ns) / 1e3

    median_us, tail_us, worst_us = np.percentile(benchmark.pedantic(frames_us), [50, 99.9, 100])
    benchmark.extra_info.update(median_us=median_us, p99_9_us=tail_us, worst_us=worst_us)
    assert live.update(600.0, *POSE).position_valid


def test_the_whole_flight_at_60_hz(benchmark):
    """Flown three times: what is slow in all three is ours, and not the machine's."""
    run = fly("circuit")
    epochs_s = run.table.time_s - run.table.time_s[0]
    times_s = np.arange(0.0, epochs_s[-1], 1 / RATE_HZ)
    path = CubicSpline(epochs_s, run.truth_m)
    places = pymap3d.ecef2geodetic(*path(times_s).T)
    velocities = np.transpose(pymap3d.ecef2enuv(*path(times_s, 1).T, *places[:2]))
    track = track_through(new_world(run.simulation.scenario, None))
    at = epochs_s.searchsorted(times_s, "right") - 1
    attitudes = track.attitude_deg[-len(epochs_s) :][at]
    columns = (times_s, *places, velocities, attitudes, run.table.channel[at])
    frames = list(zip(*(each.tolist() for each in columns), strict=True))

    def frames_us():
        live, spent_ns = LiveReceiver("circuit"), []
        output = live.warm_start(*frames[0][:-1])
        for *pose, channel in frames[1:]:
            started_ns = time.perf_counter_ns()
            if channel != output.channel:
                live.tune(channel)
            output = live.update(*pose)
            spent_ns.append(time.perf_counter_ns() - started_ns)
        assert (output.service, output.runway) == ("gast-d", "15L")
        return np.divide(spent_ns, 1e3)

    spent_us = np.array(benchmark.pedantic(lambda: [frames_us() for _ in range(3)]))
    benchmark.extra_info.update(
        median_us=np.median(spent_us), worst_us=spent_us.max(), least_us=spent_us.min(axis=0).max()
    )


def test_memory_over_ten_hours_at_60_hz(benchmark):
    live = started("gast-d")

    def hourly():
        for hour in range(10):
            frames = range(hour * 3600 * RATE_HZ + 1, (hour + 1) * 3600 * RATE_HZ + 1)
            valid = sum(live.update(frame / RATE_HZ, *POSE).valid for frame in frames)
            yield resident_mb(), valid / len(frames)

    held_mb, valid = np.transpose(benchmark.pedantic(lambda: list(hourly())))
    benchmark.extra_info.update(
        after_1_hour_mb=held_mb[0], after_10_hours_mb=held_mb[-1], valid_share=valid.mean()
    )
    assert held_mb[-1] - held_mb[0] < 2.0


def test_the_nominal_flight_in_a_warm_process(benchmark):
    run = benchmark.pedantic(fly, rounds=5, warmup_rounds=1)
    epochs = len(run.simulation.truth_m)
    benchmark.extra_info.update(us_per_epoch=1e6 * benchmark.stats["min"] / epochs)
