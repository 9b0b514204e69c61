import subprocess

import attrs
import numpy as np
import pymap3d
import pytest

from gbas_air.errors import GbasError
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.rinex.observations import read_observations
from gbas_air.formats.rinex.writing import write_ephemerides, write_observations
from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.gnss.measurements import Observations

START_S = 2200 * 604_800.0 - 1.0
SITE_M = np.array(pymap3d.geodetic2ecef(47.0, 8.0, 400.0))
ALMANAC = nominal_almanac(time_s=START_S)


def test_observations_come_back_to_the_millimetre(tmp_path):
    rng = np.random.default_rng(1)
    code_m, carrier_m, code2_m, carrier2_m = rng.uniform(2e7, 2.6e7, (4, 3, 2))
    code_m[0, 0] = carrier2_m[1, 1] = np.nan
    lost = np.array([[0, 1], [0, 0], [1, 0]], bool)
    second = {"code2_m": code2_m, "carrier2_m": carrier2_m, "lost_lock2": lost[::-1]}
    times_s = START_S + np.array([0.0, 0.95, 1.0])
    given = Observations(
        times_s, ["G01", "G36"], code_m, -carrier_m, lost_lock=lost, second_band="L5", **second
    )
    write_observations(tmp_path / "a.obs", given, SITE_M, marker="Z\xfcrich\n")
    file = read_observations(tmp_path / "a.obs")
    assert (file.marker, file.second_band) == ("Z?rich?", "L5")
    assert file.position_m == pytest.approx(SITE_M, abs=1e-4)
    assert file.observations.time_s.tolist() == times_s.tolist()
    for name in given.rows.dtype.names:
        np.testing.assert_allclose(
            file.observations.rows[name], given.rows[name], rtol=0, atol=5e-4
        )


def test_ephemerides_come_back_to_thirteen_digits(tmp_path):
    given = ALMANAC.ephemerides(START_S, START_S + 2.0)
    write_ephemerides(tmp_path / "a.nav", given)
    for back, each in zip(read_ephemerides(tmp_path / "a.nav"), given, strict=True):
        assert back.satellite == each.satellite
        assert attrs.astuple(back)[1:] == pytest.approx(attrs.astuple(each)[1:], rel=1e-12)


def test_rtklib_finds_the_antenna_from_our_files(program, tmp_path):
    times_s, ranges_m = START_S + np.arange(3.0), np.zeros((3, 24))
    for _ in range(3):
        for (epoch, index), range_m in np.ndenumerate(ranges_m):
            flight_s = range_m / 299_792_458.0
            x_m, y_m, z_m = ALMANAC.positions_m(times_s[epoch] - flight_s)[0, index]
            turned = complex(x_m, y_m) * np.exp(-7.2921151467e-5j * flight_s)
            ranges_m[epoch, index] = np.linalg.norm([turned.real, turned.imag, z_m] - SITE_M)
    observations = Observations(times_s, ALMANAC.satellites, ranges_m, ranges_m)
    write_observations(tmp_path / "a.obs", observations, SITE_M + 100.0)
    write_ephemerides(tmp_path / "a.nav", ALMANAC.ephemerides(START_S, START_S + 2.0))
    command = [program("rnx2rtkp"), "-p", "0", "-e", "a.obs", "a.nav"]
    lines = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    solved_m = np.loadtxt(lines.splitlines(), comments="%", usecols=(2, 3, 4))
    np.testing.assert_allclose(solved_m, [SITE_M] * 3, rtol=0, atol=0.1)


@pytest.mark.parametrize(("time_s", "code_m"), [(np.nan, 2e7), (START_S, 1e10), (START_S, np.inf)])
def test_what_rinex_cannot_hold_is_refused_and_leaves_no_file(tmp_path, time_s, code_m):
    observations = Observations([time_s], ["G01"], [[code_m]], [[0.0]])
    with pytest.raises(GbasError, match="RINEX"):
        write_observations(tmp_path / "a.obs", observations, SITE_M)
    assert not list(tmp_path.iterdir())
