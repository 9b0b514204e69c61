"""Unflagged slips in a recording, and fronts that must not be taken for them."""

import numpy as np
import pytest

from gbas_air.formats.rinex.parts import read_parts
from gbas_air.formats.rinex.series import Series
from gbas_air.gnss.signals import WAVELENGTH_M, iono_ratio
from gbas_air.runs.replay.inputs import Cursor
from tests.formats.rinex.samples import header

EPOCHS, SATELLITES, AT = 20, 6, 10
FROM_THEN = np.arange(EPOCHS) >= AT


def restarts(tmp_path, interval_s, types, slip_m=0.0, slip2_m=0.0, iono_m=0.0):
    """The epochs and satellites at which L1 loses lock. All that is given strikes the first."""
    times_s, first = interval_s * np.arange(EPOCHS), np.arange(SATELLITES) == 0
    rates_mps = np.linspace(-600.0, 600.0, SATELLITES)
    range_m = 2.2e7 + np.outer(times_s, rates_mps)
    slip_m, slip2_m, iono_m = (
        np.outer(np.broadcast_to(each, EPOCHS), first) for each in (slip_m, slip2_m, iono_m)
    )
    noise_m = np.random.default_rng(0).normal(0.0, 0.3, (2, *range_m.shape))
    columns = {
        "C1C": range_m + iono_m + noise_m[0],
        "L1C": (range_m - iono_m + slip_m) / WAVELENGTH_M["L1"],
        "D1C": (np.gradient(iono_m, times_s, axis=0) - rates_mps) / WAVELENGTH_M["L1"],
        "C2W": range_m + iono_ratio("L2") * iono_m + noise_m[1],
        "L2W": (range_m - iono_ratio("L2") * iono_m + slip2_m) / WAVELENGTH_M["L2"],
    }
    lines = [header(types)]
    for epoch, time_s in enumerate(times_s):
        lines.append(f"> 2021 09 22 08 {time_s // 60:02.0f}{time_s % 60:11.7f}  0{SATELLITES:3d}\n")
        for sv in range(SATELLITES):
            fields = "".join(f"{columns[name][epoch, sv]:14.3f}  " for name in types)
            lines.append(f"G{sv + 1:02d}{fields}\n")
    (tmp_path / "file").write_text("".join(lines))
    cursor = Cursor(Series(read_parts([tmp_path / "file"], "G")), None)
    return np.argwhere(cursor.take(np.inf).lost_lock).tolist()


TWO_BANDS, DOPPLER = ["C1C", "L1C", "C2W", "L2W"], ["C1C", "L1C", "D1C"]


@pytest.mark.parametrize("slip_m", [0.76, -2.6, 9.0])
@pytest.mark.parametrize(("interval_s", "types"), [(30.0, TWO_BANDS), (1.0, DOPPLER)])
def test_a_slip_is_found_by_another_carrier_or_by_doppler(tmp_path, interval_s, types, slip_m):
    assert restarts(tmp_path, interval_s, types, slip_m * FROM_THEN) == [[AT, 0]]


def test_a_large_slip_of_the_other_carrier_leaves_l1_alone(tmp_path):
    assert restarts(tmp_path, 30.0, TWO_BANDS, slip2_m=9.0 * FROM_THEN) == []


@pytest.mark.parametrize("interval_s", [1.0, 30.0])
@pytest.mark.parametrize("rate_mps", [0.028, -0.1, 0.3])
@pytest.mark.parametrize("epochs", [1, 5])
def test_a_front_is_no_slip_even_if_it_passes_within_an_epoch(
    tmp_path, interval_s, rate_mps, epochs
):
    iono_m = rate_mps * interval_s * (np.arange(EPOCHS) - AT).clip(0, epochs)
    assert restarts(tmp_path, interval_s, TWO_BANDS, iono_m=iono_m) == []
