"""The overbound analysis of RINEX files."""

import numpy as np
import pytest
from pytest import approx

from gbas_air.errors import GbasError
from gbas_air.formats.rinex.observations import read_observations
from gbas_air.formats.rinex.writing import write_observations
from gbas_air.gnss.measurements import Observations
from gbas_air.studies.correlators import measure_receivers, write_receivers
from gbas_air.studies.correlators.aligning import in_common

SATELLITES = ["G03", "G07", "G11", "G20"]


def recording(path, noise_m=0.0, divergence_mps=0.0, epochs=3000, start_s=1.4e9, order=1):
    elapsed_s = np.arange(float(epochs))
    carrier_m = np.full((epochs, 4), 2.2e7)
    code_m = carrier_m + np.random.default_rng(4).normal(0, noise_m, carrier_m.shape)
    code_m += divergence_mps * np.outer(elapsed_s, [1, 1, 1, -1][::order])
    observations = Observations(start_s + elapsed_s, SATELLITES[::order], code_m, carrier_m)
    write_observations(path, observations, (6378137.0, 0.0, 0.0))
    return path


def test_white_noise_gives_the_two_filters_closed_form(tmp_path):
    long, short = 1 / 100, 1 / 30
    shared = long * short / (1 - (1 - long) * (1 - short))
    expected_m = np.sqrt(long / (2 - long) + short / (2 - short) - 2 * shared)
    (found,) = measure_receivers(recording(tmp_path / "a.obs", noise_m=1.0))
    assert found.dsigma.rms == approx(expected_m, rel=0.1)
    assert found.satellite_hours == approx(4 * 2800 / 3600)


def test_divergence_shows_in_both_monitors_and_a_base_takes_it_out_of_dsigma(tmp_path):
    rover = recording(tmp_path / "a.obs", divergence_mps=0.01)
    base = recording(tmp_path / "b.obs", divergence_mps=0.01, order=-1)
    (alone,), (corrected,) = measure_receivers(rover), measure_receivers(rover, base=base)
    assert (alone.dsigma.rms, alone.ccd.rms) == approx((70 * 0.01, 0.01), rel=0.03)
    assert alone.summary["failures"] == ["dsigma", "ccd"]
    assert corrected.dsigma.rms < 1e-3


def test_recordings_that_cannot_give_a_statistic_are_refused(tmp_path):
    with pytest.raises(GbasError, match=r"short\.obs: no GPS satellite .* for 200 s"):
        measure_receivers(recording(tmp_path / "short.obs", epochs=150))
    rover = recording(tmp_path / "a.obs", epochs=300)
    with pytest.raises(GbasError, match="shares no settled satellite and epoch"):
        measure_receivers(rover, base=recording(tmp_path / "b.obs", epochs=300, start_s=1.3e9))
    with pytest.raises(GbasError, match="17 receivers; the limit is 16"):
        measure_receivers([rover] * 17)


def test_receivers_are_judged_on_the_satellites_and_epochs_that_they_share(tmp_path):
    """The second is the first with fewer satellites, a later start and sparser epochs."""
    whole = recording(tmp_path / "a.obs", noise_m=1.0, epochs=1500)
    seen = read_observations(whole).observations.select(slice(300, None, 5))
    part = Observations(seen.time_s, SATELLITES[1:], seen.code_m[:, 1:], seen.carrier_m[:, 1:])
    write_observations(tmp_path / "b.obs", part, (6378137.0, 0.0, 0.0))
    first, second = measure_receivers([whole, tmp_path / "b.obs"])
    assert first.dsigma_m == approx(second.dsigma_m, abs=1e-3)
    assert (first.interval_s, len(first.dsigma_m)) == (5, 3 * 200)


def test_a_loss_of_lock_between_shared_epochs_is_kept():
    ranges_m, lost = np.full((6, 1), 2.2e7), np.arange(6)[:, None] == 3
    dense = Observations(np.arange(6.0), ["G01"], ranges_m, ranges_m, lost_lock=lost)
    cut, _ = in_common([dense, dense.select(slice(None, None, 2))])
    assert cut.lost_lock.ravel().tolist() == [False, False, True]


def test_receivers_of_different_days_keep_their_own_samples_and_say_so(tmp_path):
    paths = [recording(tmp_path / f"{n}.obs", 1.0, epochs=300, start_s=n) for n in (1.3e9, 1.4e9)]
    for each in measure_receivers(paths):
        assert len(each.dsigma_m) == 400
        assert "share no settled satellite" in each.notes[0]


def test_each_receiver_may_have_its_own_base(tmp_path):
    a, b = (recording(tmp_path / f"{r}.obs", divergence_mps=r, epochs=900) for r in (0.01, 0.02))
    found = measure_receivers([a, b, a], base=[a, b, None])
    assert [each.dsigma.rms < 1e-3 for each in found] == [True, True, False]
    with pytest.raises(GbasError, match="2 bases; give one, or one a receiver: 3"):
        measure_receivers([a, b, a], base=[a, b])


def test_a_real_receiver_is_noisier_at_low_elevation(shared, tmp_path):
    folder = shared / "data" / "geonet_static"
    rover, base, nav = (folder / name for name in ("07590920.05o", "30400920.05o", "30400920.05n"))
    (found,) = measure_receivers(rover, base=base, navigation=nav)
    low = found.elevation_deg < 30
    assert 5 <= found.elevation_deg.min() < 10
    assert found.dsigma_m[low].std() > 1.5 * found.dsigma_m[~low].std()
    write_receivers([found], tmp_path)
    assert (tmp_path / "report.html").read_text().count("<figure>") == 2
    with pytest.raises(GbasError, match="puts none of its satellites in view"):
        measure_receivers(rover, navigation=shared / "data" / "nagoya_static" / "base.nav")
