"""The peak, the discriminator and deformation, against closed forms and a sampled signal."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, signal

from gbas_air.errors import GbasError
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.deformation import (
    Deformation,
    deformation_errors_m,
    worst_deformations,
)
from gbas_air.sim.correlators.design import BUILT_IN, Design

CHIP_M = 299_792_458 / 1.023e6
SAMPLES = 400  # a chip; the digital filter then warps its delay by 3 cm


def wide(**keys):
    return Design(bandwidth_mhz=400, **keys)


@pytest.mark.parametrize("spacing", [0.1, 0.2, 0.5])
@pytest.mark.parametrize("amplitude", [0.1, 0.5])
def test_the_envelopes_plateau_is_amplitude_times_half_the_spacing(spacing, amplitude):
    sides_m = discriminator(wide(spacing_chips=spacing)).envelope_m(0.5 * CHIP_M, amplitude)
    plateau_m = amplitude * spacing / 2 * CHIP_M
    assert np.ravel(sides_m) == approx([plateau_m, -plateau_m], rel=0.02)


def test_a_short_echo_moves_the_lock_point_to_the_centre_of_the_two():
    sides_m = discriminator(wide(spacing_chips=1.0)).envelope_m([0.0, 30.0, 500.0])
    assert np.ravel(sides_m) == approx([0, 10, 0, 0, -30, 0], abs=0.05)  # a d / (1 +- a)


def test_a_double_delta_ignores_an_echo_of_medium_delay():
    sides_m = discriminator(wide(discriminator="double-delta")).envelope_m([60.0, 150.0])
    assert np.abs(sides_m).max() < 0.01


@pytest.mark.parametrize("spacing", [0.1, 0.2, 1.0])
@pytest.mark.parametrize("cn0_dbhz", [25, 45])
def test_wide_band_noise_is_the_textbook_dot_product_formula(spacing, cn0_dbhz):
    cn0 = 10 ** (cn0_dbhz / 10)
    expected_m = CHIP_M * math.sqrt(0.5 * spacing / (2 * cn0) * (1 + 1 / (0.02 * cn0)))
    found_m = discriminator(wide(spacing_chips=spacing)).noise_sigma_m(cn0_dbhz)
    assert found_m == approx(expected_m, rel=0.02)


@pytest.mark.parametrize(("name", "rate_mhz", "spacing"), [("L1", 1.023, 0.05), ("L5", 10.23, 1.0)])
def test_band_limited_noise_is_the_integral_over_the_band(name, rate_mhz, spacing):
    def over_band(weight):
        edge = 6 / rate_mhz
        return integrate.quad(lambda f: np.sinc(f) ** 2 * weight(f), -edge, edge, limit=200)[0]

    noise = over_band(lambda f: math.sin(math.pi * f * spacing) ** 2)
    slope = 2 * math.pi * over_band(lambda f: f * math.sin(math.pi * f * spacing))
    expected_m = 299.792458 / rate_mhz * math.sqrt(0.5 * noise / 1e6) / slope
    design = Design(signal=name, spacing_chips=spacing, filter="brick-wall", bandwidth_mhz=12)
    assert discriminator(design).noise_sigma_m(60) == approx(expected_m, rel=1e-3)


def test_taps_may_have_any_scale_and_sign():
    taps = Design(discriminator="taps", taps_chips=[-0.1, -0.05, 0.05, 0.1], weights=[4, -8, 8, -4])
    assert discriminator(taps).curve_m == approx(discriminator(BUILT_IN["pac"]).curve_m, abs=1e-6)


@pytest.mark.parametrize("weights", [[1, 1], [1, 0]])
def test_taps_with_no_zero_are_refused(weights):
    with pytest.raises(GbasError, match="cannot track"):
        discriminator(Design(discriminator="taps", taps_chips=[-0.1, 0.1], weights=weights))


def sampled_lock_m(design, threat):
    """A maximal-length code in the time domain, deformed edge by edge, filtered and correlated."""
    replica = np.repeat(2.0 * signal.max_len_seq(10)[0] - 1, SAMPLES)
    late = np.roll(replica, round(threat.lag_chips * SAMPLES))
    sent = (np.maximum if threat.lag_chips > 0 else np.minimum)(replica, late)
    rate_mhz = 1.023 * SAMPLES
    if threat.ringing_mhz:
        us = (np.arange(30 * SAMPLES) + 0.5) / rate_mhz
        sigma, omega = threat.damping_per_us, math.tau * threat.ringing_mhz
        step = 1 - np.exp(-sigma * us) * (np.cos(omega * us) + sigma / omega * np.sin(omega * us))
        sent = signal.fftconvolve(np.tile(sent, 2), np.diff(step, prepend=0))
        sent = sent[len(replica) : 2 * len(replica)]
    sections = signal.butter(6, design.bandwidth_mhz / 2, fs=rate_mhz, output="sos")
    received = signal.sosfilt(sections, np.tile(sent, 2))[len(replica) :]
    peak = np.fft.irfft(np.fft.rfft(received) * np.fft.rfft(replica).conj())
    chips, half = np.arange(-SAMPLES, SAMPLES) / SAMPLES, design.spacing_chips / 2
    near = np.roll(peak, SAMPLES)[: 2 * SAMPLES]

    def early_minus_late(at):
        return np.interp(at - half, chips, near) - np.interp(at + half, chips, near)

    return CHIP_M * optimize.brentq(early_minus_late, -0.3, 0.45)


@pytest.mark.parametrize(
    "threat",
    [
        Deformation(lag_chips=0.08),
        Deformation(ringing_mhz=5, damping_per_us=2),
        Deformation(lag_chips=-0.1, ringing_mhz=8, damping_per_us=4),
    ],
    ids=lambda threat: threat.model,
)
def test_deformation_and_lock_point_are_those_of_a_sampled_signal(threat):
    design = BUILT_IN["eml-0.2"]
    clean_m = sampled_lock_m(design, Deformation())
    assert discriminator(design).lock_m == approx(clean_m, abs=0.1)
    expected_m = sampled_lock_m(design, threat) - clean_m
    assert abs(expected_m) > 2
    assert deformation_errors_m(design, [threat]) == approx([expected_m], abs=0.1)


def test_a_lag_delays_a_wide_correlator_by_half_of_it():
    found_m = deformation_errors_m(wide(spacing_chips=0.5), [Deformation(lag_chips=0.12)])
    assert found_m == approx([0.06 * CHIP_M], rel=1e-3)


def test_a_station_of_the_same_design_cancels_every_deformation():
    same, other = (worst_deformations(BUILT_IN[n], BUILT_IN["station"]) for n in ("station", "pac"))
    assert [error_m for error_m, _ in same.values()] == [0, 0, 0]
    assert [(threat.model, error_m > 1) for error_m, threat in other.values()] == [
        (model, True) for model in "ABC"
    ]
