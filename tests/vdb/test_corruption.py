"""No corrupted burst ever changes a valid output of the receiver."""

import random

import attrs
import pytest

from gbas_air.receiver.receiver import Receiver
from gbas_air.runs.fly.flying import simulate
from gbas_air.vdb.broadcast import Broadcast
from tests.vdb.samples import corrupted


@pytest.fixture(scope="module")
def flight():
    simulation = simulate("nominal", seed=2)
    return attrs.evolve(simulation.scenario.receiver, service="gast-d"), simulation.recording


def flown(flight, bursts):
    config, recording = flight
    receiver = Receiver(config)
    return receiver.run(attrs.evolve(recording, broadcast=Broadcast.of(bursts))), receiver.counts


def test_damaged_copies_of_every_burst_change_no_output(flight):
    """Each comes just before the good one, so whatever is accepted of it takes effect."""
    chance, sent = random.Random(7), list(flight[1].broadcast)
    noise = [(time_s, corrupted(burst, chance)) for time_s, burst in sent for _ in range(10)]
    (clean, _), (noisy, counts) = flown(flight, sent), flown(flight, noise + sent)
    assert min(counts.corrected_bursts, counts.bad_bursts, counts.bad_messages) > 100
    assert (clean.valid & (clean.service == "gast-d")).sum() > 100
    assert noisy.records.tobytes() == clean.records.tobytes()


def test_two_wrong_training_bits_cannot_pass_for_another_station(flight):
    """The training code mends some such pairs into a wrong SSID, which no CRC covers."""
    sent = list(flight[1].broadcast)
    time_s, burst = sent[len(sent) // 2]
    first = 8 * len(burst) - 49  # the bit after the synchronisation word
    masks = [1 << first - one | 1 << first - other for one in range(25) for other in range(one)]
    noise = [(time_s, (int.from_bytes(burst) ^ mask).to_bytes(len(burst))) for mask in masks]
    assert (
        flown(flight, noise + sent)[0].records.tobytes() == flown(flight, sent)[0].records.tobytes()
    )
