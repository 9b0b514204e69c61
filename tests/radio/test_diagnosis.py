"""When nothing decodes, what was seen."""

import numpy as np
import pytest

from gbas_air.radio import BurstStream
from tests.radio import air


def diagnosis(samples, rate_hz, offset_hz=None):
    stream = BurstStream(samples, rate_hz, offset_hz)
    assert not any(burst.data for burst in stream)
    return stream.summary["diagnosis"]


def noise(seconds, rate_hz, seed=1):
    return air.noise(np.random.default_rng(seed), round(seconds * rate_hz), rate_hz, 25, 0.1)


@pytest.mark.parametrize("spike", [0.0, 0.3])
@pytest.mark.parametrize("rate_hz", [48e3, 250e3])
def test_noise(rate_hz, spike):
    assert diagnosis(noise(2, rate_hz) + spike, rate_hz).startswith("no energy above the noise")


def test_silence_and_next_to_nothing():
    assert diagnosis(np.zeros(48_000, np.complex64), 48e3) == "no energy: every sample is the same"
    for count in (0, 1, 200, 2000):
        assert "lasts only" in diagnosis(noise(1, 48e3)[:count], 48e3)


def test_a_vor():
    samples = noise(1, 240e3) + air.vor(240_000, 240e3, -50e3, 0.2)
    assert diagnosis(samples, 240e3).startswith("no bursts, only steady signals")


def test_bursts_with_another_word():
    samples, rng = noise(1.2, 96e3), np.random.default_rng(2)
    for start_s in (0.1, 0.6):
        air.add_burst(samples, 96e3, start_s, rng.integers(8, size=600), 0.1, 25e3)
    said = diagnosis(samples, 96e3)
    assert said.startswith("bursts at +25 kHz, without our synchronisation word")
    assert "10,500 symbols" in said


def test_bursts_too_weak(newark):
    samples = air.on_air(air.stretch_of(newark, 1.0)[1], 48e3, 10.0)
    assert "too weak or distorted" in diagnosis(samples, 48e3)


def test_the_wrong_offset(station):
    assert diagnosis(station[1], 96e3, -5e3) == "no VDB at -5000 Hz, but there is one at +20000 Hz"


@pytest.mark.parametrize(
    ("true_hz", "stated_hz"),
    [(2.048e6, 2.4e6), (250e3, 240e3), (96e3, 48e3), (48e3, 2.4e6), (1.234e6, 48e3), (97e3, 96e3)],
)
def test_the_wrong_sample_rate_is_measured(newark, true_hz, stated_hz):
    seconds = max(1.0, 0.1 * stated_hz / true_hz)
    samples = air.on_air(air.stretch_of(newark, seconds)[1], true_hz, 24, 0.1, 0.2 * true_hz)
    said = diagnosis(samples, stated_hz)
    assert said.startswith(
        f"the sample rate must be wrong: bursts decode at about {true_hz:.0f} Hz"
    )
