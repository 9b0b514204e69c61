"""A user's function, a measured front end, and interference."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from gbas_air.errors import GbasError
from gbas_air.sim.correlators.correlation import as_weights, discriminator
from gbas_air.sim.correlators.deformation import Deformation, deformation_errors_m
from gbas_air.sim.correlators.design import BUILT_IN, REFERENCE, Design
from gbas_air.sim.correlators.interference import Interference, interfered
from gbas_air.sim.sections import MeasurementErrors

CHIP_M = 299_792_458 / 1.023e6
THREAT = [Deformation(lag_chips=0.06, ringing_mhz=9)]


def power(taps):
    early, late = taps
    return (early**2 - late**2) / (early**2 + late**2)


def butterworth_table(offsets_mhz, centre_mhz=0.0):
    top, bottom = signal.butter(6, 8.0, analog=True)
    gain = signal.freqs(top, bottom, offsets_mhz)[1]
    turned = signal.freqs(top, bottom, offsets_mhz + 1e-4)[1] / gain
    delay_ns = -1e3 * np.angle(turned) / (math.tau * 1e-4)
    return np.column_stack([offsets_mhz + centre_mhz, 30 + 20 * np.log10(abs(gain)), delay_ns])


def assert_tracks_as_the_reference(design):
    found, expected = discriminator(design), discriminator(REFERENCE)
    assert found.noise_sigma_m(40) == approx(expected.noise_sigma_m(40), rel=0.005)
    assert np.ravel(found.envelope_m([5, 40])) == approx(
        np.ravel(expected.envelope_m([5, 40])), abs=0.03
    )
    expected_m = deformation_errors_m(REFERENCE, THREAT)
    assert deformation_errors_m(design, THREAT) == approx(expected_m, abs=0.03)


def test_early_minus_late_power_has_the_zeros_of_early_minus_late():
    design = Design(discriminator=power, taps_chips=[-0.05, 0.05])
    assert_tracks_as_the_reference(design)
    assert MeasurementErrors(aircraft_design=design).aircraft_design.weights == approx(
        (1, -1), abs=1e-4
    )


def test_a_function_is_followed_beyond_its_linear_part():
    """On the flanks E - L = 2e + 0.1 a and the outer pair's is 2e + 0.2 a, so the cube shows."""
    design = Design(
        discriminator=lambda t: t[1] - t[2] + 1000 * (t[0] - t[3]) ** 3,
        taps_chips=[-0.1, -0.05, 0.05, 0.1],
        bandwidth_mhz=400,
    )
    cubic = np.poly1d([2, -0.05]) + 1000 * np.poly1d([2, -0.1]) ** 3
    (root,) = cubic.roots[np.isreal(cubic.roots)].real
    assert discriminator(design).envelope_m(150)[0] == approx(root * CHIP_M, rel=0.01)
    assert discriminator(as_weights(design)).envelope_m(150)[0] == approx(0.025 * CHIP_M, rel=0.01)


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda early, late: early - late, "must take one array of 2 taps"), (sum, "cannot track")],
)
def test_a_function_that_cannot_track_is_refused(function, message):
    with pytest.raises(GbasError, match=message):
        discriminator(Design(discriminator=function, taps_chips=[-0.05, 0.05]))


@pytest.mark.parametrize(("first_mhz", "centre_mhz"), [(-30, 0), (0, 0), (-30, 1575.42)])
def test_a_table_of_a_butterworth_filter_tracks_as_that_filter(first_mhz, centre_mhz):
    design = Design(response=butterworth_table(np.arange(first_mhz, 30, 0.25), centre_mhz))
    assert (design.filter, design.bandwidth_mhz) == ("measured", approx(16, abs=0.01))
    assert discriminator(design).lock_m == approx(discriminator(REFERENCE).lock_m, abs=0.05)
    assert_tracks_as_the_reference(design)


def test_a_filter_off_centre_gives_the_peak_of_a_sampled_code_through_it():
    replica = np.repeat(2.0 * signal.max_len_seq(10)[0] - 1, 200)
    spin = np.exp(1j * math.tau * 4.0 * np.arange(2 * len(replica)) / 204.6)
    sections = signal.butter(6, 8, fs=204.6, output="sos")
    received = (signal.sosfilt(sections, np.tile(replica, 2) / spin) * spin)[len(replica) :]
    peak = np.roll(np.fft.ifft(np.fft.fft(received) * np.fft.fft(replica).conj()), 200)[:400]
    in_phase = (peak / peak[np.argmax(abs(peak))]).real
    found = discriminator(Design(response=butterworth_table(np.arange(-30, 30, 0.25), 4.0)))
    chips = np.arange(-200, 200) / 200
    ours = np.interp(chips * CHIP_M - found.lock_m, found.error_m, found.peak)
    assert ours / ours.max() == approx(in_phase, abs=0.003)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"response": [[1, 2]]}, "rows of frequency_mhz, gain_db, group_delay_ns"),
        ({"response": [[1170, 0, 0], [1190, 0, 0]]}, "neither 0 nor the carrier, 1575.42"),
        ({"response": [[0, 0, 0], [0, 0, 1]]}, "each frequency once"),
        ({"response": [[-8e6, 0, 0], [8e6, 0, 0]]}, "bandwidth_mhz must be from 2 to 400"),
        ({"filter": "measured"}, "needs a response"),
    ],
)
def test_a_bad_table_is_refused(keys, message):
    with pytest.raises(GbasError, match=message):
        Design(**keys)


def growths(design, **keys):
    clean = discriminator(design)
    found = interfered(clean, [Interference(**keys)])
    return found.noise_m2 / clean.noise_m2, found.prompt_noise / clean.prompt_noise


def test_wide_band_interference_as_dense_as_the_noise_costs_3_db_on_its_own_band():
    keys = {"power_dbm": -171.5 + 80, "bandwidth_mhz": 100}
    assert growths(REFERENCE, **keys) == approx((2, 2), rel=1e-3)
    assert growths(BUILT_IN["l5"], **keys) == (1, 1)


def test_a_tone_costs_what_the_code_and_the_taps_pass_of_it():
    """At half the chip rate the spectrum is (2 / pi)^2, and the taps pass 2 d of the noise."""
    tone = {"power_dbm": -171.5 + 10 * math.log10(1.023e6), "frequency_mhz": 1575.42 - 0.5115}
    for spacing in (0.2, 1.0):
        taps = 4 * math.sin(math.pi * spacing / 2) ** 2 / (2 * spacing)
        found = growths(Design(spacing_chips=spacing, bandwidth_mhz=400), **tone)
        assert found == approx(1 + (2 / math.pi) ** 2 * np.array([taps, 1]), rel=0.005)
