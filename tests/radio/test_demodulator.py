"""Bursts through each thing that a cheap receiver does to them."""

import json

import numpy as np
import pytest
from pytest import approx

from gbas_air.radio import BurstStream
from gbas_air.vdb import decode_block, encode_block, encode_burst
from gbas_air.vdb.division import crc_octets
from gbas_air.vdb.fas import FinalApproach
from tests.radio import air


def heard(samples, rate_hz, offset_hz=None):
    return [burst.data for burst in BurstStream(samples, rate_hz, offset_hz) if burst.data]


def bursts(sent):
    return [burst for _, burst in sent]


@pytest.mark.parametrize(
    ("rate_hz", "offset_hz"),
    [(48e3, 0), (48e3, -13e3), (57_123, 9e3), (250e3, 110e3), (2.048e6, -3e3), (3.2e6, -1.4e6)],
)
def test_the_channel_is_found_anywhere_at_any_rate(rate_hz, offset_hz):
    sent = air.in_every_slot(2)
    assert heard(air.on_air(sent, rate_hz, 22, 0.05, offset_hz), rate_hz) == bursts(sent)


@pytest.mark.parametrize("offset_hz", [-6000, -2100, 0, 2100, 6000])
@pytest.mark.parametrize("ppm", [-60, 60])
def test_full_bursts_decode_at_18_5_db_with_the_worst_oscillators(offset_hz, ppm):
    sent = air.in_every_slot(8, seed=abs(offset_hz + ppm))
    assert heard(air.on_air(sent, 48e3, 18.5, 0.2, offset_hz, ppm), 48e3, 0.0) == bursts(sent)


def test_time_level_carrier_and_error_vector_are_those_sent():
    sent = air.in_every_slot(4)
    found = list(BurstStream(air.on_air(sent, 96e3, 26.0, 0.1, 21_234.0), 96e3, 25e3))
    assert [each.capture_s for each in found] == approx([time_s for time_s, _ in sent], abs=5e-6)
    for burst in found:
        assert burst.level_dbfs == approx(-20 + 10 * np.log10(air.MEAN_POWER), abs=0.1)
        assert burst.offset_hz == approx(21_234.0, abs=0.5)
        assert burst.error_vector_percent == approx(100 * 10 ** (-26 / 20), rel=0.1)


def test_every_ssid_and_lengths_from_shortest_to_longest():
    rng = np.random.default_rng(3)
    sizes = [10, 11, 12, 13, 64, 129, 220, 221]
    sent = [(0.003 + at * air.SLOT_S, air.filler(rng, n, ssid=at)) for at, n in enumerate(sizes)]
    assert heard(air.on_air(sent, 48e3, 20), 48e3) == bursts(sent)


def test_no_burst_is_lost_or_doubled_where_stretches_meet():
    for first_s in (0.003, 0.0545, 0.056, 0.058):  # a stretch follows the last after 1.43 s
        sent = air.in_every_slot(26, first_s=first_s)
        pieces = np.array_split(air.on_air(sent, 48e3), 37)
        assert [burst.data for burst in BurstStream(iter(pieces), 48e3)] == bursts(sent)


def test_samples_with_no_noise_at_all():
    sent = air.in_every_slot(3, octets=40)
    assert heard(air.on_air(sent, 96e3, 300, offset_hz=25e3), 96e3) == bursts(sent)


@pytest.mark.parametrize("offset_hz", [0, 1500, 25e3])
def test_a_dc_spike_20_db_above_the_signal(offset_hz):
    sent = air.in_every_slot(8)
    assert heard(air.on_air(sent, 96e3, 22, 0.05, offset_hz) + 0.4 - 0.3j, 96e3) == bursts(sent)


@pytest.mark.parametrize(("offset_hz", "amplitude"), [(0.0, 1.4), (50e3, 10.0)])
def test_clipping_is_survived_and_named(tmp_path, offset_hz, amplitude):
    """Away from the centre, the harmonics fall outside the channel."""
    sent, path = air.in_every_slot(4), tmp_path / "loud.cu8"
    path.write_bytes(air.stored(air.on_air(sent, 240e3, 30, amplitude, offset_hz), "cu8"))
    stream = BurstStream(path, 240e3)
    assert [burst.data for burst in stream] == bursts(sent)
    assert "clipped" in stream.summary["notes"][0]


