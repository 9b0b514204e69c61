"""BOC and CBOC, against closed forms and a sampled code in the time domain."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, signal

from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.design import BUILT_IN, Design

CHIP_M = 299_792_458 / 1.023e6
SAMPLES = 360  # a chip
# The slope of the main peak: half the mean square step of the waveform, a chip.
SLOPES = {"E1": 3.0, "E1-CBOC": (53 + 2 * math.sqrt(10)) / 11}


def wide(name, spacing=0.08):
    return discriminator(Design(signal=name, spacing_chips=spacing, bandwidth_mhz=400))


@pytest.mark.parametrize("name", SLOPES)
def test_wide_band_noise_falls_with_the_peaks_slope(name):
    expected_m = CHIP_M * math.sqrt(0.5 * 0.06 / (2 * SLOPES[name] * 1e6))
    assert wide(name, 0.06).noise_sigma_m(60) == approx(expected_m, rel=0.02)


@pytest.mark.parametrize(("delay_chips", "share"), [(0.25, 1), (0.75, -1 / 3), (1.2, 0)])
def test_bocs_envelope_follows_the_slope_of_the_echos_peak(delay_chips, share):
    plateau_m = share * 0.5 * 0.08 / 2 * CHIP_M
    sides_m = wide("E1").envelope_m(delay_chips * CHIP_M)
    assert np.ravel(sides_m) == approx([plateau_m, -plateau_m], abs=0.02)


def test_bocs_false_locks_are_half_a_chip_and_a_quarter_of_the_spacing_away():
    assert wide("E1").false_locks_m / CHIP_M == approx([-0.52, 0.52], abs=1e-3)
    for name in ("pac", "eml-0.1", "e5a"):
        assert not len(discriminator(BUILT_IN[name]).false_locks_m)


@pytest.mark.parametrize("name", SLOPES)
def test_noise_envelope_and_false_locks_are_those_of_a_sampled_code(name):
    phase = (np.arange(1023 * SAMPLES) + 0.5) / SAMPLES
    boc_1, boc_6 = (np.sign(np.sin(math.tau * each * phase)) for each in (1, 6))
    carrier = boc_1 if name == "E1" else (math.sqrt(10) * boc_1 - boc_6) / math.sqrt(11)
    replica = np.repeat(2.0 * signal.max_len_seq(10)[0] - 1, SAMPLES) * carrier
    sections = signal.butter(6, 8, fs=1.023 * SAMPLES, output="sos")

    def filtered(samples):
        return signal.sosfilt(sections, np.tile(samples, 2))[len(samples) :]

    peak = np.fft.irfft(np.fft.rfft(filtered(replica)) * np.fft.rfft(replica).conj()) / len(replica)
    chips, near = np.arange(-3 * SAMPLES, 3 * SAMPLES) / SAMPLES, np.roll(peak, 3 * SAMPLES)

    def output(at):
        return -np.diff(np.interp([at - 0.05, at + 0.05], chips, near[: len(chips)]))[0]

    found, lock = discriminator(Design(signal=name)), optimize.brentq(output, 0, 0.2)
    slope = (output(lock + 0.005) - output(lock - 0.005)) / 0.01
    noise = np.mean(filtered(np.roll(replica, 18) - np.roll(replica, -18)) ** 2)
    assert found.noise_sigma_m(60) == approx(CHIP_M * math.sqrt(0.5e-6 * noise) / slope, rel=0.01)
    for delay in (0.02, 0.1, 0.3, 0.55, 0.8, 1.0):
        expected = [
            optimize.brentq(
                lambda e, a=a, d=delay: output(lock + e) + a * output(lock + e - d), -0.07, 0.07
            )
            for a in (0.5, -0.5)
        ]
        assert np.ravel(found.envelope_m(delay * CHIP_M)) == approx(
            CHIP_M * np.array(expected), abs=0.05
        )
    assert len(found.false_locks_m) >= 2
    for false_m in found.false_locks_m:
        assert output(lock + (false_m - 0.3) / CHIP_M) > 0 > output(lock + (false_m + 0.3) / CHIP_M)


@pytest.mark.parametrize(
    ("given", "name"),
    [("boc(1,1)", "E1"), ("E1 CBOC", "E1-CBOC"), ("cboc", "E1-CBOC"), ("e5A", "E5a")],
)
def test_a_signal_goes_by_its_usual_names(given, name):
    assert Design(signal=given).signal == name
