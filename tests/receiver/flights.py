"""Simulated flights, and ways to take a receiver through them."""

import functools

from gbas_air.receiver.receiver import Receiver
from gbas_air.runs.fly.flying import simulate


@functools.cache
def flight(name="nominal"):
    return simulate(name)


def new_receiver(service="gast-d", name="nominal"):
    receiver = Receiver(flight(name).scenario.with_service(service).receiver)
    for ephemeris in flight(name).recording.ephemerides:
        receiver.add_ephemeris(ephemeris)
    return receiver


@functools.cache
def epochs(name="nominal"):
    """Each epoch's bursts and measurements."""
    recording = flight(name).recording
    found, rest = [], recording.broadcast
    for measurements in recording.observations:
        due, rest = rest.split(measurements.time_s)
        found.append((list(due), measurements))
    return found


def step_through(receiver, some_epochs):
    outputs = []
    for bursts, measurements in some_epochs:
        for time_s, data in bursts:
            receiver.receive_vdb(data, time_s)
        outputs.append(receiver.step(measurements))
    return outputs


def exactly(outputs):
    """Every value to its last bit, in a form in which NaN equals NaN."""
    return [repr((output, output.satellites)) for output in outputs]