@pytest.mark.parametrize("asked_hz", [None, 25e3, -25e3])
def test_swapped_i_and_q(asked_hz):
    sent = air.in_every_slot(3)
    stream = BurstStream(1j * air.on_air(sent, 96e3, 20, offset_hz=28e3).conj(), 96e3, asked_hz)
    assert [burst.data for burst in stream] == bursts(sent)
    assert stream.summary["offset_hz"] == -28e3
    assert stream.summary["notes"][0] == "I and Q are swapped."


def test_neighbouring_slots_30_db_apart():
    sent = air.in_every_slot(8)
    samples = air.on_air(sent[1::2], 48e3, 20, 0.02)
    for time_s, burst in sent[::2]:
        air.add_burst(samples, 48e3, time_s + 95e-6, burst, 0.02 * 10**1.5, 400.0)
    assert heard(samples, 48e3) == bursts(sent)


def test_a_vdb_18_db_stronger_in_the_next_channel_and_a_vor_in_the_other():
    sent, other = air.in_every_slot(6), air.in_every_slot(6, seed=2, first_s=0.004)
    samples = air.on_air(sent, 120e3, 21.5, 0.05, 3e3)
    samples += air.vor(len(samples), 120e3, -22e3, 0.05)
    for time_s, burst in other:
        air.add_burst(samples, 120e3, time_s, burst, 0.05 * 10**0.9, 28e3)
    assert heard(samples, 120e3, 0.0) == bursts(sent)
    strongest = BurstStream(samples, 120e3)
    assert [burst.data for burst in strongest] == bursts(other)
    assert "--offset-hz 3000" in strongest.summary["notes"][0]


def test_an_echo_a_symbol_late_is_equalised():
    sent = air.in_every_slot(4)
    samples = air.on_air(sent, 63e3, 24)
    assert heard(samples + 0.25j * np.roll(samples, 6), 63e3) == bursts(sent)


def test_in_too_much_noise_a_burst_is_right_or_damaged():
    sent = air.in_every_slot(32)
    found = list(BurstStream(air.on_air(sent, 48e3, 13.5), 48e3, 0.0))
    assert len(found) == 32
    assert all(each.data in (b"", burst) for each, burst in zip(found, bursts(sent), strict=True))
    assert 0 < sum(not each.data for each in found) < 32
    assert max(each.corrected_symbols for each in found) > 3  # more than the code alone mends


def test_a_fas_block_that_fails_its_own_crc_costs_only_its_message():
    approach = {"gbas_id": "TEST", "type": 4, "data_sets": [FinalApproach().data_set()]}
    spoilt = bytearray(encode_block(approach)[:-4])
    spoilt[20] ^= 1
    good = encode_block({"gbas_id": "TEST", "type": 3, "filler_octets": "AA"})
    sent = encode_burst(0, bytes(spoilt) + crc_octets(bytes(spoilt)) + good)
    (burst,) = BurstStream(air.on_air([(0.01, sent)], 48e3), 48e3)
    assert (burst.data, burst.messages) == (sent, [decode_block(good)])
    assert "FAS" in burst.problem


def test_the_printed_phases_of_annex_10_give_its_printed_octets(shared):
    listed = json.loads((shared / "reference" / "vdb-examples.json").read_text())["examples"]
    examples = [each for each in listed if "d8psk_phases" in each]
    assert examples
    for example in examples:
        samples = air.noise(np.random.default_rng(1), 4800, 48e3, 25)
        air.add_burst(samples, 48e3, 0.01, [*map(int, "".join(example["d8psk_phases"].split()))])
        (burst,) = BurstStream(samples, 48e3)
        octets = "".join(message["octets"] for message in burst.messages)
        assert bytes.fromhex(octets) == bytes.fromhex(example["application_data_octets"])
